import * as checks from "@tickback/checks";
import { ConfigurationError, describeValue, MemoryAccessError } from "./errors.js";

/**
 * For authors of state, devices and back ends: throws `BAD_OPTION` if `options` is no object or has
 * a key that is not `known`, so that a typo is not ignored. `where` starts the message.
 */
export function checkOptions(options: unknown, known: readonly string[], where: string): void {
  const toError = (message: string): Error => new ConfigurationError("BAD_OPTION", message);
  checks.checkOptionKeys(options, known, where, toError, describeValue);
}

/** Whether `value` is a `Uint8Array`, of this realm or another. A `Buffer` is one. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array")
  );
}

/**
 * Throws `BAD_BUFFER` for anything but a `Uint8Array`: the elements of a wider array are not its
 * bytes. `where` starts the message.
 */
export function checkBytes(value: unknown, where: string): asserts value is Uint8Array {
  if (isBytes(value)) return;
  throw new MemoryAccessError(
    "BAD_BUFFER",
    `${where}: bytes must be a Uint8Array, not ${describeValue(value)}`,
  );
}

const LATE_FUNCTIONS = /^\[object (Async|Generator|AsyncGenerator)Function\]$/;

/**
 * For a callback that nothing can wait for, or for what it gave: throws `BAD_OPTION` if `value` is
 * an async function, a generator function or a promise. `what` starts the message.
 */
export function checkSynchronous(value: unknown, what: string): void {
  const isLate =
    typeof value === "function"
      ? LATE_FUNCTIONS.test(Object.prototype.toString.call(value))
      : typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
  if (!isLate) return;
  const fault = typeof value === "function" ? "is async or a generator" : "gave a promise";
  throw new ConfigurationError(
    "BAD_OPTION",
    `${what} ${fault}; it must do all its work before it returns`,
  );
}

export const MAX_LINE_SIZE = 2 ** 31;

/** Whether `value` is a power of two that a line, a block or a segment can have as its size. */
export function isLineSize(value: unknown): value is number {
  if (typeof value !== "number" || !Number.isInteger(value)) return false;
  return value >= 1 && value <= MAX_LINE_SIZE && (value & (value - 1)) === 0;
}

export function badOption(
  where: string,
  option: string,
  value: unknown,
  rule: string,
): ConfigurationError {
  return checks.badOption(ConfigurationError, where, option, value, rule);
}
