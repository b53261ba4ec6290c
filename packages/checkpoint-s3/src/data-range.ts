import { BLOCK_BYTES, blockCrcsOf, PART_BYTES } from "./commit-format.js";
import { forEachInParallel } from "./concurrency.js";

/** A checkpoint's data, as far as it is stored. */
export interface StoredData {
  readonly dataBytes: number;
  /** Without them, a read gives whatever is there. */
  readonly blockCrcs: readonly number[] | undefined;
  /** A range of one part. The tail counts as the last part. */
  fetch(part: number, start: number, end: number): Promise<Buffer | undefined>;
  /** The error for a part that is missing, or that is not what was written. */
  explain(part: number): Promise<Error>;
}

/** Fills `into` from `offset` on, with one request for each part. */
export async function readData(data: StoredData, offset: number, into: Uint8Array): Promise<void> {
  if (into.length === 0) return;
  const end = offset + into.length;
  const parts: number[] = [];
  for (let part = Math.floor(offset / PART_BYTES); part * PART_BYTES < end; part++) {
    parts.push(part);
  }
  await forEachInParallel(parts, async (part) => {
    const base = part * PART_BYTES;
    const from = Math.max(base, offset - (offset % BLOCK_BYTES));
    const to = Math.min(
      base + PART_BYTES,
      Math.ceil(end / BLOCK_BYTES) * BLOCK_BYTES,
      data.dataBytes,
    );
    const bytes = await data.fetch(part, from - base, to - base);
    const isRight = (crc: number, i: number): boolean =>
      crc === data.blockCrcs?.[from / BLOCK_BYTES + i];
    const passes = (found: Buffer): boolean =>
      !data.blockCrcs || (found.length === to - from && blockCrcsOf(found).every(isRight));
    if (!bytes || !passes(bytes)) throw await data.explain(part);
    into.set(bytes.subarray(Math.max(0, offset - from), end - from), Math.max(0, from - offset));
  });
}
