import type { ObjectKind } from "../object-kind.js";
import type { ObjectRecord } from "../object-record.js";
import { Cell, type Word } from "./cell.js";

/** The kinds that a form can have, in the order of their stored numbers. */
export const STORED_KINDS = [
  "object",
  "array",
  "list",
  "error",
  "regexp",
  "map",
  "set",
  "date",
  "view",
  "buffer",
  "memory",
  "instance",
  "global",
  "class",
] as const;

export type StoredKind = (typeof STORED_KINDS)[number];

/** An attribute: the property has two words, its getter and its setter. */
export const ACCESSOR = 8;

function isRegExp(value: object): boolean {
  try {
    return value instanceof RegExp && Reflect.get(RegExp.prototype, "source", value) !== undefined;
  } catch {
    return false;
  }
}

/** Tells apart the objects that a load makes in different ways, though it restores them alike. */
export function storedKindOf({
  kind,
  target,
  prototype,
}: Pick<ObjectRecord, "kind" | "target" | "prototype">): StoredKind {
  if (kind !== "plain") return kind as StoredKind;
  if (Array.isArray(target)) return "array";
  if (prototype === Object.prototype) return "object";
  if (prototype === Error.prototype || prototype instanceof Error) return "error";
  return isRegExp(target) ? "regexp" : "object";
}

/** The kind of the record that a load restores from. */
export function recordKindOf(kind: StoredKind): ObjectKind {
  const isPlain = kind === "object" || kind === "array" || kind === "error" || kind === "regexp";
  return isPlain ? "plain" : kind;
}

/** Text that is the same for two lists of a form's or a region's words only if they are. */
export function keyOfWords(words: readonly Word[]): string {
  let key = "";
  for (const word of words) {
    if (word instanceof Cell) key += `#${word.id},`;
    else key += typeof word === "string" ? `"${word.length}${word}` : `${String(word)},`;
  }
  return key;
}
