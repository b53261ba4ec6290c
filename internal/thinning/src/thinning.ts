/** Added to the distance of a checkpoint that the present branch cannot use. */
const OFF_BRANCH_DISTANCE = 2 ** 20;
/** What lies ahead is reached by running on, so it counts as this many times further away. */
const AHEAD_FACTOR = 4;

/** The checkpoints along one stretch of a branch, any of which a replay can make again. */
export interface Stretch<T> {
  /** The position from which the first of them would be replayed. */
  readonly from: number;
  readonly end: number;
  /** The last position that lies on the way of the present branch. */
  readonly usableUpTo: number;
  /** Ascending by position. */
  readonly checkpoints: readonly T[];
}

/**
 * The checkpoint whose loss leaves the smallest gap for its distance from `focus`. Dropping that
 * one each time makes gaps grow with the distance. Positions are in any unit of progress. A
 * checkpoint that `isKept` bounds its neighbours' gaps, but is never chosen.
 */
export function findLeastUseful<T>(
  stretches: Iterable<Stretch<T>>,
  positionOf: (checkpoint: T) => number,
  focus: number,
  isKept?: (checkpoint: T) => boolean,
): T | undefined {
  let least: T | undefined;
  let leastUse = Infinity;
  for (const { from, end, usableUpTo, checkpoints } of stretches) {
    let previous = from;
    for (let i = 0; i < checkpoints.length; i++) {
      const position = positionOf(checkpoints[i]);
      const next = i + 1 < checkpoints.length ? positionOf(checkpoints[i + 1]) : end;
      const distance = position > focus ? AHEAD_FACTOR * (position - focus) : focus - position;
      const detour = position > usableUpTo ? OFF_BRANCH_DISTANCE : 0;
      const use = (next - previous) / (distance + detour + 1);
      if (use < leastUse && !isKept?.(checkpoints[i])) [least, leastUse] = [checkpoints[i], use];
      previous = position;
    }
  }
  return least;
}
