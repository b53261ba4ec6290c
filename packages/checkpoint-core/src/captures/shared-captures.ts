import { checkSynchronous } from "@tickback/archdata";
import type { Image, State } from "@tickback/archdata";
import { wrapStateFailure } from "../checkpoint-error.js";
import type { StateDifference, StateLoadOptions, StateSet } from "../state-set.js";
import { type CaptureMeter, ListMeter } from "./capture-meter.js";
import { EMPTY, ImageLists } from "./image-lists.js";
import { IndexSet } from "./index-set.js";

/** What an unchanged piece of state is spared. */
const SKIPPED_METHODS = ["capture", "captureUndo", "restore", "restoreWithUndo", "release"];

/** Whether `state` offers `watchImage`, and no subclass overrides a method that would be skipped. */
function canWatch(state: State): boolean {
  let link: object | null = state;
  while (link && !Object.hasOwn(link, "watchImage")) link = Reflect.getPrototypeOf(link);
  const author = link;
  if (!author || !state.watchImage) return false;
  return SKIPPED_METHODS.every((key) => Reflect.get(state, key) === Reflect.get(author, key));
}

/** Made apart from the class, so that state which outlives a checkpointer keeps only `changed` alive. */
function listenerFor(changed: IndexSet, index: number): () => void {
  return () => changed.add(index);
}

/**
 * For the author of a checkpointer: captures of a `StateSet` whose cost follows the pieces that
 * changed. A piece that offers `watchImage` and has not changed is not called, and captures share
 * its image. A capture is known by a number, which means nothing once it is released. Calls fail as
 * those of the set do. They run users' code, which must be kept from calling this object to
 * capture, load or release.
 */
export class SharedCaptures {
  readonly #set: StateSet;
  readonly #states: readonly State[];
  readonly #lists: ImageLists;
  /** One for each state that can be watched. */
  readonly #listeners: readonly ((() => void) | undefined)[];
  /** Every other state is exactly at its image in `#base`, and will say when it no longer is. */
  readonly #changed: IndexSet;
  /** It has no hold of its own, so that a release frees at once all that it should. */
  #base = EMPTY;

  /** The roots of `set` must be finalized. */
  constructor(set: StateSet) {
    this.#set = set;
    this.#states = set.states;
    this.#lists = new ImageLists(this.#states.length);
    this.#changed = new IndexSet(this.#states.length);
    this.#listeners = this.#states.map((state, index) => {
      this.#changed.add(index);
      return canWatch(state) ? listenerFor(this.#changed, index) : undefined;
    });
  }

  /** An image of every state, or an error and no image. The caller releases the capture once. */
  capture(): number {
    const states = this.#states;
    const changed = this.#changed;
    const base = this.#base;
    let capture = base;
    this.#lists.retain(base);
    let index = changed.next(0);
    try {
      // One state's `capture` may write to a later state, so the set is asked at each step.
      for (; index < states.length; index = changed.next(index + 1)) {
        const image = states[index].capture();
        if (image instanceof Promise) checkSynchronous(image, "it");
        capture = this.#lists.set(capture, index, image);
        this.#watch(index, image);
      }
    } catch (cause) {
      this.#base = capture;
      this.#rebase(base);
      this.#set.releaseSome(this.#lists.release(capture));
      const { path } = states[index];
      throw wrapStateFailure("CAPTURE_FAILED", path, "capture", cause, "nothing was changed");
    }
    return (this.#base = capture);
  }

  /** As `StateSet.load`. */
  load(capture: number, options: StateLoadOptions = {}): void {
    const changed = this.#changed;
    this.#rebase(capture);
    this.#set.loadSome((index) => this.imageOf(capture, index), changed, options);
    for (
      let index = changed.next(0);
      index < this.#states.length;
      index = changed.next(index + 1)
    ) {
      if (this.#listeners[index]) this.#watch(index, this.imageOf(capture, index));
    }
  }

  /** As `StateSet.compare`. */
  compare(a: number, b: number): StateDifference[] {
    const places =
      a === b
        ? this.#listeners.flatMap((listener, index) => (listener ? [] : index))
        : this.#lists.differences(a, b);
    return places.flatMap((index) =>
      this.#set.compareOne(index, this.imageOf(a, index), this.imageOf(b, index)),
    );
  }

  /** The image that a capture has of the state at `index` in the set's `states`. */
  imageOf(capture: number, index: number): Image {
    return this.#lists.get(capture, index);
  }

  /** Adds a hold on a capture, which takes one more `release` to end. */
  retain(capture: number): void {
    this.#lists.retain(capture);
  }

  /**
   * Ends a hold, and releases the images that no capture holds any more. If the live state came from
   * this capture, the next one builds on `similar`, or without that captures every state.
   */
  release(capture: number, similar?: number): void {
    if (capture === this.#base && !this.#lists.isShared(capture)) this.#rebase(similar ?? EMPTY);
    const failure = this.#set.releaseSome(this.#lists.release(capture));
    if (failure) throw failure;
  }

  /** A meter that holds no capture at first. */
  createMeter(): CaptureMeter {
    return new ListMeter(this.#lists, this.#states, this.#listeners.map(Boolean));
  }

  #watch(index: number, image: Image): void {
    const listener = this.#listeners[index];
    if (listener && this.#states[index].watchImage!(image, listener)) this.#changed.delete(index);
  }

  #rebase(base: number): void {
    for (const index of this.#lists.differences(this.#base, base)) {
      this.#changed.add(index);
      const listener = this.#listeners[index];
      if (listener && base === EMPTY) this.#states[index].unwatchImage?.(listener);
    }
    this.#base = base;
  }
}
