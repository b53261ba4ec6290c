import type { Flaw } from "@tickback/checkpoint-storage";
import { errnoOf } from "../file-system/file-failure.js";
import { readExactly } from "../file-system/file-io.js";
import type { OpenFile } from "../file-system/file-system.js";
import {
  encodeLabel,
  fileBytesFor,
  type Label,
  SECTOR_BYTES,
  type Stripe,
} from "./sector-layout.js";

/** Sectors that were read and checked. They are counted from the first of them. */
export interface Inspection {
  /** Where they are in the file. */
  readonly position: number;
  /** What they should hold, except for the lost ones. */
  readonly bytes: Uint8Array;
  /** Those that are wrong in the file and right in `bytes`, in order. */
  readonly mended: readonly number[];
  /** Those with content that cannot be rebuilt, in order. */
  readonly lost: readonly number[];
}

/** Whether a read failed in the way that it does at a bad sector. */
export const isUnreadable = (error: unknown): boolean => errnoOf(error) === "EIO";

export const sectorOf = (bytes: Uint8Array, index: number): Uint8Array =>
  bytes.subarray(index * SECTOR_BYTES, (index + 1) * SECTOR_BYTES);

/** As `readExactly`, but also gives false at a bad sector. */
export async function tryRead(
  file: OpenFile,
  into: Uint8Array,
  position: number,
): Promise<boolean> {
  try {
    return await readExactly(file, into, position);
  } catch (error) {
    if (isUnreadable(error)) return false;
    throw error;
  }
}

/** Reads what can be read, and gives the sectors that are bad or beyond the end of the file. */
async function readSectors(file: OpenFile, into: Uint8Array, position: number): Promise<number[]> {
  if (await tryRead(file, into, position)) return [];
  const missing: number[] = [];
  for (let index = 0; index * SECTOR_BYTES < into.length; index++) {
    const isRead = await tryRead(file, sectorOf(into, index), position + index * SECTOR_BYTES);
    if (!isRead) missing.push(index);
  }
  return missing;
}

/** Checks all of a stripe, and rebuilds what it can in memory. Sector 0 is the spare copy. */
export async function inspectStripe(file: OpenFile, stripe: Stripe): Promise<Inspection> {
  const { code, seed, position } = stripe;
  const bytes = new Uint8Array(stripe.length);
  const missing = await readSectors(file, bytes, position);
  const [spare, last] = [sectorOf(bytes, 0), sectorOf(bytes, code.numData)];
  const isSound = (sector: Uint8Array): boolean =>
    code.matches(sector, code.numData - 1, sector, seed);
  const wrong = new Set(missing);
  if (!isSound(last) && isSound(spare)) {
    last.set(spare);
    wrong.add(code.numData);
  }
  const mending = code.mend(bytes.subarray(SECTOR_BYTES), seed);
  const lost = mending.lost.map((shard) => shard + 1);
  if (lost.length > 0 && missing.length > 0) await checkDiskAnswers(file, stripe, missing);
  if (lost.includes(code.numData)) return { position, bytes, mended: [], lost };

  for (const shard of mending.mended) wrong.add(shard + 1);
  if (Buffer.compare(spare, last) !== 0) wrong.add(0);
  spare.set(last);
  const isRight = (index: number): boolean =>
    index > code.numData
      ? !lost.some((other) => (index - other) % code.numParity === 0)
      : !lost.includes(index);
  return { position, bytes, mended: [...wrong].filter(isRight).sort((a, b) => a - b), lost };
}

/**
 * A disk that has stopped answering may answer again. If that were called damage, a load would pass
 * over a sound checkpoint. So this fails, as the disk does, unless a part of the stripe still reads.
 */
async function checkDiskAnswers(file: OpenFile, stripe: Stripe, missing: number[]): Promise<void> {
  const firstRead = missing.findIndex((index, at) => index !== at);
  const index = firstRead < 0 ? missing.length % (stripe.length / SECTOR_BYTES) : firstRead;
  await file.read(new Uint8Array(SECTOR_BYTES), stripe.position + index * SECTOR_BYTES);
}

/** Checks the first and the last sector against the label that the file was opened by. */
export async function inspectLabels(file: OpenFile, label: Label): Promise<Inspection[]> {
  const [bytes, found] = [encodeLabel(label), new Uint8Array(SECTOR_BYTES)];
  const inspections: Inspection[] = [];
  for (const position of [0, fileBytesFor(label.contentBytes) - SECTOR_BYTES]) {
    const isRight = (await readSectors(file, found, position)).length === 0 && bytes.equals(found);
    inspections.push({ position, bytes, mended: isRight ? [] : [0], lost: [] });
  }
  return inspections;
}

/** Says that some sectors of an inspection are wrong, numbered as in the file. */
export function describeSectors({ position }: Inspection, sectors: readonly number[]): string {
  const numbers = sectors.slice(0, 8).map((index) => position / SECTOR_BYTES + index);
  if (sectors.length === 1) return `sector ${numbers[0]} is wrong or unreadable`;
  const more = sectors.length - numbers.length;
  return `sectors ${numbers.join(", ")}${more > 0 ? ` and ${more} more` : ""} are wrong or unreadable`;
}

/** One flaw for the mended sectors, and one for the lost, if there are any. */
export function flawsOf(inspection: Inspection, subject: string, name: string): Flaw[] {
  return [inspection.mended, inspection.lost].flatMap((sectors, isLost) => {
    if (sectors.length === 0) return [];
    const message = `${subject}: ${describeSectors(inspection, sectors)}`;
    return { volumes: [name], message, isRepairable: !isLost };
  });
}
