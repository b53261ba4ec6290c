import { toBufferSource, type WasmMemory } from "../adopted/buffer-source.js";
import type { ByteRange } from "../tree/state.js";
import { formatAddress } from "../values/address.js";
import { badOption, checkOptions } from "../values/arguments.js";
import { describeValue, MemoryAccessError, StateMismatchError } from "../values/errors.js";
import { BufferIndex, type Target, WeakList } from "./buffer-index.js";
import type { ChangeSource, ChangeWatcher } from "./change-source.js";
import { Marks, PAGE_BYTES, PAGE_SHIFT } from "./marks.js";

/** The settings of `reportedChanges`. */
export interface ReportedChangesOptions {
  /**
   * Compare everything as well. A capture or a load then throws `UNREPORTED_WRITE`, and changes
   * nothing, if any byte has changed without a report. The default is `false`.
   */
  readonly audit?: boolean;
}

/** Takes the reports of the writes to one array or Wasm memory. */
export interface WriteReporter {
  /**
   * Reports a write of `length` bytes, `offset` bytes from the start of the array. It may come
   * before or after the write, but no checkpoint or load may come between the two.
   */
  mark(offset: number, length: number): void;
}

/** A source of changes that relies on the program to report what it writes. */
export interface ReportedChanges extends ChangeSource {
  /**
   * The reporter for `array`, the same one each time. Asking for it is a promise to report every
   * later write to those bytes, through whichever view. Bytes that have no reporter are compared.
   */
  reporterFor(array: ArrayBufferView | WasmMemory): WriteReporter;
}

const MAX_NAMED_RANGES = 4;

/** Its fields are private, so that a tracked object can hold it without its marks being rewound. */
class Reporter implements WriteReporter {
  readonly #target: Target;
  readonly #marks: Marks;
  /** The marks that each watcher has yet to take. */
  readonly #inboxes = new WeakList<Marks>();
  /** 1 for each page that is marked whole. In an audit none is, as each byte counts. */
  #flags = new Uint8Array(0);

  constructor(target: Target, isExact: boolean) {
    this.#target = target;
    this.#marks = new Marks(isExact);
  }

  get target(): Target {
    return this.#target;
  }

  get start(): number {
    return ArrayBuffer.isView(this.#target) ? this.#target.byteOffset : 0;
  }

  get size(): number {
    return (ArrayBuffer.isView(this.#target) ? this.#target : this.#target.buffer).byteLength;
  }

  mark(offset: number, length: number): void {
    // The tests of type let a bigint reach the error, and cost nothing once compiled.
    const isMarked =
      typeof offset === "number" &&
      typeof length === "number" &&
      offset >>> 0 === offset &&
      (offset & (PAGE_BYTES - 1)) + length <= PAGE_BYTES &&
      this.#flags[offset >>> PAGE_SHIFT] === 1;
    if (!isMarked) this.#markSlowly(offset, length);
  }

  subscribe(): Marks {
    const inbox = new Marks(this.#marks.isExact);
    this.#inboxes.add(inbox);
    return inbox;
  }

  unsubscribe(inbox: Marks): void {
    this.#inboxes.delete(inbox);
  }

  /** Hands the marks to every watcher. */
  flush(): void {
    const [inboxes, size] = [this.#inboxes.items(), this.size];
    this.#marks.forEach((start, end) => {
      for (const inbox of inboxes) inbox.add(start, end, size);
      this.#flags[Math.floor(start / PAGE_BYTES)] = 0;
    });
    this.#marks.clear();
  }

  #markSlowly(offset: number, length: number): void {
    const { size } = this;
    const isWhole = Number.isInteger(offset) && Number.isInteger(length);
    if (!isWhole || offset < 0 || length < 0 || offset + length > size) {
      throw new MemoryAccessError(
        "OUT_OF_RANGE",
        `mark: ${describeValue(length)} bytes at offset ${describeValue(offset)} are not within ` +
          `the ${size} bytes of the array; give a whole offset and a whole length, in bytes`,
      );
    }
    if (this.#marks.isExact || length === 0) return this.#marks.add(offset, offset + length, size);
    // A page that loses its flag here only takes this path once more.
    if (this.#flags.length * PAGE_BYTES < size) {
      this.#flags = new Uint8Array(Math.ceil(size / PAGE_BYTES));
    }
    const [first, limit] = [
      Math.floor(offset / PAGE_BYTES),
      Math.ceil((offset + length) / PAGE_BYTES),
    ];
    this.#marks.add(first * PAGE_BYTES, limit * PAGE_BYTES, Infinity);
    for (let page = first; page < limit; page++) this.#flags[page] = 1;
  }
}

function watchReports(reporters: BufferIndex<Reporter>): ChangeWatcher {
  const inboxes = new Map<Reporter, Marks>();
  const close = (): void => {
    for (const [reporter, inbox] of inboxes) reporter.unsubscribe(inbox);
    inboxes.clear();
  };
  const take: ChangeWatcher["take"] = (bytes, mark) => {
    const [first, limit] = [bytes.byteOffset, bytes.byteOffset + bytes.length];
    const present = reporters
      .find(bytes.buffer)
      .filter(({ start, size }) => start < limit && start + size > first)
      .sort((a, b) => a.start - b.start);
    for (const reporter of present) reporter.flush();
    // A new reporter knows nothing of what was written before it, and a lost one takes its marks along.
    if (present.length !== inboxes.size || !present.every((reporter) => inboxes.has(reporter))) {
      close();
      for (const reporter of present) inboxes.set(reporter, reporter.subscribe());
      return false;
    }
    const markInBuffer = (start: number, end: number): void => {
      [start, end] = [Math.max(start, first), Math.min(end, limit)];
      if (start < end) mark(start - first, end - start);
    };
    let covered = first;
    for (const reporter of present) {
      const [{ start, size }, inbox] = [reporter, inboxes.get(reporter)!];
      markInBuffer(covered, start);
      covered = Math.max(covered, start + size);
      inbox.forEach((from, to) => markInBuffer(start + from, start + to));
      inbox.clear();
    }
    if (present.length > 0) markInBuffer(covered, limit);
    return present.length > 0;
  };
  return { take, close };
}

function unreported(path: string, ranges: readonly ByteRange[]): StateMismatchError {
  const named = ranges
    .slice(0, MAX_NAMED_RANGES)
    .map(
      ({ offset, size }) => `${size} ${size === 1 ? "byte" : "bytes"} at ${formatAddress(offset)}`,
    );
  const rest =
    ranges.length > named.length ? ` and ${ranges.length - named.length} more ranges` : "";
  return new StateMismatchError(
    "UNREPORTED_WRITE",
    `${path}: ${named.join(", ")}${rest} changed without a report; every write needs a call of mark`,
  );
}

/**
 * A value for the option `changes`, with which a checkpoint and a load look only at the pages that
 * the program has reported. A write that is not reported is neither saved nor undone, so test with
 * `audit`.
 */
export function reportedChanges(options: ReportedChangesOptions = {}): ReportedChanges {
  checkOptions(options, ["audit"], "reportedChanges");
  const { audit = false } = options;
  if (typeof audit !== "boolean") throw badOption("reportedChanges", "audit", audit, "a boolean");
  const byTarget = new WeakMap<Target, Reporter>();
  const reporters = new BufferIndex<Reporter>();
  return {
    watch(path) {
      const missed = (ranges: readonly ByteRange[]): never => {
        throw unreported(path, ranges);
      };
      return { ...watchReports(reporters), ...(audit && { missed }) };
    },
    reporterFor(array) {
      let reporter = byTarget.get(array);
      if (reporter) return reporter;
      toBufferSource(array, "reporterFor");
      byTarget.set(array, (reporter = new Reporter(array, audit)));
      reporters.add(reporter);
      return reporter;
    },
  };
}
