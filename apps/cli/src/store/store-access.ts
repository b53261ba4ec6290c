import { existsSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { TickbackError } from "@tickback/archdata";
import type { S3Storage } from "@tickback/checkpoint-s3";
import { type CheckpointStorage, StorageError } from "@tickback/checkpoint-storage";
import { describeCause } from "../command-error.js";
import { loadDriver } from "../driver.js";
import { expandPath } from "../typed-path.js";
import { adoptStorage } from "./adopted-storage.js";
import { type BucketPlace, localPathOf, parseLocation, refuseStore } from "./location.js";

/** How often a reader starts again because a writer removed what it was reading. */
const READ_ATTEMPTS = 50;

/** What a command does to a store. Only "create" takes one that is not there yet. */
type Access = "read" | "write" | "create";

/** A storage, and what its back end offers beyond the contract. */
type Store = CheckpointStorage & Partial<Pick<S3Storage, "collectGarbage">>;

/** An empty folder passes, since a run can be killed just after making it. */
function checkIsStoreFolder(path: string): void {
  let names: string[];
  try {
    names = readdirSync(path);
  } catch (cause) {
    refuseStore(path, describeCause(cause));
  }
  // Each file of a FileStorage has this in its name, the lock included.
  if (names.length === 0 || names.some((name) => name.includes(".tickback"))) return;
  refuseStore(path, "it holds other files and no checkpoint");
}

async function openFolder(path: string, access: Access): Promise<CheckpointStorage> {
  if (existsSync(path) && !statSync(path).isDirectory()) {
    refuseStore(
      path,
      `it is a file, and a store is a folder; for a database, write sqlite:${path}`,
    );
  }
  if (access !== "create") checkIsStoreFolder(path);
  // Imported here, so that a run with no store starts without it.
  const { FileStorage } = await import("@tickback/checkpoint-file");
  return FileStorage.open(path, { readOnly: access === "read" });
}

async function openDatabase(
  location: string,
  path: string,
  access: Access,
): Promise<CheckpointStorage> {
  const { SqliteStorage } = await loadDriver(
    "a sqlite: store",
    "@tickback/checkpoint-sqlite",
    () => import("@tickback/checkpoint-sqlite"),
  );
  try {
    if (access === "create") mkdirSync(dirname(path), { recursive: true });
    else statSync(path);
  } catch (cause) {
    refuseStore(location, describeCause(cause));
  }
  return adoptStorage(
    SqliteStorage.open(path, { readOnly: access === "read", mustExist: access !== "create" }),
  );
}

async function openBucket(location: string, place: BucketPlace, access: Access): Promise<Store> {
  // The SDK's notice about its own later releases would be printed by every command and thread.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const { S3Storage } = await loadDriver(
    "an s3:// store",
    "@tickback/checkpoint-s3",
    () => import("@tickback/checkpoint-s3"),
  );
  const { bucket, prefix } = place;
  const storage = await adoptStorage(
    S3Storage.open({ bucket, prefix, readOnly: access === "read" }),
  );
  try {
    // A prefix exists only through its objects, so an empty one is a missing one.
    if (access !== "create" && (await storage.list()).length === 0) {
      refuseStore(location, "no checkpoint is stored there");
    }
    return storage;
  } catch (error) {
    await storage.close();
    throw error;
  }
}

/** The caller closes it, and gives its failures to `withLocation`. */
export async function openStore(location: string, access: Access): Promise<Store> {
  const place = parseLocation(location);
  if (place.kind === "s3") return openBucket(location, place, access);
  if (place.kind === "sqlite") return openDatabase(location, place.path, access);
  return openFolder(expandPath(location), access);
}

/** A failure of a store as one that names it. */
export function withLocation(location: string, cause: unknown): unknown {
  if (!(cause instanceof StorageError)) return cause;
  if (cause.message.includes(localPathOf(location) ?? location)) return cause;
  return new TickbackError(cause.code, `${location}: ${cause.message}`, { cause });
}

/** Opens a store for as long as `action` takes. A failure of the store gets its location. */
export async function useStore<T>(
  location: string,
  access: Access,
  action: (storage: Store) => Promise<T>,
): Promise<T> {
  try {
    const storage = await openStore(location, access);
    try {
      return await action(storage);
    } finally {
      await storage.close();
    }
  } catch (cause) {
    throw withLocation(location, cause);
  }
}

/**
 * Reads a store that a run may be writing. Its compaction removes files, which to a reader looks
 * like damage; so a failure, or a result that `isSuspect`, counts only if the store stood still.
 */
export function readStore<T>(
  location: string,
  action: (storage: CheckpointStorage) => Promise<T>,
  isSuspect: (result: T) => boolean = () => false,
): Promise<T> {
  const attempt = async (storage: CheckpointStorage): Promise<{ result: T } | undefined> => {
    const before = await storage.list();
    const hasLostFiles = async (): Promise<boolean> => {
      const after = new Set(await storage.list());
      return before.some((name) => !after.has(name));
    };
    try {
      const result = await action(storage);
      return isSuspect(result) && (await hasLostFiles()) ? undefined : { result };
    } catch (error) {
      if (await hasLostFiles()) return undefined;
      throw error;
    }
  };
  return useStore(location, "read", async (storage) => {
    for (let count = 0; count < READ_ATTEMPTS; count++) {
      const outcome = await attempt(storage);
      if (outcome) return outcome.result;
    }
    throw new StorageError("BUSY", "a run rewrites it faster than it can be read; try again");
  });
}

/** The names of what a program keeps in a storage beside the history. */
export async function listOtherCheckpoints(storage: CheckpointStorage): Promise<string[]> {
  return (await storage.list()).filter((name) => !/^(volume-\d+|reclaimed-\d{12})$/.test(name));
}
