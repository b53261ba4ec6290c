import { BytesState, TreeNode } from "@tickback/archdata";
import { TrackedValue } from "@tickback/checkpoint-core";
import { PersistentCheckpointer, StorageError } from "@tickback/checkpoint-storage";
import type { CheckpointStorage, Migration } from "@tickback/checkpoint-storage";
import { BranchSet } from "../branch-set.js";
import { KeyframeList } from "../keyframe-list.js";
import type { Player } from "../player.js";
import { Journal } from "./journal.js";
import { checkVersion, type IndexedKeyframe, readIndex, writeIndex } from "./recording-index.js";
import { damaged } from "./stored-fields.js";

const START_LABEL = "start";
/** Opening loads every one, since a seek cannot wait for a store. */
const MAX_KEYFRAMES = 12;

/** What a stored checkpoint holds beside the program's state. */
interface Attachment {
  inputs: Uint8Array;
  index: unknown;
}

/**
 * A recording in a stored history. Each checkpoint there is a whole save: the program's state at
 * one frame, all the inputs, and the earlier checkpoints that are still of use as keyframes. One
 * commit therefore replaces one whole save by another. Its calls must not overlap.
 */
export class RecordingStore {
  readonly #player: Player;
  readonly #saves: PersistentCheckpointer;
  readonly #attachment: Attachment;
  readonly #keyframes = new KeyframeList();
  #journal = new Journal();

  private constructor(player: Player, saves: PersistentCheckpointer, attachment: Attachment) {
    this.#player = player;
    this.#saves = saves;
    this.#attachment = attachment;
  }

  /** Loads nothing and writes nothing. */
  static async open(
    player: Player,
    storage: CheckpointStorage,
    migrations?: Readonly<Record<string, Migration>>,
  ): Promise<RecordingStore> {
    const attachment: Attachment = { inputs: new Uint8Array(0), index: undefined };
    const node = new TreeNode(null, "tickback-recording");
    new BytesState(node, "inputs", {
      kind: "input-journal",
      save: () => attachment.inputs,
      restore: (bytes) => (attachment.inputs = bytes),
    });
    new TrackedValue(node, "index", {
      save: () => attachment.index,
      restore: (index) => (attachment.index = index),
    });
    node.finalize();
    const { roots, scheduler } = player.history;
    const options = { storage, scheduler, migrations };
    const saves = await PersistentCheckpointer.open([...roots, node], options);
    return new RecordingStore(player, saves, attachment);
  }

  get isEmpty(): boolean {
    return this.#saves.numCheckpoints === 0;
  }

  /** Gives the player the newest whole save. If that fails, the program's state is put back. */
  async load(): Promise<void> {
    if (this.isEmpty) return;
    const before = this.#player.hold();
    try {
      await this.#load();
    } catch (error) {
      before.load();
      throw error;
    } finally {
      before.release();
    }
  }

  /** `exclusively` runs the parts that touch the program's state. */
  async save(exclusively: (action: () => void) => void): Promise<void> {
    const [player, saves, keyframes] = [this.#player, this.#saves, this.#keyframes];
    if (this.isEmpty) await this.#saveStart(exclusively);
    const previousId = saves.currentId;
    const { branches } = player;
    exclusively(() => player.settle());
    const { present, current } = branches;
    keyframes.removeStale(branches);
    keyframes.remove(({ frame, run }) => frame === present.frame && run === present.run);
    while (keyframes.all.length >= MAX_KEYFRAMES) {
      keyframes.removeLeastUseful(branches, current.log, present.frame);
    }
    this.#attach(branches);
    const wentBack = (saves.scheduler?.currentTick ?? 0) < (saves.currentTick ?? 0);
    const [, id] = await Promise.all([
      wentBack ? saves.forgetCurrent() : undefined,
      saves.createCheckpoint(),
    ]);
    if (present.frame > 0) keyframes.add(id, present);
    // The previous save stays for one more turn, to fall back on if this one gets damaged.
    const kept = [id, previousId, saves.findLabel(START_LABEL), ...keyframes.all.map((k) => k.id)];
    for (const old of saves.getCheckpoints()) {
      if (!kept.includes(old)) await saves.deleteCheckpoint(old);
    }
  }

  close(): Promise<void> {
    return this.#saves.close();
  }

  #attach(branches: BranchSet): void {
    this.#journal = this.#journal.update(branches.all);
    this.#attachment.inputs = this.#journal.bytes;
    this.#attachment.index = writeIndex(branches, this.#keyframes.all);
  }

  /** Frame 0 is stored as a save of a recording that has no inputs yet. */
  async #saveStart(exclusively: (action: () => void) => void): Promise<void> {
    this.#attach(new BranchSet());
    this.#journal = new Journal();
    let saving: Promise<number> | undefined;
    try {
      exclusively(() => {
        this.#player.visitStart(() => {
          saving = this.#saves.createCheckpoint({ label: START_LABEL });
        });
      });
    } finally {
      await saving;
    }
  }

  async #load(): Promise<void> {
    const [player, saves] = [this.#player, this.#saves];
    const latest = (await saves.loadLatest())!;
    checkVersion(this.#attachment.index);
    const startId = saves.findLabel(START_LABEL);
    if (startId === undefined) throw damaged(`it has no checkpoint labelled "${START_LABEL}"`);
    if (latest.id === startId && latest.damaged.length > 0) {
      throw damaged("no save of its inputs is whole");
    }
    this.#journal = Journal.read(this.#attachment.inputs);
    const { branches, keyframes } = readIndex(this.#attachment.index, this.#journal);
    await saves.loadCheckpoint(startId);
    player.adoptStart(branches);
    for (const keyframe of keyframes) {
      try {
        if (saves.hasCheckpoint(keyframe.id)) await this.#loadKeyframe(keyframe);
      } catch (error) {
        // A replay makes that state again.
        if (!(error instanceof StorageError && error.code === "DAMAGED")) throw error;
      }
    }
    await this.#loadKeyframe({ id: latest.id, branch: branches.current, frame: branches.frame });
  }

  async #loadKeyframe({ id, branch, frame }: IndexedKeyframe): Promise<void> {
    await this.#saves.loadCheckpoint(id);
    this.#player.adoptKeyframe(branch, frame);
    if (frame > 0) this.#keyframes.add(id, branch.log.momentAt(frame));
  }
}
