import { StateSet } from "@tickback/checkpoint-core";
import type { FastCheckpointer } from "@tickback/checkpoint-fast";
import { type Branch, BranchSet } from "./branch-set.js";
import { HeldState } from "./held-state.js";
import type { InputLog } from "./input-log.js";
import { KeyframeCache } from "./keyframe-cache.js";
import { isSameInput, type LoggedInput } from "./logged-input.js";
import { putBackAndThrow } from "./put-back.js";

export interface PlayerSettings {
  readonly step: (input: LoggedInput, frame: number, isReplay: boolean) => void;
  readonly interval: number;
  readonly memoryBudget: number;
}

/**
 * Moves the live state to any frame of any branch, by a load and a replay. Between calls the live
 * state is that of `branches.present`, unless it is astray: something else has loaded a checkpoint.
 */
export class Player {
  readonly history: FastCheckpointer;
  branches = new BranchSet();
  readonly #settings: PlayerSettings;
  readonly #states: StateSet;
  readonly #keyframes: KeyframeCache;
  readonly #stopListening: (() => void)[];
  #start: HeldState;
  #isAstray = false;

  /** The live state becomes frame 0. */
  constructor(history: FastCheckpointer, settings: PlayerSettings) {
    this.history = history;
    this.#settings = settings;
    this.#states = new StateSet(history.roots);
    this.#keyframes = new KeyframeCache(history, settings.memoryBudget);
    this.#start = this.hold();
    this.#stopListening = history.roots
      .flatMap((root) => [...root.walk()])
      .map((node) => node.onAfterLoad(() => (this.#isAstray = true)));
  }

  advance(input: LoggedInput): void {
    const { branches } = this;
    const { frame } = branches;
    const { log } = branches.current;
    this.settle();
    // Before the step, so that a capture that fails has nothing to undo.
    if (frame % this.#settings.interval === 0) this.#keyframes.add(branches, log, frame, frame);
    try {
      this.#settings.step(input, frame, false);
    } catch (error) {
      this.#isAstray = true;
      this.#recover(error, () => this.#travel(log, frame));
    }
    const replacesFuture = frame < log.length;
    if (replacesFuture) log.truncate(frame);
    log.append(input);
    branches.frame++;
    if (replacesFuture) this.#keyframes.dropStale(branches);
  }

  seek(branch: Branch, frame: number): void {
    const { branches } = this;
    if (this.#isAstray || frame !== branches.frame || !branch.log.passes(branches.present)) {
      this.#allOrNothing(() => this.#travel(branch.log, frame));
    }
    branches.current = branch;
    branches.frame = frame;
  }

  correct(frame: number, input: LoggedInput): void {
    const { branches } = this;
    const { log } = branches.current;
    if (isSameInput(log.inputAt(frame), input)) return this.settle();
    const undo = log.replace(frame, input);
    try {
      if (frame >= branches.frame) this.settle();
      else {
        this.#allOrNothing(() => {
          this.#isAstray = true;
          this.#travel(log, branches.frame);
        });
      }
    } catch (error) {
      undo();
      throw error;
    } finally {
      this.#keyframes.dropStale(branches);
    }
  }

  deleteBranch(id: number): void {
    this.branches.delete(id);
    this.#keyframes.dropStale(this.branches);
  }

  /** Brings back the state of the present frame if it is astray. */
  settle(): void {
    if (this.#isAstray) this.seek(this.branches.current, this.branches.frame);
  }

  /** The caller releases it. */
  hold(): HeldState {
    return new HeldState(this.#states, this.history.scheduler);
  }

  /** Calls `visit` while the live state is that of frame 0. */
  visitStart(visit: () => void): void {
    this.#allOrNothing((goBack) => {
      this.#start.load();
      visit();
      goBack();
    });
  }

  /** For a recording that is being opened: the live state is frame 0 of `branches`. */
  adoptStart(branches: BranchSet): void {
    const old = this.#start;
    this.#start = this.hold();
    this.branches = branches;
    old.release();
  }

  /** For a recording that is being opened: the live state is `frame` of `branch`. */
  adoptKeyframe(branch: Branch, frame: number): void {
    const { branches } = this;
    this.#keyframes.add(branches, branch.log, frame, branches.frame);
    this.#isAstray = branch !== branches.current || frame !== branches.frame;
  }

  dispose(): void {
    for (const stop of this.#stopListening) stop();
    this.#keyframes.clear();
    this.#start.release();
  }

  #travel(log: InputLog, target: number): void {
    const { branches } = this;
    const { step, interval } = this.#settings;
    const keyframe = this.#keyframes.nearest(log, target);
    let frame = keyframe?.frame ?? 0;
    const isBetween = !this.#isAstray && frame <= branches.frame && branches.frame <= target;
    if (isBetween && log.passes(branches.present)) frame = branches.frame;
    else if (keyframe) this.history.loadCheckpoint(keyframe.id);
    else this.#start.load();
    for (; frame < target; frame++) {
      // Keyframes 1, 2, 4, 8... intervals before the target make the next seek backwards short.
      if (frame % interval === 0 && isPowerOfTwo(Math.ceil((target - frame) / interval))) {
        this.#keyframes.add(branches, log, frame, target);
      }
      step(log.inputAt(frame), frame, true);
    }
    this.#isAstray = false;
  }

  /** `change` may itself call `goBack`, which otherwise runs only if it throws. */
  #allOrNothing(change: (goBack: () => void) => void): void {
    const wasAstray = this.#isAstray;
    const before = this.hold();
    const goBack = (): void => {
      before.load();
      this.#isAstray = wasAstray;
    };
    try {
      change(goBack);
    } catch (error) {
      this.#recover(error, goBack);
    } finally {
      before.release();
    }
  }

  /** Throws `error` once `putBack` has undone its effects. */
  #recover(error: unknown, putBack: () => void): never {
    const tryPutBack = (): void => {
      try {
        putBack();
      } catch (second) {
        this.#isAstray = true;
        throw second;
      }
    };
    putBackAndThrow(error, tryPutBack, {
      goal: `frame ${this.branches.frame}`,
      outcome:
        "the inputs are unchanged, and the next advance, seek or correct tries that return again",
    });
  }
}

function isPowerOfTwo(count: number): boolean {
  return Number.isInteger(Math.log2(count));
}
