import { StorageError } from "@tickback/checkpoint-storage";
import type { Span } from "@tickback/entry-table";
import type { Bucket } from "./bucket.js";
import { blockCrcsOf, countParts, PART_BYTES } from "./commit-format.js";
import { subjectOf } from "./commit-object.js";
import { readData } from "./data-range.js";
import type { Upload } from "./object-keys.js";

const PARTS_IN_FLIGHT = 4;

/**
 * The data of an upload: values end to end. A part goes up in the background once it is full, and
 * if one fails then so does every later call. Calls must not overlap.
 */
export class PartStream {
  dataBytes = 0;
  readonly #bucket: Bucket;
  readonly #upload: Upload;
  /** Of the full parts. */
  readonly #blockCrcs: number[] = [];
  /** These never reject. */
  readonly #inFlight: Promise<unknown>[] = [];
  #failure: Error | undefined;
  #buffer = Buffer.alloc(0);

  constructor(bucket: Bucket, upload: Upload) {
    this.#bucket = bucket;
    this.#upload = upload;
  }

  get parts(): number {
    return countParts(this.dataBytes);
  }

  /** The bytes after the last full part. */
  get tail(): Buffer {
    return this.#buffer.subarray(0, this.dataBytes % PART_BYTES);
  }

  get blockCrcs(): number[] {
    return this.#blockCrcs.concat(blockCrcsOf(this.tail));
  }

  async append(bytes: Uint8Array): Promise<Span> {
    const offset = this.dataBytes;
    for (let done = 0; done < bytes.length;) {
      if (this.#failure) throw this.#failure;
      const filled = this.dataBytes % PART_BYTES;
      const piece = bytes.subarray(done, done + PART_BYTES - filled);
      this.#reserve(filled + piece.length);
      this.#buffer.set(piece, filled);
      done += piece.length;
      this.dataBytes += piece.length;
      if (filled + piece.length === PART_BYTES) await this.#sendPart();
    }
    return { offset, length: bytes.length };
  }

  async read({ offset, length }: Span): Promise<Uint8Array> {
    await this.flush();
    const [bucket, upload] = [this.#bucket, this.#upload];
    const fetch = async (part: number, start: number, end: number): Promise<Buffer | undefined> =>
      part === this.parts
        ? this.tail.subarray(start, end)
        : (await bucket.get(bucket.keys.part(upload, part), start, end))?.bytes;
    const explain = async (): Promise<Error> => this.lost();
    const into = new Uint8Array(length);
    const { dataBytes, blockCrcs } = this;
    await readData({ dataBytes, blockCrcs, fetch, explain }, offset, into);
    return into;
  }

  /** Waits until every full part is stored. */
  async flush(): Promise<void> {
    await this.settle();
    if (this.#failure) throw this.#failure;
  }

  async settle(): Promise<void> {
    await Promise.all(this.#inFlight.splice(0));
  }

  /** Fails unless the server lists every part, at its full size. */
  async checkStored(): Promise<void> {
    const { keys } = this.#bucket;
    const missing = new Set(keys.parts(this.#upload, this.parts));
    for await (const { key, size } of this.#bucket.list(keys.upload(this.#upload))) {
      if (size === PART_BYTES) missing.delete(key);
    }
    if (missing.size > 0) throw this.lost();
  }

  lost(): StorageError {
    const subject = subjectOf(this.#bucket, this.#upload.name);
    const problem = "its upload was collected as garbage, or changed by another program";
    return new StorageError("CONFLICT", `${subject} cannot be saved: ${problem}; save it again`);
  }

  /** The first part's buffer grows by doubling, as most checkpoints are far smaller than a part. */
  #reserve(length: number): void {
    if (length <= this.#buffer.length) return;
    const size = this.parts > 0 ? PART_BYTES : Math.min(PART_BYTES, length * 2);
    const grown = Buffer.allocUnsafe(size);
    this.tail.copy(grown);
    this.#buffer = grown;
  }

  async #sendPart(): Promise<void> {
    const part = this.#buffer;
    this.#buffer = Buffer.alloc(0);
    this.#blockCrcs.push(...blockCrcsOf(part));
    if (this.#inFlight.length === PARTS_IN_FLIGHT) await this.#inFlight.shift();
    if (this.#failure) throw this.#failure;
    // A bucket policy may demand the condition. The key is this upload's alone, so if it is taken,
    // an earlier attempt has stored the same bytes.
    const key = this.#bucket.keys.part(this.#upload, this.parts - 1);
    const sent = this.#bucket.putIfAbsent(key, part);
    this.#inFlight.push(sent.catch((error: Error) => void (this.#failure ??= error)));
  }
}
