import { describeValue, formatAddress, MemoryAccessError, toAddress } from "@tickback/archdata";
import type { Address, Image, State, StorableImage } from "@tickback/archdata";
import { CheckpointError, quoteLabel } from "@tickback/checkpoint-core";
import type { History, HistoryNode } from "./history.js";

/** A dump is one string of three or four characters a byte, and engines end strings near 2^29. */
const MAX_DUMP_BYTES = 32 * 2 ** 20;
const ROW_BYTES = 32;
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

const toHex = (bytes: Uint8Array): string => Array.from(bytes, (byte) => HEX[byte]).join(" ");

function hasLines(image: Image): image is StorableImage {
  return typeof (image as Partial<StorableImage>).lines === "function";
}

function checkDumpSize(bytes: number): void {
  if (bytes <= MAX_DUMP_BYTES) return;
  throw new CheckpointError(
    "TOO_LARGE",
    `a dump of ${bytes} bytes or more is over the limit of ${MAX_DUMP_BYTES}; ` +
      "dump one delta, or use diff or traceValue",
  );
}

/** A checkpoint in one line, as lists and dumps show it. */
export function describeCheckpoint({ id, tick, label, data, isDeleted }: HistoryNode): string {
  const kind = isDeleted ? "deleted" : data.sinceSnapshot === 0 ? "snapshot" : "delta";
  return `#${id}  tick ${tick}  ${kind}${label === undefined ? "" : `  ${quoteLabel(label)}`}`;
}

/** Bytes to be shown at an offset, or a remark in their place. */
type Piece = string | { readonly offset: bigint; readonly bytes: Uint8Array };

/** Collects all before it formats any, so that a dump which is too large is refused quickly. */
class DataDump {
  readonly #pieces: Piece[] = [];
  readonly #isAnnotated: boolean;
  #bytes = 0;

  constructor(isAnnotated: boolean) {
    this.#isAnnotated = isAnnotated;
  }

  remark(text: string): void {
    this.#pieces.push(text);
  }

  /** Adds what `image` holds, or given a `base`, what has changed since that. */
  addImage(state: State, image: Image, base: Image | undefined): void {
    for (const row of (this.#isAnnotated && state.describeImage?.(image, base)) || []) {
      checkDumpSize((this.#bytes += row.length));
      this.remark(`    ${row}`);
    }
    if (hasLines(image)) return this.#addLines(image, base as StorableImage | undefined);
    if (base && state.compare(base, image).length === 0) return;
    if (!image.read) return this.remark(`    ${image.byteSize} bytes that cannot be shown`);
    const bytes = this.#allocate(image.byteSize);
    image.read(0, bytes);
    this.#pieces.push({ offset: 0n, bytes });
  }

  toString(): string {
    const rows: string[] = [];
    for (const piece of this.#pieces) {
      if (typeof piece === "string") {
        rows.push(`${piece}\n`);
        continue;
      }
      for (let at = 0; at < piece.bytes.length; at += ROW_BYTES) {
        const row = toHex(piece.bytes.subarray(at, at + ROW_BYTES));
        rows.push(`    ${formatAddress(piece.offset + BigInt(at))}: ${row}\n`);
      }
    }
    return rows.join("");
  }

  #addLines(image: StorableImage, base: StorableImage | undefined): void {
    const { lineSize } = image.shape;
    let lines: Iterable<Address>;
    try {
      lines = image.lines(base);
    } catch (error) {
      // Objects have lines only if they could be stored, which a history in memory does not need.
      if (!(error instanceof CheckpointError) || error.code !== "NOT_STORABLE") throw error;
      return this.remark(`    ${image.byteSize} bytes that cannot be shown: ${error.message}`);
    }
    for (const line of lines) {
      const offset = BigInt(line) * BigInt(lineSize);
      if (image.hasLine(line)) {
        const bytes = this.#allocate(lineSize);
        this.#pieces.push({ offset, bytes: bytes.subarray(0, image.copyLine(line, bytes, 0)) });
      } else {
        this.remark(`    ${formatAddress(offset)}: line freed`);
      }
    }
  }

  #allocate(size: number): Uint8Array {
    checkDumpSize((this.#bytes += size));
    return new Uint8Array(size);
  }
}

/** Every line of each snapshot among `nodes`, and of each delta, those that its parent lacks. */
export function dumpData(history: History, nodes: HistoryNode[], annotated: boolean): string {
  const dump = new DataDump(annotated);
  nodes.forEach((node, position) => {
    if (position > 0) dump.remark("");
    if (annotated) dump.remark(describeCheckpoint(node));
    const parent = node.data.sinceSnapshot === 0 ? undefined : history.tree.parentOf(node.id);
    history.stateSet.states.forEach((state, index) => {
      if (annotated) dump.remark(`  ${state.path}`);
      const base = parent && history.captures.imageOf(parent.data.images, index);
      dump.addImage(state, history.captures.imageOf(node.data.images, index), base);
    });
  });
  return dump.toString();
}

/** Some bytes of one state at each checkpoint of a restore chain. */
export function traceValue(
  history: History,
  id: number,
  container: State | string,
  offset: Address,
  size: number,
): string {
  const chain = history.restoreChain(id);
  const { states } = history.stateSet;
  const index = states.findIndex((state) => state === container || state.path === container);
  if (index < 0) {
    const name = typeof container === "string" ? container : (container?.path ?? container);
    throw new CheckpointError(
      "UNKNOWN_STATE",
      `traceValue: ${describeValue(name)} is not state under this checkpointer's roots`,
    );
  }
  const { path } = states[index];
  const start = toAddress(offset, path);
  if (!Number.isSafeInteger(size) || size < 1) {
    throw new MemoryAccessError(
      "BAD_SIZE",
      `${path}: cannot trace ${describeValue(size)} bytes; use a whole number, 1 or more`,
    );
  }
  checkDumpSize(size * chain.length);
  const bytes = new Uint8Array(size);
  let previous: string | undefined;
  const rows = chain.map((node) => {
    const image = history.captures.imageOf(node.data.images, index);
    if (!image.read) {
      throw new MemoryAccessError("REFUSED", `${path}: it is not made of bytes that can be traced`);
    }
    image.read(start, bytes);
    const value = toHex(bytes);
    const mark = previous === undefined || previous === value ? "" : "  (changed)";
    previous = value;
    return `${describeCheckpoint(node)}: ${value}${mark}\n`;
  });
  return rows.join("");
}
