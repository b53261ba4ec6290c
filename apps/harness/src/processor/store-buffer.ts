import type { CachedMemory } from "@tickback/cached-memory";
import { lengthOf } from "../isa/encoding.js";
import { ramOffset } from "../isa/layout.js";
import { NO_INSTRUCTION, type Ram, type RamView } from "../devices/ram.js";

/** Stores in flight for each hart. One more commits the oldest. */
const CAPACITY = 32;
const FILTER_SLOTS = 0x1000;

function slotOf(offset: number): number {
  return (offset >> 2) & (FILTER_SLOTS - 1);
}

/**
 * RAM as one of several harts sees it: its own stores wait in a `CachedMemory`, where its loads and
 * fetches find them, until they commit in order. A commit so never changes this view, only others'.
 * Every buffered store lies within one aligned word.
 */
export class StoreBuffer implements RamView {
  readonly cache: CachedMemory;
  readonly #ram: Ram;
  readonly #onCommit: (offset: number) => void;
  /** Counts the buffered stores by word. No state: it only lets most loads go straight to RAM. */
  readonly #filter = new Uint8Array(FILTER_SLOTS);

  /** The addresses of `cache` are offsets in `ram`. */
  constructor(cache: CachedMemory, ram: Ram, onCommit: (offset: number) => void) {
    this.cache = cache;
    this.#ram = ram;
    this.#onCommit = onCommit;
  }

  /** Call it as a run starts, since a load may have changed what is in flight. */
  start(): void {
    this.#filter.fill(0);
    for (const { address } of this.cache.outstandingWrites) this.#filter[slotOf(Number(address))]++;
  }

  drain(): void {
    while (this.cache.numOutstandingWrites > 0) this.#commitOldest();
  }

  load8(offset: number): number {
    return this.#mayHold(offset) ? this.cache.readUint8(offset) : this.#ram.load8(offset);
  }

  load16(offset: number): number {
    return this.#mayHold(offset) ? this.cache.readUint16(offset) : this.#ram.load16(offset);
  }

  load32(offset: number): number {
    return this.#mayHold(offset) ? this.cache.readUint32(offset) | 0 : this.#ram.load32(offset);
  }

  store8(offset: number, value: number): void {
    this.#admit(offset);
    this.cache.writeUint8(offset, value & 0xff);
  }

  store16(offset: number, value: number): void {
    this.#admit(offset);
    this.cache.writeUint16(offset, value & 0xffff);
  }

  store32(offset: number, value: number): void {
    this.#admit(offset);
    this.cache.writeUint32(offset, value >>> 0);
  }

  load(offset: number, size: number): number {
    if (!this.#mayHold(offset) && !this.#mayHold(offset + size - 1)) {
      return this.#ram.load(offset, size);
    }
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.load8(offset + i) << (8 * i);
    return value;
  }

  store(offset: number, size: number, value: number): void {
    this.#ram.breakGuards(offset, size);
    if (size === 4 && (offset & 3) === 0) return this.store32(offset, value);
    if (size === 2 && (offset & 1) === 0) return this.store16(offset, value);
    for (let i = 0; i < size; i++) this.store8(offset + i, value >> (8 * i));
  }

  fetch(pc: number): number {
    const offset = ramOffset(pc);
    if (!this.#ram.contains(offset, 2)) return NO_INSTRUCTION;
    const low = this.load16(offset | 0);
    if (lengthOf(low) === 2) return low;
    if (!this.#ram.contains(offset, 4)) return NO_INSTRUCTION;
    return low | (this.load16((offset + 2) | 0) << 16);
  }

  #mayHold(offset: number): boolean {
    return this.#filter[slotOf(offset)] !== 0;
  }

  #admit(offset: number): void {
    if (this.cache.numOutstandingWrites >= CAPACITY) this.#commitOldest();
    this.#filter[slotOf(offset)]++;
  }

  #commitOldest(): void {
    const write = this.cache.oldestOutstandingWrite!;
    const offset = Number(write.address);
    this.cache.commitWrite(write);
    this.#filter[slotOf(offset)]--;
    this.#ram.noticeCommit(offset);
    this.#onCommit(offset);
  }
}
