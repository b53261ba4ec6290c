import { type Address, isAddress, type Shape } from "@tickback/archdata";
import { concatenate } from "../../wrappers/block-codec.js";
import { damaged } from "./damage.js";
import { type Patches, patchSince } from "./patch.js";
import { ascending, countLines, cutRun, distance, eachLine, findRun } from "./runs.js";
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
  readonly patches: Patches;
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

function mergePatches(steps: readonly StateIndex[]): Patches {
  const parts = new Map<Address, Uint8Array[]>();
  for (const { runs, patches, lineSize } of steps) {
    if (parts.size > 0) {
      const numLines = runs.reduce((sum, run) => sum + countLines(run, lineSize), 0);
      if (numLines <= parts.size) for (const line of eachLine(runs, lineSize)) parts.delete(line);
      else for (const line of parts.keys()) if (findRun(runs, line, lineSize)) parts.delete(line);
    }
    patches.forEach((patch, line) => parts.get(line)?.push(patch) ?? parts.set(line, [patch]));
  }
  const merged = new Map<Address, Uint8Array>();
  parts.forEach((list, line) => merged.set(line, list.length > 1 ? concatenate(list) : list[0]));
  return merged;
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
    const lists = steps.map((step) => step.runs);
    const runs = overlayRuns(lists, lineSize).filter((run) => base ?? run.volume !== NO_VOLUME);
    states.set(path, { shape, lineSize, runs, patches: mergePatches(steps) });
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
  const patched = a ? [...new Set([...a.patches.keys(), ...b.patches.keys()])] : [];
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
