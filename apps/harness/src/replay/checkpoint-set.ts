import { describeValue, type TreeNode } from "@tickback/archdata";
import { CheckpointError, type StateDifference } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { findLeastUseful } from "@tickback/thinning";
import type { Branch } from "./branch.js";

/** Bounds the cost of a look-up and of thinning, where checkpoints are too small for the budget to. */
const MAX_AUTOMATIC = 256;
/** With fewer, a step back would cost a replay of the whole history, so the budget gives way. */
const MIN_AUTOMATIC = 4;

/** A checkpoint of a replay. The user's have labels and are kept; the others come and go. */
export interface ReplayCheckpoint {
  /** Its place in the order of creation. Ids are never reused. */
  readonly id: number;
  /** The id of the branch that it lies on. */
  readonly branch: number;
  /** The count at which it was taken. */
  readonly instructions: number;
  /** An automatic checkpoint has none, and nor has the start. */
  readonly label: string | undefined;
}

export interface Checkpoint extends ReplayCheckpoint {
  /** What `load` takes. */
  readonly capture: number;
}

/**
 * The checkpoints of all branches. Any but the first can go, since a replay makes it again. In the
 * checkpointer's tree, each is a child of the checkpoint that the machine ran from. That tree cannot
 * find the nearest one: a checkpoint taken between two others becomes a sibling of the later one.
 */
export class CheckpointSet {
  nextId = 0;
  readonly #captures: FastCheckpointer;
  readonly #branches: readonly Branch[];
  readonly #memoryBudget: number;
  readonly #byId = new Map<number, Checkpoint>();
  /** For each branch, ascending by count. */
  readonly #byBranch: Checkpoint[][] = [];
  #numAutomatic = 0;

  /** The live state becomes checkpoint 0, where the first branch starts. */
  constructor(roots: TreeNode[], branches: readonly Branch[], memoryBudget: number) {
    this.#captures = new FastCheckpointer(roots);
    this.#branches = branches;
    this.#memoryBudget = memoryBudget;
    const capture = this.#captures.createHead();
    const instructions = branches[0].from;
    this.#insert({ id: this.nextId++, branch: 0, instructions, label: undefined, capture });
  }

  get memoryUse(): number {
    return this.#captures.totalMemoryUse;
  }

  get all(): Checkpoint[] {
    return [...this.#byId.values()];
  }

  get(id: number): Checkpoint {
    const checkpoint = this.#byId.get(id);
    if (checkpoint) return checkpoint;
    throw new CheckpointError(
      "UNKNOWN_CHECKPOINT",
      `there is no checkpoint ${describeValue(id)}: it was never made, or was deleted or thinned away`,
    );
  }

  /** Those at one count of the branch that owns it. */
  at(owner: Branch, count: number): Checkpoint[] {
    return this.#byBranch[owner.id]?.filter(({ instructions }) => instructions === count) ?? [];
  }

  /** The last one at or before `count` on the way that `branch` took. */
  nearest(branch: Branch, count: number): Checkpoint {
    for (; ; branch = this.#branches[branch.parent!]) {
      const own = this.#byBranch[branch.id] ?? [];
      for (let i = own.length - 1; i >= 0; i--) if (own[i].instructions <= count) return own[i];
      count = Math.min(count, branch.from);
    }
  }

  /** Captures the live state outside the set, below the capture that it ran from. The caller releases it. */
  capture(label?: string): number {
    return this.#captures.createCheckpoint({ label });
  }

  /** For a live state that came from a store: the start is all that it is known to follow. */
  followStart(): void {
    this.#captures.forgetCurrent();
  }

  load(capture: number): void {
    this.#captures.loadCheckpoint(capture);
  }

  release(capture: number): void {
    this.#captures.deleteCheckpoint(capture);
  }

  /** Adds the live state. One that was stored has its `storedId`, and is exempt from the rules for new labels. */
  add(owner: Branch, instructions: number, label?: string, storedId?: number): number {
    const id = storedId ?? this.nextId;
    if (storedId !== undefined) this.followStart();
    const capture = this.capture(storedId === undefined ? label : undefined);
    this.#insert({ id, branch: owner.id, instructions, label, capture });
    this.nextId = Math.max(this.nextId, id + 1);
    if (label === undefined) this.#numAutomatic++;
    return id;
  }

  delete(id: number): void {
    const checkpoint = this.get(id);
    if (id === 0) {
      const message = "checkpoint 0 is the start of history, which cannot be deleted";
      throw new CheckpointError("HEAD_PROTECTED", message);
    }
    this.release(checkpoint.capture);
    this.#byId.delete(id);
    const own = this.#byBranch[checkpoint.branch];
    own.splice(own.indexOf(checkpoint), 1);
    if (checkpoint.label === undefined) this.#numAutomatic--;
  }

  diff(a: number, b: number): StateDifference[] {
    return this.#captures.diff(this.get(a).capture, this.get(b).capture);
  }

  /** Deletes automatic checkpoints until the rest fit. `focus` is where the user is, or is going. */
  thin(branch: Branch, focus: number): void {
    while (
      this.#numAutomatic > MAX_AUTOMATIC ||
      (this.#numAutomatic > MIN_AUTOMATIC && this.memoryUse > this.#memoryBudget)
    ) {
      this.delete(this.#findLeastUseful(branch, focus));
    }
  }

  dispose(): void {
    this.#captures.dispose();
  }

  #insert(checkpoint: Checkpoint): void {
    const own = (this.#byBranch[checkpoint.branch] ??= []);
    let index = own.length;
    while (index > 0 && own[index - 1].instructions > checkpoint.instructions) index--;
    own.splice(index, 0, checkpoint);
    this.#byId.set(checkpoint.id, checkpoint);
  }

  #findLeastUseful(present: Branch, focus: number): number {
    const usableUpTo = new Map([[present.id, Infinity]]);
    for (let at = present; at.parent !== undefined; at = this.#branches[at.parent]) {
      usableUpTo.set(at.parent, at.from);
    }
    const stretches = this.#branches.map(({ id, from, end }) => {
      const checkpoints = this.#byBranch[id] ?? [];
      return { from, end, usableUpTo: usableUpTo.get(id) ?? -1, checkpoints };
    });
    const isKept = ({ id, label }: Checkpoint): boolean => id === 0 || label !== undefined;
    return findLeastUseful(stretches, ({ instructions }) => instructions, focus, isKept)!.id;
  }
}
