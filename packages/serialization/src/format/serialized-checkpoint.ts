import { ARRAY } from "./cbor.js";
import { checkSeal, HEADER_BYTES, seal, TRAILER_BYTES } from "./envelope.js";
import { describe, SerializationError } from "../serialization-error.js";
import { bytesOf } from "../values/views.js";

/**
 * Saved values: a run of bytes that carries its format version and a checksum. One made with `new`
 * holds no values, and is ready for `saveCheckpointInto`.
 */
export class SerializedCheckpoint implements Iterable<number> {
  #bytes: Uint8Array<ArrayBuffer> | undefined;
  /** Made by `prepareCheckpoint`, and not saved into yet. */
  #isBlank = false;
  /** Someone may hold the saved bytes, so the next save must leave them alone. */
  #isLent = false;

  /** Copies `bytes`, and throws unless they are a whole checkpoint. */
  static from(bytes: ArrayBufferView | ArrayBuffer | Iterable<number>): SerializedCheckpoint {
    const copy = copyBytes(bytes);
    checkSeal(copy);
    return new SerializedCheckpoint().adopt(copy);
  }

  /** The bytes themselves, not a copy. A later save into this checkpoint does not change them. */
  get bytes(): Uint8Array<ArrayBuffer> {
    this.#isLent = !this.#isBlank;
    return this.#content();
  }

  /** The number of bytes. */
  get size(): number {
    return this.#content().length;
  }

  /** Whether both hold the same bytes. */
  equals(other: SerializedCheckpoint): boolean {
    if (!(other instanceof SerializedCheckpoint)) return false;
    const [mine, theirs] = [this.#content(), other.#content()];
    if (mine.length !== theirs.length) return false;
    for (let at = 0; at < mine.length; at++) if (mine[at] !== theirs[at]) return false;
    return true;
  }

  /** Yields each byte. */
  [Symbol.iterator](): IterableIterator<number> {
    return this.bytes.values();
  }

  /** @internal The bytes, for a reader that does not keep them. */
  peek(): Uint8Array<ArrayBuffer> {
    if (!this.#isBlank) return this.#content();
    const message = "the checkpoint is only prepared; fill it with saveCheckpointInto first";
    throw new SerializationError("BAD_ARGUMENT", message);
  }

  /** @internal Room for `size` bytes: this checkpoint's own, if it fits and nobody reads it. */
  room(size: number): Uint8Array<ArrayBuffer> {
    const own = this.#isLent ? undefined : this.#bytes?.buffer;
    return own && own.byteLength >= size ? new Uint8Array(own, 0, size) : new Uint8Array(size);
  }

  /** @internal */
  adopt(bytes: Uint8Array<ArrayBuffer>, isBlank = false): this {
    this.#bytes = bytes;
    this.#isBlank = isBlank;
    this.#isLent = false;
    return this;
  }

  /** A checkpoint that was just constructed holds no values. */
  #content(): Uint8Array<ArrayBuffer> {
    if (this.#bytes === undefined) {
      this.#bytes = new Uint8Array(HEADER_BYTES + 1 + TRAILER_BYTES);
      this.#bytes[HEADER_BYTES] = ARRAY;
      seal(this.#bytes);
    }
    return this.#bytes;
  }
}

export function requireCheckpoint(value: unknown): SerializedCheckpoint {
  if (value instanceof SerializedCheckpoint) return value;
  const found = value instanceof Promise ? "a promise; await it" : describe(value);
  throw new SerializationError("BAD_ARGUMENT", `expected a SerializedCheckpoint, not ${found}`);
}

function copyBytes(source: unknown): Uint8Array<ArrayBuffer> {
  if (ArrayBuffer.isView(source)) return bytesOf(source).slice();
  if (Object.prototype.toString.call(source) === "[object ArrayBuffer]") {
    return bytesOf(source as ArrayBuffer).slice();
  }
  if (typeof source === "object" && source !== null && Symbol.iterator in source) {
    return Uint8Array.from(source as Iterable<unknown>, (byte) => {
      if (typeof byte === "number" && byte === (byte & 0xff)) return byte;
      throw new SerializationError("BAD_ARGUMENT", `${describe(byte)} is not a byte`);
    });
  }
  throw new SerializationError("BAD_ARGUMENT", `expected bytes, not ${describe(source)}`);
}
