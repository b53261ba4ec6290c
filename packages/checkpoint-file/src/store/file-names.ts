import { randomUUID } from "node:crypto";
import { StorageError } from "@tickback/checkpoint-storage";

// The names of a store's files. They are lower-case ASCII, so no file system folds or normalises
// two into one, and each checkpoint has exactly one, so any other file is someone else's.

export const LOCK_NAME = ".tickback.lock";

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

export function newTemporaryName(): string {
  return `.tickback-${randomUUID()}.tmp`;
}

export function isTemporaryName(fileName: string): boolean {
  return TEMPORARY_NAME.test(fileName);
}
