import { setImmediate as nextTurn } from "node:timers/promises";
import type { Machine } from "@tickback/harness";
import type { GuestInput } from "./guest-input.js";

/** The most instructions between two looks at the clock. */
const STRIDE = 2 ** 18;
/** How long the guest may keep the event loop waiting: too short for a person to notice. */
const TURN_MILLISECONDS = 25;

/** Why a run ended: as the machine says, because its signal was aborted, or at a debugger's word. */
export type RunEnd = ReturnType<Machine["run"]> | { readonly reason: "stopped" | "killed" };

/** Instruction counts here are from the program's start, wherever the machine is now. */
export interface RunPlan {
  /** The count at which the run ends. */
  readonly limit?: number;
  /** `take` is called at each multiple of `every`. The guest waits for a promise that it returns. */
  readonly checkpoints?: { readonly every: number; take(): void | Promise<void> };
  /** Whether work in the background needs the event loop, which then gets a turn at each stride. */
  readonly isBusy?: () => boolean;
  /** Called at intervals too short for a person to notice. The guest waits for it. */
  readonly onPause?: () => Promise<void>;
  /** What feeds the guest in `onPause`. It can ask for more pauses, and hold the guest. */
  readonly input?: Pick<GuestInput, "pausesWhenIdle" | "isDue" | "isHolding">;
  /** Ends the run at the next pause, between two instructions. */
  readonly signal?: AbortSignal;
}

/** Runs a machine to its end. How the run is cut into pieces has no effect on the guest. */
export async function runMachine(machine: Machine, plan: RunPlan): Promise<RunEnd> {
  const { limit = Infinity, checkpoints, isBusy, onPause, input, signal } = plan;
  const every = checkpoints?.every ?? Infinity;
  let pauseAt = performance.now() + TURN_MILLISECONDS;
  while (!signal?.aborted) {
    const start = machine.instructions;
    // The pause comes first, since a resumed guest may be waiting already.
    if (start < limit && (input?.isDue || performance.now() >= pauseAt)) {
      await onPause?.();
      await nextTurn();
      pauseAt = performance.now() + TURN_MILLISECONDS;
      if (signal?.aborted || input?.isHolding) continue;
    } else if (isBusy?.()) {
      await nextTurn();
    }
    const nextCheckpoint = start - (start % every) + every;
    const count = Math.max(0, Math.min(start + STRIDE, nextCheckpoint, limit) - start);
    const end = machine.run(count, { pauseWhenIdle: input?.pausesWhenIdle });
    if (end.reason !== "limit") return end;
    if (machine.instructions === nextCheckpoint) {
      const pending = checkpoints?.take();
      if (pending) await pending;
    }
    if (machine.instructions >= limit) return end;
  }
  return { reason: "stopped" };
}
