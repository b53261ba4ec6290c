import type { StoredCheckpoint } from "@tickback/checkpoint-storage";

/** What a profile needs to know of a checkpoint. */
export type Point = Pick<StoredCheckpoint, "id" | "parentId" | "tick" | "isDamaged" | "createdAt">;

export interface Interval {
  readonly from: Point;
  readonly to: Point;
  /** A lost record lies between them, so only a replay can show that `from` leads to `to`. */
  readonly isGuess: boolean;
}

/** The way to the newest whole checkpoint. No stretch is on it twice. */
export interface Lineage {
  /** Oldest first, with none that is known to be damaged. */
  readonly points: readonly Point[];
  readonly intervals: readonly Interval[];
  readonly damaged: readonly number[];
  /** The ids on other branches, or under other roots. */
  readonly leftOut: readonly number[];
}

/**
 * `checkpoints` ascend by id. `damaged` adds to those whose record is lost. `roots` are those to
 * which the guess across a lost record did not lead.
 */
export function findLineage(
  checkpoints: readonly Point[],
  damaged: ReadonlySet<number>,
  roots: ReadonlySet<number>,
): Lineage {
  const isWhole = ({ id, isDamaged }: Point): boolean => !isDamaged && !damaged.has(id);
  const points: Point[] = [];
  const intervals: Interval[] = [];
  const leftOut: number[] = [];
  // The next ancestor: "any" at first, and after a lost record, which does not name its parent.
  let wanted: number | "any" | undefined = "any";
  let isGuess = false;
  for (const point of [...checkpoints].reverse()) {
    const to = points.at(-1);
    const isOnTheWay: boolean =
      wanted === "any" ? (to ? point.tick <= to.tick : isWhole(point)) : wanted === point.id;
    if (!isOnTheWay) {
      if (isWhole(point)) leftOut.push(point.id);
      continue;
    }
    if (isWhole(point)) {
      if (to) intervals.push({ from: point, to, isGuess });
      points.push(point);
      isGuess = false;
    }
    isGuess ||= point.isDamaged;
    wanted = roots.has(point.id) ? undefined : point.isDamaged ? "any" : point.parentId;
  }
  return {
    points: points.reverse(),
    intervals: intervals.reverse(),
    damaged: checkpoints.filter((point) => !isWhole(point)).map(({ id }) => id),
    leftOut: leftOut.reverse(),
  };
}
