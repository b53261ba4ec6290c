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

/** Bytes, as two hexadecimal digits each. */
export function parseBytes(text: string): Buffer {
  const bytes = Buffer.from(text, "hex");
  if (2 * bytes.length !== text.length) throw new MalformedPacket();
  return bytes;
}

/** Exactly `count` registers, each in the guest's byte order. */
export function parseWords(text: string, count: number): number[] {
  const bytes = parseBytes(text);
  if (bytes.length !== 4 * count) throw new MalformedPacket();
  return Array.from({ length: count }, (_, index) => bytes.readUint32LE(4 * index));
}

/** A byte as two hexadecimal digits. */
export function formatByte(value: number): string {
  return value.toString(16).padStart(2, "0");
}

/** A register in the guest's byte order, or the mark of one that cannot be read. */
export function formatWord(value: number | undefined): string {
  if (value === undefined) return "xxxxxxxx";
  const bytes = Buffer.alloc(4);
  bytes.writeUint32LE(value >>> 0);
  return bytes.toString("hex");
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
