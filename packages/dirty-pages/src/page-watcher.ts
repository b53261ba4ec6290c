import type { ChangeWatcher } from "@tickback/archdata";
import { Refusal } from "./kernel.js";
import type { Claim, PageTracker } from "./page-tracker.js";

/** Comparing fewer pages than this takes no longer than asking the kernel. */
const MIN_PAGES = 8;
/** A page's first write costs a fault, which takes about as long as comparing four pages. */
const BUSY_SHARE = 1 / 4;
const QUIET_SHARE = 1 / 16;
/** A program may write many pages and change few, so each try that fails doubles the wait, up to this. */
const MAX_PATIENCE = 64;

/** Follows one buffer through the kernel, for as long as that works and pays. */
export class PageWatcher implements ChangeWatcher {
  readonly path: string;
  /** Why the next checkpoint compares everything, if it does. */
  reason: string | undefined;
  readonly #tracker: PageTracker | undefined;
  #claim: Claim | undefined;
  #address = 0;
  #length = 0;
  /** How many quiet comparisons must pass before it asks the kernel again. */
  #wait = 0;
  #patience = 1;
  #numQuietScans = 0;

  /** `tracker` is the reason if there is none. */
  constructor(path: string, tracker: PageTracker | string) {
    this.path = path;
    this.#tracker = typeof tracker === "string" ? undefined : tracker;
    this.reason = typeof tracker === "string" ? tracker : "no checkpoint has been taken yet";
  }

  take(bytes: Uint8Array, mark: (offset: number, length: number) => void): boolean {
    if (!this.#tracker || this.#wait > 0) return false;
    try {
      return this.#take(this.#tracker, bytes, mark);
    } catch (error) {
      this.#release();
      if (!(error instanceof Refusal)) throw error;
      this.#pause(error.message);
      return false;
    }
  }

  compared(numChangedBytes: number): void {
    if (this.#wait === 0) return;
    this.#wait = numChangedBytes <= this.#length * QUIET_SHARE ? this.#wait - 1 : this.#patience;
  }

  close(): void {
    this.#release();
    if (this.#tracker) this.reason = "it has no checkpoint";
    this.#wait = 0;
  }

  #take(
    tracker: PageTracker,
    bytes: Uint8Array,
    mark: (offset: number, length: number) => void,
  ): boolean {
    const { pageBytes } = tracker.kernel;
    if (bytes.length < (MIN_PAGES + 1) * pageBytes) {
      this.close();
      this.reason = `it has ${bytes.length} bytes, which are quicker to compare`;
      return false;
    }
    // The pages at its two ends may hold other things too, so those parts are always compared.
    const address = tracker.kernel.addressOf(bytes);
    const start = Math.ceil(address / pageBytes) * pageBytes;
    const end = Math.floor((address + bytes.length) / pageBytes) * pageBytes;
    const claim = this.#claim;
    const isSame = address === this.#address && bytes.length >= this.#length;
    [this.#address, this.#length] = [address, bytes.length];
    if (!claim || claim.isVoid || !isSame) {
      this.#release();
      this.#claim = tracker.claim(start, end);
      this.reason = undefined;
      return false;
    }
    let writtenBytes = 0;
    tracker.take(claim, (from, to) => {
      writtenBytes += to - from;
      mark(from - address, to - from);
    });
    if (start > address) mark(0, start - address);
    if (claim.end < address + bytes.length)
      mark(claim.end - address, address + bytes.length - claim.end);
    if (writtenBytes > Math.max(bytes.length * BUSY_SHARE, MIN_PAGES * pageBytes)) {
      this.#release();
      const share = Math.min(100, Math.round((100 * writtenBytes) / bytes.length));
      this.#pause(
        `${share}% of its pages were written between two checkpoints, so comparing is quicker`,
      );
      return true;
    }
    if (end > claim.end) tracker.extend(claim, end);
    if (++this.#numQuietScans >= MAX_PATIENCE) this.#patience = 1;
    return true;
  }

  #pause(reason: string): void {
    this.reason = reason;
    this.#wait = this.#patience = Math.min(MAX_PATIENCE, 2 * this.#patience);
    this.#numQuietScans = 0;
  }

  #release(): void {
    if (this.#claim) this.#tracker!.release(this.#claim);
    this.#claim = undefined;
  }
}
