import type { Image } from "@tickback/archdata";
import { CheckpointTree, SharedCaptures } from "@tickback/checkpoint-core";
import type { CaptureMeter, CheckpointNode, StateSet } from "@tickback/checkpoint-core";

/** What is kept in memory for one checkpoint. */
export interface Capture {
  /** Its number among the history's `captures`. It means nothing once the checkpoint is deleted. */
  readonly images: number;
  /** How many steps after a snapshot it was created: 0 for a snapshot. Deletions leave it alone. */
  sinceSnapshot: number;
}

export type HistoryNode = CheckpointNode<Capture>;

/** Bytes of lines, and bytes of lines with all that keeps track of them. */
export interface MemoryUse {
  readonly contentBytes: number;
  readonly totalBytes: number;
}

// An estimate of the JavaScript objects behind a checkpoint. Counting them lets a byte budget bound
// a history in which no line ever changes.
const CHECKPOINT_OVERHEAD_BYTES = 384;

/** A tree of captures. It owns their images, and knows how much memory they hold. */
export class History {
  readonly tree = new CheckpointTree<Capture>();
  readonly stateSet: StateSet;
  #captures: SharedCaptures | undefined;
  #numSnapshots = 0;
  /** Holds exactly the live checkpoints. Metering has a cost, so it starts at the first query. */
  #meter: CaptureMeter | undefined;

  constructor(stateSet: StateSet) {
    this.stateSet = stateSet;
  }

  /** Made at the first use, by which time the roots must be finalized. */
  get captures(): SharedCaptures {
    return (this.#captures ??= new SharedCaptures(this.stateSet));
  }

  get numSnapshots(): number {
    return this.#numSnapshots;
  }

  /** Takes over `capture` as a child of the current checkpoint, and makes it current. */
  append(tick: number, label: string | undefined, capture: Capture): number {
    const { tree } = this;
    const { id } = tree.add(tree.nextId, tree.current?.id, tick, label, capture);
    tree.setCurrent(id);
    if (capture.sinceSnapshot === 0) this.#numSnapshots++;
    this.#updateMeter("add", capture.images);
    return id;
  }

  makeSnapshot(id: number): void {
    const { data } = this.tree.get(id);
    if (data.sinceSnapshot > 0) this.#numSnapshots++;
    data.sinceSnapshot = 0;
  }

  remove(id: number): void {
    const { data } = this.tree.get(id);
    const { images } = data;
    const parent = this.tree.parentOf(id);
    this.tree.remove(id);
    if (data.sinceSnapshot === 0) this.#numSnapshots--;
    this.#updateMeter("remove", images);
    this.captures.release(images, parent?.data.images);
  }

  /** An image of each state at a checkpoint. They outlive its deletion, until `release`. */
  lend(id: number): { images: readonly Image[]; release(): void } {
    const { captures } = this;
    const capture = this.tree.get(id).data.images;
    const images = Array.from(this.stateSet.states, (_, index) => captures.imageOf(capture, index));
    captures.retain(capture);
    let isHeld = true;
    const release = (): void => {
      if (!isHeld) return;
      isHeld = false;
      captures.release(capture, this.tree.current?.data.images);
    };
    return { images, release };
  }

  /** What all the checkpoints hold together. */
  measure(): MemoryUse {
    if (this.tree.size === 0) return { contentBytes: 0, totalBytes: 0 };
    if (!this.#meter) {
      const meter = this.captures.createMeter();
      for (const node of this.tree.nodes()) meter.add(node.data.images);
      this.#meter = meter;
    }
    const { contentBytes, totalBytes } = this.#meter;
    return { contentBytes, totalBytes: totalBytes + this.tree.size * CHECKPOINT_OVERHEAD_BYTES };
  }

  /** What one checkpoint holds that its parent does not. */
  measureAddition(id: number): MemoryUse {
    const parent = this.tree.parentOf(id);
    const meter = this.captures.createMeter();
    if (parent) meter.add(parent.data.images);
    const { contentBytes, totalBytes } = meter;
    meter.add(this.tree.get(id).data.images);
    return {
      contentBytes: meter.contentBytes - contentBytes,
      totalBytes: meter.totalBytes - totalBytes + CHECKPOINT_OVERHEAD_BYTES,
    };
  }

  /** The live checkpoints from the nearest snapshot to `id`. */
  restoreChain(id: number): HistoryNode[] {
    const chain: HistoryNode[] = [];
    for (const node of this.tree.ancestry(id)) {
      chain.push(node);
      if (node.data.sinceSnapshot === 0) break;
    }
    return chain.reverse();
  }

  #updateMeter(change: "add" | "remove", images: number): void {
    try {
      this.#meter?.[change](images);
    } catch {
      // A faulty meter must not cost a checkpoint. The next query starts a new one, and throws
      // if the fault is still there.
      this.#meter = undefined;
    }
  }
}
