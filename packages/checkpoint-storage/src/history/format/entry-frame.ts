import { crc32 } from "@tickback/serialization";
import { compressIfItPays, inflateExactly } from "../../deflate.js";
import { StorageError } from "../../storage-error.js";
import { damaged } from "./damage.js";
import { HEADER_KEY, INDEXES_KEY } from "./volume-format.js";

/** Before each value: a CRC-32 of the rest, the version, the encoding, two zeros and the length. */
export const FRAME_BYTES = 12;
export const VERSION = 2;
const RAW = 0;
const DEFLATE = 1;
/** Deflate cannot do better than this, so a larger claim is false whatever its checksum says. */
const MAX_EXPANSION = 1032;

/** A smaller value would save less than a disk block, for a trip to the thread pool. */
const MIN_DEFLATED_BYTES = 4096;
/** A larger index is rare, and would make one save wait many times as long as the others. */
const MAX_DEFLATED_INDEX_BYTES = 128 * 1024;

const encoder = new TextEncoder();

/** Where a value belongs. It seeds the checksum, so a value is whole only in its own place. */
export interface EntryPlace {
  readonly volumeName: string;
  readonly key: string;
  readonly tag: number;
}

function checksum(frame: Uint8Array, { volumeName, key, tag }: EntryPlace): number {
  return crc32(frame.subarray(4), crc32(encoder.encode(`${volumeName}/${key}/${tag}`)));
}

function isWorthDeflating(key: string, length: number): boolean {
  if (key !== INDEXES_KEY && key !== HEADER_KEY) return length >= MIN_DEFLATED_BYTES;
  // A group of small saves would spend most of its time on these two.
  return (
    length >= 4 * MIN_DEFLATED_BYTES && (key === HEADER_KEY || length <= MAX_DEFLATED_INDEX_BYTES)
  );
}

/** Frames the content that follows `FRAME_BYTES` of room in `buffer`, in place. */
export async function sealEntry(buffer: Uint8Array, place: EntryPlace): Promise<Uint8Array> {
  const content = buffer.subarray(FRAME_BYTES);
  const compressed = isWorthDeflating(place.key, content.length)
    ? await compressIfItPays(content)
    : undefined;
  if (compressed) buffer.set(compressed, FRAME_BYTES);
  const frame = compressed ? buffer.subarray(0, FRAME_BYTES + compressed.length) : buffer;
  const view = new DataView(frame.buffer, frame.byteOffset, FRAME_BYTES);
  view.setUint8(4, VERSION);
  view.setUint8(5, compressed ? DEFLATE : RAW);
  view.setUint16(6, 0);
  view.setUint32(8, buffer.length - FRAME_BYTES, true);
  view.setUint32(0, checksum(frame, place), true);
  return frame;
}

/** What a frame holds. `content` may be a view of the frame. */
export interface Entry {
  readonly content: Uint8Array;
  readonly version: number;
  readonly storedBytes: number;
  /** Names it in messages. */
  readonly where: string;
}

/** Checks a frame, of this version or an earlier one. */
export async function openEntry(
  frame: Uint8Array | undefined,
  place: EntryPlace,
  maxBytes: number,
): Promise<Entry> {
  const where = `${place.key} of ${place.volumeName}`;
  if (!frame) throw damaged(where, "is missing");
  if (frame.length < FRAME_BYTES) throw damaged(where, "is cut short");
  const view = new DataView(frame.buffer, frame.byteOffset, FRAME_BYTES);
  // The checksum comes first, so that a flipped bit is not taken for a later version.
  if (view.getUint32(0, true) !== checksum(frame, place))
    throw damaged(where, "fails its checksum");
  const version = view.getUint8(4);
  if (version > VERSION) {
    throw new StorageError(
      "NEWER_FORMAT",
      `${where} has format version ${version}, and this release reads up to ${VERSION}; upgrade`,
    );
  }
  if (version === 0 || view.getUint16(6) !== 0) throw damaged(where, "has a malformed frame");
  const [encoding, length] = [view.getUint8(5), view.getUint32(8, true)];
  const body = frame.subarray(FRAME_BYTES);
  let content: Uint8Array | undefined;
  if (length <= maxBytes && length <= body.length * MAX_EXPANSION) {
    if (encoding === DEFLATE) content = await inflateExactly(body, length);
    else if (encoding === RAW && length === body.length) content = body;
  }
  if (!content) throw damaged(where, `does not hold the ${length} bytes that it claims`);
  return { content, version, storedBytes: frame.length, where };
}
