import { describeValue, MemoryAccessError } from "./errors.js";

/**
 * An address, offset or size of up to 64 bits. Either form is accepted everywhere, and results are
 * a `number` whenever that is exact. `<` and `>` compare the two forms correctly; `===` needs both
 * sides to have been through `toAddress`.
 */
export type Address = number | bigint;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const ADDRESS_SPACE = 1n << 64n;

/** Whether `value` is a whole number from 0 to 2^64, which is a size or an exclusive end. */
export function isAddress(value: unknown): value is Address {
  if (typeof value === "number") return Number.isSafeInteger(value) && value >= 0;
  return typeof value === "bigint" && value >= 0n && value <= ADDRESS_SPACE;
}

/** A `number` if that is exact. */
export function narrow(value: bigint): Address {
  return value <= MAX_SAFE ? Number(value) : value;
}

/** Checks an address and gives its canonical form. `where` starts the message of the error. */
export function toAddress(value: unknown, where: string): Address {
  if (!isAddress(value)) {
    throw new MemoryAccessError(
      "BAD_ADDRESS",
      `${where}: ${describeValue(value)} is not an address; ` +
        "use a whole number from 0 to 2^53 - 1, or a bigint up to 2^64",
    );
  }
  // Adding zero turns -0 into 0.
  return typeof value === "bigint" ? narrow(value) : value + 0;
}

/**
 * The exact sum of two valid addresses, in either form, as a `number` if that is exact. `delta` may
 * be negative if the sum is not. It checks nothing, and does not wrap at 2^64.
 */
export function addAddress(address: Address, delta: Address): Address {
  if (typeof address === "number" && typeof delta === "number") {
    const sum = address + delta;
    if (sum <= Number.MAX_SAFE_INTEGER) return sum;
  }
  return narrow(BigInt(address) + BigInt(delta));
}

/** An address in hexadecimal, as `0x80000ffc`. */
export function formatAddress(address: Address): string {
  return `0x${address.toString(16)}`;
}
