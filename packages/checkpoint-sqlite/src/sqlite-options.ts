import { sep } from "node:path";
import { fileURLToPath } from "node:url";
import { StorageError } from "@tickback/checkpoint-storage";
import { checkOptionKeys, describeValue } from "@tickback/checks";

/** Settings of `SqliteStorage.open`. */
export interface SqliteStorageOptions {
  /** Refuses to create or remove checkpoints. The store must exist. */
  readonly readOnly?: boolean;
  /** Fails with `NOT_FOUND` in place of making a new store. */
  readonly mustExist?: boolean;
  /** How long a call waits for another connection before it fails with `LOCKED`. 5000 by default. */
  readonly lockTimeoutMs?: number;
}

const badArgument = (message: string): Error => new StorageError("BAD_ARGUMENT", message);

function refuse(what: string, value: unknown, rule: string): never {
  throw badArgument(`${what} is ${describeValue(value)}; it must be ${rule}`);
}

const WHAT = "the file of a store";

function pathOfUrl(url: string | URL): string {
  // SQLite's own URIs may be relative and carry settings, and a URL would misread both.
  if (!/^file:\/[^?#]*$/i.test(String(url))) {
    refuse(
      WHAT,
      String(url),
      'a path, or an absolute file: URL with no "?" or "#"; put "./" before a real name',
    );
  }
  try {
    return fileURLToPath(url);
  } catch (error) {
    refuse(WHAT, String(url), `the URL of a local file (${(error as Error).message})`);
  }
}

/** The path that a path or a `file:` URL names. */
export function pathOf(file: string | URL): string {
  const isUrl = file instanceof URL || (typeof file === "string" && /^file:/i.test(file));
  const path = isUrl ? pathOfUrl(file) : file;
  if (typeof path !== "string" || path === "" || path.includes("\0") || !path.isWellFormed()) {
    refuse(WHAT, path, "a path or a file: URL");
  }
  if (path.endsWith("/") || path.endsWith(sep)) refuse(WHAT, path, "a file, and not a folder");
  // Taken as a plain name, this would make a file where the caller meant something else.
  if (path === ":memory:") {
    refuse(WHAT, path, 'a path, not a name that is special to SQLite; put "./" before a real name');
  }
  return path;
}

/** Fills in the defaults. */
export function checkOptions(options: SqliteStorageOptions): Required<SqliteStorageOptions> {
  const known = ["readOnly", "mustExist", "lockTimeoutMs"];
  checkOptionKeys(options, known, "SqliteStorage.open", badArgument);
  const { readOnly = false, mustExist = false, lockTimeoutMs = 5000 } = options;
  for (const [name, flag] of Object.entries({ readOnly, mustExist })) {
    if (typeof flag !== "boolean") refuse(name, flag, "true or false");
  }
  if (typeof lockTimeoutMs !== "number" || !(lockTimeoutMs >= 0)) {
    refuse("lockTimeoutMs", lockTimeoutMs, "a number, 0 or more");
  }
  return { readOnly, mustExist, lockTimeoutMs };
}
