import { dirname, resolve } from "node:path";
import { errnoOf, NO_DIRECTORY_SYNC } from "./file-failure.js";
import type { FileSystem, OpenFile } from "./file-system.js";

/** Fills `into` from `position`, over short reads. Gives false if the file ends first. */
export async function readExactly(
  file: OpenFile,
  into: Uint8Array,
  position: number,
): Promise<boolean> {
  for (let done = 0; done < into.length;) {
    const count = await file.read(into.subarray(done), position + done);
    if (count === 0) return false;
    done += count;
  }
  return true;
}

/** Writes all of `bytes` at `position`, over short writes. */
export async function writeAll(file: OpenFile, bytes: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    const count = await file.write(bytes.subarray(done), position + done);
    if (count === 0) throw new Error("the file system took none of the bytes of a write");
    done += count;
  }
}

/** Copies all of one file into another, which is empty. */
export async function copyAll(from: OpenFile, to: OpenFile): Promise<void> {
  const chunk = new Uint8Array(2 ** 20);
  for (let at = 0, length; (length = await from.read(chunk, at)) > 0; at += length) {
    await writeAll(to, chunk.subarray(0, length), at);
  }
}

/** A parent that cannot be synced for one of these reasons is not one that we have just changed. */
const FOREIGN_PARENT = new Set<string | undefined>([
  "EACCES",
  "EPERM",
  "EROFS",
  ...NO_DIRECTORY_SYNC,
]);

/**
 * Makes a directory and its missing parents, durably. Those that exist are synced into their parents
 * too, since whoever made them may have been killed before doing so.
 */
export async function makeDirectory(fs: FileSystem, directory: string): Promise<void> {
  const path = resolve(directory);
  const parent = dirname(path);
  if (parent === path) return;
  await makeDirectory(fs, parent);
  const isNew = await makeIfMissing(fs, path);
  try {
    await fs.syncDirectory(parent);
  } catch (cause) {
    if (isNew || !FOREIGN_PARENT.has(errnoOf(cause))) throw cause;
  }
}

async function makeIfMissing(fs: FileSystem, path: string): Promise<boolean> {
  try {
    await fs.mkdir(path);
    return true;
  } catch (cause) {
    if (errnoOf(cause) === "EEXIST") return false;
    throw cause;
  }
}
