import { ok } from "node:assert/strict";
import { Random } from "./random.js";

const WASM_PAGE_BYTES = 2 ** 16;
const NUM_STEPS = 300;
const MAX_GROWTHS = 4;

interface Memory {
  readonly buffer: ArrayBufferLike;
  grow(pages: number): number;
}

type Target = Uint8Array | Memory;

/** As much of a `State` as the law needs. */
interface Tracker {
  capture(): unknown;
  restore(image: unknown): void;
  restoreWithUndo(image: unknown): unknown;
  release(image: unknown): void;
}

/** What `checkChanges` tries a source of changes on. */
export interface ChangesLaw<Source> {
  readonly seed: number;
  /** A Wasm memory of a few pages, which the law grows, or an array of 100 KiB or more. */
  readonly target: Target;
  /** Makes a piece of state that follows `target`, which may be a part of the one above. */
  readonly track: (target: Target, changes: Source | undefined, random: Random) => Tracker;
  /** Called after each write of the program, with its place in the whole target. */
  readonly onWrite?: (offset: number, length: number) => void;
}

function bytesOf(target: Target): Uint8Array {
  return target instanceof Uint8Array ? target : new Uint8Array(target.buffer);
}

/**
 * Throws unless a seeded sequence of writes, growths, captures, loads and releases agrees with full
 * copies. Several trackers follow the same bytes, some only an unaligned part, and one compares.
 */
export function checkChanges<Source>(
  changes: Source | undefined,
  { seed, target, track, onWrite }: ChangesLaw<Source>,
): void {
  const random = new Random(seed);
  const part = (): Target => {
    if (!(target instanceof Uint8Array)) return target;
    const start = random.below(target.length / 2);
    return target.subarray(start, start + 1 + random.below(target.length - start));
  };
  const followers = [target, target, part(), part(), part()].map((followed, index) => ({
    followed,
    tracker: track(followed, index === 4 ? undefined : changes, random),
    saved: [] as { image: unknown; copy: Uint8Array }[],
  }));
  let numGrowths = 0;
  for (let step = 0; step < NUM_STEPS; step++) {
    if ("grow" in target && random.below(40) === 0 && numGrowths++ < MAX_GROWTHS) target.grow(1);
    const whole = bytesOf(target);
    for (let count = random.below(4); count > 0; count--) {
      // The last page is the one that a growth has just added.
      const at = whole.length - 1 - random.below(random.pick([WASM_PAGE_BYTES, whole.length]));
      const length = Math.min(whole.length - at, 1 + random.below(random.pick([1, 8, 9000])));
      whole.fill(random.pick([0, whole[at], random.below(256)]), at, at + length);
      onWrite?.(at, length);
    }
    const { followed, tracker, saved } = random.pick(followers);
    const live = bytesOf(followed);
    const action =
      saved.length === 0 ? "capture" : random.pick(["capture", "release", "load", "exchange"]);
    if (action === "capture") {
      saved.push({ image: tracker.capture(), copy: live.slice() });
    } else if (action === "release") {
      tracker.release(saved.splice(random.below(saved.length), 1)[0].image);
    } else {
      const { image, copy } = random.pick(saved);
      const [before, expected] = [live.slice(), whole.slice()];
      const start = live.byteOffset - whole.byteOffset;
      expected.fill(0, start, start + live.length).set(copy, start);
      if (action === "load") tracker.restore(image);
      else saved.push({ image: tracker.restoreWithUndo(image), copy: before });
      ok(Buffer.compare(whole, expected) === 0, `wrong bytes after the load of step ${step}`);
    }
  }
  for (const { tracker, saved } of followers) for (const { image } of saved) tracker.release(image);
}
