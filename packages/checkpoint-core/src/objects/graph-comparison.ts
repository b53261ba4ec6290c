import { type ByteRange, compareLines, type PropertyRange } from "@tickback/archdata";
import { type Extent, LINE_BYTES, type Region } from "./byte-regions.js";
import type { GraphBytes } from "./graph-bytes.js";
import type { Graph } from "./graph.js";
import { isObject } from "./object-kind.js";
import { Accessor, type ObjectRecord, SLOT_BYTES, spelledOut } from "./object-record.js";
import { entryStep, keyStep } from "./property-path.js";

/** A difference, and the object of the first graph that has it. */
export interface GraphDifference extends PropertyRange {
  readonly record: ObjectRecord;
}

function hasIdentity(value: unknown): boolean {
  return isObject(value) || typeof value === "function" || typeof value === "symbol";
}

/** Everything with an identity that a graph holds or refers to. */
function identitiesOf(graph: Graph): Set<unknown> {
  const known = new Set<unknown>();
  for (const { target, prototype, keys, values, entries } of graph.records()) {
    known.add(target).add(prototype);
    for (const list of [keys, values, entries]) {
      for (const value of list) if (hasIdentity(value)) known.add(value);
    }
  }
  return known;
}

/** All that can be seen of two things that are not entered. */
function lookAlike(x: unknown, y: unknown): boolean {
  if (typeof x !== typeof y) return false;
  if (typeof x === "symbol") return x.description === (y as symbol).description;
  if (typeof x !== "function") return Object.getPrototypeOf(x) === Object.getPrototypeOf(y);
  const [first, second] = [x, y].map((value) => [
    Function.prototype.toString.call(value),
    Object.getOwnPropertyDescriptor(value, "name")?.value as unknown,
  ]);
  return first[0] === second[0] && first[1] === second[1];
}

/** The bytes of one holder in one graph, and the first region that has some of them. */
interface Placement extends Extent {
  readonly bytes: GraphBytes;
  readonly region: Region | undefined;
}

function fillsRegion({ region, start, end }: Placement): boolean {
  return region?.start === start && region.size === end - start;
}

function comparePlacements(a: Placement, b: Placement): ByteRange[] {
  const tracker = a.region?.tracker;
  if (tracker && a.region === b.region && fillsRegion(a) && fillsRegion(b)) {
    return tracker.compare(a.bytes.imageOf(a.region)!, b.bytes.imageOf(b.region)!);
  }
  const [first, second] = [a, b].map(({ bytes, buffer, start, end }) => ({
    shape: { kind: "view", size: String(end - start), lineSize: LINE_BYTES, fill: "00" },
    read: (offset: number | bigint, into: Uint8Array) =>
      bytes.read(buffer, start + Number(offset), into),
  }));
  const length = Math.ceil((a.end - a.start) / LINE_BYTES);
  const lines = Array.from({ length }, (_, line) => line);
  return compareLines(first, second, lines);
}

/** Walks two graphs side by side from their roots, so that differences come nearest first. */
class Comparison {
  readonly differences: GraphDifference[] = [];
  readonly #graphs: readonly [Graph, Graph];
  readonly #extents: readonly Map<object, Extent>[];
  readonly #records: readonly Map<unknown, ObjectRecord>[];
  /** What must be itself on both sides. Without it, everything must. */
  readonly #known: Set<unknown> | undefined;
  readonly #partners = new Map<unknown, unknown>();
  readonly #taken = new Set<unknown>();
  readonly #pending: [ObjectRecord, ObjectRecord, string][] = [];
  /** The widest views compared in each region, so that other views of their bytes are skipped. */
  readonly #compared = new Map<Region | undefined, readonly [Placement, Placement]>();

  constructor(a: Graph, b: Graph, origin: Graph | undefined) {
    this.#graphs = [a, b];
    this.#extents = [a, b].map(({ bytes }) => bytes.extents());
    this.#records = [a, b].map(
      (graph) => new Map(graph.records().map((record) => [record.target, spelledOut(record)])),
    );
    this.#known = origin && identitiesOf(origin);
    this.#match(a.root, b.root, () => "");
    for (const [x, y, path] of this.#pending) {
      this.#compareProperties(x, y, path);
      this.#compareEntries(x, y, path);
      this.#compareBytes(x, y, path);
    }
  }

  /** Whether two values can stand for each other. Two objects that do are compared in turn. */
  #match(x: unknown, y: unknown, path: () => string): boolean {
    if (!hasIdentity(x) || !hasIdentity(y)) return Object.is(x, y);
    if (x instanceof Accessor || y instanceof Accessor) {
      if (!(x instanceof Accessor && y instanceof Accessor)) return false;
      return this.#match(x.get, y.get, path) && this.#match(x.set, y.set, path);
    }
    if (this.#partners.has(x)) return this.#partners.get(x) === y;
    if (this.#taken.has(y)) return false;
    const [first, second] = [this.#records[0].get(x), this.#records[1].get(y)];
    if (first?.kind !== second?.kind) return false;
    if (x !== y) {
      if (!this.#known || this.#known.has(x) || this.#known.has(y)) return false;
      if (!first && !lookAlike(x, y)) return false;
    }
    this.#partners.set(x, y);
    this.#taken.add(y);
    if (first && second) this.#pending.push([first, second, path()]);
    return true;
  }

  #report(record: ObjectRecord, property: string): void {
    this.differences.push({ record, property, offset: 0, size: SLOT_BYTES });
  }

  #compareProperties(x: ObjectRecord, y: ObjectRecord, path: string): void {
    const reported = this.differences.length;
    const isInOrder =
      x.keys.length === y.keys.length &&
      x.keys.every((key, index) => this.#match(key, y.keys[index], () => path));
    const others = isInOrder ? undefined : new Map(y.keys.map((key, index) => [key, index]));
    x.keys.forEach((key, index) => {
      const other = others ? others.get(key) : index;
      others?.delete(key);
      const property = (): string => path + keyStep(key);
      const isSame =
        other !== undefined &&
        this.#match(x.values[index], y.values[other], property) &&
        x.attributes[index] === y.attributes[other];
      if (!isSame) this.#report(x, property());
    });
    for (const key of others?.keys() ?? []) this.#report(x, path + keyStep(key));
    const isReordered = !isInOrder && this.differences.length === reported;
    if (isReordered || x.prototype !== y.prototype || x.extensible !== y.extensible) {
      this.#report(x, path);
    }
  }

  #compareEntries(x: ObjectRecord, y: ObjectRecord, path: string): void {
    const common = Math.min(x.entries.length, y.entries.length);
    for (let index = 0; index < common; index++) {
      const property = (): string => path + entryStep(x, index);
      if (!this.#match(x.entries[index], y.entries[index], property)) this.#report(x, property());
    }
    if (x.entries.length !== y.entries.length) this.#report(x, `${path}.size`);
  }

  #compareBytes(x: ObjectRecord, y: ObjectRecord, property: string): void {
    const [a, b] = [x, y].map(({ target }, side): Placement | undefined => {
      const extent = this.#extents[side].get(target);
      const { bytes } = this.#graphs[side];
      return extent && { ...extent, bytes, region: bytes.regionOf(extent) };
    });
    if (!a || !b) return;
    const size = a.end - a.start;
    if (size === b.end - b.start) {
      const [wideA, wideB] = this.#compared.get(a.region) ?? [];
      const isAligned =
        wideB && wideB.region === b.region && a.start - wideA!.start === b.start - wideB.start;
      if (isAligned && a.start >= wideA!.start && a.end <= wideA!.end) return;
      if (!wideA || size > wideA.end - wideA.start) this.#compared.set(a.region, [a, b]);
    }
    for (const { offset, size } of comparePlacements(a, b)) {
      this.differences.push({ record: x, property, offset, size });
    }
  }
}

/**
 * What differs between two graphs. Given an `origin` that both grew from, an object that it lacks
 * may stand for another such object, if the two are alike and are referred to from the same places.
 */
export function compareGraphs(a: Graph, b: Graph, origin?: Graph): GraphDifference[] {
  return new Comparison(a, b, origin).differences;
}
