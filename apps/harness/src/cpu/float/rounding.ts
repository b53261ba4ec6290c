import { type Exact, isNan } from "./exact.js";

/** The values of an instruction's rm field, and of frm. */
export const Rounding = {
  nearestEven: 0,
  towardZero: 1,
  down: 2,
  up: 3,
  nearestAway: 4,
} as const;

/** The bits of fflags. */
export const Flag = {
  inexact: 1,
  underflow: 2,
  overflow: 4,
  divideByZero: 8,
  invalid: 16,
} as const;

export interface Result {
  readonly bits: bigint;
  readonly flags: number;
}

/** Whether the mode never rounds a value of this sign away from zero. */
export function truncates(mode: number, negative: boolean): boolean {
  return mode === Rounding.towardZero || mode === (negative ? Rounding.up : Rounding.down);
}

/** The magnitude of a finite value, as a whole number of units of 2^exponent. */
export function roundToUnits(value: Exact, exponent: number, mode: number): Result {
  const shift = BigInt(exponent - value.exponent);
  if (shift <= 0n) return { bits: value.significand << -shift, flags: 0 };
  const units = value.significand >> shift;
  const rest = value.significand - (units << shift);
  if (rest === 0n) return { bits: units, flags: 0 };
  let away = !truncates(mode, value.negative);
  if (mode === Rounding.nearestEven || mode === Rounding.nearestAway) {
    const half = 1n << (shift - 1n);
    away = rest === half ? mode === Rounding.nearestAway || (units & 1n) === 1n : rest > half;
  }
  return { bits: away ? units + 1n : units, flags: Flag.inexact };
}

/** A value out of range gives the nearer limit, and a NaN the upper one. Both are only invalid. */
export function roundToInteger(value: Exact, least: bigint, most: bigint, mode: number): Result {
  if (value.kind === "finite") {
    const { bits, flags } = roundToUnits(value, 0, mode);
    const integer = value.negative ? -bits : bits;
    if (integer >= least && integer <= most) return { bits: integer, flags };
  }
  return { bits: value.negative && !isNan(value) ? least : most, flags: Flag.invalid };
}
