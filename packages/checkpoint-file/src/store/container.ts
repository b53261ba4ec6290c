import type { ValueRange } from "@tickback/checkpoint-storage";
import type { Span } from "@tickback/entry-table";
import {
  checkTableSize,
  damaged,
  decodeTable,
  DEFAULT_MAX_TABLE_BYTES,
  encodeTable,
  measureTable,
  type Table,
} from "./container-table.js";
import { readExactly, writeAll } from "../file-system/file-io.js";
import type { OpenFile } from "../file-system/file-system.js";

// One file of keys and values. Its table is checksummed; checking values is the job of whatever
// stores them, so that a part can be read alone. The caller opens, syncs and closes the file, and
// types the file system's failures.

export interface ContainerOptions {
  /** Names the file in messages. */
  readonly subject: string;
  readonly maxTableBytes?: number | undefined;
}

/** Copying a value this small costs less than a trip to the thread pool. */
const SMALL_VALUE_BYTES = 32 * 1024;
const MAX_GATHERED_BYTES = 2 ** 20;
/** The disk is put to work after this much, so that the final sync has little left to do. */
const WRITE_BACK_BYTES = 8 * 2 ** 20;
/** The first read takes this much from the end: usually the table and the small values. */
const TAIL_BYTES = 16 * 1024;

async function readAt(
  file: OpenFile,
  subject: string,
  into: Uint8Array,
  position: number,
): Promise<void> {
  if (!(await readExactly(file, into, position))) throw damaged(subject, "its file is cut short");
}

/** Fills an empty file. Calls for different keys may overlap; `finish` comes after all have settled. */
export class ContainerWriter {
  readonly #file: OpenFile;
  readonly #options: ContainerOptions;
  /** Where each value was written, or its bytes while it waits to be. */
  readonly #values = new Map<string, Span | Uint8Array>();
  #gathered: [key: string, bytes: Uint8Array][] = [];
  #gatheredBytes = 0;
  #end = 0;
  #bytesSinceWriteBack = 0;
  /** Stays set once it has failed: the kernel reports lost bytes once, to whichever sync comes first. */
  #writeBack: Promise<void> | undefined;

  constructor(file: OpenFile, options: ContainerOptions) {
    this.#file = file;
    this.#options = options;
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    if (bytes.length > SMALL_VALUE_BYTES) {
      this.#values.set(key, { offset: await this.#append(bytes), length: bytes.length });
      return;
    }
    const copy = new Uint8Array(bytes);
    this.#values.set(key, copy);
    this.#gathered.push([key, copy]);
    this.#gatheredBytes += copy.length;
    if (this.#gatheredBytes >= MAX_GATHERED_BYTES) await this.#writeGathered();
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const value = this.#values.get(key);
    if (value === undefined || value instanceof Uint8Array) return value?.slice();
    const bytes = new Uint8Array(value.length);
    await readAt(this.#file, this.#options.subject, bytes, value.offset);
    return bytes;
  }

  remove(key: string): void {
    this.#values.delete(key);
  }

  /** Writes the values that still wait and the table, in one go. `name` is kept in the table. */
  async finish(name: string): Promise<void> {
    const { subject, maxTableBytes = DEFAULT_MAX_TABLE_BYTES } = this.#options;
    const extents = new Map<string, Span>();
    const parts: Uint8Array[] = [];
    let position = this.#end;
    for (const [key, value] of this.#values) {
      if (value instanceof Uint8Array) {
        parts.push(value);
        extents.set(key, { offset: position, length: value.length });
        position += value.length;
      } else {
        extents.set(key, value);
      }
    }
    const table = encodeTable({ name, position, extents });
    checkTableSize(subject, table.length, maxTableBytes);
    await writeAll(this.#file, Buffer.concat([...parts, table]), this.#end);
    await this.#writeBack;
  }

  /** If this fails, the values still wait, and `finish` writes them. */
  async #writeGathered(): Promise<void> {
    const gathered = this.#gathered;
    this.#gathered = [];
    this.#gatheredBytes = 0;
    let position = await this.#append(Buffer.concat(gathered.map(([, bytes]) => bytes)));
    for (const [key, bytes] of gathered) {
      const { length } = bytes;
      if (this.#values.get(key) === bytes) this.#values.set(key, { offset: position, length });
      position += length;
    }
  }

  /** The place is taken before the first wait, so that writes can overlap. */
  async #append(bytes: Uint8Array): Promise<number> {
    const position = this.#end;
    this.#end += bytes.length;
    await writeAll(this.#file, bytes, position);
    this.#bytesSinceWriteBack += bytes.length;
    if (this.#bytesSinceWriteBack >= WRITE_BACK_BYTES && !this.#writeBack) this.#startWriteBack();
    return position;
  }

  #startWriteBack(): void {
    this.#bytesSinceWriteBack = 0;
    this.#writeBack = this.#file.sync();
    this.#writeBack.then(
      () => (this.#writeBack = undefined),
      () => undefined,
    );
  }
}

/** Reads a file that a `ContainerWriter` finished. Calls may overlap. */
export class ContainerReader {
  readonly #file: OpenFile;
  readonly #subject: string;
  readonly #table: Table;
  /** The bytes just before the table, which came with it. */
  readonly #tail: Uint8Array;

  private constructor(file: OpenFile, subject: string, table: Table, tail: Uint8Array) {
    this.#file = file;
    this.#subject = subject;
    this.#table = table;
    this.#tail = tail;
  }

  /** Reads and checks the table. Fails with `DAMAGED`, `NEWER_FORMAT` or `LIMIT`. */
  static async open(file: OpenFile, options: ContainerOptions): Promise<ContainerReader> {
    const { subject, maxTableBytes = DEFAULT_MAX_TABLE_BYTES } = options;
    const fileBytes = await file.size();
    const readLast = async (numBytes: number): Promise<Buffer> => {
      const bytes = Buffer.alloc(numBytes);
      await readAt(file, subject, bytes, fileBytes - numBytes);
      return bytes;
    };
    let tail = await readLast(Math.min(fileBytes, TAIL_BYTES));
    const tableBytes = measureTable(subject, tail, fileBytes);
    if (tableBytes > maxTableBytes) {
      // No checksum has vouched for the length yet, but a real table starts with its own position.
      const position = fileBytes - tableBytes;
      const start = Buffer.alloc(8);
      await readAt(file, subject, start, position);
      if (start.readBigUInt64LE() !== BigInt(position)) {
        throw damaged(subject, "its table of keys is not where its trailer says");
      }
    }
    checkTableSize(subject, tableBytes, maxTableBytes);
    if (tableBytes > tail.length) tail = await readLast(tableBytes);
    const table = decodeTable(subject, tail.subarray(-tableBytes), fileBytes - tableBytes);
    return new ContainerReader(file, subject, table, tail.subarray(0, -tableBytes));
  }

  /** The name that the file was finished with. */
  get name(): string {
    return this.#table.name;
  }

  /** In no particular order. */
  keys(): string[] {
    return [...this.#table.extents.keys()];
  }

  /** As `CommittedCheckpoint.get`, for a range that is already checked. */
  async get(key: string, range?: ValueRange, spare?: Uint8Array): Promise<Uint8Array | undefined> {
    const extent = this.#table.extents.get(key);
    if (!extent) return undefined;
    const offset = Math.min(range?.offset ?? 0, extent.length);
    const length = Math.min(range?.length ?? Infinity, extent.length - offset);
    const bytes =
      spare && spare.length >= length
        ? new Uint8Array(spare.buffer, spare.byteOffset, length)
        : new Uint8Array(length);
    const position = extent.offset + offset;
    const inTail = position - (this.#table.position - this.#tail.length);
    if (inTail >= 0) bytes.set(this.#tail.subarray(inTail, inTail + length));
    else await readAt(this.#file, this.#subject, bytes, position);
    return bytes;
  }
}
