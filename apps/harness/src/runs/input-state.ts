import {
  type Address,
  type ByteRange,
  BytesState,
  compareLines,
  type ImageBuilder,
  type Shape,
  statePath,
  type StorableImage,
  type StorableState,
  TreeNode,
} from "@tickback/archdata";
import {
  decodeInput,
  encodeHeader,
  encodeInput,
  findEntry,
  HEADER_SIZE,
  type InputEntry,
} from "../devices/input-log.js";
import type { Machine } from "../machine.js";

const NAME = "input";
const KIND = "tickback-input";
/** As in a `BytesState`, which checks the stored shape. */
const LINE_BYTES = 4096;

function isSameEntry(a: InputEntry, b: InputEntry | undefined): boolean {
  if (a.instructions !== b?.instructions || a.bytes.length !== b.bytes.length) return false;
  return a.bytes === b.bytes || a.bytes.every((byte, i) => byte === b.bytes[i]);
}

/** The stored form of a log. It shares the entries, and encodes only the lines that are read. */
class InputImage implements StorableImage {
  readonly entries: readonly InputEntry[];
  readonly byteSize: number = 0;
  readonly shape: Shape;
  /** Where each entry's header starts. */
  readonly #starts: number[] = [];

  constructor(entries: readonly InputEntry[]) {
    this.entries = entries;
    for (const { bytes } of entries) {
      this.#starts.push(this.byteSize);
      this.byteSize += HEADER_SIZE + bytes.length;
    }
    this.shape = { kind: KIND, size: String(this.byteSize), lineSize: LINE_BYTES, fill: "00" };
  }

  read(offset: Address, into: Uint8Array): void {
    const from = Number(offset);
    const end = from + into.length;
    const put = (part: Uint8Array, start: number): void => {
      const piece = part.subarray(Math.max(0, from - start), Math.max(0, end - start));
      if (piece.length > 0) into.set(piece, Math.max(0, start - from));
    };
    const starts = this.#starts;
    into.fill(0);
    for (let i = findEntry(starts, from); i < starts.length && starts[i] < end; i++) {
      put(encodeHeader(this.entries[i]), starts[i]);
      put(this.entries[i].bytes, starts[i] + HEADER_SIZE);
    }
  }

  *lines(base?: this): Generator<number, void, undefined> {
    const changed = this.entries.findIndex((entry, i) => !isSameEntry(entry, base?.entries[i]));
    const sharedBytes = changed < 0 ? this.byteSize : this.#starts[changed];
    const end = Math.max(this.byteSize, base?.byteSize ?? 0);
    if (sharedBytes === end) return;
    for (let line = Math.floor(sharedBytes / LINE_BYTES); line * LINE_BYTES < end; line++) {
      yield line;
    }
  }

  hasLine(line: Address): boolean {
    return Number(line) * LINE_BYTES < this.byteSize;
  }

  copyLine(line: Address, into: Uint8Array, at: number): number {
    const start = Number(line) * LINE_BYTES;
    const length = Math.max(0, Math.min(LINE_BYTES, this.byteSize - start));
    this.read(start, into.subarray(at, at + length));
    return length;
  }
}

/** A machine's input log as stored state. A save reads only the input that is new since the last. */
export class InputState implements StorableState<InputImage> {
  readonly path: string;
  readonly #machine: Machine;
  #recent = new InputImage([]);

  constructor(runRoot: TreeNode, machine: Machine) {
    this.path = statePath(runRoot, NAME);
    this.#machine = machine;
    runRoot.attach(this);
  }

  capture(): InputImage {
    const { inputLog } = this.#machine;
    if (inputLog !== this.#recent.entries) this.#recent = new InputImage(inputLog);
    return this.#recent;
  }

  restore(image: InputImage): void {
    this.#machine.inputLog = image.entries;
  }

  compare(a: InputImage, b: InputImage): ByteRange[] {
    return compareLines(a, b, a.lines(b));
  }

  /** An image holds nothing that the garbage collector cannot free. */
  release(): void {}

  /** A `BytesState` checks and gathers the stored lines. */
  rebuild(shape: Shape, base?: InputImage): ImageBuilder<InputImage> {
    const encoded = new BytesState(new TreeNode(null, "run"), NAME, {
      kind: KIND,
      save: () => encodeInput(base?.entries ?? []),
      restore: () => undefined,
    });
    const builder = encoded.rebuild(shape, encoded.capture());
    return {
      setLine: (line, bytes) => builder.setLine(line, bytes),
      removeLine: (line) => builder.removeLine(line),
      abort: () => builder.abort(),
      finish: () => {
        const image = builder.finish();
        const bytes = new Uint8Array(image.byteSize);
        image.read(0, bytes);
        return new InputImage(decodeInput(bytes));
      },
    };
  }
}
