import type { OpenFile } from "../file-system/file-system.js";

const WRITE_BACK_BYTES = 8 * 2 ** 20;

/** Puts the disk to work while a large file is written, so that the final sync has little left to do. */
export class WriteBack {
  readonly #file: OpenFile;
  #unsyncedBytes = 0;
  /** Stays set once it has failed: the kernel reports lost bytes once, to whichever sync comes first. */
  #sync: Promise<void> | undefined;

  constructor(file: OpenFile) {
    this.#file = file;
  }

  wrote(numBytes: number): void {
    this.#unsyncedBytes += numBytes;
    if (this.#unsyncedBytes < WRITE_BACK_BYTES || this.#sync) return;
    this.#unsyncedBytes = 0;
    this.#sync = this.#file.sync();
    this.#sync.then(
      () => (this.#sync = undefined),
      () => undefined,
    );
  }

  /** Fails if any sync did. */
  async finish(): Promise<void> {
    await this.#sync;
  }
}
