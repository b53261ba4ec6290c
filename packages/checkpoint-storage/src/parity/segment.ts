// The erasure code of docs/formats/parity.md. A stream of bytes is cut into segments, and a segment
// into shards. A segment's record is the CRC-32 of each shard, and then the XOR of all of them.
import { crc32 } from "@tickback/serialization";
import { concatenate, uint32Bytes, viewOf } from "../wrappers/block-codec.js";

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

function xorInto(target: Int32Array, source: Int32Array): void {
  for (let at = 0; at < source.length; at++) target[at] ^= source[at];
}

/** Makes the records of a stream as its bytes come, and keeps no more of it than a shard. */
export class StreamEncoder {
  readonly #records: Uint8Array[] = [];
  readonly #shard = new Uint8Array(SHARD_BYTES);
  readonly #words = new Int32Array(this.#shard.buffer);
  readonly #xor = new Int32Array(this.#words.length);
  #crcs: Uint8Array[] = [];
  /** The bytes so far of the last segment. */
  #length = 0;

  append(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const filled = this.#length % SHARD_BYTES;
      const piece = bytes.subarray(at, at + SHARD_BYTES - filled);
      this.#shard.set(piece, filled);
      at += piece.length;
      this.#length += piece.length;
      if (this.#length % SHARD_BYTES === 0) this.#endShard(SHARD_BYTES);
      if (this.#length === SEGMENT_BYTES) this.#endSegment();
    }
  }

  finish(): Uint8Array[] {
    if (this.#length % SHARD_BYTES > 0) this.#endShard(this.#length % SHARD_BYTES);
    if (this.#length > 0) this.#endSegment();
    return this.#records;
  }

  #endShard(length: number): void {
    this.#crcs.push(uint32Bytes(crc32(this.#shard.subarray(0, length))));
    this.#shard.fill(0, length);
    xorInto(this.#xor, this.#words);
  }

  #endSegment(): void {
    const xor = new Uint8Array(this.#xor.buffer, 0, Math.min(this.#length, SHARD_BYTES));
    this.#records.push(concatenate([...this.#crcs, xor]));
    this.#xor.fill(0);
    [this.#crcs, this.#length] = [[], 0];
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
