import { ChangeLog, markEverywhere } from "../changes/change-log.js";
import { type ChangeSource, checkChangeSource } from "../changes/change-source.js";
import type { Marks } from "../changes/marks.js";
import { compareLines } from "../images/image-difference.js";
import { LineImageBuilder } from "../images/line-image-builder.js";
import { LineImage } from "../images/line-image.js";
import { LineMeter } from "../images/line-meter.js";
import { CopyOnWriteTree } from "../lines/copy-on-write-tree.js";
import { LineArena } from "../lines/line-arena.js";
import { LineGeometry } from "../lines/line-geometry.js";
import { NO_SLOT } from "../lines/slot-pool.js";
import { checkShape } from "../tree/shape.js";
import type * as contract from "../tree/state.js";
import { statePath, type TreeNode } from "../tree/tree-node.js";
import { badOption, checkOptions, isLineSize, MAX_LINE_SIZE } from "../values/arguments.js";
import { equalSpans, type Slab, toSlab } from "../values/bytes.js";
import { FillPattern } from "../values/fill-pattern.js";
import {
  type BufferSource,
  toBufferSource,
  WASM_PAGE_BYTES,
  type WasmMemory,
} from "./buffer-source.js";
import { LineRuns } from "./line-runs.js";

/**
 * An array mostly starts a few bytes into a page, so each line's tail lies in the next one. A load
 * leaves an equal tail alone, which spares a fault where the kernel tracks pages.
 */
const TAIL_BYTES = 64;

/** The settings of a `TrackedBuffer`. */
export interface TrackedBufferOptions {
  /** The unit of change: a power of two, at most 65536 for Wasm memory. The default is 4096. */
  readonly lineSize?: number;
  /**
   * How it learns where the bytes were written, so that a capture and a load cost only what changed:
   * `reportedChanges()`, or `kernelChanges()` of `@tickback/dirty-pages`. By default it compares.
   */
  readonly changes?: ChangeSource;
}

/**
 * Adopts a typed array, a `DataView` or a `WebAssembly.Memory` that someone else writes directly. A
 * capture compares every line with the last image, or only those that `changes` points to, and keeps
 * those that changed; lines of zeros take no space. A load writes in place, so views stay good.
 *
 * Wasm memory cannot shrink. Loading a smaller checkpoint zeroes the excess, and loading a larger
 * one grows the memory, which replaces its buffer as any growth does.
 */
export class TrackedBuffer implements contract.StorableState {
  readonly path: string;
  /** The unit of change, in bytes. */
  readonly lineSize: number;
  readonly #source: BufferSource;
  readonly #arena: LineArena;
  /**
   * The lines last captured or restored, which the next capture shares where it can. Each keeps
   * one place in the pool through its changes, as comparing scattered lines takes three times as long.
   */
  readonly #recent: CopyOnWriteTree;
  /** Where those lines are. It is dropped whenever one of them comes or goes. */
  #runs: LineRuns | undefined;
  /** Where the live bytes may differ from those lines. Without it, anywhere. */
  readonly #log: ChangeLog | undefined;

  constructor(
    owner: TreeNode | null,
    name: string,
    source: ArrayBufferView | WasmMemory,
    options: TrackedBufferOptions = {},
  ) {
    this.path = statePath(owner, name);
    checkOptions(options, ["lineSize", "changes"], this.path);
    const { lineSize = 4096, changes } = options;
    checkChangeSource(changes, this.path);
    this.#source = toBufferSource(source, this.path);
    // Lines that divide a page never change their length when the memory grows.
    const limit = this.#source.canGrow ? WASM_PAGE_BYTES : MAX_LINE_SIZE;
    if (!isLineSize(lineSize) || lineSize > limit) {
      throw badOption(this.path, "lineSize", lineSize, `a power of two up to ${limit}`);
    }
    this.lineSize = lineSize;
    const geometry = new LineGeometry(this.#source.capacity, lineSize);
    this.#arena = new LineArena(this, geometry, new FillPattern(0, 1, this.path));
    this.#recent = new CopyOnWriteTree(this.#arena);
    this.#log = changes && new ChangeLog(this.path, source, changes);
    owner?.attach(this);
  }

  /** Bytes of lines that its images hold together. */
  get heldBytes(): number {
    return this.#arena.pool.usedBytes;
  }

  capture(): contract.StorableImage {
    const live = toSlab(this.#source.bytes(0));
    const image = this.#keep(this.#recent, this.#findChanges(live), live);
    this.#log?.settle();
    return image;
  }

  restore(image: contract.Image): void {
    const wanted = this.#own(image);
    const live = toSlab(this.#source.bytes(Number(wanted.geometry.size)));
    this.#load(wanted, this.#findChanges(live), live);
  }

  restoreWithUndo(image: contract.Image): contract.StorableImage {
    const wanted = this.#own(image);
    const live = toSlab(this.#source.bytes(0));
    const changed = this.#findChanges(live);
    // The recent lines keep their places, since the load would mostly move them back.
    const tree = new CopyOnWriteTree(this.#arena);
    tree.adopt(this.#recent);
    let present: LineImage | undefined;
    try {
      present = this.#keep(tree, changed, live);
      this.#load(wanted, changed, toSlab(this.#source.bytes(Number(wanted.geometry.size))));
      return present;
    } catch (error) {
      present?.release();
      throw error;
    } finally {
      tree.clear();
    }
  }

  /** The changed bytes that `changes` has not pointed to so far. The replay check asks for them. */
  findMissedChanges(): contract.PropertyRange[] {
    if (!this.#log || this.#arena.numImages === 0) return [];
    const live = toSlab(this.#source.bytes(0));
    if (!this.#log.update(live.bytes)) return [];
    const missed = this.#unmarked(this.#compareAll(live), live, this.#log.marks);
    return missed.map((range) => ({ ...range, property: "", isUnreported: true }));
  }

  compare(a: contract.Image, b: contract.Image): contract.ByteRange[] {
    const [first, second] = [this.#own(a), this.#own(b)];
    return compareLines(first, second, first.lines(second));
  }

  release(image: contract.Image): void {
    this.#own(image).release();
    if (this.#arena.numImages > 0) return;
    this.#recent.clear();
    this.#runs = undefined;
    this.#log?.close();
  }

  createMeter(): contract.ImageMeter {
    return new LineMeter(this.#arena);
  }

  rebuild(shape: contract.Shape, base?: contract.Image): contract.ImageBuilder {
    const { canGrow, capacity } = this.#source;
    const stored = Number(shape.size);
    const fits = canGrow && stored >= 0 && stored <= capacity && stored % WASM_PAGE_BYTES === 0;
    const size = fits ? stored : this.#source.bytes(0).length;
    // Bytes of no stated type fit any array, and an array of bytes takes any type.
    const { elements } = this.#source;
    const layout = typeof shape.layout === "string" ? (elements ?? shape.layout) : undefined;
    const own = this.#shape(size, layout);
    checkShape(this.path, own, shape, "the checkpoint");
    const geometry = new LineGeometry(size, this.lineSize);
    return new LineImageBuilder(this.#arena, own, base && this.#own(base), geometry);
  }

  /** Copies `lines` from `live` to `tree`, and gives an image of that. */
  #keep(tree: CopyOnWriteTree, lines: readonly number[], live: Slab): LineImage {
    const [arena, size, { lineSize }] = [this.#arena, live.bytes.length, this];
    const isRecent = tree === this.#recent;
    for (const line of lines) {
      const at = line * lineSize;
      const old = tree.find(line);
      const isZero = arena.holds(NO_SLOT, line, live, at, Math.min(lineSize, size - at));
      if (isRecent && (isZero || old === NO_SLOT)) this.#runs = undefined;
      if (isZero) {
        tree.remove(line);
        continue;
      }
      const slot = tree.own(line, true);
      if (isRecent && old !== NO_SLOT && old !== slot) arena.pool.tradePlaces(old, slot);
      tree.set(line, live.bytes, at);
    }
    const shape = this.#shape(size, this.#source.elements);
    return new LineImage(tree, shape, new LineGeometry(size, lineSize));
  }

  /** Gives the lines in which `image` differs from those that were recent. */
  #makeRecent(image: LineImage): number[] {
    const { root } = image;
    const { forest, pool } = this.#arena;
    const lines = Array.from(forest.differences(this.#recent.root, root), Number);
    let scratch: Uint8Array | undefined;
    for (const line of lines) {
      const [old, slot] = [forest.find(this.#recent.root, line), forest.find(root, line)];
      if (old === NO_SLOT || slot === NO_SLOT) this.#runs = undefined;
      else pool.tradePlaces(old, slot, (scratch ??= new Uint8Array(pool.slotBytes)));
    }
    this.#recent.adopt(image);
    return lines;
  }

  /** `changed` are the lines in which `live` differs from the recent ones. */
  #load(image: LineImage, changed: readonly number[], live: Slab): void {
    const written: number[] = [];
    for (const line of this.#makeRecent(image).concat(changed)) {
      if (this.#write(line, live)) written.push(line * this.lineSize);
    }
    markEverywhere(live.bytes, written, this.lineSize, this.#log);
    this.#log?.settle();
  }

  /** Makes a line of `live` what the recent one is, and gives whether it differed. */
  #write(line: number, live: Slab): boolean {
    const [slot, at] = [this.#recent.find(line), line * this.lineSize];
    let length = Math.min(this.lineSize, live.bytes.length - at);
    // Comparing first leaves pages of zeros untouched, and so unallocated.
    if (length <= 0 || this.#holds(slot, live, at, 0, length)) return false;
    const body = length - TAIL_BYTES;
    if (body > 0 && this.#holds(slot, live, at, body, length)) length = body;
    this.#arena.copy(slot, line, 0, live.bytes, at, length);
    return true;
  }

  /** The lines in which `live` differs from the recent ones, ascending. */
  #findChanges(live: Slab): number[] {
    const log = this.#log;
    if (!log?.update(live.bytes)) {
      const changed = this.#compareAll(live);
      log?.watcher.compared?.(Math.min(changed.length * this.lineSize, live.bytes.length));
      return changed;
    }
    if (!log.watcher.missed) return this.#compareMarked(live, log.marks);
    const changed = this.#compareAll(live);
    const missed = this.#unmarked(changed, live, log.marks);
    if (missed.length > 0) log.watcher.missed(missed);
    return changed;
  }

  #compareMarked(live: Slab, marks: Marks): number[] {
    const { lineSize } = this;
    const changed: number[] = [];
    marks.forEach((start, end) => {
      for (let line = Math.floor(start / lineSize); line * lineSize < end; line++) {
        if (line === changed.at(-1)) continue;
        const [slot, at] = [this.#recent.find(line), line * lineSize];
        const from = Math.max(start - at, 0);
        if (!this.#holds(slot, live, at, from, Math.min(end - at, lineSize))) changed.push(line);
      }
    });
    return changed;
  }

  /** Whether the line of `live` at `at` agrees with `slot`, from byte `start` of it up to `end`. */
  #holds(slot: number, live: Slab, at: number, start: number, end: number): boolean {
    const { pool } = this.#arena;
    return slot === NO_SLOT
      ? equalSpans(live, at + start, this.#arena.fillLine, 0, end - start)
      : equalSpans(live, at + start, pool.slabOf(slot), pool.offsetOf(slot) + start, end - start);
  }

  /** The bytes of `lines` that have changed and have no mark, with neighbours joined. */
  #unmarked(lines: readonly number[], { bytes }: Slab, marks: Marks): contract.ByteRange[] {
    const ranges: { offset: number; size: number }[] = [];
    const old = new Uint8Array(Math.min(this.lineSize, bytes.length));
    for (const line of lines) {
      const at = line * this.lineSize;
      const length = Math.min(this.lineSize, bytes.length - at);
      this.#arena.copy(this.#recent.find(line), line, 0, old, 0, length);
      for (let offset = at; offset < at + length; offset++) {
        if (old[offset - at] === bytes[offset] || marks.has(offset)) continue;
        const last = ranges.at(-1);
        if (last && last.offset + last.size === offset) last.size++;
        else ranges.push({ offset, size: 1 });
      }
    }
    return ranges;
  }

  #compareAll(live: Slab): number[] {
    const size = live.bytes.length;
    if (this.#runs?.size !== size) this.#runs = new LineRuns(this.#arena, this.#recent.root, size);
    return this.#runs.findChanges(live);
  }

  #own(image: contract.Image): LineImage {
    return LineImage.of(this.#arena, image);
  }

  #shape(size: number, layout: string | undefined): contract.Shape {
    const shape = { kind: "buffer", size: String(size), lineSize: this.lineSize, fill: "00" };
    return layout === undefined ? shape : { ...shape, layout };
  }
}
