import { statfsSync } from "node:fs";
import { dirname } from "node:path";
import { StorageError } from "@tickback/checkpoint-storage";

/** SQLite's primary result codes. */
const RESULT = {
  BUSY: 5,
  READONLY: 8,
  IOERR: 10,
  CORRUPT: 11,
  FULL: 13,
  CANTOPEN: 14,
  PROTOCOL: 15,
  NOTADB: 26,
} as const;

/** The extended codes of a write, a change of length and a growth of the log's index that failed. */
const FAILED_WRITES: ReadonlySet<number | undefined> = new Set([778, 1546, 4874]);

/** With less than this free, SQLite may be unable to make its log's index. */
const MIN_FREE_BYTES = 64 * 1024;

function extendedResultOf(error: unknown): number | undefined {
  const { rawCode } = Object(error) as { rawCode?: unknown };
  return typeof rawCode === "number" ? rawCode : undefined;
}

function resultOf(error: unknown): number | undefined {
  const extended = extendedResultOf(error);
  return extended && extended & 0xff;
}

/** Whether another connection was in the way, so that the same call may succeed later. */
export function isBusy(error: unknown): boolean {
  const result = resultOf(error);
  return result === RESULT.BUSY || result === RESULT.PROTOCOL;
}

/** How SQLite words a schema or a header that makes no sense, under its general code of error. */
const NONSENSE = /^(no such (table|column|index)|unsupported file format)/;

/** The room that this process has on the file's disk, or `Infinity` if the disk does not say. */
export function freeDiskBytes(path: string): number {
  try {
    const { bavail, bfree, bsize, blocks } = statfsSync(path);
    return blocks > 0 ? (process.geteuid?.() === 0 ? bfree : bavail) * bsize : Infinity;
  } catch {
    return Infinity;
  }
}

export function damaged(path: string, fault: string, cause?: unknown): StorageError {
  return new StorageError("DAMAGED", `${path} is damaged: ${fault}`, { cause });
}

/** Whether a damaged header could be what made an open fail in this way. */
export function isBadHeader({ message, cause }: StorageError): boolean {
  const isRefused = /is not a SQLite database|must use the same text encoding/.test(message);
  return isRefused || extendedResultOf(cause) === RESULT.READONLY;
}

export function notADatabase(path: string, cause?: unknown): StorageError {
  const message = `${path} is not a SQLite database; it was left as it is`;
  return new StorageError("WRONG_FORMAT", message, { cause });
}

/** Gives a failure of the driver its type, and names the file. */
export function sqliteFailure(cause: unknown, path: string): StorageError {
  if (cause instanceof StorageError) return cause;
  const reason = cause instanceof Error ? cause.message : String(cause);
  const failure = (code: StorageError["code"], what: string): StorageError =>
    new StorageError(code, `${path} ${what} (${reason})`, { cause });
  const result = resultOf(cause);
  if (isBusy(cause)) return failure("LOCKED", "stayed locked by another connection");
  if (result === RESULT.NOTADB) return notADatabase(path, cause);
  if (result === RESULT.CORRUPT || NONSENSE.test(reason)) {
    return failure("DAMAGED", "is damaged");
  }
  if (result === RESULT.READONLY) return failure("READ_ONLY", "or its folder is write-protected");
  // SQLite says FULL only of a failed write, and not of a file that it could not make or map.
  const mayBeFull = result === RESULT.IOERR || result === RESULT.CANTOPEN;
  if (result === RESULT.FULL || (mayBeFull && freeDiskBytes(dirname(path)) < MIN_FREE_BYTES)) {
    return failure("NO_SPACE", "cannot grow: the disk is full");
  }
  if (result === RESULT.CANTOPEN) {
    return failure(
      "IO",
      "cannot be opened; check its permissions, its folder's, and the path's length",
    );
  }
  if (FAILED_WRITES.has(extendedResultOf(cause))) {
    return failure(
      "IO",
      "could not be written; check the quota, the limit on file size and the disk",
    );
  }
  return failure("IO", "could not be read or written");
}
