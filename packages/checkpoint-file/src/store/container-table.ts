import { isUtf8 } from "node:buffer";
import { type Flaw, StorageError } from "@tickback/checkpoint-storage";
import { type Span, tableReader } from "@tickback/entry-table";
import { crc32 } from "@tickback/serialization";
import { readExactly } from "../file-system/file-io.js";
import type { OpenFile } from "../file-system/file-system.js";

// The end of a container: its table of contents, then a trailer. docs/formats/file-store.md has the
// layout. The trailer keeps its form in every version, so damage is never taken for a newer format.

export interface ContainerOptions {
  /** Names the file in messages. */
  readonly subject: string;
  readonly maxTableBytes?: number | undefined;
  /** Told, once for each reader, of each flaw that a read has mended. */
  readonly onRepair?: ((flaw: Flaw) => void) | undefined;
}

export interface Table {
  /** The checkpoint that the file was written for. */
  readonly name: string;
  /** Where the table starts, and so where the values end. */
  readonly position: number;
  readonly extents: ReadonlyMap<string, Span>;
}

export const TRAILER_BYTES = 20;
/** Room for more than a million keys. */
export const DEFAULT_MAX_TABLE_BYTES = 64 * 2 ** 20;

const VERSION = 1;
/** A file of version 2 ends with a label, and has a table of version 1 inside. */
const NEWEST_VERSION = 2;
const MAGIC = Buffer.from("TICKFILE", "latin1");
/** The checksum covers everything before it: the table, its length and the version. */
const CHECKSUM_FROM_END = 12;

export function damaged(subject: string, reason: string): StorageError {
  return new StorageError("DAMAGED", `${subject} is damaged: ${reason}`);
}

export async function readAt(
  file: OpenFile,
  subject: string,
  into: Uint8Array,
  position: number,
): Promise<void> {
  if (!(await readExactly(file, into, position))) throw damaged(subject, "its file is cut short");
}

export function checkTableSize(options: ContainerOptions, numBytes: number): void {
  const { subject, maxTableBytes: maxBytes = DEFAULT_MAX_TABLE_BYTES } = options;
  if (numBytes <= maxBytes) return;
  throw new StorageError(
    "LIMIT",
    `${subject} has a table of keys of ${numBytes} bytes; maxTableBytes allows ${maxBytes}`,
  );
}

/** The table and its trailer. */
export function encodeTable({ name, position, extents }: Table): Uint8Array {
  let tableBytes = 16 + Buffer.byteLength(name);
  for (const key of extents.keys()) tableBytes += 20 + Buffer.byteLength(key);
  const bytes = Buffer.alloc(tableBytes + TRAILER_BYTES);
  const writeText = (text: string, at: number): number => {
    const length = bytes.write(text, at + 4);
    return bytes.writeUInt32LE(length, at) + length;
  };
  let at = bytes.writeBigUInt64LE(BigInt(position), 0);
  at = bytes.writeUInt32LE(extents.size, writeText(name, at));
  for (const [key, extent] of extents) {
    at = bytes.writeBigUInt64LE(BigInt(extent.offset), writeText(key, at));
    at = bytes.writeBigUInt64LE(BigInt(extent.length), at);
  }
  writeTrailer(bytes, VERSION);
  return bytes;
}

/** Ends `bytes` with the trailer for all that comes before it. */
export function writeTrailer(bytes: Buffer, version: number): void {
  const length = bytes.length - TRAILER_BYTES;
  const at = bytes.writeUInt32LE(version, bytes.writeUInt32LE(length, length));
  bytes.set(MAGIC, bytes.writeUInt32LE(crc32(bytes.subarray(0, at)), at));
}

/** Whether `bytes`, which are few, end as `writeTrailer` would end them. */
export function isTrailerSound(bytes: Buffer, version: number): boolean {
  const expected = Buffer.from(bytes);
  writeTrailer(expected, version);
  return expected.equals(bytes);
}

/** The length of the table and its trailer, from the last bytes of a file of `fileBytes`. */
export function measureTable(subject: string, tail: Buffer, fileBytes: number): number {
  if (tail.length < TRAILER_BYTES || !MAGIC.equals(tail.subarray(-MAGIC.length))) {
    throw damaged(subject, "its file is cut short, or is not a checkpoint's");
  }
  const numBytes = tail.readUInt32LE(tail.length - TRAILER_BYTES) + TRAILER_BYTES;
  if (numBytes > fileBytes) throw damaged(subject, "its table of keys is longer than its file");
  return numBytes;
}

/** Reads a table and its trailer, which were found at `position`. */
export function decodeTable(subject: string, bytes: Buffer, position: number): Table {
  const checksumAt = bytes.length - CHECKSUM_FROM_END;
  if (crc32(bytes.subarray(0, checksumAt)) !== bytes.readUInt32LE(checksumAt)) {
    throw damaged(subject, "its table of keys does not match its checksum");
  }
  const version = bytes.readUInt32LE(checksumAt - 4);
  if (version > NEWEST_VERSION) {
    const message = `${subject} is a file of format ${version}; this release reads up to ${NEWEST_VERSION}`;
    throw new StorageError("NEWER_FORMAT", message);
  }

  const malformed = (): StorageError => damaged(subject, "its table of keys is malformed");
  const table = tableReader(bytes.subarray(0, -TRAILER_BYTES), malformed);
  const text = (): string => {
    const utf8 = table.raw(table.uint(4));
    if (!isUtf8(utf8)) throw malformed();
    return utf8.toString();
  };
  if (version !== VERSION) throw malformed();
  if (table.uint(8) !== position) throw damaged(subject, "its file has gained or lost bytes");
  const [name, count] = [text(), table.uint(4)];
  const span = (): Span => ({ offset: table.uint(8), length: table.uint(8) });
  const extents = table.entries(position, () => [text(), span()]);
  if (extents.size !== count) throw malformed();
  return { name, position, extents };
}
