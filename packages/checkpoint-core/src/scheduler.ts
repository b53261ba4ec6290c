import { checkSynchronous, ConfigurationError, describeValue } from "@tickback/archdata";
import { CheckpointError } from "./checkpoint-error.js";

/** A simulator's clock, as a checkpointer sees it. */
export interface Scheduler {
  /** A safe integer, 0 or more. */
  readonly currentTick: number;
  /** Called by each load, once all state is in place, with the checkpoint's tick. */
  restartAt(tick: number): void;
}

export function checkScheduler(scheduler: Scheduler | undefined): void {
  if (scheduler === undefined) return;
  if (typeof scheduler?.restartAt === "function" && "currentTick" in scheduler) {
    return checkSynchronous(Reflect.get(scheduler, "restartAt"), "the scheduler's restartAt");
  }
  throw new ConfigurationError(
    "BAD_OPTION",
    `the scheduler is ${describeValue(scheduler)}; it needs currentTick and restartAt(tick)`,
  );
}

export function checkTick(tick: number): void {
  if (Number.isSafeInteger(tick) && tick >= 0) return;
  throw new CheckpointError(
    "BAD_TICK",
    `${describeValue(tick)} is not a tick; use a whole number from 0 to 2^53 - 1`,
  );
}
