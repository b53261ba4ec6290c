import type { FastCheckpointer } from "@tickback/checkpoint-fast";
import type { BranchSet } from "./branch-set.js";
import type { InputLog } from "./input-log.js";
import { type Keyframe, KeyframeList } from "./keyframe-list.js";

/** Bounds the cost of a look-up and of thinning, where checkpoints are too small for the budget to. */
const MAX_KEYFRAMES = 128;
/** With fewer, a step back would cost a replay of the whole recording, so the budget gives way. */
const MIN_KEYFRAMES = 4;

/** A recording's checkpoints in its history. The history's owner may delete any of them. */
export class KeyframeCache {
  readonly #history: FastCheckpointer;
  readonly #memoryBudget: number;
  readonly #list = new KeyframeList();

  constructor(history: FastCheckpointer, memoryBudget: number) {
    this.#history = history;
    this.#memoryBudget = memoryBudget;
    // Otherwise the first keyframe would bring a head whose tick shuts out all earlier ones.
    if (history.headId === undefined) history.createHead();
  }

  /** The last one at or before `frame` on the way that `log` takes. */
  nearest(log: InputLog, frame: number): Keyframe | undefined {
    const keyframe = this.#list.nearest(log, frame);
    if (!keyframe || this.#history.hasCheckpoint(keyframe.id)) return keyframe;
    this.#forgetDeleted();
    return this.#list.nearest(log, frame);
  }

  /** Keeps the live state as `frame` of `log`, and thins the rest for a user at frame `focus`. */
  add(branches: BranchSet, log: InputLog, frame: number, focus: number): void {
    if (frame === 0 || this.nearest(log, frame)?.frame === frame) return;
    const history = this.#history;
    // Not every state comes through the history, so the clock may be behind its current checkpoint.
    const tick = history.scheduler?.currentTick ?? 0;
    if (tick < history.currentTick!) history.forgetCurrent();
    // A stored run can begin before this history's head, and a history takes nothing before that.
    if (tick < history.currentTick!) return;
    const id = history.createCheckpoint();
    this.#list.add(id, log.momentAt(frame));
    this.#forgetDeleted();
    while (this.#isTooFull()) this.#delete([this.#list.removeLeastUseful(branches, log, focus)]);
  }

  dropStale(branches: BranchSet): void {
    this.#delete(this.#list.removeStale(branches));
  }

  clear(): void {
    this.#delete(this.#list.remove(() => true));
  }

  #isTooFull(): boolean {
    const count = this.#list.all.length;
    if (count <= MIN_KEYFRAMES) return false;
    return count > MAX_KEYFRAMES || this.#history.totalMemoryUse > this.#memoryBudget;
  }

  #forgetDeleted(): void {
    this.#list.remove(({ id }) => !this.#history.hasCheckpoint(id));
  }

  #delete(keyframes: readonly Keyframe[]): void {
    for (const { id } of keyframes) {
      const checkpoint = this.#history.findCheckpoint(id);
      // One that the user has labelled is the user's to delete.
      if (checkpoint && checkpoint.label === undefined) this.#history.deleteCheckpoint(id);
    }
  }
}
