import { StorageError } from "../storage-error.js";
import { countUnsaved } from "./exit-warning.js";
import { nextTurn } from "./log/pacer.js";

/**
 * Counts the saves and loads that are pending, and lets callers that wait for room in by turns. A
 * place is held for each until it saves or the event loop turns, so no two are given the same one.
 */
export class SaveRoom {
  numSaves = 0;
  readonly #maxSaves: number;
  readonly #waiting: (() => void)[] = [];
  /** The places that are held, oldest first. */
  readonly #held = new Set<object>();
  #numLoads = 0;

  constructor(maxSaves: number) {
    this.#maxSaves = maxSaves;
  }

  /** Throws `BUSY` unless a save can start. */
  check(): void {
    if (this.#numLoads > 0) {
      throw new StorageError("BUSY", "a load is pending; await it before the next checkpoint");
    }
    if (this.numSaves < this.#maxSaves) return;
    throw new StorageError(
      "BUSY",
      `${this.numSaves} saves are pending, which is maxPendingSaves; await waitForRoom()`,
    );
  }

  wait(): Promise<void> {
    return new Promise((admit) => {
      this.#waiting.push(admit);
      this.#admit();
    });
  }

  startSave(): void {
    const [oldest] = this.#held;
    this.#held.delete(oldest);
    this.numSaves++;
    countUnsaved(1);
  }

  endSave(): void {
    this.numSaves--;
    countUnsaved(-1);
    this.#admit();
  }

  startLoad(): void {
    this.#numLoads++;
  }

  endLoad(): void {
    this.#numLoads--;
    this.#admit();
  }

  #admit(): void {
    if (this.#numLoads > 0) return;
    while (this.#waiting.length > 0 && this.numSaves + this.#held.size < this.#maxSaves) {
      const place = {};
      this.#held.add(place);
      this.#waiting.shift()!();
      void nextTurn().then(() => this.#held.delete(place) && this.#admit());
    }
  }
}
