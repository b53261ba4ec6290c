import { describeValue, TickbackError } from "@tickback/archdata";

/** A checkpointer refused a call, or something that it called failed. */
export class CheckpointError extends TickbackError<
  | "UNKNOWN_CHECKPOINT"
  | "UNKNOWN_STATE"
  | "BAD_ID"
  | "BAD_TICK"
  | "BAD_LABEL"
  | "DUPLICATE_LABEL"
  | "NOT_FINALIZED"
  | "HEAD_EXISTS"
  | "HEAD_PROTECTED"
  | "REENTRANT"
  | "DISPOSED"
  | "TOO_LARGE"
  | "CAPTURE_FAILED"
  | "RESTORE_FAILED"
  | "SCHEDULER_FAILED"
  | "ROLLBACK_FAILED"
  | "COMPARE_FAILED"
  | "RELEASE_FAILED"
  | "LISTENER_FAILED"
  | "BUFFER_LOST"
  | "OBJECT_FROZEN"
  | "NOT_STORABLE"
> {
  /** The name of the class. */
  override readonly name: string = "CheckpointError";
}

function reasonOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : describeValue(cause);
}

/** Wraps what a user's code threw, as "`action` failed (its message); `outcome`". */
export function wrapFailure(
  code: CheckpointError["code"],
  action: string,
  cause: unknown,
  outcome: string,
): CheckpointError {
  return new CheckpointError(code, `${action} failed (${reasonOf(cause)}); ${outcome}`, { cause });
}

/** As `wrapFailure`, for a method of the state at `path`, which the message names once. */
export function wrapStateFailure(
  code: CheckpointError["code"],
  path: string,
  method: string,
  cause: unknown,
  outcome: string,
): CheckpointError {
  let reason = reasonOf(cause);
  if (reason.startsWith(`${path}: `)) reason = reason.slice(path.length + 2);
  const action = [`${path}[`, `${path}.`].some((start) => reason.startsWith(start))
    ? method
    : `${path}: ${method}`;
  return new CheckpointError(code, `${action} failed (${reason}); ${outcome}`, { cause });
}
