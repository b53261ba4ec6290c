import { checkOptions, isStorable } from "@tickback/archdata";
import type { StorableImage, StorableState, TreeNode } from "@tickback/archdata";
import { Checkpointer, Retention, StateSet } from "@tickback/checkpoint-core";
import type {
  BranchSource,
  CheckpointOptions,
  RetentionPolicy,
  Scheduler,
  StateDifference,
} from "@tickback/checkpoint-core";
import type { CheckpointStorage } from "../storage.js";
import { StorageError } from "../storage-error.js";
import type { Flaw } from "../upkeep.js";
import { HistoryQueue } from "./history-queue.js";
import { isDamage } from "./format/damage.js";
import { checkLimit, checkOnRepair, checkStorage } from "./history-options.js";
import { diff } from "./images/inspection.js";
import { type Repair, repair, type Verification, verify } from "./images/verification.js";
import type { Capture } from "./images/save-batch.js";
import type { StoredCheckpoint } from "./log/ledger.js";
import { DEFAULT_MAX_STATE_BYTES } from "./images/line-reading.js";
import { type Migration, toMigrationMap } from "./images/migration.js";
import { Reclaimer } from "./space/reclaimer.js";
import { SavedBranches } from "./saved-branches.js";
import { SaveRoom } from "./save-room.js";
import { StateArchive } from "./images/state-archive.js";
import type { StoredHistoryOptions } from "./stored-history.js";
import { VolumeLog } from "./log/volume-log.js";
import type { VolumeReader } from "./log/volume-reader.js";

/** Settings of `PersistentCheckpointer.open`. */
export interface PersistentCheckpointerOptions extends StoredHistoryOptions {
  /** Where the history is. `close` closes it too. */
  readonly storage: CheckpointStorage;
  /** Read at each checkpoint and restarted at each load. Without one, every tick is 0. */
  readonly scheduler?: Scheduler;
  /** Limits that each new checkpoint applies as it commits. Without any, all are kept. */
  readonly retention?: RetentionPolicy | readonly RetentionPolicy[];
  /** How many saves may wait to be written, each holding its lines. The default is 16. */
  readonly maxPendingSaves?: number;
  /** By path: how to load checkpoints that were saved before the state changed its shape. */
  readonly migrations?: Readonly<Record<string, Migration>>;
  /**
   * Each checkpoint whose id is a multiple of this shares no line, index or file with earlier
   * ones, and so costs a whole copy of the state. By default none does.
   */
  readonly independentEvery?: number;
}

interface PendingSave extends Capture {
  resolve(id: number): void;
  reject(error: unknown): void;
}

const OPTIONS = [
  "storage",
  "scheduler",
  "retention",
  "maxPendingSaves",
  "migrations",
  "maxStateBytes",
  "independentEvery",
  "onRepair",
];

function sumBytes(records: readonly { storedBytes: number }[]): number {
  return records.reduce((sum, record) => sum + record.storedBytes, 0);
}

function storableStates({ states }: StateSet): StorableState[] {
  const refused = states.filter((state) => !isStorable(state)).map((state) => state.path);
  if (refused.length === 0) return states.filter(isStorable);
  throw new StorageError(
    "NOT_STORABLE",
    `${refused.join(", ")} can be checkpointed only in memory; to store it, use a TrackedValue, or for objects a StorableObjects`,
  );
}

/**
 * A branching history in any storage. A save captures at the call and writes in the background.
 * Calls take effect in the order made, and the queries show what is durable.
 */
export class PersistentCheckpointer extends Checkpointer {
  readonly #stateSet: StateSet;
  readonly #log: VolumeLog;
  readonly #archive: StateArchive;
  readonly #reclaimer: Reclaimer;
  readonly #room: SaveRoom;
  readonly #branches: SavedBranches;
  readonly #maxStateBytes: number;
  readonly #queue = new HistoryQueue();

  private constructor(
    stateSet: StateSet,
    log: VolumeLog,
    reclaimer: Reclaimer,
    archive: StateArchive,
    options: { scheduler?: Scheduler; maxPendingSaves: number; maxStateBytes: number },
  ) {
    super(stateSet.roots, options.scheduler, log.ledger.tree);
    this.#stateSet = stateSet;
    this.#log = log;
    this.#archive = archive;
    this.#reclaimer = reclaimer;
    this.#branches = new SavedBranches(stateSet.states);
    this.#room = new SaveRoom(options.maxPendingSaves);
    this.#maxStateBytes = options.maxStateBytes;
  }

  /**
   * Reads the list of checkpoints. It loads nothing and writes nothing. The roots must be
   * finalized. If it fails, the storage is left open.
   */
  static async open(
    roots: TreeNode | readonly TreeNode[],
    options: PersistentCheckpointerOptions,
  ): Promise<PersistentCheckpointer> {
    checkOptions(options, OPTIONS, "PersistentCheckpointer.open");
    const {
      storage,
      scheduler,
      retention,
      migrations = {},
      onRepair,
      independentEvery = Infinity,
    } = options;
    const { maxPendingSaves = 16, maxStateBytes = DEFAULT_MAX_STATE_BYTES } = options;
    checkStorage(storage);
    checkLimit("maxPendingSaves", maxPendingSaves);
    checkLimit("maxStateBytes", maxStateBytes);
    checkLimit("independentEvery", independentEvery);
    checkOnRepair(onRepair);
    new Retention(retention); // Refuses a bad policy now, and not at the first save.
    const stateSet = new StateSet(roots);
    const states = storableStates(stateSet);
    const settings = { states, migrations: toMigrationMap(migrations), maxStateBytes };
    const log = await VolumeLog.open(storage, onRepair);
    const reclaimer = new Reclaimer(log);
    const archive = new StateArchive(log, reclaimer, { ...settings, retention, independentEvery });
    const checked = { scheduler, maxPendingSaves, maxStateBytes };
    return new PersistentCheckpointer(stateSet, log, reclaimer, archive, checked);
  }

  /** Saves that were asked for and have not ended. */
  get numPendingSaves(): number {
    return this.#room.numSaves;
  }

  /** About the bytes that the history takes in its storage. */
  get storedBytes(): number {
    return this.#log.storedBytes;
  }

  /** Why space is not being given back, if the last compaction failed. No checkpoint is harmed. */
  get compactionError(): StorageError | undefined {
    return this.#reclaimer.error;
  }

  /**
   * Captures the state and the tick before it returns, and resolves to the id once the checkpoint
   * is durable. Saves that wait together commit together. If it fails, the next save holds its changes too. Refused with `BUSY` beyond
   * `maxPendingSaves`, and while a load is pending.
   */
  async createCheckpoint(options: CheckpointOptions = {}): Promise<number> {
    this.checkCheckpointOptions(options);
    this.#queue.checkOpen();
    this.#room.check();
    const { label, snapshot = false } = options;
    const tick = this.scheduler ? this.scheduler.currentTick : 0;
    const images = this.#stateSet.capture() as StorableImage[];
    this.#room.startSave();
    return new Promise((resolve, reject) => {
      const release = (): void => this.#stateSet.release(images);
      const save = { images, tick, label, snapshot, release, resolve, reject };
      this.#queue.addToBatch<PendingSave>(save, (waiting) => this.#saveSome(waiting));
    });
  }

  /**
   * Stores the branch of a history in memory that ends at `lastId`, by default its current
   * checkpoint, with ticks and labels. Those that an earlier call stored are left out. It takes the
   * images at the call, so the history may drop them at once, and it leaves the live state alone.
   * It is one pending save and one commit, and resolves to the new ids, oldest first.
   */
  async saveBranch(history: BranchSource, lastId?: number): Promise<number[]> {
    this.#queue.checkOpen();
    this.#room.check();
    const branch = this.#branches.take(history, lastId);
    this.#room.startSave();
    return this.#queue.add(async () => {
      let ids: number[] | undefined;
      try {
        if (branch.captures.length === 0) return [];
        const parentId = branch.findParent((id) => this.hasCheckpoint(id));
        const records = await this.#archive.saveAll(branch.captures, parentId);
        ids = records.map((record) => record.id);
        await this.#tidy(sumBytes(records));
        return ids;
      } finally {
        branch.settle(ids);
        this.#room.endSave();
      }
    });
  }

  /**
   * Resolves when `createCheckpoint` would not be refused with `BUSY`. Any number of tasks may wait.
   * Each has its place until the event loop next turns, so save before awaiting anything else.
   */
  waitForRoom(): Promise<void> {
    return this.#room.wait();
  }

  /**
   * Reads and checks the lines that differ from the checkpoint last saved or loaded. Only then,
   * and in one step, does it change the state and the tick.
   */
  loadCheckpoint(id: number): Promise<void> {
    return this.#loading((reader) => this.#load(reader, id), true);
  }

  /**
   * Loads the newest checkpoint that is whole, reading all of it, and gives the newer ones that it
   * passed over. Gives `undefined` for an empty history, and fails if no checkpoint is whole.
   */
  loadLatest(): Promise<
    | {
        /** The checkpoint that was loaded. */
        id: number;
        /** The newer ones that are damaged, newest first. */
        damaged: number[];
        /** The flaws that reading has mended since the history was opened, if there are any. */
        repairs?: Flaw[];
      }
    | undefined
  > {
    return this.#loading(async (reader) => {
      const damaged: number[] = [];
      let first: StorageError | undefined;
      this.#archive.forgetBase();
      for (const id of this.getCheckpoints().reverse()) {
        try {
          await this.#load(reader, id);
          const repairs = this.#log.repairs.all;
          return { id, damaged, ...(repairs.length > 0 && { repairs }) };
        } catch (error) {
          if (!isDamage(error) || (!first && (await this.#log.isStale()))) throw error;
          damaged.push(id);
          first ??= error;
        }
      }
      if (!first) return undefined;
      const message = `no checkpoint is whole, of ${damaged.length}; ${first.message}`;
      throw new StorageError("DAMAGED", message, { cause: first });
    });
  }

  /** Deletes any checkpoint, for good once it resolves. Those that follow it stay whole. */
  deleteCheckpoint(id: number): Promise<void> {
    return this.#queue.add(async () => {
      await this.#archive.delete(id);
      await this.#tidy();
    });
  }

  /** Makes the next checkpoint start a history of its own, for when the clock has been set back. */
  forgetCurrent(): Promise<void> {
    return this.#queue.add(async () => this.#log.ledger.tree.setCurrent(undefined));
  }

  /** The live checkpoint with this id, if any. */
  findCheckpoint(id: number): StoredCheckpoint | undefined {
    return this.#log.ledger.describe(id);
  }

  /**
   * Walks back from `from`, by default the current checkpoint, to the first at or before `tick`.
   * No checkpoint is current before the first save or load.
   */
  findLatestCheckpointAtOrBefore(
    tick: number,
    from = this.currentId,
  ): StoredCheckpoint | undefined {
    const id = from === undefined ? undefined : this.findLatestIdAtOrBefore(tick, from);
    return id === undefined ? undefined : this.findCheckpoint(id);
  }

  /** Reads all that each checkpoint needs, and checks it. After damage, the next save is whole. */
  verify(): Promise<Verification> {
    return this.#verifying(() => verify(this.#log));
  }

  /** Rewrites what is repairable, gives parity to what an earlier release stored, and verifies. */
  repair(): Promise<Repair> {
    return this.#verifying(() => repair(this.#log, this.#reclaimer));
  }

  /** The bytes that differ between two checkpoints, by path and then by offset. */
  diff(a: number, b: number): Promise<StateDifference[]> {
    return this.#queue.add(() => diff(this.#log, [a, b], this.#maxStateBytes));
  }

  /** Gives back all the space that deletions have freed. `compactionError` names any that damage holds back. */
  compact(): Promise<void> {
    return this.#queue.add(() => this.#reclaimer.compact());
  }

  /** Waits for the calls made so far, and closes the storage. */
  close(): Promise<void> {
    return this.#queue.close(async () => {
      this.#archive.forgetBase();
      await this.#reclaimer.finish();
      await this.#log.close();
    });
  }

  /** Settles the first of the saves that wait, and those that went into its commit. */
  async #saveSome(waiting: PendingSave[]): Promise<void> {
    let records;
    try {
      records = await this.#archive.save(waiting);
    } catch (error) {
      this.#room.endSave();
      return waiting.shift()!.reject(error);
    }
    await this.#tidy(sumBytes(records));
    for (const [i, save] of waiting.splice(0, records.length).entries()) {
      this.#room.endSave();
      save.resolve(records[i].id);
    }
  }

  #verifying<T extends Verification>(check: () => Promise<T>): Promise<T> {
    return this.#queue.add(async () => {
      const verification = await check();
      if (!verification.ok) this.#archive.forgetBase();
      return verification;
    });
  }

  async #tidy(savedBytes?: number): Promise<void> {
    const before = this.compactionError;
    await this.#reclaimer.tidy(savedBytes);
    // The damage may be in lines that the next save would otherwise build on.
    if (this.compactionError !== before && isDamage(this.compactionError))
      this.#archive.forgetBase();
  }

  async #loading<T>(load: (reader: VolumeReader) => Promise<T>, mayRecall = false): Promise<T> {
    this.#room.startLoad();
    try {
      return await this.#queue.add(() => this.#log.readFresh(load, mayRecall));
    } finally {
      this.#room.endLoad();
    }
  }

  async #load(reader: VolumeReader, id: number): Promise<void> {
    const { tick } = this.#log.ledger.tree.get(id);
    await this.#archive.load(reader, id, (images, commit) => {
      this.#stateSet.load(images, { scheduler: this.scheduler, tick, onCommit: commit });
    });
  }
}
