import { ConfigurationError, describeValue, type TreeNode } from "@tickback/archdata";
import type { Image } from "@tickback/archdata";
import { Checkpointer } from "./checkpointer.js";
import { checkScheduler, checkTick, type Scheduler } from "./scheduler.js";
import { StateSet } from "./state-set.js";

/** The state and the tick at one point of a check. */
export interface Moment {
  readonly images: readonly Image[];
  readonly tick: number;
}

/** The state that a check runs and rewinds. It adds nothing to a checkpointer's history. */
export class CheckSubject {
  readonly set: StateSet;
  readonly #scheduler: Scheduler | undefined;
  readonly #held: (readonly Image[])[] = [];

  constructor(roots: TreeNode | readonly TreeNode[] | Checkpointer, scheduler?: Scheduler) {
    checkScheduler(scheduler);
    const isCheckpointer = roots instanceof Checkpointer;
    this.set = new StateSet(isCheckpointer ? roots.roots : roots);
    this.#scheduler = scheduler ?? (isCheckpointer ? roots.scheduler : undefined);
  }

  /** Holds the images until `release`. */
  capture(): Moment {
    const tick = this.#scheduler ? this.#scheduler.currentTick : 0;
    checkTick(tick);
    const images = this.set.capture();
    this.#held.push(images);
    return { images, tick };
  }

  load({ images, tick }: Moment): void {
    this.set.load(images, { scheduler: this.#scheduler, tick });
  }

  /** Loads `moment`, calls `look`, and returns to the present. */
  visit<T>(moment: Moment, look: (present: Moment) => T): T {
    const present = this.capture();
    // Loading also changes objects that the roots have let go of, which `present` does not hold.
    const undos: (readonly [number, Image])[] = [];
    const { states } = this.set;
    try {
      states.forEach((state, index) => {
        if (state.captureUndo) undos.push([index, state.captureUndo(moment.images[index])]);
      });
      this.load(moment);
      try {
        return look(present);
      } finally {
        for (const [index, undo] of undos) states[index].restore(undo);
        this.load(present);
      }
    } finally {
      for (const [index, undo] of undos) states[index].release(undo);
    }
  }

  release(): void {
    for (const images of this.#held.splice(0)) this.set.release(images);
  }
}

/** Refuses a program that cannot be called. `what` names the check and its parameter. */
export function checkCallable(what: string, run: unknown): void {
  if (typeof run === "function") return;
  const message = `${what} is ${describeValue(run)}; it must be a function`;
  throw new ConfigurationError("BAD_OPTION", message);
}

export function isThenable(value: unknown): boolean {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === "function";
}
