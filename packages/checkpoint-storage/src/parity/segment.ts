// The erasure code of docs/formats/parity.md. A stream of bytes is cut into segments, and a segment
// into shards. A segment's record is the CRC-32 of each shard, and then the XOR of all of them.
import { foldRows } from "@tickback/parity";
import { crc32 } from "@tickback/serialization";
import { viewOf } from "../wrappers/block-codec.js";

/** The longest run that a segment can lose. */
export const SHARD_BYTES = 4096;
/** A record is 1.7% of this. */
export const SEGMENT_BYTES: number = 64 * SHARD_BYTES;

const CRC_BYTES = 4;

/** What the records of a stream of this length take. */
export function recordBytes(streamBytes: number): number {
  const rest = streamBytes % SEGMENT_BYTES;
  const xorBytes = Math.floor(streamBytes / SEGMENT_BYTES) * SHARD_BYTES;
  return Math.ceil(streamBytes / SHARD_BYTES) * CRC_BYTES + xorBytes + Math.min(rest, SHARD_BYTES);
}

const inWords = (length: number): number => Math.ceil(length / 4) * 4;

/** Makes the records of a stream as its bytes come, and keeps no more of it than a segment. */
export class StreamEncoder {
  readonly #records: Uint8Array[] = [];
  /** It grows on demand, since most streams are short. */
  #segment = new Uint8Array(0);
  #length = 0;

  append(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const piece = bytes.subarray(at, at + SEGMENT_BYTES - this.#length);
      const end = this.#length + piece.length;
      if (end > this.#segment.length) {
        const larger = new Uint8Array(Math.min(SEGMENT_BYTES, inWords(end + this.#length)));
        larger.set(this.#segment);
        this.#segment = larger;
      }
      this.#segment.set(piece, this.#length);
      [this.#length, at] = [end, at + piece.length];
      if (end === SEGMENT_BYTES) this.#endSegment();
    }
  }

  finish(): Uint8Array[] {
    if (this.#length > 0) this.#endSegment();
    return this.#records;
  }

  #endSegment(): void {
    const length = this.#length;
    const padded = this.#segment.subarray(0, inWords(length)).fill(0, length);
    const record = new Uint8Array(recordBytes(padded.length));
    const view = viewOf(record);
    let at = 0;
    for (let start = 0; start < length; start += SHARD_BYTES, at += CRC_BYTES) {
      view.setUint32(
        at,
        crc32(padded.subarray(start, Math.min(length, start + SHARD_BYTES))),
        true,
      );
    }
    foldRows(padded, record.subarray(at));
    this.#records.push(record.subarray(0, recordBytes(length)));
    this.#length = 0;
  }
}

/** Mends a segment in place, as far as its record allows. The caller must check the outcome. */
export function mendSegment(segment: Uint8Array, record: Uint8Array): void {
  const crcBytes = Math.ceil(segment.length / SHARD_BYTES) * CRC_BYTES;
  const errors = new Uint8Array(record.subarray(crcBytes));
  const bad: { shard: Uint8Array; crc: number }[] = [];
  for (let index = 0; index * SHARD_BYTES < segment.length; index++) {
    const shard = segment.subarray(index * SHARD_BYTES, (index + 1) * SHARD_BYTES);
    const crc = viewOf(record).getUint32(index * CRC_BYTES, true);
    if (crc32(shard) !== crc) bad.push({ shard, crc });
    for (let at = 0; at < shard.length; at++) errors[at] ^= shard[at];
  }
  // `errors` is now the XOR of all the damage.
  if (bad.length === 1) bad[0].shard.forEach((byte, at, shard) => (shard[at] = byte ^ errors[at]));
  if (bad.length !== 2) return;
  // A run that crosses from one shard into the next has spoiled the end of one and the start of the
  // other. The checksums tell where the two parts meet.
  for (const { shard, crc } of bad) {
    if (!takeErrors(shard, crc, errors, 0, 1)) takeErrors(shard, crc, errors, shard.length - 1, -1);
  }
}

/** Undoes errors from one end of a shard until its checksum is right, or else changes nothing. */
function takeErrors(
  shard: Uint8Array,
  crc: number,
  errors: Uint8Array,
  first: number,
  step: number,
): boolean {
  const trial = shard.slice();
  for (let at = first; at >= 0 && at < trial.length; at += step) {
    if (errors[at] === 0) continue;
    trial[at] ^= errors[at];
    if (crc32(trial) !== crc) continue;
    shard.set(trial);
    return true;
  }
  return false;
}
