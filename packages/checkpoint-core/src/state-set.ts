import { checkSynchronous, ConfigurationError, describeValue, TreeNode } from "@tickback/archdata";
import type { ByteRange, Image, State } from "@tickback/archdata";
import { PlacedImages } from "./captures/placed-images.js";
import { CheckpointError, wrapFailure, wrapStateFailure } from "./checkpoint-error.js";
import type { Scheduler } from "./scheduler.js";

/** A run of bytes that differs between two checkpoints. */
export interface StateDifference extends ByteRange {
  /** The path of the state that holds it. */
  readonly path: string;
  /** For an object graph, the way to the value, such as `[1].tcnt`. The offset counts from there. */
  readonly property?: string;
}

/** The settings of `StateSet.load`. */
export interface StateLoadOptions {
  /** Restarted once all state is in place. If it throws, the state is put back. */
  readonly scheduler?: Scheduler;
  /** Where the scheduler restarts. The default is 0. */
  readonly tick?: number;
  /** Called once the load can no longer fail, and before the listeners. It must not throw. */
  readonly onCommit?: () => void;
}

/** Some of the states of a set: `next` gives the place of the first one at `from` or after. */
interface Selection {
  next(from: number): number;
}

const ALL: Selection = { next: (from) => from };

function checkRoots(roots: TreeNode | readonly TreeNode[]): readonly TreeNode[] {
  const list = Array.from<unknown>(Array.isArray(roots) ? roots : [roots]);
  if (list.length === 0) {
    throw new ConfigurationError("BAD_OPTION", "roots: the list is empty; give a TreeNode or more");
  }
  return Object.freeze(
    list.map((root) => {
      if (root instanceof TreeNode) return root;
      throw new ConfigurationError("BAD_OPTION", `roots: ${describeValue(root)} is not a TreeNode`);
    }),
  );
}

/** Whether `state` can be shown to hold what `image` does. An undo image cannot be compared. */
function isAt(state: State, image: Image): boolean {
  if (state.captureUndo) return false;
  try {
    const now = state.capture();
    try {
      return state.compare(image, now).length === 0;
    } finally {
      state.release(now);
    }
  } catch {
    return false;
  }
}

/** Whether `state` offers `restoreWithUndo`, and no subclass overrides a method that it would bypass. */
function canRestoreWithUndo(state: State): boolean {
  if (!state.restoreWithUndo) return false;
  let link: object = state;
  for (; !Object.hasOwn(link, "restoreWithUndo"); link = Object.getPrototypeOf(link) as object) {
    if (["capture", "captureUndo", "restore"].some((key) => Object.hasOwn(link, key))) return false;
  }
  return true;
}

/**
 * For the author of a checkpointer or a file format: all the state under some roots, handled as one.
 * A capture is an array with an image of each of `states`. What lies under more than one root counts
 * once. Its methods run users' code, which must be kept from releasing a capture that is in use.
 */
export class StateSet {
  /** The nodes whose state it covers. */
  readonly roots: readonly TreeNode[];
  #nodes: readonly TreeNode[] = [];
  #nextListening = (from: number): number => from;
  #states: readonly State[] | undefined;

  /** The roots need not be finalized until the state is first used. */
  constructor(roots: TreeNode | readonly TreeNode[]) {
    this.roots = checkRoots(roots);
  }

  /** In tree order, root by root. Throws if a root is not finalized or two states share a path. */
  get states(): readonly State[] {
    return (this.#states ??= this.#collect());
  }

  /** An image of every state, or an error and no image. */
  capture(): Image[] {
    return this.#capture(undefined, ALL, 0).images;
  }

  /**
   * Restores every state, or throws and puts back what was there. Either way it then calls the load
   * listeners of every node. An error from a listener is thrown last, and the load stands.
   */
  load(images: readonly Image[], options: StateLoadOptions = {}): void {
    this.loadSome((index) => images[index], ALL, options);
  }

  /**
   * As `load`, where a state that is not in `changed` when its turn comes is at its image already.
   * @internal
   */
  loadSome(imageAt: (index: number) => Image, changed: Selection, options: StateLoadOptions): void {
    const { scheduler, tick = 0, onCommit } = options;
    const { states } = this;
    const tickBefore = scheduler?.currentTick ?? 0;
    // Until a user's code has run, a state can take its undo in the same pass as it is restored.
    let numWithUndo = 0;
    while (numWithUndo < states.length && canRestoreWithUndo(states[numWithUndo])) numWithUndo++;
    const captured = this.#capture(imageAt, changed, numWithUndo);
    const undone = new PlacedImages();
    let index = changed.next(0);
    try {
      for (; index < numWithUndo; index = changed.next(index + 1)) {
        undone.add(index, states[index].restoreWithUndo!(imageAt(index)));
      }
      for (; index < states.length; index = changed.next(index + 1)) {
        checkSynchronous(states[index].restore(imageAt(index)), "it");
      }
      checkSynchronous(scheduler?.restartAt(tick), "it");
    } catch (cause) {
      const inState = index < states.length;
      const [path, method] = inState
        ? [states[index].path, "restore"]
        : ["scheduler", `restartAt(${tick})`];
      // The state that threw is put back too, since it may have got half way.
      const end = Math.min(index < numWithUndo ? index : index + 1, states.length);
      // A state that was skipped is put back as well, since users' code may have written to it.
      const before = Array.from({ length: end }, (_, place) => imageAt(place));
      for (const { places, images } of [undone, captured]) {
        for (let at = 0; places[at] < end; at++) before[places[at]] = images[at];
      }
      const lost = this.#putBack(before, numWithUndo);
      try {
        if (scheduler && scheduler.currentTick !== tickBefore) scheduler.restartAt(tickBefore);
      } catch {
        lost.push("the scheduler");
      }
      this.releaseSome(undone);
      this.releaseSome(captured);
      // Values came back as fresh copies and a Wasm memory may have grown, so caches are stale.
      this.#notify();
      if (lost.length > 0) {
        const outcome = `${lost.join(", ")} could not be put back either, so load a checkpoint before running on`;
        throw wrapStateFailure("ROLLBACK_FAILED", path, method, cause, outcome);
      }
      // If it was the capturing half of `restoreWithUndo` that failed, this fails in the same way.
      if (index < numWithUndo) this.releaseSome(this.#capture(imageAt, ALL, index));
      const code = inState ? "RESTORE_FAILED" : "SCHEDULER_FAILED";
      throw wrapStateFailure(code, path, method, cause, "nothing was loaded");
    }
    onCommit?.();
    const first = this.releaseSome(undone);
    const second = this.releaseSome(captured);
    const failure = this.#notify() ?? first ?? second;
    if (failure) throw failure;
  }

  /**
   * What differs between two captures, in the order of `states` and then by offset. Given the
   * `origin` of two runs, objects made since then are compared by content, not identity.
   */
  compare(a: readonly Image[], b: readonly Image[], origin?: readonly Image[]): StateDifference[] {
    return this.states.flatMap((_, at) => this.compareOne(at, a[at], b[at], origin?.[at]));
  }

  /** @internal */
  compareOne(index: number, a: Image, b: Image, origin?: Image): StateDifference[] {
    const state = this.states[index];
    const { path } = state;
    try {
      const properties = state.compareProperties?.(a, b, origin);
      if (properties) return properties.map((range) => ({ path, ...range }));
      return state.compare(a, b).map(({ offset, size }) => ({ path, offset, size }));
    } catch (cause) {
      throw wrapStateFailure("COMPARE_FAILED", path, "compare", cause, "nothing was changed");
    }
  }

  /** Releases every image of a capture, even if a state throws. The first error comes at the end. */
  release(images: readonly Image[]): void {
    const placed = new PlacedImages();
    images.forEach((image, index) => placed.add(index, image));
    const failure = this.releaseSome(placed);
    if (failure) throw failure;
  }

  /**
   * Releases all of `images`, and gives the first error.
   * @internal
   */
  releaseSome({ places, images }: PlacedImages): CheckpointError | undefined {
    const { states } = this;
    let failure: CheckpointError | undefined;
    for (let at = 0; at < places.length; at++) {
      const state = states[places[at]];
      try {
        state.release(images[at]);
      } catch (cause) {
        const outcome = "the call took effect";
        failure ??= wrapStateFailure("RELEASE_FAILED", state.path, "release", cause, outcome);
      }
    }
    return failure;
  }

  #collect(): readonly State[] {
    const nodes = new Set<TreeNode>();
    for (const root of this.roots) {
      if (!root.isFinalized) {
        throw new CheckpointError(
          "NOT_FINALIZED",
          `${root.location} is not finalized; call finalize() before the first checkpoint`,
        );
      }
      for (const node of root.walk()) nodes.add(node);
    }
    const states = new Map<string, State>();
    for (const node of nodes) {
      for (const state of node.states) {
        if (states.has(state.path)) {
          throw new ConfigurationError(
            "DUPLICATE_PATH",
            `${state.path} names state under two different roots; give the roots different names`,
          );
        }
        states.set(state.path, state);
      }
    }
    this.#nodes = Array.from(nodes);
    this.#nextListening = TreeNode.indexLoadListeners(this.#nodes);
    return Object.freeze(Array.from(states.values()));
  }

  /** Given the images that are about to be loaded, it captures what would undo that. */
  #capture(
    loading: ((index: number) => Image) | undefined,
    selection: Selection,
    first: number,
  ): PlacedImages {
    const { states } = this;
    const images = new PlacedImages();
    let index = selection.next(first);
    try {
      for (; index < states.length; index = selection.next(index + 1)) {
        const state = states[index];
        const image =
          loading && state.captureUndo ? state.captureUndo(loading(index)) : state.capture();
        if (image instanceof Promise) checkSynchronous(image, "it");
        images.add(index, image);
      }
    } catch (cause) {
      this.releaseSome(images);
      const [method, outcome] = loading
        ? ["capturing the present before the load", "nothing was loaded"]
        : ["capture", "nothing was changed"];
      throw wrapStateFailure("CAPTURE_FAILED", states[index].path, method, cause, outcome);
    }
    return images;
  }

  /** Gives the paths of the states that refused, and are not as they were. */
  #putBack(images: readonly Image[], numWithUndo: number): string[] {
    const lost: string[] = [];
    const order = [...images.keys()];
    // States may overlap, and then a later `restoreWithUndo` saw what an earlier one had restored.
    const withUndo = order.filter((index) => index < numWithUndo).reverse();
    for (const index of [...withUndo, ...order.slice(withUndo.length)]) {
      const image = images[index];
      try {
        checkSynchronous(this.states[index].restore(image), "it");
      } catch {
        if (!isAt(this.states[index], image)) lost.push(this.states[index].path);
      }
    }
    return lost;
  }

  #notify(): CheckpointError | undefined {
    let failure: CheckpointError | undefined;
    const next = this.#nextListening;
    for (let at = next(0); at < this.#nodes.length; at = next(at + 1)) {
      const node = this.#nodes[at];
      try {
        node.notifyLoaded();
      } catch (cause) {
        const action = `${node.location}: a load listener`;
        failure ??= wrapFailure("LISTENER_FAILED", action, cause, "the checkpoint is loaded");
      }
    }
    return failure;
  }
}
