import { writeFileSync } from "node:fs";
import type { StoredState } from "@tickback/checkpoint-storage";

/** A state of this size is written whole, however little of it was stored. */
const SMALL_BYTES = 2n ** 16n;
const PIECE_BYTES = 2 ** 20;

/** A range of a state, and where its bytes start in the state's file. */
export interface Extent {
  readonly offset: number | bigint;
  size: number;
  readonly fileOffset: number;
}

/** All of a state that is small or at least half stored, and only the lines of a sparse one. */
function chooseExtents(state: StoredState): Extent[] {
  const size = BigInt(state.size);
  const extents: Extent[] = [];
  let [total, end] = [0, -1n];
  for (const { offset, bytes } of state.lines()) {
    if (BigInt(offset) !== end) extents.push({ offset, size: 0, fileOffset: total });
    const length = Math.min(bytes.length, Number(size - BigInt(offset)));
    extents.at(-1)!.size += length;
    total += length;
    end = BigInt(offset) + BigInt(length);
  }
  const isDense = size <= SMALL_BYTES || size <= 2 * total;
  return isDense ? [{ offset: 0, size: Number(size), fileOffset: 0 }] : extents;
}

/** Writes a state to an open file, and gives the ranges that the file then holds. */
export function writeState(file: number, state: StoredState): Extent[] {
  const extents = chooseExtents(state);
  for (const { offset, size } of extents) {
    for (let at = 0; at < size; at += PIECE_BYTES) {
      const piece = new Uint8Array(Math.min(PIECE_BYTES, size - at));
      state.read(BigInt(offset) + BigInt(at), piece);
      writeFileSync(file, piece);
    }
  }
  return extents;
}
