import { join } from "node:path";
import { ignoreFailure } from "./file-failure.js";
import type { FileSystem, OpenFile } from "./file-system.js";

/**
 * A file that is written aside and appears under its final name whole or not at all. Failures are
 * the file system's own: the caller knows what to call the file, and types them with `fileFailure`.
 */
export class AtomicFile {
  /** Every write must have finished before `commit`. */
  readonly file: OpenFile;
  readonly #fs: FileSystem;
  readonly #directory: string;
  readonly #temporaryPath: string;
  #isOpen = true;
  #isAside = true;

  private constructor(fs: FileSystem, directory: string, temporaryPath: string, file: OpenFile) {
    this.#fs = fs;
    this.#directory = directory;
    this.#temporaryPath = temporaryPath;
    this.file = file;
  }

  /** Makes `temporaryName`, which must not exist yet, in `directory`. */
  static async create(
    fs: FileSystem,
    directory: string,
    temporaryName: string,
    isPrivate = false,
  ): Promise<AtomicFile> {
    const path = join(directory, temporaryName);
    return new AtomicFile(fs, directory, path, await fs.open(path, "wx+", { isPrivate }));
  }

  /**
   * Replaces `finalName`, a name in the same directory, and resolves when that would survive a power
   * cut. A failure discards the temporary file and leaves either the old file or the whole new one.
   */
  async commit(finalName: string): Promise<void> {
    try {
      // Never retried: after a failed sync the kernel may drop the bytes and report success next time.
      await this.file.sync();
      await this.#close();
      await this.#fs.rename(this.#temporaryPath, join(this.#directory, finalName));
    } catch (cause) {
      await this.discard();
      throw cause;
    }
    this.#isAside = false;
    // Sync the directory too: until then a power cut can undo the rename.
    await this.#fs.syncDirectory(this.#directory);
  }

  /** Removes the temporary file if it can. Never fails, and does nothing after a commit. */
  async discard(): Promise<void> {
    if (!this.#isAside) return;
    this.#isAside = false;
    await this.#close().catch(ignoreFailure);
    await this.#fs.unlink(this.#temporaryPath).catch(ignoreFailure);
  }

  async #close(): Promise<void> {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    await this.file.close();
  }
}
