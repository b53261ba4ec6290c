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
import { type Slab, toSlab } from "../values/bytes.js";
import { FillPattern } from "../values/fill-pattern.js";
import {
  type BufferSource,
  toBufferSource,
  WASM_PAGE_BYTES,
  type WasmMemory,
} from "./buffer-source.js";
import { LineRuns } from "./line-runs.js";

/** The settings of a `TrackedBuffer`. */
export interface TrackedBufferOptions {
  /** The unit of change: a power of two, at most 65536 for Wasm memory. The default is 4096. */
  readonly lineSize?: number;
}

/**
 * Adopts a typed array, a `DataView` or a `WebAssembly.Memory` that someone else writes directly. A
 * capture compares every line with the last image and keeps those that changed; lines of zeros take
 * no space. A load writes in place, so the owner's views stay good.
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

  constructor(
    owner: TreeNode | null,
    name: string,
    source: ArrayBufferView | WasmMemory,
    options: TrackedBufferOptions = {},
  ) {
    this.path = statePath(owner, name);
    checkOptions(options, ["lineSize"], this.path);
    const { lineSize = 4096 } = options;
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
    owner?.attach(this);
  }

  /** Bytes of lines that its images hold together. */
  get heldBytes(): number {
    return this.#arena.pool.usedBytes;
  }

  capture(): contract.StorableImage {
    const live = toSlab(this.#source.bytes(0));
    const size = live.bytes.length;
    const { lineSize } = this;
    const [arena, recent] = [this.#arena, this.#recent];
    for (const line of this.#findChanges(live)) {
      const at = line * lineSize;
      const old = recent.find(line);
      const isZero = arena.holds(NO_SLOT, line, live, at, Math.min(lineSize, size - at));
      if (isZero || old === NO_SLOT) this.#runs = undefined;
      if (isZero) {
        recent.remove(line);
        continue;
      }
      const slot = recent.own(line, true);
      if (old !== NO_SLOT && old !== slot) arena.pool.tradePlaces(old, slot);
      recent.set(line, live.bytes, at);
    }
    return new LineImage(
      recent,
      this.#shape(size, this.#source.elements),
      new LineGeometry(size, lineSize),
    );
  }

  restore(image: contract.Image): void {
    const wanted = this.#own(image);
    const live = toSlab(this.#source.bytes(Number(wanted.geometry.size)));
    this.#makeRecent(wanted);
    // Comparing first leaves pages of zeros untouched, and so unallocated.
    this.#write(this.#findChanges(live), live);
  }

  restoreWithUndo(image: contract.Image): contract.StorableImage {
    const wanted = this.#own(image);
    const present = this.capture();
    try {
      const live = toSlab(this.#source.bytes(Number(wanted.geometry.size)));
      this.#write(this.#makeRecent(wanted), live);
      return present;
    } catch (error) {
      this.release(present);
      throw error;
    }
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

  /** Gives the lines in which `image` differs from those that were recent. */
  #makeRecent({ root, numLines }: LineImage): number[] {
    const { forest, pool } = this.#arena;
    const lines = Array.from(forest.differences(this.#recent.root, root), Number);
    let scratch: Uint8Array | undefined;
    for (const line of lines) {
      const [old, slot] = [forest.find(this.#recent.root, line), forest.find(root, line)];
      if (old === NO_SLOT || slot === NO_SLOT) this.#runs = undefined;
      else pool.tradePlaces(old, slot, (scratch ??= new Uint8Array(pool.slotBytes)));
    }
    this.#recent.adopt(root, numLines);
    return lines;
  }

  #write(lines: readonly number[], { bytes }: Slab): void {
    for (const line of lines) {
      const at = line * this.lineSize;
      const length = Math.min(this.lineSize, bytes.length - at);
      if (length > 0) this.#arena.copy(this.#recent.find(line), line, 0, bytes, at, length);
    }
  }

  #findChanges(live: Slab): number[] {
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
