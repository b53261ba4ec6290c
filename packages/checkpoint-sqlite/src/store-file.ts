// A file that SQLite can use is opened only through SQLite: on POSIX, closing any other descriptor
// of it would drop the locks of every connection in this process.
import type { Stats } from "node:fs";
import { access as checkAccess, constants, open, realpath, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { StorageError } from "@tickback/checkpoint-storage";
import { Connection } from "./connection.js";
import { checkLog } from "./log-check.js";
import { reclaim, unnamedIds } from "./reclaiming.js";
import { APPLICATION_ID, createStore, holdsStore, STATE } from "./schema.js";
import { damaged, isBusy, isBadHeader, notADatabase, sqliteFailure } from "./sqlite-failure.js";
import type { SqliteStorageOptions } from "./sqlite-options.js";
import { checkStructure } from "./structure-check.js";

/** SQLite's least page. It takes a file of one byte for an empty one, and would overwrite it. */
const MIN_DATABASE_BYTES = 512;
const APPLICATION_ID_OFFSET = 68;
/** SQLite takes a file for read-only if this byte of its header is above the maximum. */
const WRITE_VERSION_OFFSET = 18;
const MAX_WRITE_VERSION = 2;

async function statIfPresent(path: string): Promise<Stats | undefined> {
  try {
    return await stat(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw sqliteFailure(error, path);
  }
}

/**
 * Refuses what is no store, looking at the main file alone and with no lock. A real connection
 * would replay another program's journal into its database.
 */
async function checkFile(path: string, mayCreate: boolean): Promise<void> {
  const realPath = await realpath(path).catch(() => path);
  // The log is looked at first, as a rival that is making the store fills the file before the log.
  const log = await statIfPresent(`${realPath}-wal`).catch(() => undefined);
  const stats = await statIfPresent(path);
  if (!stats) {
    if (!mayCreate) throw new StorageError("NOT_FOUND", `${path} does not exist`);
    if ((await statIfPresent(dirname(path)))?.isDirectory()) return;
    throw new StorageError("NOT_FOUND", `${path} cannot be made: its folder does not exist`);
  }
  if (!stats.isFile()) {
    const kind = stats.isDirectory() ? "a folder" : "a device, pipe or socket";
    throw new StorageError("BAD_ARGUMENT", `${path} is ${kind}; a SQLite store must be a file`);
  }
  if (stats.size === 0 && log?.size) throw damaged(path, "it is empty, but has a log beside it");
  if (stats.size === 0) return;
  if (stats.size < MIN_DATABASE_BYTES) throw notADatabase(path);
  try {
    const connection = await Connection.open(path, "mode=ro&immutable=1", 0);
    await holdsStore(connection).finally(() => connection.close());
  } catch (error) {
    // A store that is being written looks damaged without its log. The real connection decides.
    const { code } = error as StorageError;
    if (code === "WRONG_FORMAT" || code === "NEWER_FORMAT") throw error;
  }
  checkLog(realPath);
}

/** Whether SQLite refused a store for its header, and not a foreign or write-protected file. */
async function hasDamagedHeader(path: string, error: StorageError): Promise<boolean> {
  if (!isBadHeader(error)) return false;
  const isReadOnly = error.code === "READ_ONLY";
  // Readers in this process may hold locks on a file that is merely write-protected.
  for (const each of isReadOnly ? [path, dirname(path)] : [])
    await checkAccess(each, constants.W_OK);
  const file = await open(path);
  const header = Buffer.alloc(APPLICATION_ID_OFFSET + 4);
  await file.read(header, 0, header.length, 0).finally(() => file.close());
  if (isReadOnly && header[WRITE_VERSION_OFFSET] <= MAX_WRITE_VERSION) return false;
  return header.readInt32BE(APPLICATION_ID_OFFSET) === APPLICATION_ID;
}

/** Folds the log into the file and deletes it. Gives false if another connection has it open. */
function leaveLog(connection: Connection): Promise<boolean> {
  return connection.call(() => {
    connection.checkInPlace();
    try {
      return connection.pragma("journal_mode = DELETE") === "delete";
    } catch (error) {
      if (isBusy(error)) return false;
      throw error;
    }
  });
}

/** From here until it closes, the connection holds a lock that makes others' `leaveLog` fail. */
async function enterLog(connection: Connection): Promise<void> {
  const enter = (): boolean => {
    if (connection.pragma("journal_mode = WAL") !== "wal") {
      throw new StorageError(
        "IO",
        `${connection.path} is on a file system that SQLite cannot log on`,
      );
    }
    // The lock comes with the first read, and a writer that is closing may get in before that.
    connection.exec("PRAGMA store.schema_version");
    return connection.pragma("journal_mode") === "wal";
  };
  while (!(await connection.call(enter)));
}

/**
 * Deletes what dead writers left. The operating system keeps a writer's lock for exactly as long as
 * it lives, paused or not. So a draft seen before a moment with no other connection is dead.
 */
async function collect(connection: Connection): Promise<void> {
  const ids = await unnamedIds(connection, STATE.REMOVED);
  const drafts = await unnamedIds(connection, STATE.DRAFT);
  const wasAlone = drafts.length > 0 && (await leaveLog(connection).catch(() => false));
  await enterLog(connection);
  await reclaim(connection, wasAlone ? [...ids, ...drafts] : ids, 0);
}

async function connect(path: string, access: Required<SqliteStorageOptions>): Promise<Connection> {
  const mayCreate = !access.readOnly && !access.mustExist;
  await checkFile(path, mayCreate);
  // A reader does not use `mode=ro`, which could neither recover from a crash nor remove the log
  // when it is the last to close. SQLite falls back to that if the file is write-protected.
  const mode = mayCreate ? "mode=rwc" : "mode=rw";
  const connection = await Connection.open(path, mode, access.lockTimeoutMs);
  try {
    // EXTRA is FULL, and syncs the folder too in the few transactions that do not use the log.
    await connection.call(() =>
      connection.exec(`PRAGMA query_only = ${access.readOnly}; PRAGMA fullfsync = ON;
        PRAGMA cell_size_check = ON; PRAGMA store.synchronous = EXTRA`),
    );
    if (!(await holdsStore(connection))) {
      if (!mayCreate) throw new StorageError("NOT_FOUND", `${path} is empty: it holds no store`);
      await createStore(connection);
    }
    await checkStructure(connection);
    if (!access.readOnly) await collect(connection);
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

export async function openStore(
  path: string,
  options: Required<SqliteStorageOptions>,
): Promise<Connection> {
  return connect(path, options).catch(async (error: StorageError) => {
    if (!(await hasDamagedHeader(path, error).catch(() => false))) throw error;
    throw damaged(path, "SQLite cannot use its header", error.cause);
  });
}

/** The last writer leaves one file that needs no log, so that read-only media can hold it. */
export async function closeStore(connection: Connection, readOnly: boolean): Promise<void> {
  try {
    if (readOnly) return;
    connection.checkInPlace();
    await collect(connection);
    if (await leaveLog(connection)) return;
    await connection.emptyLog();
  } catch {
    // Every commit is durable in the log, which stays until a later connection can fold it in.
  } finally {
    connection.close();
  }
}
