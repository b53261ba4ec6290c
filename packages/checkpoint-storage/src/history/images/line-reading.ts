import { type Address, addAddress } from "@tickback/archdata";
import { StorageError } from "../../storage-error.js";
import { concatenate } from "../../wrappers/block-codec.js";
import { damaged } from "../format/damage.js";
import type { StateIndex } from "../format/checkpoint-index.js";
import { applyPatch } from "../format/patch.js";
import type { Run } from "../format/runs.js";
import type { WantedSpan } from "../log/volume-reader.js";

/** The most bytes of lines that one load or comparison takes into memory, unless told otherwise. */
export const DEFAULT_MAX_STATE_BYTES = 2 ** 36;

/** Gathers the runs to read for one operation, and hands each whole line to its taker. */
export class LineRequests {
  readonly spans: WantedSpan[] = [];
  readonly #maxBytes: number;
  #bytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** Fails with `LIMIT` unless this many more bytes may be read. */
  checkRoom(bytes: number): void {
    if (this.#bytes + bytes <= this.#maxBytes) return;
    throw new StorageError(
      "LIMIT",
      `it holds more than ${this.#maxBytes} bytes of lines; raise maxStateBytes to read it`,
    );
  }

  /** `bytes` is good only until `setLine` returns. */
  add(run: Run, state: StateIndex, setLine: (line: Address, bytes: Uint8Array) => void): void {
    const { lineSize, patches } = state;
    checkWithin(run, state);
    this.checkRoom(run.length);
    this.#bytes += run.length;
    let { line, length: left } = run;
    // The parts of a line that lies in several packs. They take memory only as they arrive.
    let parts: Uint8Array[] = [];
    let gathered = 0;
    const take = (part: Uint8Array): void => {
      for (let at = 0; at < part.length;) {
        const length = Math.min(lineSize, left);
        const piece = part.subarray(at, at + length - gathered);
        at += piece.length;
        if (piece.length < length) parts.push(new Uint8Array(piece));
        if ((gathered += piece.length) < length) return;
        const bytes = parts.length > 0 ? concatenate(parts) : piece;
        const patch = patches.get(line);
        // No other line has these bytes, and they are a copy of what is stored.
        if (patch) applyPatch(bytes, patch);
        setLine(line, bytes);
        if (parts.length > 0) parts = [];
        gathered = 0;
        left -= length;
        line = addAddress(line, 1);
      }
    };
    this.spans.push({ volume: run.volume, offset: run.offset, length: run.length, take });
  }
}

/** A run ends at the end of a line or of the state, and not beyond that. */
function checkWithin(run: Run, { shape, lineSize }: StateIndex): void {
  const end = BigInt(run.line) * BigInt(lineSize) + BigInt(run.length);
  const size = BigInt(shape!.size);
  if (end === size || (end < size && run.length % lineSize === 0)) return;
  throw damaged("its index", `has a line ${run.line} that does not fit a size of ${size}`);
}
