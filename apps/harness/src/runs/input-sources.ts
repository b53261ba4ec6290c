/** A regular file whose start is in a run's input log. */
export interface InputFileRecord {
  /** Tells the file from others on its machine, as a device and an inode do. */
  readonly identity: string;
  /** The file's size when it was last read. */
  readonly size: number;
  /** How many of its bytes the log has. */
  readonly offset: number;
  /** The SHA-256 of those bytes, in hexadecimal. */
  readonly sha256: string;
}

/** Where a run's input came from. It never changes what the guest does. */
export interface InputSources {
  /** How many of the log's first entries are older than this record, and so of unknown origin. */
  readonly unknown: number;
  /** The files that fed the run. */
  readonly files: readonly InputFileRecord[];
}

/** Holds the record that a run's next checkpoint stores. */
export interface InputSourcesSlot {
  /** Replace it in the same turn as the input is sent. It is `undefined` if nothing was recorded. */
  current: InputSources | undefined;
}
