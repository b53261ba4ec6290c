import { blankError, defineField, ERROR_TYPES, HIDDEN_ERROR_KEYS } from "../values/builtins.js";
import { CborReader } from "../format/cbor-reader.js";
import * as cbor from "../format/cbor.js";
import { SavedInstance, type ClassTable, type KnownClass } from "../values/known-class.js";
import { checkLimit, type SerializerLimits } from "../limits.js";
import { describe, SerializationError } from "../serialization-error.js";
import { SerializedCheckpoint } from "../format/serialized-checkpoint.js";
import * as views from "../values/views.js";
import { decodeWtf8 } from "../format/wtf8.js";

/** An instance that exists, but has not been given its state. */
export interface PendingInstance {
  readonly known: KnownClass;
  readonly instance: object;
  readonly saved: SavedInstance;
}

/** A container that is being filled. */
interface Level {
  readonly kind: "elements" | "fields" | "defined" | "entries" | "members" | "state";
  readonly target: object;
  remaining: number;
  /** A Map's key that waits for its value, an error's hidden keys, or a PendingInstance. */
  held: unknown;
}

const TYPED_ARRAY_NAMES = new Map([...views.TYPED_ARRAY_TAGS].map(([name, tag]) => [tag, name]));
const MAX_ARRAY_LENGTH = 2 ** 32 - 1;
const ARGUMENT_COUNTS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    Array: 2,
    Boxed: 1,
    Buffer: 1,
    Date: 1,
    Error: 3,
    Instance: 3,
    NullObject: 1,
    RegExp: 3,
    ResizableArrayBuffer: 2,
    SerializedCheckpoint: 1,
    SharedArrayBuffer: 1,
    View: 4,
  }),
);

/**
 * Reads one checkpoint whose seal has been checked. A container is made empty, handed to its
 * parent, and filled from a stack, so cycles need no patching and no input makes calls nest deeply.
 */
export class Decoder {
  /** Every shared object as it was built, by its number. */
  readonly shared: object[] = [];
  /** Inner instances come before those that hold them. */
  readonly pending: PendingInstance[] = [];
  readonly #reader: CborReader;
  readonly #classes: ClassTable | undefined;
  readonly #limits: SerializerLimits;
  readonly #standIns: ReadonlyMap<number, object> | undefined;
  readonly #levels: Level[] = [];
  #itemCount = 0;
  #byteCount: number;

  /**
   * Without `classes`, instances stay SavedInstances. `standIns` take the place of the shared
   * objects with their numbers, which are still built.
   */
  constructor(
    bytes: Uint8Array,
    classes: ClassTable | undefined,
    limits: SerializerLimits,
    standIns?: ReadonlyMap<number, object>,
  ) {
    this.#reader = new CborReader(bytes);
    this.#classes = classes;
    this.#limits = limits;
    this.#standIns = standIns;
    this.#byteCount = bytes.length;
  }

  run(): unknown[] {
    const reader = this.#reader;
    const levels = this.#levels;
    try {
      const values = this.#open<unknown[]>("elements", [], reader.head(cbor.ARRAY));
      while (levels.length > 0) {
        const level = levels[levels.length - 1];
        if (level.remaining > 0) this.#fill(level);
        else {
          levels.pop();
          if (level.kind === "state" && level.held)
            this.pending.push(level.held as PendingInstance);
        }
      }
      if (reader.remaining > 0) throw reader.damaged("bytes follow the last value");
      return values;
    } catch (cause) {
      if (cause instanceof SerializationError) throw cause;
      // The platform refused something: invalid UTF-8, a bad pattern, a view outside its buffer.
      throw reader.damaged(cause instanceof Error ? cause.message : describe(cause), { cause });
    }
  }

  /** Reads the next item of a container, with its key if that is a string. */
  #fill(level: Level): void {
    const { kind, target } = level;
    level.remaining--;
    if (kind === "fields") {
      level.remaining--;
      const key = this.#reader.string();
      const value = this.#value();
      if (key in Object.prototype) defineField(target, key, value);
      else (target as Record<string, unknown>)[key] = value;
    } else if (kind === "elements") (target as unknown[]).push(this.#value());
    else if (kind === "members") (target as Set<unknown>).add(this.#value());
    else if (kind === "state") (target as SavedInstance).state = this.#value();
    else if (kind === "defined") this.#define(level);
    else if (level.remaining % 2 === 1) level.held = this.#value();
    else (target as Map<unknown, unknown>).set(level.held, this.#value());
  }

  #define(level: Level): void {
    level.remaining--;
    const { target } = level;
    const key = this.#reader.string();
    const length = Array.isArray(target) ? target.length : undefined;
    const isHidden = (level.held as Set<string> | undefined)?.has(key) ?? false;
    if (length !== undefined && key === "length") throw this.#reader.damaged("a key is length");
    defineField(target, key, this.#value(), !isHidden);
    if (length !== undefined && (target as unknown[]).length !== length) {
      throw this.#reader.damaged(`index ${key} is outside an array of ${length}`);
    }
  }

  #value(): unknown {
    const reader = this.#reader;
    const first = reader.byte();
    switch (first & 0xe0) {
      case cbor.UNSIGNED:
        return reader.argument(first);
      case cbor.NEGATIVE:
        return -1 - reader.argument(first);
      case cbor.TEXT:
        return reader.text(reader.argument(first));
      case cbor.MAP:
        return this.#open("fields", {}, 2 * reader.argument(first));
      case cbor.ARRAY:
        return this.#open("elements", [], reader.argument(first));
      case cbor.BYTES:
        return copyOf(reader.take(reader.argument(first)));
      case cbor.TAG:
        return this.#tagged(reader.argument(first));
    }
    if (first === cbor.FLOAT64) return reader.float();
    if (first === cbor.TRUE || first === cbor.FALSE) return first === cbor.TRUE;
    if (first === cbor.NULL) return null;
    if (first === cbor.UNDEFINED) return undefined;
    throw reader.damaged(`no value starts with byte ${first}`);
  }

  #tagged(tag: number): unknown {
    const reader = this.#reader;
    switch (tag) {
      case cbor.TAG_REFERENCE:
        return this.#reference();
      case cbor.TAG_SHAREABLE:
        if (reader.skipTag(tag)) throw reader.damaged("a value is marked as shared twice");
        return this.#share(() => this.#value());
      case cbor.TAG_BIGNUM:
        return reader.magnitude();
      case cbor.TAG_NEGATIVE_BIGNUM:
        return -1n - reader.magnitude();
      case cbor.TAG_WTF8:
        return decodeWtf8(reader.byteString());
      case cbor.TAG_EPOCH_SECONDS:
        return new Date(Math.round(this.#number() * 1000));
      case cbor.TAG_SET:
        return this.#open("members", new Set(), reader.head(cbor.ARRAY));
      case cbor.TAG_MAP:
        return this.#open("entries", new Map(), 2 * reader.head(cbor.MAP));
      case cbor.TAG_REGEXP:
        if (reader.head(cbor.ARRAY) !== 2) throw reader.damaged("a RegExp needs two items");
        return new RegExp(reader.string(), reader.string());
      case cbor.TAG_NAMED:
        return this.#named(this.#name());
    }
    const name = TYPED_ARRAY_NAMES.get(tag);
    if (name === undefined) throw reader.damaged(`tag ${tag} is not part of the format`);
    return views.makeView(name, this.#buffer(), 0);
  }

  /** Reads the start of a named form, up to its arguments. */
  #name(): string {
    const count = this.#reader.head(cbor.ARRAY) - 1;
    const name = this.#reader.string();
    if (ARGUMENT_COUNTS.get(name) === count) return name;
    throw this.#reader.damaged(`${describe(name)} with ${count} arguments is no known form`);
  }

  #named(name: string): unknown {
    const reader = this.#reader;
    switch (name) {
      case "Instance":
        return this.#instance(new SavedInstance(reader.string(), reader.head(cbor.UNSIGNED)));
      case "NullObject":
        return this.#open("fields", Object.create(null) as object, 2 * reader.head(cbor.MAP));
      case "Array": {
        // An array that has been this long stores only its elements, so holes take no memory.
        const array = new Array<unknown>(MAX_ARRAY_LENGTH);
        array.length = reader.head(cbor.UNSIGNED);
        return this.#open("defined", array, 2 * reader.head(cbor.MAP));
      }
      case "Error":
        return this.#error();
      case "Date":
        return new Date(this.#number());
      case "RegExp": {
        const pattern = new RegExp(reader.string(), reader.string());
        pattern.lastIndex = this.#number();
        return pattern;
      }
      case "Boxed":
        return Object(this.#primitive()) as object;
      case "Buffer":
        return views.makeView(name, copyOf(reader.byteString()), 0);
      case "View": {
        const type = reader.string();
        if (!views.isViewName(type)) throw reader.damaged(`${describe(type)} is no kind of view`);
        const byteOffset = reader.head(cbor.UNSIGNED);
        const length = reader.skip(cbor.NULL) ? undefined : reader.head(cbor.UNSIGNED);
        return views.makeView(type, this.#buffer(), byteOffset, length);
      }
      case "SerializedCheckpoint":
        return new SerializedCheckpoint().adopt(reader.byteString().slice());
      default:
        return this.#namedBuffer(name);
    }
  }

  #instance(saved: SavedInstance): object {
    if (!this.#classes) return this.#open("state", saved, 1);
    const known = this.#classes.byName.get(saved.name);
    if (!known) {
      const message = `the checkpoint holds class ${describe(saved.name)}, which is unknown; list it in new Serializer({ classes })`;
      throw new SerializationError("UNKNOWN_CLASS", message);
    }
    const instance = known.create(saved.version);
    this.#open("state", saved, 1, { known, instance, saved } satisfies PendingInstance);
    return instance;
  }

  #error(): Error {
    const reader = this.#reader;
    const type = reader.string();
    const make = ERROR_TYPES.get(type);
    if (!make) throw reader.damaged(`${describe(type)} is no kind of error`);
    const count = reader.head(cbor.ARRAY);
    if (count > HIDDEN_ERROR_KEYS.length) throw reader.damaged(`an error hides ${count} keys`);
    const hidden = new Set(Array.from({ length: count }, () => reader.string()));
    return this.#open("defined", blankError(make), 2 * reader.head(cbor.MAP), hidden);
  }

  #buffer(): ArrayBufferLike {
    const reader = this.#reader;
    const build = (): ArrayBufferLike =>
      reader.skipTag(cbor.TAG_NAMED)
        ? this.#namedBuffer(this.#name())
        : copyOf(reader.byteString());
    if (reader.skipTag(cbor.TAG_SHAREABLE)) return this.#share(build) as ArrayBufferLike;
    if (!reader.skipTag(cbor.TAG_REFERENCE)) return build();
    const buffer = this.#reference();
    if (/ArrayBuffer]$/.test(Object.prototype.toString.call(buffer))) return buffer as ArrayBuffer;
    throw reader.damaged("a view refers to something that is no buffer");
  }

  #namedBuffer(name: string): ArrayBufferLike {
    const reader = this.#reader;
    const isShared = name === "SharedArrayBuffer";
    if (!isShared && name !== "ResizableArrayBuffer") throw reader.damaged(`${name} is no buffer`);
    if (isShared && typeof SharedArrayBuffer === "undefined") {
      throw new SerializationError("UNSUPPORTED_VALUE", "this runtime has no SharedArrayBuffer");
    }
    const maxByteLength = isShared ? 0 : reader.head(cbor.UNSIGNED);
    const bytes = reader.byteString();
    this.#byteCount += Math.max(0, maxByteLength - bytes.length);
    checkLimit(this.#limits, "maxBytes", this.#byteCount);
    const buffer = isShared
      ? new SharedArrayBuffer(bytes.length)
      : new ArrayBuffer(bytes.length, { maxByteLength });
    views.bytesOf(buffer).set(bytes);
    return buffer;
  }

  /** The number is taken first, because a view's buffer may be marked within it. */
  #share(build: () => unknown): object {
    const number = this.shared.length++;
    const value = build();
    if (typeof value !== "object" || value === null) {
      throw this.#reader.damaged("only an object can be shared");
    }
    this.shared[number] = value;
    return this.#standIns?.get(number) ?? value;
  }

  #reference(): object {
    const number = this.#reader.head(cbor.UNSIGNED);
    if (number >= this.shared.length || this.shared[number] === undefined) {
      throw this.#reader.damaged(`shared value ${number} does not exist yet`);
    }
    return this.#standIns?.get(number) ?? this.shared[number];
  }

  #number(): number {
    const reader = this.#reader;
    const first = reader.byte();
    if (first === cbor.FLOAT64) return reader.float();
    if (first >= cbor.BYTES) throw reader.damaged("expected a number");
    return first < cbor.NEGATIVE ? reader.argument(first) : -1 - reader.argument(first);
  }

  #primitive(): unknown {
    const reader = this.#reader;
    for (const tag of [cbor.TAG_BIGNUM, cbor.TAG_NEGATIVE_BIGNUM, cbor.TAG_WTF8]) {
      if (reader.skipTag(tag)) return this.#tagged(tag);
    }
    if (reader.skip(cbor.TRUE)) return true;
    if (reader.skip(cbor.FALSE)) return false;
    return reader.nextMajor === cbor.TEXT ? reader.string() : this.#number();
  }

  #open<T extends object>(kind: Level["kind"], target: T, count: number, held?: unknown): T {
    const limits = this.#limits;
    if (count > this.#reader.remaining) throw this.#reader.damaged(`${count} items cannot fit`);
    this.#itemCount += count;
    if (this.#itemCount > limits.maxItems) checkLimit(limits, "maxItems", this.#itemCount);
    if (this.#levels.length > limits.maxDepth) checkLimit(limits, "maxDepth", this.#levels.length);
    this.#levels.push({ kind, target, remaining: count, held });
    return target;
  }
}

function copyOf(bytes: Uint8Array): ArrayBuffer {
  return bytes.slice().buffer;
}
