import { randomUUID } from "node:crypto";
import { StorageError } from "@tickback/checkpoint-storage";

// The names of a store's files. They are lower-case ASCII, so no file system folds or normalises
// two into one, and each checkpoint has exactly one, so any other file is someone else's.

export const LOCK_NAME = ".tickback.lock";
export const RESERVE_NAME = ".tickback.reserve";
export const LAST_VOLUME = 10 ** 12 - 1;
/** Release 1.0.0 takes this for the newest volume, and so finds that the format is newer. */
export const MARKER_NAME = `volume-${LAST_VOLUME}.tickback`;

const LOG_NAME = /^log-(\d{12})-([0-9a-f]{8})-(\d{12})\.tickback-log$/;
const EXTENSION = ".tickback";
const MAX_FILE_NAME_BYTES = 255;
const TEMPORARY_NAME = /^\.tickback-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\.tmp$/;
/** Anything unsafe; and the first character of a hidden file, or of a device on Windows. */
const ESCAPED = /^(?=\.|(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).|[^a-z0-9._-]+/gu;

function encode(name: string): string {
  const escape = (text: string): string => Buffer.from(text).toString("hex").replace(/../g, "%$&");
  return name.replace(ESCAPED, escape) + EXTENSION;
}

/** The file of a checkpoint, whose name is well-formed text. */
export function fileNameOf(name: string): string {
  const fileName = encode(name);
  if (fileName.length <= MAX_FILE_NAME_BYTES) return fileName;
  throw new StorageError(
    "BAD_ARGUMENT",
    `the name ${JSON.stringify(name)} needs a file name of ${fileName.length} bytes, and ` +
      `${MAX_FILE_NAME_BYTES} is the most; each byte outside a-z, 0-9, ".", "_" and "-" takes three`,
  );
}

/** The checkpoint that a file holds, or `undefined` if no checkpoint has such a file name. */
export function checkpointNameOf(fileName: string): string | undefined {
  if (!fileName.endsWith(EXTENSION)) return undefined;
  try {
    const name = decodeURIComponent(fileName.slice(0, -EXTENSION.length));
    return name !== "" && encode(name) === fileName ? name : undefined;
  } catch {
    return undefined;
  }
}

const digitsOf = (number: number): string => String(number).padStart(12, "0");

/** The number of a volume, or `undefined` for any other name. */
export function volumeOf(name: string): number | undefined {
  return /^volume-\d{12}$/.test(name) ? Number(name.slice(-12)) : undefined;
}

export function volumeName(volume: number): string {
  return `volume-${digitsOf(volume)}`;
}

/** The file of a volume that is not in a log. */
export function ownFileName(volume: number): string {
  return volume === LAST_VOLUME ? `${MARKER_NAME}-volume` : volumeName(volume) + EXTENSION;
}

/** The volume whose own file this is, if any. */
export function ownVolumeOf(fileName: string): number | undefined {
  const volume = volumeOf(fileName.slice(0, fileName.indexOf(".")));
  return volume !== undefined && ownFileName(volume) === fileName ? volume : undefined;
}

/** What the name of a log's file says. */
export interface LogName {
  /** Counts the logs. Volumes are appended to the one with the highest. */
  readonly number: number;
  /** Random, and so tells apart two logs that were given one number. */
  readonly id: number;
  /** Counts the rewrites of this log. Only the file with the highest is read. */
  readonly generation: number;
}

export function logFileName({ number, id, generation }: LogName): string {
  const hex = id.toString(16).padStart(8, "0");
  return `log-${digitsOf(number)}-${hex}-${digitsOf(generation)}.tickback-log`;
}

export function logNameOf(fileName: string): LogName | undefined {
  const match = LOG_NAME.exec(fileName);
  if (!match) return undefined;
  return { number: Number(match[1]), id: parseInt(match[2], 16), generation: Number(match[3]) };
}

export function newTemporaryName(): string {
  return `.tickback-${randomUUID()}.tmp`;
}

export function isTemporaryName(fileName: string): boolean {
  return TEMPORARY_NAME.test(fileName);
}
