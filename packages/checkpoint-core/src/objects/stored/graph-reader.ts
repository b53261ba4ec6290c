import { describeValue, StateMismatchError } from "@tickback/archdata";
import { CheckpointError } from "../../checkpoint-error.js";
import { bufferOf, type Extent, extentOf, isMemory } from "../byte-regions.js";
import { isObject, kindOf } from "../object-kind.js";
import { Accessor, HOLE, isIndex, type Key, type ObjectRecord } from "../object-record.js";
import { CONFIGURABLE, sameValues, typedArrayName, WRITABLE } from "../object-record.js";
import { pathTo } from "../property-path.js";
import { bytesOf, Slice } from "./anchors.js";
import { findBuiltIn, isBuiltInPrototype } from "./built-ins.js";
import {
  canHaveSize,
  grow,
  isAnchor,
  makeBuffer,
  makeView,
  mustGrow,
  viewTypeOf,
} from "./byte-holders.js";
import { type Cell, FIRST_LATER_ID, type Word } from "./cell.js";
import { visitInOrder } from "./dependency-order.js";
import { ACCESSOR, recordKindOf, type StoredKind, storedKindOf } from "./form.js";
import type { Context } from "./graph-writer.js";
import * as ways from "./origins.js";
import { migrateRecord } from "./record-migration.js";
import { type Fill, planInPlace, readRecord, Restoration } from "./restoration.js";
import { type Match, pathOfNode } from "./skeleton-match.js";
import type { Outline } from "./skeleton.js";
import { type Form, isCount, type StoredGraph, type StoredObject } from "./stored-graph.js";

/** A stored image, and how its skeleton fits this program's. */
export interface Source {
  readonly graph: StoredGraph;
  readonly outline: Outline;
  readonly match: Match;
  readonly maxBytes: number;
  /** The bytes that are excluded here, which a load leaves alone. */
  readonly gaps: readonly Extent[];
}

const family = (kind: StoredKind): StoredKind => (kind === "list" ? "array" : kind);

function hasKind(value: unknown, kind: StoredKind): value is object {
  if (Object(value) !== value || value instanceof Slice) return false;
  const target = value as object;
  const prototype = Reflect.getPrototypeOf(target);
  const found = storedKindOf({ target, prototype, kind: kindOf(target) });
  // The prototype alone makes an error, and a load may change it.
  const plain = (each: StoredKind): StoredKind => (each === "error" ? "object" : family(each));
  return plain(found) === plain(kind);
}

function makeShell(kind: StoredKind, prototype: object | null): object | undefined {
  if (kind === "object") return Object.create(prototype) as object;
  let shell: object | undefined;
  if (kind === "array" || kind === "list") shell = [];
  else if (kind === "map") shell = new Map();
  else if (kind === "set") shell = new Set();
  else if (kind === "date") shell = new Date(0);
  else if (kind === "error") Reflect.deleteProperty((shell = new Error()), "stack");
  if (shell && Reflect.getPrototypeOf(shell) !== prototype) Object.setPrototypeOf(shell, prototype);
  return shell;
}

/**
 * Finds or makes the object that each stored cell stands for, and what each should hold. It changes
 * none of the program's objects, and those that it makes are still empty.
 */
export class GraphReader {
  readonly values = new Map<Cell, unknown>();
  readonly records = new Map<Cell, ObjectRecord>();
  /** The objects made since set-up that the program still had. */
  readonly reused = new Set<Cell>();
  /** What must grow, for good, before the views of it can be made. */
  readonly growth = new Map<object, number>();
  readonly restoration: Restoration;
  readonly #context: Context;
  readonly #source: Source;
  readonly #graph: StoredGraph;
  readonly #mayReuse: (cell: Cell) => boolean;
  readonly #entered = new Map<object, Cell>();
  readonly #keys = new Map<Form, Key[]>();
  readonly #sized = new Map<object, number>();
  #numBytes = 0;

  constructor(context: Context, source: Source, mayReuse: (cell: Cell) => boolean) {
    this.#context = context;
    this.#source = source;
    this.#graph = source.graph;
    this.#mayReuse = mayReuse;
    const { graph, match } = source;
    const root = graph.cells.get(0);
    this.#graph.check(!!root && !!graph.objectAt(root)?.form, "the root is missing");
    this.#resolve(root);
    for (const cell of graph.cells.values()) {
      if (cell.id < FIRST_LATER_ID && match.partners[cell.id] !== undefined) this.#resolve(cell);
    }
    for (const [target, cell] of this.#entered)
      this.records.set(cell, this.#recordOf(target, cell));
    const records = [...this.records.values()];
    this.#checkPrototypes(records);
    const pathOf = (target: object): string => {
      const cell = this.#entered.get(target);
      if (cell && cell.id < FIRST_LATER_ID) return this.#pathOf(cell);
      return context.path + pathTo(breadthFirst(records), target);
    };
    for (const [cell, record] of this.records) this.#checkFixed(cell, record, pathOf);
    this.restoration = new Restoration(records, ...this.#readBytes(), pathOf, source.gaps);
  }

  #value(word: Word): unknown {
    if (!this.#graph.hasIdentity(word)) return this.#graph.primitive(word);
    const value = this.#resolve(word);
    this.#graph.check(!(value instanceof Slice), "pooled bytes are used as a value");
    return value;
  }

  /** Throws if set-up made an object unchangeable, with other content than it has in the image. */
  #checkFixed(cell: Cell, wanted: ObjectRecord, pathOf: (target: object) => string): void {
    let made: ObjectRecord | undefined;
    if (cell.id < FIRST_LATER_ID) made = this.#context.origins.skeleton.recordOf(wanted.target);
    else if (this.#graph.objectAt(cell)!.origin?.[0] === ways.MEMBER) made = readRecord(wanted);
    if (!made || (made.extensible && made.attributes.every((flags) => flags & CONFIGURABLE)))
      return;
    const obstacle = planInPlace(made, wanted);
    if (typeof obstacle !== "object") return;
    throw new StateMismatchError(
      "SHAPE",
      `${pathOf(wanted.target)}${obstacle.step} differs from the checkpoint, and set-up made it ` +
        "read-only; make it the same in every run, leave it writable, or exclude its object; " +
        "nothing was loaded",
    );
  }

  #resolve(cell: Cell): unknown {
    if (this.values.has(cell)) return this.values.get(cell);
    if (this.#needsOf(cell).length === 0) return this.#obtain(cell);
    visitInOrder(
      cell,
      (each) => this.#needsOf(each),
      (each) => this.#obtain(each),
      () => this.#graph.check(false, "an object depends on itself"),
    );
    return this.values.get(cell);
  }

  /** The cells whose values must be there before this one's can be made, and are not yet. */
  #needsOf(cell: Cell): Cell[] {
    if (cell.id < FIRST_LATER_ID) return [];
    const { form, origin } = this.#graph.objectAt(cell)!;
    return (origin ?? [form!.prototype]).filter(
      (word): word is Cell => this.#graph.hasIdentity(word) && !this.values.has(word),
    );
  }

  #obtain(cell: Cell): unknown {
    const stored = this.#graph.objectAt(cell);
    const isSetUp = cell.id < FIRST_LATER_ID;
    const value = isSetUp ? this.#findNode(cell, stored) : this.#make(cell, stored!);
    this.values.set(cell, value);
    if (!stored?.form || (isSetUp && this.#source.match.opaque.has(cell.id))) return value;
    if (!hasKind(value, stored.form.kind)) {
      throw this.#mismatch(
        `has ${isSetUp ? this.#pathOf(cell) : "a named object"} as a ${stored.form.kind}, which it is not here`,
      );
    }
    this.#graph.check(!this.#entered.has(value), "two cells stand for one object");
    this.#entered.set(value, cell);
    return value;
  }

  #findNode(cell: Cell, stored: StoredObject | undefined): unknown {
    const { outline, match } = this.#source;
    this.#graph.check(cell.id < outline.nodes.length, "an id is past the end of the skeleton");
    const node = match.partners[cell.id];
    if (node === undefined) {
      throw this.#mismatch(`still refers to ${this.#pathOf(cell)}, which a migration left out`);
    }
    const { skeleton } = this.#context.origins;
    const value = skeleton.valueAt(node);
    if (!stored?.form || match.opaque.has(cell.id)) return value;
    // A buffer can be reached through its views at set-up, and by itself later.
    if (stored.form.kind !== "buffer" && !skeleton.recordOf(value)) {
      if (!isObject(value) || this.#context.isExcluded(value)) {
        throw this.#mismatch(
          `holds the content of ${this.#pathOf(cell)}, which is not tracked here`,
        );
      }
    }
    for (const term of stored.origin ?? [])
      if (!this.#graph.hasIdentity(term)) this.#graph.primitive(term);
    const isHolder = stored.form.kind === "view" || stored.form.kind === "buffer";
    if (isHolder && stored.origin && hasKind(value, stored.form.kind) && isDetached(value)) {
      const message = `${this.#pathOf(cell)}: its buffer is detached, so it cannot be loaded`;
      throw new CheckpointError("BUFFER_LOST", message);
    }
    return value;
  }

  #make(cell: Cell, { form, origin }: StoredObject): unknown {
    const { origins, identities, isExcluded } = this.#context;
    let earlier = this.#mayReuse(cell) ? identities.find(cell.id) : undefined;
    if (earlier && form && (!hasKind(earlier, form.kind) || isExcluded(earlier)))
      earlier = undefined;
    const reusing = (value: unknown): unknown => {
      if (value === earlier) this.reused.add(cell);
      return value;
    };
    if (!origin) {
      const shell = earlier ?? makeShell(form!.kind, this.#prototypeOf(form!));
      this.#graph.check(shell !== undefined, "an object lacks its origin");
      return reusing(shell);
    }
    const [way, ...words] = origin;
    if (way === ways.VIEW) return reusing(this.#makeView(words, earlier));
    if (way === ways.MEMBER) return this.#findMember(words);
    const terms = words.map((word) => this.#value(word));
    const [first, second, third] = terms;
    if (way === ways.REMADE) {
      const isAlike = earlier && this.#hasOrigin(earlier, [way, ...terms]);
      return isAlike ? reusing(earlier) : this.#remake(terms);
    }
    if (way === ways.REGEXP && typeof first === "string" && typeof second === "string") {
      const made = new RegExp(first, second);
      const isAlike = earlier instanceof RegExp && String(new RegExp(earlier)) === String(made);
      return isAlike ? reusing(earlier) : made;
    }
    if (way === ways.BUFFER && isCount(first)) {
      if (second !== true) this.#claim(first);
      return reusing(makeBuffer(first, second === true, third === true, earlier));
    }
    if (way === ways.MEMORY_BUFFER && isObject(first) && isMemory(first)) {
      this.#sizeOf(words[0] as Cell, first);
      return this.growth.has(first) ? new ArrayBuffer(0) : bufferOf(first);
    }
    this.#graph.check(!form && typeof first === "string", "an object has a bad origin");
    if (way === ways.SYMBOL) return Symbol.for(first);
    if (way === ways.BUILT_IN)
      return findBuiltIn(first) ?? this.#lack(`the built-in ${describeValue(first)}`);
    this.#graph.check(way === ways.CLASS, "an object has a bad origin");
    const prototype = origins.classes.find(first, second, third);
    return (
      prototype ?? this.#lack(`the class ${describeValue(first)}`, "; add it to the classes option")
    );
  }

  /** Whether `remake` would store `value`, as it is now, with this origin. */
  #hasOrigin(value: object, origin: ways.Origin): boolean {
    const terms = new Set(origin);
    try {
      const now = this.#context.origins.remade(value, (held) => terms.has(held));
      return now !== undefined && sameValues(now, origin);
    } catch (error) {
      if (error instanceof ways.Refusal) return false;
      throw error;
    }
  }

  /** A view comes with the terms of one, and must cover the same bytes here. */
  #findMember([owner, word, ...view]: readonly Word[]): unknown {
    const label = this.#value(word);
    this.#graph.check(typeof label === "string", "an object has a bad origin");
    const what = `the member ${label.replace(/^(buffer )?value/, "")} of a class`;
    const value = this.#context.origins.members.find(this.#value(owner), label) ?? this.#lack(what);
    if (view.length === 0) return value;
    const [type, anchor, offset, size, follows] = view;
    this.#graph.check(
      this.#graph.hasIdentity(anchor) && isCount(offset) && isCount(size),
      "a bad view",
    );
    const extent = ArrayBuffer.isView(value) ? extentOf(value) : undefined;
    const { buffer, byteOffset } = bytesOf(this.#anchorOf(anchor));
    const isAlike =
      extent?.buffer === buffer &&
      extent.start === byteOffset + offset &&
      (follows === true || extent.end === extent.start + size) &&
      (typedArrayName(extent.target) ?? "DataView") === this.#graph.primitive(type);
    if (isAlike) return value;
    throw this.#mismatch(`has ${what} as a view of ${size} bytes, unlike the one here`);
  }

  #makeView(
    [type, word, offset, size, follows]: readonly Word[],
    earlier: object | undefined,
  ): object {
    this.#graph.check(
      this.#graph.hasIdentity(word) && isCount(offset) && isCount(size),
      "a bad view",
    );
    const anchor = this.#anchorOf(word);
    const name = this.#graph.primitive(type);
    this.#graph.check(offset + size <= this.#sizeOf(word, anchor), "a view is out of bounds");
    // The real one is made by another reading, once all else is known to be sound.
    if (this.growth.has(anchor)) return new (viewTypeOf(name))(new ArrayBuffer(0), 0);
    return makeView(anchor, { type: name, offset, size, follows: follows === true }, earlier);
  }

  #remake([name, ...terms]: readonly unknown[]): unknown {
    const { origins, path } = this.#context;
    const remake =
      origins.remakes.get(name) ??
      this.#lack(
        `remake.${typeof name === "string" ? name : "?"}`,
        "; add it to the remake option",
      );
    let at = 0;
    const readData = (depth: number): unknown => {
      const [tag, term] = [terms[at++], terms[at++]];
      this.#graph.check(at <= terms.length && depth <= ways.MAX_DATA_DEPTH, "bad data for remake");
      if (tag === ways.DATA_VALUE) return term;
      this.#graph.check(isCount(term) && term <= terms.length - at, "bad data for remake");
      if (tag === ways.DATA_ARRAY) return Array.from({ length: term }, () => readData(depth + 1));
      const readEntry = (): [string, unknown] => {
        const key = terms[at++];
        this.#graph.check(typeof key === "string", "bad data for remake");
        return [key, readData(depth + 1)];
      };
      return Object.fromEntries(Array.from({ length: term }, readEntry));
    };
    const data = readData(0);
    try {
      const value = remake.make(data);
      if (Object(value) !== value && typeof value !== "symbol")
        throw new TypeError(`it gave ${describeValue(value)}`);
      origins.noteMade(value, [ways.REMADE, name, ...terms]);
      return value;
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : describeValue(cause);
      const message = `${path}: remake.${String(name)}.make failed (${reason}); nothing was loaded`;
      throw new CheckpointError("RESTORE_FAILED", message, { cause });
    }
  }

  #prototypeOf({ prototype }: Form): object | null {
    const value = this.#value(prototype);
    this.#graph.check(value === null || Object(value) === value, "a prototype is no object");
    return value as object | null;
  }

  #recordOf(target: object, cell: Cell): ObjectRecord {
    const { match } = this.#source;
    const node = cell.id < FIRST_LATER_ID ? match.partners[cell.id] : undefined;
    const [supplied, dropped] = [
      node === undefined ? undefined : match.supplied.get(node),
      match.dropped.get(cell.id),
    ];
    if (!supplied && !dropped) return this.#plainRecordOf(target, cell);
    const words = (id: number): ObjectRecord | undefined => {
      const holder = this.#graph.cells.get(id);
      return (
        holder &&
        this.#graph.objectAt(holder)?.form &&
        this.#plainRecordOf(target, holder, (word) => word)
      );
    };
    return migrateRecord(words(cell.id)!, supplied, dropped, words, (word) =>
      this.#slotValue(word),
    );
  }

  #slotValue(word: unknown): unknown {
    if (!(word instanceof Accessor)) {
      const value = this.#value(word as Word);
      const isSafe = !isBuiltInPrototype(value) || (word as Cell).id < FIRST_LATER_ID;
      this.#graph.check(isSafe, "a built-in prototype is used as a value");
      return value;
    }
    const [get, set] = [word.get, word.set].map((part) => this.#value(part as Word));
    const isPart = (part: unknown): boolean => part === undefined || typeof part === "function";
    this.#graph.check(isPart(get) && isPart(set), "an accessor is no function");
    return new Accessor({ get, set } as Accessor);
  }

  /** `valueOf` gets a word, or an `Accessor` of two words. */
  #plainRecordOf(
    target: object,
    cell: Cell,
    valueOf = (word: unknown): unknown => this.#slotValue(word),
  ): ObjectRecord {
    const {
      form,
      values: words,
      entries,
    } = this.#graph.objectAt(cell) as StoredObject & { form: Form };
    const { kind, extensible } = form;
    const keys = this.#keysOf(form);
    let at = 0;
    const values = form.attributes.map((flags) =>
      valueOf(
        flags & ACCESSOR
          ? new Accessor({ get: words[at++], set: words[at++] } as unknown as Accessor)
          : words[at++],
      ),
    );
    if (kind === "array") {
      const length =
        words.length === keys.length
          ? words[keys.indexOf("length")]
          : values[keys.indexOf("length")];
      const isSound =
        isCount(length) &&
        length < 2 ** 32 &&
        keys.every((key) => !isIndex(key) || Number(key) < length);
      this.#graph.check(
        isSound && form.attributes[keys.indexOf("length")] <= WRITABLE,
        "an array has a bad length",
      );
    }
    return {
      target,
      kind: recordKindOf(kind),
      prototype: form.prototype === HOLE ? Reflect.getPrototypeOf(target) : this.#prototypeOf(form),
      extensible,
      keys,
      values,
      attributes: form.attributes.map(
        (flags) => flags & ~(flags & ACCESSOR ? ACCESSOR | WRITABLE : 0),
      ),
      entries: entries.map((word) =>
        typeof word === "number" || (word === HOLE && kind === "list") ? word : valueOf(word),
      ),
    };
  }

  #keysOf(form: Form): Key[] {
    let keys = this.#keys.get(form);
    if (keys) return keys;
    keys = form.keys.map((word) => this.#value(word) as Key);
    const isKey = (key: unknown): boolean => typeof key === "string" || typeof key === "symbol";
    this.#graph.check(
      keys.every(isKey) && new Set(keys).size === keys.length,
      "a form has bad keys",
    );
    this.#keys.set(form, keys);
    return keys;
  }

  #checkPrototypes(records: readonly ObjectRecord[]): void {
    const wanted = new Map(records.map(({ target, prototype }) => [target, prototype]));
    /** For each prototype, the start of the walk that first met it. */
    const walks = new Map<object, object>();
    for (const start of new Set(wanted.values())) {
      if (!start || walks.has(start)) continue;
      let link: object | null = start;
      while (link && !walks.has(link)) {
        walks.set(link, start);
        link = wanted.has(link) ? wanted.get(link)! : Reflect.getPrototypeOf(link);
      }
      this.#graph.check(!link || walks.get(link) !== start, "an object inherits from itself");
    }
  }

  #anchorOf(cell: Cell): object {
    const anchor = this.#resolve(cell);
    this.#graph.check(isAnchor(anchor), "bytes lie in something that is no buffer");
    return anchor;
  }

  /** The bytes that an anchor will have. */
  #sizeOf(cell: Cell, anchor: object): number {
    const [, size, isExact] = (this.#graph.sizes.get(cell)?.words ?? []) as [Cell?, number?, Word?];
    const { length } = bytesOf(anchor);
    if (size === undefined || (isExact !== true && size <= length)) return length;
    this.#graph.check(canHaveSize(anchor, size), "a buffer cannot have its stored size");
    if (!this.#sized.has(anchor)) this.#claim(Math.max(0, size - length));
    this.#sized.set(anchor, size);
    if (!mustGrow(anchor, size)) return size;
    // What was made for this reading is not yet the program's, so it can grow at once.
    if (
      cell.id < FIRST_LATER_ID ||
      this.reused.has(cell) ||
      this.#graph.objectAt(cell)!.origin![0] === ways.MEMBER
    )
      this.growth.set(anchor, size);
    else grow(anchor, size);
    return size;
  }

  #readBytes(): [Map<object, number>, Fill[]] {
    const isLoaded = (cell: Cell): boolean =>
      this.values.has(cell) && !this.#source.match.opaque.has(cell.id);
    for (const cell of this.#graph.sizes.keys())
      if (isLoaded(cell)) this.#sizeOf(cell, this.#anchorOf(cell));
    const fills = this.#graph.runs
      .filter(({ anchor }) => isLoaded(anchor))
      .map((run) => {
        const anchor = this.#anchorOf(run.anchor);
        this.#graph.check(
          run.offset + run.size <= this.#sizeOf(run.anchor, anchor),
          "a region is out of bounds",
        );
        return { ...run, anchor };
      });
    return [this.#sized, fills];
  }

  #claim(size: number): void {
    const { maxBytes } = this.#source;
    if ((this.#numBytes += size) <= maxBytes) return;
    throw new CheckpointError(
      "TOO_LARGE",
      `${this.#context.path}: the checkpoint needs more than ${maxBytes} bytes of buffers; raise maxStateBytes to load it`,
    );
  }

  #pathOf(cell: Cell): string {
    return this.#context.path + pathOfNode(this.#source.outline, cell.id);
  }

  #lack(what: string, remedy = ""): never {
    throw this.#mismatch(`needs ${what}, which is not here${remedy}`);
  }

  #mismatch(problem: string): StateMismatchError {
    return new StateMismatchError(
      "SHAPE",
      `${this.#context.path}: the checkpoint ${problem}; nothing was loaded`,
    );
  }
}

function isDetached(holder: object): boolean {
  return extentOf(bufferOf(holder)) === undefined;
}

/** Those of `records` that the first reaches. */
function breadthFirst(records: readonly ObjectRecord[]): ObjectRecord[] {
  const byTarget = new Map<unknown, ObjectRecord>(records.map((record) => [record.target, record]));
  const reached = new Set([records[0]]);
  for (const { values, entries } of reached) {
    for (const value of [...values, ...entries])
      if (byTarget.has(value)) reached.add(byTarget.get(value)!);
  }
  return [...reached];
}
