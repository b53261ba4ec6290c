import { createHash } from "node:crypto";
import { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { StorageError } from "@tickback/checkpoint-storage";
import { errnoOf, fileFailure } from "../file-system/file-failure.js";
import { writeAll } from "../file-system/file-io.js";
import type { Replacement } from "../file-system/file-replacement.js";

/** A checkpoint being written. It takes no slot until `commit`, and destroying it discards it. */
export interface TumblerWriter extends Writable {
  /**
   * Ends the stream unless it has ended, and gives the file's path once it would survive a power
   * cut. Fails if any write did. Calling it again gives the same result.
   */
  commit(): Promise<string>;
  /** Discards what was written. Does nothing after `commit`. */
  abort(): Promise<void>;
}

/** Streams to a temporary file, and hands its MD5 to `publish`. */
export class TumblerStream extends Writable implements TumblerWriter {
  readonly #prefix: string;
  readonly #replacement: Replacement;
  readonly #publish: (digest: string) => Promise<string>;
  readonly #hash = createHash("md5");
  #length = 0;
  /** Settles when the file is no longer being written or published. */
  #busy: Promise<unknown> = Promise.resolve();
  #committed: Promise<string> | undefined;
  #ended: Promise<void> | undefined;

  constructor(
    prefix: string,
    replacement: Replacement,
    publish: (digest: string) => Promise<string>,
  ) {
    // The file must outlast `end`, for `commit`.
    super({ autoDestroy: false, highWaterMark: 1 << 20 });
    this.#prefix = prefix;
    this.#replacement = replacement;
    this.#publish = publish;
    // `commit` reports the error, so a caller without a listener must not lose the process to it.
    this.on("error", () => this.destroy());
  }

  commit(): Promise<string> {
    return (this.#committed ??= this.#commit());
  }

  async abort(): Promise<void> {
    if (this.#committed) await this.#committed.catch(() => undefined);
    else await this.#dispose();
  }

  override _writev(chunks: { chunk: Buffer }[], done: (error?: Error) => void): void {
    // A copy, so that the digest and the file agree whatever the caller does to its buffers.
    const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
    const at = this.#length;
    this.#length += bytes.length;
    this.#hash.update(bytes);
    this.#busy = writeAll(this.#replacement.atomic.file, bytes, at).then(
      () => done(),
      (cause: unknown) => done(fileFailure(cause, `cannot write a checkpoint of ${this.#prefix}`)),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#ended = this.#busy.then(() => this.#replacement.end());
    void this.#ended.then(() => done(error));
  }

  async #dispose(): Promise<void> {
    this.destroy();
    await this.#ended;
  }

  async #commit(): Promise<string> {
    try {
      if (!this.destroyed) {
        if (!this.writableEnded) this.end();
        await finished(this);
      }
      if (this.destroyed) throw this.errored ?? this.#discarded();
      const published = this.#publish(this.#hash.digest("hex"));
      this.#busy = published.catch(() => undefined);
      return await published;
    } catch (cause) {
      if (errnoOf(cause) === "ERR_STREAM_PREMATURE_CLOSE") throw this.#discarded();
      throw fileFailure(cause, `cannot commit a checkpoint of ${this.#prefix}`);
    } finally {
      await this.#dispose();
    }
  }

  #discarded(): StorageError {
    return new StorageError("CLOSED", `${this.#prefix}: the checkpoint was aborted or destroyed`);
  }
}
