import type { ImageBuilder, StorableImage } from "@tickback/archdata";
import { bufferOf, type Extent, extentOf } from "../byte-regions.js";
import type { Graph } from "../graph.js";
import { holdsBytes, isObject, isProxy, kindOf } from "../object-kind.js";
import { Accessor, HOLE, type ObjectRecord, typedArrayName } from "../object-record.js";
import { CONFIGURABLE, WRITABLE } from "../object-record.js";
import { Anchors, canResize, isPool, type Resizable, tracksLength } from "./anchors.js";
import { builtInName, isBuiltInPrototype, isNative } from "./built-ins.js";
import { CellHeap } from "./cell-heap.js";
import * as format from "./cell.js";
import { type Cell, charWords, FIRST_LATER_ID, LINE_BYTES, type Word } from "./cell.js";
import { visitInOrder } from "./dependency-order.js";
import { ACCESSOR, keyOfWords, STORED_KINDS, type StoredKind, storedKindOf } from "./form.js";
import type { Identities } from "./identities.js";
import { hiddenPartOf } from "./known-classes.js";
import type { LineSpace } from "./line-space.js";
import { describeMemberOrder } from "./member-order.js";
import * as ways from "./origins.js";
import { type Origin, type Origins, Refusal } from "./origins.js";
import { REMAKE_REMEDY, refusalError, unnamed } from "./refusal-message.js";
import { RegionWriter, SPANS_POOL, type StoredRegion } from "./region-writer.js";
import type { RemakeData } from "./remake-data.js";
import { isShared } from "./shared-memory.js";
import { isStack, type Skeleton } from "./skeleton.js";

/** What the writing and the reading of one state have in common. */
export interface Context {
  readonly path: string;
  readonly origins: Origins;
  readonly identities: Identities;
  readonly space: LineSpace;
  readonly isExcluded: (value: object) => boolean;
  /** The bytes that are excluded now. */
  readonly findGaps: () => readonly Extent[];
  /** Whether a capture sees that an object has been frozen since its first. */
  readonly seesFreezing: boolean;
}

/** A stored image that has been read, for a writer to go on from. */
export interface Inheritance {
  readonly lines: StorableImage;
  readonly cellsByLine: ReadonlyMap<number, readonly Cell[]>;
  /** The cells that are in use, each with its `value`. */
  readonly kept: ReadonlySet<Cell>;
  /** Those of them that have a form. */
  readonly entered: readonly Cell[];
  readonly regions: Map<string, StoredRegion>;
  readonly sizes: Map<Cell, Cell>;
}

const NEEDS_ITSELF =
  "a value whose data for remake leads back to it; have save give a tracked object that holds it";
const OUTGROWN =
  "a buffer that a shared Wasm memory had before it grew; hold the memory, or a new view of it";
const WHOLE_POOL =
  "Node's buffer pool, which holds the bytes of other Buffers too; hold a view of it, or a copy";

const WIDE = /[^\0-\xff]/;

/** A Wasm struct or array looks like an empty frozen object, but throws if it is frozen again. */
function isOpaque({ target, prototype, extensible, keys }: ObjectRecord): boolean {
  if (prototype !== null || extensible || keys.length > 0) return false;
  try {
    Object.preventExtensions(target);
    return false;
  } catch {
    return true;
  }
}

/**
 * Turns graphs into lines. It keeps the cells of the last graph, and changes only those whose
 * objects differ in the next. It reads records, and of live objects only what cannot change.
 */
export class GraphWriter {
  readonly #context: Context;
  readonly #heap: CellHeap;
  readonly #regions: RegionWriter;
  /** By the object, function, symbol, text or bigint that each stands for. */
  readonly #cells = new Map<unknown, Cell>();
  readonly #forms = new Map<unknown, Cell>();
  readonly #layouts = new WeakMap<object, { form: Cell; attributes: object; prototype: unknown }>();
  /** Cells that may stand for something that is not entered, and so need an origin. */
  readonly #leaves = new Set<Cell>();
  readonly #refused = new Map<Cell, Refusal>();
  readonly #holders = new Set<Cell>();
  #inherited: readonly Cell[] = [];
  #lines: StorableImage | undefined;
  #graph: Graph | undefined;
  #isGraphHeld = false;
  #extents: ReadonlyMap<object, Extent> = new Map();
  #anchors: Anchors | undefined;
  #remakeData: RemakeData = new Map();

  constructor(context: Context, from?: Inheritance) {
    this.#context = context;
    this.#heap = new CellHeap(context.identities, from?.cellsByLine, from?.kept);
    const cellOf = (anchor: object): Cell => this.#cellOf(anchor);
    this.#regions = new RegionWriter(this.#heap, cellOf, from?.regions, from?.sizes);
    if (!from) return;
    this.#lines = context.space.share(from.lines);
    this.#inherited = from.entered;
    for (const cell of from.kept) {
      if (cell.value !== undefined) this.#tableOf(cell).set(cell.value, cell);
      if (ArrayBuffer.isView(cell.value)) this.#holders.add(cell);
    }
  }

  /** The lines of `graph`, which the caller releases. A refusal leaves the writer in good order. */
  write(graph: Graph, remakeData: RemakeData = new Map()): StorableImage {
    this.#remakeData = remakeData;
    const { path, space, origins } = this.#context;
    const [before, base] = [this.#lines, this.#graph];
    const builder = space.build(before);
    const refused = new Map<unknown, Refusal>();
    try {
      if (!before) writeSkeleton(origins.skeleton, builder);
      const hasSameMap = base?.bytes.hasSameMap(graph.bytes);
      if (!hasSameMap) {
        this.#extents = graph.bytes.extents();
        this.#anchors = new Anchors(graph.bytes, origins.members.slices);
      }
      this.#writeRecords(graph, hasSameMap ? [] : this.#holders);
      const heldBytes = this.#isGraphHeld ? base?.bytes : undefined;
      const left = this.#regions.update(graph.bytes, heldBytes, this.#anchors!, {
        before,
        builder,
      });
      for (const [{ buffer, start, size }, refusal] of left) {
        const overlaps = (extent: Extent): boolean =>
          extent.buffer === buffer && extent.start < start + size && extent.end > start;
        for (const { target } of [...this.#extents.values()].filter(overlaps)) {
          if (origins.skeleton.numberOf(target) === undefined || size > format.AREA_BYTES)
            refused.set(target, refusal);
        }
      }
      this.#writeLeaves();
      this.#heap.flush(builder);
      this.#lines = builder.finish();
    } finally {
      builder.abort();
    }
    if (before) space.release(before);
    [this.#graph, this.#isGraphHeld] = [graph, true];
    for (const [{ value }, refusal] of this.#refused) refused.set(value, refusal);
    this.#refuseCycles(refused);
    if (refused.size > 0) throw refusalError(path, graph.records(), refused);
    return space.share(this.#lines);
  }

  /** The bytes of a graph cannot be read once it is released. */
  noteRelease(graph: Graph): void {
    if (graph === this.#graph) this.#isGraphHeld = false;
  }

  dispose(): void {
    if (this.#lines) this.#context.space.release(this.#lines);
  }

  /** `moved` are holders whose bytes may lie elsewhere, though their records are the same. */
  #writeRecords(graph: Graph, moved: Iterable<Cell>): void {
    const { changed, removed } = this.#graph
      ? graph.changesSince(this.#graph)
      : { changed: graph.records(), removed: [] };
    const gone = removed.map((target) => this.#cellOf(target));
    for (const cell of gone) cell.record = undefined;
    const due = new Set([...moved, ...this.#refused.keys()]);
    this.#refused.clear();
    for (const value of this.#remakeData.keys()) {
      if (this.#cells.has(value)) due.add(this.#cells.get(value)!);
    }
    for (const record of changed) {
      const cell = this.#cellOf(record.target);
      cell.record = record;
      due.add(cell);
      if (holdsBytes(record)) this.#holders.add(cell);
    }
    for (const cell of [...gone, ...this.#inherited]) {
      if (cell.record) continue;
      this.#heap.erase(cell);
      this.#holders.delete(cell);
      due.add(cell);
    }
    this.#inherited = [];
    for (const cell of due) {
      if (cell.record) this.#attempt(cell, () => this.#writeEntered(cell, cell.record!));
      else this.#leaves.add(cell);
    }
  }

  #writeLeaves(): void {
    const letGo = (cell: Cell): boolean => {
      const isRoot = cell.words && (cell.type === format.REGION || cell.type === format.SIZE);
      if (cell.record || isRoot) return false;
      const table = this.#tableOf(cell);
      if (table.get(cell.value) === cell) table.delete(cell.value);
      this.#refused.delete(cell);
      this.#holders.delete(cell);
      return true;
    };
    this.#heap.sweep(letGo);
    for (const cell of this.#leaves) {
      if (cell.record || cell.numReferences === 0 || cell.id < FIRST_LATER_ID) continue;
      this.#attempt(cell, () => this.#writeLeaf(cell, this.#leafOrigin(cell.value)));
    }
    this.#leaves.clear();
    this.#heap.sweep(letGo);
  }

  /** A load makes the data of a remade value before the value, so neither may need the other. */
  #refuseCycles(refused: Map<unknown, Refusal>): void {
    const done = new Set<Cell>();
    const needsOf = ({ value, record }: Cell): Cell[] => {
      const data = this.#remakeData.get(value);
      const memory =
        record && holdsBytes(record) && this.#anchors!.memoryOf(bufferOf(record.target));
      const needs: readonly unknown[] = Array.isArray(data) ? data : [record?.prototype, memory];
      return needs
        .flatMap((each) => this.#cells.get(each) ?? [])
        .filter((cell) => cell.id >= FIRST_LATER_ID && !done.has(cell));
    };
    const refuse = ({ value }: Cell): void => void refused.set(value, new Refusal(NEEDS_ITSELF));
    for (const value of this.#remakeData.keys()) {
      const cell = this.#cells.get(value);
      if (cell && !done.has(cell)) visitInOrder(cell, needsOf, (each) => done.add(each), refuse);
    }
  }

  #attempt(cell: Cell, write: () => void): void {
    try {
      write();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#heap.erase(cell);
      this.#refused.set(cell, error);
    }
  }

  #writeLeaf(cell: Cell, origin: Origin): void {
    const words = [undefined, origin.length, ...origin.map((term) => this.#wordOf(term))];
    this.#heap.write(cell, format.MADE_OBJECT, words);
  }

  #writeEntered(cell: Cell, record: ObjectRecord): void {
    const { target, keys, values, entries } = record;
    const kind = storedKindOf(record);
    const origin = this.#enteredOrigin(record, kind, cell.id < FIRST_LATER_ID);
    // A load leaves the likes of `Math` and of a class's prototype as they are.
    if (origin?.[0] === ways.BUILT_IN || origin?.[0] === ways.CLASS)
      return this.#writeLeaf(cell, origin);
    if (!origin && cell.id >= FIRST_LATER_ID && isOpaque(record)) {
      throw new Refusal(
        `a garbage-collected Wasm object that was made after set-up; ${REMAKE_REMEDY}`,
      );
    }
    const isUnsafe = (value: unknown): boolean =>
      isBuiltInPrototype(value) && this.#context.origins.skeleton.numberOf(value) === undefined;
    if (values.some(isUnsafe) || entries.some(isUnsafe)) {
      throw new Refusal(
        "an object that holds a built-in prototype as a value; hold its constructor",
      );
    }
    const words: Word[] = [this.#formOf(record, kind, origin?.[0] === ways.REMADE)];
    if (origin) words.push(origin.length);
    for (const term of origin ?? []) words.push(this.#wordOf(term));
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (!(value instanceof Accessor)) words.push(this.#wordOf(value));
      else if (isStack(kind, keys[i]) && isNative(value.get))
        words.push(this.#wordOf(stackOf(target)));
      else words.push(this.#wordOf(value.get), this.#wordOf(value.set));
    }
    for (let i = 0; i < entries.length; i++) words.push(this.#wordOf(entries[i]));
    this.#heap.write(cell, origin ? format.MADE_OBJECT : format.OBJECT, words);
  }

  /** The prototype of what `remake` makes is left to it. */
  #formOf(record: ObjectRecord, kind: StoredKind, isRemade: boolean): Cell {
    const { prototype, extensible, keys, values, attributes } = record;
    // Records of one layout share their lists, which spares most objects the search by content.
    const isUsual = !isRemade && extensible && kind === "object" && !values.some(isAccessor);
    const known = isUsual ? this.#layouts.get(keys) : undefined;
    if (known?.form.words && known.attributes === attributes && known.prototype === prototype) {
      return known.form;
    }
    const words: Word[] = [
      STORED_KINDS.indexOf(kind),
      isRemade ? HOLE : this.#wordOf(prototype),
      extensible,
    ];
    keys.forEach((key, i) => {
      const value = values[i];
      const flag =
        isAccessor(value) &&
        (isStack(kind, key) && isNative(value.get) ? !isFrozen(record) && WRITABLE : ACCESSOR);
      words.push(this.#wordOf(key), attributes[i] | (flag || 0));
    });
    const key = keyOfWords(words);
    const form = this.#forms.get(key) ?? this.#intern(this.#forms, key, format.FORM, words);
    if (isUsual) this.#layouts.set(keys, { form, attributes, prototype });
    return form;
  }

  #enteredOrigin(record: ObjectRecord, kind: StoredKind, isSetUp: boolean): Origin | undefined {
    const { target, prototype } = record;
    const { origins } = this.#context;
    if (kind === "buffer") {
      if (isPool(target as ArrayBuffer)) throw new Refusal(WHOLE_POOL);
      if (!isSetUp && this.#anchors!.isOutgrown(target)) throw new Refusal(OUTGROWN);
      return this.#bufferOrigin(target);
    }
    const given =
      isSetUp || kind === "view" ? undefined : (origins.named(target) ?? this.#remade(target));
    if (given) return given;
    if (!isSetUp) {
      if (isProxy(target))
        throw new Refusal(`a proxy that was made after set-up; ${REMAKE_REMEDY}`);
      if (kind === "memory" || kind === "instance" || kind === "global") {
        throw new Refusal(`a Wasm ${kind} that was made after set-up; ${REMAKE_REMEDY}`);
      }
      const hidden = hiddenPartOf(prototype);
      if (hidden) {
        throw new Refusal(
          `an object that was made after set-up and has ${hidden}, which a copy would lose; ${REMAKE_REMEDY}`,
        );
      }
    }
    if (kind === "view") {
      const origin = this.#viewOrigin(target as ArrayBufferView, isSetUp);
      const member = isSetUp ? undefined : origins.members.membershipOf(target);
      return member ? [ways.MEMBER, ...member, ...origin!.slice(1)] : origin;
    }
    if (kind !== "regexp") return undefined;
    const { source, flags } = new RegExp(target as RegExp);
    return [ways.REGEXP, source, flags];
  }

  #leafOrigin(value: unknown): Origin {
    const { origins, isExcluded } = this.#context;
    const isBuffer = isObject(value) && kindOf(value) === "buffer";
    if (isBuffer && this.#anchors!.isInUse(value) && !isExcluded(value))
      return this.#bufferOrigin(value);
    const origin = origins.named(value) ?? this.#remade(value) ?? this.#wasmOrigin(value);
    if (origin) return origin;
    throw unnamed(value);
  }

  /** For the excluded buffer and views of a tracked memory. A view that is detached has no bytes. */
  #wasmOrigin(value: unknown): Origin | undefined {
    const anchors = this.#anchors!;
    if (!ArrayBuffer.isView(value)) {
      const memory = isObject(value) && anchors.memoryOf(value);
      return memory ? [ways.MEMORY_BUFFER, memory] : undefined;
    }
    const type = typedArrayName(value) ?? "DataView";
    const extent = extentOf(value);
    const memory = extent ? anchors.memoryOf(extent.buffer) : anchors.someMemory;
    if (!memory || builtInName(Reflect.getPrototypeOf(value)) !== `${type}.prototype`)
      return undefined;
    this.#holders.add(this.#cellOf(value));
    const { start = 0, end = 0 } = extent ?? {};
    return [ways.VIEW, type, memory, start, end - start, false];
  }

  #remade(value: unknown): Origin | undefined {
    const captured = this.#remakeData.get(value);
    if (captured instanceof Refusal) throw captured;
    if (captured) return captured;
    const { origins } = this.#context;
    const isTracked = (held: object): boolean =>
      this.#cells.get(held)?.record !== undefined || origins.skeleton.numberOf(held) !== undefined;
    return origins.remade(value, isTracked);
  }

  #bufferOrigin(buffer: object): Origin {
    const memory = this.#anchors!.memoryOf(buffer);
    if (memory) return [ways.MEMORY_BUFFER, memory];
    const { skeleton, members } = this.#context.origins;
    const member = skeleton.numberOf(buffer) === undefined && members.membershipOf(buffer);
    if (member) return [ways.MEMBER, ...member];
    const { byteLength, maxByteLength } = buffer as Resizable;
    const size = Math.max(
      canResize(buffer) ? maxByteLength! : byteLength,
      this.#anchors!.endOf(buffer),
    );
    return [ways.BUFFER, size, canResize(buffer), isShared(buffer)];
  }

  #viewOrigin(view: ArrayBufferView, isSetUp: boolean): Origin | undefined {
    const extent = this.#extents.get(view) ?? extentOf(view);
    const place = extent && this.#anchors!.placeOf(extent.buffer, extent.start, extent.end);
    if (!extent || !place) {
      if (isSetUp) return undefined;
      throw new Refusal(
        extent ? SPANS_POOL : "a view that has lost its bytes; drop it, or exclude it",
      );
    }
    const { buffer, start, end } = extent;
    if (!isSetUp && this.#anchors!.isDoubtful(buffer)) throw new Refusal(`a view of ${OUTGROWN}`);
    const follows = tracksLength(view, buffer);
    return [
      ways.VIEW,
      typedArrayName(view) ?? "DataView",
      place.anchor,
      place.offset,
      end - start,
      follows,
    ];
  }

  #wordOf(value: unknown): Word {
    if (typeof value === "number" || typeof value === "boolean") return value;
    if (value === undefined || value === null || value === HOLE) return value;
    if (typeof value !== "string" && typeof value !== "bigint") return this.#cellOf(value);
    if (typeof value === "string" && value.length <= format.WORD_CHARS && !WIDE.test(value))
      return value;
    const known = this.#cells.get(value);
    if (known) return known;
    const [type, chars] =
      typeof value === "bigint"
        ? [format.BIGINT, value.toString(16)]
        : WIDE.test(value)
          ? [format.WIDE_TEXT, format.narrowed(value)]
          : [format.NARROW_TEXT, value];
    return this.#intern(this.#cells, value, type, charWords(chars));
  }

  #intern(table: Map<unknown, Cell>, value: unknown, type: number, words: Word[]): Cell {
    const cell = this.#heap.create();
    cell.value = value;
    table.set(value, cell);
    this.#heap.write(cell, type, words);
    return cell;
  }

  #cellOf(value: unknown): Cell {
    let cell = this.#cells.get(value);
    if (cell) return cell;
    const { origins, identities } = this.#context;
    const node = origins.skeleton.numberOf(value);
    const isLater = node === undefined && typeof value !== "symbol";
    cell = this.#heap.create(isLater ? identities.idOf(value as object) : node);
    if (isLater) identities.bind(cell.id, value as object);
    cell.value = value;
    this.#cells.set(value, cell);
    if (node === undefined) this.#leaves.add(cell);
    return cell;
  }

  #tableOf(cell: Cell): Map<unknown, Cell> {
    return cell.type === format.FORM ? this.#forms : this.#cells;
  }
}

const isAccessor = (value: unknown): value is Accessor => value instanceof Accessor;

function isFrozen({ extensible, attributes }: ObjectRecord): boolean {
  return !extensible && attributes.every((flags) => !(flags & (WRITABLE | CONFIGURABLE)));
}

/** Where an engine keeps the stack behind an accessor of its own, a load gives it back as a value. */
function stackOf(error: object): string | undefined {
  const stack: unknown = Reflect.get(error, "stack");
  return typeof stack === "string" ? stack : undefined;
}

function writeSkeleton(skeleton: Skeleton, builder: ImageBuilder): void {
  const order = new TextEncoder().encode(describeMemberOrder(skeleton));
  const text = new Uint8Array(skeleton.text.length + order.length);
  text.set(skeleton.text);
  text.set(order, skeleton.text.length);
  const line = new Uint8Array(LINE_BYTES);
  for (let i = 0; i * LINE_BYTES < text.length; i++) {
    line.fill(0x20).set(text.subarray(i * LINE_BYTES, (i + 1) * LINE_BYTES));
    builder.setLine(format.SKELETON_AREA * format.AREA_LINES + i, line);
  }
}
