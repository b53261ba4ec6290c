import type { Address, StorableImage } from "@tickback/archdata";
import { StorageError } from "../../storage-error.js";
import type { IndexChain, WeighedIndex } from "../format/index-chain.js";
import {
  encodeIndex,
  isShape,
  type LineIndex,
  mergeIndexes,
  type StateIndex,
  type TagOf,
} from "../format/checkpoint-index.js";
import { Pacer } from "../log/pacer.js";
import { appendRun, NO_VOLUME, type Run } from "../format/runs.js";
import { indexKey } from "../format/volume-format.js";
import type { VolumeWriter } from "../log/volume-writer.js";

/** Images that are in the store already, and the index that says where. */
export interface StoredImages {
  readonly images: readonly StorableImage[];
  readonly chain: IndexChain;
}

export interface SavedImages extends WeighedIndex {
  readonly indexBytes: number;
  /** The bytes of the lines that were written or removed, uncompressed. */
  readonly changedBytes: number;
}

async function writeLines(
  writer: VolumeWriter,
  image: StorableImage,
  base: StorableImage | undefined,
  pacer: Pacer,
): Promise<Run[]> {
  const { lineSize, size } = image.shape;
  const longest = Math.min(lineSize, Number(size));
  const runs: Run[] = [];
  let line: Address = 0;
  const copy = (into: Uint8Array, at: number): number => image.copyLine(line, into, at);
  let scratch: Uint8Array | undefined;
  for (line of image.lines(base)) {
    const offset = writer.dataBytes;
    let length = writer.tryAppend(longest, copy);
    if (length === undefined) {
      length = copy((scratch ??= new Uint8Array(longest)), 0);
      await writer.append(scratch.subarray(0, length));
    }
    const run =
      length > 0
        ? { line, length, volume: writer.volume, offset }
        : { line, length: lineSize, volume: NO_VOLUME, offset: 0 };
    appendRun(runs, run, lineSize);
    if (pacer.isDue()) await pacer.rest();
  }
  return runs;
}

/** Writes the lines that differ from `base`, and an index of them or, when due, of all. */
export async function saveImages(
  writer: VolumeWriter,
  id: number,
  paths: readonly string[],
  images: readonly StorableImage[],
  base: StoredImages | undefined,
  snapshot: boolean,
  tagOf: TagOf,
): Promise<SavedImages> {
  const states = new Map<string, StateIndex>();
  const pacer = new Pacer();
  let changedBytes = 0;
  for (const [i, image] of images.entries()) {
    const { shape } = image;
    const before = base?.images[i];
    const isNew =
      before?.shape !== shape && JSON.stringify(before?.shape) !== JSON.stringify(shape);
    if (isNew && !isShape(shape)) {
      throw new StorageError("NOT_STORABLE", `${paths[i]} has a shape that is not a valid Shape`);
    }
    const runs = await writeLines(writer, image, before, pacer);
    if (!isNew && runs.length === 0) continue;
    states.set(paths[i], { shape: isNew ? shape : undefined, lineSize: shape.lineSize, runs });
    const [bytes, lineBytes] = [Number(shape.size), shape.lineSize];
    // A short line may have replaced a longer one, unless the size is what it was.
    for (const run of runs)
      changedBytes += isNew ? run.length + lineBytes : Math.min(run.length, bytes);
  }
  await writer.finishData();

  let index: LineIndex = { base: base?.chain.address, states };
  let text = encodeIndex(index, tagOf);
  if (base && (snapshot || base.chain.isOutweighedBy(text.length))) {
    index = mergeIndexes([base.chain.whole, index]);
    text = encodeIndex(index, tagOf);
  }
  const indexBytes = await writer.putText(indexKey(id), text);
  return { index, weight: text.length, indexBytes, changedBytes };
}
