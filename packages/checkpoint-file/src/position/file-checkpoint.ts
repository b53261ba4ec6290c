import { dirname } from "node:path";
import { checkOptions, ConfigurationError, describeValue } from "@tickback/archdata";
import { StorageError } from "@tickback/checkpoint-storage";
import { errnoOf, fileFailure } from "../file-system/file-failure.js";
import { realPathOf } from "../file-system/file-replacement.js";
import type { FileSystemSync, OpenFileSync } from "../file-system/file-system.js";
import { checkPath, toPath } from "../file-system/given-path.js";
import { nodeFileSystem } from "../file-system/node-file-system.js";
import { checkType, type DirectorySyncOptions, fileSystemSyncOf } from "../file-system/options.js";
import { PositionCheckpoint, toPosition } from "./position-checkpoint.js";
import {
  closeQuietly,
  createPositionFile,
  directAccess,
  loadMmap,
  mappedAccess,
  plainAccess,
  type PositionAccess,
} from "./position-file.js";

/** How to open a `FileCheckpoint`. */
export interface FileCheckpointOptions extends DirectorySyncOptions {
  /** What messages call it. The default is the path. */
  readonly name?: string;
  /** The position of a new file. The default is 0. */
  readonly initialValue?: bigint | number;
  /** Fails with `NOT_FOUND` rather than make the file. */
  readonly mustExist?: boolean;
  /** Makes `read` give the position last flushed here, without asking the file. */
  readonly cached?: boolean;
  /**
   * `sync`, the default, writes and syncs. `direct` reads past the page cache, and writes past it
   * where the file system takes 8 bytes so. `mmap` maps the file, and needs `@riaskov/mmap-io`.
   */
  readonly mode?: "sync" | "direct" | "mmap";
  /** The file system to use in place of the real one. The mode `mmap` takes none. */
  readonly fs?: FileSystemSync;
}

/** Follows a file that another process writes. */
export interface CheckpointFollower {
  /** What messages call it. */
  readonly name: string;
  /** The position in the file now. */
  read(): bigint;
  /** Closes the file. Doing it twice is harmless. */
  close(): void;
}

function openOrCreate(fs: FileSystemSync, path: string, initial: bigint | undefined): OpenFileSync {
  try {
    return fs.openSync(path, "r+");
  } catch (error) {
    if (errnoOf(error) !== "ENOENT" || initial === undefined) throw error;
  }
  createPositionFile(fs, realPathOf(fs, path), initial);
  return fs.openSync(path, "r+");
}

function openDirect(fs: FileSystemSync, path: string): OpenFileSync {
  try {
    return fs.openSync(path, "r+", { direct: true });
  } catch (cause) {
    if (errnoOf(cause) !== "EINVAL" && errnoOf(cause) !== "ENOTSUP") throw cause;
    const message = `${path}: this file system has no direct I/O; use the mode "sync"`;
    throw new StorageError("BAD_ARGUMENT", message, { cause });
  }
}

/** POSIX file systems let a read overlap a write, so a position counts once it is seen twice. */
function readSteadily(access: PositionAccess, path: string): bigint {
  try {
    for (let before = access.read(); ;) {
      const now = access.read();
      if (now === before) return now;
      before = now;
    }
  } catch (cause) {
    throw fileFailure(cause, `cannot read ${path}`);
  }
}

/** A position in EventStore's file of 8 bytes. A flush returns once it would survive a power cut. */
export class FileCheckpoint extends PositionCheckpoint {
  /** The path, as it was given, or that of the URL. */
  readonly path: string;
  readonly #access: PositionAccess;
  readonly #files: OpenFileSync[];
  readonly #isCached: boolean;

  private constructor(
    path: string,
    name: string,
    access: PositionAccess,
    files: OpenFileSync[],
    isCached: boolean,
  ) {
    super(name, readSteadily(access, path));
    this.path = path;
    this.#access = access;
    this.#files = files;
    this.#isCached = isCached;
  }

  /** Opens the file, or makes it in a directory that exists. A file of another length is refused. */
  static open(path: string | URL, options: FileCheckpointOptions = {}): FileCheckpoint {
    path = toPath(path);
    const target = checkPath(path);
    checkOptions(
      options,
      ["name", "initialValue", "mustExist", "cached", "mode", "fs", "directorySync"],
      path,
    );
    const { name = path, initialValue = 0, mustExist = false, cached = false } = options;
    const { mode = "sync" } = options;
    const fs = fileSystemSyncOf(options, path);
    checkType(name, "string", "name", path);
    checkType(mustExist, "boolean", "mustExist", path);
    checkType(cached, "boolean", "cached", path);
    const initial = toPosition(initialValue, name);
    const isReal = (options.fs ?? nodeFileSystem) === nodeFileSystem;
    const modes = isReal ? ["sync", "direct", "mmap"] : ["sync", "direct"];
    if (!modes.includes(mode)) {
      throw new ConfigurationError(
        "BAD_OPTION",
        `${path}: mode is ${describeValue(mode)}; on this fs it must be one of ${modes.join(", ")}`,
      );
    }
    const mmap = mode === "mmap" ? loadMmap(path) : undefined;
    const files: OpenFileSync[] = [];
    try {
      const file = openOrCreate(fs, target, mustExist ? undefined : initial);
      files.push(file);
      let access = plainAccess(file, path);
      access.read();
      // Whoever made or wrote the file may have been killed before syncing it or its name.
      file.sync();
      fs.syncDirectorySync(dirname(realPathOf(fs, target)));
      if (mmap) access = mappedAccess(mmap, file, target);
      if (mode === "direct") {
        files.push(openDirect(fs, target));
        access = directAccess(files[1], access, path);
      }
      return new FileCheckpoint(path, name, access, files, cached);
    } catch (cause) {
      files.forEach(closeQuietly);
      throw fileFailure(cause, `cannot open ${path}`);
    }
  }

  /** Follows a file that exists. It never writes, and needs no permission to. */
  static openReadOnly(
    path: string | URL,
    options: Pick<FileCheckpointOptions, "name" | "fs"> = {},
  ): CheckpointFollower {
    path = toPath(path);
    const target = checkPath(path);
    checkOptions(options, ["name", "fs"], path);
    const { name = path } = options;
    const fs = fileSystemSyncOf(options, path);
    checkType(name, "string", "name", path);
    const files: OpenFileSync[] = [];
    try {
      files.push(fs.openSync(target, "r"));
      const inner = new FileCheckpoint(path, name, plainAccess(files[0], path), files, false);
      return Object.freeze({ name, read: () => inner.read(), close: () => inner.close() });
    } catch (cause) {
      files.forEach(closeQuietly);
      throw fileFailure(cause, `cannot open ${path}`);
    }
  }

  /** @internal */
  protected store(position: bigint, previous: bigint): void {
    try {
      this.#access.store(position);
    } catch (cause) {
      try {
        // The cache may now show a position that no later sync will write. Nobody must find it.
        this.#access.store(previous);
      } catch {
        // The first failure is the one to report.
      }
      throw fileFailure(cause, `cannot flush ${this.path}`);
    }
  }

  /** @internal */
  protected fetch(): bigint | undefined {
    return this.#isCached ? undefined : readSteadily(this.#access, this.path);
  }

  /** @internal */
  protected release(): void {
    this.#files.splice(0).forEach(closeQuietly);
  }
}
