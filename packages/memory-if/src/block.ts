import { type Address, ConfigurationError } from "@tickback/archdata";
import { badOption } from "@tickback/checks";

/** The largest block whose offsets all survive JavaScript's 32-bit `&`. */
const MAX_BLOCK_BYTES = 2 ** 31;

/**
 * For authors of a decoder: gives a block size as a `number`, or throws `BAD_OPTION` unless it is a
 * power of two up to 2^31. `where` starts the message.
 */
export function checkBlockSize(value: Address, where: string): number {
  const size = typeof value === "bigint" ? Number(value) : value;
  if (Number.isInteger(size) && size > 0 && size <= MAX_BLOCK_BYTES && (size & (size - 1)) === 0) {
    return size;
  }
  throw badOption(ConfigurationError, where, "blockSize", value, "a power of two from 1 to 2^31");
}

/**
 * How far a valid address, in either form, lies into its block. `blockSize` is a power of two up to
 * 2^31. It checks nothing.
 */
export function offsetInBlock(address: Address, blockSize: number): number {
  if (typeof address === "number") return address & (blockSize - 1);
  return Number(address & BigInt(blockSize - 1));
}
