import { formatCount } from "../quantity.js";
import { alignColumns } from "../standard-output.js";
import { countOf, formatIds } from "../store/wording.js";
import type { Counts } from "./job.js";
import type { Profile } from "./profile-run.js";
import type { Lineage } from "./lineage.js";

function describeSpan({ points }: Lineage): string {
  return `instructions ${formatCount(points[0].tick)} to ${formatCount(points.at(-1)!.tick)}`;
}

/** One message for each way in which a profile is not of a whole, plain run. */
export function listCaveats(location: string, { lineage }: Profile, numPruned: number): string[] {
  const { points, intervals, damaged, leftOut } = lineage;
  const newest = `#${points.at(-1)!.id}`;
  const covers = intervals.length > 0 ? `; the profile covers ${describeSpan(lineage)}` : "";
  const caveats: string[] = [];
  if (numPruned > 0) {
    caveats.push(`${location} was pruned of ${countOf(numPruned, "checkpoint")}${covers}`);
  }
  if (damaged.length > 0) {
    const what = countOf(damaged.length, "damaged checkpoint");
    caveats.push(`passed over ${what}: ${formatIds(damaged)}${covers}`);
  }
  if (leftOut.length > 0) {
    const what = countOf(leftOut.length, "checkpoint");
    caveats.push(`left out ${what} off the timeline to ${newest}: ${formatIds(leftOut)}${covers}`);
  }
  if (intervals.length === 0) {
    const advice = "an interval needs two, so run with --every and a --keep above 1";
    caveats.push(`nothing to replay: ${newest} is the only checkpoint on its timeline; ${advice}`);
  }
  return caveats;
}

/** What `--json` prints. `fromEntries` makes own properties, of `__proto__` too. */
export function toJson(
  { instructions, functions, mix, lineage }: Profile,
  numPruned: number,
): object {
  const { points, intervals, damaged, leftOut } = lineage;
  return {
    instructions,
    functions: Object.fromEntries(functions),
    mix: Object.fromEntries(mix),
    coverage: {
      from: points[0].tick,
      to: points.at(-1)!.tick,
      intervals: intervals.length,
      pruned: numPruned > 0,
      damaged,
      leftOut,
    },
  };
}

/** Names come last, so that a long or wide one moves no other column. */
export function toTables({ instructions, functions, mix, lineage }: Profile): string[] {
  const summary = `${countOf(instructions, "instruction")} in ${countOf(lineage.intervals.length, "interval")}`;
  if (instructions === 0) return [summary];
  const rows = (title: string, counts: Counts): string[][] => [
    [],
    ["Instructions", "Share", title],
    ...counts.map(([name, count]) => [
      formatCount(count),
      `${((100 * count) / instructions).toFixed(1)}%`,
      name,
    ]),
  ];
  return [
    `${summary}, each replayed to its checkpoint's state`,
    ...alignColumns([...rows("Function", functions), ...rows("Kind", mix)], [0, 1]),
  ];
}
