import type { CopyOnWriteTree } from "../lines/copy-on-write-tree.js";
import type { LineArena } from "../lines/line-arena.js";
import { type Address, formatAddress, toAddress } from "../values/address.js";
import { badOption, checkBytes, checkOptions, checkSynchronous } from "../values/arguments.js";
import { copyBytes, equalSpans, type Slab, toSlab } from "../values/bytes.js";
import { MemoryAccessError } from "../values/errors.js";
import { CacheEntry, type LookupCache } from "./lookup-cache.js";

/** What the holder of a `Mirror` is told. Both only take notes: they must not use the memory. */
export interface MirrorOptions {
  /** Every right to write has ended. Call `openForWrite` again before the next write to a line. */
  readonly onRevoke: () => void;
  /** Another than the holder changes the open line that starts at `offset`, now or in a moment. */
  readonly onChange: (offset: number) => void;
}

/** The lines of an `ArchData` in flat bytes that the holder owns, to read and write in place. */
export interface Mirror {
  /** Puts the line that holds `offset` at its own offset in the bytes, where it stays current. */
  openForRead(offset: number): void;
  /** As `openForRead`, and the holder may write the line in place until the next `onRevoke`. */
  openForWrite(offset: number): void;
  /**
   * Exchanges writes with the open lines that are pinned, and calls `onChange` for each that was
   * written through its pin. Call it before and after using the bytes.
   */
  sync(): void;
  /** Ends the mirror. The memory keeps what was written, and the bytes no longer reach it. */
  release(): void;
}

/** What a mirror needs of the lines that it stands in for. */
interface Host {
  readonly tree: CopyOnWriteTree;
  readonly cache: LookupCache;
  pinOf(line: number): Slab | undefined;
  beforeChange(): void;
  onRelease(): void;
}

/** A line that is both open and pinned has two copies. `agreed` shows which of them was written. */
interface Twin {
  readonly pin: Slab;
  readonly agreed: Slab;
}

// The states of a line. Each implies the ones before it, but for `CLOSED`.
const CLOSED = 0;
const OPEN = 1;
/** The tree's copy may be stale. */
const DIRTY = 2;
const WRITABLE = 3;

/**
 * An open line lives in the holder's bytes, and is never in the look-up cache, so each access by
 * another comes here. The tree's copy of it is current unless the line is dirty or pinned.
 */
export class MirroredLines {
  readonly #host: Host;
  readonly #arena: LineArena;
  readonly #slab: Slab;
  readonly #size: number;
  readonly #lineSize: number;
  readonly #onRevoke: () => void;
  readonly #onChange: (offset: number) => void;
  /** A byte a line. The system backs only the pages of it that are touched. */
  readonly #states: Uint8Array;
  readonly #dirty: number[] = [];
  readonly #twins = new Map<number, Twin>();
  readonly #entry = new CacheEntry();
  #hasWritable = false;
  #isReleased = false;

  constructor(host: Host, bytes: Uint8Array, options: MirrorOptions) {
    const { path, geometry } = host.tree.arena;
    checkBytes(bytes, path);
    if (bytes.length !== geometry.size) {
      throw badOption(path, "the mirror's length", bytes.length, `the size, ${geometry.size}`);
    }
    const names = ["onRevoke", "onChange"] as const;
    checkOptions(options, names, path);
    for (const name of names) {
      const listener = options[name];
      if (typeof listener !== "function") throw badOption(path, name, listener, "a function");
      checkSynchronous(listener, `${path}: ${name}`);
    }
    this.#host = host;
    this.#arena = host.tree.arena;
    this.#slab = toSlab(bytes);
    this.#size = bytes.length;
    this.#lineSize = geometry.lineSize;
    this.#onRevoke = options.onRevoke.bind(options);
    this.#onChange = options.onChange.bind(options);
    this.#states = new Uint8Array(Number(geometry.numLines));
    Object.assign(this.#entry, this.#slab);
  }

  get isDirty(): boolean {
    return this.#dirty.length > 0;
  }

  isOpen(line: Address): line is number {
    return this.#states[line as number] > CLOSED;
  }

  /** Refuses a mirror whose bytes are gone. */
  check(): void {
    if (!this.#isReleased && !this.#isDetached) return;
    const fault = this.#isReleased
      ? "the mirror was released"
      : "the mirror's buffer was detached; release a mirror before its buffer grows or is transferred";
    throw new MemoryAccessError("INVALID_DMI", `${this.#arena.path}: ${fault}`);
  }

  // For the holder.

  openForRead(offset: number): void {
    const line = this.#lineAt(offset);
    if (this.#states[line] === CLOSED) this.#open(line);
  }

  openForWrite(offset: number): void {
    const line = this.#lineAt(offset);
    if (this.#states[line] === WRITABLE) return;
    this.#host.beforeChange();
    if (this.#states[line] === CLOSED) this.#open(line);
    this.#markDirty(line);
    this.#states[line] = WRITABLE;
    this.#hasWritable = true;
  }

  sync(): void {
    this.check();
    if (this.#twins.size > 0) for (const line of this.#twins.keys()) this.merge(line);
  }

  release(): void {
    if (this.#isReleased) return;
    // A detached mirror may go only if no write goes with it.
    if (this.isDirty) this.settle();
    this.#isReleased = true;
    this.#host.onRelease();
  }

  // For the memory.

  /** Where an open line is. The entry is good until the next call. */
  forRead(line: number): CacheEntry {
    this.check();
    this.merge(line);
    this.#entry.start = line * this.#lineSize;
    return this.#entry;
  }

  forWrite(line: number): CacheEntry {
    this.check();
    this.#markDirty(line);
    this.#onChange(line * this.#lineSize);
    return this.forRead(line);
  }

  /** Brings the tree up to date, and ends the rights to write. */
  settle(): void {
    this.sync();
    const { tree } = this.#host;
    for (const line of this.#dirty) {
      if (!this.#matchesTree(line)) tree.set(line, this.#slab.bytes, line * this.#lineSize);
    }
    this.#revoke();
  }

  /** Follows the tree, which has been given other content in the lines of `replaced`. */
  reload(replaced: readonly Address[]): void {
    for (const line of this.#dirty) this.#reloadLine(line);
    for (const line of replaced) {
      if (this.#states[line as number] !== OPEN || this.#matchesTree(line as number)) continue;
      this.#reloadLine(line as number);
    }
    for (const [line, { pin, agreed }] of this.#twins) {
      if (!this.#matchesTree(line)) this.#reloadLine(line);
      agreed.bytes.set(pin.bytes);
    }
    this.#revoke();
  }

  /** Fills the new pin of an open line. */
  addPin(line: number, pin: Slab): void {
    this.check();
    copyBytes(this.#slab.bytes, line * this.#lineSize, pin.bytes, 0, pin.bytes.length);
    this.#twins.set(line, { pin, agreed: toSlab(pin.bytes.slice()) });
  }

  removePin(line: number): void {
    this.merge(line);
    // A pin that was detached cannot bring the tree up to date, so the mirror must.
    if (this.#twins.get(line)!.pin.bytes.length === 0) this.#markDirty(line);
    this.#twins.delete(line);
  }

  /** If a line has a twin, gives each copy the bytes that were written to the other. */
  merge(line: number): void {
    const twin = this.#twins.size > 0 ? this.#twins.get(line) : undefined;
    if (!twin || twin.pin.bytes.length === 0 || this.#isDetached) return;
    const { pin, agreed } = twin;
    const { length } = pin.bytes;
    const { bytes } = this.#slab;
    const start = line * this.#lineSize;
    if (!equalSpans(pin, 0, agreed, 0, length)) {
      this.#onChange(start);
      for (let at = 0; at < length; at++) {
        if (pin.bytes[at] !== agreed.bytes[at]) bytes[start + at] = pin.bytes[at];
      }
    } else if (equalSpans(this.#slab, start, agreed, 0, length)) return;
    copyBytes(bytes, start, pin.bytes, 0, length);
    agreed.bytes.set(pin.bytes);
  }

  get #isDetached(): boolean {
    return this.#slab.bytes.length < this.#size;
  }

  #lineAt(offset: number): number {
    this.check();
    if (Number.isInteger(offset) && offset >= 0 && offset < this.#size) {
      return Math.floor(offset / this.#lineSize);
    }
    const { path } = this.#arena;
    if (typeof offset === "bigint") return this.#lineAt(Number(offset));
    const [place, end] = [toAddress(offset, path), this.#size].map((at) => formatAddress(at));
    throw new MemoryAccessError("OUT_OF_RANGE", `${path}: ${place} is past the end, ${end}`);
  }

  #open(line: number): void {
    const pin = this.#host.pinOf(line);
    if (pin) {
      this.#slab.bytes.set(pin.bytes, line * this.#lineSize);
      this.addPin(line, pin);
    } else this.#copyFromTree(line);
    this.#host.cache.forget(line);
    this.#states[line] = OPEN;
  }

  #markDirty(line: number): void {
    if (this.#states[line] >= DIRTY) return;
    this.#states[line] = DIRTY;
    this.#dirty.push(line);
  }

  #revoke(): void {
    for (const line of this.#dirty) this.#states[line] = OPEN;
    this.#dirty.length = 0;
    if (!this.#hasWritable) return;
    this.#hasWritable = false;
    this.#onRevoke();
  }

  #matchesTree(line: number): boolean {
    const length = this.#arena.geometry.lengthOf(line);
    const slot = this.#host.tree.find(line);
    return this.#arena.holds(slot, line, this.#slab, line * this.#lineSize, length);
  }

  #reloadLine(line: number): void {
    this.#copyFromTree(line);
    this.#onChange(line * this.#lineSize);
  }

  #copyFromTree(line: number): void {
    const length = this.#arena.geometry.lengthOf(line);
    const slot = this.#host.tree.find(line);
    this.#arena.copy(slot, line, 0, this.#slab.bytes, line * this.#lineSize, length);
  }
}
