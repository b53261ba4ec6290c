import { formatCount } from "../quantity.js";
import { alignColumns } from "../standard-output.js";
import { countOf, formatIds } from "../store/wording.js";
import type { Counts } from "./job.js";
import type { Profile } from "./profile-run.js";
import type { Lineage } from "./lineage.js";

/** How many functions a table shows, unless it is asked for all. */
export const TOP_FUNCTIONS = 20;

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

/** The largest counts, and the rest as one row. A rest of one is shown as itself. */
function keepTop(functions: Counts): Counts {
  const rest = functions.slice(TOP_FUNCTIONS);
  if (rest.length <= 1) return functions;
  const label = `(${formatCount(rest.length)} more functions; --all shows them)`;
  const total = rest.reduce((sum, [, count]) => sum + count, 0);
  return [...functions.slice(0, TOP_FUNCTIONS), [label, total]];
}

/** Names come last, so that a long or wide one moves no other column. */
export function toTables(
  { instructions, functions, mix, lineage }: Profile,
  isAll = false,
): string[] {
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
    ...alignColumns(
      [...rows("Function", isAll ? functions : keepTop(functions)), ...rows("Kind", mix)],
      [0, 1],
    ),
  ];
}
