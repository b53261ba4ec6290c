import { noteRestored, type StorableImage } from "@tickback/archdata";
import {
  type Bundle,
  type ByteMap,
  type Extent,
  extentOf,
  groupBy,
  isCurrent,
  isMemory,
  outside,
  type Region,
  wordsOf,
} from "./byte-regions.js";

/** The small regions of a bundle, one after another. It never changes. */
export interface Copy {
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
}

/** What the regions of a bundle held at one moment. */
export interface Content {
  readonly bundle: Bundle;
  readonly copy: Copy;
  /** One for each large region. */
  readonly images: readonly StorableImage[];
}

/** Where the content of a region is: a bundle's position, and an image's or a byte's within it. */
interface Place {
  readonly region: Region;
  readonly bundle: number;
  readonly at: number;
}

/** Bytes that a resizable buffer had gained, which a load cleared. */
interface Excess {
  readonly live: Uint8Array;
  readonly copy: Uint8Array;
}

/** Refuses a holder that has lost all its bytes, or that had `before` and has only `now`. */
export type Refusal = (holder: object, sizes?: { before: number; now: number }) => never;

const NO_COPY: Copy = { words: new Int32Array(0), bytes: new Uint8Array(0) };
const NOTHING: readonly never[] = [];

function isUnchanged({ small }: Bundle, { words, bytes }: Copy): boolean {
  let at = 0;
  for (const region of small) {
    const { live, size } = region;
    if (live instanceof Int32Array) {
      for (let i = 0; i < live.length; i++) if (live[i] !== words[at + i]) return false;
    } else {
      for (let i = 0; i < size; i++) if (live[i] !== bytes[4 * at + i]) return false;
    }
    at += wordsOf(region);
  }
  return true;
}

function copySmall(bundle: Bundle, earlier: Copy | undefined): Copy {
  if (bundle.numWords === 0) return NO_COPY;
  if (earlier && isUnchanged(bundle, earlier)) return earlier;
  const words = new Int32Array(bundle.numWords);
  const bytes = new Uint8Array(words.buffer);
  let at = 0;
  for (const region of bundle.small) {
    if (region.live instanceof Int32Array) words.set(region.live, at);
    else bytes.set(region.live, 4 * at);
    at += wordsOf(region);
  }
  return { words, bytes };
}

function writeSmall({ bundle, copy: { words, bytes } }: Content): void {
  let at = 0;
  for (const region of bundle.small) {
    const { live } = region;
    if (live instanceof Int32Array) for (let i = 0; i < live.length; i++) live[i] = words[at + i];
    else live.set(bytes.subarray(4 * at, 4 * at + region.size));
    noteRestored(live);
    at += wordsOf(region);
  }
}

function releaseAll(contents: readonly Content[]): void {
  for (const { bundle, images } of contents) {
    images.forEach((image, i) => bundle.large[i].tracker!.release(image));
  }
}

/** Adds the present content of `bundle` to `into` before it takes the images, for a failure's sake. */
function take(
  bundle: Bundle,
  earlier: Content | undefined,
  into: Content[],
  takeImage: (region: Region, index: number) => StorableImage,
): Content {
  const copy = copySmall(bundle, earlier?.copy);
  const images =
    bundle.large.length > 0 ? new Array<StorableImage>(bundle.large.length) : undefined;
  const isSame = !images && copy === earlier?.copy;
  const content = isSame ? earlier : { bundle, copy, images: images ?? NOTHING };
  into.push(content);
  bundle.large.forEach((region, index) => (images![index] = takeImage(region, index)));
  return content;
}

const placesByMap = new WeakMap<ByteMap, Map<object, Place[]>>();

/** The bytes of an object graph at one moment. Its owner releases it once. */
export class GraphBytes {
  readonly map: ByteMap;
  /** One for each bundle of the map. */
  readonly contents: readonly Content[];
  readonly #excess: readonly Excess[];

  private constructor(map: ByteMap, contents: readonly Content[], excess: readonly Excess[]) {
    this.map = map;
    this.contents = contents;
    this.#excess = excess;
  }

  /** Small regions that are unchanged share the copies of `earlier`, which may be released. */
  static capture(
    map: ByteMap,
    earlier: GraphBytes | undefined,
    excess: readonly Excess[] = NOTHING,
  ): GraphBytes {
    const before = earlier?.contents ?? NOTHING;
    const byBundle =
      earlier?.map === map ? undefined : new Map(before.map((each) => [each.bundle, each]));
    const contents: Content[] = [];
    try {
      map.bundles.forEach((bundle, index) => {
        const old = byBundle ? byBundle.get(bundle) : before[index];
        take(bundle, old, contents, (region) => region.tracker!.capture());
      });
    } catch (error) {
      releaseAll(contents);
      throw error;
    }
    const isSame = !byBundle && contents.every((content, index) => content === before[index]);
    return new GraphBytes(map, isSame ? before : contents.slice(), excess);
  }

  /** What restoring this would overwrite. A lost buffer has nothing to put back, and is left out. */
  captureUndo(): GraphBytes {
    const bundles = this.map.bundles.filter(
      (bundle) =>
        isCurrent(bundle) ||
        bundle.extents.every(({ target, end }) => (extentOf(target)?.end ?? -1) >= end),
    );
    const map = bundles.length === this.map.bundles.length ? this.map : { ...this.map, bundles };
    return GraphBytes.capture(map, this, this.#findExcess(bundles));
  }

  /** Calls `refuse` if a holder no longer has room for its bytes. */
  checkHolders(refuse: Refusal): void {
    for (const bundle of this.map.bundles) {
      for (const { target, start, end } of isCurrent(bundle) ? NOTHING : bundle.extents) {
        const now = extentOf(target) ?? refuse(target);
        if (now.end < end) refuse(target, { before: end - start, now: now.end - now.start });
      }
    }
  }

  /** Restores the bytes and gives those that were there, or throws and changes nothing. */
  exchange(): GraphBytes {
    const excess = this.#findExcess(this.map.bundles);
    const present: Content[] = [];
    try {
      for (const wanted of this.contents) {
        const { copy } = take(wanted.bundle, wanted, present, (region, index) =>
          region.tracker!.restoreWithUndo(wanted.images[index]),
        );
        if (copy !== wanted.copy) writeSmall(wanted);
      }
    } catch (error) {
      for (const content of present) {
        writeSmall(content);
        content.images.forEach((image, i) => content.bundle.large[i].tracker!.restore(image));
      }
      releaseAll(present);
      throw error;
    }
    for (const { live } of excess) live.fill(0);
    for (const { live, copy } of this.#excess) if (live.length > 0) live.set(copy);
    for (const { live } of [...excess, ...this.#excess]) noteRestored(live);
    return new GraphBytes(this.map, present, excess);
  }

  release(): void {
    releaseAll(this.contents);
  }

  /** By holder. It lacks those whose whole buffer is excluded. */
  extents(): Map<object, Extent> {
    const extents = this.map.bundles.flatMap((bundle) => bundle.extents);
    return new Map(extents.map((extent) => [extent.target, extent]));
  }

  regions(): Region[] {
    return this.map.bundles.flatMap(({ small, large }) => [...small, ...large]);
  }

  hasSameMap(other: GraphBytes): boolean {
    return this.map === other.map;
  }

  /** The regions that `base` lacks, or in which it may hold other bytes. */
  changedSince(base: GraphBytes): Region[] {
    const shared = new Set(base.contents);
    return this.contents.flatMap((content) =>
      shared.has(content) ? [] : [...content.bundle.small, ...content.bundle.large],
    );
  }

  /** The lines of a large region. */
  imageOf(region: Region): StorableImage | undefined {
    const place = this.#placesIn(region.buffer, region.start, region.start + 1).at(0);
    if (!region.tracker || place?.region !== region) return undefined;
    return this.contents[place.bundle].images[place.at];
  }

  /** The first region that has a part of `extent`. */
  regionOf({ buffer, start, end }: Extent): Region | undefined {
    return this.#placesIn(buffer, start, end).at(0)?.region;
  }

  /** Copies bytes of `buffer` as they were captured. Those that are in no region read as zeros. */
  read(buffer: ArrayBufferLike, start: number, into: Uint8Array): void {
    into.fill(0);
    for (const { region, bundle, at } of this.#placesIn(buffer, start, start + into.length)) {
      const from = Math.max(start, region.start);
      const part = into.subarray(from - start, region.start + region.size - start);
      const offset = from - region.start;
      const { copy, images } = this.contents[bundle];
      if (region.tracker) images[at].read(offset, part);
      else part.set(copy.bytes.subarray(at + offset, at + offset + part.length));
    }
  }

  #placesIn(buffer: ArrayBufferLike, start: number, end: number): Place[] {
    const places = this.#places().get(buffer) ?? [];
    let [first, limit] = [0, places.length];
    while (first < limit) {
      const middle = (first + limit) >> 1;
      const { region } = places[middle];
      if (region.start + Math.max(region.size, 1) > start) limit = middle;
      else first = middle + 1;
    }
    while (limit < places.length && places[limit].region.start < end) limit++;
    return places.slice(first, limit);
  }

  #places(): Map<object, Place[]> {
    let byBuffer = placesByMap.get(this.map);
    if (byBuffer) return byBuffer;
    const places = this.map.bundles.flatMap(({ small, large }, bundle) => {
      let end = 0;
      return [
        ...small.map((region) => ({
          region,
          bundle,
          at: 4 * ((end += wordsOf(region)) - wordsOf(region)),
        })),
        ...large.map((region, at) => ({ region, bundle, at })),
      ];
    });
    places.sort((a, b) => a.region.start - b.region.start);
    placesByMap.set(this.map, (byBuffer = groupBy(places, ({ region }) => region.buffer)));
    return byBuffer;
  }

  /** The bytes that resizable buffers have gained. Wasm memories clear their own. */
  #findExcess(bundles: readonly Bundle[]): Excess[] {
    const extents = bundles.flatMap((bundle) => (bundle.isVolatile ? bundle.extents : []));
    return extents.flatMap(({ target, buffer, end: start }) => {
      const end = isMemory(target) ? start : extentOf(target)!.end;
      return outside({ buffer, start, end }, this.map.gaps).map(([from, to]) => {
        const live = new Uint8Array(buffer, from, to - from);
        return { live, copy: live.slice() };
      });
    });
  }
}
