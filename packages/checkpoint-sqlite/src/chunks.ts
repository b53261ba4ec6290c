import { crc32 } from "node:zlib";
import { StorageError, type ValueRange } from "@tickback/checkpoint-storage";
import type { Connection } from "./connection.js";
import { CHUNK_BYTES } from "./schema.js";
import { checkKeyIndex } from "./structure-check.js";

/** A checkpoint's row, in the state that its reader or writer relies on. */
export interface CheckpointRow {
  readonly id: number;
  readonly name: string;
  readonly state: number;
}

/** One part of a value of `size` bytes. An empty value has one, which is empty. */
export interface Chunk {
  readonly key: string;
  readonly part: number;
  readonly size: number;
  readonly bytes: Uint8Array;
}

const INSERT = `INSERT INTO chunks (checkpoint, key, part, size, crc, bytes)
  VALUES (?, ?, ?, ?, ?, ?)`;

// The join tells a removed checkpoint from a missing key. The casts keep a
// damaged row from reaching the driver as malformed text, which it does not survive.
const SELECT = `SELECT CAST(chunks.id AS INTEGER) AS id, CAST(size AS INTEGER) AS size,
    CAST(crc AS INTEGER) AS crc, CAST(bytes AS BLOB) AS bytes
  FROM checkpoints LEFT JOIN chunks ON checkpoint = checkpoints.id AND key = ? AND part = ?
  WHERE checkpoints.id = ? AND state = ?`;

interface ChunkRow {
  readonly id: number | null;
  readonly size: number | null;
  readonly crc: number | null;
  readonly bytes: Uint8Array | null;
}

/** It covers the chunk's place as well, so that a chunk is whole only where it was put. */
function checksum(name: string, { key, part, size, bytes }: Chunk): number {
  const place = crc32(`${name}/${key}/${part}/${size}`);
  return bytes.length === 0 ? place : crc32(bytes, place);
}

/** Views of `value`, not copies. */
export function chunksOf(key: string, value: Uint8Array): Chunk[] {
  const size = value.length;
  return Array.from({ length: Math.max(1, Math.ceil(size / CHUNK_BYTES)) }, (_, part) => {
    const bytes = value.subarray(part * CHUNK_BYTES, (part + 1) * CHUNK_BYTES);
    return { key, part, size, bytes };
  });
}

export function insertChunk(connection: Connection, owner: CheckpointRow, chunk: Chunk): void {
  const { key, part, size, bytes } = chunk;
  const crc = checksum(owner.name, chunk);
  connection.run(INSERT, owner.id, Buffer.from(key), part, size, crc, bytes);
}

function subjectOf({ path }: Connection, { name }: CheckpointRow): string {
  return `checkpoint ${JSON.stringify(name)} in ${path}`;
}

/** Throws unless the checkpoint is still in the state that `owner` has. */
export function checkPresent(connection: Connection, owner: CheckpointRow): void {
  const sql = "SELECT 1 FROM checkpoints WHERE id = ? AND state = ?";
  if (!connection.get(sql, owner.id, owner.state)) throw removed(connection, owner);
}

function removed(connection: Connection, owner: CheckpointRow): StorageError {
  return new StorageError("NOT_FOUND", `${subjectOf(connection, owner)} has been removed`);
}

async function readRow(
  connection: Connection,
  owner: CheckpointRow,
  key: string,
  part: number,
): Promise<ChunkRow> {
  const row = await connection.read(() =>
    connection.get<ChunkRow>(SELECT, Buffer.from(key), part, owner.id, owner.state),
  );
  if (!row) throw removed(connection, owner);
  return row;
}

/** The bytes of a value's chunks, each in its place, up to the first that is missing. */
async function readUnchecked(
  connection: Connection,
  owner: CheckpointRow,
  key: string,
  { offset, length }: ValueRange = { offset: 0, length: Infinity },
): Promise<Uint8Array> {
  const start = offset % CHUNK_BYTES;
  const chunks: Uint8Array[] = [];
  for (let part = Math.floor(offset / CHUNK_BYTES); part * CHUNK_BYTES < offset + length; part++) {
    const { bytes } = await readRow(connection, owner, key, part);
    if (!bytes) break;
    chunks.push(bytes.subarray(0, CHUNK_BYTES));
  }
  const all = new Uint8Array(chunks.reduce((_, { length }, at) => at * CHUNK_BYTES + length, 0));
  chunks.forEach((bytes, at) => all.set(bytes, at * CHUNK_BYTES));
  return all.subarray(start, start + length);
}

/** Reads and checks only the chunks that the range touches, one to a call of the driver. */
export async function readValue(
  connection: Connection,
  owner: CheckpointRow,
  key: string,
  { offset, length }: ValueRange = { offset: 0, length: Infinity },
  spare?: Uint8Array,
): Promise<Uint8Array | undefined> {
  const damaged = (part: number, fault: string): StorageError => {
    const what = `chunk ${part} of ${JSON.stringify(key)} ${fault}`;
    const error = new StorageError(
      "DAMAGED",
      `${subjectOf(connection, owner)} is damaged: ${what}`,
    );
    error.unchecked = { get: (key, range) => readUnchecked(connection, owner, key, range) };
    return error;
  };
  const read = async (part: number): Promise<Chunk | undefined> => {
    const row = await readRow(connection, owner, key, part);
    if (row.id === null) return undefined;
    const chunk = { key, part, size: row.size ?? 0, bytes: row.bytes ?? new Uint8Array(0) };
    const expectedBytes = Math.min(CHUNK_BYTES, chunk.size - part * CHUNK_BYTES);
    if (chunk.bytes.length !== expectedBytes) throw damaged(part, "has the wrong length");
    if (checksum(owner.name, chunk) !== row.crc) throw damaged(part, "fails its checksum");
    return chunk;
  };

  const firstPart = Math.floor(offset / CHUNK_BYTES);
  // A range may start past the end. A neighbour tells that, or a lost chunk, from a missing key.
  const first = (await read(firstPart)) ?? (await read(firstPart === 0 ? 1 : 0));
  if (!first) return checkKeyIndex(connection).then(() => undefined);
  const total = Math.max(0, Math.min(length, first.size - offset));
  const result = spare && spare.length >= total ? spare.subarray(0, total) : new Uint8Array(total);
  for (let part = firstPart, done = 0; done < total; part++) {
    const chunk = part === first.part ? first : await read(part);
    if (chunk?.size !== first.size) throw damaged(part, "is missing");
    const start = offset + done - part * CHUNK_BYTES;
    const bytes = chunk.bytes.subarray(start, start + total - done);
    result.set(bytes, done);
    done += bytes.length;
  }
  return result;
}
