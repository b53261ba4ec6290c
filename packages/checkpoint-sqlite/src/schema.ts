import { StorageError } from "@tickback/checkpoint-storage";
import type { Connection } from "./connection.js";
import { damaged } from "./sqlite-failure.js";

/** "Tick" in ASCII. */
export const APPLICATION_ID = 0x5469636b;
const VERSION = 1;

export const PAGE_BYTES = 8192;
/** Each chunk of a value but its last has this size. */
export const CHUNK_BYTES = 256 * 1024;
/** About the most that one transaction writes, deletes or moves, which keeps each call short. */
export const BATCH_BYTES = 4 * 1024 * 1024;
/** What a row counts for in a batch besides its bytes, so that tiny rows fill one too. */
export const ROW_BYTES = 4096;

/** The `state` of a checkpoint. It never goes back, and only a committed one has a name. */
export const STATE = { DRAFT: 0, COMMITTED: 1, REMOVED: 2 } as const;

// AUTOINCREMENT never gives an id twice, so a reader cannot meet a later checkpoint's chunks.
const TABLES = `
  CREATE TABLE store.checkpoints (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name BLOB UNIQUE,
    state INTEGER NOT NULL
  );
  CREATE TABLE store.chunks (
    id INTEGER PRIMARY KEY,
    checkpoint INTEGER NOT NULL,
    key BLOB NOT NULL,
    part INTEGER NOT NULL,
    size INTEGER NOT NULL,
    crc INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    UNIQUE (checkpoint, key, part)
  );`;

/** Whether both tables are defined exactly as this version defines them. */
export function hasTables(connection: Connection): boolean {
  const sql = "SELECT 1 FROM store.sqlite_master WHERE type = 'table' AND sql = ?";
  const definitions = TABLES.replaceAll("store.", "").split(";").slice(0, -1);
  return definitions.every((definition) => connection.get(sql, definition.trim()));
}

function checkIdentity(connection: Connection): void {
  const { path } = connection;
  const id = Number(connection.pragma("application_id"));
  const version = Number(connection.pragma("user_version"));
  const wrongBits =
    ((id ^ APPLICATION_ID) >>> 0).toString(2) + ((version ^ VERSION) >>> 0).toString(2);
  if (/^0*10*$/.test(wrongBits) && hasTables(connection)) {
    throw damaged(path, `a bit of its application id (${id}) or version (${version}) has flipped`);
  }
  if (id !== APPLICATION_ID) {
    const message = `${path} is another program's SQLite database (its application id is ${id})`;
    throw new StorageError("WRONG_FORMAT", `${message}; it was left as it is`);
  }
  if (version === VERSION) return;
  const message = `${path} has format version ${version}, and this release reads ${VERSION}`;
  if (version > VERSION) throw new StorageError("NEWER_FORMAT", `${message}; upgrade Tickback`);
  throw new StorageError("DAMAGED", message);
}

/** Gives true for a store and false for an empty file, and refuses anything else. */
export function holdsStore(connection: Connection): Promise<boolean> {
  return connection.read(() => {
    if (connection.pragma("page_count") === 0) return false;
    checkIdentity(connection);
    return true;
  });
}

/** Makes an empty file a store, in one transaction, unless a rival has just done so. */
export async function createStore(connection: Connection): Promise<void> {
  await connection.call(() => connection.exec(`PRAGMA store.page_size = ${PAGE_BYTES}`));
  // The first pragma takes the write lock. After BEGIN IMMEDIATE it would come too late to count.
  await connection.read(() => {
    connection.exec("PRAGMA store.auto_vacuum = INCREMENTAL");
    if (connection.pragma("schema_version") !== 0) return checkIdentity(connection);
    connection.exec(`PRAGMA store.application_id = ${APPLICATION_ID}`);
    connection.exec(`PRAGMA store.user_version = ${VERSION}`);
    connection.exec(TABLES);
  });
}
