import { randomBytes } from "node:crypto";
import { ignoreFailure } from "../../file-system/file-failure.js";
import { writeAll } from "../../file-system/file-io.js";
import { RESERVE_NAME } from "../file-names.js";
import type { StoreDirectory } from "../store-directory.js";

const MIN_BYTES = 32 * 1024;
/** Up to this, it is as large as the store: a small store is one log, which is rewritten whole. */
const SMALL_STORE_BYTES = 128 * 1024;
const MAX_BYTES = 4 * 2 ** 20;

function reserveFor(storeBytes: number): number {
  const share = Math.max(storeBytes / 32, Math.min(storeBytes + MIN_BYTES, SMALL_STORE_BYTES));
  return Math.min(Math.floor(share / MIN_BYTES) * MIN_BYTES, MAX_BYTES);
}

/** A file that only holds space, which is given up when a full disk must be freed. */
export class Reserve {
  /** The length of the file, or `undefined` if there is none. */
  size: number | undefined;
  readonly #directory: StoreDirectory;

  constructor(directory: StoreDirectory) {
    this.#directory = directory;
  }

  /**
   * Moves towards a 32nd of the store, as far as there is room. It never fails. It grows in
   * proportion to `addedBytes`, so that no small save pays for much of it.
   */
  async fit(storeBytes: number, addedBytes: number): Promise<void> {
    const target = reserveFor(storeBytes);
    try {
      if ((this.size ?? 0) > 3 * target) await this.release();
      const size = this.size ?? 0;
      if (size < target)
        await this.#grow(size, Math.min(target - size, reserveFor(addedBytes) + MIN_BYTES));
    } catch {
      this.size = await this.#directory.sizeOf(RESERVE_NAME).catch(() => this.size);
    }
  }

  async release(): Promise<void> {
    if (this.size === undefined) return;
    // Synced, since a journalling file system may not reuse the blocks before that.
    await this.#directory.remove([RESERVE_NAME]);
    this.size = undefined;
  }

  async #grow(size: number, numBytes: number): Promise<void> {
    const mode = this.size === undefined ? "wx+" : "r+";
    const file = await this.#directory.openAs(RESERVE_NAME, mode);
    try {
      // Random, so that a file system that compresses keeps the space too.
      await writeAll(file, randomBytes(numBytes), size);
      this.size = size + numBytes;
      // Otherwise the next save's sync may have to wait for these bytes.
      if (numBytes > SMALL_STORE_BYTES) await file.sync();
    } finally {
      await file.close().catch(ignoreFailure);
    }
  }
}
