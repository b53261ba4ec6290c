import { ConfigurationError } from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import type { FileSystem, FileSystemSync } from "./file-system.js";
import { nodeFileSystem } from "./node-file-system.js";
import { tolerant, tolerantSync } from "./tolerant-file-system.js";

/** What to do where a directory cannot be synced, as on some FUSE and network mounts. */
export interface DirectorySyncOptions {
  /**
   * `required` fails there with `IO`. `optional` goes on, and what is saved there survives a kill
   * but perhaps not a power cut. The default is the environment's `TICKBACK_DIRECTORY_SYNC`, or
   * else `required`.
   */
  readonly directorySync?: "required" | "optional";
}

export function checkType(
  value: unknown,
  type: "boolean" | "string",
  option: string,
  where: string,
): void {
  if (typeof value === type) return;
  throw badOption(ConfigurationError, where, option, value, `a ${type}`);
}

/** The usual slip is to pass `node:fs`, which cannot sync a directory. */
export function isFileSystem(fs: FileSystem): boolean {
  return typeof fs?.syncDirectory === "function";
}

function isSyncOptional({ directorySync }: DirectorySyncOptions, where: string): boolean {
  const value: unknown = directorySync ?? (process.env.TICKBACK_DIRECTORY_SYNC || "required");
  if (value === "required" || value === "optional") return value === "optional";
  const setting = directorySync === undefined ? "TICKBACK_DIRECTORY_SYNC" : "directorySync";
  throw badOption(ConfigurationError, where, setting, value, '"required" or "optional"');
}

/** The file system that the options ask for. */
export function fileSystemOf(
  options: DirectorySyncOptions & { fs?: FileSystem },
  where: string,
): FileSystem {
  const { fs = nodeFileSystem } = options;
  if (isFileSystem(fs)) return tolerant(fs, isSyncOptional(options, where));
  throw badFileSystem(fs, "FileSystem", where);
}

/** The file system that the options of a synchronous call ask for. */
export function fileSystemSyncOf(
  options: DirectorySyncOptions & { fs?: FileSystemSync },
  where: string,
): FileSystemSync {
  const { fs = nodeFileSystem } = options;
  if (typeof fs?.syncDirectorySync !== "function") throw badFileSystem(fs, "FileSystemSync", where);
  return tolerantSync(fs, isSyncOptional(options, where));
}

function badFileSystem(fs: unknown, type: string, where: string): ConfigurationError {
  return badOption(ConfigurationError, where, "fs", fs, `a ${type}, such as nodeFileSystem`);
}
