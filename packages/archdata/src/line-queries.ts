import { type Address, formatAddress, isAddress, toAddress } from "./values/address.js";
import { isLineSize, MAX_LINE_SIZE } from "./values/arguments.js";
import { describeValue, MemoryAccessError } from "./values/errors.js";
import { LineAccess } from "./line-access.js";
import { LineGeometry } from "./lines/line-geometry.js";
import { NO_SLOT } from "./lines/slot-pool.js";
import { describeLineStates } from "./access/line-states.js";
import { type Line, LineHandle } from "./access/line.js";
import type { PinnedLine } from "./access/live-lines.js";

/** An `ArchData` seen as lines: which exist, where they are, and what fits in one. */
export abstract class LineQueries extends LineAccess {
  /** Bytes in a line, or 0 if one line holds everything. */
  abstract readonly lineSize: number;

  /** Bytes in the layout. Asking before there is one is an error. */
  get size(): Address {
    return this.live.store.geometry.size;
  }

  /** How many lines the live state has. The others read as the fill. */
  get numAllocatedLines(): number {
    return this.isLaidOut ? this.live.settle().numLines : 0;
  }

  /** The levels of the line index. */
  get numTiers(): number {
    return this.live.store.index.height;
  }

  /** Bytes of lines that the live state and all its images hold together. */
  get heldBytes(): number {
    return this.isLaidOut ? this.live.store.pool.usedBytes : 0;
  }

  /** The allocated lines by index, ascending. */
  get lineMap(): ReadonlyMap<Address, Line> {
    const indices = this.live.settle().lines();
    return new Map(indices.map((index) => [index, new LineHandle(this, this.live, index)]));
  }

  /** Each line as `"    0:d"`: `d` is dirty, `c` clean and `!` not allocated. For people to read. */
  get lineStates(): string[] {
    return describeLineStates(this.live.settle());
  }

  /** The line that holds `offset`, allocated if it was not. */
  getLine(offset: Address): Line {
    const index = this.#lineAt(offset);
    this.live.allocate(index);
    return new LineHandle(this, this.live, index);
  }

  /** The line that holds `offset`, if it is allocated. */
  tryGetLine(offset: Address): Line | undefined {
    if (!this.containsAddress(offset)) return undefined;
    const index = this.#lineAt(offset);
    return this.live.settle().find(index) === NO_SLOT
      ? undefined
      : new LineHandle(this, this.live, index);
  }

  /**
   * For authors of direct access: the line that holds `offset`, as bytes to use in place. Until it
   * is released, it has a buffer of its own that each checkpoint and load compares.
   */
  pinLine(offset: Address): PinnedLine {
    return this.live.pin(this.#lineAt(offset));
  }

  /** The index of the line that would hold `offset`. The line need not exist. */
  getLineIndex(offset: Address): Address {
    const checked = toAddress(offset, this.accessName);
    return this.lineSize === 0 ? 0 : new LineGeometry(0, this.lineSize).lineOf(checked);
  }

  /** Where line `index` would start. The line need not exist. */
  getLineOffset(index: Address): Address {
    return toAddress(
      BigInt(toAddress(index, this.accessName)) * BigInt(this.lineSize),
      this.accessName,
    );
  }

  /** Whether `offset` is an address below `size`. False before layout. */
  containsAddress(offset: Address): boolean {
    return this.isLaidOut && isAddress(offset) && offset < this.size;
  }

  /** Refuses a size that is not a power of two, or is more than a line. */
  checkDataSize(size: number): void {
    const limit = this.lineSize || MAX_LINE_SIZE;
    if (isLineSize(size) && size <= limit) return;
    throw new MemoryAccessError(
      "BAD_SIZE",
      `${this.accessName}: the size ${describeValue(size)} is not a power of two from 1 to ${limit}`,
    );
  }

  /** Refuses bytes that lie in two lines, whether or not those exist. */
  checkInSingleLine(offset: Address, size: number): void {
    const start = toAddress(offset, this.accessName);
    if (!Number.isSafeInteger(size) || size < 1) this.checkDataSize(size);
    const { lineSize } = this;
    if (lineSize === 0 || Number(BigInt(start) % BigInt(lineSize)) + size <= lineSize) return;
    throw new MemoryAccessError(
      "SPANS_BLOCK",
      `${this.accessName}: ${size} bytes at ${formatAddress(start)} cross a ${lineSize}-byte line`,
    );
  }

  #lineAt(offset: Address): Address {
    this.checkCanAccess(offset, 1);
    return this.live.store.geometry.lineOf(offset);
  }
}
