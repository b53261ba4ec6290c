// The values within packets.

/** The reply to a packet that makes no sense: EINVAL. */
export const INVALID = "E16";
/** The reply to an access that the machine refuses: EFAULT. */
export const REFUSED = "E0e";

/** A packet breaks the protocol's grammar, or names something that does not exist. */
export class MalformedPacket extends Error {}

/** The groups of `pattern`, which must match. */
export function parseFields(text: string, pattern: RegExp): string[] {
  const match = pattern.exec(text);
  if (!match) throw new MalformedPacket();
  return match.slice(1);
}

/** A hexadecimal number of up to 32 bits. */
export function parseNumber(text: string): number {
  return parseInt(parseFields(text, /^0*([0-9a-f]{1,8})$/i)[0], 16);
}

/** An address as the harness takes it: on RV64, one of the upper half is negative. */
export function parseAddress(text: string, xlen: number): number {
  const value = BigInt(`0x${parseFields(text, /^0*([0-9a-f]{1,16})$/i)[0]}`);
  const address = Number(BigInt.asIntN(64, value));
  if (value >> BigInt(xlen) !== 0n || !Number.isSafeInteger(address)) throw new MalformedPacket();
  return address;
}

export function formatAddress(address: number): string {
  return BigInt.asUintN(64, BigInt(address)).toString(16);
}

/** Bytes, as two hexadecimal digits each. */
export function parseBytes(text: string): Buffer {
  const bytes = Buffer.from(text, "hex");
  if (2 * bytes.length !== text.length) throw new MalformedPacket();
  return bytes;
}

/** Exactly `count` registers of `size` bytes, each in the guest's byte order. */
export function parseWords(text: string, count: number, size: number): bigint[] {
  const bytes = parseBytes(text).reverse();
  if (bytes.length !== size * count) throw new MalformedPacket();
  return Array.from({ length: count }, (_, index) => {
    const end = size * (count - index);
    return BigInt(`0x${bytes.toString("hex", end - size, end)}`);
  });
}

/** A byte as two hexadecimal digits. */
export function formatByte(value: number): string {
  return value.toString(16).padStart(2, "0");
}

/** A register of `size` bytes in the guest's byte order, or the mark of one that cannot be read. */
export function formatWord(value: bigint | undefined, size: number): string {
  if (value === undefined) return "xx".repeat(size);
  const bytes = Buffer.alloc(8);
  bytes.writeBigUint64LE(value);
  return bytes.toString("hex", 0, size);
}

/** Text for the user, as two hexadecimal digits for each byte of its UTF-8. */
export function formatText(text: string): string {
  return Buffer.from(text).toString("hex");
}

/** Threads count from 1, since 0 means any thread. */
export function formatThread(hart: number): string {
  return (hart + 1).toString(16);
}

/** The hart that a thread id names, or `undefined` for any or all. */
export function parseThread(text: string, harts: number): number | undefined {
  const thread = text === "-1" ? 0 : parseNumber(text);
  if (thread > harts) throw new MalformedPacket();
  return thread === 0 ? undefined : thread - 1;
}
