import { createHash } from "node:crypto";
import { constants } from "node:fs";
import { basename, dirname, join } from "node:path";
import { StorageError } from "@tickback/checkpoint-storage";
import { AtomicFile } from "./atomic-file.js";
import { errnoOf, ignoreFailure } from "./file-failure.js";
import { makeDirectory } from "./file-io.js";
import type { FileStatus, FileSystem, OpenFile } from "./file-system.js";
import { hasProcess, isRunning, isTag, releaseTag, takeTag } from "./writer-tag.js";

/** A temporary file whose writer is out of sight is abandoned once it is unwritten for this long. */
const ABANDONED_AFTER_MS = 60 * 60_000;

/** The last job queued on each file, while any is unfinished. */
const queues = new Map<string, Promise<unknown>>();

/** Where `path` leads through symbolic links. */
export function realPathOf(fs: Pick<FileSystem, "followLinks">, path: string): string {
  return fs.followLinks?.(path) ?? path;
}

export function isLink(fs: FileSystem, path: string): boolean {
  return realPathOf(fs, path) !== join(realPathOf(fs, dirname(path)), basename(path));
}

/** Runs the jobs on one file one at a time, in the order asked, so that the last save wins. */
export async function inTurn<T>(fs: FileSystem, path: string, job: () => Promise<T>): Promise<T> {
  const key = realPathOf(fs, path);
  const result = (queues.get(key) ?? Promise.resolve()).then(job);
  const leave = (): void => void (queues.get(key) === last && queues.delete(key));
  const last: Promise<void> = result.then(leave, leave);
  queues.set(key, last);
  return result;
}

// A hash stands for the name, which may already be as long as a name can be.
export function temporaryPrefix(name: string): string {
  return `.tickback-${createHash("sha256").update(name).digest("hex").slice(0, 16)}-`;
}

/** The name under which the writer with `tag` writes what will become `name`. */
export function temporaryName(name: string, tag: string): string {
  return `${temporaryPrefix(name)}${tag}.tmp`;
}

/** The status of the file that `path` leads to, if there is one and `fs` can tell. */
export async function statusOf(fs: FileSystem, path: string): Promise<FileStatus | undefined> {
  try {
    return await fs.status?.(path);
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

async function isAbandoned(fs: FileSystem, path: string, tag: string): Promise<boolean> {
  // Earlier releases put a process id in place of a tag.
  const pid = /^(\d+)-\w{12}$/.exec(tag)?.[1];
  if (pid === undefined && !isTag(tag)) return false;
  if (pid !== undefined && !hasProcess(Number(pid))) return true;
  const isLive = isRunning(tag);
  if (isLive !== undefined) return !isLive;
  const status = await statusOf(fs, path);
  return status !== undefined && Date.now() - status.mtimeMs > ABANDONED_AFTER_MS;
}

/** Clears away what killed writers of `path` left. What cannot be removed is in nobody's way. */
async function removeAbandoned(fs: FileSystem, path: string): Promise<void> {
  const prefix = temporaryPrefix(basename(path));
  const remove = async (name: string): Promise<void> => {
    const temporary = join(dirname(path), name);
    const tag = name.slice(prefix.length, -".tmp".length);
    if (await isAbandoned(fs, temporary, tag)) await fs.unlink(temporary);
  };
  const names = await fs.readdir(dirname(path));
  const temporaries = names.filter((name) => name.startsWith(prefix) && name.endsWith(".tmp"));
  await Promise.all(temporaries.map((name) => remove(name).catch(ignoreFailure)));
}

/** Removes a file unless it is gone. */
export async function removeFile(fs: FileSystem, path: string): Promise<void> {
  try {
    await fs.unlink(path);
  } catch (error) {
    if (errnoOf(error) !== "ENOENT") throw error;
  }
}

/** A file being written beside the one that it will replace. */
export interface Replacement {
  readonly atomic: AtomicFile;
  /** Discards the file unless it was committed. It never fails. */
  end(): Promise<void>;
}

/** Makes the directory if need be, and a temporary file beside `path`. */
export async function startReplacement(
  fs: FileSystem,
  path: string,
  isPrivate = false,
): Promise<Replacement> {
  await makeDirectory(fs, dirname(path));
  await removeAbandoned(fs, path);
  const tag = takeTag();
  try {
    const name = temporaryName(basename(path), tag);
    const atomic = await AtomicFile.create(fs, dirname(path), name, isPrivate);
    return { atomic, end: () => atomic.discard().finally(() => releaseTag(tag)) };
  } catch (error) {
    releaseTag(tag);
    throw error;
  }
}

/** As `statusOf`, but refuses what a rename would destroy, such as a pipe or a device. */
export async function statusToKeep(fs: FileSystem, path: string): Promise<FileStatus | undefined> {
  const status = await statusOf(fs, path);
  const kind = status && status.mode & constants.S_IFMT;
  if (kind === undefined || kind === constants.S_IFREG) return status;
  const what = kind === constants.S_IFDIR ? "a directory" : "a pipe, a socket or a device";
  throw new StorageError("BAD_ARGUMENT", `${path} is ${what}, not a file; it was left as it is`);
}

/**
 * Replaces the file that `path` leads to with what `write` puts in a new one, which inherits its
 * permissions and owner. A crash leaves the old file or the new one.
 */
export async function replaceFile(
  fs: FileSystem,
  path: string,
  write: (file: OpenFile) => Promise<void>,
): Promise<void> {
  // Asked of the link itself, so that the system's rules on whose links to follow apply.
  const old = await statusToKeep(fs, path);
  const target = realPathOf(fs, path);
  const replacement = await startReplacement(fs, target, old !== undefined);
  const { atomic } = replacement;
  try {
    await write(atomic.file);
    if (old) await atomic.file.inherit?.((await statusToKeep(fs, target)) ?? old);
    await atomic.commit(basename(target));
  } finally {
    await replacement.end();
  }
}

/** Gives `use` the open file, and closes it afterwards. If `use` writes, it must also sync. */
export async function readingFile<T>(
  fs: FileSystem,
  path: string,
  use: (file: OpenFile) => Promise<T>,
  mode: "r" | "r+" = "r",
): Promise<T> {
  const file = await fs.open(path, mode);
  try {
    return await use(file);
  } finally {
    // Nothing is left unsynced, so a failure to close loses nothing.
    await file.close().catch(() => undefined);
  }
}
