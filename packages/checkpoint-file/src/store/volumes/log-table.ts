import type { OpenFile } from "../../file-system/file-system.js";
import { LAST_VOLUME } from "../file-names.js";
import {
  endOf,
  gather,
  heal,
  isSameRecord,
  type LogRecord,
  MAX_RECORD_BYTES,
  numSectors,
  readSectors,
  recordOf,
  SECTOR_BYTES,
  sectorAt,
} from "./log-record.js";

// A table is a record that lists the volumes before it in its log. What a log holds is what its
// last readable table lists, and the records after that table.

/** What a table's sectors give as their volume. */
export const TABLE = 2 ** 48 - 1;
const ENTRY_BYTES = 16;
/** A sealed log's table is usually within the first read. Each further read is twice as long. */
const FIRST_READ_SECTORS = 8;

/** What a log holds. */
export interface LogContents {
  readonly records: LogRecord[];
  readonly table: LogRecord | undefined;
  readonly isSealed: boolean;
  /** The sector after the last record or table. */
  readonly end: number;
  /** The last record, if it is beyond repair: it may have been torn. It is not in `records`. */
  readonly broken: LogRecord | undefined;
}

export function encodeTable(records: readonly LogRecord[], isSealed: boolean): Buffer {
  const bytes = Buffer.alloc(1 + records.length * ENTRY_BYTES);
  let at = bytes.writeUInt8(Number(isSealed));
  for (const { volume, tag, start, length } of records) {
    at = bytes.writeUInt32LE(tag, bytes.writeUIntLE(volume, at, 6));
    at = bytes.writeUIntLE(length, bytes.writeUIntLE(start, at, 3), 3);
  }
  return bytes;
}

function decodeTable(bytes: Buffer, tableStart: number): LogRecord[] | undefined {
  if (bytes.length % ENTRY_BYTES !== 1 || bytes[0] > 1) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const records: LogRecord[] = [];
  let end = 0;
  for (let at = 1; at < bytes.length; at += ENTRY_BYTES) {
    const volume = view.getUint32(at, true) + view.getUint16(at + 4, true) * 2 ** 32;
    const start = view.getUint32(at + 10, true) & 0xffffff;
    const length = view.getUint32(at + 12, true) >>> 8;
    if (volume > LAST_VOLUME || start < end || length === 0 || length > MAX_RECORD_BYTES) {
      return undefined;
    }
    records.push({ volume, tag: view.getUint32(at + 6, true), start, length });
    end = start + numSectors(length);
  }
  return end <= tableStart ? records : undefined;
}

/** Reads a log backwards from its end, as far as a table that can be read. */
export async function readContents(
  file: OpenFile,
  salt: number,
  fileBytes: number,
): Promise<LogContents> {
  let windowStart = Math.ceil(fileBytes / SECTOR_BYTES);
  let window: Buffer = Buffer.alloc(0);
  const healed = async (record: LogRecord): Promise<Buffer | undefined> => {
    const count = numSectors(record.length);
    const held = sectorAt(window, Math.max(0, record.start - windowStart), count);
    const isHeld = record.start >= windowStart && held.length === count * SECTOR_BYTES;
    const sectors = isHeld ? Buffer.from(held) : await readSectors(file, record.start, count);
    return heal(sectors, salt, record).lost.length === 0 ? sectors : undefined;
  };
  const later: LogRecord[] = [];
  let [end, broken, previous]: [number, LogRecord?, LogRecord?] = [0];
  let numToRead = FIRST_READ_SECTORS;
  for (let position = windowStart - 1; position >= 0; position--) {
    if (position < windowStart) {
      windowStart = Math.max(0, position + 1 - numToRead);
      window = await readSectors(file, windowStart, position + 1 - windowStart);
      numToRead = Math.min(2 * numToRead, 256);
    }
    const record = recordOf(sectorAt(window, position - windowStart), salt, position);
    if (!record || isSameRecord(previous, record)) continue;
    if (end > 0 && endOf(record) > previous!.start) continue;
    if (record.volume === TABLE) {
      const sectors = await healed(record);
      const bytes = sectors && gather(sectors, 0, Buffer.alloc(record.length));
      const listed = bytes && decodeTable(bytes, record.start);
      if (listed) {
        const records = listed.concat(later.reverse());
        return {
          records,
          table: record,
          isSealed: bytes[0] === 1,
          end: end || endOf(record),
          broken,
        };
      }
    } else if (record.volume > LAST_VOLUME) {
      continue;
    } else if (!previous && !(await healed(record))) {
      // Nothing is written after a record until that record is synced, so only the last can be torn.
      broken = record;
    } else {
      later.push(record);
      end ||= endOf(record);
      position = record.start;
    }
    previous = record;
  }
  return { records: later.reverse(), table: undefined, isSealed: false, end, broken };
}
