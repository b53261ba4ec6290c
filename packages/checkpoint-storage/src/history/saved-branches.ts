import { ConfigurationError, describeValue, StateMismatchError } from "@tickback/archdata";
import type { State, StorableImage } from "@tickback/archdata";
import type { BranchSource, LentCheckpoint } from "@tickback/checkpoint-core";
import type { Capture } from "./images/save-batch.js";

/** A checkpoint of a source that has been handed to the store. */
interface Handed {
  /** Set once it is durable. */
  storedId?: number;
}

/** The checkpoints of a branch that the store does not have yet, oldest first. */
export interface Branch {
  readonly captures: readonly Capture[];
  /** The stored id of the nearest ancestor that has one. Ask when the earlier saves have ended. */
  findParent(isLive: (storedId: number) => boolean): number | undefined;
  /** Without ids, the save failed, and a later one takes these checkpoints again. */
  settle(storedIds?: readonly number[]): void;
}

/** Remembers which checkpoints of each source are in a store, for as long as the source has them. */
export class SavedBranches {
  readonly #states: readonly State[];
  readonly #handed = new WeakMap<BranchSource, Map<number, Handed>>();

  constructor(states: readonly State[]) {
    this.#states = states;
  }

  /** Borrows the images of the branch that ends at `lastId`. A failure borrows none. */
  take(source: BranchSource, lastId: number | undefined): Branch {
    if (typeof (source as Partial<BranchSource> | undefined)?.lendCheckpoint !== "function") {
      const message = `saveBranch: the history is ${describeValue(source)}; give a FastCheckpointer`;
      throw new ConfigurationError("BAD_OPTION", message);
    }
    lastId ??= source.currentId;
    const chain = lastId === undefined ? [] : source.getCheckpointChain(lastId).reverse();
    const handed = this.#handed.get(source) ?? new Map<number, Handed>();
    this.#handed.set(source, handed);
    for (const id of handed.keys()) if (!source.hasCheckpoint(id)) handed.delete(id);
    const firstKnown = chain.findIndex((id) => handed.has(id));
    const ids = chain.splice(0, firstKnown < 0 ? chain.length : firstKnown).reverse();
    const ancestors = chain.map((id) => handed.get(id));
    const captures: Capture[] = [];
    try {
      for (const id of ids) captures.push(this.#toCapture(source.lendCheckpoint(id)));
    } catch (error) {
      for (const capture of captures) capture.release();
      throw error;
    }
    const entries = ids.map((id): Handed => handed.set(id, {}).get(id)!);
    return {
      captures,
      findParent: (isLive) =>
        ancestors.find((each) => each?.storedId !== undefined && isLive(each.storedId))?.storedId,
      settle(storedIds) {
        if (!storedIds) for (const id of ids) handed.delete(id);
        else entries.forEach((entry, i) => (entry.storedId = storedIds[i]));
      },
    };
  }

  #toCapture(lent: LentCheckpoint): Capture {
    const { tick, label, states } = lent;
    const own = this.#states;
    let { images } = lent;
    if (states.length !== own.length || own.some((state, i) => state !== states[i])) {
      // The same roots in another order will do, and so will more of them.
      const byState = new Map(states.map((state, i) => [state, images[i]]));
      const missing = own.find((state) => !byState.has(state));
      if (missing) {
        lent.release();
        const message = `${missing.path} is under the store's roots but not under the history's; nothing was saved`;
        throw new StateMismatchError("SHAPE", message);
      }
      images = own.map((state) => byState.get(state)!);
    }
    const release = (): void => lent.release();
    return { images: images as StorableImage[], tick, label, snapshot: false, release };
  }
}
