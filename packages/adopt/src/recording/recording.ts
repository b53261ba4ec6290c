import { checkSynchronous, ConfigurationError, describeValue } from "@tickback/archdata";
import { CheckpointError } from "@tickback/checkpoint-core";
import type { FastCheckpointer } from "@tickback/checkpoint-fast";
import { StorageError } from "@tickback/checkpoint-storage";
import type { Serializer } from "@tickback/serialization";
import { openStorage, type StoragePlace } from "../storage-place.js";
import { packInput, unpackInput } from "./logged-input.js";
import { Player } from "./player.js";
import { type RecordingOptions, resolveOptions } from "./recording-options.js";
import { RecordingStore } from "./stored/recording-store.js";

export type { RecordingOptions };

/** One series of inputs in a recording. */
export interface RecordingBranch {
  /** Counts up from 0, and is never used again in its recording. */
  readonly id: number;
  /** The branch that it was made from, which may since have been deleted. Branch 0 has none. */
  readonly parentId: number | undefined;
  /** The frame at which it was made. */
  readonly forkFrame: number;
  /** The number of its inputs, counted from frame 0. */
  readonly length: number;
}

/**
 * A program's run as a log of inputs, with checkpoints that thin with distance. It reaches any
 * frame by loading a checkpoint and replaying from there, so the step must depend only on its
 * arguments and on the history's state. A call that throws leaves the state and the log unchanged.
 */
export class Recording<Input = unknown> {
  readonly #player: Player;
  readonly #serializer: Serializer;
  #stored: { readonly place: StoragePlace; readonly store: RecordingStore } | undefined;
  /** Settles when the last save that was asked for has ended. It never rejects. */
  #lastSave: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;
  /** The call in progress. It runs the step, which must not move the recording beneath it. */
  #running: string | undefined;

  /**
   * The state as it is now becomes frame 0. `step` runs one frame: it gets a copy of the input,
   * the number of steps before it, and whether that frame has been run before.
   */
  constructor(
    history: FastCheckpointer,
    step: (input: Input, frame: number, isReplay: boolean) => void,
    options: RecordingOptions = {},
  ) {
    const { serializer, ...settings } = resolveOptions(history, step, options);
    this.#serializer = serializer;
    this.#player = new Player(history, {
      ...settings,
      step: (input, frame, isReplay) => {
        const result = step(unpackInput(input, serializer) as Input, frame, isReplay);
        checkSynchronous(result, `Recording: the step at frame ${frame}`);
      },
    });
  }

  /**
   * Opens the recording that is stored at `place`, at the branch and frame of its last save, and
   * runs no step. An empty store starts a new recording. If the store cannot be loaded, it rejects
   * and changes neither the state nor the store, unless the code is `ROLLBACK_FAILED`: then the
   * state could not be put back.
   */
  static async open<Input = unknown>(
    history: FastCheckpointer,
    step: (input: Input, frame: number, isReplay: boolean) => void,
    place: StoragePlace,
    options: RecordingOptions = {},
  ): Promise<Recording<Input>> {
    const recording = new Recording(history, step, options);
    try {
      await recording.#attach(place, (store) => store.load(), options.migrations);
      return recording;
    } catch (error) {
      recording.#player.dispose();
      throw error;
    }
  }

  /**
   * The ids of the damaged saves that `open` passed over, newest first. If there are any, the
   * recording was opened at an older save, and what was recorded after that one is lost.
   */
  get damagedSaves(): number[] {
    return [...(this.#stored?.store.passedOver ?? [])];
  }

  /** The number of steps that led to the present state. */
  get frame(): number {
    return this.#player.branches.frame;
  }

  /** The number of inputs on the current branch, which is the last frame that `seek` can reach. */
  get length(): number {
    return this.#player.branches.current.log.length;
  }

  /** The id of the current branch. */
  get branchId(): number {
    return this.#player.branches.current.id;
  }

  /** Every branch as it is now, by ascending id. */
  get branches(): RecordingBranch[] {
    return this.#player.branches.all.map(({ log, ...rest }) => ({ ...rest, length: log.length }));
  }

  /** A copy of the input that the step gets at `frame` of the current branch. */
  inputAt(frame: number): Input {
    checkFrame("inputAt", frame, this.length - 1);
    const input = this.#player.branches.current.log.inputAt(frame);
    return unpackInput(input, this.#serializer) as Input;
  }

  /** Runs one step and logs a copy of its input. After a seek back, this replaces the future. */
  advance(input: Input): void {
    this.#call("advance", () => this.#player.advance(packInput(input, this.#serializer)));
  }

  /** Makes the state what it was after `frame` steps, from 0 to `length`. The log is unchanged. */
  seek(frame: number): void {
    this.#call("seek", () => {
      checkFrame("seek", frame, this.length);
      this.#player.seek(this.#player.branches.current, frame);
    });
  }

  /**
   * Changes the input of one frame on the current branch, and replays to the present frame. All
   * other inputs stay. It replays nothing if the input is the same or lies in the future.
   */
  correct(frame: number, input: Input): void {
    this.#call("correct", () => {
      checkFrame("correct", frame, this.length - 1);
      this.#player.correct(frame, packInput(input, this.#serializer));
    });
  }

  /** Goes on from the present frame on a new branch, and gives its id. The old one keeps its future. */
  branch(): number {
    this.#call("branch", () => this.#player.branches.fork());
    return this.branchId;
  }

  /** Makes a branch the current one, and seeks to `frame` on it: by default, to its end. */
  switchBranch(id: number, frame?: number): void {
    this.#call("switchBranch", () => {
      const branch = this.#player.branches.get(id);
      if (frame !== undefined) checkFrame("switchBranch", frame, branch.log.length);
      this.#player.seek(branch, frame ?? branch.log.length);
    });
  }

  /** Deletes a branch that is not the current one. Branches that were made from it stay whole. */
  deleteBranch(id: number): void {
    this.#call("deleteBranch", () => this.#player.deleteBranch(id));
  }

  /**
   * Stores every branch and the present frame, and resolves once that is durable. A recording that
   * did not come from `open` needs an empty `place` the first time, and then stays with it. Saves
   * take turns, and each stores the recording as it is when its turn comes.
   */
  async save(place?: StoragePlace): Promise<void> {
    this.#checkOpen("save");
    const saving = this.#lastSave.then(async () => {
      const store = await this.#storeAt(place);
      await store.save((action) => this.#exclusively("save", action));
    });
    this.#lastSave = saving.catch(() => undefined);
    return saving;
  }

  /**
   * Waits for the saves that were asked for, closes the store, and deletes the recording's
   * checkpoints from the history. It saves nothing itself, and leaves the state as it is.
   */
  close(): Promise<void> {
    return (this.#closing ??= this.#lastSave.then(async () => {
      try {
        this.#player.dispose();
      } finally {
        await this.#stored?.store.close();
      }
    }));
  }

  async #storeAt(place: StoragePlace | undefined): Promise<RecordingStore> {
    if (this.#stored) {
      if (place === undefined || isSamePlace(place, this.#stored.place)) return this.#stored.store;
      const message = "save: this recording is stored in another place already; call save()";
      throw new ConfigurationError("BAD_OPTION", message);
    }
    if (place === undefined) {
      const message = "save: this recording has no store yet; give a place, or use Recording.open";
      throw new ConfigurationError("BAD_OPTION", message);
    }
    return this.#attach(place, (store) => {
      if (store.isEmpty) return;
      throw new StorageError(
        "EXISTS",
        "save: that place holds checkpoints already; give an empty one, or use Recording.open",
      );
    });
  }

  /** Makes `place` this recording's, unless `prepare` throws. */
  async #attach(
    place: StoragePlace,
    prepare: (store: RecordingStore) => void | Promise<void>,
    migrations?: RecordingOptions["migrations"],
  ): Promise<RecordingStore> {
    const storage = await openStorage(place);
    try {
      const store = await RecordingStore.open(this.#player, storage, migrations);
      await prepare(store);
      this.#stored = { place, store };
      return store;
    } catch (error) {
      // A storage that the caller opened is the caller's to close.
      if (storage !== place) await storage.close().catch(() => undefined);
      throw error;
    }
  }

  #checkOpen(call: string): void {
    if (this.#closing) throw new CheckpointError("DISPOSED", `${call}: this recording is closed`);
  }

  #call(call: string, action: () => void): void {
    this.#checkOpen(call);
    this.#exclusively(call, action);
  }

  #exclusively(call: string, action: () => void): void {
    if (this.#running !== undefined) {
      throw new CheckpointError(
        "REENTRANT",
        `${call} was called from within ${this.#running}; use the recording after that returns`,
      );
    }
    this.#running = call;
    try {
      action();
    } finally {
      this.#running = undefined;
    }
  }
}

function checkFrame(call: string, frame: number, last: number): void {
  if (Number.isInteger(frame) && frame >= 0 && frame <= last) return;
  const rule = last < 0 ? "no input is recorded yet" : `use a whole number from 0 to ${last}`;
  throw new CheckpointError(
    "BAD_TICK",
    `${call}: there is no frame ${describeValue(frame)}; ${rule}`,
  );
}

function isSamePlace(a: StoragePlace, b: StoragePlace): boolean {
  const nameOf = (place: StoragePlace): unknown => (place as { href?: string })?.href ?? place;
  return nameOf(a) === nameOf(b);
}
