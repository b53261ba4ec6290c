import type { S3Client } from "@aws-sdk/client-s3";
import {
  BaseStorage,
  type CheckpointReader,
  type CheckpointWriter,
  StorageError,
} from "@tickback/checkpoint-storage";
import { Bucket } from "./bucket.js";
import { countParts } from "./commit-format.js";
import { findCommit } from "./commit-object.js";
import { createDefaultClient } from "./default-client.js";
import { type CollectedGarbage, collectGarbage } from "./garbage.js";
import { ObjectKeys } from "./object-keys.js";
import {
  checkGarbageOptions,
  checkOptions,
  type CollectGarbageOptions,
  type S3StorageOptions,
} from "./s3-options.js";
import { Readers } from "./s3-reader.js";
import { S3Writer } from "./s3-writer.js";
import { deleteUpload } from "./verdict.js";

/** Checkpoints in an S3-compatible object store, which any number of processes may share. */
export class S3Storage extends BaseStorage {
  readonly #bucket: Bucket;
  readonly #readers: Readers;
  readonly #readOnly: boolean;
  readonly #ownClient: S3Client | undefined;
  /** Settles when every collection so far has ended. */
  #collections: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  private constructor(bucket: Bucket, readOnly: boolean, ownClient: S3Client | undefined) {
    super({ location: bucket.location, maxNameBytes: bucket.keys.maxNameBytes, readOnly });
    this.#bucket = bucket;
    this.#readers = new Readers(bucket);
    this.#readOnly = readOnly;
    this.#ownClient = ownClient;
  }

  /**
   * Makes one request, and writes nothing. Fails within ten seconds: with `NOT_FOUND` if the bucket
   * is missing, with `IO` if the server is unreachable or refuses the credentials, and with
   * `NEWER_FORMAT` if a later release has changed the store's format. A server that answers that it
   * is busy gets `requestTimeoutMs`.
   */
  static async open(options: S3StorageOptions): Promise<S3Storage> {
    const { bucket: name, prefix, client, readOnly, requestTimeoutMs } = checkOptions(options);
    const keys = new ObjectKeys(prefix);
    const used = client ?? createDefaultClient(requestTimeoutMs);
    const ownClient = client ? undefined : used;
    const bucket = new Bucket(used, name, keys, requestTimeoutMs);
    try {
      await bucket.checkAccess();
    } catch (error) {
      ownClient?.destroy();
      throw error;
    }
    return new S3Storage(bucket, readOnly, ownClient);
  }

  /**
   * Deletes the data that dead uploads and interrupted removals left. No age can damage a
   * checkpoint: a live upload that is taken for dead fails to commit, with `CONFLICT`.
   */
  async collectGarbage(options: CollectGarbageOptions = {}): Promise<CollectedGarbage> {
    const { location } = this.#bucket;
    if (this.#isClosed) throw new StorageError("CLOSED", `${location} is closed`);
    if (this.#readOnly) {
      throw new StorageError("READ_ONLY", `${location} cannot be cleaned: it was opened read-only`);
    }
    const olderThanMs = checkGarbageOptions(options);
    const collection = this.#collections.then(() => collectGarbage(this.#bucket, olderThanMs));
    this.#collections = collection.catch(() => {});
    return collection;
  }

  /** Also waits for `collectGarbage`, and destroys the client unless it is the caller's. */
  override close(): Promise<void> {
    this.#isClosed = true;
    return super.close();
  }

  protected override async openWriter(name: string): Promise<CheckpointWriter> {
    await this.#bucket.checkConditions();
    return new S3Writer(this.#bucket, name);
  }

  protected override openReader(name: string): Promise<CheckpointReader | undefined> {
    return this.#readers.open(name);
  }

  protected override async listNames(prefix: string): Promise<string[]> {
    const { keys } = this.#bucket;
    const names: string[] = [];
    if (Buffer.byteLength(prefix) > keys.maxNameBytes) return names;
    for await (const { key } of this.#bucket.list(keys.commits(prefix))) {
      const name = keys.nameOf(key);
      if (name !== undefined) names.push(name);
    }
    return names;
  }

  protected override async removeName(name: string): Promise<boolean> {
    const bucket = this.#bucket;
    const commit = await findCommit(bucket, name);
    if (commit === "absent") return false;
    await bucket.delete([bucket.keys.commit(name)]);
    if (commit !== "unreadable") {
      await deleteUpload(bucket, { name, id: commit.uploadId }, countParts(commit.dataBytes));
    }
    return true;
  }

  protected override async release(): Promise<void> {
    await this.#collections;
    this.#ownClient?.destroy();
  }
}
