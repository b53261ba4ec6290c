import { describeValue, MemoryAccessError, type Shortcut } from "@tickback/archdata";

/** A mask of the lowest `width` bits. */
export function ones(width: number): bigint {
  return (1n << BigInt(width)) - 1n;
}

/** `prior`, with the bits under `mask` taken from `value`. */
export function merge(prior: bigint, value: bigint, mask: bigint): bigint {
  return (prior & ~mask) | (value & mask);
}

/** Refuses a number that is not exact, since its low bits are not the ones that were meant. */
export function toBits(value: number | bigint, path: string): bigint {
  if (typeof value === "bigint") return value;
  if (Number.isSafeInteger(value)) return BigInt(value);
  throw new MemoryAccessError(
    "BAD_VALUE",
    `${path}: ${describeValue(value)} is not a value; use a bigint, or a whole number below 2^53`,
  );
}

/** As users see `width` bits: a number up to 32 bits, and a bigint above. */
export function toValue(bits: bigint, width: number): number | bigint {
  return width <= 32 ? Number(bits) : bits;
}

export function hex(value: number | bigint, width = 1): string {
  return `0x${value.toString(16).padStart(Math.ceil(width / 4), "0")}`;
}

export function fromBytes(bytes: Uint8Array): bigint {
  return bytes.reduceRight((bits, byte) => (bits << 8n) | BigInt(byte), 0n);
}

/** `size` is 1, 2 or 4. */
export function readWord(line: Shortcut, at: number, size: number): number {
  if (size === 4) return line.readUint32(at);
  return size === 1 ? line.readUint8(at) : line.readUint16(at);
}

/** Stores the bits of `value` that are under `mask`, which is a signed 32-bit integer. */
export function mergeWord(
  line: Shortcut,
  at: number,
  size: number,
  value: number,
  mask: number,
): void {
  if (size === 4) line.writeUint32(at, (line.readUint32(at) & ~mask) | (value & mask));
  else if (size === 1) line.writeUint8(at, (line.readUint8(at) & ~mask) | (value & mask));
  else line.writeUint16(at, (line.readUint16(at) & ~mask) | (value & mask));
}

/** The 32 bits from `bit` up, signed so that the engine holds them unboxed. */
export function wordOf(bits: bigint, bit = 0): number {
  return Number(BigInt.asIntN(32, bits >> BigInt(bit))) | 0;
}
