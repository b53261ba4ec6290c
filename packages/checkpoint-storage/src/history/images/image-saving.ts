import type { Address, StorableImage } from "@tickback/archdata";
import { StorageError } from "../../storage-error.js";
import { isShape, overlay, type StateIndex } from "../format/checkpoint-index.js";
import type { IndexChain } from "../format/index-chain.js";
import { PatchFinder } from "../format/patch.js";
import { PatchList, PatchListBuilder } from "../format/patch-list.js";
import { appendRun, eachLine, NO_VOLUME, type Run, sweepRuns } from "../format/runs.js";
import { Pacer } from "../log/pacer.js";
import type { VolumeWriter } from "../log/volume-writer.js";

/** A line is stored whole again once its patch would pass this share of it. */
const MAX_PATCH_SHARE = 1 / 4;
/** Patches are in the index, which is held in memory. Beyond this much of it, lines are stored whole. */
const MAX_PATCHED_CHAIN_BYTES = 64 * 2 ** 20;
/** Comparing takes two copies of a line. */
const MAX_PATCHED_LINE_BYTES = 64 * 2 ** 20;
/** A finder for lines up to this long is kept from one save to the next. */
const MAX_KEPT_LINE_BYTES = 64 * 1024;

/** Images that are in the store already, and the index that says where. */
export interface StoredImages {
  readonly images: readonly StorableImage[];
  readonly chain: IndexChain;
  /** Gives the images up. */
  release(): void;
}

/** Stores one image's lines. `write` gives a promise only when the caller must wait. */
class LineWriter {
  readonly runs: Run[] = [];
  readonly #writer: VolumeWriter;
  readonly #image: StorableImage;
  readonly #longest: number;
  #line: Address = 0;
  #scratch: Uint8Array | undefined;
  readonly #copy = (into: Uint8Array, at: number): number =>
    this.#image.copyLine(this.#line, into, at);

  constructor(writer: VolumeWriter, image: StorableImage) {
    this.#writer = writer;
    this.#image = image;
    this.#longest = longestLine(image);
  }

  write(line: Address): Promise<void> | undefined {
    const { volume, dataBytes: offset } = this.#writer;
    const { lineSize } = this.#image.shape;
    this.#line = line;
    let length = this.#writer.tryAppend(this.#longest, this.#copy);
    let appending: Promise<void> | undefined;
    if (length === undefined) {
      length = this.#copy((this.#scratch ??= new Uint8Array(this.#longest)), 0);
      appending = this.#writer.append(this.#scratch.subarray(0, length));
    }
    const run =
      length > 0
        ? { line, length, volume, offset }
        : { line, length: lineSize, volume: NO_VOLUME, offset: 0 };
    appendRun(this.runs, run, lineSize);
    return appending;
  }
}

function longestLine({ shape }: StorableImage): number {
  return Math.min(shape.lineSize, Number(shape.size));
}

/** Writes what differs from a base into one volume, for one checkpoint after another. */
export class ImageSaving {
  readonly #writer: VolumeWriter;
  readonly #paths: readonly string[];
  readonly #pacer = new Pacer();
  #patchRoom = 0;
  /** It is used only between two awaits, so all saves can share one. */
  static #finder = new PatchFinder(0);

  constructor(writer: VolumeWriter, paths: readonly string[]) {
    this.#writer = writer;
    this.#paths = paths;
  }

  /** Gives the change from `base`, which is a whole index if there is no base. */
  async save(
    images: readonly StorableImage[],
    base: StoredImages | undefined,
  ): Promise<Map<string, StateIndex>> {
    const states = new Map<string, StateIndex>();
    this.#patchRoom = MAX_PATCHED_CHAIN_BYTES - (base?.chain.weight ?? 0);
    for (let i = 0; i < images.length; i++) {
      const [image, before, path] = [images[i], base?.images[i], this.#paths[i]];
      if (image === before) continue;
      const { shape } = image;
      const isNew =
        before?.shape !== shape && JSON.stringify(before?.shape) !== JSON.stringify(shape);
      if (isNew && !isShape(shape)) {
        throw new StorageError("NOT_STORABLE", `${path} has a shape that is not a valid Shape`);
      }
      const lines = new LineWriter(this.#writer, image);
      const found = new PatchListBuilder();
      const findPatch = before && this.#patcher(path, image, before, base!.chain);
      for (const line of image.lines(before)) {
        const patch = findPatch?.(line);
        const writing = patch ? undefined : lines.write(line);
        if (patch?.length) found.add(line, patch);
        if (writing) await writing;
        if (this.#pacer.isDue()) await this.#pacer.rest();
      }
      const patches = found.finish();
      if (!isNew && lines.runs.length + patches.lines.length === 0) continue;
      const { lineSize } = shape;
      states.set(path, { shape: isNew ? shape : undefined, lineSize, runs: lines.runs, patches });
    }
    return states;
  }

  /** Stores the `wanted` lines whole though they have not changed, and adds them to `states`. */
  async saveAgain(
    images: readonly StorableImage[],
    wanted: ReadonlyMap<string, readonly Run[]>,
    states: Map<string, StateIndex>,
  ): Promise<void> {
    for (const [path, runs] of wanted) {
      const image = images[this.#paths.indexOf(path)];
      const { lineSize } = image.shape;
      const state = states.get(path);
      const unwritten: Run[] = [];
      sweepRuns(state?.runs ?? [], runs, lineSize, (done, run) => done ?? unwritten.push(run!));
      const lines = new LineWriter(this.#writer, image);
      for (const line of eachLine(unwritten, lineSize)) {
        if (!image.hasLine(line)) continue;
        const writing = lines.write(line);
        if (writing) await writing;
        if (this.#pacer.isDue()) await this.#pacer.rest();
      }
      const again = { runs: lines.runs, patches: PatchList.EMPTY };
      const { runs: all, patches } = overlay(state ? [state, again] : [again], lineSize);
      states.set(path, { shape: state?.shape, lineSize, runs: all, patches });
    }
  }

  /** Gives the patch of a line, which may be empty, or `undefined` if it is to be stored whole. */
  #patcher(
    path: string,
    image: StorableImage,
    before: StorableImage,
    chain: IndexChain,
  ): ((line: Address) => Uint8Array | undefined) | undefined {
    const longest = Math.max(longestLine(image), longestLine(before));
    if (longest > MAX_PATCHED_LINE_BYTES) return undefined;
    let finder: PatchFinder | undefined;
    let measure: ReturnType<IndexChain["patchMeter"]> | undefined;
    return (line) => {
      finder ??= ImageSaving.#finderFor(longest);
      const length = before.copyLine(line, finder.before, 0);
      if (length === 0 || image.copyLine(line, finder.after, 0) !== length) return undefined;
      const patch = finder.find(length, Math.min(length * MAX_PATCH_SHARE, this.#patchRoom));
      if (!patch?.length) return patch;
      const sofar = (measure ??= chain.patchMeter(path))(line, length);
      if (sofar === undefined || sofar + patch.length > length * MAX_PATCH_SHARE) return undefined;
      this.#patchRoom -= patch.length;
      return patch;
    };
  }

  static #finderFor(length: number): PatchFinder {
    if (length <= this.#finder.after.length) return this.#finder;
    const finder = new PatchFinder(length);
    return length > MAX_KEPT_LINE_BYTES ? finder : (this.#finder = finder);
  }
}
