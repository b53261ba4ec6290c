import type { VolumeUpkeep } from "./upkeep.js";

/** A part of a value. It is cut short where the value ends. */
export interface ValueRange {
  /** The first byte. */
  readonly offset: number;
  /** The most bytes to give. */
  readonly length: number;
  /**
   * The caller has a checksum of its own, and asks again without this if that fails. A storage that
   * heals may then give the bytes unchecked.
   */
  readonly isCheckedByCaller?: boolean;
}

/** A checkpoint being written. No reader sees any of it before `commit`. */
export interface UncommittedCheckpoint {
  /** The name that it will be committed under. */
  readonly name: string;
  /** Sets a key. Leave `bytes` unchanged until the promise settles; it is not used after that. */
  put(key: string, bytes: Uint8Array): Promise<void>;
  /** The value put so far, or `undefined` if there is no such key. The caller owns the result. */
  get(key: string): Promise<Uint8Array | undefined>;
  /** Drops a key. Does nothing if there is no such key. */
  remove(key: string): Promise<void>;
  /** The keys, in ascending order. */
  keys(): Promise<string[]>;
  /**
   * Makes all of it visible at once, and resolves when it would survive a power cut. Refuses a name
   * that exists, with `EXISTS`. After another failure the checkpoint is either whole or absent.
   */
  commit(): Promise<void>;
  /** Discards it. Does nothing after a commit, whether that failed or not. */
  abort(): Promise<void>;
}

/** A checkpoint being read. It never changes. */
export interface CommittedCheckpoint {
  /** The name that it was committed under. */
  readonly name: string;
  /**
   * The value, or a part of it, or `undefined` if there is no such key. The caller owns the result.
   * To save an allocation, a back end may put it at the start of `spare` and give a view of that.
   */
  get(key: string, range?: ValueRange, spare?: Uint8Array): Promise<Uint8Array | undefined>;
  /** The keys, in ascending order. */
  keys(): Promise<string[]>;
  /** Ends the reading. Doing it twice is harmless. */
  close(): Promise<void>;
}

/**
 * Named sets of keys and bytes, each committed atomically. Calls may overlap, and those on one
 * checkpoint take effect in the order made. Every failure is a `StorageError`. To implement it,
 * extend `BaseStorage`. A member that a later release adds will be optional.
 */
export interface CheckpointStorage {
  /** True if a lock keeps every other writer out, so that nobody need check for one. */
  readonly isExclusive?: boolean;
  /** Present if it heals the volumes of a history by itself. A wrapper should pass it on. */
  readonly upkeep?: VolumeUpkeep;
  /** Starts a checkpoint. Only its commit claims the name. */
  create(name: string): Promise<UncommittedCheckpoint>;
  /** Fails with `NOT_FOUND` if there is no such checkpoint. */
  load(name: string): Promise<CommittedCheckpoint>;
  /** The committed names that start with `prefix`, in ascending order. Damaged ones are listed. */
  list(prefix?: string): Promise<string[]>;
  /** Resolves when the removal would survive a power cut. Fails with `NOT_FOUND`, as `load` does. */
  remove(name: string): Promise<void>;
  /** Aborts what is uncommitted and closes what is open. Doing it twice is harmless. */
  close(): Promise<void>;
}
