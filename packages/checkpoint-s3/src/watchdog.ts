const MIN_TICKS = 10;
const MAX_TICK_MS = 250;

/**
 * Calls back once it has gone unfed for `limitMs`. It counts ticks and not time, so a simulation
 * that holds the thread for minutes does not fail a request whose reply is waiting to be read.
 */
export class Watchdog {
  readonly #timer: NodeJS.Timeout;
  #ticks = 0;

  constructor(limitMs: number, expire: () => void) {
    const tickMs = Math.min(MAX_TICK_MS, Math.ceil(limitMs / MIN_TICKS));
    this.#timer = setInterval(() => {
      if (++this.#ticks * tickMs < limitMs) return;
      this.stop();
      expire();
    }, tickMs);
  }

  feed(): void {
    this.#ticks = 0;
  }

  stop(): void {
    clearInterval(this.#timer);
  }
}

export function timedOut(): Error {
  return Object.assign(new Error("timed out"), { name: "TimeoutError" });
}

/** Sends a request with the SDK's options for one call. */
export type Send<Reply> = (options: { abortSignal: AbortSignal }) => Promise<Reply>;

/**
 * Gives a request up after `limitMs`, as a caller's client may have no time-out at all. The signal
 * alone would not do: it does not interrupt the search for credentials. `outer` aborts it too.
 */
export function sendWithin<Reply>(
  limitMs: number,
  send: Send<Reply>,
  outer?: AbortSignal,
): Promise<Reply> {
  const controller = new AbortController();
  const abortSignal = outer ? AbortSignal.any([outer, controller.signal]) : controller.signal;
  const reply = send({ abortSignal });
  return new Promise((resolve, reject) => {
    const watchdog = new Watchdog(limitMs, () => {
      reject(timedOut());
      controller.abort();
    });
    reply.finally(() => watchdog.stop()).then(resolve, reject);
  });
}
