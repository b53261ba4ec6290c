import { createHash } from "node:crypto";
import { fstatSync, readSync } from "node:fs";
import type { InputEntry, InputFileRecord, InputSources } from "@tickback/harness";

const CHUNK_BYTES = 2 ** 16;
/** Input that starts with this many bytes that came before is no coincidence. */
export const TELLING_BYTES = 256;
/** Bounds the search where the input repeats itself, and so could start at any entry. */
const MOST_STARTS = 16;

/** A regular file as a guest's input. It reads from where the descriptor stands, and never far ahead. */
export class InputFile {
  readonly #descriptor: number;
  /** Its first `#length` bytes were read and not yet given out. */
  #buffer = Buffer.alloc(0);
  #length = 0;
  /** The hash and the count of the bytes that were passed over or given out. */
  readonly #hash = createHash("sha256");
  #offset = 0;
  #record: InputFileRecord | undefined;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  /** Passes over the start of the file that the run has already, and gives its length. */
  skipFed({ unknown, files }: InputSources, log: readonly InputEntry[]): number {
    const { identity, size } = this.#stat();
    const longestFirst = [...files].sort((a, b) => b.offset - a.offset);
    this.#record = [
      ...longestFirst.filter((file) => file.identity === identity),
      ...longestFirst.filter((file) => file.size === size && file.offset >= TELLING_BYTES),
    ].find((file) => this.#startsAs(file));
    return this.#take(this.#record?.offset ?? this.#findUnrecorded(log.slice(0, unknown))).length;
  }

  /** The next bytes, or `undefined` at the end. `measure` says how many of those at hand to give. */
  read(measure = (ahead: Uint8Array): number => ahead.length): Uint8Array | undefined {
    this.#fill(CHUNK_BYTES);
    if (this.#length === 0) return undefined;
    return this.#take(measure(this.#buffer.subarray(0, this.#length)));
  }

  /** Gives `sources` with this file's record brought up to all that `read` has given. */
  recordIn({ unknown, files }: InputSources): InputSources {
    const others = files.filter((file) => file !== this.#record);
    const sha256 = this.#hash.copy().digest("hex");
    this.#record = { ...this.#stat(), offset: this.#offset, sha256 };
    return { unknown, files: [...others, this.#record] };
  }

  #stat(): Pick<InputFileRecord, "identity" | "size"> {
    const { dev, ino, size } = fstatSync(this.#descriptor, { bigint: true });
    return { identity: `${dev}:${ino}`, size: Number(size) };
  }

  #startsAs({ offset, sha256 }: InputFileRecord): boolean {
    if (offset > this.#stat().size || !this.#fill(offset)) return false;
    const hash = createHash("sha256");
    for (let at = 0; at < offset; at += CHUNK_BYTES) {
      hash.update(this.#buffer.subarray(at, Math.min(offset, at + CHUNK_BYTES)));
    }
    return hash.digest("hex") === sha256;
  }

  /** The length of a telling start made of consecutive entries, up to the log's end or the file's. */
  #findUnrecorded(log: readonly InputEntry[]): number {
    for (let first = 0, starts = 0; first < log.length && starts < MOST_STARTS; first++) {
      let [offset, next] = [0, first];
      while (next < log.length && this.#holds(offset, log[next].bytes)) {
        offset += log[next++].bytes.length;
      }
      if (offset > 0) starts++;
      if (offset >= TELLING_BYTES && (next === log.length || !this.#fill(offset + 1)))
        return offset;
    }
    return 0;
  }

  #holds(offset: number, bytes: Uint8Array): boolean {
    const end = offset + bytes.length;
    return this.#fill(end) && this.#buffer.subarray(offset, end).equals(bytes);
  }

  /** Whether the file has that many bytes more. */
  #fill(length: number): boolean {
    if (length > this.#buffer.length) {
      const capacity = Math.max(length, Math.min(2 * this.#length, 2 ** 32));
      this.#buffer = Buffer.concat([this.#buffer], capacity);
    }
    while (this.#length < length) {
      const wanted = Math.min(length - this.#length, CHUNK_BYTES);
      const count = readSync(this.#descriptor, this.#buffer, this.#length, wanted, null);
      if (count === 0) return false;
      this.#length += count;
    }
    return true;
  }

  #take(length: number): Uint8Array {
    const taken = this.#buffer.subarray(0, length);
    this.#buffer = Buffer.from(this.#buffer.subarray(length, this.#length));
    this.#length -= length;
    this.#offset += length;
    for (let at = 0; at < length; at += CHUNK_BYTES) {
      this.#hash.update(taken.subarray(at, at + CHUNK_BYTES));
    }
    return taken;
  }
}
