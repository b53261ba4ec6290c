import { ConfigurationError, isBytes } from "@tickback/archdata";
import { StorageError } from "@tickback/checkpoint-storage";

/** Bytes that reached the UART together. */
export interface InputEntry {
  /** The count from which the guest can read them. */
  readonly instructions: number;
  /** The bytes, in the order in which the guest reads them. None at all mark the end of a file. */
  readonly bytes: Uint8Array;
}

/** The position in the log is a 32-bit register. */
const MAX_BYTES = 0xffff_ffff;
/** A stored entry starts with its count in 8 bytes and its length in 4. */
export const HEADER_SIZE = 12;

/** The index of the last of the ascending `starts` that is not beyond `position`. */
export function findEntry(starts: readonly number[], position: number): number {
  let low = 0;
  for (let high = starts.length; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= position) low = middle;
    else high = middle;
  }
  return low;
}

/** Input as one stream of bytes, each with the count at which it arrives. It never changes. */
export class InputLog {
  readonly entries: readonly InputEntry[];
  /** In bytes. */
  readonly size: number = 0;
  readonly #starts: number[] = [];
  readonly #counts: number[] = [];

  constructor(entries: readonly InputEntry[]) {
    let last = 0;
    for (const { instructions, bytes } of entries) {
      const isInOrder = Number.isSafeInteger(instructions) && instructions >= last;
      if (!isInOrder || !isBytes(bytes) || this.size + bytes.length > MAX_BYTES) {
        throw new ConfigurationError(
          "BAD_OPTION",
          `Machine: entry ${this.#starts.length} of the input log must have bytes, under 4 GiB in all, and a whole count from ${last}`,
        );
      }
      this.#starts.push(this.size);
      this.#counts.push(instructions);
      this.size += bytes.length;
      last = instructions;
    }
    this.entries = Object.isFrozen(entries) ? entries : Object.freeze([...entries]);
  }

  /** The byte at `position` in the stream, if it has arrived by the count `now`. */
  byteAt(position: number, now: number): number | undefined {
    if (position >= this.size) return undefined;
    const low = findEntry(this.#starts, position);
    const { instructions, bytes } = this.entries[low];
    return instructions <= now ? bytes[position - this.#starts[low]] : undefined;
  }

  /** The count at which the byte at `position` arrives, or Infinity if none is logged. */
  arrivalOf(position: number): number {
    return position < this.size ? this.#counts[findEntry(this.#starts, position)] : Infinity;
  }

  /** Whether the last entry that has arrived by the count `now` marks the end of a file. */
  hasEnded(now: number): boolean {
    const last: InputEntry | undefined = this.entries[findEntry(this.#counts, now)];
    return last?.bytes.length === 0 && last.instructions <= now;
  }
}

/** What comes before an entry's bytes when it is stored. */
export function encodeHeader({ instructions, bytes }: InputEntry): Uint8Array {
  const view = new DataView(new ArrayBuffer(HEADER_SIZE));
  view.setBigUint64(0, BigInt(instructions), true);
  view.setUint32(8, bytes.length, true);
  return new Uint8Array(view.buffer);
}

/** The bytes that docs/formats/run.md defines. */
export function encodeInput(entries: readonly InputEntry[]): Uint8Array {
  const size = entries.reduce((sum, { bytes }) => sum + HEADER_SIZE + bytes.length, 0);
  const encoded = new Uint8Array(size);
  let at = 0;
  for (const entry of entries) {
    encoded.set(encodeHeader(entry), at);
    encoded.set(entry.bytes, at + HEADER_SIZE);
    at += HEADER_SIZE + entry.bytes.length;
  }
  return encoded;
}

/** Reads and checks a stored log. The entries are views of `encoded`. */
export function decodeInput(encoded: Uint8Array): InputEntry[] {
  const view = new DataView(encoded.buffer, encoded.byteOffset, encoded.length);
  const entries: InputEntry[] = [];
  const refuse = (rule: string): never => {
    throw new StorageError("WRONG_FORMAT", `entry ${entries.length} of the input log ${rule}`);
  };
  for (let at = 0; at < encoded.length;) {
    const start = at + HEADER_SIZE;
    if (start > encoded.length) refuse("is cut short");
    const instructions = Number(view.getBigUint64(at, true));
    at = start + view.getUint32(at + 8, true);
    if (at > encoded.length) refuse("is cut short");
    if (!Number.isSafeInteger(instructions) || instructions < (entries.at(-1)?.instructions ?? 0)) {
      refuse(`has the count ${instructions}; counts are below 2^53 and never fall`);
    }
    entries.push({ instructions, bytes: encoded.subarray(start, at) });
  }
  return entries;
}
