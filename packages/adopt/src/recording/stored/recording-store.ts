import { StateMismatchError } from "@tickback/archdata";
import { PersistentCheckpointer, StorageError } from "@tickback/checkpoint-storage";
import type { CheckpointStorage, Migration } from "@tickback/checkpoint-storage";
import { BranchSet } from "../branch-set.js";
import { KeyframeList } from "../keyframe-list.js";
import type { Player } from "../player.js";
import { putBackAndThrow } from "../put-back.js";
import { Attachment, readLatestAttachment } from "./attachment.js";
import { Journal } from "./journal.js";
import { checkVersion, type IndexedKeyframe, readIndex, writeIndex } from "./recording-index.js";
import { damaged } from "./stored-fields.js";

const START_LABEL = "start";
/** Opening loads every one, since a seek cannot wait for a store. */
const MAX_KEYFRAMES = 12;
const DAMAGE_CODES = ["DAMAGED", "AUTHENTICATION", "WRONG_FORMAT"];

/**
 * A recording in a stored history. Each checkpoint there is a whole save: the program's state at
 * one frame, all the inputs, and the earlier checkpoints that are still of use as keyframes. One
 * commit therefore replaces one whole save by another. Its calls must not overlap.
 */
export class RecordingStore {
  /** The saves that `load` passed over, newest first. */
  passedOver: readonly number[] = [];
  readonly #player: Player;
  readonly #storage: CheckpointStorage;
  readonly #saves: PersistentCheckpointer;
  readonly #attachment: Attachment;
  readonly #keyframes = new KeyframeList();
  #journal = new Journal();

  private constructor(
    player: Player,
    storage: CheckpointStorage,
    saves: PersistentCheckpointer,
    attachment: Attachment,
  ) {
    this.#player = player;
    this.#storage = storage;
    this.#saves = saves;
    this.#attachment = attachment;
  }

  /** Loads nothing and writes nothing. */
  static async open(
    player: Player,
    storage: CheckpointStorage,
    migrations?: Readonly<Record<string, Migration>>,
  ): Promise<RecordingStore> {
    const attachment = new Attachment();
    const { roots, scheduler } = player.history;
    const options = { storage, scheduler, migrations };
    const saves = await PersistentCheckpointer.open([...roots, attachment.node], options);
    return new RecordingStore(player, storage, saves, attachment);
  }

  get isEmpty(): boolean {
    return this.#saves.numCheckpoints === 0;
  }

  /**
   * Gives the player the newest whole save. No load undoes a freeze or the growth of a Wasm memory,
   * so it checks what it can before it changes the program, and then loads from old to new.
   */
  async load(): Promise<void> {
    if (this.isEmpty) return;
    const [player, saves] = [this.#player, this.#saves];
    const { id, passedOver, inputs, index } = await readLatestAttachment(this.#storage);
    this.passedOver = passedOver;
    checkVersion(index);
    const startId = saves.findLabel(START_LABEL);
    if (startId === undefined) throw damaged(`it has no checkpoint labelled "${START_LABEL}"`);
    if (id === startId && passedOver.length > 0) throw damaged("no save of its inputs is whole");
    this.#journal = Journal.read(inputs);
    const { branches, keyframes } = readIndex(index, this.#journal);
    const before = player.hold();
    try {
      await saves.loadCheckpoint(startId);
      player.adoptStart(branches);
      for (const keyframe of keyframes.sort((a, b) => a.id - b.id)) {
        try {
          if (saves.hasCheckpoint(keyframe.id)) await this.#loadKeyframe(keyframe);
        } catch (error) {
          // A replay makes that state again.
          if (!isDamage(error) && !(error instanceof StateMismatchError)) throw error;
        }
      }
      await this.#loadKeyframe({ id, branch: branches.current, frame: branches.frame });
    } catch (error) {
      putBackAndThrow(error, () => before.load(), {
        goal: "the state before open",
        outcome: "the store is unchanged; set the program up afresh before you open it again",
      });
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

  async #loadKeyframe({ id, branch, frame }: IndexedKeyframe): Promise<void> {
    await this.#saves.loadCheckpoint(id);
    this.#player.adoptKeyframe(branch, frame);
    if (frame > 0) this.#keyframes.add(id, branch.log.momentAt(frame));
  }
}

function isDamage(error: unknown): error is StorageError {
  return error instanceof StorageError && DAMAGE_CODES.includes(error.code);
}
