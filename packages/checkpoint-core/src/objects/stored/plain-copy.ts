import { CheckpointError } from "../../checkpoint-error.js";
import { HOLE } from "../object-record.js";
import { keyStep } from "../property-path.js";
import { viewTypeOf } from "./byte-holders.js";
import type { Cell, Word } from "./cell.js";
import { ACCESSOR } from "./form.js";
import { MEMBER, REGEXP, VIEW } from "./origins.js";
import { isCount, type Run, type StoredGraph, type StoredObject } from "./stored-graph.js";

/**
 * Reads stored objects as plain data, apart from any program. Instances lose their classes, each
 * view gets bytes of its own, and accessors, symbol keys and whatever was not entered are left out.
 */
export class PlainCopy {
  readonly #graph: StoredGraph;
  readonly #runs = new Map<Cell, Run[]>();
  readonly #copies = new Map<Cell, object | undefined>();
  readonly #unfilled: [object, StoredObject][] = [];
  #bytesLeft: number;

  constructor(graph: StoredGraph, maxBytes: number) {
    this.#graph = graph;
    this.#bytesLeft = maxBytes;
    for (const run of graph.runs) {
      if (!this.#runs.get(run.anchor)?.push(run)) this.#runs.set(run.anchor, [run]);
    }
  }

  /** A copy of an object of set-up, or with a `label`, of the value that it held there. */
  of(node: number, label?: string): unknown {
    const cell = this.#graph.cells.get(node);
    const copy = cell && this.#copy(cell);
    for (let next; (next = this.#unfilled.pop());) this.#fill(...next);
    if (label === undefined || !copy) return copy;
    return Object.entries(copy).find(([key]) => keyStep(key) === label)?.[1] as unknown;
  }

  #copy(word: Word): unknown {
    if (!this.#graph.hasIdentity(word)) return this.#graph.primitive(word);
    if (this.#copies.has(word)) return this.#copies.get(word);
    const stored = this.#graph.objectAt(word);
    const copy = stored?.form && this.#shellOf(word, stored);
    this.#copies.set(word, copy);
    if (copy) this.#unfilled.push([copy, stored]);
    return copy;
  }

  #shellOf(cell: Cell, { form, origin = [], entries }: StoredObject): object {
    const { kind } = form!;
    const isStaticView = kind === "view" && origin[0] === MEMBER;
    const [way, first, second, offset, size] = isStaticView ? [VIEW, ...origin.slice(3)] : origin;
    if (kind === "array" || kind === "list") return [];
    if (kind === "map") return new Map();
    if (kind === "set") return new Set();
    if (kind === "date") return new Date(entries[0] as number);
    if (way === REGEXP)
      return new RegExp(
        String(this.#graph.primitive(first)),
        String(this.#graph.primitive(second)),
      );
    if (kind === "buffer" || kind === "memory") {
      const last = this.#runs.get(cell)?.at(-1);
      return this.#bytes(cell, 0, last ? last.offset + last.size : 0);
    }
    if (way !== VIEW) return {};
    this.#graph.check(
      this.#graph.hasIdentity(second) && isCount(offset) && isCount(size),
      "a bad view",
    );
    return new (viewTypeOf(this.#graph.primitive(first)))(this.#bytes(second, offset, size), 0);
  }

  #bytes(anchor: Cell, start: number, size: number): ArrayBuffer {
    if ((this.#bytesLeft -= size) < 0) {
      const message = `${this.#graph.path}: its buffers are too large to copy; raise maxStateBytes`;
      throw new CheckpointError("TOO_LARGE", message);
    }
    const bytes = new Uint8Array(size);
    for (const run of this.#runs.get(anchor) ?? []) {
      const [from, to] = [
        Math.max(start, run.offset),
        Math.min(start + size, run.offset + run.size),
      ];
      if (from < to) run.read(from - run.offset, bytes.subarray(from - start, to - start));
    }
    return bytes.buffer;
  }

  #fill(copy: object, { form, values, entries }: StoredObject): void {
    const put = (key: unknown, word: Word): void => {
      const value = this.#copy(word);
      const isLength = key === "length" && Array.isArray(copy);
      const flags = isLength ? {} : { writable: true, enumerable: true, configurable: true };
      if (typeof key === "string") Reflect.defineProperty(copy, key, { value, ...flags });
    };
    let at = 0;
    form!.attributes.forEach((flags, i) => {
      if (!(flags & ACCESSOR)) put(this.#copy(form!.keys[i]), values[at]);
      at += flags & ACCESSOR ? 2 : 1;
    });
    if (form!.kind === "global") put("value", entries[0]);
    if (form!.kind === "list") (copy as unknown[]).length = entries.length;
    entries.forEach((word, i) => {
      if (copy instanceof Set) copy.add(this.#copy(word));
      else if (copy instanceof Map && i % 2 === 1)
        copy.set(this.#copy(entries[i - 1]), this.#copy(word));
      else if (Array.isArray(copy) && word !== HOLE) copy[i] = this.#copy(word);
    });
  }
}
