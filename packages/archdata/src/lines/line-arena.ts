import type { Address } from "../values/address.js";
import { copyBytes, equalSpans, type Slab } from "../values/bytes.js";
import type { FillPattern } from "../values/fill-pattern.js";
import type { LineGeometry } from "./line-geometry.js";
import { RadixForest } from "./radix-forest.js";
import { createSlab, SlotPool, NO_SLOT } from "./slot-pool.js";

/**
 * Where one piece of state and all its images keep their lines: the bytes in the slots of a pool,
 * and which slot holds which line in the trees of a forest.
 */
export class LineArena {
  readonly geometry: LineGeometry;
  readonly fill: FillPattern;
  readonly pool: SlotPool;
  readonly forest: RadixForest;
  /** The images that are not released yet. */
  numImages = 0;
  readonly #owner: { readonly path: string };
  #fillLine: Slab | undefined;

  constructor(owner: { readonly path: string }, geometry: LineGeometry, fill: FillPattern) {
    this.#owner = owner;
    this.geometry = geometry;
    this.fill = fill;
    this.pool = new SlotPool(geometry.lineBytes, Number(geometry.numLines));
    this.forest = new RadixForest(this.pool, geometry.numLines);
  }

  get path(): string {
    return this.#owner.path;
  }

  /** A line that holds the fill, from `phaseOf` on. It is made when first asked for. */
  get fillLine(): Slab {
    if (!this.#fillLine) {
      this.#fillLine = createSlab(Math.max(8, this.geometry.lineBytes));
      this.fill.write(this.#fillLine.bytes, 0, this.#fillLine.bytes.length, 0);
    }
    return this.#fillLine;
  }

  /** Whether a line whose slot is `slot` holds the `length` bytes at `at` in `other`. */
  holds(slot: number, line: Address, other: Slab, at: number, length: number): boolean {
    return slot === NO_SLOT
      ? equalSpans(other, at, this.fillLine, this.phaseOf(line), length)
      : equalSpans(other, at, this.pool.slabOf(slot), this.pool.offsetOf(slot), length);
  }

  /** Copies `length` bytes from `within` a line whose slot is `slot`: its fill, if it has none. */
  copy(
    slot: number,
    line: Address,
    within: number,
    into: Uint8Array,
    at: number,
    length: number,
  ): void {
    if (slot !== NO_SLOT) {
      copyBytes(this.pool.slabOf(slot).bytes, this.pool.offsetOf(slot) + within, into, at, length);
    } else {
      this.fill.write(into, at, at + length, this.phaseOf(line) + within);
    }
  }

  /** Where in the fill pattern a line starts. Only lines under eight bytes start in its middle. */
  phaseOf(line: Address): number {
    const { lineSize } = this.geometry;
    return lineSize >= 8 ? 0 : Number((BigInt(line) * BigInt(lineSize)) & 7n);
  }
}
