import type { Image } from "@tickback/archdata";
import { CheckpointTree } from "@tickback/checkpoint-core";
import type { CheckpointNode, StateSet } from "@tickback/checkpoint-core";
import { CaptureMeter } from "./capture-meter.js";

/** What is kept in memory for one checkpoint. */
export interface Capture {
  /** One for each state, or none once the checkpoint is deleted. */
  images: readonly Image[];
  /** How many steps after a snapshot it was created: 0 for a snapshot. Deletions leave it alone. */
  readonly sinceSnapshot: number;
}

export type HistoryNode = CheckpointNode<Capture>;

/** Bytes of lines, and bytes of lines with all that keeps track of them. */
export interface MemoryUse {
  readonly contentBytes: number;
  readonly totalBytes: number;
}

// Estimates of the JavaScript objects behind a checkpoint and behind each of its images. Counting
// them lets a byte budget bound a history in which no line ever changes.
const CHECKPOINT_OVERHEAD_BYTES = 384;
const IMAGE_OVERHEAD_BYTES = 64;

const NO_IMAGES: readonly Image[] = [];

/** A tree of captures. It owns their images, and knows how much memory they hold. */
export class History {
  readonly tree = new CheckpointTree<Capture>();
  readonly stateSet: StateSet;
  readonly #loans = new WeakMap<readonly Image[], number>();
  #numSnapshots = 0;
  /** Holds exactly the live checkpoints. Metering has a cost, so it starts at the first query. */
  #meter: CaptureMeter | undefined;

  constructor(stateSet: StateSet) {
    this.stateSet = stateSet;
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

  remove(id: number): void {
    const { data } = this.tree.get(id);
    const { images } = data;
    this.tree.remove(id);
    data.images = NO_IMAGES;
    if (data.sinceSnapshot === 0) this.#numSnapshots--;
    this.#updateMeter("remove", images);
    this.#letGo(images);
  }

  /** An image of each state at a checkpoint. They outlive its deletion, until `release`. */
  lend(id: number): { images: readonly Image[]; release(): void } {
    const { images } = this.tree.get(id).data;
    this.#loans.set(images, (this.#loans.get(images) ?? 0) + 1);
    let isHeld = true;
    const release = (): void => {
      if (!isHeld) return;
      isHeld = false;
      this.#letGo(images);
    };
    return { images, release };
  }

  #letGo(images: readonly Image[]): void {
    const loans = this.#loans.get(images);
    if (loans) this.#loans.set(images, loans - 1);
    else this.stateSet.release(images);
  }

  /** What all the checkpoints hold together. */
  measure(): MemoryUse {
    if (this.tree.size === 0) return { contentBytes: 0, totalBytes: 0 };
    if (!this.#meter) {
      const meter = new CaptureMeter(this.stateSet.states);
      for (const node of this.tree.nodes()) meter.add(node.data.images);
      this.#meter = meter;
    }
    const { contentBytes, totalBytes } = this.#meter;
    return { contentBytes, totalBytes: totalBytes + this.tree.size * this.#overheadBytes };
  }

  /** What one checkpoint holds that its parent does not. */
  measureAddition(id: number): MemoryUse {
    const parent = this.tree.parentOf(id);
    const meter = new CaptureMeter(this.stateSet.states);
    if (parent) meter.add(parent.data.images);
    const { contentBytes, totalBytes } = meter;
    meter.add(this.tree.get(id).data.images);
    return {
      contentBytes: meter.contentBytes - contentBytes,
      totalBytes: meter.totalBytes - totalBytes + this.#overheadBytes,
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

  get #overheadBytes(): number {
    return CHECKPOINT_OVERHEAD_BYTES + this.stateSet.states.length * IMAGE_OVERHEAD_BYTES;
  }

  #updateMeter(change: "add" | "remove", images: readonly Image[]): void {
    try {
      this.#meter?.[change](images);
    } catch {
      // A faulty meter must not cost a checkpoint. The next query starts a new one, and throws
      // if the fault is still there.
      this.#meter = undefined;
    }
  }
}
