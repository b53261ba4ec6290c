/** `verify`, `repair` or `salvage` found damage that is beyond repair. */
export const STATUS_DAMAGED = 1;
/** The limit ended the run. This and the next are the statuses that timeout(1) uses. */
export const STATUS_LIMIT = 124;
/** Tickback failed, as opposed to the guest. */
export const STATUS_FAILURE = 125;
/** A debugger killed the guest. It is what a shell gives for SIGKILL. */
export const STATUS_KILLED = 137;

/** The low byte of a guest's exit code, which is all a process has; but a failure is never 0. */
export function statusOfExitCode(exitCode: number): number {
  return exitCode === 0 ? 0 : exitCode & 0xff || 0xff;
}
