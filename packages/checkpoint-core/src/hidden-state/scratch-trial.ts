import { TrackedObjects } from "../objects/tracked-objects.js";
import type { CheckSubject, Moment } from "../replay-check-subject.js";
import type { Leftover } from "./leftovers.js";
import { canBeRoot, Snapshot } from "./snapshot.js";

/** Remembers `objects` and their bytes, but nothing that they refer to. Gives the way back. */
function remember(objects: readonly object[]): () => void {
  const roots = objects.filter(canBeRoot);
  if (roots.length === 0) return () => {};
  const state = new TrackedObjects(null, "hidden", roots, { exclude: () => true });
  const image = state.capture();
  return () => state.restore(image);
}

/**
 * Tells scratch space from state. The step is repeated from its start, except that objects in which
 * only primitives changed keep what the first call left there. If the tracked state ends the same,
 * each of those that also ends the same did not depend on what it held. Structure is always put
 * back, because a program can spin for ever on a stale list.
 */
export class ScratchTrial {
  readonly #subject: CheckSubject;
  readonly #start: Moment;
  readonly #surveyed: Snapshot;
  readonly #toStart: () => void;

  /** Made before the first call of the step. */
  constructor(subject: CheckSubject, start: Moment, surveyed: Snapshot) {
    this.#subject = subject;
    this.#start = start;
    this.#surveyed = surveyed;
    this.#toStart = remember([...surveyed.records.keys()]);
  }

  /** Leaves the program as it found it. */
  findScratch(leftovers: readonly Leftover[], step: () => void): Set<Leftover> {
    const { records } = this.#surveyed;
    const candidates = leftovers.filter(({ isStructural }) => !isStructural);
    if (candidates.length === 0) return new Set();
    const stale = candidates.flatMap(({ objects }) => objects);
    const firstEnd = new Snapshot();
    for (const target of stale) firstEnd.add(target);
    const [toStale, toEnd] = [remember(stale), remember([...records.keys()])];
    return this.#subject.visit(this.#start, (first) => {
      try {
        this.#toStart();
        toStale();
        if (!this.#endsAt(first, step)) return new Set();
        const endsSame = (target: object): boolean => !firstEnd.compare(target, target);
        return new Set(candidates.filter(({ objects }) => objects.every(endsSame)));
      } finally {
        toEnd();
      }
    });
  }

  #endsAt(first: Moment, step: () => void): boolean {
    try {
      step();
    } catch {
      // The first call did not throw, so something stale matters.
      return false;
    }
    const second = this.#subject.capture();
    const differences = this.#subject.set.compare(first.images, second.images, this.#start.images);
    return differences.length === 0 && first.tick === second.tick;
  }
}
