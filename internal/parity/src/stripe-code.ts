import { crc32 } from "@tickback/serialization";
import { foldRows } from "./xor.js";

/** What `StripeCode.mend` found. Shards are counted from 0, data first, and listed in order. */
export interface Mending {
  /** The shards, of data or parity, that were wrong and now are right. */
  readonly mended: number[];
  /** The data shards that cannot be trusted: all of them, if the one with the checksums is lost. */
  readonly lost: number[];
}

const CHECKSUM_BYTES = 4;

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * The layout of a stripe: `numData` data shards, then `numParity` parity shards, all of one size.
 * The data shards hold the payload, and end with a CRC-32 for each of them; the last CRC covers the
 * last shard up to itself. Shard `i`, of either kind, is in column `i % numParity`, and the shards of
 * a column XOR to zero. One damaged shard in each column can be rebuilt, and so can any run of
 * `numParity` shards.
 *
 * The `seed` of a call starts every CRC. Stripes that could be taken for each other need different ones.
 */
export class StripeCode {
  readonly shardBytes: number;
  readonly numData: number;
  readonly numParity: number;
  /** The room for the payload, which starts the stripe. */
  readonly capacity: number;
  /** The length of the data shards: all that a read of an undamaged stripe needs. */
  readonly dataBytes: number;
  /** The length of the stripe. */
  readonly stripeBytes: number;

  /** `shardBytes` is a multiple of 4, and `1 <= numParity <= numData <= shardBytes / 4`. */
  constructor(shardBytes: number, numData: number, numParity: number) {
    const isWhole = [shardBytes / 4, numData, numParity].every(Number.isInteger);
    if (!isWhole || numParity < 1 || numParity > numData || numData * CHECKSUM_BYTES > shardBytes) {
      throw new RangeError(`no stripe has ${numData} + ${numParity} shards of ${shardBytes} bytes`);
    }
    this.shardBytes = shardBytes;
    this.numData = numData;
    this.numParity = numParity;
    this.capacity = numData * (shardBytes - CHECKSUM_BYTES);
    this.dataBytes = numData * shardBytes;
    this.stripeBytes = (numData + numParity) * shardBytes;
  }

  /** How many data shards a payload needs. */
  static shardsFor(payloadBytes: number, shardBytes: number): number {
    return Math.max(1, Math.ceil(payloadBytes / (shardBytes - CHECKSUM_BYTES)));
  }

  /** A view of one shard. */
  shard(stripe: Uint8Array, index: number): Uint8Array {
    return stripe.subarray(index * this.shardBytes, (index + 1) * this.shardBytes);
  }

  /** Writes the checksums and the parity of a stripe whose payload is in place. */
  seal(stripe: Uint8Array, seed: number): void {
    const view = viewOf(stripe);
    for (let index = 0; index < this.numData; index++) {
      const checksum = this.#checksum(this.shard(stripe, index), index, seed);
      view.setUint32(this.capacity + index * CHECKSUM_BYTES, checksum, true);
    }
    // The first parity shard is in column `numData % numParity`, so the rows are counted from the end.
    const parity = stripe.subarray(this.dataBytes, this.stripeBytes);
    const shortRow = this.dataBytes % parity.length;
    foldRows(stripe.subarray(shortRow, this.dataBytes), parity);
    for (let from = 0, to = parity.length - shortRow; from < shortRow;)
      parity[to++] ^= stripe[from++];
  }

  /**
   * Whether `shard` is data shard `index`, going by `last`, the last data shard. Check `last` against
   * itself first. This lets a part of a stripe be read alone.
   */
  matches(shard: Uint8Array, index: number, last: Uint8Array, seed: number): boolean {
    const at = this.shardBytes - (this.numData - index) * CHECKSUM_BYTES;
    const stored = last[at] | (last[at + 1] << 8) | (last[at + 2] << 16) | (last[at + 3] << 24);
    return this.#checksum(shard, index, seed) === stored >>> 0;
  }

  /** Whether every data shard is right. The parity is not looked at, and may be left off. */
  isIntact(stripe: Uint8Array, seed: number): boolean {
    if (stripe.length < this.dataBytes) return false;
    const last = this.shard(stripe, this.numData - 1);
    for (let index = this.numData - 1; index >= 0; index--) {
      if (!this.matches(this.shard(stripe, index), index, last, seed)) return false;
    }
    return true;
  }

  /**
   * Checks a stripe of full length, parity included, and rebuilds in place what it can. A shard that
   * could not be read may hold anything. A rebuilt data shard is kept only if its checksum matches.
   */
  mend(stripe: Uint8Array, seed: number): Mending {
    const { numData, numParity } = this;
    // What each column XORs to: the error of its damaged shard, if it has just one.
    const errors = new Uint8Array(numParity * this.shardBytes);
    foldRows(stripe.subarray(0, this.stripeBytes), errors);
    const corrected = (index: number): Uint8Array => {
      const error = this.shard(errors, index % numParity);
      return new Uint8Array(this.shard(stripe, index)).map((byte, at) => byte ^ error[at]);
    };
    const last = this.shard(stripe, numData - 1);
    const mending: Mending = { mended: [], lost: [] };
    const damagedColumns = new Set<number>();
    for (let index = numData - 1; index >= 0; index--) {
      const shard = this.shard(stripe, index);
      if (this.matches(shard, index, last, seed)) continue;
      damagedColumns.add(index % numParity);
      const [rebuilt, isLast] = [corrected(index), index === numData - 1];
      if (this.matches(rebuilt, index, isLast ? rebuilt : last, seed)) {
        shard.set(rebuilt);
        mending.mended.unshift(index);
      } else if (isLast) {
        return { mended: [], lost: Array.from({ length: numData }, (_, each) => each) };
      } else {
        mending.lost.unshift(index);
      }
    }
    for (let index = numData; index < numData + numParity; index++) {
      const column = index % numParity;
      if (damagedColumns.has(column) || isZero(this.shard(errors, column))) continue;
      this.shard(stripe, index).set(corrected(index));
      mending.mended.push(index);
    }
    return mending;
  }

  #checksum(shard: Uint8Array, index: number, seed: number): number {
    return crc32(index === this.numData - 1 ? shard.subarray(0, -CHECKSUM_BYTES) : shard, seed);
  }
}

function isZero(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] !== 0) return false;
  return true;
}
