import type { ObjectKind } from "./object-kind.js";

export type Key = string | symbol;

export const WRITABLE = 1;
export const ENUMERABLE = 2;
export const CONFIGURABLE = 4;
/** The attributes of a property that an assignment made. */
export const ORDINARY = WRITABLE | ENUMERABLE | CONFIGURABLE;
/** The size of one reference or number. */
export const SLOT_BYTES = 8;
/** Stands in a list for an element that is absent. */
export const HOLE: unique symbol = Symbol("hole");

/** Stands in a record for the value of a property that has a getter or a setter. */
export class Accessor {
  readonly get: (() => unknown) | undefined;
  readonly set: ((value: unknown) => void) | undefined;

  constructor({ get, set }: Partial<Accessor>) {
    this.get = get;
    this.set = set;
  }
}

/** One object at one moment, one level deep. Images keep it packed in a page. */
export interface ObjectRecord {
  readonly target: object;
  readonly kind: ObjectKind;
  readonly prototype: object | null;
  readonly extensible: boolean;
  readonly keys: readonly Key[];
  readonly values: readonly unknown[];
  readonly attributes: readonly number[];
  /**
   * A list's elements, a Map's keys and values in turn, a Set's members, a Date's time, or a Wasm
   * instance's exports or global's value.
   */
  readonly entries: readonly unknown[];
}

export function sameValue(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  return a instanceof Accessor && b instanceof Accessor && a.get === b.get && a.set === b.set;
}

export function sameValues(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a === b || (a.length === b.length && a.every((value, i) => sameValue(value, b[i])));
}

/** The record of a list with its elements and its length as properties. Others stay as they are. */
export function spelledOut(record: ObjectRecord): ObjectRecord {
  if (record.kind !== "list") return record;
  const keys: Key[] = [];
  const values = record.entries.filter((value, index) => value !== HOLE && keys.push(`${index}`));
  const attributes = keys.map(() => ORDINARY);
  keys.push("length");
  values.push(record.entries.length);
  attributes.push(WRITABLE);
  return { ...record, kind: "plain", keys, values, attributes, entries: [] };
}

const typedArrayPrototype = Reflect.getPrototypeOf(Uint8Array.prototype)!;

/** Reads a view's slots through the platform's getters, which a subclass may have overridden. */
export function viewSlot<K extends "buffer" | "byteOffset" | "byteLength">(
  view: object,
  key: K,
): ArrayBufferView[K] {
  const prototype = typedArrayName(view) ? typedArrayPrototype : DataView.prototype;
  return Reflect.get(prototype, key, view);
}

export function typedArrayName(view: object): string | undefined {
  return Reflect.get(typedArrayPrototype, Symbol.toStringTag, view) as string | undefined;
}

export function typedArrayLength(view: object): number {
  return Reflect.get(typedArrayPrototype, "length", view) as number;
}

/** Whether the engine orders `key` by its number, rather than by when it was added. */
export function isIndex(key: Key): boolean {
  return typeof key === "string" && String(Number(key) >>> 0) === key && key !== "4294967295";
}
