import { isUtf8 } from "node:buffer";
import type { CheckpointReader, ValueRange } from "@tickback/checkpoint-storage";
import { type Span, tableReader } from "@tickback/entry-table";
import { checkTableSize, damaged } from "../container-table.js";
import type { ContainerOptions } from "../container.js";
import { placePart } from "../value-part.js";
import {
  BODY_BYTES,
  gather,
  heal,
  isSameRecord,
  type LogRecord,
  numDataSectors,
  numSectors,
  readSectors,
  recordOf,
  sectorAt,
} from "./log-record.js";
import type { Log } from "./log.js";
import type { Lease } from "./open-logs.js";

// What a volume's record holds: its keys and the lengths of their values, then the values.

/** The first read takes this much: usually the keys and the small values, which come first. */
const HEAD_BYTES = 4 * BODY_BYTES;

/** What a key and its value add to a record. */
export function entryBytes(key: string, value: Uint8Array): number {
  return 8 + Buffer.byteLength(key) + value.length;
}

/** The content of a record, in parts. */
export function encodeVolume(
  values: ReadonlyMap<string, Uint8Array>,
  options: ContainerOptions,
): Uint8Array[] {
  const entries = [...values].sort(([, one], [, other]) => one.length - other.length);
  const size = entries.reduce((sum, [key]) => sum + 8 + Buffer.byteLength(key), 4);
  checkTableSize(options, size);
  const keys = Buffer.allocUnsafe(size);
  let at = keys.writeUInt32LE(size);
  for (const [key, value] of entries) {
    const length = keys.write(key, at + 4);
    at = keys.writeUInt32LE(value.length, keys.writeUInt32LE(length, at) + length);
  }
  return [keys, ...entries.map(([, value]) => value)];
}

/** Reads a volume in a log. It checks each sector that it uses, and reads parity only at need. */
export class LoggedVolume implements CheckpointReader {
  readonly #log: Log;
  readonly #record: LogRecord;
  readonly #lease: Lease;
  readonly #options: ContainerOptions;
  #head: Buffer = Buffer.alloc(0);
  #spans = new Map<string, Span>();

  private constructor(log: Log, record: LogRecord, lease: Lease, options: ContainerOptions) {
    this.#log = log;
    this.#record = record;
    this.#lease = lease;
    this.#options = options;
  }

  static async open(log: Log, record: LogRecord, options: ContainerOptions): Promise<LoggedVolume> {
    const volume = new LoggedVolume(log, record, await log.lease(), options);
    try {
      await volume.#readKeys();
      return volume;
    } catch (error) {
      await volume.close();
      throw error;
    }
  }

  keys(): Iterable<string> {
    return this.#spans.keys();
  }

  async get(key: string, range?: ValueRange, spare?: Uint8Array): Promise<Uint8Array | undefined> {
    const span = this.#spans.get(key);
    if (!span) return undefined;
    const { position, bytes } = placePart(span, range, spare);
    return this.#read(position, bytes);
  }

  close(): Promise<void> {
    return this.#lease.release();
  }

  async #readKeys(): Promise<void> {
    const { subject } = this.#options;
    const { length } = this.#record;
    const malformed = (): Error => damaged(subject, "its table of keys is malformed");
    this.#head =
      (await this.#readSound(0, numDataSectors(Math.min(length, HEAD_BYTES)))) ?? this.#head;
    const size = length < 4 ? 0 : (await this.#read(0, Buffer.allocUnsafe(4))).readUInt32LE();
    if (size < 4 || size > length) throw malformed();
    checkTableSize(this.#options, size);
    const table = tableReader(await this.#read(4, Buffer.allocUnsafe(size - 4)), malformed);
    let end = size;
    this.#spans = table.entries(length, () => {
      const key = table.raw(table.uint(4));
      if (!isUtf8(key)) throw malformed();
      const span = { offset: end, length: table.uint(4) };
      end += span.length;
      return [key.toString(), span];
    });
    if (end !== length) throw malformed();
  }

  /** Fills `into` from an offset in the record's content. */
  async #read<T extends Uint8Array>(offset: number, into: T): Promise<T> {
    if (into.length === 0) return into;
    const [first, end] = [Math.floor(offset / BODY_BYTES), numDataSectors(offset + into.length)];
    if (sectorAt(this.#head, end - 1).length > 0) return gather(this.#head, offset, into);
    const sound = await this.#readSound(first, end - first);
    if (sound) return gather(sound, offset % BODY_BYTES, into);

    const record = this.#record;
    const sectors = await readSectors(this.#lease.file, record.start, numSectors(record.length));
    const healed = heal(sectors, this.#log.salt, record);
    const flaw = this.#log.flawOf(record, healed);
    if (healed.lost.some((index) => index >= first && index < end)) {
      throw damaged(this.#options.subject, `${flaw!.message}, which parity cannot rebuild`);
    }
    if (healed.lost.length === 0) this.#head = sectors;
    const mending = this.#log.flawOf(record, { ...healed, lost: [] });
    if (mending) this.#options.onRepair?.(mending);
    return gather(sectors, offset, into);
  }

  /** Reads data sectors, and gives them if all are as they were written. */
  async #readSound(first: number, count: number): Promise<Buffer | undefined> {
    const start = this.#record.start + first;
    // Whatever failed, the read of the whole record meets it again, and can judge it.
    const sectors = await readSectors(this.#lease.file, start, count).catch(() => undefined);
    for (let index = 0; sectors && index < count; index++) {
      const found = recordOf(sectorAt(sectors, index), this.#log.salt, start + index);
      if (!isSameRecord(found, this.#record)) return undefined;
    }
    return sectors;
  }
}
