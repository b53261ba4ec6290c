import type { MemoryObject, TreeNode } from "@tickback/archdata";
import { CachedMemory } from "@tickback/cached-memory";
import { defineDevice } from "@tickback/memory-if";
import type { StoreLog } from "../cpu/data-port.js";
import type { Hart } from "../cpu/hart.js";
import { LOG_COMMITTED, LOG_END, LOG_ENTRY_SIZE, LOG_START, RESERVATION } from "../cpu/slots.js";
import type { Ram } from "../devices/ram.js";
import { PAGE_SIZE } from "../isa/layout.js";

/** Stores in flight for each hart. One more commits the oldest. */
const CAPACITY = 32;
const ENTRY_WORDS = LOG_ENTRY_SIZE / 4;
const [OFFSET, SIZE, BYTES] = [0, 1, 2];

/**
 * The stores in flight of one of several harts. Between runs they are in a `CachedMemory`.
 *
 * Only one hart runs at a time, and it sees its own stores. So during its turn it stores straight
 * to RAM, and logs the bytes that were there. As the turn ends, `retract` takes the stores that are
 * still in flight out of RAM again, by swapping each with its entry, and `apply` swaps them back.
 */
export class StoreBuffer implements StoreLog {
  readonly cache: CachedMemory;
  readonly #hart: Hart;
  readonly #others: () => readonly Hart[];
  readonly #ram: Ram;
  /** All harts' blocks, and the word at which this hart's log starts. */
  readonly #words: Int32Array;
  readonly #start: number;
  /** Stores that have committed in this run. */
  #numCommitted = 0;

  /** `harts` gives all of them, once they exist. */
  constructor(
    node: TreeNode,
    hart: Hart,
    harts: () => readonly Hart[],
    ram: Ram,
    memory: MemoryObject,
  ) {
    const peek = (offset: number, into: Uint8Array): void => memory.read(offset, into);
    const downstream = defineDevice({
      description: "RAM",
      size: ram.size,
      blockSize: PAGE_SIZE,
      read: peek,
      peek,
      poke: (offset, bytes) => memory.write(offset, bytes),
      // The cache hears of a commit only after the store has reached RAM.
      write: () => undefined,
    });
    this.cache = new CachedMemory(node, "stores", { downstream, writeId: hart.id });
    this.#hart = hart;
    this.#others = harts;
    this.#ram = ram;
    this.#words = new Int32Array(ram.buffer, 0, ram.guardStart / 4);
    this.#start = (hart.base + LOG_START) / 4;
  }

  /** The word after the log's last entry. */
  get #end(): number {
    return this.#hart.words[2 * LOG_END] >> 2;
  }

  set #end(word: number) {
    this.#hart.words[2 * LOG_END] = 4 * word;
  }

  /** Fills the log from the cache, retracted. */
  start(): void {
    const { cache } = this;
    this.#numCommitted = 0;
    this.#hart.words[2 * LOG_COMMITTED] = 4 * this.#start;
    let entry = this.#start;
    for (const write of cache.outstandingWrites) {
      this.#words[entry + OFFSET] = Number(write.address);
      this.#words[entry + SIZE] = write.size;
      this.#bytesOf(entry).set(cache.getCurrentBytes(write));
      entry += ENTRY_WORDS;
    }
    this.#end = entry;
  }

  /** Brings the cache up to date with the retracted log. */
  stop(): void {
    const { cache } = this;
    const numRetired = Math.min(this.#numCommitted, cache.numOutstandingWrites);
    for (let i = 0; i < numRetired; i++) cache.commitWrite(cache.oldestOutstandingWrite!);
    cache.skipWrites(this.#numCommitted - numRetired);
    const firstNew = this.#start + cache.numOutstandingWrites * ENTRY_WORDS;
    for (let entry = firstNew; entry < this.#end; entry += ENTRY_WORDS) {
      cache.write(this.#words[entry + OFFSET], this.#bytesOf(entry));
    }
  }

  record(offset: number, size: number): void {
    const words = this.#words;
    const entry = this.#end;
    words[entry + OFFSET] = offset;
    words[entry + SIZE] = size;
    words[entry + BYTES] = this.#ram.read(offset, Math.min(size, 4));
    if (size === 8) words[entry + BYTES + 1] = this.#ram.read(offset + 4, 4);
    this.#end = entry + ENTRY_WORDS;
  }

  drain(): void {
    this.#hart.words[2 * LOG_COMMITTED] = 4 * this.#end;
  }

  /** Takes the stores that have committed out of the log, and ends other harts' reservations on them. */
  settle(): void {
    const words = this.#words;
    const [start, end] = [this.#start, this.#end];
    const committed = Math.max(
      this.#hart.words[2 * LOG_COMMITTED] >> 2,
      end - CAPACITY * ENTRY_WORDS,
    );
    if (committed === start) return;
    for (const other of this.#others()) {
      for (
        let entry = start;
        entry < committed && this.#hasReservation(other);
        entry += ENTRY_WORDS
      ) {
        this.#breakReservation(other, words[entry + OFFSET], words[entry + SIZE]);
      }
    }
    this.#numCommitted += (committed - start) / ENTRY_WORDS;
    words.copyWithin(start, committed, end);
    this.#end = start + end - committed;
    this.#hart.words[2 * LOG_COMMITTED] = 4 * start;
  }

  breakReservations(offset: number, size: number): void {
    for (const other of this.#others()) {
      if (this.#hasReservation(other)) this.#breakReservation(other, offset, size);
    }
  }

  retract(): void {
    this.settle();
    for (let entry = this.#end - ENTRY_WORDS; entry >= this.#start; entry -= ENTRY_WORDS)
      this.#swap(entry);
  }

  apply(): void {
    for (let entry = this.#start; entry < this.#end; entry += ENTRY_WORDS) this.#swap(entry);
  }

  #swap(entry: number): void {
    const words = this.#words;
    const ram = this.#ram;
    const size = words[entry + SIZE];
    ram.openForWrite(words[entry + OFFSET]);
    for (let half = 0; half < size; half += 4) {
      const offset = words[entry + OFFSET] + half;
      const value = words[entry + BYTES + half / 4];
      words[entry + BYTES + half / 4] = ram.read(offset, Math.min(size, 4));
      ram.write(offset, Math.min(size, 4), value);
    }
  }

  #bytesOf(entry: number): Uint8Array {
    return new Uint8Array(this.#ram.buffer, 4 * (entry + BYTES), this.#words[entry + SIZE]);
  }

  #hasReservation(other: Hart): boolean {
    return other !== this.#hart && other.words[2 * RESERVATION] !== 0;
  }

  #breakReservation({ words }: Hart, offset: number, size: number): void {
    const reservation = words[2 * RESERVATION];
    // RAM is the upper half of the physical addresses.
    const start = reservation & 0x7fff_fffc;
    const isHit = offset < start + (reservation & 2 ? 8 : 4) && offset + size > start;
    if (reservation < 0 && isHit) words[2 * RESERVATION] = 0;
  }
}
