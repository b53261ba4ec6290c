// What rounding to nearest did to a result, found with the host's own arithmetic. All operands are
// kept terms. An "excess" is a rounded result less the true one, and is itself exact. A step that
// overflows gives an infinity or a NaN, and then so does every later step.
import type { Term } from "./float-terms.js";
import { F32, F64, I32 } from "./wasm-code.js";

/**
 * A double is a multiple of a power of two that is over 2^-53 of it. So the parts of a product above
 * this bound are all multiples of the least subnormal number, and none is changed by underflow.
 */
const LEAST_SPLIT_PRODUCT = 2 ** -960;

/** The bits of the significand, with the implied one. */
export function precisionOf(type: number): number {
  return type === F32 ? 24 : 53;
}

/** A result above the least normal number was not tiny. One equal to it may have been. */
export function isNotTiny(a: Term): Term {
  return a.op("abs").op("gt", a.type === F32 ? 2 ** -126 : 2 ** -1022);
}

export function isFinite(a: Term): Term {
  return a.op("abs").op("lt", Infinity);
}

export function isEitherZero(a: Term, b: Term): Term {
  return a.op("eq", 0).op("or", b.op("eq", 0));
}

/** A rounded sum less its larger operand is always exact, so it is the other only if the sum was. */
export function isSumExact(a: Term, b: Term, sum: Term): Term {
  return sum.minus(a).op("eq", b).op("and", sum.minus(b).op("eq", a));
}

/**
 * True only if a × b fits the precision: the factors' significant bits add up to no more than it, or
 * one is 0 or a power of two. The few exact products that this misses use every bit.
 */
export function isProductShort(a: Term, b: Term): Term {
  const precision = precisionOf(a.type);
  const zeros = (factor: Term): Term =>
    factor
      .bits()
      .op("and", 2 ** (precision - 1) - 1)
      .op("ctz");
  return zeros(a).plus(zeros(b)).op("geu", precision);
}

/** Knuth's two-sum. It is +0 if the sum is -0. */
function sumExcess(a: Term, b: Term, sum: Term): Term {
  const partOfB = sum.minus(a).keep();
  return sum.minus(partOfB).minus(a).plus(partOfB.minus(b)).keep();
}

/** Veltkamp's split of a double into two of 26 bits. */
function split(a: Term): [high: Term, low: Term] {
  const scaled = a.times(2 ** 27 + 1).keep();
  const high = scaled.minus(scaled.minus(a)).keep();
  return [high, a.minus(high).keep()];
}

/** Dekker's product: the halves multiply exactly, and each difference is exact too. */
function productExcess(a: Term, b: Term, product: Term): Term {
  const [a1, a0] = split(a);
  const [b1, b0] = split(b);
  return product
    .minus(a1.times(b1))
    .minus(a1.times(b0))
    .minus(a0.times(b1))
    .minus(a0.times(b0))
    .keep();
}

/** A correctly rounded result, if it is finite, and an i32 that is 0 if it is inexact. */
export interface Rounded {
  readonly value: Term;
  readonly isExact: Term;
}

/** Rounds a double to a single, and leaves if that may underflow. */
export function narrow(a: Term): Rounded {
  const value = a.to(F32).keep();
  isNotTiny(value).unless(() => a.op("eq", 0).orLeave());
  return { value, isExact: value.to(F64).op("eq", a) };
}

/**
 * a × b + c for singles. As a double the product is exact, and nothing overflows or underflows. The
 * sum is rounded twice, but a tie between singles is a double, so the first rounding can only land on
 * one and never cross it. Where it may have landed on one, this leaves.
 */
export function fuseSingles(a: Term, b: Term, c: Term): Rounded {
  const product = a.to(F64).times(b.to(F64)).keep();
  const addend = c.to(F64).keep();
  const sum = product.plus(addend).keep();
  const isWhole = isSumExact(product, addend, sum);
  const isNoTie = sum
    .bits()
    .to(I32)
    .op("and", 2 ** 29 - 1)
    .op("ne", 2 ** 28);
  isNoTie.unless(() => isWhole.orLeave());
  const { value, isExact } = narrow(sum);
  return { value, isExact: isExact.op("and", isWhole) };
}

/**
 * a × b + c for doubles. That is exactly `sum` less two excesses, so if those add up exactly, the last
 * subtraction is the only rounding.
 *
 * If they do not, neither is 0. So the sum was inexact, and is at least half the product (Sterbenz),
 * and `excess` is at most 1.5 units in the sum's last place. Every double and every tie that near is
 * a multiple of a quarter unit away, a distance of at most three bits. Rounding `excess` can land on
 * such a distance but never cross it, so one with any of its low 32 bits set still gives the right
 * result, and shows it as inexact. For any other this leaves.
 *
 * All parts are multiples of the least subnormal number, so a tiny result is exact and raises nothing.
 * A zero has the right sign, since `excess` is +0 when `sum` is -0.
 */
export function fuseDoubles(a: Term, b: Term, c: Term): Rounded {
  const product = a.times(b).keep();
  product
    .op("abs")
    .op("gt", LEAST_SPLIT_PRODUCT)
    .unless(() => isEitherZero(a, b).orLeave());
  const ofProduct = productExcess(a, b, product);
  const sum = product.plus(c).keep();
  const ofSum = sumExcess(product, c, sum);
  const excess = ofSum.plus(ofProduct).keep();
  excess
    .bits()
    .to(I32)
    .unless(() => isSumExact(ofSum, ofProduct, excess).orLeave());
  const value = sum.minus(excess).keep();
  return { value, isExact: isSumExact(sum, excess.op("neg"), value) };
}
