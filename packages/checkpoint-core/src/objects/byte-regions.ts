import { type ChangeSource, TrackedBuffer } from "@tickback/archdata";
import { kindOf, memoryBuffer } from "./object-kind.js";
import { typedArrayName, viewSlot } from "./object-record.js";

/** Up to one line, a plain copy is smaller and faster than a tracker. */
export const LINE_BYTES = 4096;
/** Any change copies a whole bundle, and a holder that comes or goes has it planned again. */
const MAX_BUNDLE_EXTENTS = 64;

/** The bytes that a holder covers. A holder is a view, a buffer or a Wasm memory. */
export interface Extent {
  readonly target: object;
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  readonly end: number;
}

/** A run of bytes that some holder covers and that is not excluded. No two overlap. */
export interface Region {
  /** The buffer, or the Wasm memory, which gets a new buffer each time it grows. */
  readonly source: object;
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  readonly size: number;
  /** The live bytes, as words if they are aligned. It reads as empty once the buffer is lost. */
  readonly live: Int32Array | Uint8Array;
  /** Follows the region if it is large. */
  readonly tracker: TrackedBuffer | undefined;
}

/** Holders and their regions. The small regions of a bundle are copied as one, to save headers. */
export interface Bundle {
  readonly extents: readonly Extent[];
  readonly small: readonly Region[];
  readonly large: readonly Region[];
  /** The length of that copy, in which each region starts at a whole word. */
  readonly numWords: number;
  /** Whether an extent could change without a region reading as empty. */
  readonly isVolatile: boolean;
}

/** Where the bytes of a graph lie. Graphs share a map until a holder comes, goes or is resized. */
export interface ByteMap {
  readonly bundles: readonly Bundle[];
  /** The bytes that are excluded. */
  readonly gaps: readonly Extent[];
  /** The holders whose whole buffer is excluded. */
  readonly shunned: readonly object[];
}

export const EMPTY_MAP: ByteMap = { bundles: [], gaps: [], shunned: [] };

export function isMemory(holder: object): boolean {
  return !ArrayBuffer.isView(holder) && kindOf(holder) === "memory";
}

export function bufferOf(holder: object): ArrayBufferLike {
  if (ArrayBuffer.isView(holder)) return viewSlot(holder, "buffer");
  return isMemory(holder) ? memoryBuffer(holder) : (holder as ArrayBufferLike);
}

/** What a holder covers now, or `undefined` if its buffer is detached or too short for it. */
export function extentOf(target: object): Extent | undefined {
  try {
    const buffer = bufferOf(target);
    if (!ArrayBuffer.isView(target)) {
      return { target, buffer, start: 0, end: new Uint8Array(buffer).length };
    }
    // A typed array that has lost its bytes reads as empty, but its methods throw.
    if (typedArrayName(target)) Uint8Array.prototype.at.call(target, 0);
    const start = viewSlot(target, "byteOffset");
    return { target, buffer, start, end: start + viewSlot(target, "byteLength") };
  } catch {
    return undefined;
  }
}

function sameExtent(a: Extent, b: Extent | undefined): boolean {
  return a.buffer === b?.buffer && a.start === b.start && a.end === b.end;
}

/** Whether every holder of `bundle` still covers what it did. */
export function isCurrent({ extents, small, large, isVolatile }: Bundle): boolean {
  if (isVolatile) return extents.every((extent) => sameExtent(extent, extentOf(extent.target)));
  for (const region of small) if (region.live.length === 0) return false;
  for (const region of large) if (region.live.length === 0) return false;
  return true;
}

export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => object): Map<object, T[]> {
  const groups = new Map<object, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}

/** The innermost of `extents` that holds a whole run of bytes, or else the first. It names the run. */
export function holderOf(extents: readonly Extent[], start: number, end: number): Extent {
  return extents.findLast((extent) => extent.start <= start && extent.end >= end) ?? extents[0];
}

/** Groups the extents that overlap. Bytes that none covers are someone else's, and stay out. */
function overlapping(extents: readonly Extent[]): Extent[][] {
  const groups: Extent[][] = [];
  for (const list of groupBy(extents, ({ buffer }) => buffer).values()) {
    let end = -1;
    for (const extent of list.sort((a, b) => a.start - b.start || b.end - a.end)) {
      if (extent.start >= end) groups.push([]);
      groups[groups.length - 1].push(extent);
      end = Math.max(end, extent.end);
    }
  }
  return groups;
}

/** The runs from `start` to `end` of `buffer` that lie in none of `gaps`. */
export function outside(
  { buffer, start, end }: Omit<Extent, "target">,
  gaps: readonly Extent[],
): [start: number, end: number][] {
  const runs: [number, number][] = [];
  const inside = gaps.filter((gap) => gap.buffer === buffer && gap.start < gap.end);
  for (const gap of inside.sort((a, b) => a.start - b.start)) {
    if (start < Math.min(gap.start, end)) runs.push([start, Math.min(gap.start, end)]);
    start = Math.max(start, gap.end);
  }
  if (start < end) runs.push([start, end]);
  return runs;
}

/** The source of changes for a large region that starts `offset` bytes into `holder`. */
export type ChangesFor = (holder: object, offset: number) => ChangeSource | undefined;

/** Makes regions, and hands out the earlier ones again so that their trackers go on sharing. */
class RegionMaker {
  readonly #earlier = new Map<object, Map<number, Region>>();
  readonly #gaps: readonly Extent[];
  readonly #changesFor: ChangesFor;

  constructor(earlier: readonly Bundle[], gaps: readonly Extent[], changesFor: ChangesFor) {
    this.#changesFor = changesFor;
    this.#gaps = gaps;
    for (const region of earlier.flatMap(({ small, large }) => [...small, ...large])) {
      const byStart = this.#earlier.get(region.source) ?? new Map<number, Region>();
      this.#earlier.set(region.source, byStart.set(region.start, region));
    }
  }

  regionsOf(group: readonly Extent[]): Region[] {
    const { buffer, start } = group[0];
    const end = group.reduce((last, extent) => Math.max(last, extent.end), 0);
    const memory = group.find(({ target }) => isMemory(target));
    // Views of a Wasm memory are excluded because growth detaches them, so they leave no gap in it.
    if (memory) return [this.#region(memory.target, memory, start, end - start)];
    return outside({ buffer, start, end }, this.#gaps).map(([from, to]) =>
      this.#region(buffer, holderOf(group, from, to), from, to - from),
    );
  }

  #region(source: object, holder: Extent, start: number, size: number): Region {
    const { buffer } = holder;
    const earlier = this.#earlier.get(source)?.get(start);
    if (earlier?.buffer === buffer && earlier.size === size) return earlier;
    const isLarge = source !== buffer || size > LINE_BYTES;
    const live =
      !isLarge && start % 4 === 0 && size % 4 === 0
        ? new Int32Array(buffer, start, size / 4)
        : new Uint8Array(buffer, start, size);
    const followed = source === buffer ? live : (source as WebAssembly.Memory);
    let tracker = source === buffer ? undefined : earlier?.tracker;
    if (isLarge && !tracker) {
      const changes = this.#changesFor(holder.target, start - holder.start);
      tracker = new TrackedBuffer(null, "buffer", followed, { lineSize: LINE_BYTES, changes });
    }
    return { source, buffer, start, size, live, tracker };
  }
}

export const wordsOf = ({ size }: Region): number => Math.ceil(size / 4);

function canResize({ target, buffer }: Extent): boolean {
  const { resizable, growable } = buffer as { resizable?: boolean; growable?: boolean };
  return Boolean(resizable || growable) || isMemory(target);
}

function isFull({ extents, numWords, large }: Bundle): boolean {
  return large.length > 0 || extents.length >= MAX_BUNDLE_EXTENTS || 4 * numWords >= LINE_BYTES / 2;
}

function bundle(groups: readonly Extent[][], maker: RegionMaker): Bundle[] {
  const bundles: Bundle[] = [];
  for (const extents of groups) {
    const regions = maker.regionsOf(extents);
    const small = regions.filter(({ tracker }) => !tracker);
    const large = regions.filter(({ tracker }) => tracker);
    const last = bundles.at(-1);
    const before = last && !isFull(last) && large.length === 0 ? bundles.pop() : undefined;
    bundles.push({
      extents: before?.extents.concat(extents) ?? extents.slice(),
      small: before?.small.concat(small) ?? small.slice(),
      large: large.slice(),
      numWords: small.reduce((sum, region) => sum + wordsOf(region), before?.numWords ?? 0),
      isVolatile: before?.isVolatile || regions.length === 0 || extents.some(canResize),
    });
  }
  return bundles;
}

/**
 * `map` once some holders have come and gone. Only the bundles that this touches are planned again.
 * `onLost` is called for a holder whose buffer is lost, and throws.
 */
export function updateMap(
  map: ByteMap,
  added: readonly object[],
  removed: readonly object[],
  gaps: readonly Extent[],
  onLost: (holder: object) => never,
  changesFor: ChangesFor,
): ByteMap {
  const hasGaps =
    gaps.length === map.gaps.length && gaps.every((g, i) => sameExtent(g, map.gaps[i]));
  const stale = new Set(map.bundles.filter((each) => !hasGaps || !isCurrent(each)));
  if (hasGaps && stale.size + added.length + removed.length === 0) return map;
  const gone = new Set(removed);
  const targetsOf = ({ extents }: Bundle): object[] => extents.map(({ target }) => target);
  const touched = new Set([...added, ...[...stale].flatMap(targetsOf)].map(bufferOf));
  for (const each of map.bundles) {
    if (each.extents.some(({ target, buffer }) => gone.has(target) || touched.has(buffer))) {
      stale.add(each);
    }
  }
  // Holders that come one at a time would otherwise each get a bundle.
  const last = map.bundles.at(-1);
  if (last && added.length > 0 && !isFull(last)) stale.add(last);
  const kept = [...map.shunned, ...[...stale].flatMap(targetsOf)].filter((each) => !gone.has(each));
  const excluded = new Set(gaps.filter(({ end }) => end === Infinity).map(({ buffer }) => buffer));
  const [extents, shunned]: [Extent[], object[]] = [[], []];
  for (const holder of [...kept, ...added]) {
    if (excluded.has(bufferOf(holder)) && !isMemory(holder)) shunned.push(holder);
    else extents.push(extentOf(holder) ?? onLost(holder));
  }
  const planned = bundle(overlapping(extents), new RegionMaker([...stale], gaps, changesFor));
  return { bundles: map.bundles.filter((each) => !stale.has(each)).concat(planned), gaps, shunned };
}
