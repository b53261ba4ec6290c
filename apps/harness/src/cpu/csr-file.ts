import type { Clint } from "../devices/clint.js";
import type { Clock } from "../devices/clock.js";

export const [USER, MACHINE] = [0, 3];
export const [STATUS_MIE, STATUS_MPIE, STATUS_MPP, STATUS_MPRV, STATUS_TW] = [
  1 << 3,
  1 << 7,
  3 << 11,
  1 << 17,
  1 << 21,
];

// Where each register is in `CsrFile.words`.
export const [PRIVILEGE, MSTATUS, MIE, MTVEC, MEPC, MCAUSE, MTVAL] = [0, 1, 2, 3, 4, 5, 6];
const [MSCRATCH, MCOUNTEREN, MCOUNTINHIBIT, CYCLE, INSTRET, PMPCFG, PMPADDR] = [
  7, 8, 9, 10, 12, 14, 18,
];
const CSR_WORDS = 34;

/** RV32 with A, C, I, M and U. */
const MISA = 0x4010_1105;

const series = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => first + i);

/** What `CsrFile.words` holds. A counter is kept as its distance from the hart's own count. */
export const CSR_LAYOUT: readonly (readonly [name: string, word: number, size: number])[] = [
  ["privilege", PRIVILEGE, 4],
  ["mstatus", MSTATUS, 4],
  ["mie", MIE, 4],
  ["mtvec", MTVEC, 4],
  ["mepc", MEPC, 4],
  ["mcause", MCAUSE, 4],
  ["mtval", MTVAL, 4],
  ["mscratch", MSCRATCH, 4],
  ["mcounteren", MCOUNTEREN, 4],
  ["mcountinhibit", MCOUNTINHIBIT, 4],
  ["mcycleOffset", CYCLE, 8],
  ["minstretOffset", INSTRET, 8],
  ...series(0, 4).map((i) => [`pmpcfg${i}`, PMPCFG + i, 4] as const),
  ...series(0, 16).map((i) => [`pmpaddr${i}`, PMPADDR + i, 4] as const),
];

/** The CSRs that are just stored: their word, and the bits that can be written. */
const STORED = new Map<number, readonly [word: number, mask: number]>([
  [0x300, [MSTATUS, STATUS_MIE | STATUS_MPIE | STATUS_MPP | STATUS_MPRV | STATUS_TW]],
  [0x304, [MIE, 0x888]],
  [0x305, [MTVEC, -1]],
  [0x306, [MCOUNTEREN, 7]],
  [0x320, [MCOUNTINHIBIT, 5]],
  [0x340, [MSCRATCH, -1]],
  [0x341, [MEPC, ~1]],
  [0x342, [MCAUSE, -1]],
  [0x343, [MTVAL, -1]],
  ...series(0, 4).map((i) => [0x3a0 + i, [PMPCFG + i, 0x9f9f_9f9f]] as const),
  ...series(0, 16).map((i) => [0x3b0 + i, [PMPADDR + i, -1]] as const),
]);

/** The CSRs that exist but hold nothing. */
const ZERO = new Set([
  ...[0x30a, 0x310, 0x31a], // menvcfg, mstatush, menvcfgh
  ...[0xf11, 0xf12, 0xf13, 0xf15], // vendor, architecture, implementation, configuration
  ...series(0x7a0, 4), // tselect and tdata: there are no triggers
  ...[0x323, 0xb03, 0xb83].flatMap((first) => series(first, 29)), // performance events and counters
]);

/** A hart's control and status registers, and its privilege. */
export class CsrFile {
  readonly words = new Int32Array(CSR_WORDS);
  /** For each 64-bit counter, its distance from the hart's own count, or its value while it is inhibited. */
  readonly #counters = new DataView(this.words.buffer);
  /** Instructions that other harts have run, which the counters leave out. */
  lag = 0;
  readonly #hartId: number;
  readonly #clock: Clock;
  readonly #clint: Clint;

  constructor(hartId: number, clock: Clock, clint: Clint) {
    this.#hartId = hartId;
    this.#clock = clock;
    this.#clint = clint;
  }

  /** `undefined` if the CSR does not exist, or the present privilege may not read it. */
  read(csr: number): number | undefined {
    const { words } = this;
    if (((csr >> 8) & 3) > words[PRIVILEGE]) return undefined;
    const stored = STORED.get(csr);
    if (stored) return words[stored[0]];
    if (csr === 0x301) return MISA;
    if (csr === 0x344) return this.#clint.pending(this.#hartId);
    if (csr === 0xf14) return this.#hartId;
    if (ZERO.has(csr)) return 0;
    if (words[PRIVILEGE] === USER && !((words[MCOUNTEREN] >> (csr & 31)) & 1)) return undefined;
    const value = this.#readWide(csr & ~0x80);
    return value === undefined
      ? undefined
      : Number(BigInt.asIntN(32, csr & 0x80 ? value >> 32n : value));
  }

  /**
   * Writes a CSR that `read` accepted. Gives false if it is read-only. A counter reads `value` after
   * `delay` instructions: an instruction's write takes the place of its own increment.
   */
  write(csr: number, value: number, delay = 1): boolean {
    if (csr >> 10 === 3) return false;
    const stored = STORED.get(csr);
    if (stored) this.#store(stored[0], value & stored[1]);
    else if ((csr & ~0x82) === 0xb00) {
      const word = csr & 2 ? INSTRET : CYCLE;
      const shift = csr & 0x80 ? 32n : 0n;
      const kept = this.#count(word) & ~(0xffff_ffffn << shift);
      this.#setCount(word, kept | (BigInt(value >>> 0) << shift), delay);
    }
    return true;
  }

  /** An instruction that traps takes a tick of the clock, but does not retire. */
  discountInstruction(): void {
    this.#setCount(INSTRET, this.#count(INSTRET), 1);
  }

  #store(word: number, value: number): void {
    if (word === MTVEC && value & 2) return;
    if (word === MSTATUS && (value & STATUS_MPP) !== STATUS_MPP) value &= ~STATUS_MPP;
    if (word === MSTATUS || word === MIE) this.#clock.endStretch();
    if (word !== MCOUNTINHIBIT) return void (this.words[word] = value);
    const [cycle, instret] = [this.#count(CYCLE), this.#count(INSTRET)];
    this.words[word] = value;
    this.#setCount(CYCLE, cycle, 0);
    this.#setCount(INSTRET, instret, 0);
  }

  #readWide(csr: number): bigint | undefined {
    if (csr === 0xb00 || csr === 0xc00) return this.#count(CYCLE);
    if (csr === 0xb02 || csr === 0xc02) return this.#count(INSTRET);
    return csr === 0xc01 ? this.#clint.time : undefined;
  }

  #base(word: number, delay: number): bigint {
    const isInhibited = this.words[MCOUNTINHIBIT] & (word === CYCLE ? 1 : 4);
    return isInhibited ? 0n : BigInt(this.#clock.now - this.lag + delay);
  }

  #count(word: number): bigint {
    return this.#counters.getBigUint64(4 * word, true) + this.#base(word, 0);
  }

  /** Makes a counter read `value` after `delay` more instructions. */
  #setCount(word: number, value: bigint, delay: number): void {
    this.#counters.setBigUint64(4 * word, value - this.#base(word, delay), true);
  }
}
