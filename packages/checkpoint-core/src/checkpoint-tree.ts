import { describeValue } from "@tickback/archdata";
import { CheckpointError } from "./checkpoint-error.js";
import { MAX_LABEL_LENGTH, quoteLabel } from "./label.js";
import { checkTick } from "./scheduler.js";

/** A checkpoint's place in a tree, and whatever its checkpointer keeps for it. */
export interface CheckpointNode<Data> {
  /** Its place in the order of creation. */
  readonly id: number;
  /** The scheduler's tick when it was taken. */
  readonly tick: number;
  /** Its label, if it has one. A deleted checkpoint has none. */
  readonly label: string | undefined;
  /** Whether it has been removed from the tree. */
  readonly isDeleted: boolean;
  /** What was given to `add`. */
  readonly data: Data;
}

/** Children are a linked list, so that one leaves in constant time however many there are. */
class Node<Data> implements CheckpointNode<Data> {
  label: string | undefined = undefined;
  isDeleted = false;
  parent: Node<Data> | undefined = undefined;
  firstChild: Node<Data> | undefined = undefined;
  previousSibling: Node<Data> | undefined = undefined;
  nextSibling: Node<Data> | undefined = undefined;
  /** Of a deleted node: an ancestor with no live node between, so that walks skip dead forks. */
  shortcut: Node<Data> | undefined = undefined;

  constructor(
    readonly id: number,
    readonly tick: number,
    readonly data: Data,
  ) {}
}

function checkLength(label: string | undefined): void {
  if (typeof label !== "string" || label.length <= MAX_LABEL_LENGTH) return;
  throw new CheckpointError(
    "BAD_LABEL",
    `the label has ${label.length} characters; use at most ${MAX_LABEL_LENGTH}`,
  );
}

const byId = (a: { id: number }, b: { id: number }): number => a.id - b.id;

/**
 * For the author of a checkpointer: the shape of a history. It is a forest, in which ids ascend in
 * order of creation and ticks never fall from a parent to its child. It knows nothing of state.
 *
 * A deleted checkpoint stays as a dead node only while two or more branches part at it, so there
 * are always fewer dead nodes than live ones. Adding and removing take constant time.
 */
export class CheckpointTree<Data> {
  readonly #live = new Map<number, Node<Data>>();
  readonly #labelled = new Map<string, Node<Data>>();
  #firstRoot: Node<Data> | undefined;
  #current: Node<Data> | undefined;
  #nextId = 0;
  #numDead = 0;

  /** The number of live checkpoints. */
  get size(): number {
    return this.#live.size;
  }

  /** The number of deleted checkpoints that are kept because branches part at them. */
  get numDead(): number {
    return this.#numDead;
  }

  /** One more than the highest id there has been. */
  get nextId(): number {
    return this.#nextId;
  }

  /** The checkpoint that the live state descends from. */
  get current(): CheckpointNode<Data> | undefined {
    return this.#current;
  }

  /** Makes a live checkpoint, or none, the current one. */
  setCurrent(id: number | undefined): void {
    this.#current = id === undefined ? undefined : this.#get(id);
  }

  /** The live checkpoint with this id, if any. */
  find(id: number): CheckpointNode<Data> | undefined {
    return this.#live.get(id);
  }

  /** As `find`, but throws an error that says why there is none. */
  get(id: number): CheckpointNode<Data> {
    return this.#get(id);
  }

  /** The live checkpoint with this label, if any. */
  findLabel(label: string): CheckpointNode<Data> | undefined {
    return this.#labelled.get(label);
  }

  /** The live checkpoints, by ascending id. */
  nodes(): CheckpointNode<Data>[] {
    return Array.from(this.#live.values());
  }

  /**
   * Throws unless a new checkpoint may have these values, so that a caller can ask before costly
   * work. `add` checks the same but for the label's length, so that any stored history can be read.
   */
  checkAddition(parentId: number | undefined, tick: number, label: string | undefined): void {
    checkLength(label);
    this.#checkPlace(parentId, tick, label);
  }

  #checkPlace(parentId: number | undefined, tick: number, label: string | undefined): void {
    checkTick(tick);
    if (label !== undefined) this.#checkLabel(label);
    const parent = parentId === undefined ? undefined : this.#get(parentId);
    if (parent && tick < parent.tick) {
      throw new CheckpointError(
        "BAD_TICK",
        `tick ${tick} is before tick ${parent.tick} of checkpoint ${parent.id}, which it would ` +
          "follow; load an earlier checkpoint to go back in time",
      );
    }
  }

  /** Adds a checkpoint, as a root if it has no parent. Its id must be `nextId` or higher. */
  add(
    id: number,
    parentId: number | undefined,
    tick: number,
    label: string | undefined,
    data: Data,
  ): CheckpointNode<Data> {
    if (!Number.isSafeInteger(id) || id < this.#nextId) {
      throw new CheckpointError(
        "BAD_ID",
        `${describeValue(id)} cannot be a new checkpoint's id; use a safe integer from ${this.#nextId} up`,
      );
    }
    this.#checkPlace(parentId, tick, label);
    const node = new Node(id, tick, data);
    this.#link(node, parentId === undefined ? undefined : this.#live.get(parentId));
    this.#live.set(id, node);
    this.#relabel(node, label);
    this.#nextId = id + 1;
    return node;
  }

  /** Makes sure that no id below `nextId` is taken from now on. */
  reserveIds(nextId: number): void {
    this.#nextId = Math.max(this.#nextId, nextId);
  }

  /** Forgets every checkpoint and every id, so that a stored history can be read in again. */
  clear(): void {
    this.#live.clear();
    this.#labelled.clear();
    this.#firstRoot = this.#current = undefined;
    this.#nextId = this.#numDead = 0;
  }

  /** Deletes a checkpoint. If it was current, its nearest live ancestor becomes so. */
  remove(id: number): void {
    const node = this.#get(id);
    const { parent } = node;
    if (this.#current === node) this.#current = this.#liveParent(node);
    this.#live.delete(id);
    this.#relabel(node, undefined);
    node.isDeleted = true;
    node.shortcut = parent;
    this.#numDead++;
    this.#dropUnlessFork(node);
    if (parent?.isDeleted) this.#dropUnlessFork(parent);
  }

  /** Gives a checkpoint a label in place of any it had, or with `undefined`, none. */
  setLabel(id: number, label: string | undefined): void {
    const node = this.#get(id);
    if (label !== undefined && label !== node.label) {
      checkLength(label);
      this.#checkLabel(label);
    }
    this.#relabel(node, label);
  }

  /** The nearest live ancestor. */
  parentOf(id: number): CheckpointNode<Data> | undefined {
    return this.#liveParent(this.#get(id));
  }

  /** The live checkpoints whose `parentOf` is this one, by ascending id. */
  childrenOf(id: number): CheckpointNode<Data>[] {
    const children: CheckpointNode<Data>[] = [];
    const pending = this.branchesAt(this.#get(id));
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (!node.isDeleted) children.push(node);
      else for (const branch of this.branchesAt(node)) pending.push(branch);
    }
    return children.sort(byId);
  }

  /** The checkpoint, then its live ancestors from the nearest to the root. */
  *ancestry(id: number): Generator<CheckpointNode<Data>, void, undefined> {
    let node: Node<Data> | undefined = this.#get(id);
    for (; node; node = this.#liveParent(node)) yield node;
  }

  /**
   * The nodes directly below `node`, or the roots, dead forks included, by ascending id.
   * @internal
   */
  branchesAt(node: CheckpointNode<Data> | undefined): CheckpointNode<Data>[] {
    const branches: Node<Data>[] = [];
    let child = node ? (node as Node<Data>).firstChild : this.#firstRoot;
    for (; child; child = child.nextSibling) branches.push(child);
    return branches.sort(byId);
  }

  #get(id: number): Node<Data> {
    const node = this.#live.get(id);
    if (node) return node;
    let reason = "an id is a whole number, 0 or more";
    if (Number.isSafeInteger(id) && id >= 0) {
      reason = id < this.#nextId ? "it was deleted" : "it has not been created";
    }
    throw new CheckpointError(
      "UNKNOWN_CHECKPOINT",
      `there is no checkpoint ${describeValue(id)}: ${reason}`,
    );
  }

  #checkLabel(label: string): void {
    if (typeof label !== "string" || label === "") {
      throw new CheckpointError(
        "BAD_LABEL",
        `${describeValue(label)} is not a label; use text that is not empty`,
      );
    }
    const holder = this.#labelled.get(label);
    if (holder) {
      throw new CheckpointError(
        "DUPLICATE_LABEL",
        `checkpoint ${holder.id} has the label ${quoteLabel(label)} already; labels are unique`,
      );
    }
  }

  #relabel(node: Node<Data>, label: string | undefined): void {
    if (node.label !== undefined) this.#labelled.delete(node.label);
    if (label !== undefined) this.#labelled.set(label, node);
    node.label = label;
  }

  #liveParent(node: Node<Data>): Node<Data> | undefined {
    let live = node.parent;
    while (live?.isDeleted) live = live.shortcut;
    for (let dead = node.parent; dead?.isDeleted;) {
      const next = dead.shortcut;
      dead.shortcut = live;
      dead = next;
    }
    return live;
  }

  #dropUnlessFork(dead: Node<Data>): void {
    const { firstChild: child, parent } = dead;
    if (child?.nextSibling) return;
    this.#unlink(dead);
    if (child) {
      this.#unlink(child);
      this.#link(child, parent);
    }
    this.#numDead--;
  }

  #link(node: Node<Data>, parent: Node<Data> | undefined): void {
    const next = parent ? parent.firstChild : this.#firstRoot;
    node.parent = parent;
    node.nextSibling = next;
    if (next) next.previousSibling = node;
    if (parent) parent.firstChild = node;
    else this.#firstRoot = node;
  }

  #unlink(node: Node<Data>): void {
    const { parent, previousSibling, nextSibling } = node;
    if (nextSibling) nextSibling.previousSibling = previousSibling;
    if (previousSibling) previousSibling.nextSibling = nextSibling;
    else if (parent) parent.firstChild = nextSibling;
    else this.#firstRoot = nextSibling;
    node.parent = node.previousSibling = node.nextSibling = undefined;
  }
}
