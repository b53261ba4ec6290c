import { type Address, addAddress } from "@tickback/archdata";

/** In place of a volume: the lines are not held. */
export const NO_VOLUME = 0;

/** Consecutive lines that lie one after another in a volume's data. Only the last may be short. */
export interface Run {
  readonly line: Address;
  readonly length: number;
  readonly volume: number;
  readonly offset: number;
}

export function countLines(run: Run, lineSize: number): number {
  return Math.ceil(run.length / lineSize);
}

/** Adds a run that comes after all of `runs`, as part of the last one where it continues that. */
export function appendRun(runs: Run[], run: Run, lineSize: number): void {
  const last = runs.at(-1);
  const continues =
    last?.volume === run.volume &&
    last.length % lineSize === 0 &&
    addAddress(last.line, last.length / lineSize) === run.line &&
    (run.volume === NO_VOLUME || last.offset + last.length === run.offset);
  if (!continues) return void runs.push(run);
  // This runs for each line saved, and a spread costs more than copying a short line.
  const { line, length, volume, offset } = last;
  runs[runs.length - 1] = { line, length: length + run.length, volume, offset };
}

class Cursor {
  run: Run | undefined;
  readonly #runs: readonly Run[];
  readonly #lineSize: number;
  #next = 1;

  constructor(runs: readonly Run[], lineSize: number) {
    this.run = runs[0];
    this.#runs = runs;
    this.#lineSize = lineSize;
  }

  /** Takes up to `lines` from the front of the present run. */
  take(lines: number): Run {
    const run = this.run!;
    const length = lines * this.#lineSize;
    if (length >= run.length) {
      this.run = this.#runs[this.#next++];
      return run;
    }
    this.run = {
      line: addAddress(run.line, lines),
      length: run.length - length,
      volume: run.volume,
      offset: run.volume === NO_VOLUME ? 0 : run.offset + length,
    };
    return { line: run.line, length, volume: run.volume, offset: run.offset };
  }
}

/** Inexact only where it is far longer than any run. */
function distance(from: Address, to: Address): number {
  return typeof from === "number" && typeof to === "number"
    ? to - from
    : Number(BigInt(to) - BigInt(from));
}

/** Walks two ascending lists together, cut so that runs which meet cover the same lines. */
export function sweepRuns(
  a: readonly Run[],
  b: readonly Run[],
  lineSize: number,
  visit: (inA: Run | undefined, inB: Run | undefined) => void,
): void {
  const [left, right] = [new Cursor(a, lineSize), new Cursor(b, lineSize)];
  while (left.run && right.run) {
    const ahead = distance(left.run.line, right.run.line);
    if (ahead > 0) visit(left.take(ahead), undefined);
    else if (ahead < 0) visit(undefined, right.take(-ahead));
    else {
      const lines = countLines(left.run.length < right.run.length ? left.run : right.run, lineSize);
      visit(left.take(lines), right.take(lines));
    }
  }
  while (left.run) visit(left.take(Infinity), undefined);
  while (right.run) visit(undefined, right.take(Infinity));
}

/** As `sweepRuns`, leaving out the lines that both lists keep in the same place. */
export function sweepDifferences(
  a: readonly Run[],
  b: readonly Run[],
  lineSize: number,
  visit: (inA: Run | undefined, inB: Run | undefined) => void,
): void {
  sweepRuns(a, b, lineSize, (inA, inB) => {
    if (inA?.volume !== inB?.volume || inA?.offset !== inB?.offset) visit(inA, inB);
  });
}

/** Lays each list over those before it. It goes by halves, so a long chain costs n log n. */
export function overlayRuns(lists: readonly (readonly Run[])[], lineSize: number): readonly Run[] {
  if (lists.length === 1) return lists[0];
  const half = lists.length >> 1;
  const older = overlayRuns(lists.slice(0, half), lineSize);
  const newer = overlayRuns(lists.slice(half), lineSize);
  const runs: Run[] = [];
  sweepRuns(older, newer, lineSize, (under, over) => appendRun(runs, (over ?? under)!, lineSize));
  return runs;
}
