import { badOption } from "../values/arguments.js";
import { BufferIndex, type Target } from "./buffer-index.js";
import type { ChangeSource, ChangeWatcher } from "./change-source.js";
import { Marks } from "./marks.js";

const openLogs = new BufferIndex<ChangeLog>();
/** Logs that were dropped while open still count. It only spares other programs the search. */
let numOpen = 0;

/** Marks ranges of `bytes`, which a load has written, in every open log over them but `except`. */
export function markEverywhere(
  bytes: ArrayBufferView,
  starts: readonly number[],
  length: number,
  except?: ChangeLog,
): void {
  if (numOpen === 0) return;
  for (const log of openLogs.find(bytes.buffer)) {
    if (log === except) continue;
    for (const start of starts) {
      log.addInBuffer(bytes.byteOffset + start, Math.min(length, bytes.byteLength - start));
    }
  }
}

/**
 * For authors of state whose `restore` writes a program's buffer: tells each `TrackedBuffer` that
 * covers some of `bytes`. One that relies on the program's reports would not learn of it otherwise.
 */
export function noteRestored(bytes: ArrayBufferView): void {
  if (numOpen > 0) markEverywhere(bytes, [0], bytes.byteLength);
}

/**
 * Where a buffer may differ from its last copy: what its watcher marked, and what other loads
 * wrote. Marks stay until `settle`, so an operation that fails loses none.
 */
export class ChangeLog {
  readonly target: Target;
  readonly watcher: ChangeWatcher;
  readonly marks: Marks;
  readonly #path: string;
  /** Whether every difference has a mark, once the watcher has been asked. */
  #isComplete = false;
  #isOpen = false;
  /** Where the bytes lay in their buffer when the watcher was last asked. */
  #start = 0;
  #size = 0;

  constructor(path: string, target: Target, source: ChangeSource) {
    this.#path = path;
    this.target = target;
    this.watcher = source.watch(path);
    if (typeof (this.watcher as Partial<ChangeWatcher> | undefined)?.take !== "function") {
      throw badOption(
        path,
        "what changes.watch gave",
        this.watcher,
        "an object with a take method",
      );
    }
    this.marks = new Marks(this.watcher.missed !== undefined);
  }

  /** Asks the watcher. Gives whether the marks cover every difference. */
  update(bytes: Uint8Array): boolean {
    const [wasComplete, size] = [this.#isComplete, bytes.length];
    // A watcher that throws may have forgotten marks that it never passed on.
    this.#isComplete = false;
    if (!this.#isOpen) {
      openLogs.add(this);
      numOpen++;
      this.#isOpen = true;
    }
    [this.#start, this.#size] = [bytes.byteOffset, size];
    const isKnown: unknown = this.watcher.take(bytes, (offset, length) => {
      if (!Number.isInteger(offset) || !Number.isInteger(length) || length < 0) {
        const range = `${String(length)} bytes at ${String(offset)}`;
        throw badOption(this.#path, "a mark", range, "a whole offset and a whole length");
      }
      this.marks.add(offset, offset + length, size);
    });
    return (this.#isComplete = wasComplete && isKnown === true);
  }

  addInBuffer(offset: number, length: number): void {
    // A Wasm memory may have grown since the watcher was asked.
    const size = ArrayBuffer.isView(this.target) ? this.#size : this.target.buffer.byteLength;
    this.marks.add(offset - this.#start, offset - this.#start + length, size);
  }

  /** The copy is now what the bytes were at the last `update`. */
  settle(): void {
    this.marks.clear();
    this.#isComplete = true;
  }

  /** The copy is gone. */
  close(): void {
    this.marks.clear();
    this.#isComplete = false;
    if (!this.#isOpen) return;
    this.#isOpen = false;
    numOpen--;
    openLogs.delete(this);
    this.watcher.close?.();
  }
}
