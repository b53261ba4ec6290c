import { BufferSpans, type Placement } from "./buffer-spans.js";
import {
  builtinName,
  constructorOf,
  ERROR_TYPES,
  errorKeys,
  prototypeOf,
} from "../values/builtins.js";
import { CborWriter } from "../format/cbor-writer.js";
import * as cbor from "../format/cbor.js";
import { SavedInstance, type ClassTable } from "../values/known-class.js";
import { checkLimit, type SerializerLimits } from "../limits.js";
import { describe, SerializationError, wrapFailure } from "../serialization-error.js";
import { SerializedCheckpoint } from "../format/serialized-checkpoint.js";
import { formatPath, type Level } from "./value-path.js";
import * as views from "../values/views.js";

/** V8 holds at most twice this many entries in one Map. */
const MAP_CAPACITY = 2 ** 23;
/** The size of each typed array's tag. */
const ARRAY_TAG_BYTES = 2;

/** Walks `values`, and gives the draft of their checkpoint. */
export function encode(
  values: unknown[],
  classes: ClassTable,
  limits: SerializerLimits,
): CborWriter {
  const spans = new BufferSpans();
  const first = new Encoder(classes, limits, spans);
  const writer = first.run(values);
  if (!spans.settle((buffer) => first.positionOf(buffer) !== undefined)) return writer;
  return new Encoder(classes, limits, spans).run(values);
}

/**
 * One walk, on a stack of its own so that depth is no danger. A container's items are read before
 * its length is written, so a getter that changes it cannot make the two disagree.
 */
class Encoder {
  readonly #classes: ClassTable;
  readonly #limits: SerializerLimits;
  readonly #spans: BufferSpans;
  readonly #writer: CborWriter;
  readonly #levels: Level[] = [];
  /** Where each object was written, the newest in the first map. */
  readonly #positions = [new Map<object, number>()];
  /** The typed arrays that were written as a tag on their buffer. */
  readonly #tagged: { position: number; name: string; length: number }[] = [];
  #itemCount = 0;

  constructor(classes: ClassTable, limits: SerializerLimits, spans: BufferSpans) {
    this.#classes = classes;
    this.#limits = limits;
    this.#spans = spans;
    this.#writer = new CborWriter(limits);
  }

  run(values: unknown[]): CborWriter {
    const levels = this.#levels;
    try {
      this.#openList("elements", values);
      while (levels.length > 0) {
        const depth = levels.length;
        const level = levels[depth - 1];
        const items = level.items;
        while (level.next < items.length && levels.length === depth) {
          this.#value(items[level.next++]);
        }
        if (levels.length === depth) levels.pop();
      }
      this.#untagShared();
      return this.#writer;
    } catch (cause) {
      const error =
        cause instanceof SerializationError ? cause : wrapFailure("SAVE_FAILED", "saving", cause);
      const path = formatPath(levels);
      throw new SerializationError(error.code, error.message, {
        path,
        ...("cause" in error && { cause: error.cause }),
      });
    }
  }

  positionOf(value: object): number | undefined {
    const maps = this.#positions;
    let position = maps[0].get(value);
    for (let at = 1; position === undefined && at < maps.length; at++) {
      position = maps[at].get(value);
    }
    return position;
  }

  /** RFC 8746 allows only a byte string under a typed array's tag, so no mark may come between. */
  #untagShared(): void {
    for (const { position, name, length } of this.#tagged) {
      if (!this.#writer.isShared(position + ARRAY_TAG_BYTES)) continue;
      const start = new CborWriter(this.#limits);
      startView(start, name, 0, length);
      this.#writer.replace(position, ARRAY_TAG_BYTES, start);
    }
  }

  #value(value: unknown): void {
    const writer = this.#writer;
    if (typeof value === "string") writer.string(value);
    else if (typeof value === "number") writer.number(value);
    else if (value === null) writer.byte(cbor.NULL);
    else if (typeof value === "object") this.#object(value);
    else if (typeof value === "boolean") writer.byte(value ? cbor.TRUE : cbor.FALSE);
    else if (value === undefined) writer.byte(cbor.UNDEFINED);
    else if (typeof value === "bigint") writer.bigint(value);
    else throw unsupported(`a ${typeof value}`);
  }

  /** Writes a reference if `value` was met before. Otherwise it must be written next. */
  #tryReference(value: object): boolean {
    const position = this.positionOf(value);
    if (position !== undefined) {
      this.#writer.reference(position);
      return true;
    }
    if (this.#positions[0].size === MAP_CAPACITY) this.#positions.unshift(new Map());
    this.#positions[0].set(value, this.#writer.position);
    return false;
  }

  #object(value: object): void {
    if (this.#tryReference(value)) return;
    const prototype = prototypeOf(value);
    if (prototype === Object.prototype && !Array.isArray(value)) return this.#fields(value);
    if (prototype === Array.prototype && Array.isArray(value)) return this.#array(value);
    const known = this.#classes.byPrototype.get(prototype);
    if (known) return this.#instance(known, known.save(value));
    if (prototype === SavedInstance.prototype) {
      return this.#instance(value as SavedInstance, (value as SavedInstance).state);
    }
    if (prototype === SerializedCheckpoint.prototype) {
      this.#named("SerializedCheckpoint", 1);
      return this.#writer.bytes((value as SerializedCheckpoint).bytes);
    }
    const name = prototype === null ? "NullObject" : builtinName(prototype);
    if (name === undefined) throw unknownClass(prototype);
    if (Array.isArray(value) !== (name === "Array")) {
      throw unsupported("an object with the prototype of another kind");
    }
    this.#builtin(name, value);
  }

  /** The intrinsic methods check that `value` is what its prototype says, in any realm. */
  #builtin(name: string, value: object): void {
    switch (name) {
      case "Object":
        return this.#fields(value);
      case "NullObject":
        this.#named(name, 1);
        return this.#fields(value);
      case "Array":
        return this.#array(value as unknown[]);
      case "Map": {
        const items: unknown[] = [];
        Map.prototype.forEach.call(value, (item, key) => items.push(key, item));
        this.#writer.head(cbor.TAG, cbor.TAG_MAP);
        return this.#openPairs("entries", items);
      }
      case "Set":
        this.#writer.head(cbor.TAG, cbor.TAG_SET);
        return this.#openList("members", [...Set.prototype.values.call(value)]);
      case "Date":
        return this.#date(Date.prototype.getTime.call(value));
      case "RegExp":
        return this.#regExp(value as RegExp);
      case "Boolean":
      case "Number":
      case "String":
      case "BigInt":
        this.#named("Boxed", 1);
        return this.#value(
          (globalThis[name].prototype as { valueOf(): unknown }).valueOf.call(value),
        );
      case "ArrayBuffer":
      case "SharedArrayBuffer":
        return this.#buffer(value as ArrayBufferLike);
    }
    if (ERROR_TYPES.has(name)) return this.#error(name, value);
    if (ArrayBuffer.isView(value) && views.isViewName(name)) return this.#view(name, value);
    throw unsupported(name === "Promise" ? "a promise that is not awaited" : `a ${name}`);
  }

  #fields(value: object, keys = Object.keys(value)): void {
    const items = new Array<unknown>(2 * keys.length);
    let count = 0;
    let key = "";
    try {
      for (key of keys) {
        const item = (value as Record<string, unknown>)[key];
        // An earlier getter may have deleted it.
        if (item === undefined && !Object.hasOwn(value, key)) continue;
        items[count++] = key;
        items[count++] = item;
      }
    } catch (cause) {
      this.#levels.push({ kind: "fields", items: [key], next: 1 });
      throw cause;
    }
    if (count < items.length) items.length = count;
    this.#openPairs("fields", items);
  }

  #array(array: unknown[]): void {
    const length = array.length;
    // Unlike the keys, the values can be listed without making a string of each index.
    const items: unknown[] = Object.values(array);
    let isPlain = items.length === length;
    for (let at = 0; isPlain && at < length; at++) {
      isPlain = Object.is(items[at], array[at]) && (items[at] !== undefined || at in array);
    }
    if (isPlain) return this.#openList("elements", items);
    const keys = Object.keys(array);
    this.#named("Array", 2);
    this.#writer.number(array.length);
    this.#fields(array, keys);
  }

  #date(milliseconds: number): void {
    const seconds = milliseconds / 1000;
    const isExact = Math.round(seconds * 1000) === milliseconds;
    if (isExact) this.#writer.head(cbor.TAG, cbor.TAG_EPOCH_SECONDS);
    else this.#named("Date", 1);
    this.#writer.number(isExact ? seconds : milliseconds);
  }

  #regExp({ source, flags, lastIndex }: RegExp): void {
    if (typeof lastIndex !== "number") throw unsupported("a RegExp whose lastIndex is no number");
    const isPlain = lastIndex === 0 && source.isWellFormed();
    if (isPlain) {
      this.#writer.head(cbor.TAG, cbor.TAG_REGEXP);
      this.#writer.head(cbor.ARRAY, 2);
    } else this.#named("RegExp", 3);
    this.#writer.string(source);
    this.#writer.string(flags);
    if (!isPlain) this.#writer.number(lastIndex);
  }

  #error(name: string, error: object): void {
    const keys = errorKeys(error);
    const hidden = keys.filter((key) => !Object.prototype.propertyIsEnumerable.call(error, key));
    this.#named("Error", 3);
    this.#writer.string(name);
    this.#writer.head(cbor.ARRAY, hidden.length);
    for (const key of hidden) this.#writer.string(key);
    this.#fields(error, keys);
  }

  #instance({ name, version }: { name: string; version: number }, state: unknown): void {
    this.#named("Instance", 3);
    this.#writer.string(name);
    this.#writer.number(version);
    this.#open("state", [state]);
  }

  #buffer(buffer: ArrayBufferLike): void {
    if (views.isResizable(buffer)) {
      this.#named("ResizableArrayBuffer", 2);
      this.#writer.number(buffer.maxByteLength);
      this.#writer.reserve(buffer.maxByteLength - buffer.byteLength);
    } else if (isShared(buffer)) {
      if (buffer.growable) throw unsupported("a growable SharedArrayBuffer");
      this.#named("SharedArrayBuffer", 1);
    }
    this.#writer.bytes(views.bytesOf(buffer));
  }

  #view(name: string, view: ArrayBufferView): void {
    if (!views.isInBounds(view)) throw unsupported(`a ${name} whose buffer is detached or shrank`);
    const placement: Placement | undefined = name === "Buffer" ? this.#spans.place(view) : view;
    if (placement === undefined) {
      this.#named("Buffer", 1);
      return this.#writer.bytes(views.bytesOf(view));
    }
    const { buffer, byteOffset } = placement;
    const elementBytes = views.viewType(name).BYTES_PER_ELEMENT ?? 1;
    const tag = views.TYPED_ARRAY_TAGS.get(name);
    const isWhole =
      view.byteLength === buffer.byteLength && !views.isResizable(buffer) && !isShared(buffer);
    const length = view.byteLength / elementBytes;
    if (tag !== undefined && isWhole && this.positionOf(buffer) === undefined) {
      this.#tagged.push({ position: this.#writer.position, name, length });
      this.#writer.head(cbor.TAG, tag);
    } else {
      const isFollowing = views.followsLength(view, elementBytes);
      startView(this.#writer, name, byteOffset, isFollowing ? null : length);
    }
    if (!this.#tryReference(buffer)) this.#buffer(buffer);
  }

  #named(name: string, argumentCount: number): void {
    startNamed(this.#writer, name, argumentCount);
  }

  #openList(kind: Level["kind"], items: unknown[]): void {
    this.#writer.head(cbor.ARRAY, items.length);
    this.#open(kind, items);
  }

  #openPairs(kind: Level["kind"], items: unknown[]): void {
    this.#writer.head(cbor.MAP, items.length / 2);
    this.#open(kind, items);
  }

  #open(kind: Level["kind"], items: unknown[]): void {
    const limits = this.#limits;
    this.#itemCount += items.length;
    if (this.#itemCount > limits.maxItems) checkLimit(limits, "maxItems", this.#itemCount);
    if (this.#levels.length > limits.maxDepth) checkLimit(limits, "maxDepth", this.#levels.length);
    this.#levels.push({ kind, items, next: 0 });
  }
}

function startNamed(writer: CborWriter, name: string, argumentCount: number): void {
  writer.head(cbor.TAG, cbor.TAG_NAMED);
  writer.head(cbor.ARRAY, 1 + argumentCount);
  writer.string(name);
}

/** Writes the named form of a view, up to its buffer. */
function startView(writer: CborWriter, name: string, offset: number, length: number | null): void {
  startNamed(writer, "View", 4);
  writer.string(name);
  writer.number(offset);
  if (length === null) writer.byte(cbor.NULL);
  else writer.number(length);
}

function isShared(buffer: ArrayBufferLike): buffer is SharedArrayBuffer {
  return buffer[Symbol.toStringTag] === "SharedArrayBuffer";
}

function unsupported(what: string): SerializationError {
  return new SerializationError("UNSUPPORTED_VALUE", `${what} cannot be saved`);
}

function unknownClass(prototype: object | null): SerializationError {
  const type = prototype && constructorOf(prototype);
  if (!type) return unsupported("an object whose prototype belongs to no class");
  const message = `class ${describe(type.name)} is unknown; list it in new Serializer({ classes })`;
  return new SerializationError("UNKNOWN_CLASS", message);
}
