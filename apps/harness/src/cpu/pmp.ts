import type { Xlen } from "../isa/architecture.js";
import { PAGE_SIZE } from "../isa/layout.js";
import { PMPADDR, PMPCFG } from "./slots.js";

/** The kinds of access. Each is also its bit of permission in an entry of the PMP. */
export const [READ, WRITE, FETCH] = [1, 2, 4];
const LOCKED = 0x80;
const [OFF, TOP_OF_RANGE, FOUR_BYTES] = [0, 1, 2];
const NUM_ENTRIES = 16;

interface Range {
  readonly start: number;
  readonly end: number;
  readonly config: number;
}

function configOf(slots: BigInt64Array, xlen: Xlen, entry: number): number {
  const within = entry % (xlen / 8);
  return Number((slots[PMPCFG + (entry - within) / 4] >> BigInt(8 * within)) & 0xffn);
}

function modeOf(config: number): number {
  return (config >> 3) & 3;
}

/** What a write of `value` leaves in a slot of the PMP: locks hold, and writing needs reading. */
export function legalizePmp(slots: BigInt64Array, xlen: Xlen, slot: number, value: bigint): bigint {
  if (slot >= PMPADDR) {
    const entry = slot - PMPADDR;
    const next = entry + 1 < NUM_ENTRIES ? configOf(slots, xlen, entry + 1) : 0;
    const own = configOf(slots, xlen, entry);
    return (own | (modeOf(next) === TOP_OF_RANGE ? next : 0)) & LOCKED ? slots[slot] : value;
  }
  let legal = 0n;
  for (let shift = 0n; shift < xlen; shift += 8n) {
    const [old, config] = [(slots[slot] >> shift) & 0xffn, (value >> shift) & 0xffn];
    legal |= (Number(old) & LOCKED ? old : config & 1n ? config : config & ~2n) << shift;
  }
  return legal;
}

/** Physical memory protection: 16 entries, with a grain of 4 bytes. */
export class Pmp {
  readonly #slots: BigInt64Array;
  readonly #xlen: Xlen;
  readonly #words: Int32Array;
  readonly #seen: Int32Array;
  #ranges: Range[] = [];

  constructor(slots: BigInt64Array, xlen: Xlen) {
    this.#slots = slots;
    this.#xlen = xlen;
    this.#seen = new Int32Array(2 * (PMPADDR + NUM_ENTRIES - PMPCFG));
    this.#words = new Int32Array(slots.buffer, slots.byteOffset + 8 * PMPCFG, this.#seen.length);
  }

  /** Reads the CSRs, and gives whether they had changed. */
  update(): boolean {
    let same = 0;
    while (same < this.#seen.length && this.#seen[same] === this.#words[same]) same++;
    if (same === this.#seen.length) return false;
    this.#seen.set(this.#words);
    this.#ranges = [];
    for (let entry = 0; entry < NUM_ENTRIES; entry++) {
      const config = configOf(this.#slots, this.#xlen, entry);
      const mode = modeOf(config);
      let start = this.#slots[PMPADDR + entry];
      let end = start;
      if (mode === TOP_OF_RANGE) start = entry === 0 ? 0n : this.#slots[PMPADDR + entry - 1];
      else if (mode === FOUR_BYTES) end++;
      else [start, end] = [start & (start + 1n), (start | (start + 1n)) + 1n];
      if (mode === OFF || start >= end) continue;
      this.#ranges.push({ start: 4 * Number(start), end: 4 * Number(end), config });
    }
    return true;
  }

  /** The first entry that holds any of the bytes decides, and it must hold them all. */
  allows(address: number, size: number, access: number, isMachine: boolean): boolean {
    for (const { start, end, config } of this.#ranges) {
      if (address + size <= start || address >= end) continue;
      if (address < start || address + size > end) return false;
      return (isMachine && !(config & LOCKED)) || (config & access) !== 0;
    }
    return isMachine;
  }

  /** Whether every access of this kind within the page that holds `address` is allowed. */
  allowsPage(address: number, access: number, isMachine: boolean): boolean {
    return this.allows(address - (address % PAGE_SIZE), PAGE_SIZE, access, isMachine);
  }
}
