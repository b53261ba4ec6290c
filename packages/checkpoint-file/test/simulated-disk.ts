import { basename, dirname, parse, resolve, sep } from "node:path";
import { Random } from "@tickback/test-kit";
import type {
  FileSystem,
  FileSystemSync,
  OpenFile,
  OpenFileSync,
  OpenMode,
} from "../src/file-system/file-system.js";
import { DirectoryInode, FileInode, type Inode, type Loss } from "./simulated-inodes.js";

export interface DiskCall {
  readonly kind: string;
  readonly path: string;
}

export function errno(code: string, path: string): Error {
  return Object.assign(new Error(`${code}: ${path}`), { code });
}

const NEEDS_ROOM = new Set(["create", "write", "mkdir", "link"]);
const CHANGES = new Set([...NEEDS_ROOM, "rename", "unlink", "lock"]);

/** Whether a call can alter what a crash leaves behind. */
export const altersDisk = ({ kind }: DiskCall): boolean =>
  CHANGES.has(kind) || kind.startsWith("sync");

/**
 * A file system in memory that keeps synced and unsynced bytes and directory entries apart. Only
 * the root exists at first. crash-driver.ts crashes it at every step and fails every call in turn.
 */
export class SimulatedDisk implements FileSystem, FileSystemSync {
  /** Runs before each call takes effect; what it throws is that call's failure. */
  beforeCall: ((call: DiskCall) => void) | undefined;
  /** Given the `file.ts:line` that asks for a sync; true turns that sync into nothing. */
  skipsSync: ((site: string) => boolean) | undefined;
  /** Reads and writes move at most this many bytes. */
  maxTransferBytes = Infinity;
  isFull = false;
  isReadOnly = false;
  numOpenFiles = 0;
  readonly #root: DirectoryInode;
  readonly #locked = new Set<Inode>();
  readonly #latency = new Random(1);

  constructor(root = new DirectoryInode()) {
    this.#root = root;
  }

  /** The disk as the next process finds it if this one is killed now: unsynced stays unsynced. */
  afterKill(): SimulatedDisk {
    return this.#successor(this.#root.copy());
  }

  /** The disk as it is found if the power fails now. This one carries on, unharmed. */
  afterPowerCut(loss: Loss = "all"): SimulatedDisk {
    return this.#successor(this.#root.afterPowerCut(loss));
  }

  /** A file's bytes, for a test to look at. Not counted as a call. */
  readFile(path: string): Uint8Array {
    return this.#file(path).content.slice();
  }

  /** Puts a durable file in place, making its directories. Not counted as a call. */
  writeFile(path: string, bytes: Uint8Array): void {
    const directory = this.makeDirectories(dirname(resolve(path)));
    directory.change([basename(path), new FileInode(new Uint8Array(bytes))]);
    directory.sync();
  }

  /** Writes a file's unsynced bytes to the medium, as a kernel may at any time. Not counted as a call. */
  persist(path: string): void {
    this.#file(path).sync();
  }

  /** Makes a durable directory and its parents. Not counted as a call. */
  makeDirectories(path: string): DirectoryInode {
    if (!this.#find(path, true)) {
      const parent = this.makeDirectories(dirname(resolve(path)));
      parent.change([basename(path), new DirectoryInode()]);
      parent.sync();
    }
    return this.#directory(path);
  }

  async open(path: string, mode: OpenMode): Promise<OpenFile> {
    const file = await this.#later(() => this.#open(path, mode));
    return {
      read: (into, position) => this.#later(() => file.read(into, position)),
      write: (bytes, position) => this.#later(() => file.write(bytes, position)),
      size: () => this.#later(() => file.size()),
      sync: () => this.#later(this.#unlessSkipped(() => file.sync())),
      close: () => this.#later(() => file.close()),
    };
  }

  rename(from: string, to: string): Promise<void> {
    return this.#later(() => {
      this.#call("rename", to);
      const inode = this.#file(from);
      const directory = this.#parent(to);
      if (directory !== this.#parent(from)) throw errno("EXDEV", to);
      if (this.#find(to) instanceof DirectoryInode) throw errno("EISDIR", to);
      directory.change([basename(from), undefined], [basename(to), inode]);
    });
  }

  unlink(path: string): Promise<void> {
    return this.#later(() => this.unlinkSync(path));
  }

  mkdir(path: string): Promise<void> {
    return this.#later(() => {
      if (this.#find(path)) throw errno("EEXIST", path);
      this.#call("mkdir", path);
      this.#add(path, new DirectoryInode());
    });
  }

  readdir(path: string): Promise<string[]> {
    return this.#later(() => {
      this.#call("readdir", path);
      return [...this.#directory(path).entries.keys()].reverse();
    });
  }

  syncDirectory(path: string): Promise<void> {
    return this.#later(this.#unlessSkipped(() => this.#syncDirectory(path)));
  }

  tryLock(path: string): Promise<(() => Promise<void>) | undefined> {
    return this.#later(() => {
      this.#call("lock", path);
      if (!this.#find(path)) this.#open(path, "wx+").close();
      const inode = this.#file(path);
      if (this.#locked.has(inode)) return undefined;
      this.#locked.add(inode);
      return () => this.#later(() => void this.#locked.delete(inode));
    });
  }

  openSync(path: string, mode: OpenMode): OpenFileSync {
    const file = this.#open(path, mode);
    return { ...file, sync: () => this.#unlessSkipped(() => file.sync())() };
  }

  linkSync(from: string, to: string): void {
    this.#call("link", to);
    this.#add(to, this.#file(from));
  }

  unlinkSync(path: string): void {
    this.#call("unlink", path);
    this.#file(path);
    this.#parent(path).change([basename(path), undefined]);
  }

  syncDirectorySync(path: string): void {
    this.#unlessSkipped(() => this.#syncDirectory(path))();
  }

  #syncDirectory(path: string): void {
    this.#call("syncDirectory", path);
    this.#directory(path).sync();
  }

  #open(path: string, mode: OpenMode): OpenFileSync {
    this.#call(mode === "wx+" ? "create" : "open", path);
    if (mode === "r+" && this.isReadOnly) throw errno("EROFS", path);
    if (mode === "wx+") this.#add(path, new FileInode());
    const inode = this.#file(path);
    let isOpen = true;
    this.numOpenFiles++;
    const call = (kind: string): void => {
      if (!isOpen || (kind === "write" && mode === "r")) throw errno("EBADF", path);
      this.#call(kind, path);
    };
    return {
      read: (into, position) => {
        call("read");
        const end = position + Math.min(into.length, this.maxTransferBytes);
        const bytes = inode.content.subarray(position, end);
        into.set(bytes);
        return bytes.length;
      },
      write: (bytes, position) => {
        call("write");
        const taken = bytes.subarray(0, this.maxTransferBytes);
        inode.write(taken, position);
        return taken.length;
      },
      size: () => {
        call("size");
        return inode.content.length;
      },
      sync: () => {
        try {
          call("sync");
          inode.sync();
        } finally {
          inode.forgetUnsynced();
        }
      },
      close: () => {
        // A close that fails has released the descriptor all the same.
        if (!isOpen) throw errno("EBADF", path);
        isOpen = false;
        this.numOpenFiles--;
        this.#call("close", path);
      },
    };
  }

  #call(kind: string, path: string): void {
    this.beforeCall?.({ kind, path });
    if (this.isReadOnly && CHANGES.has(kind)) throw errno("EROFS", path);
    if (this.isFull && NEEDS_ROOM.has(kind)) throw errno("ENOSPC", path);
  }

  /** Calls that overlap finish in a seeded order, as they might on a thread pool. */
  async #later<T>(effect: () => T): Promise<T> {
    for (let turns = this.#latency.below(12); turns >= 0; turns--) await Promise.resolve();
    return effect();
  }

  #unlessSkipped(sync: () => void): () => void {
    if (!this.skipsSync) return sync;
    const inSource = /[\\/]src[\\/](?:[\w-]+[\\/])*(?!tolerant-)([\w-]+\.ts:\d+)/;
    const site = inSource.exec(new Error().stack ?? "")?.[1];
    return site !== undefined && this.skipsSync(site) ? () => undefined : sync;
  }

  #successor(root: DirectoryInode): SimulatedDisk {
    const disk = new SimulatedDisk(root);
    disk.skipsSync = this.skipsSync;
    return disk;
  }

  #find(path: string, mayLackParent = false): Inode | undefined {
    const absolute = resolve(path);
    let inode: Inode | undefined = this.#root;
    for (const name of absolute.slice(parse(absolute).root.length).split(sep).filter(Boolean)) {
      if (!inode && mayLackParent) return undefined;
      if (!(inode instanceof DirectoryInode)) throw errno(inode ? "ENOTDIR" : "ENOENT", path);
      inode = inode.entries.get(name);
    }
    return inode;
  }

  #file(path: string): FileInode {
    const inode = this.#find(path);
    if (inode instanceof FileInode) return inode;
    throw errno(inode ? "EISDIR" : "ENOENT", path);
  }

  #directory(path: string): DirectoryInode {
    const inode = this.#find(path);
    if (inode instanceof DirectoryInode) return inode;
    throw errno(inode ? "ENOTDIR" : "ENOENT", path);
  }

  #parent(path: string): DirectoryInode {
    return this.#directory(dirname(resolve(path)));
  }

  #add(path: string, inode: Inode): void {
    if (this.#find(path)) throw errno("EEXIST", path);
    this.#parent(path).change([basename(path), inode]);
  }
}
