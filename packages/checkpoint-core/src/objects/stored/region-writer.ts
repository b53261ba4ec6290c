import type { ImageBuilder, StorableImage } from "@tickback/archdata";
import type { Region } from "../byte-regions.js";
import type { GraphBytes } from "../graph-bytes.js";
import { type Anchors, canResize, tracksLength } from "./anchors.js";
import type { CellHeap } from "./cell-heap.js";
import { AREA_BYTES, AREA_LINES, type Cell, charWords, FIRST_REGION_AREA } from "./cell.js";
import { LINE_BYTES, NUM_AREAS, REGION, SIZE, toChars } from "./cell.js";
import { keyOfWords } from "./form.js";
import { Refusal } from "./origins.js";

/** A stored run of bytes. */
export interface StoredRegion {
  readonly cell: Cell;
  size: number;
  /** Where its bytes are, unless they are in the cell. */
  area: number | undefined;
  /** The live region that was last written, and what its tracker then held. */
  region?: Region;
  image?: StorableImage;
}

/** The lines as they were, and those that they are becoming. */
export interface LineChange {
  readonly before: StorableImage | undefined;
  readonly builder: ImageBuilder;
}

const line = new Int32Array(LINE_BYTES / 4);
const oldLine = new Int32Array(LINE_BYTES / 4);
const [lineBytes, oldLineBytes] = [new Uint8Array(line.buffer), new Uint8Array(oldLine.buffer)];

/** Keeps the stored bytes of buffers in step with a graph's. */
export class RegionWriter {
  readonly #heap: CellHeap;
  readonly #cellOf: (anchor: object) => Cell;
  /** By anchor and offset. */
  readonly #regions: Map<string, StoredRegion>;
  /** By anchor. */
  #sizes: Map<Cell, Cell>;
  readonly #freeAreas: number[] = [];
  readonly #freed: number[] = [];
  readonly #takenAreas = new Set<number | undefined>();
  #nextArea = FIRST_REGION_AREA;

  constructor(
    heap: CellHeap,
    cellOf: (anchor: object) => Cell,
    regions = new Map<string, StoredRegion>(),
    sizes = new Map<Cell, Cell>(),
  ) {
    this.#heap = heap;
    this.#cellOf = cellOf;
    this.#regions = regions;
    this.#sizes = sizes;
    for (const { area } of regions.values()) this.#takenAreas.add(area);
  }

  /**
   * `base` is what was last written, if that is still held. It gives the regions that it had to
   * leave out.
   */
  update(
    bytes: GraphBytes,
    base: GraphBytes | undefined,
    anchors: Anchors,
    change: LineChange,
  ): Map<Region, Refusal> {
    const refused = new Map<Region, Refusal>();
    const changed = new Set(base && bytes.changedSince(base));
    const present = new Map<string, { region: Region; words: [Cell, number] }>();
    for (const region of bytes.regions()) {
      if (anchors.isOutgrown(region.buffer)) continue;
      const place = anchors.placeOf(region.buffer, region.start, region.start + region.size);
      if (!place) refused.set(region, new Refusal(SPANS_POOL));
      else if (region.size > AREA_BYTES) refused.set(region, new Refusal(TOO_LONG));
      else {
        const words: [Cell, number] = [this.#cellOf(place.anchor), place.offset];
        present.set(keyOfWords(words), { region, words });
      }
    }
    for (const [key, stored] of this.#regions) {
      if (present.has(key)) continue;
      this.#freeArea(stored, change);
      this.#heap.erase(stored.cell);
      this.#regions.delete(key);
    }
    for (const [key, { region, words }] of present) {
      let stored = this.#regions.get(key);
      if (base && stored?.region === region && !changed.has(region)) continue;
      stored ??= { cell: this.#heap.create(), size: 0, area: undefined };
      this.#regions.set(key, stored);
      const image = bytes.imageOf(region);
      if (image) stored.area ??= this.#takeArea();
      else this.#freeArea(stored, change);
      if (stored.area === undefined) {
        const content = new Uint8Array(region.size);
        bytes.read(region.buffer, region.start, content);
        this.#heap.write(stored.cell, REGION, [
          ...words,
          region.size,
          null,
          ...charWords(toChars(content)),
        ]);
      } else {
        const isFollowed = base && stored.region?.tracker === region.tracker;
        writeArea(stored, image!, isFollowed ? stored.image : undefined, change);
        this.#heap.write(stored.cell, REGION, [...words, region.size, stored.area]);
      }
      Object.assign(stored, { size: region.size, region, image });
    }
    for (const area of this.#freed.splice(0)) this.#freeAreas.push(area);
    if (!base?.hasSameMap(bytes)) this.#writeSizes(bytes, anchors);
    return refused;
  }

  /** A buffer that only views of fixed lengths reach may be longer than they show. */
  #writeSizes(bytes: GraphBytes, anchors: Anchors): void {
    const ends = new Map<Cell, [size: number, isExact: boolean]>();
    for (const { target, buffer } of bytes.extents().values()) {
      const memory = anchors.memoryOf(buffer);
      if ((!memory && !canResize(buffer)) || anchors.isOutgrown(buffer)) continue;
      const anchor = this.#cellOf(memory ?? buffer);
      const isExact = !ArrayBuffer.isView(target) || tracksLength(target, buffer);
      if (isExact || !ends.has(anchor)) ends.set(anchor, [anchors.endOf(buffer), isExact]);
    }
    const old = this.#sizes;
    this.#sizes = new Map();
    for (const [anchor, end] of ends) {
      const cell = old.get(anchor) ?? this.#heap.create();
      this.#sizes.set(anchor, cell);
      this.#heap.write(cell, SIZE, [anchor, ...end]);
    }
    for (const [anchor, cell] of old) if (!ends.has(anchor)) this.#heap.erase(cell);
  }

  #takeArea(): number | undefined {
    while (this.#takenAreas.has(this.#nextArea)) this.#nextArea++;
    return this.#freeAreas.pop() ?? (this.#nextArea < NUM_AREAS ? this.#nextArea++ : undefined);
  }

  /** An area that is freed is not used again until the next save, as `before` still has its lines. */
  #freeArea(stored: StoredRegion, { builder }: LineChange): void {
    if (stored.area === undefined) return;
    for (let i = 0; i * LINE_BYTES < stored.size; i++)
      builder.removeLine(stored.area * AREA_LINES + i);
    this.#freed.push(stored.area);
    stored.area = undefined;
  }
}

export const SPANS_POOL =
  "bytes of Node's buffer pool that reach beyond a Buffer of set-up; copy them to a buffer of their own";
const TOO_LONG = `more than ${AREA_BYTES} bytes in one buffer; exclude it`;

/** Copies the lines in which `image` differs from what is stored. A line of zeros is not held. */
function writeArea(
  { area, size: oldSize }: StoredRegion,
  image: StorableImage,
  base: StorableImage | undefined,
  { before, builder }: LineChange,
): void {
  const size = Number(image.shape.size);
  const copy = (index: number): void => {
    const [start, number] = [index * LINE_BYTES, area! * AREA_LINES + index];
    line.fill(0);
    if (start < size) image.read(start, lineBytes.subarray(0, Math.min(LINE_BYTES, size - start)));
    if (!before?.copyLine(number, oldLineBytes, 0)) oldLine.fill(0);
    let [difference, content] = [0, 0];
    for (let i = 0; i < line.length; i++) {
      difference |= line[i] ^ oldLine[i];
      content |= line[i];
    }
    if (difference !== 0 && content !== 0) builder.setLine(number, lineBytes);
    else if (difference !== 0) builder.removeLine(number);
  };
  if (!base) {
    for (let index = 0; index * LINE_BYTES < Math.max(size, oldSize); index++) copy(index);
    return;
  }
  const ratio = image.shape.lineSize / LINE_BYTES;
  for (const changed of image.lines(base)) {
    for (let i = 0; i < ratio; i++) copy(Number(changed) * ratio + i);
  }
}
