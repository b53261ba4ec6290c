import { join } from "node:path";
import { StorageError } from "@tickback/checkpoint-storage";
import { AtomicFile } from "../file-system/atomic-file.js";
import { errnoOf, ignoreFailure } from "../file-system/file-failure.js";
import { makeDirectory } from "../file-system/file-io.js";
import { statusOf } from "../file-system/file-replacement.js";
import { isTemporaryName, LOCK_NAME, newTemporaryName } from "./file-names.js";
import type { FileSystem, OpenFile, OpenMode } from "../file-system/file-system.js";

/**
 * The directory of a store. Nothing in it is changed while an earlier change may be unsynced, since
 * a power cut could then keep the later one alone. Failures are the file system's own.
 */
export class StoreDirectory {
  readonly path: string;
  readonly #fs: FileSystem;
  #unlock: (() => Promise<void>) | undefined;
  /** Counts what may have left a change unsynced: each failure, and the writer before this one. */
  #numDoubts = 1;
  #numDoubtsSettled = 0;

  constructor(fs: FileSystem, path: string) {
    this.#fs = fs;
    this.path = path;
  }

  /** Makes the directory if need be, becomes its one writer, and recovers from the one before. */
  async lock(): Promise<void> {
    await makeDirectory(this.#fs, this.path);
    this.#unlock = await this.#fs.tryLock(join(this.path, LOCK_NAME));
    if (!this.#unlock) {
      const message = `${this.path} is open for writing elsewhere; a store has one writer at a time`;
      throw new StorageError("LOCKED", message);
    }
    try {
      // These go first, as they may be what fills the disk.
      const leftovers = (await this.fileNames()).filter(isTemporaryName);
      await Promise.allSettled(leftovers.map((name) => this.#fs.unlink(join(this.path, name))));
      await this.settle();
    } catch (cause) {
      await this.unlock().catch(ignoreFailure);
      throw cause;
    }
  }

  /** The lock's file stays: were it removed, two writers could each lock a file of that name. */
  async unlock(): Promise<void> {
    await this.#unlock?.();
  }

  fileNames(): Promise<string[]> {
    return this.#fs.readdir(this.path);
  }

  pathOf(fileName: string): string {
    return join(this.path, fileName);
  }

  openAs(fileName: string, mode: OpenMode): Promise<OpenFile> {
    return this.#fs.open(this.pathOf(fileName), mode);
  }

  /** The length of the file that has this name now, if there is one. */
  async sizeOf(fileName: string): Promise<number | undefined> {
    const size = (await statusOf(this.#fs, this.pathOf(fileName)))?.size;
    if (size !== undefined) return size;
    const file = await this.open(fileName);
    try {
      return await file?.size();
    } finally {
      await file?.close().catch(ignoreFailure);
    }
  }

  /** Opens a file for reading, if it exists. */
  async open(fileName: string): Promise<OpenFile | undefined> {
    try {
      return await this.openAs(fileName, "r");
    } catch (cause) {
      if (errnoOf(cause) === "ENOENT") return undefined;
      throw cause;
    }
  }

  async has(fileName: string): Promise<boolean> {
    const file = await this.open(fileName);
    await file?.close();
    return file !== undefined;
  }

  createAside(): Promise<AtomicFile> {
    return AtomicFile.create(this.#fs, this.path, newTemporaryName());
  }

  /** Makes or replaces a file durably, whole or not at all. */
  async writeWhole(fileName: string, fill: (file: OpenFile) => Promise<void>): Promise<void> {
    const aside = await this.createAside();
    try {
      await fill(aside.file);
      await this.change(() => aside.commit(fileName));
    } finally {
      await aside.discard();
    }
  }

  /** Removes files durably. Gives false if there was none of them. */
  remove(fileNames: readonly string[]): Promise<boolean> {
    return this.change(async () => {
      let isRemoved = false;
      for (const fileName of fileNames) {
        try {
          await this.#fs.unlink(this.pathOf(fileName));
          isRemoved = true;
        } catch (cause) {
          if (errnoOf(cause) !== "ENOENT") throw cause;
        }
      }
      if (isRemoved) await this.#fs.syncDirectory(this.path);
      return isRemoved;
    });
  }

  rename(from: string, to: string): Promise<void> {
    return this.change(async () => {
      await this.#fs.rename(this.pathOf(from), this.pathOf(to));
      // Counted as a doubt, so that it is synced now.
      this.#numDoubts++;
      await this.settle();
    });
  }

  /** Runs work that renames or unlinks, and syncs the directory unless it fails. */
  async change<T>(work: () => Promise<T>): Promise<T> {
    await this.settle();
    try {
      return await work();
    } catch (cause) {
      this.#numDoubts++;
      throw cause;
    }
  }

  /** Syncs the directory if a change to it may be unsynced. */
  async settle(): Promise<void> {
    const numDoubts = this.#numDoubts;
    if (numDoubts === this.#numDoubtsSettled) return;
    await this.#fs.syncDirectory(this.path);
    this.#numDoubtsSettled = numDoubts;
  }
}
