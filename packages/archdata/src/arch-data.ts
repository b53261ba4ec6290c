import { isIterable, LineSaver, type SavedLine } from "./access/line-saver.js";
import { describeLineStates, type Line, LineHandle } from "./access/line.js";
import { LiveLines, type PinnedLine } from "./access/live-lines.js";
import {
  type CacheEntry,
  LookupCache,
  LineShortcut,
  type Shortcut,
} from "./access/lookup-cache.js";
import type { Mirror, MirrorOptions } from "./access/mirror.js";
import { badValue, TypedAccess } from "./access/typed-access.js";
import { WindowAccess } from "./access/window-access.js";
import { compareLines } from "./images/image-difference.js";
import { LineImageBuilder } from "./images/line-image-builder.js";
import { LineImage } from "./images/line-image.js";
import { LineMeter } from "./images/line-meter.js";
import { describeSegments, placeSegments } from "./layout.js";
import { LineArena } from "./lines/line-arena.js";
import { LineGeometry } from "./lines/line-geometry.js";
import { NO_SLOT } from "./lines/slot-pool.js";
import { checkShape } from "./tree/shape.js";
import type * as contract from "./tree/state.js";
import { checkName, statePath, type TreeNode } from "./tree/tree-node.js";
import { type Address, addAddress, formatAddress, isAddress, toAddress } from "./values/address.js";
import {
  badOption,
  checkBytes,
  checkOptions,
  isBytes,
  isLineSize,
  MAX_LINE_SIZE,
} from "./values/arguments.js";
import { copyBytes, littleEndian } from "./values/bytes.js";
import { ConfigurationError, describeValue, MemoryAccessError } from "./values/errors.js";
import { FillPattern } from "./values/fill-pattern.js";

/** The settings of an `ArchData`. */
export interface ArchDataOptions {
  /** A power of two up to 2^31, or 0 for one line that holds everything. The default is 512. */
  readonly lineSize?: number;
  /** What unwritten bytes read as, repeated little-endian. The default is 0xcc. */
  readonly fill?: number | bigint;
  /** The bytes in `fill`: 1, 2, 4 or 8. The default is 1. */
  readonly fillSize?: number;
  /** With `false`, a line stays allocated through `clean`, `reset` and loads. */
  readonly canFreeLines?: boolean;
}

const NO_SEGMENTS = placeSegments<Segment>([], 0);
const ALWAYS_MISSES = new LookupCache(new LineGeometry(0, 1));

/**
 * Bytes of simulator state, in lines that are allocated when first written. Give it `Segment`s and
 * call `layout`, or call `layoutRange`, before any access. State with no `owner` is in no tree, so
 * no checkpointer sees it.
 */
export class ArchData extends TypedAccess implements contract.StorableState {
  /** The default `lineSize`: 512. */
  static readonly DEFAULT_LINE_SIZE: number = 512;
  /** The largest `lineSize`: 2^31. */
  static readonly MAX_LINE_SIZE: number = MAX_LINE_SIZE;
  /** The default `fill`: 0xcc. */
  static readonly DEFAULT_INITIAL_FILL: number = 0xcc;
  /** The default `fillSize`: 1. */
  static readonly DEFAULT_INITIAL_FILL_SIZE: number = 1;

  // The cache's entries and how to index them, held here to save each access a load.
  #entries = ALWAYS_MISSES.entries;
  #shift = 0;
  #mask = 0;
  #live: LiveLines | undefined;

  /** The last part of its path. */
  readonly name: string;
  /** As it was given, so 0 means that one line holds everything. */
  readonly lineSize: number;
  /** Whether `clean`, `reset` and loads may free lines. */
  readonly canFreeLines: boolean;
  readonly #fill: FillPattern;
  readonly #segments = new Map<string, Segment>();
  #owner: TreeNode | null;
  #path: string;
  #layout = NO_SEGMENTS;
  #shape!: contract.Shape;
  #saver: LineSaver | undefined;

  constructor(owner: TreeNode | null, name: string, options: ArchDataOptions = {}) {
    super();
    const path = statePath(owner, name);
    checkOptions(options, ["lineSize", "fill", "fillSize", "canFreeLines"], path);
    const {
      lineSize = ArchData.DEFAULT_LINE_SIZE,
      fill = ArchData.DEFAULT_INITIAL_FILL,
      fillSize = ArchData.DEFAULT_INITIAL_FILL_SIZE,
      canFreeLines = true,
    } = options;
    if (lineSize !== 0 && !isLineSize(lineSize)) {
      throw badOption(path, "lineSize", lineSize, "0 or a power of two up to 2^31");
    }
    if (typeof canFreeLines !== "boolean") {
      throw badOption(path, "canFreeLines", canFreeLines, "true or false");
    }
    this.name = name;
    this.lineSize = lineSize;
    this.canFreeLines = canFreeLines;
    this.#fill = new FillPattern(fill, fillSize, path);
    this.#owner = owner;
    this.#path = path;
    owner?.attach(this);
  }

  /** Fills `into` with a pattern of `fillSize` bytes, starting `patternOffset` bytes into it. */
  static fillValue(into: Uint8Array, fill: number | bigint, fillSize = 1, patternOffset = 0): void {
    checkBytes(into, "fillValue");
    const pattern = new FillPattern(fill, fillSize, "fillValue");
    pattern.write(into, 0, into.length, toAddress(patternOffset, "fillValue"));
  }

  /** The owner's location, a dot and the name. Without an owner it is the name alone. */
  get path(): string {
    return this.#path;
  }

  /** The node that owns it, if there is one. */
  get ownerNode(): TreeNode | undefined {
    return this.#owner ?? undefined;
  }

  /** What unwritten bytes read as, repeated little-endian. */
  get fill(): number | bigint {
    return this.#fill.value;
  }

  /** The bytes in `fill`. */
  get fillSize(): number {
    return this.#fill.size;
  }

  /** In order of registration. */
  get segments(): Segment[] {
    return [...this.#segments.values()];
  }

  /** How many segments it has, subsets included. */
  get numSegments(): number {
    return this.#segments.size;
  }

  /** Bytes lost to starting segments at multiples of 4. */
  get paddingWaste(): number {
    return this.#layout.paddingWaste;
  }

  /** Bytes lost to keeping each segment within a line. */
  get lineWaste(): number {
    return this.#layout.lineWaste;
  }

  /** `paddingWaste` plus `lineWaste`. */
  get totalWaste(): number {
    return this.paddingWaste + this.lineWaste;
  }

  /** Whether the size is fixed, so that the data can be read and written. */
  get isLaidOut(): boolean {
    return this.#live !== undefined;
  }

  /** Bytes in the layout. Asking before there is one is an error. */
  get size(): Address {
    return this.live.arena.geometry.size;
  }

  /** How many lines the live state has. The others read as the fill. */
  get numAllocatedLines(): number {
    return this.isLaidOut ? this.live.settle().numLines : 0;
  }

  /** The levels of the line index. */
  get numTiers(): number {
    return this.live.arena.forest.height;
  }

  /** Bytes of lines that the live state and all its images hold together. */
  get heldBytes(): number {
    return this.isLaidOut ? this.live.arena.pool.usedBytes : 0;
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

  // Layout.

  /** Puts state that was made with no owner into a tree. */
  setOwnerNode(owner: TreeNode): void {
    if (this.#owner || owner === null) {
      throw badOption(this.path, "the owner", owner?.location ?? owner, "a TreeNode, and set once");
    }
    this.#path = statePath(owner, this.name);
    try {
      owner.attach(this);
      this.#owner = owner;
    } catch (error) {
      this.#path = this.name;
      throw error;
    }
  }

  /** @internal */
  registerSegment(segment: Segment): void {
    this.#checkNotLaidOut(`add the segment ${segment.name}`);
    if (this.#segments.has(segment.name)) {
      throw new ConfigurationError("DUPLICATE_PATH", `${segment.path} exists already`);
    }
    this.#segments.set(segment.name, segment);
  }

  /** Places the segments and writes their initial values. It can be done once. */
  layout(): void {
    this.#checkNotLaidOut("lay it out again");
    const layout = placeSegments(this.segments, this.lineSize);
    const roots = [...layout.offsets].filter(([segment]) => !segment.subsetOf);
    const places = roots.map(([{ name, size }, offset]) => `${name}: ${size} bytes at ${offset}`);
    this.#open(layout.size, places);
    this.#layout = layout;
    for (const [segment, offset] of layout.offsets) segment.place(offset);
    for (const segment of this.#segments.values()) segment.writeInitial();
  }

  /** Lays it out as `size` bytes with no segments. */
  layoutRange(size: Address): void {
    this.#checkNotLaidOut("lay it out again");
    if (!isAddress(size)) throw badOption(this.path, "size", size, "a whole number up to 2^64");
    if (this.numSegments > 0) {
      throw new ConfigurationError("BAD_SEGMENT", `${this.path} has segments; use layout()`);
    }
    this.#open(toAddress(size, this.path), []);
  }

  /** Lays it out unless it is. `TreeNode.finalize` calls this. */
  finalize(): void {
    if (!this.isLaidOut) this.layout();
  }

  /** Refuses a place where no segment could be. */
  checkSegment(offset: Address, size: number): void {
    this.checkDataSize(size);
    if (this.isLaidOut) this.checkCanAccess(offset, size);
    else this.checkInSingleLine(offset, size);
  }

  // Reads and writes within one line.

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
    const line = live.arena.geometry.lineOf(address);
    const within = live.arena.geometry.within(address);
    const entry = live.forRead(line);
    if (!entry) live.arena.copy(NO_SLOT, line, within, into, 0, into.length);
    else if (live.isLent(line)) {
      // `into` may be a view of the line itself, and only `set` is right when the two overlap.
      into.set(entry.bytes.subarray(entry.start + within, entry.start + within + into.length));
    } else copyBytes(entry.bytes, entry.start + within, into, 0, into.length);
    return true;
  }

  /** As `write`, but gives `false` for an access that is not allowed. */
  tryWrite(address: Address, bytes: Uint8Array): boolean {
    if (!isBytes(bytes) || !this.canAccess(address, bytes.length)) return false;
    const live = this.live;
    const { geometry } = live.arena;
    const line = geometry.lineOf(address);
    const entry = live.forWrite(line, bytes.length === geometry.lineBytes);
    // `set` is right even when `bytes` is a view of this very line, as raw data can be.
    entry.bytes.set(bytes, entry.start + geometry.within(address));
    live.merge(line);
    return true;
  }

  /** Whether `size` bytes at `address` exist and lie within one line. */
  canAccess(address: Address, size: number): boolean {
    const geometry = this.#live?.arena.geometry;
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
    const { cache, arena } = this.live;
    const entry = cache.entryFor(
      Number(arena.geometry.lineOf(toAddress(address, this.accessName))),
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

  /**
   * A word at any address, with every check. It is one function on purpose: V8 inlines nothing this
   * long, and an accessor that had it inlined would itself be too long for its callers to inline.
   * @internal
   */
  accessWord(address: Address, size: 1 | 2 | 4, isWrite: boolean, value: number): number {
    const live = this.live;
    const { geometry } = live.arena;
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
      if (isWrite && live.hasTwoCopies(line)) {
        super.writeWord(address, size, value);
        return 0;
      }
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

  // Lines: which exist, where they are, and what fits in one.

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

  /**
   * For authors of emulators: keeps the lines that the caller opens in `bytes`, each at its own
   * offset, to read and write in place. `bytes` has `size` bytes. There is one mirror at a time.
   */
  mirrorInto(bytes: Uint8Array, options: MirrorOptions): Mirror {
    return this.live.mirrorInto(bytes, options);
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

  // The content as a whole: resets, copies and images.

  /** Makes every byte the fill. */
  clean(): void {
    this.live.restore(undefined);
  }

  /** Cleans, then writes the segments' initial values. */
  reset(): void {
    this.clean();
    for (const segment of this.#segments.values()) segment.writeInitial();
  }

  /** Copies the content of another `ArchData` of the same size, line size and fill. */
  updateFrom(other: ArchData): void {
    if (!(other instanceof ArchData))
      throw badOption(this.path, "the source", other, "an ArchData");
    const source = other.capture();
    const builder = new LineImageBuilder(this.live.arena, this.#shape);
    try {
      checkShape(
        this.path,
        this.#shape,
        { ...source.shape, layout: this.#shape.layout },
        other.path,
      );
      const bytes = new Uint8Array(this.live.arena.geometry.lineBytes);
      for (const line of source.lines()) {
        builder.setLine(line, bytes.subarray(0, source.copyLine(line, bytes, 0)));
      }
      const copy = builder.finish();
      this.live.restore(copy);
      copy.release();
    } finally {
      builder.abort();
      other.release(source);
    }
  }

  /** Copies of the lines changed since the last `save`, `saveAll` or restore of lines. */
  save(): SavedLine[] {
    return this.#lineSaver.save(false);
  }

  /** Copies of all allocated lines. */
  saveAll(): SavedLine[] {
    return this.#lineSaver.save(true);
  }

  /** Takes these lines and frees all others. */
  restoreAll(lines: Iterable<SavedLine>): void {
    this.#lineSaver.restore(lines, true);
  }

  /** Goes back to an image, or writes saved lines over the present ones. */
  restore(source: contract.Image | Iterable<SavedLine>): void {
    if (isIterable(source)) this.#lineSaver.restore(source, false);
    else this.live.restore(this.#own(source));
  }

  capture(): contract.StorableImage {
    return this.live.capture(this.#shape);
  }

  watchImage(image: contract.StorableImage, listener: () => void): boolean {
    return this.live.watch(this.#own(image), listener);
  }

  unwatchImage(listener: () => void): void {
    this.live.listeners.remove(listener);
  }

  compare(a: contract.StorableImage, b: contract.StorableImage): contract.ByteRange[] {
    const [first, second] = [this.#own(a), this.#own(b)];
    return compareLines(first, second, first.lines(second));
  }

  release(image: contract.StorableImage): void {
    this.#own(image).release();
  }

  createMeter(): contract.ImageMeter<contract.StorableImage> {
    return new LineMeter(this.live.arena);
  }

  rebuild(shape: contract.Shape, base?: contract.StorableImage): contract.ImageBuilder {
    const { arena } = this.live;
    checkShape(this.path, this.#shape, shape, "the checkpoint");
    return new LineImageBuilder(arena, this.#shape, base && this.#own(base));
  }

  /** The size, the waste, and each segment's place. */
  dumpLayout(): string {
    const waste = `waste: ${this.paddingWaste} padding, ${this.lineWaste} at line ends`;
    const head = `${this.path}: ${this.size} bytes, line size ${this.lineSize}, ${waste}`;
    return [head, ...describeSegments(this.segments, this.lineSize), ""].join("\n");
  }

  /** Its path and size, for people to read. */
  override toString(): string {
    return `<ArchData ${this.path}, ${this.isLaidOut ? `${this.size} bytes` : "not laid out"}>`;
  }

  protected get accessName(): string {
    return this.#path;
  }

  /** @internal */
  protected get live(): LiveLines {
    if (this.#live) return this.#live;
    throw new ConfigurationError(
      "NOT_LAID_OUT",
      `${this.accessName} is not laid out yet; call layout(), layoutRange() or finalize() first`,
    );
  }

  get #lineSaver(): LineSaver {
    return (this.#saver ??= new LineSaver(this.live, this.#shape));
  }

  #refuse(address: Address, bytes: Uint8Array, verb: string): void {
    checkBytes(bytes, this.accessName);
    this.#check(address, bytes.length, verb);
  }

  #check(address: Address, size: number, verb: string): void {
    if (!this.canAccess(address, size)) throw this.#refusal(address, size, verb);
  }

  #refusal(address: Address, size: number, verb: string): MemoryAccessError {
    const { geometry } = this.live.arena;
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

  #lineAt(offset: Address): Address {
    this.checkCanAccess(offset, 1);
    return this.live.arena.geometry.lineOf(offset);
  }

  #own(image: contract.Image): LineImage {
    return LineImage.of(this.live.arena, image);
  }

  #checkNotLaidOut(action: string): void {
    if (!this.isLaidOut) return;
    throw new ConfigurationError(
      "LAID_OUT",
      `${this.path} is laid out, so it is too late to ${action}`,
    );
  }

  #open(size: Address, places: readonly string[]): void {
    let lineSize = this.lineSize || 1;
    while (this.lineSize === 0 && lineSize < size) lineSize *= 2;
    if (lineSize > MAX_LINE_SIZE) {
      throw badOption(this.path, "size", size, "at most 2^31 when lineSize is 0");
    }
    const arena = new LineArena(this, new LineGeometry(size, lineSize), this.#fill);
    // The segments are part of the shape: the same bytes under other names are other state.
    const layout = places.length > 0 && { layout: Object.freeze(places) };
    const fill = this.#fill.hex;
    this.#shape = Object.freeze({
      kind: "archdata",
      size: String(size),
      lineSize,
      fill,
      ...layout,
    });
    this.#live = new LiveLines(arena, this.canFreeLines);
    this.#entries = this.#live.cache.entries;
    this.#shift = arena.geometry.shift;
    this.#mask = this.#entries.length - 1;
  }
}

/** The settings of a `Segment`. */
export interface SegmentOptions {
  /** Bytes: a power of two, and at most a line. */
  readonly size: number;
  /** A segment of the same `ArchData` whose bytes this one shares. */
  readonly subsetOf?: Segment;
  /** Where it starts within `subsetOf`. The default is 0. */
  readonly subsetOffset?: number;
  /** Written at layout and by `reset()`: a little-endian number, or exactly `size` bytes. */
  readonly initial?: number | bigint | Uint8Array;
}

/** A named run of bytes in an `ArchData`, such as a register, or a field of one. */
export class Segment extends WindowAccess {
  /** What holds its bytes. */
  readonly data: ArchData;
  /** Unique within `data`. */
  readonly name: string;
  /** Its length in bytes. */
  readonly size: number;
  /** The segment whose bytes it shares, if there is one. */
  readonly subsetOf: Segment | undefined;
  /** Where it starts within `subsetOf`, or 0. */
  readonly subsetOffset: number;
  readonly #initial: Uint8Array | undefined;
  #offset = -1;

  constructor(data: ArchData, name: string, options: SegmentOptions) {
    super(data);
    if (!(data instanceof ArchData)) {
      throw new ConfigurationError(
        "BAD_SEGMENT",
        `${describeValue(name)}: a segment lives in an ArchData, not in ${describeValue(data)}`,
      );
    }
    checkName(name, data.path);
    this.data = data;
    this.name = name;
    checkOptions(options, ["size", "subsetOf", "subsetOffset", "initial"], this.path);
    this.size = options.size;
    this.subsetOf = options.subsetOf;
    this.subsetOffset = options.subsetOffset ?? 0;
    this.#checkPlace();
    this.#initial = options.initial === undefined ? undefined : this.#encode(options.initial);
    data.registerSegment(this);
  }

  /** The path of `data`, a dot and the name. */
  get path(): string {
    return `${this.data.path}.${this.name}`;
  }

  /** Where it starts in its `ArchData`, once that is laid out. */
  get offset(): number {
    if (this.#offset >= 0) return this.#offset;
    throw new ConfigurationError(
      "NOT_LAID_OUT",
      `${this.path} has no place yet; call layout() or finalize() first`,
    );
  }

  /** Writes the initial value, if it has one. */
  writeInitial(): void {
    if (this.#initial) this.write(this.#initial);
  }

  /** @internal */
  place(offset: number): void {
    this.#offset = offset;
  }

  /** Its path and size, for people to read. */
  override toString(): string {
    return `<Segment ${this.path}, ${this.size} bytes>`;
  }

  protected get accessName(): string {
    return this.path;
  }

  #checkPlace(): void {
    const { size, subsetOf: parent, subsetOffset: start } = this;
    const limit = this.data.lineSize || MAX_LINE_SIZE;
    if (!isLineSize(size) || size > limit) {
      throw this.#bad("size", size, `a power of two, at most the ${limit} bytes of a line`);
    }
    if (parent === undefined) {
      if (start !== 0) throw this.#bad("subsetOffset", start, "given with subsetOf");
    } else if (!(parent instanceof Segment) || parent.data !== this.data) {
      const given = parent instanceof Segment ? parent.path : parent;
      throw this.#bad("subsetOf", given, `a segment of ${this.data.path}`);
    } else if (!Number.isInteger(start) || start < 0 || start + size > parent.size) {
      const rule = `a place for ${size} bytes within the ${parent.size} of ${parent.name}`;
      throw this.#bad("subsetOffset", start, rule);
    }
  }

  #encode(initial: number | bigint | Uint8Array): Uint8Array {
    const bytes = isBytes(initial) ? new Uint8Array(initial) : littleEndian(initial, this.size);
    if (bytes?.length === this.size) return bytes;
    throw this.#bad("initial", initial, `${this.size} bytes, or an unsigned number that fits them`);
  }

  #bad(option: string, value: unknown, rule: string): ConfigurationError {
    return new ConfigurationError(
      "BAD_SEGMENT",
      `${this.path}: ${option} is ${describeValue(value)}; it must be ${rule}`,
    );
  }
}
