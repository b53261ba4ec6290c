import { setTimeout as sleep } from "node:timers/promises";
import type { RequestFailure } from "./request-failure.js";
import { type Send, sendWithin } from "./watchdog.js";

const FIRST_WAIT_MS = 100;
/** Waits grow well past a second, as R2 takes only one write a second to a key. */
const LONGEST_WAIT_MS = 5000;
/** A wait ends here, as a share of the limit, so that one more attempt has time for its reply. */
const LAST_CALL = 0.9;

export interface Patience {
  readonly limitMs: number;
  /** Makes a failure of what an attempt threw. */
  readonly explain: (thrown: unknown) => RequestFailure;
  /** Whether to repeat a request that got no reply from S3 itself. */
  readonly repeatsLost: () => Promise<boolean>;
}

/**
 * Repeats a request for up to `limitMs`, with growing waits, while it fails in a way that may pass.
 * The failure that it throws is in doubt if any attempt was.
 */
export async function sendPatiently<Reply>(patience: Patience, send: Send<Reply>): Promise<Reply> {
  const { limitMs, explain, repeatsLost } = patience;
  const lastCall = performance.now() + limitMs * LAST_CALL;
  let last: RequestFailure | undefined;
  let isSending = false;
  const repeat: Send<Reply> = async (options) => {
    for (let spanMs = FIRST_WAIT_MS; ; spanMs = Math.min(LONGEST_WAIT_MS, spanMs * 2)) {
      try {
        isSending = true;
        return await send(options);
      } catch (error) {
        if (options.abortSignal.aborted) throw error;
        isSending = false;
        const failure = explain(error);
        failure.isInDoubt ||= last?.isInDoubt ?? false;
        last = failure;
      }
      const mayPass = last.isBusy || (last.isLost && (await repeatsLost()));
      if (!mayPass || last.retryAfterMs >= limitMs) throw last;
      const leftMs = lastCall - performance.now();
      const waitMs = Math.min((spanMs * (1 + Math.random())) / 2, leftMs > 0 ? leftMs : Infinity);
      await sleep(Math.max(waitMs, last.retryAfterMs), undefined, { signal: options.abortSignal });
    }
  };
  try {
    return await sendWithin(limitMs, repeat);
  } catch (error) {
    // What the server last said tells more than that the time ran out.
    const failure = last ?? explain(error);
    failure.isInDoubt ||= isSending;
    throw failure;
  }
}
