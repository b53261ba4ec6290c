import { randomInt } from "node:crypto";
import type { Flaw } from "@tickback/checkpoint-storage";
import { ignoreFailure } from "../../file-system/file-failure.js";
import { writeAll } from "../../file-system/file-io.js";
import type { OpenFile } from "../../file-system/file-system.js";
import { damaged } from "../container-table.js";
import { type LogName, logFileName, volumeName } from "../file-names.js";
import type { StoreDirectory } from "../store-directory.js";
import {
  endOf,
  heal,
  type Healed,
  type LogRecord,
  numSectors,
  readSectors,
  SECTOR_BYTES,
  sectorAt,
  spread,
  stamp,
} from "./log-record.js";
import { encodeTable, readContents, TABLE } from "./log-table.js";
import type { Lease, OpenLogs } from "./open-logs.js";
import { returnBuffer, takeBuffer } from "./spare-buffers.js";

/** A table is written after this many sectors, which bounds what an opening must read. */
const SECTORS_PER_TABLE = 128;
/** Scans and rewrites move this many sectors at a time. */
const BATCH_SECTORS = 256;

/** What a record is to hold. */
export interface Content {
  readonly volume: number;
  readonly parts: readonly Uint8Array[];
}

/** Records that are ready to be written, one after another, and only once. */
export interface Batch {
  readonly records: readonly LogRecord[];
  readonly sectors: Buffer;
}

export const bytesOf = ({ length }: LogRecord): number => numSectors(length) * SECTOR_BYTES;

/**
 * A file of small volumes. It grows only at its end, a whole sector at a time, and each write is
 * synced before the next starts. Calls that change it do not overlap.
 */
export class Log {
  readonly name: LogName;
  readonly fileName: string;
  /** Starts each checksum in the file, so that no sector of another file passes. */
  readonly salt: number;
  /** The length of the file. */
  size = 0;
  /** Its volumes, in the order written. */
  records: LogRecord[] = [];
  /** Those of `records` that were discarded, by volume. A later opening finds them again. */
  readonly forgotten = new Map<number, LogRecord>();
  /** What the records take that are not forgotten. */
  liveBytes = 0;
  /** No volume is appended to a sealed log. */
  isSealed = false;
  /** Whether the file is known to have been cut short. */
  isShort = false;
  /** The last record, if it may have been torn. A flaw in it is not reported. */
  unconfirmed: LogRecord | undefined;
  /** Whether an append of this process has failed. */
  hasFailed = false;
  readonly #directory: StoreDirectory;
  readonly #files: OpenLogs;
  #table: LogRecord | undefined;
  #end = 0;
  /** A record that a rewrite has found to be beyond repair. */
  #lost: LogRecord | undefined;
  /** Whether a torn or failed write may have left sectors after the end. */
  #hasRemains = false;

  constructor(directory: StoreDirectory, files: OpenLogs, name: LogName) {
    this.#directory = directory;
    this.#files = files;
    this.name = name;
    this.fileName = logFileName(name);
    this.salt = (name.id + (name.generation % 256) * 2 ** 24) % 2 ** 32;
  }

  get path(): string {
    return this.#directory.pathOf(this.fileName);
  }

  get hasRemains(): boolean {
    return this.#hasRemains;
  }

  /** Whether a live record is known to be beyond repair. */
  get hasLoss(): boolean {
    return !!this.#lost && this.live().includes(this.#lost);
  }

  /** What a rewrite would give back. */
  get deadBytes(): number {
    return Math.max(0, this.size - this.liveBytes - (this.#table ? bytesOf(this.#table) : 0));
  }

  live(): readonly LogRecord[] {
    if (this.forgotten.size === 0) return this.records;
    return this.records.filter(({ volume }) => !this.forgotten.has(volume));
  }

  forget(record: LogRecord): void {
    if (this.forgotten.has(record.volume)) return;
    this.forgotten.set(record.volume, record);
    this.liveBytes -= bytesOf(record);
  }

  recall(record: LogRecord): void {
    if (this.forgotten.delete(record.volume)) this.liveBytes += bytesOf(record);
  }

  lease(): Promise<Lease> {
    return this.#files.lease(this.fileName);
  }

  /** Finds out what the file holds. `acknowledged` tells a damaged last record from a torn one. */
  async read(acknowledged: ReadonlySet<number>): Promise<void> {
    const contents = await this.#files.using(this.fileName, async (file) => {
      this.size = await file.size();
      return readContents(file, this.salt, this.size);
    });
    ({ records: this.records, table: this.#table, isSealed: this.isSealed } = contents);
    this.#end = contents.end;
    if (contents.broken && acknowledged.has(contents.broken.volume)) {
      this.records.push(contents.broken);
      this.#end = endOf(contents.broken);
    }
    const last = this.records.at(-1);
    const isLast = last && endOf(last) === this.#end && !this.isSealed;
    this.unconfirmed = isLast && !acknowledged.has(last.volume) ? last : undefined;
    for (const record of this.records) this.liveBytes += bytesOf(record);
    this.isShort = this.size < this.#end * SECTOR_BYTES;
    this.#hasRemains = this.size > this.#end * SECTOR_BYTES;
  }

  /** Completes and syncs the last write, if the writer that made it may not have done so. */
  async recover(): Promise<void> {
    const table = this.#table;
    const last = this.unconfirmed;
    if (!last && !this.#hasRemains && !(table && endOf(table) === this.#end)) return;
    // Without room to complete them, they are still readable, and a later scan reports them.
    await this.#check([table ?? [], last ?? []].flat(), true).catch(ignoreFailure);
    await this.#files.using(this.fileName, (file) => file.sync());
    this.unconfirmed = undefined;
    this.isShort = this.size < this.#end * SECTOR_BYTES;
  }

  /** Lays out a volume for `append` or `create`, after a table if one is due. */
  prepare(content: Content): Batch {
    const isDue = this.#end - (this.#table ? endOf(this.#table) : 0) >= SECTORS_PER_TABLE;
    return this.#layOut(isDue ? [tableOf(this.records, false), content] : [content]);
  }

  /** Makes the file, whole or not at all. */
  create(batch: Batch): Promise<void> {
    return this.#directory.writeWhole(this.fileName, (file) => this.#add(file, batch));
  }

  /** After a failure the batch is absent, and `wipe` must succeed before it surely stays so. */
  async append({ records, sectors }: Batch): Promise<void> {
    await this.wipe();
    try {
      await this.#files.using(this.fileName, async (file) => {
        await writeAll(file, sectors, this.#end * SECTOR_BYTES);
        await file.sync();
      });
    } catch (cause) {
      this.#hasRemains = this.hasFailed = true;
      await this.wipe().catch(ignoreFailure);
      throw cause;
    }
    returnBuffer(sectors);
    this.unconfirmed = undefined;
    this.#note(records);
  }

  /** Durably takes away what a torn or failed write left after the end. It needs no room. */
  async wipe(): Promise<void> {
    if (!this.#hasRemains) return;
    await this.#files.using(this.fileName, async (file) => {
      const end = this.#end * SECTOR_BYTES;
      this.size = await file.size();
      if (this.size > end && file.truncate) {
        await file.truncate(end);
        this.size = end;
      }
      if (this.size > end) await writeAll(file, new Uint8Array(this.size - end), end);
      await file.sync();
    });
    this.#hasRemains = false;
  }

  async seal(): Promise<void> {
    await this.append(this.#layOut([tableOf(this.records, true)]));
    this.isSealed = true;
  }

  /** Appends a table without the forgotten records, which are then gone for good. */
  async purge(): Promise<void> {
    const live = this.live();
    await this.append(this.#layOut([tableOf(live, this.isSealed)]));
    this.records = [...live];
    this.forgotten.clear();
  }

  /**
   * Makes a file that supersedes this one, without the forgotten records. A record that is beyond
   * repair fails it, unless `isForced`: then what is lost stays lost.
   */
  async rewrite(isForced: boolean): Promise<Log> {
    const name = { ...this.name, generation: this.name.generation + 1 };
    const next = new Log(this.#directory, this.#files, name);
    next.isSealed = this.isSealed;
    await this.#directory.writeWhole(next.fileName, async (file) => {
      for await (const batch of this.#heal(this.live())) {
        let start = next.#end;
        const records = batch.map(([old, { sectors, lost }]) => {
          if (lost.length > 0 && !isForced) {
            this.#lost = old;
            throw damaged(this.path, "a volume in it is beyond repair");
          }
          const record = { ...old, start };
          stamp(sectors, next.salt, record, lost);
          start = endOf(record);
          return record;
        });
        const sectors = Buffer.concat(batch.map(([, healed]) => healed.sectors));
        await next.#add(file, { records, sectors });
      }
      await next.#add(file, next.#layOut([tableOf(next.records, next.isSealed)]));
    });
    return next;
  }

  /** Reads the live records and the table. With `mends`, it writes back the sectors that it rebuilt. */
  async check(mends: boolean): Promise<Flaw[]> {
    const records = [...this.live(), ...(this.#table ? [this.#table] : [])];
    records.sort((one, other) => one.start - other.start);
    const flaws = await this.#check(records, mends);
    if (mends && flaws.length > 0) await this.#files.using(this.fileName, (file) => file.sync());
    return flaws;
  }

  flawOf(record: LogRecord, { mended, lost }: Healed): Flaw | undefined {
    const bad = lost.length > 0 ? lost : mended;
    if (bad.length === 0 || (record === this.unconfirmed && lost.length === 0)) return undefined;
    const volumes = record.volume === TABLE ? [] : [volumeName(record.volume)];
    const where = `byte ${(record.start + bad[0]) * SECTOR_BYTES} of ${this.path}`;
    const what = bad.length === 1 ? "a damaged sector" : `${bad.length} damaged sectors, the first`;
    const message = `${volumes[0] ?? "a table of volumes"} has ${what} at ${where}`;
    return { volumes, message, isRepairable: lost.length === 0 };
  }

  async #check(records: readonly LogRecord[], mends: boolean): Promise<Flaw[]> {
    const flaws: Flaw[] = [];
    for await (const batch of this.#heal(records)) {
      for (const [record, healed] of batch) {
        const flaw = this.flawOf(record, healed);
        if (flaw) flaws.push(flaw);
        for (const index of mends ? healed.mended : []) {
          const position = (record.start + index) * SECTOR_BYTES;
          const sector = sectorAt(healed.sectors, index);
          await this.#files.using(this.fileName, (file) => writeAll(file, sector, position));
          this.size = Math.max(this.size, position + SECTOR_BYTES);
        }
      }
    }
    return flaws;
  }

  /** Reads records that are in the order of the file, several at a time. */
  async *#heal(records: readonly LogRecord[]): AsyncGenerator<[LogRecord, Healed][]> {
    const lease = await this.lease();
    try {
      for (let from = 0, to = 1; from < records.length; from = to++) {
        const { start } = records[from];
        while (to < records.length && endOf(records[to]) - start <= BATCH_SECTORS) to++;
        // A sector to each side tells a record that cannot be read from a device that reads nothing.
        const first = Math.max(0, start - 1);
        const all = await readSectors(lease.file, first, endOf(records[to - 1]) + 1 - first);
        yield records.slice(from, to).map((record) => {
          const sectors = sectorAt(all, record.start - first, numSectors(record.length));
          return [record, heal(sectors, this.salt, record)];
        });
      }
    } finally {
      await lease.release();
    }
  }

  #layOut(contents: readonly Content[]): Batch {
    let start = this.#end;
    const records = contents.map(({ volume, parts }) => {
      const length = parts.reduce((sum, part) => sum + part.length, 0);
      const record = { volume, tag: randomInt(2 ** 32), start, length };
      start = endOf(record);
      return record;
    });
    const sectors = takeBuffer((start - this.#end) * SECTOR_BYTES);
    for (const [index, record] of records.entries()) {
      const own = sectorAt(sectors, record.start - this.#end, numSectors(record.length));
      spread(contents[index].parts, record.length, own);
      stamp(own, this.salt, record);
    }
    return { records, sectors };
  }

  async #add(file: OpenFile, { records, sectors }: Batch): Promise<void> {
    await writeAll(file, sectors, this.#end * SECTOR_BYTES);
    this.#note(records);
  }

  #note(records: readonly LogRecord[]): void {
    for (const record of records) {
      this.#end = endOf(record);
      if (record.volume === TABLE) {
        this.#table = record;
      } else {
        this.records.push(record);
        this.liveBytes += bytesOf(record);
      }
    }
    this.size = Math.max(this.size, this.#end * SECTOR_BYTES);
  }
}

function tableOf(records: readonly LogRecord[], isSealed: boolean): Content {
  return { volume: TABLE, parts: [encodeTable(records, isSealed)] };
}
