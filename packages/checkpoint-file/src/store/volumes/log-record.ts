import { foldRows } from "@tickback/parity";
import { crc32 } from "@tickback/serialization";
import { errnoOf } from "../../file-system/file-failure.js";
import { readExactly } from "../../file-system/file-io.js";
import type { OpenFile } from "../../file-system/file-system.js";

// A record of a log is whole sectors: data, then parity. Each sector starts with a header that names
// its record, so a record is found whichever of its sectors is lost, and no value can pose as one.
// docs/formats/file-store.md has the layout.

export const SECTOR_BYTES = 4096;
const HEADER_BYTES = 20;
export const BODY_BYTES = SECTOR_BYTES - HEADER_BYTES;
const DATA_PER_PARITY = 32;
/** No record is longer, so a forged length cannot ask for much memory. */
export const MAX_RECORD_BYTES = 2 ** 21;

/** Where a record is in its log, and what its sectors say of it. */
export interface LogRecord {
  readonly volume: number;
  /** Random. It tells the record from one that was torn in the same place. */
  readonly tag: number;
  /** Its first sector. */
  readonly start: number;
  /** The bytes that it holds. */
  readonly length: number;
}

/** A record's sectors after healing. Those that are lost are zero. */
export interface Healed {
  readonly sectors: Buffer;
  readonly mended: readonly number[];
  readonly lost: readonly number[];
}

export const numDataSectors = (length: number): number => Math.ceil(length / BODY_BYTES);
const numParitySectors = (length: number): number =>
  Math.ceil(numDataSectors(length) / DATA_PER_PARITY);
export const numSectors = (length: number): number =>
  numDataSectors(length) + numParitySectors(length);
export const endOf = ({ start, length }: LogRecord): number => start + numSectors(length);

export function sectorAt(sectors: Buffer, index: number, count = 1): Buffer {
  return sectors.subarray(index * SECTOR_BYTES, (index + count) * SECTOR_BYTES);
}

function checksumOf(sector: Buffer, salt: number, position: number): number {
  return crc32(sector.subarray(4), (salt + position) >>> 0);
}

/** Writes the headers of a record's sectors, except for those that are `lost`. */
export function stamp(
  sectors: Buffer,
  salt: number,
  record: LogRecord,
  lost: readonly number[] = [],
): void {
  for (let index = 0; index < numSectors(record.length); index++) {
    if (lost.includes(index)) continue;
    const sector = sectorAt(sectors, index);
    sector.writeUInt32LE(record.tag, 4);
    sector.writeUIntLE(record.volume, 8, 6);
    sector.writeUInt16LE(index, 14);
    sector.writeUInt32LE(record.length, 16);
    sector.writeUInt32LE(checksumOf(sector, salt, record.start + index));
  }
}

/** The record that the sector at `position` is a part of, if the sector is sound. */
export function recordOf(sector: Buffer, salt: number, position: number): LogRecord | undefined {
  if (sector.readUInt32LE() !== checksumOf(sector, salt, position)) return undefined;
  const [index, length] = [sector.readUInt16LE(14), sector.readUInt32LE(16)];
  if (index > position || index >= numSectors(length) || length > MAX_RECORD_BYTES) {
    return undefined;
  }
  const [tag, volume] = [sector.readUInt32LE(4), sector.readUIntLE(8, 6)];
  return { volume, tag, start: position - index, length };
}

export function isSameRecord(one: LogRecord | undefined, other: LogRecord): boolean {
  return (
    one?.tag === other.tag &&
    one.volume === other.volume &&
    one.start === other.start &&
    one.length === other.length
  );
}

/** Fills `sectors` with `parts`, one after another, and their parity. `stamp` completes them. */
export function spread(parts: readonly Uint8Array[], length: number, sectors: Buffer): void {
  let at = 0;
  for (const part of parts) {
    for (let from = 0; from < part.length;) {
      if (at % SECTOR_BYTES === 0) at += HEADER_BYTES;
      const count = Math.min(part.length - from, SECTOR_BYTES - (at % SECTOR_BYTES));
      sectors.set(part.subarray(from, (from += count)), at);
      at += count;
    }
  }
  const dataBytes = numDataSectors(length) * SECTOR_BYTES;
  sectors.fill(0, at, dataBytes);
  foldRows(sectors.subarray(0, dataBytes), sectors.subarray(dataBytes));
}

/** Fills `into` from the bodies of `sectors`, starting `offset` bytes into the first body. */
export function gather<T extends Uint8Array>(sectors: Buffer, offset: number, into: T): T {
  for (let done = 0; done < into.length;) {
    const [index, skip] = [Math.floor((offset + done) / BODY_BYTES), (offset + done) % BODY_BYTES];
    const from = index * SECTOR_BYTES + HEADER_BYTES + skip;
    done += sectors.copy(into, done, from, from + BODY_BYTES - skip);
  }
  return into;
}

/** Checks all the sectors of a record, and rebuilds in place each that is alone in its column. */
export function heal(sectors: Buffer, salt: number, record: LogRecord): Healed {
  const [numData, numParity] = [numDataSectors(record.length), numParitySectors(record.length)];
  const columnOf = (index: number): number =>
    index < numData ? index % numParity : index - numData;
  const bad: number[] = [];
  for (let index = 0; index < numData + numParity; index++) {
    const sector = sectorAt(sectors, index);
    if (isSameRecord(recordOf(sector, salt, record.start + index), record)) continue;
    sector.fill(0);
    bad.push(index);
  }
  if (bad.length === 0) return { sectors, mended: [], lost: [] };
  const isAlone = (index: number): boolean =>
    bad.every((other) => other === index || columnOf(other) !== columnOf(index));
  const [mended, lost] = [bad.filter(isAlone), bad.filter((index) => !isAlone(index))];
  const sums = Buffer.alloc(numParity * SECTOR_BYTES);
  foldRows(sectorAt(sectors, 0, numData), sums);
  for (const index of mended) {
    const column = columnOf(index);
    const pair = Buffer.concat([sectorAt(sums, column), sectorAt(sectors, numData + column)]);
    foldRows(pair, sectorAt(sectors, index));
  }
  stamp(sectors, salt, record, lost);
  return { sectors, mended, lost };
}

/**
 * Reads sectors. One that is past the end, or that the medium cannot read, is zero. If none of
 * several can be read, the fault is taken to be the device's, which may pass, and is thrown.
 */
export async function readSectors(file: OpenFile, start: number, count: number): Promise<Buffer> {
  const sectors = Buffer.alloc(count * SECTOR_BYTES);
  const failureOf = async (index: number, length: number): Promise<Error | undefined> => {
    const part = sectorAt(sectors, index, length);
    try {
      await readExactly(file, part, (start + index) * SECTOR_BYTES);
      return undefined;
    } catch (cause) {
      if (errnoOf(cause) !== "EIO") throw cause;
      part.fill(0);
      return cause as Error;
    }
  };
  const failure = await failureOf(0, count);
  if (!failure || count === 1) return sectors;
  let numFailures = 0;
  for (let index = 0; index < count; index++) if (await failureOf(index, 1)) numFailures++;
  if (numFailures === count) throw failure;
  return sectors;
}
