import { type Address, addAddress, formatAddress, isAddress, toAddress } from "./values/address.js";
import { checkBytes, isBytes } from "./values/arguments.js";
import { copyBytes } from "./values/bytes.js";
import { ConfigurationError, describeValue, MemoryAccessError } from "./values/errors.js";
import { type CacheEntry, LineCache } from "./access/lookup-cache.js";
import { LineGeometry } from "./lines/line-geometry.js";
import { NO_SLOT } from "./lines/slot-pool.js";
import type { LiveLines } from "./access/live-lines.js";
import { LineShortcut, type Shortcut } from "./access/shortcut.js";
import { badValue, TypedAccess } from "./access/typed-access.js";

const ALWAYS_MISSES = new LineCache(new LineGeometry(0, 1));

/**
 * Reads and writes within one line. The typed accessors try the cache first, and everything else,
 * errors included, is left to a path that checks it all.
 */
export abstract class LineAccess extends TypedAccess {
  // The cache's entries and how to index them, held here to save each access a load.
  #entries = ALWAYS_MISSES.entries;
  #shift = 0;
  #mask = 0;
  #live: LiveLines | undefined;

  /** Whether the size is fixed, so that the data can be read and written. */
  get isLaidOut(): boolean {
    return this.#live !== undefined;
  }

  /** Fills `into`. The bytes must lie within one line. Reading never allocates a line. */
  read(address: Address, into: Uint8Array): void {
    if (!this.tryRead(address, into)) this.#refuse(address, into, "read");
  }

  /** Writes `bytes`, which must lie within one line. */
  write(address: Address, bytes: Uint8Array): void {
    if (!this.tryWrite(address, bytes)) this.#refuse(address, bytes, "write");
  }

  /** As `read`, but gives `false` for an access that is not allowed. */
  tryRead(address: Address, into: Uint8Array): boolean {
    if (!isBytes(into) || !this.canAccess(address, into.length)) return false;
    const live = this.live;
    const line = live.store.geometry.lineOf(address);
    const within = live.store.geometry.within(address);
    const entry = live.forRead(line);
    if (!entry) live.store.copy(NO_SLOT, line, within, into, 0, into.length);
    // `into` may be a view of a pinned line itself, and only `set` is right when the two overlap.
    else if (live.isPinned(line)) into.set(entry.bytes.subarray(within, within + into.length));
    else copyBytes(entry.bytes, entry.start + within, into, 0, into.length);
    return true;
  }

  /** As `write`, but gives `false` for an access that is not allowed. */
  tryWrite(address: Address, bytes: Uint8Array): boolean {
    if (!isBytes(bytes) || !this.canAccess(address, bytes.length)) return false;
    const live = this.live;
    const { geometry } = live.store;
    const entry = live.forWrite(geometry.lineOf(address), bytes.length === geometry.lineBytes);
    // `set` is right even when `bytes` is a view of this very line, as raw data can be.
    entry.bytes.set(bytes, entry.start + geometry.within(address));
    return true;
  }

  /** Whether `size` bytes at `address` exist and lie within one line. */
  canAccess(address: Address, size: number): boolean {
    const geometry = this.#live?.store.geometry;
    if (!geometry || !isAddress(address) || !Number.isInteger(size) || size < 1) return false;
    const within = geometry.within(address);
    return address < geometry.size && within + size <= geometry.lengthOf(geometry.lineOf(address));
  }

  /** Throws the reason why `canAccess` is false, if it is. */
  checkCanAccess(address: Address, size: number): void {
    this.#check(address, size, "access");
  }

  /**
   * For authors of a bus: word accessors that are fastest for the line that holds `address`. It
   * allocates no line.
   */
  getShortcut(address: Address): Shortcut {
    const { cache, store } = this.live;
    const entry = cache.entryFor(
      Number(store.geometry.lineOf(toAddress(address, this.accessName))),
    );
    return (entry.shortcut ??= new LineShortcut(this, entry));
  }

  // Each accessor spells its look-up out and calls nothing on the way, so that a caller which inlines
  // it has all of it. `>>> 0` shows that both ways give 32 bits, so that neither result is boxed.

  override readUint8(address: Address): number {
    if (typeof address === "number" && address >>> 0 === address) {
      const entry = this.#entries[(address >>> this.#shift) & this.#mask];
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast) return entry.view.getUint8(entry.start + offset);
    }
    return this.accessWord(address, 1, false, 0) >>> 0;
  }

  override readUint16(address: Address): number {
    if (typeof address === "number" && address >>> 0 === address) {
      const entry = this.#entries[(address >>> this.#shift) & this.#mask];
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast - 1)
        return entry.view.getUint16(entry.start + offset, true);
    }
    return this.accessWord(address, 2, false, 0) >>> 0;
  }

  override readUint32(address: Address): number {
    if (typeof address === "number" && address >>> 0 === address) {
      const entry = this.#entries[(address >>> this.#shift) & this.#mask];
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast - 3)
        return entry.view.getUint32(entry.start + offset, true);
    }
    return this.accessWord(address, 4, false, 0) >>> 0;
  }

  override writeUint8(address: Address, value: number): void {
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const entry = this.#entries[(address >>> this.#shift) & this.#mask];
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast)
        return entry.view.setUint8(entry.start + offset, value);
    }
    this.accessWord(address, 1, true, value);
  }

  override writeUint16(address: Address, value: number): void {
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const entry = this.#entries[(address >>> this.#shift) & this.#mask];
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast - 1)
        return entry.view.setUint16(entry.start + offset, value, true);
    }
    this.accessWord(address, 2, true, value);
  }

  override writeUint32(address: Address, value: number): void {
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const entry = this.#entries[(address >>> this.#shift) & this.#mask];
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast - 3)
        return entry.view.setUint32(entry.start + offset, value, true);
    }
    this.accessWord(address, 4, true, value);
  }

  protected override readWord(address: Address, size: 1 | 2 | 4): number {
    return this.accessWord(address, size, false, 0) >>> 0;
  }

  protected override writeWord(address: Address, size: 1 | 2 | 4, value: number): void {
    this.accessWord(address, size, true, value);
  }

  /** @internal */
  protected get live(): LiveLines {
    if (this.#live) return this.#live;
    throw new ConfigurationError(
      "NOT_LAID_OUT",
      `${this.accessName} is not laid out yet; call layout(), layoutRange() or finalize() first`,
    );
  }

  /** @internal */
  protected open(live: LiveLines): void {
    this.#live = live;
    this.#entries = live.cache.entries;
    this.#shift = live.store.geometry.shift;
    this.#mask = this.#entries.length - 1;
  }

  /**
   * A word at any address, with every check. It is one function on purpose: V8 inlines nothing this
   * long, and an accessor that had it inlined would itself be too long for its callers to inline.
   * @internal
   */
  accessWord(address: Address, size: 1 | 2 | 4, isWrite: boolean, value: number): number {
    const live = this.live;
    const { geometry } = live.store;
    if (isWrite && !Number.isSafeInteger(value)) throw badValue(this.accessName, value, "number");
    let entry: CacheEntry | undefined;
    let within = 0;
    // A line that is cached exists, so a hit leaves only its end to check.
    if (typeof address === "number" && Number.isSafeInteger(address) && address >= 0) {
      entry = live.cache.find(Math.floor(address / geometry.lineSize), isWrite);
      within = address & (geometry.lineSize - 1);
    } else if (typeof address === "bigint" && address >= 0n) {
      entry = live.cache.find(geometry.lineOf(address), isWrite);
      within = geometry.within(address);
    }
    if (entry === undefined || within + size - 1 > entry.last) {
      if (!this.canAccess(address, size))
        throw this.#refusal(address, size, isWrite ? "write" : "read");
      const line = geometry.lineOf(address);
      entry = isWrite ? live.forWrite(line, false) : live.forRead(line);
      if (entry === undefined) return super.readWord(address, size) | 0;
    }
    const { view } = entry;
    const at = entry.start + within;
    if (!isWrite) {
      if (size === 4) return view.getInt32(at, true);
      return size === 2 ? view.getUint16(at, true) : view.getUint8(at);
    }
    if (size === 4) view.setUint32(at, value, true);
    else if (size === 2) view.setUint16(at, value, true);
    else view.setUint8(at, value);
    return 0;
  }

  #refuse(address: Address, bytes: Uint8Array, verb: string): void {
    checkBytes(bytes, this.accessName);
    this.#check(address, bytes.length, verb);
  }

  #check(address: Address, size: number, verb: string): void {
    if (!this.canAccess(address, size)) throw this.#refusal(address, size, verb);
  }

  #refusal(address: Address, size: number, verb: string): MemoryAccessError {
    const { geometry } = this.live.store;
    const start = toAddress(address, this.accessName);
    if (!Number.isSafeInteger(size) || size < 1) {
      return new MemoryAccessError(
        "BAD_SIZE",
        `${this.accessName}: cannot ${verb} ${describeValue(size)} bytes; it takes at least one`,
      );
    }
    const access = `${this.accessName}: ${size}-byte ${verb} at ${formatAddress(start)}`;
    return addAddress(start, size) > geometry.size
      ? new MemoryAccessError(
          "OUT_OF_RANGE",
          `${access} passes the end, ${formatAddress(geometry.size)}`,
        )
      : new MemoryAccessError(
          "SPANS_BLOCK",
          `${access} crosses a ${geometry.lineSize}-byte block; split it`,
        );
  }
}
