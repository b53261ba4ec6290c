import type { Motion, Replay, ReplayStop } from "@tickback/harness";
import { cutLocation } from "../code/location.js";
import { Unwinder } from "../code/unwinder.js";
import type { DebugInfo } from "../debug-info.js";
import { Hart } from "../hart.js";
import { stepToCaller, stepToNextLine } from "./forward.js";
import { stepToCall, stepToPreviousLine } from "./reverse.js";
import { type Direction, type Route, Stepper } from "./stepper.js";

/** Setting up one run of a step costs about as much as this many instructions. */
const RUN_COST = 10_000;

/** A step by source line. */
export interface SourceStep {
  /** To the next line, to the next line of this function, or to its caller. */
  readonly kind: "into" | "over" | "out";
  /** The way through time. */
  readonly direction: Direction;
  /** The hart that steps. The others run as they always do. */
  readonly hart: number;
  /** The index in the call stack of the frame that the user looks at. The default is 0. */
  readonly frame?: number;
  /** As in `Replay.run`. */
  readonly pauseWhenIdle?: boolean;
}

/** The motion of a step by source line. */
export interface SourceMotion extends Motion {
  /** Once it has ended, the frame to show. It is 0 unless the hart is in an inlined call that the step did not enter. */
  readonly frame: number;
}

function* route(stepper: Stepper, { kind, direction, frame = 0 }: SourceStep): Route {
  const isForward = direction === "forward";
  const visits = stepper.look();
  if (kind === "into") {
    if (isForward && frame > 0 && frame <= visits[0].location.scopes.length) return frame - 1;
    frame = 0;
  }
  while (visits.length > 1 && frame > visits[0].location.scopes.length) {
    frame -= visits.shift()!.location.scopes.length + 1;
  }
  const depth = Math.max(0, visits[0].location.scopes.length - frame);
  if (kind === "out" && depth === 0) {
    if (isForward && (visits.length > 1 || visits[0].routine))
      return yield* stepToCaller(stepper, visits);
    if (!isForward && visits[0].routine) return yield* stepToCall(stepper, visits);
  }
  if (!visits.some(({ routine }) => stepper.statementsOf(routine).size > 0)) {
    return yield stepper.run(direction);
  }
  // To leave an inlined call is to step over it in its caller.
  const location = cutLocation(visits[0].location, kind === "out" ? Math.max(0, depth - 1) : depth);
  visits[0] = { ...visits[0], location };
  const step = isForward ? stepToNextLine : stepToPreviousLine;
  return yield* step(stepper, visits, kind === "into" ? "into" : "over");
}

/**
 * Steps by source line, as docs/source-debugging.md describes. The motion ends with "arrived", unless
 * something that would stop `Replay.run` comes first. It can be dropped, and leaves nothing behind.
 */
export function stepSource(replay: Replay, info: DebugInfo, step: SourceStep): SourceMotion {
  const unwinder = new Unwinder(info.code, new Hart(replay, step.hart));
  const runs = route(new Stepper(unwinder, step.pauseWhenIdle), step);
  let next = runs.next();
  return {
    get frame() {
      return typeof next.value === "number" ? next.value : 0;
    },
    advance(budget): ReplayStop {
      for (let left = budget; !next.done;) {
        const from = replay.position.instructions;
        const stop = next.value.advance(left);
        if (stop.reason === "budget") return stop;
        left -= Math.abs(replay.position.instructions - from) + RUN_COST;
        next = runs.next(stop);
        if (left < 1 && !next.done) return { reason: "budget" };
      }
      return typeof next.value === "number" ? { reason: "arrived" } : next.value;
    },
  };
}
