import * as cbor from "./cbor.js";
import { HEADER_BYTES, seal, TRAILER_BYTES } from "./envelope.js";
import { checkLimit, type SerializerLimits } from "../limits.js";
import { SerializationError } from "../serialization-error.js";
import { encodeWtf8 } from "./wtf8.js";

/** From this size, bytes are copied once, straight into the finished checkpoint. */
const LARGE_BYTES = 16 * 1024;
/** Up to this length, a loop beats a call into the runtime. */
const SHORT_RUN = 64;
const MARK = Uint8Array.of(cbor.TAG | 24, cbor.TAG_SHAREABLE);

/** What goes in at a position of the draft: bytes, or the number of the value at `target`. */
type Insertion = { at: number; bytes: Uint8Array; length: number } | { at: number; target: number };

/**
 * Writes CBOR to a draft. Large byte strings, and the marks and numbers of shared values, which
 * are known only at the end, go in as the draft is copied to a checkpoint of exactly its size.
 */
export class CborWriter {
  readonly #limits: SerializerLimits;
  #draft = new Uint8Array(64);
  #floats: DataView | undefined;
  #at = 0;
  #insertedBytes = HEADER_BYTES + TRAILER_BYTES;
  #reservedBytes = 0;
  readonly #insertions: Insertion[] = [];
  /** The number of each shared value, by its position, in ascending order. */
  #marks = new Map<number, number>();

  constructor(limits: SerializerLimits) {
    this.#limits = limits;
  }

  get position(): number {
    return this.#at;
  }

  byte(value: number): void {
    this.#need(1);
    this.#draft[this.#at++] = value;
  }

  head(major: number, argument: number): void {
    this.#need(cbor.MAX_HEAD_BYTES);
    this.#at = cbor.putHead(this.#draft, this.#at, major, argument);
  }

  number(value: number): void {
    if (Number.isSafeInteger(value) && !Object.is(value, -0)) {
      return value < 0 ? this.head(cbor.NEGATIVE, -1 - value) : this.head(cbor.UNSIGNED, value);
    }
    this.#need(9);
    const floats = (this.#floats ??= new DataView(this.#draft.buffer));
    this.#draft[this.#at] = cbor.FLOAT64;
    // An engine keeps a NaN's payload or not as it pleases; equal values must give equal bytes.
    if (Number.isNaN(value)) floats.setBigUint64(this.#at + 1, 0x7ff8n << 48n);
    else floats.setFloat64(this.#at + 1, value);
    this.#at += 9;
  }

  bigint(value: bigint): void {
    const digits = (value < 0n ? -1n - value : value).toString(16);
    const hex = digits === "0" ? "" : digits.length % 2 ? `0${digits}` : digits;
    this.head(cbor.TAG, value < 0n ? cbor.TAG_NEGATIVE_BIGNUM : cbor.TAG_BIGNUM);
    this.head(cbor.BYTES, hex.length / 2);
    for (let at = 0; at < hex.length; at += 2) this.byte(parseInt(hex.slice(at, at + 2), 16));
  }

  string(text: string): void {
    if (text.length <= SHORT_RUN && this.#tryAscii(text)) return;
    const isWellFormed = text.isWellFormed();
    if (!isWellFormed) this.head(cbor.TAG, cbor.TAG_WTF8);
    this.bytes(encodeWtf8(text), isWellFormed ? cbor.TEXT : cbor.BYTES);
  }

  bytes(bytes: Uint8Array, major = cbor.BYTES): void {
    this.head(major, bytes.length);
    if (bytes.length >= LARGE_BYTES) {
      this.#insertions.push({ at: this.#at, bytes, length: bytes.length });
      this.#insertedBytes += bytes.length;
      return this.#checkSize();
    }
    this.#need(bytes.length);
    this.#draft.set(bytes, this.#at);
    this.#at += bytes.length;
  }

  /** Refers to the value that was written from position `target`. */
  reference(target: number): void {
    this.head(cbor.TAG, cbor.TAG_REFERENCE);
    this.#insertions.push({ at: this.#at, target });
    this.#marks.set(target, 0);
  }

  /** Whether the value that was written from `position` has been referred to. */
  isShared(position: number): boolean {
    return this.#marks.has(position);
  }

  /** Puts all that `other` holds in place of the `length` bytes at `position`, which are fewer. */
  replace(position: number, length: number, other: CborWriter): void {
    this.#draft.set(other.#draft.subarray(0, length), position);
    const bytes = other.#draft.slice(length, other.#at);
    this.#insertions.push({ at: position + length, bytes, length: bytes.length });
    this.#insertedBytes += bytes.length;
  }

  /** Counts room that restoring will reserve, though it takes no bytes here. */
  reserve(byteCount: number): void {
    this.#reservedBytes += byteCount;
    this.#checkSize();
  }

  /** Ends the draft, and gives the size of the checkpoint. After this, `copyTo` cannot fail. */
  finish(): number {
    this.#insertions.sort((a, b) => a.at - b.at);
    const positions = Float64Array.from(this.#marks.keys()).sort();
    this.#marks = new Map(Array.from(positions, (position, index) => [position, index]));
    this.#insertedBytes += MARK.length * positions.length;
    for (const insertion of this.#insertions) {
      if ("target" in insertion) {
        this.#insertedBytes += cbor.headSize(this.#numberAt(insertion.target));
      } else if (insertion.bytes.length !== insertion.length) {
        const message = `a buffer of ${insertion.length} bytes shrank or was detached during the save`;
        throw new SerializationError("SAVE_FAILED", message);
      }
    }
    this.#checkSize();
    return this.#at + this.#insertedBytes;
  }

  copyTo(output: Uint8Array): void {
    const draft = this.#draft;
    const marks = [...this.#marks.keys(), Infinity];
    let [from, to, nextMark] = [0, HEADER_BYTES, 0];
    const copyRun = (end: number): void => {
      if (end - from <= SHORT_RUN) while (from < end) output[to++] = draft[from++];
      else output.set(draft.subarray(from, end), to);
      to += end - from;
      from = end;
    };
    // An insertion ends an item and a mark starts one, so at one position the insertion is first.
    const copyUpTo = (end: number): void => {
      while (marks[nextMark] < end) {
        copyRun(marks[nextMark++]);
        for (const byte of MARK) output[to++] = byte;
      }
      copyRun(end);
    };
    for (const insertion of this.#insertions) {
      copyUpTo(insertion.at);
      if ("target" in insertion) {
        to = cbor.putHead(output, to, cbor.UNSIGNED, this.#numberAt(insertion.target));
      } else {
        output.set(insertion.bytes, to);
        to += insertion.length;
      }
    }
    copyUpTo(this.#at);
    seal(output);
  }

  #numberAt(position: number): number {
    return this.#marks.get(position) as number;
  }

  #tryAscii(text: string): boolean {
    this.#need(cbor.MAX_HEAD_BYTES + text.length);
    const draft = this.#draft;
    let at = cbor.putHead(draft, this.#at, cbor.TEXT, text.length);
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit >= 0x80) return false;
      draft[at++] = unit;
    }
    this.#at = at;
    return true;
  }

  #need(byteCount: number): void {
    if (this.#at + byteCount > this.#draft.length) this.#grow(byteCount);
  }

  #grow(byteCount: number): void {
    this.#checkSize();
    const doubled = Math.min(Math.max(2 * this.#draft.length, 1024), this.#limits.maxBytes);
    const draft = new Uint8Array(Math.max(doubled, this.#at + byteCount));
    draft.set(this.#draft);
    this.#draft = draft;
    this.#floats = undefined;
  }

  #checkSize(): void {
    checkLimit(this.#limits, "maxBytes", this.#at + this.#insertedBytes + this.#reservedBytes);
  }
}
