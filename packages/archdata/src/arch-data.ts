import { type Address, isAddress, toAddress } from "./values/address.js";
import {
  badOption,
  checkBytes,
  checkOptions,
  isLineSize,
  MAX_LINE_SIZE,
} from "./values/arguments.js";
import { ConfigurationError } from "./values/errors.js";
import { FillPattern } from "./values/fill-pattern.js";
import { compareLines } from "./images/image-difference.js";
import { describeSegments, type Layout, placeSegments } from "./layout.js";
import { LineGeometry } from "./lines/line-geometry.js";
import { LineImageBuilder } from "./images/line-image-builder.js";
import { LineImage } from "./images/line-image.js";
import { LineMeter } from "./images/line-meter.js";
import { LineQueries } from "./line-queries.js";
import { isIterable, LineSaver, type SavedLine } from "./access/line-saver.js";
import { LineStore } from "./lines/line-arena.js";
import { LiveLines } from "./access/live-lines.js";
import type { Segment } from "./segment.js";
import { checkShape } from "./tree/shape.js";
import type * as contract from "./tree/state.js";
import { statePath, type TreeNode } from "./tree/tree-node.js";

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

const NO_SEGMENTS: Layout = placeSegments([], 0);

/**
 * Bytes of simulator state, in lines that are allocated when first written. Give it `Segment`s and
 * call `layout`, or call `layoutRange`, before any access. State with no `owner` is in no tree, so
 * no checkpointer sees it.
 */
export class ArchData extends LineQueries implements contract.StorableState {
  /** The default `lineSize`: 512. */
  static readonly DEFAULT_LINE_SIZE: number = 512;
  /** The largest `lineSize`: 2^31. */
  static readonly MAX_LINE_SIZE: number = MAX_LINE_SIZE;
  /** The default `fill`: 0xcc. */
  static readonly DEFAULT_INITIAL_FILL: number = 0xcc;
  /** The default `fillSize`: 1. */
  static readonly DEFAULT_INITIAL_FILL_SIZE: number = 1;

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
    const builder = new LineImageBuilder(this.live.store, this.#shape);
    try {
      checkShape(
        this.path,
        this.#shape,
        { ...source.shape, layout: this.#shape.layout },
        other.path,
      );
      const bytes = new Uint8Array(this.live.store.geometry.lineBytes);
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

  compare(a: contract.StorableImage, b: contract.StorableImage): contract.ByteRange[] {
    const [first, second] = [this.#own(a), this.#own(b)];
    return compareLines(first, second, first.lines(second));
  }

  release(image: contract.StorableImage): void {
    this.#own(image).release();
  }

  createMeter(): contract.ImageMeter<contract.StorableImage> {
    return new LineMeter(this.live.store);
  }

  rebuild(shape: contract.Shape, base?: contract.StorableImage): contract.ImageBuilder {
    const { store } = this.live;
    checkShape(this.path, this.#shape, shape, "the checkpoint");
    return new LineImageBuilder(store, this.#shape, base && this.#own(base));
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

  get #lineSaver(): LineSaver {
    return (this.#saver ??= new LineSaver(this.live, this.#shape));
  }

  #own(image: contract.Image): LineImage {
    return LineImage.of(this.live.store, image);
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
    const store = new LineStore(this, new LineGeometry(size, lineSize), this.#fill);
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
    this.open(new LiveLines(store, this.canFreeLines));
  }
}
