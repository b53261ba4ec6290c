import { findLeastUseful, type Stretch } from "@tickback/thinning";
import type { BranchSet } from "./branch-set.js";
import type { InputLog, Moment } from "./input-log.js";

/** A checkpoint, in memory or in a store, and the moment whose state it holds. */
export interface Keyframe extends Moment {
  readonly id: number;
}

/** The keyframes of all branches. One serves every branch whose inputs lead through it. */
export class KeyframeList {
  /** Ascending by frame. */
  #all: Keyframe[] = [];

  get all(): readonly Keyframe[] {
    return this.#all;
  }

  add(id: number, { frame, run }: Moment): void {
    const before = this.#all.findLastIndex((keyframe) => keyframe.frame <= frame);
    this.#all.splice(before + 1, 0, { id, frame, run });
  }

  /** The last one at or before `frame` on the way that `log` takes. */
  nearest(log: InputLog, frame: number): Keyframe | undefined {
    return this.#all.findLast((keyframe) => keyframe.frame <= frame && log.passes(keyframe));
  }

  /** Takes out those that `test` accepts, and gives them. */
  remove(test: (keyframe: Keyframe) => boolean): Keyframe[] {
    const removed = this.#all.filter(test);
    if (removed.length > 0) this.#all = this.#all.filter((one) => !removed.includes(one));
    return removed;
  }

  /** Takes out those that no branch leads through any longer, and gives them. */
  removeStale(branches: BranchSet): Keyframe[] {
    return this.remove((keyframe) => !branches.findThrough(keyframe));
  }

  /** Takes out the one that is missed least by a user at frame `focus` of `present`. */
  removeLeastUseful(branches: BranchSet, present: InputLog, focus: number): Keyframe {
    const stretches = new Map<InputLog, Stretch<Keyframe> & { checkpoints: Keyframe[] }>();
    let stale: Keyframe | undefined;
    for (const keyframe of this.#all) {
      const log = present.passes(keyframe) ? present : branches.findThrough(keyframe)?.log;
      if (!log) stale = keyframe;
      else if (stretches.has(log)) stretches.get(log)!.checkpoints.push(keyframe);
      else {
        const usableUpTo = log.sharedWith(present);
        const from = log === present ? 0 : usableUpTo;
        stretches.set(log, { from, end: log.length, usableUpTo, checkpoints: [keyframe] });
      }
    }
    const least = stale ?? findLeastUseful(stretches.values(), ({ frame }) => frame, focus)!;
    this.#all.splice(this.#all.indexOf(least), 1);
    return least;
  }
}
