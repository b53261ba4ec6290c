import { type Address, addAddress } from "@tickback/archdata";
import { countLines, type Run } from "./runs.js";
import { ByteWriter } from "./varints.js";

/** The patches of some lines, end to end in one array, so that a merge makes no object for each. */
export class PatchList {
  static readonly EMPTY = new PatchList([], [0], new Uint8Array(0));

  /** Ascending. */
  readonly lines: readonly Address[];
  /** Where each patch starts in `bytes`, and then where the last ends. */
  readonly starts: readonly number[];
  readonly bytes: Uint8Array;

  constructor(lines: readonly Address[], starts: readonly number[], bytes: Uint8Array) {
    this.lines = lines;
    this.starts = starts;
    this.bytes = bytes;
  }

  get(line: Address): Uint8Array | undefined {
    const i = this.#find(line);
    return i < 0 ? undefined : this.bytes.subarray(this.starts[i], this.starts[i + 1]);
  }

  lengthOf(line: Address): number {
    const i = this.#find(line);
    return i < 0 ? 0 : this.starts[i + 1] - this.starts[i];
  }

  /** These patches, less those of the lines in `runs`, and then the `later` ones. */
  followedBy(runs: readonly Run[], lineSize: number, later: PatchList): PatchList {
    const { lines } = this;
    if (lines.length === 0) return later;
    if (runs.length + later.lines.length === 0) return this;
    const merged = new PatchListBuilder(this.bytes.length + later.bytes.length);
    let [next, run] = [0, -1];
    let runEnd: Address = 0;
    for (let i = 0; i < lines.length; i++) {
      const line = lines[i];
      for (; next < later.lines.length && later.lines[next] < line; next++)
        merged.copy(later, next);
      while (run < runs.length && runEnd <= line && ++run < runs.length) {
        runEnd = addAddress(runs[run].line, countLines(runs[run], lineSize));
      }
      if (run === runs.length || line < runs[run].line) merged.copy(this, i);
    }
    for (; next < later.lines.length; next++) merged.copy(later, next);
    return merged.finish();
  }

  /** The position of the first patched line from this one on. */
  firstAtOrAfter(line: Address): number {
    const { lines } = this;
    let [low, high] = [0, lines.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (lines[middle] < line) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #find(line: Address): number {
    const i = this.firstAtOrAfter(line);
    return i < this.lines.length && this.lines[i] <= line ? i : -1;
  }
}

/** Takes patches by ascending line. A second one for a line is added to the first. */
export class PatchListBuilder {
  readonly #lines: Address[] = [];
  readonly #starts: number[] = [];
  readonly #edits: ByteWriter;

  constructor(expectedBytes?: number) {
    this.#edits = new ByteWriter(expectedBytes);
  }

  add(line: Address, bytes: Uint8Array, from = 0, to = bytes.length): void {
    const lines = this.#lines;
    if (lines.length === 0 || lines[lines.length - 1] < line) {
      lines.push(line);
      this.#starts.push(this.#edits.length);
    }
    this.#edits.raw(bytes, from, to);
  }

  copy({ lines, bytes, starts }: PatchList, i: number): void {
    this.add(lines[i], bytes, starts[i], starts[i + 1]);
  }

  finish(): PatchList {
    if (this.#lines.length === 0) return PatchList.EMPTY;
    this.#starts.push(this.#edits.length);
    return new PatchList(this.#lines, this.#starts, this.#edits.bytes);
  }
}
