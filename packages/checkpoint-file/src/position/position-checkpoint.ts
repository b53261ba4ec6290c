import { EventEmitter } from "node:events";
import { checkOptions, describeValue } from "@tickback/archdata";
import { StorageError } from "@tickback/checkpoint-storage";
import { checkType } from "../file-system/options.js";

/** Reads a position, and cannot change it. */
export interface ReadOnlyCheckpoint {
  /** What messages call it. */
  readonly name: string;
  /** The position that was last flushed. */
  read(): bigint;
  /** The position that was last written, flushed or not. */
  readNonFlushed(): bigint;
  /** Calls `listener` after each flush that moves the position. */
  on(event: "flush", listener: (position: bigint) => void): void;
  /** Stops calling `listener`. */
  off(event: "flush", listener: (position: bigint) => void): void;
}

export function toPosition(value: unknown, where: string): bigint {
  if (typeof value === "number" && Number.isSafeInteger(value)) return BigInt(value);
  if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) return value;
  throw new StorageError(
    "BAD_ARGUMENT",
    `${where}: the position is ${describeValue(value)}; it must be a safe integer, or a bigint from -2^63 to 2^63 - 1`,
  );
}

/**
 * A signed 64-bit position that is written cheaply and flushed when it must last. It emits `flush`,
 * with the position, after each flush that moves it. It is the type of `FileCheckpoint` and
 * `InMemoryCheckpoint` alike, and is not for other classes to extend.
 */
export abstract class PositionCheckpoint
  extends EventEmitter<{
    /** A flush has moved the position. */
    flush: [position: bigint];
  }>
  implements ReadOnlyCheckpoint
{
  /** What messages call it. */
  readonly name: string;
  #written: bigint;
  #flushed: bigint;
  #isPending = false;
  // Only a store that succeeded proves what the medium holds. What was read at the start may be a
  // cached page whose sync had failed, so the first flush of a write is never skipped.
  #isProven = false;
  #hasFailed = false;
  #isClosed = false;

  /** @internal */
  protected constructor(name: string, position: bigint) {
    super();
    this.name = name;
    this.#written = this.#flushed = position;
  }

  /** Sets the position in memory only. */
  write(position: bigint | number): void {
    this.#checkOpen();
    this.#written = toPosition(position, this.name);
    this.#isPending = true;
  }

  /** Makes the written position the flushed one. After a failure, the next call stores it anew. */
  flush(): void {
    this.#checkOpen();
    const position = this.#written;
    const hasMoved = position !== this.#flushed;
    if (!this.#isPending || (this.#isProven && !this.#hasFailed && !hasMoved)) return;
    this.#hasFailed = true;
    this.store(position, this.#flushed);
    this.#hasFailed = this.#isPending = false;
    this.#isProven = true;
    this.#flushed = position;
    if (hasMoved) this.emit("flush", position);
  }

  /** The position that was last flushed. */
  read(): bigint {
    this.#checkOpen();
    // After a failed flush, the medium may show a position that is not durable.
    return (this.#hasFailed ? undefined : this.fetch()) ?? this.#flushed;
  }

  /** The position that was last written, flushed or not. */
  readNonFlushed(): bigint {
    this.#checkOpen();
    return this.#written;
  }

  /** A view to hand to code that may only follow the position. */
  asReadOnly(): ReadOnlyCheckpoint {
    return Object.freeze<ReadOnlyCheckpoint>({
      name: this.name,
      read: () => this.read(),
      readNonFlushed: () => this.readNonFlushed(),
      on: (event, listener) => void this.on(event, listener),
      off: (event, listener) => void this.off(event, listener),
    });
  }

  /** Flushes unless told not to, and closes even if that fails. Doing it twice is harmless. */
  close(
    options: {
      /** Whether to flush first. The default is true. */
      readonly flush?: boolean;
    } = {},
  ): void {
    checkOptions(options, ["flush"], this.name);
    const { flush = true } = options;
    checkType(flush, "boolean", "flush", this.name);
    if (this.#isClosed) return;
    try {
      if (flush) this.flush();
    } finally {
      this.#isClosed = true;
      this.release();
    }
  }

  /** @internal Puts the position on the medium for good, or throws. */
  protected abstract store(position: bigint, previous: bigint): void;
  /** @internal What the medium holds, or `undefined` to use the position remembered from the last flush. */
  protected abstract fetch(): bigint | undefined;
  /** @internal Lets go of the medium. It may be called again. */
  protected abstract release(): void;

  #checkOpen(): void {
    if (this.#isClosed) throw new StorageError("CLOSED", `${this.name}: the checkpoint is closed`);
  }
}
