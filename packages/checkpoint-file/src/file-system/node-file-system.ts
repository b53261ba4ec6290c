import fs from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { promisify } from "node:util";
import { errnoOf } from "./file-failure.js";
import { tryLock } from "./file-lock.js";
import type {
  FileStatus,
  FileSystem,
  FileSystemSync,
  OpenFile,
  OpenFileSync,
  OpenMode,
} from "./file-system.js";

const { O_CREAT, O_EXCL, O_RDONLY, O_RDWR } = fs.constants;
const FLAGS: Record<OpenMode, number> = {
  r: O_RDONLY,
  "r+": O_RDWR,
  "wx+": O_RDWR | O_CREAT | O_EXCL,
};

/** Node refuses a transfer of 2 GiB or more; callers carry on after a short one. */
const MAX_TRANSFER_BYTES = 2 ** 30;

/** Copying this much to the page cache takes less time than a trip to the thread pool. */
const MAX_DIRECT_WRITE_BYTES = 512 * 1024;

/** Windows cannot flush a directory through Node; NTFS journals its entries in order. */
const CAN_SYNC_DIRECTORY = process.platform !== "win32";

/** As many as Linux follows in one path. */
const MAX_LINKS = 40;
/** The process may not set an owner or a mode, or the file system has none. */
const NOT_ALLOWED = new Set<string | undefined>(["EPERM", "EACCES", "EINVAL", "ENOTSUP", "ENOSYS"]);

const fsync = promisify(fs.fsync);

const transferLength = (bytes: Uint8Array): number => Math.min(bytes.length, MAX_TRANSFER_BYTES);

async function isAllowed(change: Promise<void>): Promise<boolean> {
  try {
    await change;
    return true;
  } catch (error) {
    if (NOT_ALLOWED.has(errnoOf(error))) return false;
    throw error;
  }
}

async function inherit(handle: fs.promises.FileHandle, old: FileStatus): Promise<void> {
  const { uid, gid } = await handle.stat();
  const hasGroup = gid === old.gid || (await isAllowed(handle.chown(-1, old.gid)));
  const hasOwner = uid === old.uid || (await isAllowed(handle.chown(old.uid, -1)));
  let mode = old.mode & (hasOwner ? 0o7777 : 0o3777);
  // What one group was allowed must not pass to another, which gets what everyone does.
  if (!hasGroup) mode = (mode & ~0o2070) | ((mode & 0o7) << 3);
  await isAllowed(handle.chmod(mode));
}

async function openFile(path: string, mode: OpenMode, isPrivate: boolean): Promise<OpenFile> {
  // A FileHandle waits for its transfers before closing, so none can reach a reused descriptor.
  const handle = await fs.promises.open(path, FLAGS[mode], isPrivate ? 0o600 : 0o666);
  let hasInherited = false;
  return {
    read: async (into, position) =>
      (await handle.read(into, 0, transferLength(into), position)).bytesRead,
    write: async (bytes, position) =>
      bytes.length <= MAX_DIRECT_WRITE_BYTES
        ? fs.writeSync(handle.fd, bytes, 0, bytes.length, position)
        : (await handle.write(bytes, 0, transferLength(bytes), position)).bytesWritten,
    size: async () => (await handle.stat()).size,
    // fdatasync may leave the mode and the owner behind.
    sync: () => (hasInherited ? handle.sync() : handle.datasync()),
    truncate: (length) => handle.truncate(length),
    inherit(status) {
      hasInherited = true;
      return inherit(handle, status);
    },
    close: () => handle.close(),
  };
}

function openFileSync(path: string, mode: OpenMode, direct: boolean): OpenFileSync {
  const { O_DIRECT } = fs.constants as { O_DIRECT?: number };
  if (direct && O_DIRECT === undefined) {
    throw Object.assign(new Error(`${process.platform} has no direct I/O`), { code: "EINVAL" });
  }
  const fd = fs.openSync(path, FLAGS[mode] | (direct ? (O_DIRECT ?? 0) : 0));
  return {
    read: (into, position) => fs.readSync(fd, into, 0, transferLength(into), position),
    write: (bytes, position) => fs.writeSync(fd, bytes, 0, transferLength(bytes), position),
    size: () => fs.fstatSync(fd).size,
    sync: () => {
      fs.fdatasyncSync(fd);
    },
    close: () => {
      fs.closeSync(fd);
    },
  };
}

async function syncDirectory(path: string): Promise<void> {
  if (!CAN_SYNC_DIRECTORY) return;
  // Opening and closing a directory in use waits for no disk, and costs less than a trip to the
  // thread pool.
  const fd = fs.openSync(path, O_RDONLY);
  try {
    await fsync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

function syncDirectorySync(path: string): void {
  if (!CAN_SYNC_DIRECTORY) return;
  const fd = fs.openSync(path, O_RDONLY);
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

function followLinks(start: string): string {
  let numLinks = 0;
  const follow = (path: string): string => {
    if (dirname(path) === path) return path;
    const directory = follow(dirname(path));
    const entry = join(directory, basename(path));
    if (!fs.lstatSync(entry, { throwIfNoEntry: false })?.isSymbolicLink()) return entry;
    if (++numLinks > MAX_LINKS) {
      throw Object.assign(new Error(`${start} leads through too many links`), { code: "ELOOP" });
    }
    const target = fs.readlinkSync(entry);
    // Not `join`, which would cancel a ".." against a name that may itself be a link.
    return follow(isAbsolute(target) ? target : directory + sep + target);
  };
  return follow(start);
}

/**
 * The real file system, and the default wherever this package takes one. To change a part of it,
 * pass `{ ...nodeFileSystem, rename }`.
 */
export const nodeFileSystem: Readonly<Required<FileSystem> & FileSystemSync> = Object.freeze<
  Required<FileSystem> & FileSystemSync
>({
  open: (path, mode, options) => openFile(path, mode, options?.isPrivate ?? false),
  rename: (from, to) => fs.promises.rename(from, to),
  unlink: (path) => fs.promises.unlink(path),
  mkdir: (path) => fs.promises.mkdir(path),
  readdir: (path) => fs.promises.readdir(path),
  syncDirectory,
  tryLock,
  modifiedAt: async (path) => (await fs.promises.stat(path, { bigint: true })).mtimeNs,
  // Every save asks this of a few files in use, which waits for no disk.
  status: (path) => new Promise((resolve) => resolve(fs.statSync(path))),
  followLinks,
  openSync: (path, mode, options) => openFileSync(path, mode, options?.direct ?? false),
  linkSync: (from, to) => {
    fs.linkSync(from, to);
  },
  unlinkSync: (path) => {
    fs.unlinkSync(path);
  },
  syncDirectorySync,
});
