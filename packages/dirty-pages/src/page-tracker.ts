import type { Kernel } from "./kernel.js";

/** Whole pages that one watcher follows. */
export interface Claim {
  readonly start: number;
  end: number;
  /** For each page: whether it was written, as found by the scans of other claims. */
  pending: Uint8Array | undefined;
  /** Set once a write may have gone unnoticed. */
  isVoid: boolean;
}

/**
 * Shares the kernel's one record of each page between the claims of this thread. A scan resets that
 * record, so what it finds is passed on to every other claim on the same pages.
 */
export class PageTracker {
  readonly kernel: Kernel;
  /** Weak, since a buffer that is dropped does not say so. */
  readonly #claims = new Set<WeakRef<Claim>>();

  constructor(kernel: Kernel) {
    this.kernel = kernel;
  }

  /** Writes are tracked from when this returns. */
  claim(start: number, end: number): Claim {
    const claim = { start, end: start, pending: undefined, isVoid: false };
    this.extend(claim, end);
    this.#claims.add(new WeakRef(claim));
    return claim;
  }

  extend(claim: Claim, end: number): void {
    this.kernel.register(claim.end, end);
    const start = claim.end;
    claim.end = end;
    this.#scan(claim, start, () => {});
  }

  /** Lists the pages that were written since the claim's last call, some perhaps twice. */
  take(claim: Claim, visit: (start: number, end: number) => void): void {
    const { pageBytes } = this.kernel;
    const { pending } = claim;
    claim.pending = undefined;
    for (let page = -1; pending && (page = pending.indexOf(1, page + 1)) >= 0;) {
      visit(claim.start + page * pageBytes, claim.start + (page + 1) * pageBytes);
    }
    this.#scan(claim, claim.start, visit);
  }

  /** Stops the tracking, unless another claim has some of the same pages. */
  release(claim: Claim): void {
    claim.isVoid = true;
    if (this.#overlapping(claim).length === 0) this.kernel.unregister(claim.start, claim.end);
  }

  #scan(claim: Claim, from: number, visit: (start: number, end: number) => void): void {
    const others = this.#overlapping(claim);
    try {
      this.kernel.scan(from, claim.end, (start, end) => {
        for (const other of others) this.#note(other, start, end);
        visit(start, end);
      });
    } catch (error) {
      // Some pages may have been protected again and not listed.
      for (const each of [claim, ...others]) each.isVoid = true;
      throw error;
    }
  }

  #note(claim: Claim, start: number, end: number): void {
    const pageOf = (address: number): number =>
      (Math.min(Math.max(address, claim.start), claim.end) - claim.start) / this.kernel.pageBytes;
    // Its length stays right: a claim is extended only just after its pending pages are taken.
    (claim.pending ??= new Uint8Array(pageOf(claim.end))).fill(1, pageOf(start), pageOf(end));
  }

  #overlapping(claim: Claim): Claim[] {
    const found: Claim[] = [];
    for (const reference of this.#claims) {
      const other = reference.deref();
      if (!other || other.isVoid) this.#claims.delete(reference);
      else if (other !== claim && other.start < claim.end && claim.start < other.end)
        found.push(other);
    }
    return found;
  }
}
