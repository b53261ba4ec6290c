import { ConfigurationError, describeValue } from "@tickback/archdata";
import { type CheckpointStorage, IndexedDbStorage } from "@tickback/checkpoint-storage";

/**
 * Where checkpoints are stored: a folder's path or `file:` URL under Node, the name of an IndexedDB
 * database in a browser, or any storage.
 */
export type StoragePlace =
  | string
  | {
      /** The text of a `URL`. */
      readonly href: string;
    }
  | CheckpointStorage;

/** `FileStorage` reads `file:/` URLs. Any other URL would become a folder's name. */
function checkIsFolder(name: string): void {
  if (/^file:\//i.test(name) || !/^(file:|[a-z][a-z\d+.-]+:\/\/)/i.test(name)) return;
  throw new ConfigurationError(
    "BAD_OPTION",
    `${describeValue(name)} names no folder; give a path, a file: URL or an open storage`,
  );
}

/** Opens `place`, or gives it back if it is a storage already. */
export async function openStorage(place: StoragePlace): Promise<CheckpointStorage> {
  const name = (place as { href?: unknown } | undefined)?.href ?? place;
  if (typeof name === "object" && name !== null) return place as CheckpointStorage;
  if (typeof name !== "string" || name === "") {
    throw new ConfigurationError(
      "BAD_OPTION",
      `the store is ${describeValue(place)}; give a folder, a database's name or a storage`,
    );
  }
  // Bundlers may define a `process` of their own, which lacks this method.
  if (typeof process === "undefined" || typeof process.getBuiltinModule !== "function") {
    return IndexedDbStorage.open(name);
  }
  checkIsFolder(name);
  const { FileStorage } = await import("@tickback/checkpoint-file");
  return FileStorage.open(name);
}
