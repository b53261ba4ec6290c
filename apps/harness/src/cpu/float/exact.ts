// Arithmetic with no format and no rounding, on integers of any size. An instruction unpacks its
// operands to these values, calculates, and rounds once; that is all that "fused" needs.

/**
 * A "signaling" NaN is also the result of an invalid operation, since rounding turns either into the
 * canonical NaN and raises the invalid flag. A "pole" is the infinity that a division by zero gives.
 */
export type Kind = "finite" | "infinite" | "pole" | "quiet" | "signaling";

/** If finite, ±significand × 2^exponent. */
export interface Exact {
  readonly kind: Kind;
  readonly negative: boolean;
  readonly significand: bigint;
  readonly exponent: number;
}

/**
 * A quotient or a root is worked out to at least this many bits, and one more is set if a remainder
 * is left. That lies strictly between the same two 56-bit numbers as the true value, so it rounds alike.
 */
const WORKING_BITS = 56;

export function finite(negative: boolean, significand: bigint, exponent: number): Exact {
  return { kind: "finite", negative, significand, exponent };
}

export function special(kind: Kind, negative = false): Exact {
  return { kind, negative, significand: 0n, exponent: 0 };
}

export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * digits.length + 28 - Math.clz32(parseInt(digits[0], 16));
}

export function isNan(a: Exact): boolean {
  return a.kind === "quiet" || a.kind === "signaling";
}

export function isZero(a: Exact): boolean {
  return a.kind === "finite" && a.significand === 0n;
}

function propagateNan(a: Exact, b: Exact): Exact {
  return special(a.kind === "signaling" || b.kind === "signaling" ? "signaling" : "quiet");
}

export function negate(a: Exact): Exact {
  return { kind: a.kind, negative: !a.negative, significand: a.significand, exponent: a.exponent };
}

/** Opposites add up to +0, or to -0 if the sum is to be rounded down. */
export function add(a: Exact, b: Exact, roundsDown: boolean): Exact {
  if (isNan(a) || isNan(b)) return propagateNan(a, b);
  if (a.kind === "infinite") {
    return b.kind === "infinite" && a.negative !== b.negative ? special("signaling") : a;
  }
  if (b.kind === "infinite") return b;
  if (a.exponent < b.exponent) return add(b, a, roundsDown);
  const aligned = a.significand << BigInt(a.exponent - b.exponent);
  if (a.negative === b.negative) return finite(a.negative, aligned + b.significand, b.exponent);
  const difference = aligned - b.significand;
  if (difference === 0n) return finite(roundsDown, 0n, 0);
  return difference > 0n
    ? finite(a.negative, difference, b.exponent)
    : finite(b.negative, -difference, b.exponent);
}

export function multiply(a: Exact, b: Exact): Exact {
  if (isNan(a) || isNan(b)) return propagateNan(a, b);
  const negative = a.negative !== b.negative;
  if (a.kind === "infinite" || b.kind === "infinite") {
    return special(isZero(a) || isZero(b) ? "signaling" : "infinite", negative);
  }
  return finite(negative, a.significand * b.significand, a.exponent + b.exponent);
}

export function divide(a: Exact, b: Exact): Exact {
  if (isNan(a) || isNan(b)) return propagateNan(a, b);
  const negative = a.negative !== b.negative;
  if (a.kind === "infinite") return special(b.kind === a.kind ? "signaling" : a.kind, negative);
  if (b.kind === "infinite") return finite(negative, 0n, 0);
  if (isZero(b)) return special(isZero(a) ? "signaling" : "pole", negative);
  const shift = 2 * WORKING_BITS;
  const dividend = a.significand << BigInt(shift);
  const quotient = dividend / b.significand;
  const rest = quotient * b.significand === dividend ? 0n : 1n;
  return finite(negative, 2n * quotient + rest, a.exponent - b.exponent - shift - 1);
}

export function squareRoot(a: Exact): Exact {
  if (isNan(a) || isZero(a)) return a;
  if (a.negative) return special("signaling");
  if (a.kind === "infinite") return a;
  const shift = 2 * WORKING_BITS + (a.exponent & 1);
  const square = a.significand << BigInt(shift);
  // From any guess, a step of Newton's method lands on or above the whole root, and later ones fall to it.
  let root = BigInt(Math.floor(Math.sqrt(Number(square))));
  do root = (root + square / root) >> 1n;
  while (root * root > square);
  const rest = root * root === square ? 0n : 1n;
  return finite(false, 2n * root + rest, (a.exponent - shift) / 2 - 1);
}
