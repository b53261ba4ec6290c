const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void };

/** Lets the event loop turn. A storage in memory never does, and would stall it for a whole save. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (setImmediate) return setImmediate(resolve);
    // A browser's timer would idle for 4 ms, and for a second in a hidden tab.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

const SLICE_MILLISECONDS = 2;
/** Reading the clock costs as much as a small step. */
const STEPS_PER_LOOK = 32;

/**
 * Cuts a loop into slices of time. Counting bytes is not enough: short lines, removed lines and
 * code that is not compiled yet all take long for few bytes.
 */
export class Pacer {
  #steps = 0;
  #since = performance.now();

  /** Counts one step. */
  isDue(): boolean {
    if (++this.#steps % STEPS_PER_LOOK !== 0) return false;
    return performance.now() - this.#since >= SLICE_MILLISECONDS;
  }

  async rest(): Promise<void> {
    await nextTurn();
    this.#since = performance.now();
  }
}
