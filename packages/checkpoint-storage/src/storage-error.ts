import { TickbackError } from "@tickback/archdata";
import type { CheckpointReader } from "./back-end.js";

/** A store refused a call or failed at it. The message names the checkpoint and the cause. */
export class StorageError extends TickbackError<
  /** A name, key, value, range or option of a storage is not one that the contract allows. */
  | "BAD_ARGUMENT"
  | "NOT_FOUND"
  | "EXISTS"
  /** The guard: the checkpoint is being written, or is open for reading. */
  | "IN_USE"
  /** The storage or the checkpoint was closed, committed or aborted. */
  | "CLOSED"
  /** Stored bytes are changed, cut short or missing. */
  | "DAMAGED"
  /** An HMAC does not match: the key is wrong, or the checkpoint was tampered with. */
  | "AUTHENTICATION"
  /** A later release wrote it. */
  | "NEWER_FORMAT"
  /** It holds something else, or was written through other wrappers. */
  | "WRONG_FORMAT"
  | "LIMIT"
  | "READ_ONLY"
  | "NO_SPACE"
  /** Another writer holds the store. */
  | "LOCKED"
  /** Another writer has changed the store since it was opened. */
  | "CONFLICT"
  /** Too many saves are pending, or a load is. */
  | "BUSY"
  /** The state cannot outlive the process. */
  | "NOT_STORABLE"
  /** An optional dependency is not installed. */
  | "MISSING_DRIVER"
  /** Any other failure of a disk, a database or a network. It may pass. */
  | "IO"
> {
  /** The name of the class. */
  override readonly name: string = "StorageError";
  /**
   * A back end may set this on a `DAMAGED` from its own checks, in `load` or `get`. It reads the same
   * checkpoint without those checks, so that a history can mend the bytes.
   */
  declare unchecked?: Pick<CheckpointReader, "get">;
}
