import type { Image } from "@tickback/archdata";
import type { Scheduler, StateSet } from "@tickback/checkpoint-core";

/** The state and the tick of one moment, where no retention policy and no user can delete them. */
export class HeldState {
  readonly #states: StateSet;
  readonly #scheduler: Scheduler | undefined;
  readonly #tick: number | undefined;
  readonly #images: Image[];

  constructor(states: StateSet, scheduler: Scheduler | undefined) {
    this.#states = states;
    this.#scheduler = scheduler;
    this.#tick = scheduler?.currentTick;
    this.#images = states.capture();
  }

  load(): void {
    this.#states.load(this.#images, { scheduler: this.#scheduler, tick: this.#tick });
  }

  release(): void {
    this.#states.release(this.#images);
  }
}
