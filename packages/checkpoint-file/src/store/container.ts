import { StorageError, type ValueRange } from "@tickback/checkpoint-storage";
import type { Span } from "@tickback/entry-table";
import {
  checkTableSize,
  type ContainerOptions,
  damaged,
  decodeTable,
  DEFAULT_MAX_TABLE_BYTES,
  encodeTable,
  measureTable,
  readAt,
  type Table,
} from "./container-table.js";
import { writeAll } from "../file-system/file-io.js";
import type { OpenFile } from "../file-system/file-system.js";
import { decodeLabel, type Label, SECTOR_BYTES } from "../sectors/sector-layout.js";
import { SectorReader } from "../sectors/sector-reader.js";
import {
  flawsOf,
  type Inspection,
  inspectLabels,
  isUnreadable,
  tryRead,
} from "../sectors/sector-repair.js";
import { placePart } from "./value-part.js";
import { WriteBack } from "./write-back.js";

// One file of keys and values. In version 1 only the table is checksummed, and checking values is the
// job of whatever stores them. Version 2, in ../sectors, checks and heals all of it. The caller opens,
// syncs and closes the file, and types the file system's failures.

export type { ContainerOptions };

/** Fills `into` from a position that the table gives. */
type Read = (into: Uint8Array, position: number, isUnchecked?: boolean) => Promise<void>;

/** Copying a value this small costs less than a trip to the thread pool. */
const SMALL_VALUE_BYTES = 32 * 1024;
const MAX_GATHERED_BYTES = 2 ** 20;
/** The first read takes this much from the end: usually the table and the small values. */
const TAIL_BYTES = 16 * 1024;

/**
 * Fills an empty file, in version 1. Calls for different keys may overlap; `finish` comes after all
 * have settled.
 */
export class ContainerWriter {
  readonly #file: OpenFile;
  readonly #options: ContainerOptions;
  readonly #writeBack: WriteBack;
  /** Where each value was written, or its bytes while it waits to be. */
  readonly #values = new Map<string, Span | Uint8Array>();
  #gathered: [key: string, bytes: Uint8Array][] = [];
  #gatheredBytes = 0;
  #end = 0;

  constructor(file: OpenFile, options: ContainerOptions) {
    this.#file = file;
    this.#options = options;
    this.#writeBack = new WriteBack(file);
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
    checkTableSize(this.#options, table.length);
    await writeAll(this.#file, Buffer.concat([...parts, table]), this.#end);
    await this.#writeBack.finish();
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
    this.#writeBack.wrote(bytes.length);
    return position;
  }
}

/** Opens version 1, given the file's last bytes. */
async function openPlain(
  file: OpenFile,
  options: ContainerOptions,
  fileBytes: number,
  tail: Buffer,
): Promise<ContainerReader> {
  const { subject, maxTableBytes = DEFAULT_MAX_TABLE_BYTES } = options;
  const tableBytes = measureTable(subject, tail, fileBytes);
  const position = fileBytes - tableBytes;
  if (tableBytes > maxTableBytes) {
    // No checksum has vouched for the length yet, but a real table starts with its own position.
    const start = Buffer.alloc(8);
    await readAt(file, subject, start, position);
    if (start.readBigUInt64LE() !== BigInt(position)) {
      throw damaged(subject, "its table of keys is not where its trailer says");
    }
  }
  checkTableSize(options, tableBytes);
  if (tableBytes > tail.length) {
    tail = Buffer.alloc(tableBytes);
    await readAt(file, subject, tail, position);
  }
  const table = decodeTable(subject, tail.subarray(-tableBytes), position);
  return new ContainerReader(table, async (into, at) => {
    const inTail = at - (fileBytes - tail.length);
    if (inTail >= 0) into.set(tail.subarray(inTail, inTail + into.length));
    else await readAt(file, subject, into, at);
  });
}

/** Opens version 2. `mended` is the damage that was met on the way to the label. */
async function openSectors(
  file: OpenFile,
  options: ContainerOptions,
  label: Label,
  mended: Inspection[] = [],
): Promise<ContainerReader> {
  const { subject, onRepair } = options;
  checkTableSize(options, label.tableBytes);
  // A flaw names the volume, so those in the table wait until it is read.
  let report = (inspection: Inspection): void => void mended.push(inspection);
  const sectors = new SectorReader(file, subject, label, (inspection) => report(inspection));
  const [bytes, position] = [Buffer.alloc(label.tableBytes), label.contentBytes - label.tableBytes];
  await sectors.read(bytes, position);
  const table = decodeTable(subject, bytes, position);
  const reported = new Set<string>();
  report = (inspection) => {
    for (const flaw of flawsOf(inspection, subject, table.name)) {
      if (!flaw.isRepairable || reported.has(flaw.message)) continue;
      reported.add(flaw.message);
      onRepair?.(flaw);
    }
  };
  mended.splice(0).forEach(report);
  return new ContainerReader(table, (...args) => sectors.read(...args), label);
}

const isDamage = (error: unknown): boolean =>
  isUnreadable(error) || (error instanceof StorageError && error.code === "DAMAGED");

/** Reads a file that a `ContainerWriter` or a `SectorWriter` finished. Calls may overlap. */
export class ContainerReader {
  /** Only version 2, which heals, has one. */
  readonly label: Label | undefined;
  readonly #table: Table;
  readonly #read: Read;

  constructor(table: Table, read: Read, label?: Label) {
    this.#table = table;
    this.#read = read;
    this.label = label;
  }

  /** Reads and checks the table. Fails with `DAMAGED`, `NEWER_FORMAT` or `LIMIT`. */
  static async open(file: OpenFile, options: ContainerOptions): Promise<ContainerReader> {
    const fileBytes = await file.size();
    let failure: unknown;
    try {
      const tail = Buffer.alloc(Math.min(fileBytes, TAIL_BYTES));
      await readAt(file, options.subject, tail, fileBytes - tail.length);
      const label = decodeLabel(tail, fileBytes);
      return await (label
        ? openSectors(file, options, label)
        : openPlain(file, options, fileBytes, tail));
    } catch (error) {
      if (!isDamage(error)) throw error;
      failure = error;
    }
    // The last sector may be lost or another file's, or only a sector near it may be unreadable.
    const sector = Buffer.alloc(SECTOR_BYTES);
    for (const position of fileBytes < SECTOR_BYTES ? [] : [0, fileBytes - SECTOR_BYTES]) {
      const label = (await tryRead(file, sector, position)) && decodeLabel(sector, fileBytes);
      if (!label) continue;
      try {
        return await openSectors(file, options, label, await inspectLabels(file, label));
      } catch (error) {
        if (!isDamage(error)) throw error;
        failure = error;
      }
    }
    throw failure;
  }

  /** Whether the file is of version 2. */
  get heals(): boolean {
    return this.label !== undefined;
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
    const { position, bytes } = placePart(extent, range, spare);
    await this.#read(bytes, position, range?.isCheckedByCaller);
    return bytes;
  }
}
