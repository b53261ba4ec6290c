import type { Pattern, Point, Row, Settings } from "../measurement.js";
import { formatCost } from "../table.js";

const MIB = 2 ** 20;
/** How much a ratio may rise from one size to the next. */
const GROWTH_TARGET = 1.5;

export const PATTERNS: readonly Pattern[] = ["scattered", "sequential"];

const describeSize = ({ axis, size }: Point): string =>
  axis === "state" ? formatCost(size, "bytes") : `${size.toLocaleString("en-US")} checkpoints`;
const describeCurve = ({ action, pattern, lineBytes }: Point): string =>
  [action, pattern, `${formatCost(lineBytes, "bytes")} lines`].filter(Boolean).join(", ");

/** A row's name and place. */
export function at(point: Point): { work: string; point: Point } {
  return { work: `${describeCurve(point)}, ${describeSize(point)}`, point };
}

/** The processes of a growth run. Each builds one state, and measures everything on it. */
export function planGrowth(settings: Settings): { group: string; settings: Settings }[] {
  const sizes = settings.isShort ? [1, 10] : [16, 256, 2560];
  return [4096, 512].flatMap((lineBytes) => [
    ...sizes.map((size) => ({
      group: "state-growth",
      settings: { ...settings, lineBytes, stateBytes: size * MIB },
    })),
    { group: "history-growth", settings: { ...settings, lineBytes } },
  ]);
}

/** Divides the ratio of each timed piece of work by its ratio at the size before. */
export function compareSizes(rows: readonly Row[]): Row[] {
  const curves = new Map<string, { row: Row; point: Point }[]>();
  for (const row of rows) {
    const { point } = row;
    if (!point?.pattern) continue;
    const key = `${point.axis} ${describeCurve(point)}`;
    curves.set(key, [...(curves.get(key) ?? []), { row, point }]);
  }
  return [...curves.values()].flatMap((curve) =>
    curve.slice(1).map(({ row }, index): Row => {
      const before = curve[index];
      const ratio = row.ratio / before.row.ratio;
      return {
        work: row.work,
        floor: `at ${describeSize(before.point)}:`,
        target: GROWTH_TARGET,
        ratio,
        spread: [row.spread[0] / before.row.ratio, row.spread[1] / before.row.ratio],
        unit: row.unit,
        subjectCost: row.subjectCost,
        floorCost: before.row.subjectCost,
      };
    }),
  );
}
