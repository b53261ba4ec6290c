import type { FieldDefinition } from "@tickback/registers";
import type { Architecture } from "../isa/architecture.js";
import * as slots from "./slots.js";

type Fields = Readonly<Record<string, FieldDefinition>>;

/** A CSR that is some bits of a slot. */
export interface StoredCsr {
  readonly name: string;
  readonly slot: number;
  /** The bits that it shows, and those that a write changes, after the shift. */
  readonly mask: bigint;
  readonly writeMask: bigint;
  /** Where its bit 0 is in the slot. */
  readonly shift: number;
  /** Another CSR owns the slot. */
  readonly isView: boolean;
  readonly fields?: Fields;
}

const bit = (at: number, width = 1): FieldDefinition => ({ bit: at, width });

function maskOf(fields: Fields): bigint {
  return Object.values(fields).reduce(
    (mask, { bit, width = 1 }) => mask | (((1n << BigInt(width)) - 1n) << BigInt(bit)),
    0n,
  );
}

const MACHINE_STATUS = { MIE: bit(3), MPIE: bit(7), MPP: bit(11, 2), MPRV: bit(17), TW: bit(21) };
const SUPERVISOR_STATUS = {
  ...{ SIE: bit(1), SPIE: bit(5), SPP: bit(8) },
  ...{ FS: bit(13, 2), SUM: bit(18), MXR: bit(19) },
};
const STATUS = { ...MACHINE_STATUS, ...SUPERVISOR_STATUS, TVM: bit(20), TSR: bit(22) };
const MACHINE_ENABLES = { MSIE: bit(3), MTIE: bit(7), MEIE: bit(11) };
const ENABLES = { ...MACHINE_ENABLES, SSIE: bit(1), STIE: bit(5), SEIE: bit(9) };
const SUPERVISOR_INTERRUPTS = { SSIP: bit(1), STIP: bit(5), SEIP: bit(9) };
const COUNTERS = { CY: bit(0), TM: bit(1), IR: bit(2) };
/** Every exception but a call from machine mode. */
const DELEGABLE = 0xb3ffn;
/** UXL and SXL of `mstatus` on RV64, which say 64 bits. */
export const STATUS_WIDTHS = 0xan << 32n;

/** The stored CSRs of a machine's harts. Those that own a slot are in the order of the stored state. */
export function listStoredCsrs({ xlen, isFull }: Architecture): StoredCsr[] {
  const all = BigInt.asUintN(xlen, -1n);
  const csrs: StoredCsr[] = [];
  const add = (
    name: string,
    slot: number,
    bits: bigint | Fields,
    more?: Partial<StoredCsr>,
  ): void => {
    const fields = typeof bits === "bigint" ? undefined : bits;
    const writeMask = (typeof bits === "bigint" ? bits : maskOf(bits)) & all;
    csrs.push({ name, slot, mask: all, writeMask, shift: 0, isView: false, fields, ...more });
  };
  add("mstatus", slots.MSTATUS, isFull ? STATUS : MACHINE_STATUS);
  add("mie", slots.MIE, isFull ? ENABLES : MACHINE_ENABLES);
  add("mtvec", slots.MTVEC, all);
  add("mepc", slots.MEPC, ~1n);
  add("mcause", slots.MCAUSE, all);
  add("mtval", slots.MTVAL, all);
  add("mscratch", slots.MSCRATCH, all);
  add("mcounteren", slots.MCOUNTEREN, COUNTERS);
  add("mcountinhibit", slots.MCOUNTINHIBIT, { CY: COUNTERS.CY, IR: COUNTERS.IR });
  for (let i = 0; i < 4; i += xlen / 32)
    add(`pmpcfg${i}`, slots.PMPCFG + i, 0x9f9f_9f9f_9f9f_9f9fn);
  for (let i = 0; i < 16; i++) add(`pmpaddr${i}`, slots.PMPADDR + i, (1n << 54n) - 1n);
  add("mip", slots.MIP, isFull ? SUPERVISOR_INTERRUPTS : 0n);
  if (!isFull) return csrs;

  add("medeleg", slots.MEDELEG, DELEGABLE);
  add("mideleg", slots.MIDELEG, SUPERVISOR_INTERRUPTS);
  add("menvcfg", slots.MENVCFG, { FIOM: bit(0) });
  add("stvec", slots.STVEC, all);
  add("sepc", slots.SEPC, ~1n);
  add("scause", slots.SCAUSE, all);
  add("stval", slots.STVAL, all);
  add("sscratch", slots.SSCRATCH, all);
  add("scounteren", slots.SCOUNTEREN, COUNTERS);
  add("senvcfg", slots.SENVCFG, { FIOM: bit(0) });
  const sv32 = { PPN: bit(0, 22), ASID: bit(22, 9), MODE: bit(31) };
  add(
    "satp",
    slots.SATP,
    xlen === 32 ? sv32 : { PPN: bit(0, 44), ASID: bit(44, 16), MODE: bit(60, 4) },
  );
  add("fcsr", slots.FCSR, { fflags: bit(0, 5), frm: bit(5, 3) });

  const fixed = (1n << BigInt(xlen - 1)) | (3n << 32n);
  const mask = (maskOf(SUPERVISOR_STATUS) | fixed) & all;
  add("sstatus", slots.MSTATUS, SUPERVISOR_STATUS, { isView: true, mask });
  add("sie", slots.MIE, SUPERVISOR_INTERRUPTS, { isView: true });
  add("sip", slots.MIP, { SSIP: SUPERVISOR_INTERRUPTS.SSIP }, { isView: true });
  add("fflags", slots.FCSR, 31n, { isView: true, mask: 31n });
  add("frm", slots.FCSR, 7n, { isView: true, mask: 7n, shift: 5 });
  return csrs;
}
