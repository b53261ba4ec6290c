import { reservationOf } from "../cpu/interpreter.js";
import {
  F0,
  LOG_COMMITTED,
  LOG_END,
  LOG_ENTRY_SIZE,
  RESERVATION,
  TLB_ENTRIES,
  TLB_ENTRY_SIZE,
  TLB_START,
} from "../cpu/slots.js";
import { ADDEND, READ_TAG, WRITE_TAG } from "../cpu/tlb.js";
import type { Ram } from "../devices/ram.js";
import type { Decoded } from "../isa/decode.js";
import { RAM_BASE } from "../isa/layout.js";
import { writeCalculation } from "./calculations.js";
import type { HartCode } from "./hart-code.js";
import { Access, Int, Op } from "./wasm-code.js";

/** What a translation does besides running its instructions. */
export interface AccessSettings {
  /** With several harts, stores are logged. */
  readonly logsStores: boolean;
  /** Loads look at guards too, for a debugger. */
  readonly watchesLoads: boolean;
}

// By whether the value is an i64, and then by the base-2 logarithm of the size.
const SIGNED_LOADS = [
  [Access.load32_8s, Access.load32_16s, Access.load32],
  [Access.load64_8s, Access.load64_16s, Access.load64_32s, Access.load64],
];
const STORES = [
  [Access.store32_8, Access.store32_16, Access.store32],
  [Access.store64_8, Access.store64_16, Access.store64_32, Access.store64],
];

function pick(opcodes: readonly number[][], isWide: boolean, size: number): number {
  return opcodes[isWide ? 1 : 0][31 - Math.clz32(size)];
}

/**
 * Writes loads, stores, atomics and fences. An access that misses the TLB or meets a guard is left
 * to the interpreter, so translated code never traps, reaches a device or changes what is cached.
 */
export class AccessWriter {
  readonly #code: HartCode;
  readonly #ram: Ram;
  readonly #settings: AccessSettings;
  readonly #tlb: number;
  /** The local that holds the offset in RAM of the present access. */
  readonly #offset: number;

  constructor(code: HartCode, ram: Ram, settings: AccessSettings) {
    const { base, mmu } = code.hart;
    this.#code = code;
    this.#ram = ram;
    this.#settings = settings;
    this.#tlb = base + TLB_START + mmu.dataTlb * TLB_ENTRIES * TLB_ENTRY_SIZE;
    this.#offset = code.narrow[2];
  }

  load(decoded: Decoded): void {
    const code = this.#code;
    this.#locate(decoded, READ_TAG, false);
    this.#read(decoded.size, code.isWide, decoded.isUnsigned).setRegister(decoded.rd);
  }

  store(decoded: Decoded): void {
    const code = this.#code.prepare(decoded.rs2);
    this.#locate(decoded, WRITE_TAG, this.#settings.logsStores);
    this.#write(decoded.size, code.isWide, () => code.getRegister(decoded.rs2));
  }

  loadFloat(decoded: Decoded): void {
    const code = this.#code;
    code.requireFloat(true);
    this.#locate(decoded, READ_TAG, false);
    code.storeAt(Access.store64, code.slot(F0 + decoded.rd), () => {
      this.#read(decoded.size, true, false);
      if (decoded.size === 4) code.with(Int.or, -(2 ** 32), true);
    });
  }

  storeFloat(decoded: Decoded): void {
    const code = this.#code;
    code.requireFloat(false);
    this.#locate(decoded, WRITE_TAG, this.#settings.logsStores);
    this.#write(decoded.size, true, () => code.loadAt(Access.load64, code.slot(F0 + decoded.rs2)));
  }

  atomic(decoded: Decoded): void {
    const { operation, size, rd, rs2 } = decoded;
    const code = this.#code.prepare(rs2);
    const isWide = size === 8;
    const [result] = isWide ? code.wide : code.narrow;
    const operand = (): unknown => code.getRegister(rs2, isWide);
    const reservation = code.slot(RESERVATION);
    const reserved = (): HartCode =>
      code.get(this.#offset).with(Int.or, reservationOf(RAM_BASE, size));
    this.#locate(decoded, operation === "lr" ? READ_TAG : WRITE_TAG, true);
    if (operation === "sc") {
      reserved()
        .loadAt(Access.load32, reservation)
        .int(Int.ne)
        .tee(code.narrow[0])
        .int(Int.eqz)
        .if();
      this.#write(size, isWide, operand);
      code.end().storeAt(Access.store32, reservation, () => code.number(0));
      code.get(code.narrow[0]).setRegister(rd, false);
    } else {
      this.#read(size, isWide, false).set(result);
      const old = (): unknown => code.get(result);
      if (operation === "lr") code.storeAt(Access.store32, reservation, reserved);
      else
        this.#write(size, isWide, () =>
          writeCalculation(code, decoded.calculation, old, operand, isWide),
        );
      code.get(result).setRegister(rd, isWide);
    }
    this.fence();
  }

  fence(): void {
    const code = this.#code;
    if (!this.#settings.logsStores) return;
    code.storeAt(Access.store32, code.slot(LOG_COMMITTED), () =>
      code.loadAt(Access.load32, code.slot(LOG_END)),
    );
  }

  #locate({ rs1, immediate, size }: Decoded, tag: number, mustBeAligned: boolean): void {
    const code = this.#code.prepare(rs1);
    const { isWide } = code;
    const address = code.narrow[0];
    const entry = code.narrow[1];
    const tagAndKey = (): HartCode => {
      code.get(entry).access(isWide ? Access.load64 : Access.load32, this.#tlb + tag);
      code.getRegister(rs1);
      if (immediate + size !== 1) code.with(Int.add, immediate + size - 1, isWide);
      return code.with(Int.or, 0xfff, isWide);
    };
    code.getRegister(rs1, false);
    if (immediate !== 0) code.with(Int.add, immediate);
    code.tee(address).with(Int.srl, 12 - Math.log2(TLB_ENTRY_SIZE));
    code.with(Int.and, (TLB_ENTRIES - 1) * TLB_ENTRY_SIZE).tee(entry);
    code
      .access(Access.load32, this.#tlb + ADDEND)
      .get(address)
      .int(Int.add)
      .set(this.#offset);
    if (mustBeAligned && size > 1) code.leaveIf(() => code.get(address).with(Int.and, size - 1));
    if (tag === READ_TAG && !this.#settings.watchesLoads) {
      code.leaveIf(() => tagAndKey().int(Int.ne, isWide));
      return;
    }
    tagAndKey().int(Int.ne, isWide).if();
    code.leaveIf(() => tagAndKey().int(Int.xor, isWide).with(Int.ne, 1, isWide));
    // The guards of every word that it touches, and perhaps of the next.
    const guards = size === 8 ? Access.load32 : size === 1 ? Access.load32_8u : Access.load32_16u;
    code.leaveIf(() =>
      code.get(this.#offset).with(Int.srl, 2).access(guards, this.#ram.guardStart),
    );
    code.end();
  }

  #read(size: number, isWide: boolean, isUnsigned: boolean): HartCode {
    const opcode = pick(SIGNED_LOADS, isWide, size) + (isUnsigned ? 1 : 0);
    return this.#code.get(this.#offset).access(opcode, this.#ram.start);
  }

  #write(size: number, isWide: boolean, value: () => unknown): void {
    const code = this.#code;
    if (this.#settings.logsStores) {
      const entry = code.narrow[1];
      const end = code.slot(LOG_END);
      code.loadAt(Access.load32, end).tee(entry).get(this.#offset).op(Op.extendUnsigned);
      code
        .with(Int.or, size * 2 ** 32, true)
        .access(Access.store64, 0)
        .get(entry);
      this.#read(8, true, false).access(Access.store64, 8);
      code.storeAt(Access.store32, end, () => code.get(entry).with(Int.add, LOG_ENTRY_SIZE));
    }
    code.get(this.#offset);
    value();
    code.access(pick(STORES, isWide, size), this.#ram.start);
  }
}
