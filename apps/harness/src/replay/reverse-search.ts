import { ARRIVED, BUDGET, type ReplayStop, START } from "./motion.js";
import type { Hit, Targets, Verdict } from "./probe.js";
import { INTERVAL, type BranchingTimeline } from "./branching-timeline.js";

/** Intervals grow to this, where a hit is still found soon and the position is seen to move. */
const MAX_SPAN = 4 * INTERVAL;

/** Where a hit takes the user, and what is reported there. */
export interface Landing {
  readonly instructions: number;
  readonly stop: ReplayStop;
}

export interface Query {
  readonly targets: Targets;
  /** Gives `undefined` for a hit that does not count. */
  judge(hit: Hit): Landing | undefined;
  /** Whether the position stays where it is until something is found. */
  readonly staysPut?: boolean;
}

/**
 * Finds the last hit before the position, by replaying one interval after another, newest first.
 * Between slices the machine rests at a point that has no hit after it, so an interrupted search
 * has skipped nothing.
 */
export class ReverseSearch {
  readonly #timeline: BranchingTimeline;
  readonly #query: Query;
  /** The interval that is being searched. */
  #low: number;
  #high: number;
  /** Doubles with each interval, so that a search costs about as much as the distance it covers. */
  #reach: number;
  #phase: "seek" | "scan" | "land" = "scan";
  #found: Landing | undefined;
  /** Where the machine rests, where the interval starts, and where the last slice left off. */
  readonly #captures = new Map<"rest" | "low" | "work", number>();

  constructor(timeline: BranchingTimeline, query: Query) {
    this.#timeline = timeline;
    this.#query = query;
    this.#low = this.#high = timeline.now;
    this.#reach = query.targets.step === undefined ? 1024 : 1;
    this.#hold("rest");
    this.#beginInterval();
  }

  advance(): ReplayStop {
    this.#load("work");
    const stop = this.#work();
    if (stop === BUDGET) this.#hold("work");
    if (stop === BUDGET || (stop === START && this.#query.staysPut)) this.#load("rest");
    return stop;
  }

  dispose(): void {
    for (const capture of this.#captures.values()) this.#timeline.checkpoints.release(capture);
    this.#captures.clear();
  }

  #work(): ReplayStop {
    const timeline = this.#timeline;
    const onHit = (hit: Hit): Verdict => {
      this.#found = this.#query.judge(hit) ?? this.#found;
      return "go on";
    };
    for (;;) {
      if (this.#phase === "land") {
        const { instructions, stop } = this.#found ?? { instructions: timeline.start, stop: START };
        return timeline.seek(timeline.branch, instructions) === ARRIVED ? stop : BUDGET;
      }
      if (this.#phase === "seek") {
        if (timeline.seek(timeline.branch, this.#low) === BUDGET) return BUDGET;
        if (!this.#query.staysPut) this.#hold("low");
        this.#phase = "scan";
      }
      const lookout = { targets: this.#query.targets, onHit };
      if (timeline.runTo(this.#high, lookout) === BUDGET) return BUDGET;
      if (this.#found) this.#phase = "land";
      else this.#passInterval();
    }
  }

  #passInterval(): void {
    const low = this.#captures.get("low");
    this.#captures.delete("low");
    if (low !== undefined) this.#hold("rest", low);
    this.#high = this.#low;
    this.#reach *= 2;
    this.#beginInterval();
  }

  #beginInterval(): void {
    const { start, branch, checkpoints } = this.#timeline;
    const low = Math.max(start, this.#high - Math.min(this.#reach, MAX_SPAN));
    const base = checkpoints.nearest(branch, low).instructions;
    this.#low = this.#high - base <= 2 * this.#reach ? base : low;
    this.#phase = this.#high === start ? "land" : "seek";
  }

  #hold(name: "rest" | "low" | "work", capture = this.#timeline.checkpoints.capture()): void {
    const old = this.#captures.get(name);
    this.#captures.set(name, capture);
    if (old !== undefined) this.#timeline.checkpoints.release(old);
  }

  #load(name: "rest" | "work"): void {
    const capture = this.#captures.get(name);
    if (capture !== undefined) this.#timeline.load(this.#timeline.branch, capture);
  }
}
