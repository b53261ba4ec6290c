import { type Address, addAddress } from "@tickback/archdata";
import { StorageError } from "../../storage-error.js";
import { damaged } from "../format/damage.js";
import type { StateIndex } from "../format/checkpoint-index.js";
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

  /** `bytes` is good only until `setLine` returns. */
  add(run: Run, state: StateIndex, setLine: (line: Address, bytes: Uint8Array) => void): void {
    const { lineSize } = state;
    checkWithin(run, state);
    if ((this.#bytes += run.length) > this.#maxBytes) {
      throw new StorageError(
        "LIMIT",
        `it holds more than ${this.#maxBytes} bytes of lines; raise maxStateBytes to read it`,
      );
    }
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
        setLine(line, parts.length > 0 ? concatenate(parts, length) : piece);
        if (parts.length > 0) parts = [];
        gathered = 0;
        left -= length;
        line = addAddress(line, 1);
      }
    };
    this.spans.push({ volume: run.volume, offset: run.offset, length: run.length, take });
  }
}

function concatenate(parts: readonly Uint8Array[], length: number): Uint8Array {
  const whole = new Uint8Array(length);
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** A run ends at the end of a line or of the state, and not beyond that. */
function checkWithin(run: Run, { shape, lineSize }: StateIndex): void {
  const end = BigInt(run.line) * BigInt(lineSize) + BigInt(run.length);
  const size = BigInt(shape!.size);
  if (end === size || (end < size && run.length % lineSize === 0)) return;
  throw damaged("its index", `has a line ${run.line} that does not fit a size of ${size}`);
}
