import { copyBytes, type Slab, toSlab } from "../values/bytes.js";

/** Large enough that slabs are few, and small enough that a sparse memory stays small. */
const MAX_SLAB_BYTES = 2 ** 21;
const MIN_SLAB_BYTES = 2 ** 12;
/** Free slots that are always kept, since touching fresh pages costs far more than a copy. */
const SPARE_BYTES = 2 ** 25;

export const NO_SLOT = 0;

export function createSlab(size: number): Slab {
  return toSlab(new Uint8Array(new ArrayBuffer(size)));
}

export const EMPTY_SLAB: Slab = createSlab(0);

/** A copy of `array` with room for at least `length` elements. */
export function grown(array: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(Math.max(length, array.length * 2));
  larger.set(array);
  return larger;
}

/** Slots of equal size, cut from large slabs and numbered from 1. */
export class SlotPool {
  readonly slotBytes: number;
  readonly #slabShift: number;
  readonly #slabs: Slab[] = [];
  /** Places in `#slabs` whose memory went back to the engine. */
  readonly #vacant: number[] = [];
  /** A stack, so that the next slot handed out is the one likeliest to be in the CPU's cache. */
  #free = new Int32Array(0);
  #numFree = 0;
  #numUsed = 0;
  #freedSinceTrim = 0;
  /** How far each slot lies from its own place, once any two have traded places. */
  #moves: Int32Array | undefined;

  constructor(slotBytes: number, numLines: number) {
    this.slotBytes = slotBytes;
    const slabBytes = Math.min(MAX_SLAB_BYTES, Math.max(MIN_SLAB_BYTES, slotBytes * numLines));
    this.#slabShift = Math.max(0, Math.floor(Math.log2(slabBytes / Math.max(slotBytes, 8))));
  }

  /** Every slot's number is below this. */
  get capacity(): number {
    return (this.#slabs.length << this.#slabShift) + 1;
  }

  get usedBytes(): number {
    return this.#numUsed * this.slotBytes;
  }

  get reservedBytes(): number {
    return (this.#numUsed + this.#numFree) * this.slotBytes;
  }

  slabOf(slot: number): Slab {
    return this.#slabs[this.#placeOf(slot) >> this.#slabShift];
  }

  offsetOf(slot: number): number {
    return (this.#placeOf(slot) & ((1 << this.#slabShift) - 1)) * this.slotBytes;
  }

  /**
   * Puts each of two slots where the other was. `kept` keeps its bytes, and so does `other` if given
   * a `scratch` line. No look-up cache may point into such a pool, and it keeps all its slabs.
   */
  tradePlaces(kept: number, other: number, scratch?: Uint8Array): void {
    const moves = (this.#moves ??= new Int32Array(this.capacity));
    const { slotBytes } = this;
    const [from, fromStart] = [this.slabOf(kept).bytes, this.offsetOf(kept)];
    const [to, toStart] = [this.slabOf(other).bytes, this.offsetOf(other)];
    if (scratch) copyBytes(to, toStart, scratch, 0, slotBytes);
    copyBytes(from, fromStart, to, toStart, slotBytes);
    if (scratch) copyBytes(scratch, 0, from, fromStart, slotBytes);
    const distance = this.#placeOf(other) - this.#placeOf(kept);
    moves[kept] += distance;
    moves[other] -= distance;
  }

  /** A free slot. It holds whatever was there before. */
  allocate(): number {
    if (this.#numFree === 0) this.#addSlab();
    const slot = this.#free[--this.#numFree];
    this.#numUsed++;
    return slot;
  }

  /** Takes back a slot whose last holder has gone. */
  release(slot: number): void {
    this.#free[this.#numFree++] = slot;
    this.#numUsed--;
    this.#freedSinceTrim++;
  }

  /**
   * Gives wholly free slabs back once much is free. It scans the free slots, so it waits until half
   * of them are new since the last scan, which keeps the cost for each freed slot constant.
   */
  trim(): void {
    if (this.#moves) return;
    const spare = Math.max(Math.ceil(SPARE_BYTES / this.slotBytes), this.#numUsed >> 2);
    if (this.#numFree <= 2 * spare || this.#freedSinceTrim * 2 < this.#numFree) return;
    this.#freedSinceTrim = 0;
    const slots = 1 << this.#slabShift;
    const free = this.#free.subarray(0, this.#numFree);
    const freeIn = new Int32Array(this.#slabs.length);
    for (const slot of free) freeIn[(slot - 1) >> this.#slabShift]++;
    let left = this.#numFree;
    for (let slab = freeIn.length - 1; slab >= 0 && left - slots >= spare; slab--) {
      if (freeIn[slab] < slots) continue;
      this.#slabs[slab] = EMPTY_SLAB;
      this.#vacant.push(slab);
      left -= slots;
    }
    this.#numFree = 0;
    for (const slot of free) {
      if (this.slabOf(slot) !== EMPTY_SLAB) this.#free[this.#numFree++] = slot;
    }
  }

  #placeOf(slot: number): number {
    return this.#moves === undefined ? slot - 1 : slot - 1 + this.#moves[slot];
  }

  #addSlab(): void {
    const slots = 1 << this.#slabShift;
    // Allocate first: running out of memory must leave the pool as it was.
    const slab = createSlab(slots * this.slotBytes);
    const capacity = (this.#slabs.length + 1) * slots + 1;
    if (this.#moves && this.#moves.length < capacity) this.#moves = grown(this.#moves, capacity);
    if (this.#free.length < capacity) this.#free = grown(this.#free, capacity);
    const place = this.#vacant.pop() ?? this.#slabs.length;
    this.#slabs[place] = slab;
    // Descending, so that lines written in order lie in order.
    for (let i = slots; i >= 1; i--) this.#free[this.#numFree++] = place * slots + i;
  }
}
