import { BytesState, checkOptions, TreeNode } from "@tickback/archdata";
import {
  type CheckpointStorage,
  PersistentCheckpointer,
  StorageError,
  StoredHistory,
} from "@tickback/checkpoint-storage";
import type { Machine, MachineOptions } from "../machine.js";
import { buildMachine } from "../runs/build-machine.js";
import { readRunDescription } from "../runs/run-inspection.js";
import { attachDescription } from "../runs/stored-run.js";
import { decodeJournal, encodeJournal, type Journal, type JournalCheckpoint } from "./journal.js";
import { Progress } from "./progress.js";
import { Replay, type ReplayOptions } from "./replay.js";

const NO_JOURNAL = new Uint8Array(0);

/** The settings of `StoredReplay.open`. */
export interface StoredReplayOptions extends ReplayOptions, Pick<MachineOptions, "onOutput"> {}

interface Store {
  readonly checkpointer: PersistentCheckpointer;
  /** What the next capture holds, or the last load held. */
  readonly journal: { bytes: Uint8Array };
}

async function openStore(
  storage: CheckpointStorage,
  machine: Machine,
  progress: Progress,
): Promise<Store> {
  const journal: Store["journal"] = { bytes: NO_JOURNAL };
  const runRoot = new TreeNode(null, "run");
  attachDescription(runRoot, machine, {});
  new BytesState(runRoot, "journal", {
    kind: "tickback-replay",
    save: () => journal.bytes,
    restore: (bytes) => void (journal.bytes = bytes),
  });
  runRoot.finalize();
  const roots = [machine.root, progress.root, runRoot];
  const { scheduler } = machine;
  return {
    checkpointer: await PersistentCheckpointer.open(roots, { storage, scheduler }),
    journal,
  };
}

/**
 * A replay that outlives its process or page. A save writes the journal last, with the state at
 * the position, so one that is cut short leaves the save before it.
 */
export class StoredReplay {
  /** The replay that `save` stores. */
  readonly replay: Replay;
  readonly #store: Store;
  /** From the ids of the replay's checkpoints to those in the store. */
  readonly #storedIds = new Map<number, number>();
  #lastSave: Promise<unknown> = Promise.resolve();

  private constructor(replay: Replay, store: Store) {
    this.replay = replay;
    this.#store = store;
  }

  /** Saves a replay in an empty storage. If it fails, the storage is still the caller's to close. */
  static async create(storage: CheckpointStorage, replay: Replay): Promise<StoredReplay> {
    if ((await storage.list()).length > 0) {
      throw new StorageError("EXISTS", "the store holds checkpoints; a replay needs an empty one");
    }
    const { machine, timeline, start } = replay;
    const stored = new StoredReplay(replay, await openStore(storage, machine, timeline.progress));
    // With a journal of its own, the start can be opened even if nothing more is ever saved.
    const first = { ...timeline.branches[0], end: start, edits: [], delivered: 0 };
    await stored.#saveCheckpoint(0, { branches: [first], branch: 0, checkpoints: [], nextId: 1 });
    await stored.save();
    return stored;
  }

  /** Gives `undefined` for an empty storage. If it fails, the storage is still the caller's to close. */
  static async open(
    storage: CheckpointStorage,
    options: StoredReplayOptions = {},
  ): Promise<StoredReplay | undefined> {
    checkOptions(options, ["onOutput", "memoryBudget"], "StoredReplay.open");
    const { onOutput, memoryBudget } = options;
    const history = await StoredHistory.open(storage);
    if (history.getCheckpoints().length === 0) return undefined;
    const description = await readRunDescription(history);
    const refuse = (): never => {
      throw new StorageError("WRONG_FORMAT", "the store holds checkpoints, but no replay");
    };
    const machine = buildMachine(description ?? refuse(), { onOutput });
    const progress = new Progress();
    const store = await openStore(storage, machine, progress);
    const { checkpointer } = store;
    let newest: number | undefined;
    for (const id of checkpointer.getCheckpoints().reverse()) {
      await checkpointer.loadCheckpoint(id);
      if (store.journal.bytes.length === 0) continue;
      newest = id;
      break;
    }
    const position = newest ?? refuse();
    const journal = decodeJournal(store.journal.bytes, machine);
    const [start, ...kept] = journal.checkpoints;
    await checkpointer.loadCheckpoint(start?.stored ?? position);
    if (machine.instructions !== journal.branches[0].from) refuse();
    const stored = new StoredReplay(new Replay(machine, { memoryBudget }, progress), store);
    const { timeline } = stored.replay;
    const { branches, checkpoints } = timeline;
    branches.length = 0;
    for (const branch of journal.branches) branches.push(branch);
    stored.#storedIds.set(0, start?.stored ?? position);
    for (const { id, branch, label, stored: storedId } of kept) {
      await checkpointer.loadCheckpoint(storedId);
      checkpoints.add(branches[branch], machine.instructions, label, id);
      stored.#storedIds.set(id, storedId);
    }
    checkpoints.nextId = journal.nextId;
    await checkpointer.loadCheckpoint(position);
    checkpoints.followStart();
    timeline.adopt(branches[journal.branch]);
    timeline.mark(timeline.now);
    return stored;
  }

  /** Makes the branches, edits, input, labelled checkpoints and position durable. The replay may move meanwhile. */
  save(): Promise<void> {
    const save = this.#lastSave.then(() => this.#save());
    // The caller hears of a failure, and the next save starts afresh.
    this.#lastSave = save.catch(() => undefined);
    return save;
  }

  /** Waits for the saves asked for so far, and closes the storage. The replay stays usable. */
  async close(): Promise<void> {
    await this.#lastSave;
    await this.#store.checkpointer.close();
  }

  async #save(): Promise<void> {
    const { replay } = this;
    const { checkpointer } = this.#store;
    const listKept = (): Replay["checkpoints"] =>
      replay.checkpoints.filter((c) => c.id === 0 || c.label !== undefined);
    for (;;) {
      const unsaved = listKept().find(({ id }) => !this.#storedIds.has(id));
      if (!unsaved) break;
      await this.#saveCheckpoint(unsaved.id);
    }
    const checkpoints = listKept().map(({ id, branch, label }): JournalCheckpoint => {
      return { id, branch, label, stored: this.#storedIds.get(id)! };
    });
    const { branches, branch, checkpoints: set } = replay.timeline;
    const journal = { branches, branch: branch.id, checkpoints, nextId: set.nextId };
    const needed = new Set([await this.#capture(journal), ...checkpoints.map((c) => c.stored)]);
    for (const id of checkpointer.getCheckpoints()) {
      if (!needed.has(id)) await checkpointer.deleteCheckpoint(id);
    }
  }

  async #saveCheckpoint(id: number, journal?: Journal): Promise<void> {
    const { timeline } = this.replay;
    const saving = timeline.visit(timeline.checkpoints.get(id), () => this.#capture(journal));
    this.#storedIds.set(id, await saving);
  }

  /** Captures the live state before it returns. The journal has the branches, so none has a parent. */
  async #capture(journal: Journal | undefined): Promise<number> {
    const { checkpointer } = this.#store;
    this.#store.journal.bytes = journal ? encodeJournal(journal) : NO_JOURNAL;
    const saving = [checkpointer.forgetCurrent(), checkpointer.createCheckpoint()] as const;
    return (await Promise.all(saving))[1];
  }
}
