import { StripeCode } from "@tickback/parity";
import { isTrailerSound, TRAILER_BYTES, writeTrailer } from "../store/container-table.js";

// Version 2 of a container: a label, stripes of sectors, and the label again. The payloads of the
// stripes, joined, are the content: values, then a table, as in version 1. docs/formats/sectors.md
// has the layout.

/** What the first and the last sector say. The place of every other sector follows from it. */
export interface Label {
  /** Random, so that a sector of another file does not pass for one of this file. */
  readonly id: number;
  readonly contentBytes: number;
  /** The length of the table that ends the content, with its trailer. */
  readonly tableBytes: number;
}

/** A stripe in its file. It starts with a spare copy of the shard that has its checksums. */
export interface Stripe {
  readonly code: StripeCode;
  readonly seed: number;
  /** Where the spare copy is. Shard `i` is `i + 1` sectors further. */
  readonly position: number;
  /** The length of the copy and the shards. */
  readonly length: number;
}

export const SECTOR_BYTES = 4096;
/** Every stripe but the last: 2.5 MiB, which costs 2.8% and survives the loss of any 64 KiB. */
export const FULL_STRIPE = new StripeCode(SECTOR_BYTES, 640, 16);

const VERSION = 2;
const LABEL_BYTES = 16 + TRAILER_BYTES;
/** A small file has less parity, so that it does not double. */
const SECTORS_PER_PARITY = 16;

export function encodeLabel({ id, contentBytes, tableBytes }: Label): Buffer {
  const sector = Buffer.alloc(SECTOR_BYTES);
  const label = sector.subarray(-LABEL_BYTES);
  label.writeBigUInt64LE(BigInt(contentBytes), 0);
  label.writeUInt32LE(id, label.writeUInt32LE(tableBytes, 8));
  writeTrailer(label, VERSION);
  return sector;
}

/** The label that ends `bytes`, if there is one and it suits a file that now has `fileBytes`. */
export function decodeLabel(bytes: Buffer, fileBytes: number): Label | undefined {
  const fields = bytes.subarray(-LABEL_BYTES);
  if (fields.length < LABEL_BYTES || !isTrailerSound(fields, VERSION)) return undefined;
  const contentBytes = Number(fields.readBigUInt64LE(0));
  const [tableBytes, id] = [fields.readUInt32LE(8), fields.readUInt32LE(12)];
  const isOrdered = TRAILER_BYTES <= tableBytes && tableBytes <= contentBytes;
  // A file may have lost its end. One that is too long is another file that holds this one as a value.
  const fits = isOrdered && contentBytes <= fileBytes && fileBytes <= fileBytesFor(contentBytes);
  return fits ? { id, contentBytes, tableBytes } : undefined;
}

export function countStripes(contentBytes: number): number {
  return Math.max(1, Math.ceil(contentBytes / FULL_STRIPE.capacity));
}

/** A stripe that is not the last is the same for any `contentBytes`, so a writer need not know it yet. */
export function stripeAt(index: number, id: number, contentBytes = Infinity): Stripe {
  const rest = contentBytes - index * FULL_STRIPE.capacity;
  let code = FULL_STRIPE;
  if (rest < FULL_STRIPE.capacity) {
    const inFile = StripeCode.shardsFor(contentBytes, SECTOR_BYTES);
    const wanted = Math.max(2, Math.ceil(inFile / SECTORS_PER_PARITY));
    const numParity = Math.min(wanted, inFile, FULL_STRIPE.numParity);
    // Padding keeps a short last stripe, which has the table, from being lost to one short burst.
    const numData = Math.max(numParity, StripeCode.shardsFor(rest, SECTOR_BYTES));
    code = new StripeCode(SECTOR_BYTES, numData, numParity);
  }
  const position = SECTOR_BYTES + index * (SECTOR_BYTES + FULL_STRIPE.stripeBytes);
  return { code, seed: (id + index) >>> 0, position, length: SECTOR_BYTES + code.stripeBytes };
}

export function fileBytesFor(contentBytes: number): number {
  const { position, length } = stripeAt(countStripes(contentBytes) - 1, 0, contentBytes);
  return position + length + SECTOR_BYTES;
}

/** Cuts the part of the content that `bytes` stands for at the ends of stripes. */
export function* piecesOf(
  bytes: Uint8Array,
  position: number,
): Generator<{ index: number; offset: number; piece: Uint8Array }> {
  const { capacity } = FULL_STRIPE;
  for (let done = 0; done < bytes.length;) {
    const [index, offset] = [
      Math.floor((position + done) / capacity),
      (position + done) % capacity,
    ];
    const piece = bytes.subarray(done, done + capacity - offset);
    yield { index, offset, piece };
    done += piece.length;
  }
}
