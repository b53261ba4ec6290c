import { type Address, isAddress, toAddress } from "@tickback/archdata";
import { damaged } from "./damage.js";

/** A number below 2^64 takes no more bytes than this. */
const MAX_VARINT_BYTES = 10;
/** A loop copies this many faster than a view can be made. */
const MAX_LOOPED_BYTES = 64;

const encoder = new TextEncoder();

/** Writes bytes, and numbers in groups of seven bits, lowest first. */
export class ByteWriter {
  length = 0;
  #bytes: Uint8Array;

  constructor(expectedBytes = 64) {
    this.#bytes = new Uint8Array(expectedBytes);
  }

  /** What was written. Later writes only add to it. */
  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.length);
  }

  count(value: Address): void {
    this.#reserve(MAX_VARINT_BYTES);
    const bytes = this.#bytes;
    if (typeof value === "bigint") {
      for (; value >= 128n; value >>= 7n) bytes[this.length++] = Number(value & 127n) | 128;
      value = Number(value);
    }
    for (; value >= 128; value = Math.floor(value / 128))
      bytes[this.length++] = (value & 127) | 128;
    bytes[this.length++] = value;
  }

  raw(bytes: Uint8Array, from = 0, to = bytes.length): void {
    this.#reserve(to - from);
    const [own, shift] = [this.#bytes, this.length - from];
    if (to - from > MAX_LOOPED_BYTES) own.set(bytes.subarray(from, to), this.length);
    else for (let at = from; at < to; at++) own[shift + at] = bytes[at];
    this.length += to - from;
  }

  /** The length in UTF-8, and then those bytes. */
  text(text: string): void {
    // An encoder's call costs more than a loop over a short text.
    const bytes = /^[ -~]*$/.test(text) ? undefined : encoder.encode(text);
    this.count(bytes?.length ?? text.length);
    if (bytes) return this.raw(bytes);
    this.#reserve(text.length);
    for (let i = 0; i < text.length; i++) this.#bytes[this.length++] = text.charCodeAt(i);
  }

  #reserve(more: number): void {
    if (this.length + more <= this.#bytes.length) return;
    const larger = new Uint8Array(Math.max(this.length + more, 2 * this.#bytes.length));
    larger.set(this.bytes);
    this.#bytes = larger;
  }
}

/** Reads what a `ByteWriter` wrote, and trusts it no more for having a right checksum. */
export class ByteReader {
  readonly where: string;
  position = 0;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array, where: string) {
    this.#bytes = bytes;
    this.where = where;
  }

  get isAtEnd(): boolean {
    return this.position === this.#bytes.length;
  }

  check(holds: boolean, what: string): asserts holds {
    if (!holds) throw damaged(this.where, `has a malformed ${what}`);
  }

  /** A safe integer. */
  count(): number {
    const value = this.address();
    this.check(typeof value === "number", "number");
    return value;
  }

  address(): Address {
    let value = 0;
    for (let scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    let wide = BigInt(value);
    for (let shift = 49n, byte = 128; byte >= 128; shift += 7n) {
      byte = this.#byte();
      wide |= BigInt(byte & 127) << shift;
      this.check(shift < 70n && isAddress(wide), "number");
    }
    return toAddress(wide, this.where);
  }

  /** A view of bytes that follow their length. */
  block(): Uint8Array {
    return this.raw(this.count());
  }

  raw(length: number): Uint8Array {
    this.check(length <= this.#bytes.length - this.position, "length");
    return this.#bytes.subarray(this.position, (this.position += length));
  }

  #byte(): number {
    this.check(this.position < this.#bytes.length, "end");
    return this.#bytes[this.position++];
  }
}
