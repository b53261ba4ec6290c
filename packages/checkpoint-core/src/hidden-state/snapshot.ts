import {
  holdsBytes,
  isObject,
  isProxy,
  kindOf,
  memoryBuffer,
  type ObjectKind,
} from "../objects/object-kind.js";
import { readExactly } from "../objects/object-reading.js";
import { Accessor, type ObjectRecord, spelledOut, viewSlot } from "../objects/object-record.js";
import { entryStep, keyStep } from "../objects/property-path.js";

/** Called with two values found at the same step. It says whether they may stand for each other. */
export type Match = (before: unknown, now: unknown, step: () => string) => boolean;

/** How an object differs from its copy. */
export interface Mismatch {
  /** The step to a difference, or "" for the object as a whole. */
  readonly step: string;
  /** Whether a key, a length or a reference differs, rather than only primitives and bytes. */
  readonly isStructural: boolean;
}

/** `instanceof` alone would run a proxy's trap. */
export function isAccessor(value: unknown): value is Accessor {
  return isObject(value) && !isProxy(value) && value instanceof Accessor;
}

export function isUnchanged(a: unknown, b: unknown): boolean {
  return Object.is(a, b) || (isAccessor(a) && isAccessor(b) && a.get === b.get && a.set === b.set);
}

/** Whether an object graph would enter `target`, if it were a root. */
export function canBeRoot(target: object): boolean {
  if (typeof target === "function") return Object.hasOwn(target, "prototype");
  return kindOf(target) !== "leaf";
}

/** A class's prototype is a leaf to an object graph, so here it is read as a plain object. */
function readRecord(target: object): ObjectRecord {
  const like = kindOf(target) === "leaf" ? readExactly({}).layout : undefined;
  const { layout, values: all } = readExactly(target, like);
  const { kind, prototype, extensible, keys, attributes } = layout;
  const [values, entries] = [all.slice(0, keys.length), all.slice(keys.length)];
  return { target, kind, prototype, extensible, keys, values, attributes, entries };
}

/** The bytes of a view, a buffer or a Wasm memory, where they lie. */
export function bytesOf(target: object, kind: ObjectKind): Uint8Array | undefined {
  if (!holdsBytes({ kind })) return undefined;
  try {
    if (kind === "buffer") return new Uint8Array(target as ArrayBuffer);
    if (kind === "memory") return new Uint8Array(memoryBuffer(target));
    const [start, size] = [viewSlot(target, "byteOffset"), viewSlot(target, "byteLength")];
    return new Uint8Array(viewSlot(target, "buffer"), start, size);
  } catch {
    // It is detached, so it holds nothing.
    return new Uint8Array(0);
  }
}

/** What a buffer gained counts as unchanged while it is zero, since a load cannot shrink one. */
function sameBytes(before: Uint8Array, now: Uint8Array): boolean {
  if (now.length < before.length) return false;
  for (let i = 0; i < before.length; i++) if (before[i] !== now[i]) return false;
  for (let i = before.length; i < now.length; i++) if (now[i] !== 0) return false;
  return true;
}

/** Copies of objects that no checkpoint holds, each one level deep. */
export class Snapshot {
  readonly records = new Map<object, ObjectRecord>();
  readonly #bytes = new Map<object, Uint8Array>();
  /** One copy serves every view of a buffer. */
  readonly #buffers = new Map<ArrayBufferLike, Uint8Array>();

  add(target: object): ObjectRecord {
    const record = readRecord(target);
    this.records.set(target, record);
    const bytes = bytesOf(target, record.kind);
    if (bytes) {
      const copy = this.#buffers.get(bytes.buffer) ?? new Uint8Array(bytes.buffer).slice();
      this.#buffers.set(bytes.buffer, copy);
      this.#bytes.set(target, copy.subarray(bytes.byteOffset, bytes.byteOffset + bytes.length));
    }
    return record;
  }

  /**
   * The first structural difference between `live` and the copy of `target`, or else the first of
   * any kind. `match` sees every pair of values, even after a difference.
   */
  compare(target: object, live: object, match: Match = isUnchanged): Mismatch | undefined {
    let [before, now] = [this.records.get(target)!, readRecord(live)];
    if (before.kind !== now.kind) [before, now] = [spelledOut(before), spelledOut(now)];
    let found: Mismatch | undefined;
    const note = (step: () => string, isStructural: boolean): void => {
      if (!found || (isStructural && !found.isStructural)) found = { step: step(), isStructural };
    };
    const compareValues = (a: unknown, b: unknown, step: () => string): void => {
      if (!match(a, b, step)) note(step, Object(a) === a || Object(b) === b);
    };
    if (before.entries.length !== now.entries.length) {
      note(() => (before.kind === "list" ? ".length" : ".size"), true);
    }
    const added = new Map(now.keys.map((key, index) => [key, now.values[index]]));
    before.keys.forEach((key, index) => {
      const value = added.get(key);
      if (!added.delete(key)) note(() => keyStep(key), true);
      else compareValues(before.values[index], value, () => keyStep(key));
    });
    for (const key of added.keys()) note(() => keyStep(key), true);
    before.entries.slice(0, now.entries.length).forEach((value, index) => {
      compareValues(value, now.entries[index], () => entryStep(before, index));
    });
    const isReordered = before.keys.some((key, index) => key !== now.keys[index]);
    if (isReordered || before.prototype !== now.prototype) note(() => "", true);
    const bytes = this.#bytes.get(target);
    if (bytes && !sameBytes(bytes, bytesOf(live, before.kind)!)) note(() => "", false);
    return found;
  }
}
