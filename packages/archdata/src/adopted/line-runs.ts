import type { LineArena } from "../lines/line-arena.js";
import { createSlab, NO_SLOT } from "../lines/slot-pool.js";
import { equalSpans, type Slab } from "../values/bytes.js";

/** Long enough that the call costs nothing, and short enough to go through again if it differs. */
const RUN_BYTES = 2 ** 16;

let zeros: Slab | undefined;

/** Lines that lie one after another in a slab, or that are all absent. */
interface Run {
  readonly first: number;
  end: number;
  readonly slab: Slab;
  readonly offset: number;
}

/**
 * Where the first `size` bytes of a tree lie, in an arena whose fill is zero, so that they can be
 * compared many lines at a time. It holds for any tree with the same lines in the same places.
 */
export class LineRuns {
  readonly size: number;
  readonly #arena: LineArena;
  readonly #runs: Run[] = [];

  constructor(arena: LineArena, root: number, size: number) {
    this.size = size;
    this.#arena = arena;
    const { forest, pool } = arena;
    const { lineSize } = arena.geometry;
    const absent = lineSize > RUN_BYTES ? arena.fillLine : (zeros ??= createSlab(RUN_BYTES));
    let run: Run | undefined;
    for (let line = 0; line * lineSize < size; line++) {
      const slot = forest.find(root, line);
      const slab = slot === NO_SLOT ? absent : pool.slabOf(slot);
      const length = run ? (line - run.first) * lineSize : 0;
      const follows = slot === NO_SLOT || pool.offsetOf(slot) === (run?.offset ?? 0) + length;
      if (run?.slab === slab && follows && length + lineSize <= RUN_BYTES) {
        run.end++;
      } else {
        run = {
          first: line,
          end: line + 1,
          slab,
          offset: slot === NO_SLOT ? 0 : pool.offsetOf(slot),
        };
        this.#runs.push(run);
      }
    }
  }

  /** The lines in which `live` differs from them, ascending. */
  findChanges(live: Slab): number[] {
    const { lineSize } = this.#arena.geometry;
    const changed: number[] = [];
    for (const { first, end, slab, offset } of this.#runs) {
      const start = first * lineSize;
      const length = Math.min(end * lineSize, this.size) - start;
      if (equalSpans(live, start, slab, offset, length)) continue;
      for (let at = 0; at < length; at += lineSize) {
        const same = equalSpans(
          live,
          start + at,
          slab,
          offset + at,
          Math.min(lineSize, length - at),
        );
        if (!same) changed.push(first + at / lineSize);
      }
    }
    return changed;
  }
}
