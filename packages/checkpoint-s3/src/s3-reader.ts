import { type CheckpointReader, StorageError, type ValueRange } from "@tickback/checkpoint-storage";
import type { Bucket } from "./bucket.js";
import * as format from "./commit-format.js";
import { findCommit, subjectOf } from "./commit-object.js";
import { readData, type StoredData } from "./data-range.js";
import { RecentCache } from "./recent-cache.js";

/** What `load` asks for: enough for the header and the table of an ordinary save. */
const FIRST_READ_BYTES = 16 * 1024;
/** A value under a block is read with its neighbours, which are likely to be wanted next. */
const WINDOW_BYTES = 4 * format.BLOCK_BYTES;
const CACHED_WINDOW_BYTES = 32 * WINDOW_BYTES;
const CACHED_TABLE_BYTES = 16 * 1024 * 1024;

/** Opens checkpoints, and keeps what is dear to fetch again. An upload's bytes never change. */
export class Readers {
  readonly #bucket: Bucket;
  /** By upload id. */
  readonly #tables = new RecentCache<string, format.Table>(CACHED_TABLE_BYTES);

  constructor(bucket: Bucket) {
    this.#bucket = bucket;
  }

  async open(name: string): Promise<CheckpointReader | undefined> {
    const bucket = this.#bucket;
    const [key, subject] = [bucket.keys.commit(name), subjectOf(bucket, name)];
    const first = await bucket.get(key, 0, FIRST_READ_BYTES);
    if (!first) return undefined;
    const header = format.decodeHeader(subject, name, first.bytes);
    const end = format.HEADER_BYTES + header.tableBytes;
    const commit = { header, tail: first.bytes.subarray(end), etag: first.etag };
    const decode = (object: Buffer): format.Table => {
      const bytes = object.subarray(format.HEADER_BYTES, end);
      try {
        return format.decodeTable(subject, header, bytes);
      } catch (error) {
        // Small values lie in the table, so the damage may be in one of those.
        const table = format.parseTable(subject, header, bytes);
        const data = committedData(bucket, name, { ...commit, table });
        (error as StorageError).unchecked = uncheckedReader(table, data);
        throw error;
      }
    };
    let table = end > FIRST_READ_BYTES ? this.#tables.get(header.uploadId) : decode(first.bytes);
    if (!table) {
      const rest = await bucket.get(key, FIRST_READ_BYTES, end);
      // If the object has changed, there was a moment in this call when the name was free.
      if (!rest || (rest.etag ?? first.etag) !== first.etag) return undefined;
      table = decode(Buffer.concat([first.bytes, rest.bytes]));
      this.#tables.set(header.uploadId, table, header.tableBytes);
    }
    return new S3Reader(table, committedData(bucket, name, { ...commit, table }));
  }
}

interface OpenCommit {
  readonly header: format.Header;
  readonly table: format.Table;
  /** As much of the tail as came with the header. */
  readonly tail: Buffer;
  readonly etag: string | undefined;
}

function committedData(bucket: Bucket, name: string, commit: OpenCommit): StoredData {
  const { uploadId: id, dataBytes, tableBytes } = commit.header;
  const isTail = (part: number): boolean => part === format.countParts(dataBytes);
  const keyOf = (part: number): string =>
    isTail(part) ? bucket.keys.commit(name) : bucket.keys.part({ name, id }, part);
  const data: StoredData = {
    dataBytes,
    blockCrcs: commit.table.blockCrcs,
    async fetch(part, start, end) {
      if (!isTail(part)) return (await bucket.get(keyOf(part), start, end))?.bytes;
      if (end <= commit.tail.length) return commit.tail.subarray(start, end);
      const base = format.HEADER_BYTES + tableBytes;
      const download = await bucket.get(keyOf(part), base + start, base + end);
      return download?.etag === commit.etag ? download?.bytes : undefined;
    },
    async explain(part) {
      const now = await findCommit(bucket, name);
      const subject = subjectOf(bucket, name);
      if (now === "absent" || (now !== "unreadable" && now.uploadId !== id)) {
        return new StorageError("NOT_FOUND", `${subject} was removed while it was being read`);
      }
      const error = format.damaged(subject, `${keyOf(part)} is missing, cut short or changed`);
      error.unchecked = uncheckedReader(commit.table, data);
      return error;
    },
  };
  return data;
}

function uncheckedReader(table: format.Table, data: StoredData): S3Reader {
  return new S3Reader(table, { ...data, blockCrcs: undefined });
}

class S3Reader implements CheckpointReader {
  readonly #entries: format.Table["entries"];
  readonly #data: StoredData;
  /** By offset. Each is a promise, so that overlapping calls share one request. */
  readonly #windows = new RecentCache<number, Promise<Uint8Array>>(CACHED_WINDOW_BYTES);

  constructor(table: format.Table, data: StoredData) {
    this.#entries = table.entries;
    this.#data = data;
  }

  async get(key: string, range?: ValueRange, spare?: Uint8Array): Promise<Uint8Array | undefined> {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    const start = Math.min(range?.offset ?? 0, entry.length);
    const length = Math.min(range?.length ?? Infinity, entry.length - start);
    const into =
      spare && spare.length >= length ? spare.subarray(0, length) : new Uint8Array(length);
    if (Buffer.isBuffer(entry)) into.set(entry.subarray(start, start + length));
    else if (length < format.BLOCK_BYTES) await this.#readSmall(entry.offset + start, into);
    else await readData(this.#data, entry.offset + start, into);
    return into;
  }

  keys(): Iterable<string> {
    return this.#entries.keys();
  }

  close(): void {}

  async #readSmall(offset: number, into: Uint8Array): Promise<void> {
    for (let done = 0; done < into.length;) {
      const within = (offset + done) % WINDOW_BYTES;
      const window = await this.#window(offset + done - within);
      const piece = window.subarray(within, within + into.length - done);
      into.set(piece, done);
      done += piece.length;
    }
  }

  #window(offset: number): Promise<Uint8Array> {
    const cached = this.#windows.get(offset);
    if (cached) return cached;
    const bytes = new Uint8Array(Math.min(WINDOW_BYTES, this.#data.dataBytes - offset));
    const window = readData(this.#data, offset, bytes).then(() => bytes);
    this.#windows.set(offset, window, bytes.length);
    window.catch(() => this.#windows.delete(offset));
    return window;
  }
}
