import { checkOptions, ConfigurationError, describeValue } from "@tickback/archdata";
import type { Address, State, TreeNode } from "@tickback/archdata";
import { Checkpointer, CheckpointError, Retention, StateSet } from "@tickback/checkpoint-core";
import type {
  CheckpointOptions,
  LentCheckpoint,
  RetentionPolicy,
  Scheduler,
  StateDifference,
} from "@tickback/checkpoint-core";
import { describeCheckpoint, dumpData, traceValue } from "./data-dump.js";
import { DeltaCheckpoint } from "./delta-checkpoint.js";
import { History, type HistoryNode } from "./history.js";

/** Settings of a `FastCheckpointer`. */
export interface FastCheckpointerOptions {
  /** Read at each checkpoint and restarted at each load. Without one, every tick is 0. */
  readonly scheduler?: Scheduler;
  /** Every how many checkpoints along a branch one counts as a snapshot. The default is 20. */
  readonly snapshotThreshold?: number;
  /** Limits that are applied after each new checkpoint. Without any, all checkpoints are kept. */
  readonly retention?: RetentionPolicy | readonly RetentionPolicy[];
}

/**
 * A branching history in memory. Each checkpoint holds an image of every state under the roots,
 * and images share what they have in common, so creating, loading and deleting cost what changed.
 */
export class FastCheckpointer extends Checkpointer {
  readonly #history: History;
  readonly #retention: Retention;
  readonly #views = new WeakMap<HistoryNode, DeltaCheckpoint>();
  readonly #measure = (): number => this.totalMemoryUse;
  #snapshotThreshold = 20;
  #headId = 0;
  /** The call in progress. It runs users' code, which must not change the history beneath it. */
  #running: string | undefined;
  #isDisposed = false;

  /** The roots must be finalized by the first checkpoint. State under two of them counts once. */
  constructor(roots: TreeNode | readonly TreeNode[], options: FastCheckpointerOptions = {}) {
    checkOptions(options, ["scheduler", "snapshotThreshold", "retention"], "FastCheckpointer");
    const history = new History(new StateSet(roots));
    super(history.stateSet.roots, options.scheduler, history.tree);
    this.#history = history;
    this.#retention = new Retention(options.retention);
    if (options.snapshotThreshold !== undefined) this.snapshotThreshold = options.snapshotThreshold;
  }

  /** 10 makes every tenth checkpoint along a branch a snapshot; 0 or 1 makes them all so. */
  get snapshotThreshold(): number {
    return this.#snapshotThreshold;
  }

  /** A change applies to later checkpoints only. */
  set snapshotThreshold(threshold: number) {
    if (!Number.isSafeInteger(threshold) || threshold < 0) {
      throw new ConfigurationError(
        "BAD_OPTION",
        `snapshotThreshold is ${describeValue(threshold)}; use a whole number, 0 or more`,
      );
    }
    this.#snapshotThreshold = threshold;
  }

  /** The first checkpoint, from which all others descend. */
  get head(): DeltaCheckpoint | undefined {
    return this.findCheckpoint(this.#headId);
  }

  /** The id of the head, once there is one. */
  get headId(): number | undefined {
    return this.hasCheckpoint(this.#headId) ? this.#headId : undefined;
  }

  /** The number of live checkpoints that are snapshots, the head included. */
  get numSnapshots(): number {
    return this.#history.numSnapshots;
  }

  /** The number of live checkpoints that are not snapshots. */
  get numDeltas(): number {
    return this.numCheckpoints - this.numSnapshots;
  }

  /** Bytes of the lines that the checkpoints hold, each once, whether or not live state does too. */
  get contentMemoryUse(): number {
    return this.#history.measure().contentBytes;
  }

  /** `contentMemoryUse`, with the lines' index and an estimate of the bookkeeping. */
  get totalMemoryUse(): number {
    return this.#history.measure().totalBytes;
  }

  /** Takes the first checkpoint, which cannot be deleted, and gives its id. */
  createHead(): number {
    this.#enter("createHead");
    try {
      if (this.headId !== undefined) {
        throw new CheckpointError("HEAD_EXISTS", "there is a head already; use createCheckpoint");
      }
      const tick = this.#readTick(undefined);
      return this.#appendHead(tick, this.#history.captures.capture());
    } finally {
      this.#running = undefined;
    }
  }

  /**
   * Takes a checkpoint after the current one, on a new branch if that has a child already, then
   * applies retention. If there is no head, it takes that first.
   */
  createCheckpoint(options?: CheckpointOptions): number {
    if (options !== undefined) this.checkCheckpointOptions(options);
    const label = options?.label;
    const history = this.#history;
    this.#enter("createCheckpoint");
    try {
      const tick = this.#readTick(label);
      const images = history.tree.current
        ? history.captures.capture()
        : this.#captureAfterHead(tick);
      const distance = history.tree.current!.data.sinceSnapshot + 1;
      const sinceSnapshot = options?.snapshot || distance >= this.#snapshotThreshold ? 0 : distance;
      const id = history.append(tick, label, { images, sinceSnapshot });
      if (label === undefined) this.#retention.track(id);
      this.#applyRetention(id);
      return id;
    } finally {
      this.#running = undefined;
    }
  }

  /**
   * Restores every state and the scheduler's tick, or if one of them throws, none. Then it runs
   * the `onAfterLoad` listeners under the roots, which may query the history but not change it.
   */
  loadCheckpoint(id: number): void {
    const { tree } = this.#history;
    this.#enter("loadCheckpoint");
    try {
      const { data, tick } = tree.get(id);
      this.#history.captures.load(data.images, {
        scheduler: this.scheduler,
        tick,
        onCommit: () => tree.setCurrent(id),
      });
    } finally {
      this.#running = undefined;
    }
  }

  /** Frees what only this checkpoint holds. The live state and other checkpoints are untouched. */
  deleteCheckpoint(id: number): void {
    this.#enter("deleteCheckpoint");
    try {
      if (id === this.#headId && this.hasCheckpoint(id)) {
        throw new CheckpointError(
          "HEAD_PROTECTED",
          `checkpoint ${this.#headId} is the head, which cannot be deleted; dispose() frees everything`,
        );
      }
      this.#remove(id);
    } finally {
      this.#running = undefined;
    }
  }

  /**
   * Makes the head current without loading it, so that the next checkpoint starts a branch there.
   * Use it when something else has reset the state or moved the clock back.
   */
  forgetCurrent(): void {
    this.#checkIdle("forgetCurrent");
    this.#history.tree.setCurrent(this.headId);
  }

  /**
   * Makes a checkpoint the head, and deletes all that do not descend from it, the old head and
   * labelled ones too. If the current one is among those, the new head becomes current, unloaded.
   */
  moveHead(id: number): void {
    const { tree } = this.#history;
    this.#enter("moveHead");
    const failures: unknown[] = [];
    try {
      const kept = new Set([tree.get(id).id]);
      // A parent's id is lower than its child's.
      for (const node of tree.nodes()) {
        if (node.id > id && kept.has(tree.parentOf(node.id)!.id)) kept.add(node.id);
      }
      if (!kept.has(tree.current!.id)) tree.setCurrent(id);
      this.#headId = id;
      this.#retention.untrack(id);
      // A view says once whether its checkpoint is a snapshot.
      if (tree.get(id).data.sinceSnapshot > 0) this.#views.delete(tree.get(id));
      this.#history.makeSnapshot(id);
      this.#removeAll(
        this.getCheckpoints().filter((other) => !kept.has(other)),
        failures,
      );
    } finally {
      this.#running = undefined;
    }
    if (failures.length > 0) throw failures[0];
  }

  /** For the author of a checkpointer: gives the use of a checkpoint's images. `saveBranch` calls it. */
  lendCheckpoint(id: number): LentCheckpoint {
    const { tree, stateSet } = this.#history;
    const { tick, label } = tree.get(id);
    const loan = this.#history.lend(id);
    return {
      tick,
      label,
      states: stateSet.states,
      images: loan.images,
      release: () => loan.release(),
    };
  }

  /** Labels a checkpoint, which protects it from retention. `undefined` takes its label away. */
  setLabel(id: number, label: string | undefined): void {
    this.#checkIdle("setLabel");
    this.#history.tree.setLabel(id, label);
    if (label !== undefined) this.#retention.untrack(id);
    else if (id !== this.#headId) this.#retention.track(id);
  }

  /** The live checkpoint with this id, if any. */
  findCheckpoint(id: number): DeltaCheckpoint | undefined {
    const node = this.#history.tree.find(id);
    if (!node) return undefined;
    let view = this.#views.get(node);
    if (!view) this.#views.set(node, (view = DeltaCheckpoint.of(this, this.#history, node)));
    return view;
  }

  /** Walks back from `from`, by default the current checkpoint, to the first at or before `tick`. */
  findLatestCheckpointAtOrBefore(tick: number, from?: number): DeltaCheckpoint | undefined {
    const id = this.findLatestIdAtOrBefore(tick, from ?? this.currentId ?? this.#headId);
    return id === undefined ? undefined : this.findCheckpoint(id);
  }

  /** The bytes that differ between two checkpoints, in tree order and then by offset. */
  diff(a: number, b: number): StateDifference[] {
    const { tree } = this.#history;
    const [first, second] = [tree.get(a), tree.get(b)];
    // A load listener may ask for a diff, so this guards the images without needing to be idle.
    const outer = this.#running;
    this.#running ??= "diff";
    try {
      return this.#history.captures.compare(first.data.images, second.data.images);
    } finally {
      this.#running = outer;
    }
  }

  /** Some bytes of a state, given itself or by path, along the restore chain of `id`. */
  traceValue(id: number, container: State | string, offset: Address, size: number): string {
    return traceValue(this.#history, id, container, offset, size);
  }

  /** The `dumpData` of every checkpoint, with an empty line between one and the next. */
  dumpData(): string {
    return dumpData(this.#history, this.#history.tree.nodes(), false);
  }

  /** As `dumpData`, with a heading for each checkpoint and each state. */
  dumpAnnotatedData(): string {
    return dumpData(this.#history, this.#history.tree.nodes(), true);
  }

  /** Frees every checkpoint, and refuses to take more. The live state stays as it is. */
  dispose(): void {
    if (this.#isDisposed) return;
    this.#enter("dispose");
    this.#isDisposed = true;
    const failures: unknown[] = [];
    this.#removeAll(this.getCheckpoints(), failures);
    this.#running = undefined;
    if (failures.length > 0) throw failures[0];
  }

  /** A description in one line. */
  override toString(): string {
    return `<FastCheckpointer on ${this.roots.map((root) => root.location).join(", ")}>`;
  }

  /** Sparta's name for `toString`. */
  stringize(): string {
    return this.toString();
  }

  protected override describeCheckpoint(id: number): string {
    return describeCheckpoint(this.#history.tree.get(id));
  }

  #checkIdle(call: string): void {
    if (this.#isDisposed) {
      throw new CheckpointError("DISPOSED", `${call}: this checkpointer has been disposed of`);
    }
    if (this.#running !== undefined) {
      throw new CheckpointError(
        "REENTRANT",
        `${call} was called from within ${this.#running}; change the history after that returns`,
      );
    }
  }

  #enter(call: string): void {
    this.#checkIdle(call);
    this.#running = call;
  }

  /** The scheduler's tick, once it is known that the tree will take a checkpoint there. */
  #readTick(label: string | undefined): number {
    const tick = this.scheduler ? this.scheduler.currentTick : 0;
    this.#history.tree.checkAddition(this.currentId, tick, label);
    return tick;
  }

  #appendHead(tick: number, images: number): number {
    return this.#history.append(tick, undefined, { images, sinceSnapshot: 0 });
  }

  /** Captures twice before it adds the head, so that a failure leaves no head behind. */
  #captureAfterHead(tick: number): number {
    const { captures } = this.#history;
    const head = captures.capture();
    try {
      const images = captures.capture();
      this.#appendHead(tick, head);
      return images;
    } catch (error) {
      captures.release(head);
      throw error;
    }
  }

  #applyRetention(currentId: number): void {
    for (;;) {
      const id = this.#retention.nextToDelete(currentId, this.#measure);
      if (id === undefined) return;
      this.#remove(id);
    }
  }

  /** Newest first. It goes on past a state whose `release` throws. */
  #removeAll(ids: number[], failures: unknown[]): void {
    for (const id of ids.reverse()) {
      try {
        this.#remove(id);
      } catch (error) {
        failures.push(error);
      }
    }
  }

  #remove(id: number): void {
    this.#retention.untrack(id);
    this.#history.remove(id);
  }
}
