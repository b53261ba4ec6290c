import { readSync } from "node:fs";
import type { InputEntry } from "@tickback/harness";

const CHUNK_BYTES = 2 ** 16;
/** Bounds the search where the input repeats itself, and so could start at any entry. */
const MOST_STARTS = 16;

/** A regular file as a guest's input. It reads from where the descriptor stands, and never far ahead. */
export class InputFile {
  readonly #descriptor: number;
  /** Its first `#length` bytes were read and not yet given out. */
  #buffer = Buffer.alloc(0);
  #length = 0;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  /**
   * Passes over the start of the file that `log` holds already, and gives its length. A file is known
   * by its content, so it may have moved or grown: its start is made of entries, in order, that reach
   * the log's end or the file's. A match that stops short of both may be another file's.
   */
  skipLogged(log: readonly InputEntry[]): number {
    for (let first = 0, starts = 0; first < log.length && starts < MOST_STARTS; first++) {
      if (!this.#holds(0, log[first].bytes)) continue;
      starts++;
      let [offset, isLast] = [0, false];
      for (const { bytes } of log.slice(first)) {
        isLast = this.#holds(offset, bytes);
        if (isLast) offset += bytes.length;
      }
      if (isLast || !this.#fill(offset + 1)) return this.#take(offset).length;
    }
    return 0;
  }

  /** The next bytes, or `undefined` at the end. */
  read(): Uint8Array | undefined {
    this.#fill(CHUNK_BYTES);
    return this.#length === 0 ? undefined : this.#take(this.#length);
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
    return taken;
  }
}
