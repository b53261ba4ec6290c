// The bytes of a commit object, as docs/formats/s3-store.md gives them.
import { crc32 } from "node:zlib";
import { StorageError } from "@tickback/checkpoint-storage";
import { type Span, tableReader } from "@tickback/entry-table";

/** Of the whole store: its keys, its rules and its commit objects. */
export const VERSION = 1;
/** Data is cut into objects of this size. What is left over, the tail, ends the commit object. */
export const PART_BYTES = 4 * 1024 * 1024;
/** Each block of data has a CRC, so that a range is checked without reading all of its part. */
export const BLOCK_BYTES = 64 * 1024;
export const HEADER_BYTES = 48;

const MAGIC = Buffer.from("TICKBKS3");
const MAX_TABLE_BYTES = 1024 * 1024 * 1024;
/** The key's length, the value's length and its offset. */
const ENTRY_BYTES = 14;
/** The offset of a value that is in the table itself. */
const INLINE = 2 ** 48 - 1;

/** A tiny value is its own entry. */
export type Entry = Span | Buffer;

export interface Header {
  readonly uploadId: string;
  readonly dataBytes: number;
  readonly tableBytes: number;
  readonly tableCrc: number;
}

export interface Table {
  readonly blockCrcs: readonly number[];
  readonly entries: ReadonlyMap<string, Entry>;
}

export function countParts(dataBytes: number): number {
  return Math.floor(dataBytes / PART_BYTES);
}

export function blockCrcsOf(bytes: Buffer): number[] {
  return Array.from({ length: Math.ceil(bytes.length / BLOCK_BYTES) }, (_, block) =>
    crc32(bytes.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES)),
  );
}

export function damaged(subject: string, problem: string): StorageError {
  return new StorageError("DAMAGED", `${subject} is damaged: ${problem}`);
}

export function encodeCommit(
  name: string,
  { uploadId, dataBytes }: Pick<Header, "uploadId" | "dataBytes">,
  { blockCrcs, entries }: Table,
  tail: Buffer,
): Buffer {
  let tableBytes = blockCrcs.length * 4;
  for (const [key, entry] of entries) {
    tableBytes += ENTRY_BYTES + Buffer.byteLength(key);
    if (Buffer.isBuffer(entry)) tableBytes += entry.length;
  }
  if (tableBytes > MAX_TABLE_BYTES) {
    const size = `${tableBytes} bytes, over ${MAX_TABLE_BYTES}`;
    throw new StorageError("LIMIT", `the keys of checkpoint ${JSON.stringify(name)} take ${size}`);
  }
  const bytes = Buffer.alloc(HEADER_BYTES + tableBytes + tail.length);
  let at = HEADER_BYTES;
  for (const crc of blockCrcs) at = bytes.writeUInt32LE(crc, at);
  for (const [key, entry] of entries) {
    at = bytes.writeUInt16LE(Buffer.byteLength(key), at);
    at = bytes.writeUIntLE(entry.length, at, 6);
    at = bytes.writeUIntLE(Buffer.isBuffer(entry) ? INLINE : entry.offset, at, 6);
    at += bytes.write(key, at);
    if (Buffer.isBuffer(entry)) at += entry.copy(bytes, at);
  }
  tail.copy(bytes, at);
  MAGIC.copy(bytes);
  bytes.writeUInt32LE(VERSION, 12);
  bytes.write(uploadId, 16, "hex");
  bytes.writeBigUInt64LE(BigInt(dataBytes), 32);
  bytes.writeUInt32LE(tableBytes, 40);
  bytes.writeUInt32LE(crc32(bytes.subarray(HEADER_BYTES, at)), 44);
  bytes.writeUInt32LE(headerCrc(name, bytes), 8);
  return bytes;
}

/** `subject` names the checkpoint in messages. */
export function decodeHeader(subject: string, name: string, bytes: Buffer): Header {
  if (bytes.length < HEADER_BYTES || !MAGIC.equals(bytes.subarray(0, MAGIC.length))) {
    throw damaged(subject, "its commit object has no header");
  }
  if (bytes.readUInt32LE(8) !== headerCrc(name, bytes)) {
    throw damaged(subject, "its header fails its checksum, or is another checkpoint's");
  }
  const version = bytes.readUInt32LE(12);
  if (version > VERSION) {
    const problem = `has format version ${version}, and this release reads ${VERSION}`;
    throw new StorageError("NEWER_FORMAT", `${subject} ${problem}; upgrade Tickback`);
  }
  const dataBytes = Number(bytes.readBigUInt64LE(32));
  const tableBytes = bytes.readUInt32LE(40);
  if (version === 0 || tableBytes > MAX_TABLE_BYTES || crcBytes(dataBytes) > tableBytes) {
    throw damaged(subject, "its header has impossible values");
  }
  const uploadId = bytes.toString("hex", 16, 32);
  return { uploadId, dataBytes, tableBytes, tableCrc: bytes.readUInt32LE(44) };
}

export function decodeTable(subject: string, header: Header, bytes: Buffer): Table {
  if (bytes.length !== header.tableBytes || crc32(bytes) !== header.tableCrc) {
    throw damaged(subject, "its table of keys is cut short or fails its checksum");
  }
  return parseTable(subject, header, bytes);
}

/** As `decodeTable`, without the checksum. */
export function parseTable(subject: string, header: Header, bytes: Buffer): Table {
  const table = tableReader(bytes, () => damaged(subject, "its table of keys is malformed"));
  const blockCrcs = Array.from({ length: crcBytes(header.dataBytes) / 4 }, () => table.uint(4));
  const entries = table.entries<Entry>(header.dataBytes, () => {
    const [keyBytes, length, offset] = [table.uint(2), table.uint(6), table.uint(6)];
    const key = table.raw(keyBytes).toString();
    return [key, offset === INLINE ? table.raw(length) : { offset, length }];
  });
  return { blockCrcs, entries };
}

function crcBytes(dataBytes: number): number {
  return Math.ceil(dataBytes / BLOCK_BYTES) * 4;
}

function headerCrc(name: string, bytes: Buffer): number {
  return crc32(bytes.subarray(12, HEADER_BYTES), crc32(name));
}
