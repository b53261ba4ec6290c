import type { MemoryObject } from "@tickback/archdata";
import { BlockingMemoryObjectIF, type DMIBlockingMemoryIF } from "@tickback/memory-if";
import { lengthOf } from "../isa/encoding.js";
import { PAGE_SIZE, ramOffset } from "../isa/layout.js";

/** What `fetch` gives outside RAM. No instruction has these bits: a short one has no upper half. */
export const NO_INSTRUCTION = 0x10000;

/** RAM by offset as one hart sees it, with the methods and rules of `Ram`. */
export interface RamView extends Pick<
  Ram,
  "load8" | "load16" | "load32" | "store8" | "store16" | "store32" | "load" | "store" | "fetch"
> {
  /** Shows the hart's stores to every other hart and device. */
  drain(): void;
}

/**
 * RAM by offset, through one DMI a page. Offsets stay below 2^31, so they are never boxed.
 * Nothing here checks a range, and the methods of a fixed width need an aligned offset.
 */
export class Ram {
  readonly size: number;
  /** A bit for each word that holds translated code. Translated code never stores to one. */
  readonly guards: Uint8Array;
  /** Changes whenever guarded words may have. A translation is good for one epoch. */
  epoch = 0;
  /** Not the interface on the bus, whose DMIs any tool may invalidate. */
  readonly #memory: BlockingMemoryObjectIF;
  readonly #pages: (DMIBlockingMemoryIF | undefined)[];

  constructor(memory: MemoryObject) {
    const size = Number(memory.size);
    this.size = size;
    this.guards = new Uint8Array(size / 32);
    this.#memory = new BlockingMemoryObjectIF(memory);
    this.#pages = new Array<undefined>(size / PAGE_SIZE).fill(undefined);
  }

  /** Call it when others may have changed RAM: a load, or a tool between runs. */
  distrust(): void {
    this.epoch++;
  }

  contains(offset: number, size: number): boolean {
    return offset + size <= this.size;
  }

  guard(offset: number): void {
    this.guards[offset >> 5] |= 1 << ((offset >> 2) & 7);
  }

  load8(offset: number): number {
    return this.#page(offset).readUint8(offset);
  }

  load16(offset: number): number {
    return this.#page(offset).readUint16(offset);
  }

  load32(offset: number): number {
    return this.#page(offset).readUint32(offset) | 0;
  }

  store8(offset: number, value: number): void {
    this.#page(offset).writeUint8(offset, value);
  }

  store16(offset: number, value: number): void {
    this.#page(offset).writeUint16(offset, value);
  }

  store32(offset: number, value: number): void {
    this.#page(offset).writeUint32(offset, value);
  }

  /** Loads 1, 2 or 4 bytes at any alignment. */
  load(offset: number, size: number): number {
    if ((offset & (size - 1)) === 0) {
      return size === 4
        ? this.load32(offset)
        : size === 2
          ? this.load16(offset)
          : this.load8(offset);
    }
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.load8(offset + i) << (8 * i);
    return value;
  }

  /** Stores 1, 2 or 4 bytes at any alignment, over code too. */
  store(offset: number, size: number, value: number): void {
    this.breakGuards(offset, size);
    if (size === 4 && (offset & 3) === 0) return this.store32(offset, value);
    for (let i = 0; i < size; i++) this.store8(offset + i, value >> (8 * i));
  }

  /** The 16 or 32 bits of the instruction at the address `pc`, or `NO_INSTRUCTION`. */
  fetch(pc: number): number {
    const offset = ramOffset(pc);
    if (offset >= this.size) return NO_INSTRUCTION;
    const low = this.load16(offset | 0);
    if (lengthOf(low) === 2) return low;
    return offset + 2 < this.size ? low | (this.load16((offset + 2) | 0) << 16) : NO_INSTRUCTION;
  }

  drain(): void {
    // A store made here is never in flight.
  }

  /** Call it for a store that may change code. */
  breakGuards(offset: number, size: number): void {
    this.#breakGuard(offset);
    this.#breakGuard(offset + size - 1);
  }

  /** A buffered store has reached a word. Its guard stays, since a translation may be running. */
  noticeCommit(offset: number): void {
    if ((this.guards[offset >> 5] >> ((offset >> 2) & 7)) & 1) this.epoch++;
  }

  /** The guard comes back only if a translation that is still right covers the word. */
  #breakGuard(offset: number): void {
    const bit = 1 << ((offset >> 2) & 7);
    if ((this.guards[offset >> 5] & bit) === 0) return;
    this.guards[offset >> 5] &= ~bit;
    this.epoch++;
  }

  #page(offset: number): DMIBlockingMemoryIF {
    return this.#pages[offset >> 12] ?? this.#open(offset);
  }

  #open(offset: number): DMIBlockingMemoryIF {
    const dmi = this.#memory.getDMI(offset & -PAGE_SIZE, PAGE_SIZE);
    if (!dmi) throw new Error(`RAM gave no DMI at offset ${offset}`);
    return (this.#pages[offset >> 12] = dmi);
  }
}
