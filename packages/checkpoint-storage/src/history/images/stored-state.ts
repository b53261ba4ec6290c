import {
  type Address,
  addAddress,
  checkBytes,
  formatAddress,
  MemoryAccessError,
  type Shape,
  toAddress,
} from "@tickback/archdata";
import type { StateIndex } from "../format/checkpoint-index.js";
import type { LineRequests } from "./line-reading.js";
import type { Run } from "../format/runs.js";

/** One piece of state as a checkpoint holds it, in memory and apart from any program. */
export interface StoredState {
  /** Its shape when it was saved. */
  readonly shape: Shape;
  /** Its length in bytes. */
  readonly size: Address;
  /**
   * Only in a `convert` of stored objects: what the migration's path held, as plain data. Instances
   * are plain objects, and functions are `undefined`.
   */
  readonly value?: unknown;
  /** Copies any bytes. Where it has no line, they are the fill. */
  read(offset: Address, into: Uint8Array): void;
  /** The lines that it holds, ascending. */
  lines(): Iterable<{
    /** Where the line starts within the state. */
    readonly offset: Address;
    /** Its content. */
    readonly bytes: Uint8Array;
  }>;
}

/** The lines of some runs, once the requests for them have been read. */
export class StoredLines implements StoredState {
  readonly shape: Shape;
  readonly size: Address;
  readonly #path: string;
  readonly #fill: number[];
  readonly #lines = new Map<bigint, Uint8Array>();

  constructor(path: string, state: StateIndex, runs: readonly Run[], requests: LineRequests) {
    this.shape = state.shape!;
    this.size = toAddress(BigInt(this.shape.size), path);
    this.#path = path;
    this.#fill = this.shape.fill.match(/../g)!.map((byte) => parseInt(byte, 16));
    for (const run of runs) {
      requests.add(run, state, (line, bytes) =>
        this.#lines.set(BigInt(line), new Uint8Array(bytes)),
      );
    }
  }

  read(offset: Address, into: Uint8Array): void {
    const start = BigInt(toAddress(offset, this.#path));
    checkBytes(into, this.#path);
    if (addAddress(start, into.length) > this.size) {
      throw new MemoryAccessError(
        "OUT_OF_RANGE",
        `${this.#path}: ${into.length} bytes at ${formatAddress(start)} pass the stored end`,
      );
    }
    const lineSize = BigInt(this.shape.lineSize);
    const fill = this.#fill;
    for (let at = 0; at < into.length;) {
      const address = start + BigInt(at);
      const within = Number(address % lineSize);
      const length = Math.min(this.shape.lineSize - within, into.length - at);
      const bytes = this.#lines.get(address / lineSize);
      const phase = Number(address % BigInt(fill.length));
      if (bytes) into.set(bytes.subarray(within, within + length), at);
      else for (let i = 0; i < length; i++) into[at + i] = fill[(phase + i) % fill.length];
      at += length;
    }
  }

  *lines(): Generator<{ offset: Address; bytes: Uint8Array }, void, undefined> {
    for (const [line, bytes] of [...this.#lines].sort(([a], [b]) => (a < b ? -1 : 1))) {
      yield { offset: toAddress(line * BigInt(this.shape.lineSize), this.#path), bytes };
    }
  }
}
