// The layout is in docs/formats/parity.md.
import { crc32 } from "@tickback/serialization";
import { StorageError } from "../storage-error.js";
import { concatenate, viewOf } from "../wrappers/block-codec.js";
import { recordBytes, SHARD_BYTES } from "./segment.js";

export const TABLE_KEY = "~table";
/** Holds a second copy of the table, and then the records. */
export const PARITY_KEY = "~parity";
export const PARITY_KEYS: readonly string[] = [TABLE_KEY, PARITY_KEY];

const VERSION = 1;
/** A CRC-32 of the rest, the table's length, the version, and a CRC-32 of the records. */
export const HEAD_BYTES = 13;
/** The value's CRC-32, its size, and the key's length. */
const ENTRY_BYTES = 12;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export interface ValueSum {
  readonly size: number;
  readonly crc: number;
}

/** A value and where it lies in its stream. */
export interface PlacedValue extends ValueSum {
  readonly key: string;
  readonly stream: Stream;
  readonly offset: number;
}

/** Values end to end, as the erasure code sees them. */
export interface Stream {
  readonly values: PlacedValue[];
  length: number;
  /** Where its records start in the value of `PARITY_KEY`. */
  recordsAt: number;
}

export interface ValueTable {
  readonly bytes: Uint8Array;
  readonly values: ReadonlyMap<string, PlacedValue>;
  readonly recordsCrc: number;
}

/** Small values have a stream of their own. While it fits in a shard, its XOR is a second copy. */
export function streamOf(size: number): 0 | 1 {
  return size <= SHARD_BYTES ? 0 : 1;
}

/** A key that could be taken for one of parity's, or for such a key escaped, gains a tilde. */
export function storedKey(key: string): string {
  return /^~+(table|parity)$/.test(key) ? `~${key}` : key;
}

function checksum(name: string, table: Uint8Array): number {
  return crc32(table.subarray(4), crc32(encoder.encode(name)));
}

export function encodeTable(
  name: string,
  sums: ReadonlyMap<string, ValueSum>,
  recordsCrc: number,
): Uint8Array {
  const parts = [new Uint8Array(HEAD_BYTES)];
  for (const [key, { size, crc }] of sums) {
    const [entry, keyBytes] = [new Uint8Array(ENTRY_BYTES), encoder.encode(key)];
    const view = viewOf(entry);
    view.setUint32(0, crc, true);
    view.setUint32(4, size % 2 ** 32, true);
    view.setUint16(8, Math.floor(size / 2 ** 32), true);
    view.setUint16(10, keyBytes.length, true);
    parts.push(entry, keyBytes);
  }
  const table = concatenate(parts);
  const view = viewOf(table);
  view.setUint32(4, table.length, true);
  view.setUint8(8, VERSION);
  view.setUint32(9, recordsCrc, true);
  view.setUint32(0, checksum(name, table), true);
  return table;
}

/** The length that the start of a table claims for it. */
export function tableLength(head: Uint8Array): number {
  return head.length < HEAD_BYTES ? 0 : viewOf(head).getUint32(4, true);
}

/** Gives `undefined` unless `bytes` are a whole table of the volume `name`. */
export function decodeTable(name: string, bytes: Uint8Array): ValueTable | undefined {
  if (bytes.length < HEAD_BYTES || tableLength(bytes) !== bytes.length) return undefined;
  const view = viewOf(bytes);
  // The checksum comes first, so that a flipped bit is not taken for a later version.
  if (view.getUint32(0, true) !== checksum(name, bytes)) return undefined;
  const version = view.getUint8(8);
  if (version > VERSION) {
    const found = `${name} has version ${version} of the parity format`;
    throw new StorageError("NEWER_FORMAT", `${found}; this release reads version ${VERSION}`);
  }
  if (version !== VERSION) return undefined;
  const streams = [0, 1].map((): Stream => ({ values: [], length: 0, recordsAt: bytes.length }));
  const values = new Map<string, PlacedValue>();
  for (let at = HEAD_BYTES; at < bytes.length;) {
    if (at + ENTRY_BYTES > bytes.length) return undefined;
    const crc = view.getUint32(at, true);
    const size = view.getUint32(at + 4, true) + view.getUint16(at + 8, true) * 2 ** 32;
    const end = at + ENTRY_BYTES + view.getUint16(at + 10, true);
    const key = decoder.decode(bytes.subarray(at + ENTRY_BYTES, end));
    const stream = streams[streamOf(size)];
    const value = { key, size, crc, stream, offset: stream.length };
    stream.length += size;
    if (end > bytes.length || values.has(key) || !Number.isSafeInteger(stream.length)) {
      return undefined;
    }
    stream.values.push(value);
    values.set(key, value);
    at = end;
  }
  streams[1].recordsAt += recordBytes(streams[0].length);
  return { bytes, values, recordsCrc: view.getUint32(9, true) };
}
