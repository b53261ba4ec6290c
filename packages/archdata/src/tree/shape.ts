import { StateMismatchError } from "../values/errors.js";
import type { Json, Shape } from "./state.js";

/** JSON text that is the same for equal values, whatever the order of their keys. */
function canonical(value: Json | undefined): string {
  return JSON.stringify(value ?? null, (_key, inner: unknown) =>
    typeof inner === "object" && inner !== null && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
}

function describeSize(decimal: string): string {
  if (!/^\d{1,20}$/.test(decimal)) return `of size ${JSON.stringify(decimal)}`;
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  let size = BigInt(decimal);
  let unit = 0;
  for (; size > 0n && size % 1024n === 0n && unit < units.length - 1; unit++) size /= 1024n;
  return `${size} ${units[unit]}`;
}

/** The first entries that differ, where layouts are lists; else the whole of both. */
function layoutDifference(here: Json | undefined, there: Json | undefined): [string, string] {
  const [a, b] = [here ?? [], there ?? []];
  if (!Array.isArray(a) || !Array.isArray(b)) return [canonical(here), canonical(there)];
  const [listA, listB] = [a.map(canonical), b.map(canonical)];
  let at = 0;
  while (at < listA.length && listA[at] === listB[at]) at++;
  return [listA[at] ?? "nothing more", listB[at] ?? "nothing more"];
}

/** Throws an error that gives both shapes, unless they are the same. `source` is where `there` is. */
export function checkShape(path: string, here: Shape, there: Shape, source: string): void {
  const differences: [string, string][] = [];
  const compare = (describe: (shape: Shape) => string): void => {
    if (describe(here) !== describe(there)) differences.push([describe(here), describe(there)]);
  };
  compare((shape) => `of kind ${JSON.stringify(shape.kind)}`);
  compare((shape) => describeSize(shape.size));
  compare((shape) => `in ${shape.lineSize}-byte lines`);
  compare((shape) => `filled with ${JSON.stringify(shape.fill)}`);
  if (canonical(here.layout) !== canonical(there.layout)) {
    const [a, b] = layoutDifference(here.layout, there.layout);
    differences.push([`laid out with ${a}`, `laid out with ${b}`]);
  }
  if (differences.length === 0) return;
  const [ours, theirs] = [0, 1].map((side) => differences.map((pair) => pair[side]).join(", "));
  throw new StateMismatchError("SHAPE", `${path} is ${ours} here but ${theirs} in ${source}`);
}
