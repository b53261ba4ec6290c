/** `r` reads, `r+` also writes, and `wx+` makes a file that must not exist yet. */
export type OpenMode = "r" | "r+" | "wx+";

/** What is known of a file beside its bytes. Node's `Stats` is one. */
export interface FileStatus {
  /** The kind of file and its permissions, as in POSIX. */
  readonly mode: number;
  /** The owner. */
  readonly uid: number;
  /** The group. */
  readonly gid: number;
  /** When it was last written, as `Date.now()` counts. */
  readonly mtimeMs: number;
  /** The length in bytes. Without this, a file is opened to find its length. */
  readonly size?: number;
}

/** An open file. A read or a write may move fewer bytes than asked, and gives how many. */
export interface OpenFile {
  /** Reads into `into` from a position in the file. Gives 0 at the end. */
  read(into: Uint8Array, position: number): Promise<number>;
  /** Writes at a position in the file, which grows if need be. */
  write(bytes: Uint8Array, position: number): Promise<number>;
  /** The length of the file in bytes. */
  size(): Promise<number>;
  /** Makes the bytes and the length durable, but not the file's name. */
  sync(): Promise<void>;
  /** Closes the file, without syncing it. */
  close(): Promise<void>;
  /** Cuts the file to a length. Without this, what a failed write left is overwritten with zeros. */
  truncate?(length: number): Promise<void>;
  /** Takes another file's permissions, and its owner and group as far as that is allowed. */
  inherit?(status: FileStatus): Promise<void>;
}

/** As `OpenFile`, for callers that cannot wait. */
export interface OpenFileSync {
  /** Reads into `into` from a position in the file. Gives 0 at the end. */
  read(into: Uint8Array, position: number): number;
  /** Writes at a position in the file, which grows if need be. */
  write(bytes: Uint8Array, position: number): number;
  /** The length of the file in bytes. */
  size(): number;
  /** Makes the bytes and the length durable, but not the file's name. */
  sync(): void;
  /** Closes the file, without syncing it. */
  close(): void;
}

/**
 * What the asynchronous calls ask of a file system, so that a test can pass one that fails.
 * Failures carry Node's `code`, such as `ENOENT` or `ENOSPC`. A member that a later release adds,
 * here or to `OpenFile`, will be optional.
 */
export interface FileSystem {
  /** Opens a file. */
  open(
    path: string,
    mode: OpenMode,
    options?: {
      /** A file that this makes is for its owner alone. */
      readonly isPrivate?: boolean;
    },
  ): Promise<OpenFile>;
  /** Replaces `to` atomically. */
  rename(from: string, to: string): Promise<void>;
  /** Removes a file's name. */
  unlink(path: string): Promise<void>;
  /** Makes one directory, whose parent exists. */
  mkdir(path: string): Promise<void>;
  /** The names in a directory, in any order. */
  readdir(path: string): Promise<string[]>;
  /** Makes the directory's entries durable. */
  syncDirectory(path: string): Promise<void>;
  /**
   * Takes an exclusive lock that dies with the process, on a file that it makes if need be. Gives
   * the function that releases it, or `undefined` if another holds it.
   */
  tryLock(path: string): Promise<(() => Promise<void>) | undefined>;
  /**
   * When the file was last written, in any unit. Only a tumbler asks, where names cannot give the
   * order of its files; without this it then fails with `DAMAGED`.
   */
  modifiedAt?(path: string): Promise<bigint>;
  /** Describes the file that a path leads to. Without this, a replaced file inherits nothing. */
  status?(path: string): Promise<FileStatus>;
  /**
   * Where an absolute path leads through symbolic links, whether or not a file is there. Without
   * this, no path is a link.
   */
  followLinks?(path: string): string;
}

/** What `FileCheckpoint`, which cannot wait, asks of a file system. The rules are `FileSystem`'s. */
export interface FileSystemSync {
  /** Opens a file. */
  openSync(
    path: string,
    mode: OpenMode,
    options?: {
      /** The file bypasses the page cache, and takes only aligned transfers. */
      readonly direct?: boolean;
    },
  ): OpenFileSync;
  /** Gives a file a second name, which must not exist yet. */
  linkSync(from: string, to: string): void;
  /** Removes a file's name. */
  unlinkSync(path: string): void;
  /** Makes the directory's entries durable. */
  syncDirectorySync(path: string): void;
  /** As in `FileSystem`. */
  followLinks?(path: string): string;
}
