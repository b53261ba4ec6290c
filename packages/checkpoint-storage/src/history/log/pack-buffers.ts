import { FRAME_BYTES } from "../format/entry-frame.js";
import { PACK_BYTES } from "../format/volume-format.js";

/** Packs that are read or written at once: enough to keep a disk and the thread pool busy. */
export const PACKS_IN_FLIGHT = 4;

/** Recycled across all histories, since fresh pages cost more than a copy. */
const free: Uint8Array[] = [];

/** Room for one framed pack. It holds whatever was there before. */
export function takePackBuffer(): Uint8Array {
  return free.pop() ?? new Uint8Array(FRAME_BYTES + PACK_BYTES);
}

export function recyclePackBuffer(buffer: Uint8Array): void {
  if (free.length <= PACKS_IN_FLIGHT) free.push(buffer);
}
