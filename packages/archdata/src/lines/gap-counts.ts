import { grown } from "./slot-pool.js";
import { EMPTY } from "./version.js";

const NONE = new Int32Array(0);

/**
 * For each node, or each slot, the gaps between its holders in the row of versions. `before` and
 * `after` are what a tree's two neighbours hold at the place where it holds `item`.
 */
export class GapCounts {
  #counts = NONE;
  /** While it is zero no count is read, and reading one is mostly a cache miss. */
  #total = 0;

  /** Whether a tree may not write `item` in place: another holds it, or it is missing. */
  isShared(item: number, before: number, after: number): boolean {
    return item === before || item === after || item === EMPTY || this.#has(item);
  }

  /** A tree stops holding a shared `item`. That may split a run of holders, or end one. */
  depart(item: number, before: number, after: number): void {
    if (item === EMPTY) return;
    if (item === before && item === after) this.#add(item, 1);
    else if (item !== before && item !== after) this.#add(item, -1);
  }

  /**
   * A tree that is a whole run of `item` leaves the row, which may join the runs on its two sides.
   * Gives whether `item` is now free.
   */
  release(item: number, before: number, after: number): boolean {
    if (before === after && before !== EMPTY) this.#add(before, -1);
    if (!this.#has(item)) return item !== EMPTY;
    this.#add(item, -1);
    return false;
  }

  #has(item: number): boolean {
    return this.#total > 0 && item < this.#counts.length && this.#counts[item] > 0;
  }

  #add(item: number, step: 1 | -1): void {
    if (item >= this.#counts.length) this.#counts = grown(this.#counts, item + 1);
    this.#counts[item] += step;
    this.#total += step;
  }
}
