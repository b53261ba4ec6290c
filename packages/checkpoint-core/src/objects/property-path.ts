import { describeValue } from "@tickback/archdata";
import { isObject } from "./object-kind.js";
import { isIndex, type Key, type ObjectRecord } from "./object-record.js";

/** The part of a property path that leads through `key`, as source code would spell it. */
export function keyStep(key: Key): string {
  if (typeof key === "symbol" || isIndex(key)) return `[${String(key)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

/** The part of a property path that leads to one of a record's `entries`. */
export function entryStep({ kind, entries }: ObjectRecord, index: number): string {
  if (kind === "list") return `[${index}]`;
  if (kind === "date") return ".getTime()";
  if (kind === "instance") return ".exports";
  if (kind === "global") return ".value";
  if (kind === "set") return `.values()[${index}]`;
  if (index % 2 === 0) return `.keys()[${index / 2}]`;
  const key = entries[index - 1];
  if (isObject(key) || typeof key === "function") return `.values()[${(index - 1) / 2}]`;
  return `.get(${describeValue(key)})`;
}

/** A shortest path to `target`. `records` are in breadth-first order, from the list of roots. */
export function pathTo(records: readonly ObjectRecord[], target: object): string {
  return pathsTo(records, [target]).get(target) ?? "";
}

/** A shortest path to each of `targets`, and to whatever is nearer to the roots. */
export function pathsTo(
  records: readonly ObjectRecord[],
  targets: readonly object[],
): Map<unknown, string> {
  const paths = new Map<unknown, string>([[records[0].target, ""]]);
  const isNew = (value: unknown): boolean => Object(value) === value && !paths.has(value);
  let numFound = 0;
  for (const record of records) {
    while (paths.has(targets[numFound])) numFound++;
    if (numFound === targets.length) break;
    const path = paths.get(record.target)!;
    record.values.forEach((value, index) => {
      if (isNew(value)) paths.set(value, path + keyStep(record.keys[index]));
    });
    record.entries.forEach((value, index) => {
      if (isNew(value)) paths.set(value, path + entryStep(record, index));
    });
  }
  return paths;
}
