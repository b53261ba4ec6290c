import { join } from "node:path";
import { StorageError } from "@tickback/checkpoint-storage";
import { AtomicFile } from "../file-system/atomic-file.js";
import { errnoOf, ignoreFailure } from "../file-system/file-failure.js";
import { makeDirectory } from "../file-system/file-io.js";
import { isTemporaryName, LOCK_NAME, newTemporaryName } from "./file-names.js";
import type { FileSystem, OpenFile } from "../file-system/file-system.js";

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
      await this.#settle();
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

  /** Opens a file for reading, if it exists. */
  async open(fileName: string): Promise<OpenFile | undefined> {
    try {
      return await this.#fs.open(join(this.path, fileName), "r");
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

  /** Removes a file durably. Gives false if there is none. */
  remove(fileName: string): Promise<boolean> {
    return this.change(async () => {
      try {
        await this.#fs.unlink(join(this.path, fileName));
      } catch (cause) {
        if (errnoOf(cause) === "ENOENT") return false;
        throw cause;
      }
      await this.#fs.syncDirectory(this.path);
      return true;
    });
  }

  /** Runs work that renames or unlinks, and syncs the directory unless it fails. */
  async change<T>(work: () => Promise<T>): Promise<T> {
    await this.#settle();
    try {
      return await work();
    } catch (cause) {
      this.#numDoubts++;
      throw cause;
    }
  }

  async #settle(): Promise<void> {
    const numDoubts = this.#numDoubts;
    if (numDoubts === this.#numDoubtsSettled) return;
    await this.#fs.syncDirectory(this.path);
    this.#numDoubtsSettled = numDoubts;
  }
}
