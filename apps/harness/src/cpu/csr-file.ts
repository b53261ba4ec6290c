import type { Architecture } from "../isa/architecture.js";
import { CSR_NUMBERS } from "../isa/csr-numbers.js";
import type { Board } from "../processor/board.js";
import { listStoredCsrs, type StoredCsr } from "./csr-table.js";
import type { Hart } from "./hart.js";
import { legalizePmp } from "./pmp.js";
import {
  CYCLE,
  FCSR,
  INSTRET,
  MCOUNTEREN,
  MCOUNTINHIBIT,
  MIDELEG,
  MIE,
  MIP,
  MSTATUS,
  MTVEC,
  PMPADDR,
  PMPCFG,
  SATP,
  SCOUNTEREN,
  STVEC,
} from "./slots.js";
import { MACHINE, STATUS_FS, STATUS_MPP, STATUS_TVM, SUPERVISOR, USER } from "./status.js";

const [MISA, MHARTID, TIME] = [0x301, 0xf14, 0xc01];
/** The distance from a counter to its upper half on RV32. */
const UPPER = 0x80;
const SV39 = 8n;
/** The CSRs that exist but hold nothing. There are no triggers, and no events to count. */
const ZERO = /^(menvcfg|mstatush|m(vendor|arch|imp)id|mconfigptr|tselect|tdata|mhpm)/;

function misaOf({ xlen, isFull }: Architecture): bigint {
  const letters = [...(isFull ? "ACDFIMSU" : "ACIMU")].map((letter) => letter.charCodeAt(0) - 65);
  const width = BigInt(xlen / 32) << BigInt(xlen - 2);
  return letters.reduce((misa, letter) => misa | (1n << BigInt(letter)), width);
}

/** Whether a CSR that exists is `cycle`, `time` or `instret`, of any mode, or the upper half of one. */
export function isCounter(csr: number): boolean {
  const lower = csr & ~(UPPER | 3);
  return (lower === 0xb00 || lower === 0xc00) && (csr & 3) !== 3;
}

/** A hart's control and status registers. Values are unsigned. */
export class CsrFile {
  /** By number. */
  readonly stored = new Map<number, StoredCsr>();
  readonly constants = new Map<number, bigint>();
  readonly #hart: Hart;
  readonly #board: Board;

  constructor(hart: Hart, board: Board) {
    const { architecture } = board;
    this.#hart = hart;
    this.#board = board;
    for (const csr of listStoredCsrs(architecture))
      this.stored.set(CSR_NUMBERS.get(csr.name)!, csr);
    for (const [name, number] of CSR_NUMBERS) {
      if (!ZERO.test(name) || this.stored.has(number)) continue;
      if (architecture.xlen === 32 || !name.endsWith("h")) this.constants.set(number, 0n);
    }
    this.constants.set(MISA, misaOf(architecture)).set(MHARTID, BigInt(hart.id));
  }

  /** Whether the hart's present privilege and status let an instruction reach a CSR. */
  isAllowed(csr: number): boolean {
    const { words, privilege } = this.#hart;
    const status = words[2 * MSTATUS];
    if (((csr >> 8) & 3) > privilege) return false;
    if (csr < 0x100) return (status & STATUS_FS) !== 0;
    if (privilege === MACHINE) return true;
    if (csr >> 8 !== 0xc) return !(status & STATUS_TVM) || this.stored.get(csr)?.slot !== SATP;
    const hasSupervisor = privilege === USER && this.#board.architecture.isFull;
    const enabled = words[2 * MCOUNTEREN] & (hasSupervisor ? words[2 * SCOUNTEREN] : -1);
    return ((enabled >> (csr & 31)) & 1) !== 0;
  }

  /** `undefined` if the CSR does not exist. */
  read(csr: number): bigint | undefined {
    const stored = this.stored.get(csr);
    if (!stored) return this.constants.get(csr) ?? this.#readCounter(csr);
    const hart = this.#hart;
    const value = stored.slot === MIP ? BigInt(hart.pending(-1)) : hart.slots[stored.slot];
    return (value >> BigInt(stored.shift)) & stored.mask & this.#delegated(stored);
  }

  /** What `csrrs` and `csrrc` change, given what they read: `mip` leaves out the PLIC's line. */
  baseOf(csr: number, value: bigint): bigint {
    return this.stored.get(csr)?.slot === MIP ? this.#hart.slots[MIP] : value;
  }

  /**
   * Writes a CSR that exists. Gives false if it is read-only. A counter reads `value` after `delay`
   * instructions: an instruction's write takes the place of its own increment.
   */
  write(csr: number, value: bigint, delay = 1): boolean {
    if (csr >> 10 === 3) return false;
    const stored = this.stored.get(csr);
    if (stored) {
      const shift = BigInt(stored.shift);
      const mask = (stored.writeMask & this.#delegated(stored)) << shift;
      const old = BigInt.asUintN(64, this.#hart.slots[stored.slot]);
      this.#store(stored.slot, old, (old & ~mask) | ((value << shift) & mask));
    } else if ((csr & ~(UPPER | 2)) === 0xb00) {
      const { counters } = this.#hart;
      const slot = csr & 2 ? INSTRET : CYCLE;
      const shift = csr & UPPER ? 32n : 0n;
      const mask = BigInt.asUintN(this.#board.architecture.xlen, -1n) << shift;
      counters.write(slot, (counters.read(slot) & ~mask) | ((value << shift) & mask), delay);
    }
    return true;
  }

  /** `sie` and `sip` reach only the interrupts that are delegated. */
  #delegated({ slot, isView }: StoredCsr): bigint {
    return isView && (slot === MIE || slot === MIP) ? this.#hart.slots[MIDELEG] : -1n;
  }

  #store(slot: number, old: bigint, value: bigint): void {
    const hart = this.#hart;
    const { architecture, clock } = this.#board;
    switch (slot) {
      case MSTATUS:
        return hart.setStatus(this.#legalizeStatus(Number(value & 0x7fff_ffffn)));
      case MCOUNTINHIBIT:
        return hart.counters.inhibit(value);
      case FCSR:
        hart.dirtyFloat();
        break;
      case MTVEC:
      case STVEC:
        if (value & 2n) return;
        break;
      case MIE:
      case MIP:
      case MIDELEG:
        if (value !== old) clock.endStretch();
        break;
      case SATP:
        if (architecture.xlen === 64 && (value >> 60n) % SV39 !== 0n) return;
    }
    const isPmp = slot >= PMPCFG && slot < PMPADDR + 16 && architecture.isFull;
    hart.slots[slot] = isPmp ? legalizePmp(hart.slots, architecture.xlen, slot, value) : value;
    if (isPmp || slot === SATP) hart.mmu.reconfigure();
  }

  /** A previous privilege that the hart lacks becomes user mode. */
  #legalizeStatus(status: number): number {
    const previous = (status & STATUS_MPP) >> 11;
    const exists =
      previous === MACHINE || (previous === SUPERVISOR && this.#board.architecture.isFull);
    return exists ? status : status & ~STATUS_MPP;
  }

  #readCounter(csr: number): bigint | undefined {
    const { xlen } = this.#board.architecture;
    const lower = xlen === 32 ? csr & ~UPPER : csr;
    let value: bigint;
    if (lower === TIME) value = this.#board.clint.time;
    else if ((lower & ~2) === 0xb00 || (lower & ~2) === 0xc00) {
      value = this.#hart.counters.read(lower & 2 ? INSTRET : CYCLE);
    } else return undefined;
    return BigInt.asUintN(xlen, lower === csr ? value : value >> 32n);
  }
}
