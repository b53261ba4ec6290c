import { LineImage } from "../images/line-image.js";
import { CopyOnWriteTree } from "../lines/copy-on-write-tree.js";
import type { LineArena } from "../lines/line-arena.js";
import { createSlab, NO_SLOT } from "../lines/slot-pool.js";
import { EMPTY } from "../lines/version.js";
import { ChangeListeners } from "../tree/change-listeners.js";
import type { Shape } from "../tree/state.js";
import type { Address } from "../values/address.js";
import type { Slab } from "../values/bytes.js";
import { ConfigurationError, MemoryAccessError } from "../values/errors.js";
import { type CacheEntry, LookupCache } from "./lookup-cache.js";
import { type Mirror, MirroredLines, type MirrorOptions } from "./mirror.js";

/** Absent lines up to this size are read from one line of fill, through the cache. */
const MAX_FILL_LINE_BYTES = 2 ** 20;

/** A line that its holder reads and writes directly. */
export interface PinnedLine {
  /** The live line itself. Writes to it are in the next checkpoint, and loads show through it. */
  readonly bytes: Uint8Array;
  /** Ends the hold. Once the last holder has, `bytes` no longer reaches the state. */
  release(): void;
}

interface Pin {
  readonly slab: Slab;
  holders: number;
}

/**
 * The lines as the simulation sees them. The cache lets a line be written in place only while no
 * image shares it. A pinned line lives in a buffer of its own, and the tree's copy of it is stale
 * until `settle`. So does a line that is open in the mirror.
 */
export class LiveLines {
  readonly arena: LineArena;
  readonly cache: LookupCache;
  /** Told before the tree changes, and before a line is pinned. */
  readonly listeners = new ChangeListeners();
  readonly #tree: CopyOnWriteTree;
  readonly #pins = new Map<Address, Pin>();
  readonly #canFreeLines: boolean;
  #mirror: MirroredLines | undefined;

  constructor(arena: LineArena, canFreeLines: boolean) {
    this.arena = arena;
    this.cache = new LookupCache(arena.geometry);
    this.#tree = new CopyOnWriteTree(arena);
    this.#canFreeLines = canFreeLines;
  }

  /** The tree, with what was written to pinned and mirrored lines. */
  settle(): CopyOnWriteTree {
    this.#mirror?.settle();
    if (this.#pins.size > 0) {
      this.#checkPins();
      for (const [line, { slab }] of this.#pins) this.#settlePin(line, slab);
    }
    return this.#tree;
  }

  /** Whether the line lives in bytes that others hold: a pin's or the mirror's. */
  isLent(line: Address): boolean {
    return (this.#pins.size > 0 && this.#pins.has(line)) || this.#mirror?.isOpen(line) === true;
  }

  /** Whether a line is both pinned and mirrored, so that a write must be followed by `merge`. */
  hasTwoCopies(line: Address): boolean {
    return this.#mirror !== undefined && this.#mirror.isOpen(line) && this.#pins.has(line);
  }

  merge(line: Address): void {
    if (this.#mirror?.isOpen(line)) this.#mirror.merge(line);
  }

  /** Where to read a line, unless it is absent and too large to have a line of fill. */
  forRead(line: Address): CacheEntry | undefined {
    if (this.#mirror?.isOpen(line)) return this.#mirror.forRead(line);
    return this.cache.find(line, false) ?? this.#enterPinned(line) ?? this.#enterForRead(line);
  }

  /** Where to write a line. With `whole`, the caller overwrites all of it. */
  forWrite(line: Address, whole: boolean): CacheEntry {
    this.listeners.notify();
    if (this.#mirror?.isOpen(line)) return this.#mirror.forWrite(line);
    return (
      this.cache.find(line, true) ??
      this.#enterPinned(line) ??
      this.#enterSlot(line, this.#tree.own(line, whole), true)
    );
  }

  allocate(line: Address): void {
    if (this.#tree.find(line) !== NO_SLOT) return;
    this.listeners.notify();
    const slot = this.#tree.own(line, false);
    if (!this.isLent(line)) this.#enterSlot(line, slot, true);
  }

  capture(shape: Shape): LineImage {
    const tree = this.settle();
    this.cache.revokeWrites();
    return new LineImage(tree, shape);
  }

  /** As `State.watchImage`. Writes to a pinned line cannot be seen, so a pin rules it out. */
  watch(image: LineImage, listener: () => void): boolean {
    if (this.#pins.size > 0 || this.#mirror?.isDirty || this.#tree.root !== image.root)
      return false;
    // The image shares every line, so the cache allows no write, and the next one comes here.
    this.listeners.add(listener);
    return true;
  }

  /** Takes the lines of `image`, or none. */
  restore(image: LineImage | undefined): void {
    this.#checkPins();
    this.#mirror?.check();
    const tree = this.#tree;
    const root = image?.root ?? EMPTY;
    const replaced =
      this.#canFreeLines && !this.#mirror
        ? undefined
        : [...this.arena.forest.differences(tree.root, root)];
    this.listeners.notify();
    this.cache.clear();
    if (image) tree.adopt(image);
    else tree.clear();
    if (!this.#canFreeLines) for (const line of replaced!) this.allocate(line);
    for (const [line, { slab }] of this.#pins) this.#copyLine(line, slab.bytes);
    this.#mirror?.reload(replaced!);
  }

  mirrorInto(bytes: Uint8Array, options: MirrorOptions): Mirror {
    if (this.#mirror) {
      const message = `${this.arena.path} has a mirror already; release that one first`;
      throw new ConfigurationError("OVERLAP", message);
    }
    const host = {
      tree: this.#tree,
      cache: this.cache,
      pinOf: (line: number): Slab | undefined => {
        const slab = this.#pins.get(line)?.slab;
        if (slab?.bytes.length === 0) this.#checkPins();
        return slab;
      },
      beforeChange: (): void => this.listeners.notify(),
      onRelease: (): void => (this.#mirror = undefined),
    };
    const mirror = (this.#mirror = new MirroredLines(host, bytes, options));
    return {
      openForRead: (offset) => mirror.openForRead(offset),
      openForWrite: (offset) => mirror.openForWrite(offset),
      sync: () => mirror.sync(),
      release: () => mirror.release(),
    };
  }

  pin(line: Address): PinnedLine {
    const pin = this.#pins.get(line) ?? this.#addPin(line);
    pin.holders++;
    let held = true;
    const release = (): void => {
      if (!held) return;
      if (pin.holders === 1) this.#removePin(line, pin.slab);
      pin.holders--;
      held = false;
    };
    return { bytes: pin.slab.bytes, release };
  }

  #addPin(line: Address): Pin {
    this.listeners.notify();
    const pin = { slab: createSlab(this.arena.geometry.lengthOf(line)), holders: 0 };
    if (this.#mirror?.isOpen(line)) this.#mirror.addPin(line, pin.slab);
    else this.#copyLine(line, pin.slab.bytes);
    this.#pins.set(line, pin);
    this.cache.clear();
    return pin;
  }

  #removePin(line: Address, slab: Slab): void {
    if (this.#mirror?.isOpen(line)) this.#mirror.removePin(line);
    if (slab.bytes.length > 0) this.#settlePin(line, slab);
    this.#pins.delete(line);
    this.cache.clear();
  }

  #settlePin(line: Address, slab: Slab): void {
    const same = this.arena.holds(this.#tree.find(line), line, slab, 0, slab.bytes.length);
    if (!same) this.#tree.set(line, slab.bytes, 0);
  }

  #checkPins(): void {
    for (const [line, { slab }] of this.#pins) {
      if (slab.bytes.length > 0) continue;
      throw new MemoryAccessError(
        "INVALID_DMI",
        `${this.arena.path}: the buffer of pinned line ${line} was transferred or detached; ` +
          "copy raw data before passing it on",
      );
    }
  }

  #copyLine(line: Address, into: Uint8Array): void {
    this.arena.copy(this.#tree.find(line), line, 0, into, 0, into.length);
  }

  #enterPinned(line: Address): CacheEntry | undefined {
    const slab = this.#pins.size > 0 ? this.#pins.get(line)?.slab : undefined;
    return slab && this.cache.enter(line, slab, 0, this.arena.geometry.lengthOf(line), true);
  }

  #enterForRead(line: Address): CacheEntry | undefined {
    const { geometry } = this.arena;
    const slot = this.#tree.find(line);
    if (slot !== NO_SLOT) return this.#enterSlot(line, slot, false);
    if (geometry.lineBytes > MAX_FILL_LINE_BYTES) return undefined;
    const start = this.arena.phaseOf(line);
    return this.cache.enter(line, this.arena.fillLine, start, geometry.lengthOf(line), false);
  }

  #enterSlot(line: Address, slot: number, writable: boolean): CacheEntry {
    const { geometry, pool } = this.arena;
    const length = geometry.lengthOf(line);
    return this.cache.enter(line, pool.slabOf(slot), pool.offsetOf(slot), length, writable);
  }
}
