import type { ByteRange } from "../tree/state.js";
import { badOption } from "../values/arguments.js";

/**
 * What the option `changes` takes: a way to learn where a buffer was written without comparing all
 * of it. One source may serve many buffers, and they may overlap.
 */
export interface ChangeSource {
  /** Called once for each buffer. `path` names the buffer in messages, and need not be unique. */
  watch(path: string): ChangeWatcher;
}

/** Follows the writes to one buffer. */
export interface ChangeWatcher {
  /**
   * Called at each capture and load with the buffer's bytes as they are now: a Wasm memory may have
   * grown or moved. Calls `mark` for each range of `bytes` that may have been written since the
   * last call, in any order. Marked bytes are compared, so a false mark stores nothing. Gives
   * `false` if it cannot tell, as on the first call, and the buffer then compares everything.
   */
  take(bytes: Uint8Array, mark: (offset: number, length: number) => void): boolean;
  /** What a full comparison then found, in whole lines, to tell when tracking would pay again. */
  compared?(numChangedBytes: number): void;
  /**
   * Offered by a watcher that wants an audit. The buffer then always compares everything, and calls
   * this with the changed bytes that were not marked, if any. If it throws, so does the operation.
   */
  missed?(ranges: readonly ByteRange[]): void;
  /** The buffer holds no image any more. A `take` may follow, and starts afresh. */
  close?(): void;
}

/** For authors of state: throws `BAD_OPTION` unless `changes` is `undefined` or a `ChangeSource`. */
export function checkChangeSource(
  changes: Partial<ChangeSource> | null | undefined,
  where: string,
): void {
  if (changes === undefined) return;
  if (typeof changes?.watch === "function") return;
  throw badOption(
    where,
    "changes",
    changes,
    "a source of changes, such as reportedChanges() gives",
  );
}
