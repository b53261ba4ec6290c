import { deepEqual } from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { MemoryObject, TreeNode } from "@tickback/archdata";
import { FileStorage } from "@tickback/checkpoint-file";
import { PersistentCheckpointer, type RetentionPolicy } from "@tickback/checkpoint-storage";
import { readAfresh } from "./fresh-read.js";
import { type Row, summarize } from "./measurement.js";
import { createState, Xorshift } from "./random-state.js";

/** A state of random bytes, a plain copy that follows it, and a folder that it is saved to. */
export class SavedState {
  readonly #folder: string;
  readonly #lineBytes: number;
  readonly #random = new Xorshift();
  readonly #bytes: Uint8Array;
  readonly #state: { root: TreeNode; memory: MemoryObject };

  constructor(folder: string, stateBytes: number, lineBytes: number) {
    this.#folder = folder;
    this.#lineBytes = lineBytes;
    this.#bytes = this.#random.bytes(stateBytes);
    this.#state = createState(this.#bytes, lineBytes);
  }

  /** Opens the folder's history for `work`, and goes on from its latest checkpoint if it has one. */
  async withHistory<T>(
    work: (history: PersistentCheckpointer) => Promise<T>,
    { folder = this.#folder, retention }: { folder?: string; retention?: RetentionPolicy } = {},
  ): Promise<T> {
    const storage = await FileStorage.open(folder);
    const history = await PersistentCheckpointer.open(this.#state.root, { storage, retention });
    try {
      deepEqual((await history.loadLatest())?.damaged ?? [], []);
      return await work(history);
    } finally {
      await history.close();
    }
  }

  /** Changes `numBytes` adjacent bytes, at a random place, in each of `numLines` random lines. */
  change(numLines: number, numBytes: number): void {
    const random = this.#random;
    for (const line of random.lines(numLines, this.#bytes.length, this.#lineBytes)) {
      const address = line + random.below(this.#lineBytes - numBytes + 1);
      const part = this.#bytes.subarray(address, address + numBytes);
      for (let at = 0; at < numBytes; at++) part[at] ^= 1 + random.below(255);
      this.#state.memory.write(address, part);
    }
  }

  /** The nanoseconds that a new process takes to open and restore. It must find the current state. */
  timeRestore(store = this.#folder): number {
    const sizes = { stateBytes: this.#bytes.length, lineBytes: this.#lineBytes };
    return readAfresh({ by: "tickback", store, ...sizes }, this.#bytes).nanoseconds;
  }

  /** Throws unless a new process restores the current state. */
  checkRestore(): void {
    this.timeRestore();
  }

  /** How many files the folder has, and the sum of their lengths. */
  measureFolder(): { numFiles: number; numBytes: number } {
    const files = readdirSync(this.#folder, { recursive: true, encoding: "utf8" })
      .map((name) => statSync(join(this.#folder, name), { throwIfNoEntry: false }))
      .filter((status) => status?.isFile());
    return { numFiles: files.length, numBytes: files.reduce((sum, file) => sum + file!.size, 0) };
  }

  /** A row that sets the history's own account against the folder. */
  compareStoredBytes(history: PersistentCheckpointer, when: string): Row {
    const sample = { subject: history.storedBytes, floor: this.measureFolder().numBytes };
    return summarize({ work: `storedBytes ${when}`, floor: "the folder" }, "bytes", [sample]);
  }
}
