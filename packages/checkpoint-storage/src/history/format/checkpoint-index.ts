import { type Address, isAddress, type Shape } from "@tickback/archdata";
import { damaged } from "./damage.js";
import { patchSince } from "./patch.js";
import type { PatchList } from "./patch-list.js";
import { ascending, countLines, cutRun, distance } from "./runs.js";
import { NO_VOLUME, overlayRuns, type Run, sweepRuns } from "./runs.js";

export const MAX_LINE_SIZE = 2 ** 31;
export const DECIMAL = /^(0|[1-9]\d{0,19})$/;

/** The index of a checkpoint, by the volume that it was first written to. */
export interface IndexAddress {
  readonly volume: number;
  readonly id: number;
}

/**
 * Where the lines of one piece of state are, and what to change in them once they are read. A run
 * ends the earlier patches of its lines. A change gives the shape only if that changed.
 */
export interface StateIndex {
  readonly shape: Shape | undefined;
  readonly lineSize: number;
  readonly runs: readonly Run[];
  readonly patches: PatchList;
}

/** A whole index, or with a `base`, the change from that one to this. */
export interface LineIndex {
  readonly base: IndexAddress | undefined;
  readonly states: ReadonlyMap<string, StateIndex>;
}

/** Whether a store can make sense of lines that have this shape. */
export function isShape(value: unknown): value is Shape {
  const { kind, size, lineSize, fill } = (value ?? {}) as Record<string, unknown>;
  return (
    typeof kind === "string" &&
    typeof size === "string" &&
    DECIMAL.test(size) &&
    isAddress(BigInt(size)) &&
    typeof lineSize === "number" &&
    Number.isInteger(lineSize) &&
    lineSize >= 1 &&
    lineSize <= MAX_LINE_SIZE &&
    typeof fill === "string" &&
    /^([0-9a-f]{2}){1,256}$/.test(fill)
  );
}

type Lines = Pick<StateIndex, "runs" | "patches">;

const weightOf = ({ runs, patches }: Lines): number => 1 + runs.length + patches.lines.length;

/** Lays each step over those before it. It goes by halves, so a long chain costs n log n. */
export function overlay(steps: readonly Lines[], lineSize: number): Lines {
  if (steps.length === 1) return steps[0];
  // The halves weigh about the same, so that a large step is not walked at every depth.
  let [half, left] = [1, steps.reduce((sum, step) => sum + weightOf(step), 0) / 2];
  while (half < steps.length - 1 && (left -= weightOf(steps[half - 1])) > 0) half++;
  const older = overlay(steps.slice(0, half), lineSize);
  const newer = overlay(steps.slice(half), lineSize);
  return {
    runs: overlayRuns(older.runs, newer.runs, lineSize),
    patches: older.patches.followedBy(newer.runs, lineSize, newer.patches),
  };
}

/** One index that does what a chain of them does, oldest first. It has the base of the first. */
export function mergeIndexes(chain: readonly LineIndex[]): LineIndex {
  if (chain.length === 1) return chain[0];
  const { base } = chain[0];
  const changes = new Map<string, StateIndex[]>();
  for (const index of chain) {
    for (const [path, state] of index.states) {
      if (!changes.get(path)?.push(state)) changes.set(path, [state]);
    }
  }
  const states = new Map<string, StateIndex>();
  for (const [path, steps] of changes) {
    const { lineSize } = steps[0];
    const shape = steps.findLast((step) => step.shape)?.shape;
    if ((!base && !shape) || steps.some((step) => step.lineSize !== lineSize)) {
      throw damaged(`the index of ${JSON.stringify(path)}`, "does not fit the one before it");
    }
    const { runs, patches } = overlay(steps, lineSize);
    const held = base ? runs : runs.filter((run) => run.volume !== NO_VOLUME);
    states.set(path, { shape, lineSize, runs: held, patches });
  }
  return { base, states };
}

/**
 * Walks the lines that differ between two whole indexes, as `sweepRuns` does. Where `b` only adds
 * edits to a line of `a`, `added` is those.
 */
export function sweepDifferences(
  a: StateIndex | undefined,
  b: StateIndex,
  visit: (inA: Run | undefined, inB: Run | undefined, added?: Uint8Array) => void,
): void {
  const { lineSize } = b;
  const since = (line: Address): Uint8Array | undefined =>
    patchSince(a?.patches.get(line), b.patches.get(line));
  const patched = a ? [...new Set([...a.patches.lines, ...b.patches.lines])] : [];
  const lines = patched.filter((line) => since(line)?.length !== 0).sort(ascending);
  let next = 0;
  sweepRuns(a?.runs ?? [], b.runs, lineSize, (inA, inB) => {
    if (!inA || !inB || inA.volume !== inB.volume || inA.offset !== inB.offset) {
      return visit(inA, inB);
    }
    for (; next < lines.length; next++) {
      const first = distance(inB.line, lines[next]);
      if (first >= countLines(inB, lineSize)) return;
      if (first < 0) continue;
      visit(cutRun(inA, first, 1, lineSize), cutRun(inB, first, 1, lineSize), since(lines[next]));
    }
  });
}
