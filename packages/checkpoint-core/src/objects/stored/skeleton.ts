import { describeValue } from "@tickback/archdata";
import { extentOf } from "../byte-regions.js";
import type { Graph } from "../graph.js";
import { className, isProxy } from "../object-kind.js";
import { Accessor, HOLE, isIndex, type ObjectRecord, typedArrayName } from "../object-record.js";
import { keyStep } from "../property-path.js";
import { Anchors, canResize, findSlices, Slice } from "./anchors.js";
import { builtInName, functionName } from "./built-ins.js";
import { type StoredKind, storedKindOf } from "./form.js";

/** A skeleton as it is stored. Node 0 is the root. */
export interface Outline {
  /** What a node is, in words, and then the label of each of its edges. */
  readonly forms: readonly (readonly string[])[];
  /** The number of a node's form, and then where each edge leads: `null` for a primitive. */
  readonly nodes: readonly (readonly (number | null)[])[];
}

const NOUNS: Readonly<Record<StoredKind, string>> = {
  object: "an object",
  array: "an array",
  list: "an array",
  error: "an error",
  regexp: "a regular expression",
  map: "a map",
  set: "a set",
  date: "a date",
  view: "a view",
  buffer: "a buffer",
  memory: "a Wasm memory",
  instance: "a Wasm instance",
  global: "a Wasm global",
  class: "a class",
};

export function hasIdentity(value: unknown): boolean {
  if (typeof value === "symbol") return Symbol.keyFor(value) === undefined && !builtInName(value);
  return typeof value === "function" || (typeof value === "object" && value !== null);
}

function ofClass(prototype: object | null): string {
  const name = prototype && !isProxy(prototype) && className(prototype);
  return name && !/^(Object|Array|Map|Set|Date|RegExp|Error)$/.test(name)
    ? ` of class ${name}`
    : "";
}

/** What something that is not entered is, in words. */
export function describeLeaf(value: unknown): string {
  if (typeof value === "symbol") return String(value);
  if (isProxy(value as object)) return "a proxy";
  if (typeof value === "function") {
    return functionName(value) ? `the function ${functionName(value)}` : "a function";
  }
  const name = className(value as object);
  if (name !== undefined) return `the prototype of ${name}`;
  return `an untracked object${ofClass(Reflect.getPrototypeOf(value as object))}`;
}

/** Whether this is the property that engines give an error, each in its own way. */
export function isStack(kind: StoredKind, key: PropertyKey): boolean {
  return kind === "error" && key === "stack";
}

function edgesOf(record: ObjectRecord, kind: StoredKind): Map<string, unknown> {
  const { keys, values, entries } = record;
  const edges = new Map<string, unknown>();
  const add = (label: string, value: unknown): string => {
    let unique = label;
    for (let n = 2; edges.has(unique); n++) unique = `${label}#${n}`;
    edges.set(unique, value);
    return unique;
  };
  if (record.prototype && !builtInName(record.prototype)) add("<prototype>", record.prototype);
  keys.forEach((key, index) => {
    const value = values[index];
    const isContent = kind === "array" && (key === "length" || isIndex(key));
    if (isStack(kind, key) || (isContent && !hasIdentity(value))) return;
    const label = add(keyStep(key), value instanceof Accessor ? undefined : value);
    if (hasIdentity(key)) add(`${label}<key>`, key);
    if (!(value instanceof Accessor)) return;
    add(`${label}<get>`, value.get);
    add(`${label}<set>`, value.set);
  });
  let count = 0;
  for (let i = 0; i < entries.length; i++) {
    const value = entries[i];
    if (kind === "map") {
      const [key, held] = [value, entries[++i]];
      if (hasIdentity(key)) add(`.keys()[${count++}]`, key);
      if (!hasIdentity(held)) continue;
      add(hasIdentity(key) ? `.values()[${count - 1}]` : `.get(${describeValue(key)})`, held);
    } else if (typeof value !== "number" && value !== HOLE && hasIdentity(value)) {
      if (kind === "list") add(`[${i}]`, value);
      else if (kind === "set") add(`.values()[${count++}]`, value);
      else add(kind === "instance" ? ".exports" : ".value", value);
    }
  }
  return edges;
}

interface Nodes {
  readonly values: readonly unknown[];
  readonly numbers: ReadonlyMap<unknown, number>;
  readonly outline: Outline;
}

/**
 * What set-up made: each object, function and symbol, and how they referred to each other. Nodes are
 * numbered breadth first with labels in sorted order, so twins number them alike.
 */
export class Skeleton {
  readonly slices: ReadonlyMap<object, readonly Slice[]>;
  /** The functions and prototypes of set-up. */
  readonly owners = new Set<object>();
  readonly #records: readonly ObjectRecord[];
  /** For what holds bytes: how to describe it, and the anchor under it. */
  readonly #bytes = new Map<unknown, { readonly text: string; readonly anchor?: object }>();
  #byTarget: Map<unknown, ObjectRecord> | undefined;
  #nodes: Nodes | undefined;
  #text: Uint8Array | undefined;

  /** It takes only what may change. The rest waits for the first save or load. */
  constructor(graph: Graph) {
    this.#records = graph.records();
    const extents = graph.bytes.extents();
    this.slices = findSlices(extents);
    const note = (value: unknown): void => {
      if (typeof value === "function") this.owners.add(value);
    };
    for (const { prototype, values, entries } of this.#records) {
      if (prototype) this.owners.add(prototype);
      values.forEach(note);
      entries.forEach(note);
    }
    const anchors = new Anchors(graph.bytes, this.slices);
    const describeBuffer = (buffer: ArrayBufferLike): void => {
      const memory = anchors.memoryOf(buffer);
      const text = canResize(buffer)
        ? "a resizable buffer"
        : `a buffer of ${buffer.byteLength} bytes`;
      this.#bytes.set(buffer, memory ? { text: "a memory's buffer", anchor: memory } : { text });
    };
    for (const { target } of this.#records.filter(
      ({ kind }) => kind === "view" || kind === "buffer",
    )) {
      const extent = extents.get(target) ?? extentOf(target);
      if (!extent) continue;
      const { buffer, start, end } = extent;
      const { anchor, offset } = anchors.placeOf(buffer, start, end) ?? {
        anchor: buffer,
        offset: start,
      };
      if (anchor instanceof Slice) {
        this.#bytes.set(anchor, { text: `${anchor.end - anchor.start} pooled bytes` });
      } else {
        describeBuffer(buffer);
      }
      if (target === buffer) continue;
      const type = typedArrayName(target) ?? "DataView";
      this.#bytes.set(target, {
        text: `a view (${type}) of ${end - start} bytes at ${offset}`,
        anchor,
      });
    }
  }

  get outline(): Outline {
    return this.#built.outline;
  }

  /** The outline as JSON in UTF-8. */
  get text(): Uint8Array {
    return (this.#text ??= new TextEncoder().encode(JSON.stringify(this.outline)));
  }

  numberOf(value: unknown): number | undefined {
    return this.#built.numbers.get(value);
  }

  valueAt(node: number): unknown {
    return this.#built.values[node];
  }

  /** What an object held at set-up, if it was entered. */
  recordOf(value: unknown): ObjectRecord | undefined {
    this.#byTarget ??= new Map(this.#records.map((one) => [one.target, one]));
    return this.#byTarget.get(value);
  }

  get #built(): Nodes {
    return (this.#nodes ??= this.#build());
  }

  #build(): Nodes {
    const values: unknown[] = [this.#records[0].target];
    const numbers = new Map([[values[0], 0]]);
    const numberOf = (value: unknown): number | null => {
      if (!hasIdentity(value)) return null;
      if (!numbers.has(value)) numbers.set(value, values.push(value) - 1);
      return numbers.get(value)!;
    };
    const forms: string[][] = [];
    const formNumbers = new Map<string, number>();
    const nodes: (number | null)[][] = [];
    for (const value of values) {
      const [record, bytes] = [this.recordOf(value), this.#bytes.get(value)];
      const kind = record && storedKindOf(record);
      const edges = kind ? edgesOf(record, kind) : new Map<string, unknown>();
      if (bytes?.anchor) edges.set("<buffer>", bytes.anchor);
      const text = kind
        ? NOUNS[kind] + (kind === "class" ? "" : ofClass(record.prototype))
        : undefined;
      const labels = [...edges.keys()].sort();
      const form = [bytes?.text ?? text ?? describeLeaf(value), ...labels];
      const key = JSON.stringify(form);
      if (!formNumbers.has(key)) formNumbers.set(key, forms.push(form) - 1);
      nodes.push([formNumbers.get(key)!, ...labels.map((label) => numberOf(edges.get(label)))]);
    }
    return { values, numbers, outline: { forms, nodes } };
  }
}
