import { CallQueue } from "../call-queue.js";
import { StorageError } from "../storage-error.js";

/** Runs the calls on one history one after another, in the order made, until it is closed. */
export class HistoryQueue {
  readonly #calls = new CallQueue();
  #closing: Promise<void> | undefined;
  /** The items of the last call, while that takes more. */
  #batch: unknown[] | undefined;

  checkOpen(): void {
    if (this.#closing) throw new StorageError("CLOSED", "the stored history is closed");
  }

  /** The result rejects as `call` does, so a failure that nobody handles is not silent. */
  async add<T>(call: () => Promise<T>): Promise<T> {
    this.checkOpen();
    this.#batch = undefined;
    return this.#calls.run("history", call);
  }

  /**
   * Items that follow one another with no other call between them wait in one list. `take` is
   * called until it has removed them all from the front of that. It must not fail.
   */
  addToBatch<T>(item: T, take: (waiting: T[]) => Promise<void>): void {
    if (this.#batch) return void this.#batch.push(item);
    const waiting = [item];
    void this.add(async () => {
      // The caller may be about to add more.
      await Promise.resolve();
      while (waiting.length > 0) await take(waiting);
      if (this.#batch === waiting) this.#batch = undefined;
    });
    this.#batch = waiting;
  }

  /** Refuses further calls, and runs `close` after those made already. */
  close(close: () => Promise<void>): Promise<void> {
    return (this.#closing ??= this.add(close));
  }
}
