import { crc32 } from "@tickback/serialization";
import { clampRange } from "../arguments.js";
import type { CheckpointReader } from "../back-end.js";
import { damaged } from "../history/format/damage.js";
import type { CheckpointStorage, ValueRange } from "../storage.js";
import type { Flaw } from "../upkeep.js";
import { areEqual, concatenate } from "../wrappers/block-codec.js";
import { mendSegment, recordBytes, SEGMENT_BYTES } from "./segment.js";
import { UncheckedEntry } from "./unchecked-entry.js";
import * as format from "./value-table.js";

const { PARITY_KEY, TABLE_KEY } = format;

function isWhole(bytes: Uint8Array | undefined, sum: format.ValueSum): bytes is Uint8Array {
  return bytes?.length === sum.size && crc32(bytes) === sum.crc;
}

function flawIn(name: string, key: string, isRepairable: boolean): Flaw {
  const message = `${key} of ${name} is missing, cut short or changed`;
  return { volumes: [name], message, isRepairable };
}

/** Gives the back end's own reader for a volume that was written without parity. */
export async function openVolume(
  storage: CheckpointStorage,
  name: string,
  report: (flaw: Flaw) => void,
): Promise<CheckpointReader> {
  const entry = await UncheckedEntry.load(storage, name);
  const loadFailure = entry.failure;
  try {
    const first = await entry.get(TABLE_KEY);
    let table = first && format.decodeTable(name, first);
    if (!table) {
      const head = await entry.get(PARITY_KEY, { offset: 0, length: format.HEAD_BYTES });
      if (!first && !head) {
        if (loadFailure) throw loadFailure;
        return entry.reader;
      }
      const length = head ? format.tableLength(head) : 0;
      const second = await entry.get(PARITY_KEY, { offset: 0, length });
      table = second && format.decodeTable(name, second);
      if (!table) throw damaged(name, "has lost both copies of its table of values");
      report(flawIn(name, TABLE_KEY, true));
    }
    return new ParityReader(name, entry, table, report);
  } catch (error) {
    await Promise.allSettled([entry.reader.close()]);
    throw error;
  }
}

/** Gives only values that match the volume's table. It reads parity only for one that does not. */
export class ParityReader implements CheckpointReader {
  readonly #name: string;
  readonly #entry: UncheckedEntry;
  readonly #table: format.ValueTable;
  readonly #report: (flaw: Flaw) => void;
  #hasMended = false;
  /** Hundreds of small values may share the segment that was mended last. */
  #last: { stream: format.Stream; start: number; bytes: Uint8Array } | undefined;

  constructor(
    name: string,
    entry: UncheckedEntry,
    table: format.ValueTable,
    report: (flaw: Flaw) => void,
  ) {
    this.#name = name;
    this.#entry = entry;
    this.#table = table;
    this.#report = report;
  }

  async get(key: string, range?: ValueRange, spare?: Uint8Array): Promise<Uint8Array | undefined> {
    const value = this.#table.values.get(key);
    if (!value) return void (await this.#checkOpen());
    const [start, end] = clampRange(value.size, range);
    const isAll = end - start === value.size;
    let bytes = await this.#entry.get(format.storedKey(key), undefined, isAll ? spare : undefined);
    if (!isWhole(bytes, value)) {
      bytes = await this.#mend(value);
      if (!bytes) throw damaged(`${key} of ${this.#name}`, "is damaged beyond repair");
      this.#hasMended = true;
      this.#report(flawIn(this.#name, key, true));
    } else if (this.#entry.failure && !this.#hasMended) {
      this.#hasMended = true;
      this.#report(this.#backEndFlaw());
    }
    return isAll ? bytes : new Uint8Array(bytes.subarray(start, end));
  }

  async keys(): Promise<Iterable<string>> {
    await this.#checkOpen();
    return this.#table.values.keys();
  }

  async close(): Promise<void> {
    await this.#entry.reader.close();
  }

  /** Reads every value, the parity and both copies of the table. */
  async scan(): Promise<Flaw[]> {
    const { bytes: table, values, recordsCrc } = this.#table;
    const flaws: Flaw[] = [];
    for (const value of values.values()) {
      if (isWhole(await this.#entry.get(format.storedKey(value.key)), value)) continue;
      flaws.push(flawIn(this.#name, value.key, (await this.#mend(value)) !== undefined));
    }
    const canRewrite = flaws.every((flaw) => flaw.isRepairable);
    const first = await this.#entry.get(TABLE_KEY);
    if (!first || !areEqual(first, table)) flaws.push(flawIn(this.#name, TABLE_KEY, true));
    const parity = (await this.#entry.get(PARITY_KEY)) ?? new Uint8Array(0);
    const [second, records] = [parity.subarray(0, table.length), parity.subarray(table.length)];
    if (!areEqual(second, table) || crc32(records) !== recordsCrc) {
      flaws.push(flawIn(this.#name, PARITY_KEY, canRewrite));
    }
    return flaws.length === 0 && this.#entry.failure ? [this.#backEndFlaw()] : flaws;
  }

  /** The damage is in the back end's checksum, or in another value that shares it. */
  #backEndFlaw(): Flaw {
    const message = `${this.#name} fails a check that its storage makes`;
    return { volumes: [this.#name], message, isRepairable: true };
  }

  /** Lets the back end fail, if it is closed, a call that the table alone could answer. */
  async #checkOpen(): Promise<void> {
    await this.#entry.get(TABLE_KEY, { offset: 0, length: 0 });
  }

  async #mend(value: format.PlacedValue): Promise<Uint8Array | undefined> {
    const { stream, offset, size } = value;
    const parts: Uint8Array[] = [];
    for (let at = offset; at < offset + size; at += parts.at(-1)!.length) {
      const start = at - (at % SEGMENT_BYTES);
      const segment = await this.#mendedSegment(stream, start);
      if (!segment) return undefined;
      parts.push(segment.subarray(at - start, offset + size - start));
    }
    const bytes = concatenate(parts);
    return isWhole(bytes, value) ? bytes : undefined;
  }

  /** Gives `undefined` if most of a segment is gone, so a false size cannot take much memory. */
  async #mendedSegment(stream: format.Stream, start: number): Promise<Uint8Array | undefined> {
    if (this.#last?.stream === stream && this.#last.start === start) return this.#last.bytes;
    const bytes = new Uint8Array(Math.min(SEGMENT_BYTES, stream.length - start));
    let numFound = 0;
    for (const { key, offset, size } of stream.values) {
      const from = Math.max(start, offset);
      const length = Math.min(start + bytes.length, offset + size) - from;
      if (length <= 0) continue;
      const part = await this.#entry.get(format.storedKey(key), { offset: from - offset, length });
      if (part) bytes.set(part, from - start);
      numFound += part?.length ?? 0;
    }
    if (bytes.length - numFound > SEGMENT_BYTES / 2) return undefined;
    const length = recordBytes(bytes.length);
    const offset = stream.recordsAt + recordBytes(start);
    const record = await this.#entry.get(PARITY_KEY, { offset, length });
    if (record?.length === length) mendSegment(bytes, record);
    this.#last = { stream, start, bytes };
    return bytes;
  }
}
