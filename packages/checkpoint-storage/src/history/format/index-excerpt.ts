import { type Address, addAddress } from "@tickback/archdata";
import { type LineIndex, mergeIndexes, type StateIndex } from "./checkpoint-index.js";
import { PatchListBuilder } from "./patch-list.js";
import { ascending, countLines, cutRun, distance, lastRunAtOrBefore, type Run } from "./runs.js";

/** Ascending ranges of lines that do not meet, each its first line and the one after its last. */
type LineRanges = [Address, Address][];

/** By path, the lines that some changes touch. */
export function touchedLines(changes: readonly LineIndex[]): Map<string, LineRanges> {
  const touched = new Map<string, LineRanges>();
  for (const { states } of changes) {
    for (const [path, { runs, patches, lineSize }] of states) {
      const ranges = touched.get(path) ?? [];
      touched.set(path, ranges);
      for (const run of runs)
        ranges.push([run.line, addAddress(run.line, countLines(run, lineSize))]);
      for (const line of patches.lines) ranges.push([line, addAddress(line, 1)]);
    }
  }
  for (const [path, ranges] of touched) {
    const joined: LineRanges = [];
    for (const range of ranges.sort(([a], [b]) => ascending(a, b))) {
      const last = joined.at(-1);
      if (!last || last[1] < range[0]) joined.push(range);
      else if (last[1] < range[1]) last[1] = range[1];
    }
    touched.set(path, joined);
  }
  return touched;
}

function clip(state: StateIndex, ranges: LineRanges): StateIndex {
  const { lineSize, shape } = state;
  const [runs, patches] = [[] as Run[], new PatchListBuilder()];
  for (const [start, end] of ranges) {
    let i = Math.max(0, lastRunAtOrBefore(state.runs, start));
    for (; i < state.runs.length && state.runs[i].line < end; i++) {
      const run = state.runs[i];
      const first = Math.max(0, distance(run.line, start));
      if (first >= countLines(run, lineSize)) continue;
      runs.push(cutRun(run, first, distance(run.line, end) - first, lineSize));
    }
    const { lines } = state.patches;
    for (i = state.patches.firstAtOrAfter(start); i < lines.length && lines[i] < end; i++) {
      patches.copy(state.patches, i);
    }
  }
  return { shape, lineSize, runs, patches: patches.finish() };
}

/** The whole index of a chain, oldest first, with every state but only the lines in `touched`. */
export function excerptIndex(
  chain: readonly LineIndex[],
  touched: ReadonlyMap<string, LineRanges>,
): LineIndex {
  const clipped = chain.map(({ base, states }) => ({
    base,
    states: new Map(
      Array.from(states, ([path, state]) => [path, clip(state, touched.get(path) ?? [])]),
    ),
  }));
  return mergeIndexes(clipped);
}
