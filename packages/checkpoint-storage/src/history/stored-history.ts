import { checkOptions, describeValue, type Shape } from "@tickback/archdata";
import {
  CheckpointError,
  CheckpointHistory,
  type StateDifference,
} from "@tickback/checkpoint-core";
import type { CheckpointStorage } from "../storage.js";
import { StorageError } from "../storage-error.js";
import type { Flaw } from "../upkeep.js";
import { inContext } from "./format/damage.js";
import { HistoryQueue } from "./history-queue.js";
import { checkLimit, checkOnRepair, checkStorage } from "./history-options.js";
import { diff, reading, readWholeIndex } from "./images/inspection.js";
import { type SalvagedState, salvageShapes, salvageState } from "./images/salvage.js";
import { type Repair, repair, type Verification, verify } from "./images/verification.js";
import type { StoredCheckpoint } from "./log/ledger.js";
import { DEFAULT_MAX_STATE_BYTES, LineRequests } from "./images/line-reading.js";
import { Reclaimer } from "./space/reclaimer.js";
import { StoredLines, type StoredState } from "./images/stored-state.js";
import { VolumeLog } from "./log/volume-log.js";

/** Settings of `StoredHistory.open`. */
export interface StoredHistoryOptions {
  /** The most bytes of lines that one call reads into memory, and so that a save may hold. The default is 64 GiB. */
  readonly maxStateBytes?: number;
  /** Called once for each flaw that a read has mended from parity. The default prints a warning. */
  readonly onRepair?: (flaw: Flaw) => void;
}

/**
 * A store without the program that wrote it: to list, verify, compare and prune. It shows the
 * history as it was when opened, or as it is after another process has compacted it.
 */
export class StoredHistory extends CheckpointHistory {
  readonly #log: VolumeLog;
  readonly #reclaimer: Reclaimer;
  readonly #maxStateBytes: number;
  readonly #queue = new HistoryQueue();

  private constructor(log: VolumeLog, maxStateBytes: number) {
    super(log.ledger.tree);
    this.#log = log;
    this.#reclaimer = new Reclaimer(log);
    this.#maxStateBytes = maxStateBytes;
  }

  /** Reads the list of checkpoints, and writes nothing. */
  static async open(
    storage: CheckpointStorage,
    options: StoredHistoryOptions = {},
  ): Promise<StoredHistory> {
    checkOptions(options, ["maxStateBytes", "onRepair"], "StoredHistory.open");
    const { maxStateBytes = DEFAULT_MAX_STATE_BYTES, onRepair } = options;
    checkOnRepair(onRepair);
    checkStorage(storage);
    checkLimit("maxStateBytes", maxStateBytes);
    return new StoredHistory(await VolumeLog.open(storage, onRepair), maxStateBytes);
  }

  /** About the bytes that the history takes in its storage. */
  get storedBytes(): number {
    return this.#log.storedBytes;
  }

  /** Why space is not being given back, if the last compaction failed. No checkpoint is harmed. */
  get compactionError(): StorageError | undefined {
    return this.#reclaimer.error;
  }

  /** The live checkpoint with this id, if any. */
  findCheckpoint(id: number): StoredCheckpoint | undefined {
    return this.#log.ledger.describe(id);
  }

  /** Reads all that each checkpoint needs, and checks it. */
  verify(): Promise<Verification> {
    return this.#queue.add(() => verify(this.#log));
  }

  /** Rewrites what is repairable, gives parity to what an earlier release stored, and verifies. */
  repair(): Promise<Repair> {
    return this.#queue.add(() => repair(this.#log, this.#reclaimer));
  }

  /** The bytes that differ between two checkpoints, by path and then by offset. */
  diff(a: number, b: number): Promise<StateDifference[]> {
    return this.#queue.add(() => diff(this.#log, [a, b], this.#maxStateBytes));
  }

  /** The shape of each piece of state in a checkpoint, by path. */
  getShapes(id: number): Promise<Map<string, Shape>> {
    const log = this.#log;
    return this.#queue.add(async () => {
      const { states } = await log.readFresh((reader) => readWholeIndex(log.ledger, reader, id));
      return new Map(Array.from(states, ([path, { shape }]) => [path, shape!]));
    });
  }

  /** Reads one piece of state into memory. */
  readState(id: number, path: string): Promise<StoredState> {
    const log = this.#log;
    return this.#queue.add(() =>
      log.readFresh(async (reader) => {
        const state = (await readWholeIndex(log.ledger, reader, id)).states.get(path);
        if (!state) {
          const message = `checkpoint ${id} holds no state ${describeValue(path)}`;
          throw new CheckpointError("UNKNOWN_STATE", message);
        }
        return reading(id, async () => {
          const requests = new LineRequests(this.#maxStateBytes);
          const lines = new StoredLines(path, state, state.runs, requests);
          await reader.readSpans(requests.spans);
          return lines;
        });
      }),
    );
  }

  /** The paths of the state in a checkpoint that may be lost. A neighbour's stand in for a lost index. */
  salvagePaths(id: number): Promise<string[]> {
    const log = this.#log;
    return this.#queue.add(async () => [
      ...(await log.readFresh((reader) => salvageShapes(log.ledger, reader, id))).keys(),
    ]);
  }

  /** As `readState`, but it gives what is left of a lost checkpoint, and names the rest. */
  salvageState(id: number, path: string): Promise<SalvagedState> {
    const [log, wanted] = [this.#log, { id, path, maxBytes: this.#maxStateBytes }];
    return this.#queue.add(() =>
      log.readFresh(async (reader) => {
        const state = await reading(id, () => salvageState(log.ledger, reader, wanted));
        if (state.missing.length === 0 || !(await log.isStale())) return state;
        throw new StorageError("DAMAGED", "another writer has moved it");
      }),
    );
  }

  /**
   * Deletes all of them or none, and compacts the store if half of it is then garbage. Refuses, with
   * `DAMAGED`, to empty a store in which no checkpoint is whole: a lost file may yet be found.
   */
  async deleteCheckpoints(ids: Iterable<number>): Promise<void> {
    const unique = [...new Set(ids)];
    return this.#queue.add(async () => {
      await this.#checkDeletion(unique);
      await this.#reclaimer.delete(unique);
      await this.#reclaimer.tidy();
    });
  }

  /**
   * As `deleteCheckpoints` and then `compact`. On a full disk it gives space back, or
   * fails with `NO_SPACE` and deletes nothing. If it resolves with a `compactionError`, they are
   * deleted, and that says why not all of their space came back.
   */
  async prune(ids: Iterable<number>): Promise<void> {
    const unique = [...new Set(ids)];
    return this.#queue.add(async () => {
      await this.#checkDeletion(unique);
      const before = this.storedBytes;
      const left = (): number[] => unique.filter((id) => this.findCheckpoint(id));
      await this.#reclaimer.compact(unique).catch((error: unknown) => {
        const isDone = unique.length > 0 ? left().length === 0 : this.storedBytes < before;
        if (!isDone) throw inContext("nothing was deleted", error);
      });
      // They are still there if no volume could be emptied.
      await this.#reclaimer.delete(left());
    });
  }

  /** Gives back all the space that deletions have freed. `compactionError` names any that damage holds back. */
  compact(): Promise<void> {
    return this.#queue.add(() => this.#reclaimer.compact());
  }

  /** Waits for the calls made so far, and closes the storage. */
  close(): Promise<void> {
    return this.#queue.close(() => this.#log.close());
  }

  async #checkDeletion(ids: readonly number[]): Promise<void> {
    for (const id of ids) this.#log.ledger.tree.get(id);
    if (ids.length === 0 || ids.length < this.numCheckpoints) return;
    const { whole, errors } = await verify(this.#log);
    if (whole.length > 0 || errors.length === 0) return;
    throw new StorageError(
      "DAMAGED",
      `no checkpoint is whole, so deleting them all would erase what can still be rescued; nothing was deleted; ${errors[0].message}`,
      { cause: errors[0] },
    );
  }
}
