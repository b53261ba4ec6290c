import { bitLength, type Exact, finite, special } from "./exact.js";
import { Flag, type Result, roundToUnits, truncates } from "./rounding.js";

/** A binary format of IEEE 754, and how it is held in a 64-bit register. */
export class Format {
  readonly width: number;
  /** The bits of a significand, with the implied one. */
  readonly precision: number;
  readonly signBit: bigint;
  readonly infinity: bigint;
  readonly canonicalNan: bigint;
  /** The bits of the least normal number, which are also the implied one of a significand. */
  readonly leastNormal: bigint;
  /** The ones above a value that is narrower than its register. */
  readonly box: bigint;
  readonly #fractionBits: bigint;
  /** The least subnormal number is 2 to this power. */
  readonly #leastExponent: number;

  constructor(width: number, precision: number) {
    this.width = width;
    this.precision = precision;
    this.#fractionBits = BigInt(precision - 1);
    this.#leastExponent = 3 - 2 ** (width - precision - 1) - precision;
    this.signBit = 1n << BigInt(width - 1);
    this.leastNormal = 1n << this.#fractionBits;
    this.infinity = this.signBit - this.leastNormal;
    this.canonicalNan = this.infinity | (this.leastNormal >> 1n);
    this.box = (1n << 64n) - (1n << BigInt(width));
  }

  /** A register that lacks the box reads as the canonical NaN. */
  unbox(register: bigint): bigint {
    return register >= this.box ? register - this.box : this.canonicalNan;
  }

  unpack(register: bigint): Exact {
    const bits = this.unbox(register);
    const negative = bits >= this.signBit;
    const magnitude = negative ? bits - this.signBit : bits;
    if (magnitude >= this.infinity) {
      if (magnitude === this.infinity) return special("infinite", negative);
      return special(magnitude >= this.canonicalNan ? "quiet" : "signaling");
    }
    if (magnitude < this.leastNormal)
      return finite(negative, magnitude, magnitude ? this.#leastExponent : 0);
    const scale = (magnitude >> this.#fractionBits) - 1n;
    const significand = magnitude - (scale << this.#fractionBits);
    return finite(negative, significand, this.#leastExponent + Number(scale));
  }

  /** Rounds a value to the bits of this format, without the box. */
  pack(value: Exact, mode: number): Result {
    const sign = value.negative ? this.signBit : 0n;
    switch (value.kind) {
      case "quiet":
        return { bits: this.canonicalNan, flags: 0 };
      case "signaling":
        return { bits: this.canonicalNan, flags: Flag.invalid };
      case "infinite":
        return { bits: sign | this.infinity, flags: 0 };
      case "pole":
        return { bits: sign | this.infinity, flags: Flag.divideByZero };
    }
    if (value.significand === 0n) return { bits: sign, flags: 0 };
    const unbounded = value.exponent + bitLength(value.significand) - this.precision;
    const exponent = Math.max(unbounded, this.#leastExponent);
    const { bits, flags } = roundToUnits(value, exponent, mode);
    // The implied one adds itself to the exponent field, and so does a carry out of the significand.
    const magnitude = (BigInt(exponent - this.#leastExponent) << this.#fractionBits) + bits;
    if (magnitude >= this.infinity) {
      const limit = truncates(mode, value.negative) ? this.infinity - 1n : this.infinity;
      return { bits: sign | limit, flags: Flag.overflow | Flag.inexact };
    }
    // A result is tiny if it would be below the least normal number when rounded to full precision.
    const underflows =
      flags !== 0 &&
      unbounded < exponent &&
      roundToUnits(value, unbounded, mode).bits >> BigInt(exponent - unbounded) < this.leastNormal;
    return { bits: sign | magnitude, flags: underflows ? flags | Flag.underflow : flags };
  }
}

export const SINGLE = new Format(32, 24);
export const DOUBLE = new Format(64, 53);
