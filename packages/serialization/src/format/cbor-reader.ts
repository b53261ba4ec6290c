import * as cbor from "./cbor.js";
import { HEADER_BYTES, TRAILER_BYTES } from "./envelope.js";
import { SerializationError } from "../serialization-error.js";
import { decodeUtf8, decodeWtf8 } from "./wtf8.js";

/** Up to this length, a loop beats a call into the runtime. */
const SHORT_TEXT = 12;
const MAX_CACHED_KEY = 32;
/** Keys repeat, and a string that was a key before is far quicker to use as one again. */
const recentKeys = new Array<string>(1024).fill("");
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** Reads the items between a checkpoint's header and its trailer, and never beyond. */
export class CborReader {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #end: number;
  #at = HEADER_BYTES;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#end = bytes.length - TRAILER_BYTES;
  }

  get remaining(): number {
    return this.#end - this.#at;
  }

  get nextMajor(): number {
    return this.#bytes[this.#at] & 0xe0;
  }

  damaged(problem: string, options?: ErrorOptions): SerializationError {
    const message = `the checkpoint is malformed before byte ${this.#at}: ${problem}`;
    return new SerializationError("DAMAGED", message, options);
  }

  byte(): number {
    return this.#bytes[this.#advance(1)];
  }

  /** The argument of the head whose first byte was just read. */
  argument(first: number): number {
    const info = first & 0x1f;
    if (info < 24) return info;
    if (info === 24) return this.byte();
    if (info === 25) return this.#view.getUint16(this.#advance(2));
    if (info === 26) return this.#view.getUint32(this.#advance(4));
    if (info !== 27) throw this.damaged("a length is indefinite or reserved");
    const at = this.#advance(8);
    const value = this.#view.getUint32(at) * 2 ** 32 + this.#view.getUint32(at + 4);
    if (!Number.isSafeInteger(value)) throw this.damaged("an integer is beyond 2^53 - 1");
    return value;
  }

  /** The argument of the next head, which must be of type `major`. */
  head(major: number): number {
    const first = this.byte();
    if ((first & 0xe0) === major) return this.argument(first);
    throw this.damaged(`expected major type ${major >> 5}, not ${first >> 5}`);
  }

  /** Passes over the next byte if it is `first`. */
  skip(first: number): boolean {
    if (this.remaining < 1 || this.#bytes[this.#at] !== first) return false;
    this.#at++;
    return true;
  }

  /** Passes over the next head if it is `tag`. */
  skipTag(tag: number): boolean {
    const start = this.#at;
    const first = this.byte();
    if ((first & 0xe0) === cbor.TAG && this.argument(first) === tag) return true;
    this.#at = start;
    return false;
  }

  float(): number {
    return this.#view.getFloat64(this.#advance(8));
  }

  /** A view of the checkpoint, which the caller must copy to keep. */
  take(length: number): Uint8Array {
    const at = this.#advance(length);
    return this.#bytes.subarray(at, at + length);
  }

  byteString(): Uint8Array {
    return this.take(this.head(cbor.BYTES));
  }

  magnitude(): bigint {
    const bytes = this.byteString();
    const pieces = ["0x0"];
    for (let at = 0; at < bytes.length; at += 4096) {
      pieces.push(Array.from(bytes.subarray(at, at + 4096), (byte) => HEX[byte]).join(""));
    }
    return BigInt(pieces.join(""));
  }

  text(length: number): string {
    if (length > SHORT_TEXT) return decodeUtf8(this.take(length));
    const start = this.#advance(length);
    let text = "";
    for (let at = start; at < this.#at; at++) {
      const byte = this.#bytes[at];
      if (byte >= 0x80) return decodeUtf8(this.#bytes.subarray(start, this.#at));
      text += String.fromCharCode(byte);
    }
    return text;
  }

  /** A key or a name, in either of the forms that a string takes. */
  string(): string {
    if (this.#bytes[this.#at] >= cbor.TAG && this.skipTag(cbor.TAG_WTF8)) {
      return decodeWtf8(this.byteString());
    }
    const length = this.head(cbor.TEXT);
    if (length > MAX_CACHED_KEY || length > this.remaining) return this.text(length);
    const bytes = this.#bytes;
    const start = this.#at;
    let hash = length;
    for (let at = 0; at < length; at++) hash = (hash * 31 + bytes[start + at]) & 1023;
    const recent = recentKeys[hash];
    if (recent.length === length) {
      let at = 0;
      while (at < length && recent.charCodeAt(at) === bytes[start + at]) at++;
      if (at === length) {
        this.#at += length;
        return recent;
      }
    }
    const key = this.text(length);
    // Only ASCII has one code unit for each byte, which the comparison above relies on.
    if (key.length === length) recentKeys[hash] = key;
    return key;
  }

  #advance(byteCount: number): number {
    const at = this.#at;
    if (byteCount > this.#end - at) throw this.damaged("an item runs past the end");
    this.#at = at + byteCount;
    return at;
  }
}
