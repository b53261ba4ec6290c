import type { Image, ImageMeter, TrackedBuffer } from "@tickback/archdata";
import type { Bundle, Region } from "./byte-regions.js";
import type { Content } from "./graph-bytes.js";
import { GraphImage, type Owner } from "./graph-image.js";
import type { Layout } from "./object-layout.js";
import { Cursor, type Packed, type Page, Pieces } from "./object-page.js";
import { SLOT_BYTES } from "./object-record.js";

// Sizes in V8 with 8-byte references, as under Node. A browser's references take half as much.
const OBJECT_BYTES = 24;
const ARRAY_BYTES = 48;
const BOXED_NUMBER_BYTES = 16;
const CLOSURE_BYTES = 112;
const VIEW_BYTES = 104;
/** A buffer's object, and what the engine keeps outside the heap besides its bytes. */
const BUFFER_BYTES = 200;
/** An entry of a Map that is between half full and full. */
const ENTRY_BYTES = 42;
/** A layout, and the engine's own description of objects that have it. */
const LAYOUT_BYTES = 240;
/** An image, its graph and the graph's bytes. */
const IMAGE_BYTES = 200;
/** An image of a large region, with its shape. */
const REGION_IMAGE_BYTES = 320;
/** The tables of a large region's tracker. */
const TRACKER_BYTES = 6000;
/** What the tracer keeps for each object that the program has now: its id and its links. */
const TRACER_BYTES = 80;
/** A count of holders and a size share one number, the count in these units. */
const HOLDER = 2 ** 32;

const arrayBytes = ({ length }: { readonly length: number }): number =>
  ARRAY_BYTES + SLOT_BYTES * length;

function targetBytes(target: object, { kind, keys }: Layout, values: readonly unknown[]): number {
  if (kind === "view") return VIEW_BYTES;
  if (kind === "list") return arrayBytes(values) + 4 * values.length;
  // The engine keeps even an empty array in one piece, up to this length.
  const length = keys.includes("length") ? values[keys.indexOf("length")] : 0;
  if (Array.isArray(target) && (length as number) <= 2 ** 25)
    return arrayBytes({ length: length as number });
  const boxed = values.filter((value) => typeof value === "number" && (value | 0) !== value);
  const table = kind === "map" || kind === "set" ? 160 + 20 * (values.length - keys.length) : 0;
  return OBJECT_BYTES + SLOT_BYTES * keys.length + BOXED_NUMBER_BYTES * boxed.length + table;
}

/** The size of a value that lives outside its cell and has no slot of its own, or else 0. */
function cellBytes(cell: unknown): number {
  if (typeof cell === "function") return CLOSURE_BYTES;
  if (typeof cell === "bigint") return OBJECT_BYTES + (cell.toString(16).length >> 1);
  if (typeof cell !== "string") return 0;
  return OBJECT_BYTES + cell.length * (/[^\0-\xff]/.test(cell) ? 2 : 1);
}

/**
 * Measures the memory that some images keep alive, and counts what they share once. That is their
 * own arrays, and also the objects, text and buffers that the program has dropped and they have not.
 */
export class GraphMeter implements ImageMeter {
  contentBytes = 0;
  #indexBytes = 0;
  /** What the images hold of the program's own making. */
  #programBytes = 0;
  /** As much as the first image held is taken to be in the live program, and so costs nothing. */
  #liveBytes = 0;
  #tracerBytes = 0;
  #numImages = 0;
  #step: 1 | -1 = 1;
  readonly #owner: Owner;
  readonly #holders = new Map<unknown, number>();
  readonly #programParts = new Map<unknown, number>();
  readonly #meters = new Map<TrackedBuffer, ImageMeter>();

  constructor(owner: Owner) {
    this.#owner = owner;
  }

  get totalBytes(): number {
    if (this.#numImages === 0) return this.contentBytes + this.#indexBytes + this.#programBytes;
    const tables =
      ENTRY_BYTES * this.#holders.size +
      (ENTRY_BYTES + BOXED_NUMBER_BYTES) * this.#programParts.size;
    const dropped = Math.max(0, this.#programBytes - this.#liveBytes);
    return this.contentBytes + this.#indexBytes + dropped + tables + this.#tracerBytes;
  }

  add(image: Image): void {
    this.#count(image, 1);
    if (this.#numImages > 1) return;
    this.#liveBytes = this.#programBytes;
    this.#tracerBytes = TRACER_BYTES * this.#programParts.size;
  }

  remove(image: Image): void {
    this.#count(image, -1);
  }

  #count(image: Image, step: 1 | -1): void {
    const { pages, bytes } = GraphImage.open(this.#owner, image);
    const { map, contents } = bytes;
    this.#step = step;
    this.#numImages += step;
    this.#indexBytes += step * IMAGE_BYTES;
    if (this.#hold(pages, arrayBytes(pages))) for (const page of pages) this.#countPage(page);
    if (this.#hold(map, 3 * ARRAY_BYTES + arrayBytes(map.bundles))) {
      for (const bundle of map.bundles) this.#countBundle(bundle);
    }
    if (this.#hold(contents, arrayBytes(contents))) {
      for (const content of contents) this.#countContent(content);
    }
  }

  #countPage(page: Page): void {
    const { targets, layouts, counts } = page;
    if (!this.#countPacked(page)) return;
    this.#hold(counts, arrayBytes(counts));
    if (this.#hold(layouts, arrayBytes(layouts))) {
      for (const layout of new Set(layouts)) {
        if (!this.#hold(layout, LAYOUT_BYTES + 2 * arrayBytes(layout.keys))) continue;
        for (const key of layout.keys)
          if (!this.#holdAgain(key)) this.#holdFirst(key, cellBytes(key));
      }
    }
    if (!this.#hold(targets, arrayBytes(targets))) return;
    const cursor = new Cursor(page);
    targets.forEach((target, slot) => {
      if (!target || this.#holdAgain(target)) cursor.skipObject(counts[slot]);
      else
        this.#holdFirst(
          target,
          targetBytes(target, layouts[slot], cursor.takeObject(counts[slot])),
        );
    });
  }

  #countPacked(packed: Packed): boolean {
    const { cells, numbers } = packed;
    if (!this.#hold(packed, OBJECT_BYTES + 4 * SLOT_BYTES)) return false;
    this.#hold(numbers, ARRAY_BYTES, SLOT_BYTES * numbers.length);
    if (!this.#hold(cells, ARRAY_BYTES, SLOT_BYTES * cells.length)) return true;
    for (const cell of cells) {
      if (typeof cell === "string" || typeof cell === "function" || typeof cell === "bigint") {
        if (!this.#holdAgain(cell)) this.#holdFirst(cell, cellBytes(cell));
      } else if (cell instanceof Pieces && this.#hold(cell, 32 + arrayBytes(cell.pieces))) {
        for (const piece of cell.pieces) this.#countPacked(piece);
      }
    }
    return true;
  }

  #countBundle(bundle: Bundle): void {
    const { extents, small, large } = bundle;
    if (!this.#hold(bundle, 64 + 3 * ARRAY_BYTES + 72 * extents.length)) return;
    this.#indexBytes += this.#step * (72 + VIEW_BYTES) * (small.length + large.length);
    // A view keeps all of its buffer alive. A Wasm memory has had many, and holds only the last.
    for (const buffer of new Set(extents.map((extent) => extent.buffer))) {
      const isMemory = large.some((region) => region.buffer === buffer && region.source !== buffer);
      if (!this.#holdAgain(buffer))
        this.#holdFirst(buffer, BUFFER_BYTES + (isMemory ? 0 : buffer.byteLength));
    }
  }

  #countContent(content: Content): void {
    const { bundle, copy, images } = content;
    if (!this.#hold(content, ARRAY_BYTES + REGION_IMAGE_BYTES * images.length)) return;
    this.#hold(copy, 40 + 2 * VIEW_BYTES + BUFFER_BYTES, copy.bytes.length);
    images.forEach((image, index) => this.#countLines(bundle.large[index], image));
  }

  #countLines({ tracker }: Region, image: Image): void {
    const meter = this.#meters.get(tracker!) ?? tracker!.createMeter();
    const { contentBytes, totalBytes } = meter;
    if (this.#step === 1) meter.add(image);
    else meter.remove(image);
    const content = meter.contentBytes - contentBytes;
    this.contentBytes += content;
    this.#indexBytes += meter.totalBytes - totalBytes - content;
    if (!this.#hold(tracker, TRACKER_BYTES)) return;
    if (this.#step === 1) this.#meters.set(tracker!, meter);
    else this.#meters.delete(tracker!);
  }

  /** Counts one of the images' own parts. Gives whether this was its first holder, or its last. */
  #hold(part: unknown, indexBytes: number, contentBytes = 0): boolean {
    const step = this.#step;
    const holders = (this.#holders.get(part) ?? 0) + step;
    if (holders === 0) this.#holders.delete(part);
    else this.#holders.set(part, holders);
    if (holders !== (step === 1 ? 1 : 0)) return false;
    this.#indexBytes += step * indexBytes;
    this.contentBytes += step * contentBytes;
    return true;
  }

  /** Counts a part of the program's making that is held already, if it is one. */
  #holdAgain(part: unknown): boolean {
    const held = this.#programParts.get(part);
    if (held === undefined) return false;
    const now = held + this.#step * HOLDER;
    if (now >= HOLDER) this.#programParts.set(part, now);
    else if (this.#programParts.delete(part)) this.#programBytes -= now;
    return true;
  }

  /** An object's size changes, so the size that was added is kept to be taken away. */
  #holdFirst(part: unknown, bytes: number): void {
    const size = Math.min(bytes, HOLDER - 1);
    this.#programParts.set(part, HOLDER + size);
    this.#programBytes += size;
  }
}
