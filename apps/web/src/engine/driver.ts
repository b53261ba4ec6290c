import type { Motion, Replay, ReplayStop } from "@tickback/harness";

/** A slice aims at this long, which is how long a Pause may wait. */
const SLICE_MILLISECONDS = 8;
const LEAST_BUDGET = 10_000;
/** Bounds the slice in which fast code turns slow. */
const MOST_BUDGET = 2_000_000;
/** A browser stretches a shorter timer to this, so shorter waits are added up. */
const LEAST_NAP_MILLISECONDS = 4;
/** A longer timer would fire at once. */
const MOST_NAP_MILLISECONDS = 2 ** 31 - 1;

/** Lets waiting messages in. A timer would idle for 4 ms each time, and for more in a hidden tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

/** Advances one motion at a time, in slices. While the guest waits for input, its clock keeps to the host's. */
export class Driver {
  readonly #replay: Replay;
  #motion: Motion | undefined;
  #endNap: (() => void) | undefined;

  constructor(replay: Replay) {
    this.#replay = replay;
  }

  /** Drops the motion in progress. */
  stop(): void {
    this.#motion = undefined;
    this.wake();
  }

  /** Says that an idle guest has input. */
  wake(): void {
    this.#endNap?.();
  }

  /**
   * The first slice runs at the call. A motion that is stopped or replaced hears no more. With
   * `isPaced`, the motion is one that pauses when the guest idles.
   */
  async drive(
    motion: Motion,
    isPaced: boolean,
    onSlice: (stop: ReplayStop) => void,
  ): Promise<void> {
    const replay = this.#replay;
    this.stop();
    this.#motion = motion;
    /** The idle time that is still to be waited for. It is negative after a timer that came late. */
    let owed = 0;
    let sliceBegan = performance.now();
    for (let budget = LEAST_BUDGET; this.#motion === motion;) {
      const began = performance.now();
      const stop = motion.advance(budget);
      const now = performance.now();
      const idleSeconds = isPaced && stop.reason === "budget" ? replay.idleSeconds : undefined;
      if (idleSeconds === undefined) {
        const growth = Math.min(4, SLICE_MILLISECONDS / (now - began));
        budget = Math.min(MOST_BUDGET, Math.max(LEAST_BUDGET, Math.round(budget * growth)));
      } else if (replay.machine.wantsInput || idleSeconds === Infinity) owed += 1000 * idleSeconds;
      else if (now - sliceBegan < SLICE_MILLISECONDS) continue;
      onSlice(stop);
      if (stop.reason !== "budget") return;
      if (owed >= LEAST_NAP_MILLISECONDS) owed = await this.#nap(owed);
      else await nextTask();
      sliceBegan = performance.now();
    }
  }

  /** Gives the time that is owed after it, which is none if it is cut short. */
  #nap(milliseconds: number): Promise<number> {
    const due = performance.now() + milliseconds;
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        this.#endNap = undefined;
        resolve(Math.max(-LEAST_NAP_MILLISECONDS, Math.min(0, due - performance.now())));
      };
      const timer = setTimeout(end, Math.min(milliseconds, MOST_NAP_MILLISECONDS));
      this.#endNap = end;
    });
  }
}
