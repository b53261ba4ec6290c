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

/** Up to `numLines` lines of a run, from its `first` on. */
export function cutRun(run: Run, first: number, numLines: number, lineSize: number): Run {
  const skipped = first * lineSize;
  const length = Math.min(numLines * lineSize, run.length - skipped);
  const offset = run.volume === NO_VOLUME ? 0 : run.offset + skipped;
  return { line: addAddress(run.line, first), length, volume: run.volume, offset };
}

/** The position of the last run that starts at or before a line, or -1. */
export function lastRunAtOrBefore(runs: readonly Run[], line: Address): number {
  let [low, high] = [-1, runs.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (runs[middle].line <= line) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The run that has a line, if any. */
export function findRun(runs: readonly Run[], line: Address, lineSize: number): Run | undefined {
  const low = lastRunAtOrBefore(runs, line);
  if (low < 0) return undefined;
  return distance(runs[low].line, line) * lineSize < runs[low].length ? runs[low] : undefined;
}

export function* eachLine(runs: Iterable<Run>, lineSize: number): Generator<Address, void> {
  for (const run of runs) {
    for (let i = 0; i < countLines(run, lineSize); i++) yield addAddress(run.line, i);
  }
}

export function ascending(a: Address, b: Address): number {
  return a < b ? -1 : Number(a > b);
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
    if (lines * this.#lineSize >= run.length) {
      this.run = this.#runs[this.#next++];
      return run;
    }
    this.run = cutRun(run, lines, Infinity, this.#lineSize);
    return cutRun(run, 0, lines, this.#lineSize);
  }
}

/** Inexact only where it is far longer than any run. */
export function distance(from: Address, to: Address): number {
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

export function overlayRuns(
  older: readonly Run[],
  newer: readonly Run[],
  lineSize: number,
): readonly Run[] {
  if (older.length === 0 || newer.length === 0) return newer.length === 0 ? older : newer;
  const runs: Run[] = [];
  sweepRuns(older, newer, lineSize, (under, over) => appendRun(runs, (over ?? under)!, lineSize));
  return runs;
}
