import { type Address, addAddress, narrow } from "../values/address.js";

/** How a range of bytes is cut into lines. Addresses and line numbers are in canonical form. */
export class LineGeometry {
  readonly size: Address;
  /** A power of two. */
  readonly lineSize: number;
  readonly shift: number;
  readonly numLines: Address;
  /** The length of the longest line, which is less than `lineSize` when the whole range is. */
  readonly lineBytes: number;
  readonly #lastLine: Address;
  readonly #lastLineBytes: number;
  readonly #bigShift: bigint;
  readonly #bigMask: bigint;

  constructor(size: Address, lineSize: number) {
    this.size = size;
    this.lineSize = lineSize;
    this.shift = 31 - Math.clz32(lineSize);
    this.#bigShift = BigInt(this.shift);
    this.#bigMask = BigInt(lineSize - 1);
    this.numLines = narrow((BigInt(size) + this.#bigMask) >> this.#bigShift);
    this.lineBytes = size < lineSize ? Number(size) : lineSize;
    this.#lastLine = addAddress(this.numLines, -1);
    this.#lastLineBytes = this.within(size) || lineSize;
  }

  lineOf(address: Address): Address {
    return typeof address === "number"
      ? Math.floor(address / this.lineSize)
      : narrow(address >> this.#bigShift);
  }

  /** How far into its line an address is. */
  within(address: Address): number {
    // `&` keeps the low 32 bits of any safe integer, and a line has at most 31.
    return typeof address === "number"
      ? address & (this.lineSize - 1)
      : Number(address & this.#bigMask);
  }

  startOf(line: Address): Address {
    if (typeof line === "number") {
      const start = line * this.lineSize;
      if (start <= Number.MAX_SAFE_INTEGER) return start;
    }
    return narrow(BigInt(line) << this.#bigShift);
  }

  lengthOf(line: Address): number {
    return line === this.#lastLine ? this.#lastLineBytes : this.lineSize;
  }
}
