import type { LineGeometry } from "../lines/line-geometry.js";
import { EMPTY_SLAB } from "../lines/slot-pool.js";
import type { Address } from "../values/address.js";
import type { Slab } from "../values/bytes.js";

/** Covers 16 MiB of 4 KiB lines, and is emptied in microseconds when full. */
const MAX_ENTRIES = 4096;

/**
 * Where the bytes of one line are. Every field starts with a value of the type that it keeps, so
 * that the engine stores it unboxed and checks nothing when it loads it.
 */
export class CacheEntry {
  // For addresses below 2^32, one subtraction and one range test stand for every check.
  /** The line's first address, as a signed 32-bit integer. */
  base = 0;
  /** The offset of the line's last byte; negative if it may not be read, or lies above 2^32. */
  readLast = -1;
  /** The same for writing in place. */
  writeLast = -1;

  /** The line's offset in `bytes` and `view`. */
  start = 0;
  view: DataView = EMPTY_SLAB.view;
  bytes: Uint8Array = EMPTY_SLAB.bytes;

  /** The line's number, or NaN. It is boxed, so a miss avoids reading it. */
  line = NaN;
  /** The offset of the line's last byte. */
  last = 0;
  isFilled = false;
  isWritable = false;
  isListedAsWritable = false;
  shortcut: Shortcut | undefined = undefined;
}

const UNUSED = new CacheEntry();

/**
 * A direct-mapped cache of line look-ups, as a TLB is of page walks. It lists the entries that it
 * fills, so that emptying it costs what was touched since and not its size.
 */
export class LookupCache {
  /** A line's entry is at its number modulo the length, which is a power of two. */
  readonly entries: CacheEntry[] = [UNUSED];
  readonly #lineSize: number;
  readonly #filled: CacheEntry[] = [];
  readonly #writable: CacheEntry[] = [];
  #numFilled = 0;
  #numWritable = 0;
  /** Serves line numbers from 2^53 up, which are not cached. */
  readonly #overflow = new CacheEntry();

  constructor({ lineSize, numLines }: LineGeometry) {
    this.#lineSize = lineSize;
    let size = 1;
    while (size < MAX_ENTRIES && size < numLines) size *= 2;
    // Unlike `new Array(size)`, this leaves no holes for each look-up to check for.
    while (this.entries.length < size) this.entries.push(UNUSED);
  }

  find(line: Address, forWrite: boolean): CacheEntry | undefined {
    if (typeof line !== "number") return undefined;
    const entry = this.entries[line & (this.entries.length - 1)];
    return (entry.isWritable || !forWrite) && entry.line === line ? entry : undefined;
  }

  /** The entry that serves a line whenever it is cached. It is the same object for good. */
  entryFor(line: number): CacheEntry {
    const place = line & (this.entries.length - 1);
    if (this.entries[place] === UNUSED) this.entries[place] = new CacheEntry();
    return this.entries[place];
  }

  enter(line: Address, slab: Slab, start: number, length: number, writable: boolean): CacheEntry {
    const entry = typeof line === "number" ? this.#claim(line, length, writable) : this.#overflow;
    entry.start = start | 0;
    entry.view = slab.view;
    entry.bytes = slab.bytes;
    return entry;
  }

  /** After this, each line's next write takes the slow path, which copies it if it is shared. */
  revokeWrites(): void {
    while (this.#numWritable > 0) {
      const entry = this.#writable[--this.#numWritable];
      entry.writeLast = -1;
      entry.isWritable = entry.isListedAsWritable = false;
    }
  }

  /** Drops one line, if it is cached. */
  forget(line: number): void {
    const entry = this.find(line, false);
    if (!entry) return;
    entry.readLast = entry.writeLast = -1;
    entry.line = NaN;
  }

  clear(): void {
    this.revokeWrites();
    while (this.#numFilled > 0) {
      const entry = this.#filled[--this.#numFilled];
      entry.readLast = -1;
      entry.line = NaN;
      entry.isFilled = false;
    }
  }

  #claim(line: number, length: number, writable: boolean): CacheEntry {
    const entry = this.entryFor(line);
    if (!entry.isFilled) this.#filled[this.#numFilled++] = entry;
    entry.isFilled = true;
    if (writable && !entry.isListedAsWritable) {
      this.#writable[this.#numWritable++] = entry;
      entry.isListedAsWritable = true;
    }
    const first = line * this.#lineSize;
    entry.line = line;
    entry.last = (length - 1) | 0;
    entry.isWritable = writable;
    entry.base = first | 0;
    entry.readLast = first < 2 ** 32 ? entry.last : -1;
    entry.writeLast = writable ? entry.readLast : -1;
    return entry;
  }
}

/**
 * The word accessors of an `ArchData`, with the look-up of one line done beforehand. It takes the
 * same addresses and does the same for every one of them, so it never goes stale: it is only
 * faster within that line. It is for a bus or a device that has found the line already.
 */
export interface Shortcut {
  /** As `ArchData.readUint8`. */
  readUint8(address: number): number;
  /** As `ArchData.readUint16`. */
  readUint16(address: number): number;
  /** As `ArchData.readUint32`. */
  readUint32(address: number): number;
  /** As `ArchData.writeUint8`. */
  writeUint8(address: number, value: number): void;
  /** As `ArchData.writeUint16`. */
  writeUint16(address: number, value: number): void;
  /** As `ArchData.writeUint32`. */
  writeUint32(address: number, value: number): void;
}

/** Where a shortcut sends what its entry does not cover. */
interface SlowPath {
  accessWord(address: Address, size: 1 | 2 | 4, isWrite: boolean, value: number): number;
}

/**
 * The shortcut through one entry of the cache. It hides the entry, since tracked objects that hold
 * a shortcut would otherwise reach the slabs, and a load would overwrite other checkpoints' lines.
 */
export class LineShortcut implements Shortcut {
  readonly #data: SlowPath;
  readonly #entry: CacheEntry;

  constructor(data: SlowPath, entry: CacheEntry) {
    this.#data = data;
    this.#entry = entry;
  }

  readUint8(address: number): number {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast) return entry.view.getUint8(entry.start + offset);
    }
    return this.#data.accessWord(address, 1, false, 0) >>> 0;
  }

  writeUint8(address: number, value: number): void {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast)
        return entry.view.setUint8(entry.start + offset, value);
    }
    this.#data.accessWord(address, 1, true, value);
  }

  readUint16(address: number): number {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast - 1)
        return entry.view.getUint16(entry.start + offset, true);
    }
    return this.#data.accessWord(address, 2, false, 0) >>> 0;
  }

  writeUint16(address: number, value: number): void {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast - 1)
        return entry.view.setUint16(entry.start + offset, value, true);
    }
    this.#data.accessWord(address, 2, true, value);
  }

  readUint32(address: number): number {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast - 3)
        return entry.view.getUint32(entry.start + offset, true);
    }
    return this.#data.accessWord(address, 4, false, 0) >>> 0;
  }

  writeUint32(address: number, value: number): void {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast - 3)
        return entry.view.setUint32(entry.start + offset, value, true);
    }
    this.#data.accessWord(address, 4, true, value);
  }
}
