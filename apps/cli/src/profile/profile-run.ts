import { randomUUID } from "node:crypto";
import { TickbackError } from "@tickback/archdata";
import { type Counts, type Job, JOB_VERSION, type JobRunner, keyOf, type Counted } from "./job.js";
import { findLineage, type Interval, type Point, type Lineage } from "./lineage.js";

/** The merged counts of a lineage, each list with the largest first. */
export interface Profile {
  readonly lineage: Lineage;
  readonly instructions: number;
  readonly functions: Counts;
  readonly mix: Counts;
}

function lengthOf({ from, to }: Interval): number {
  return to.tick - from.tick;
}

/** The order does not depend on which job ended first. */
function merge(parts: readonly Counts[]): Counts {
  const sums = new Map<string, number>();
  for (const part of parts) {
    for (const [name, count] of part) sums.set(name, (sums.get(name) ?? 0) + count);
  }
  return [...sums].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
}

/**
 * One profile of one store. Damage shows only when a job loads a checkpoint, so the lineage is
 * found again without it, and the longer intervals that bridge it are replayed in a further round.
 */
export class ProfileRun {
  readonly id = randomUUID();
  readonly #store: string;
  readonly #checkpoints: readonly Point[];
  readonly #damaged = new Set<number>();
  readonly #roots = new Set<number>();
  /** By `keyOf`, so an interval counts once however often it ran. */
  readonly #results = new Map<string, Counted>();
  #isStopped = false;

  /** `store` is an absolute location, and `checkpoints` ascend by id. */
  constructor(store: string, checkpoints: readonly Point[]) {
    this.#store = store;
    this.#checkpoints = checkpoints;
  }

  /** `onProgress` is told how many instructions have been replayed, and of how many. */
  async run(
    runner: JobRunner,
    onProgress: (done: number, total: number) => void,
  ): Promise<Profile> {
    for (;;) {
      const lineage = findLineage(this.#checkpoints, this.#damaged, this.#roots);
      const resultOf = (interval: Interval): Counted | undefined =>
        this.#results.get(keyOf(this.#jobFor(interval)));
      const open = lineage.intervals.filter((interval) => !resultOf(interval));
      const total = lineage.intervals.reduce((sum, interval) => sum + lengthOf(interval), 0);
      if (open.length === 0) {
        const results = lineage.intervals.map((interval) => resultOf(interval)!);
        const functions = merge(results.map(({ functions }) => functions));
        return {
          lineage,
          instructions: total,
          functions,
          mix: merge(results.map(({ mix }) => mix)),
        };
      }
      let done = open.reduce((sum, interval) => sum - lengthOf(interval), total);
      const advance = (instructions: number): void => onProgress((done += instructions), total);
      const queue = open.values();
      const work = async (): Promise<void> => {
        for (const interval of queue) await this.#replay(runner, interval, advance);
      };
      await Promise.all(Array.from({ length: Math.min(runner.capacity, open.length) }, work));
    }
  }

  /** No job starts from now on, and no progress is told. Call it before the runner is closed. */
  stop(): void {
    this.#isStopped = true;
  }

  #jobFor(interval: Interval): Job {
    const { from, to } = interval;
    return {
      version: JOB_VERSION,
      profile: this.id,
      store: this.#store,
      from: from.id,
      to: to.id,
      instructions: lengthOf(interval),
      createdAt: to.createdAt,
    };
  }

  async #replay(
    runner: JobRunner,
    interval: Interval,
    advance: (by: number) => void,
  ): Promise<void> {
    if (this.#isStopped) throw new TickbackError("ABANDONED", "the profile was stopped");
    const job = this.#jobFor(interval);
    let reported = 0;
    const report = (done: number): void => {
      if (!this.#isStopped) advance(done - reported);
      reported = done;
    };
    const outcome = await runner.run(job, report);
    if ("functions" in outcome) {
      this.#results.set(keyOf(job), outcome);
      report(job.instructions);
    } else if (outcome.damaged !== undefined) {
      this.#damaged.add(outcome.damaged);
    } else if (outcome.code === "DIVERGED" && interval.isGuess) {
      this.#roots.add(job.to);
    } else {
      throw new TickbackError(outcome.code, outcome.message);
    }
  }
}
