// The checks and conversions of what a `Replay` is given.
import { ConfigurationError, describeValue } from "@tickback/archdata";
import { formatWord } from "../isa/architecture.js";

const { MAX_SAFE_INTEGER } = Number;

export function refuse(what: string, value: unknown, rule: string): never {
  const message = `Replay: ${what} is ${describeValue(value)}; it must be ${rule}`;
  throw new ConfigurationError("BAD_OPTION", message);
}

export function checkWhole(what: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  refuse(what, value, `a whole number from ${least} to ${most}`);
}

export function isForward(direction: string): boolean {
  if (direction === "forward" || direction === "reverse") return direction === "forward";
  return refuse("the direction", direction, '"forward" or "reverse"');
}

/** The unsigned value of so many bits, from one that may be negative. */
export function toUnsigned(value: number | bigint, bits: number): bigint {
  const [least, most] = [-(1n << BigInt(bits - 1)), (1n << BigInt(bits)) - 1n];
  if (typeof value !== "bigint") {
    const limit = Math.min(Number(most), MAX_SAFE_INTEGER);
    checkWhole("the value", value, Math.max(Number(least), -limit), limit);
  } else if (value < least || value > most) refuse("the value", value, `from ${least} to ${most}`);
  return BigInt.asUintN(bits, BigInt(value));
}

export function toNumber(value: bigint, alternative: string): number {
  if (value <= MAX_SAFE_INTEGER) return Number(value);
  const message = `Replay: the value ${formatWord(value, 64)} is too large for a number; use ${alternative}`;
  throw new ConfigurationError("BAD_OPTION", message);
}
