export const PAGE_SHIFT = 12;
export const PAGE_BYTES = 2 ** PAGE_SHIFT;

function atLeast(array: Uint8Array, length: number): Uint8Array {
  if (array.length >= length) return array;
  const larger = new Uint8Array(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/**
 * The parts of a buffer that may have been written: whole pages, or bytes if it is exact. Listing
 * and clearing them costs what was marked.
 */
export class Marks {
  /** 1 for each page that has a mark. The array is replaced when it grows. */
  flags: Uint8Array = new Uint8Array(0);
  readonly isExact: boolean;
  readonly #pages: number[] = [];
  /** If it is exact: for each page that has a mark, 1 for each byte that has. */
  readonly #masks = new Map<number, Uint8Array>();

  constructor(isExact: boolean) {
    this.isExact = isExact;
  }

  /** Marks from `start` up to `end`, as far as that lies within `size` bytes. */
  add(start: number, end: number, size: number): void {
    [start, end] = [Math.max(start, 0), Math.min(end, size)];
    if (start >= end) return;
    const flags = (this.flags = atLeast(this.flags, Math.ceil(size / PAGE_BYTES)));
    for (let page = Math.floor(start / PAGE_BYTES); page * PAGE_BYTES < end; page++) {
      if (flags[page] === 0) {
        if (this.isExact) this.#masks.set(page, new Uint8Array(PAGE_BYTES));
        this.#pages.push(page);
        flags[page] = 1;
      }
      if (!this.isExact) continue;
      const base = page * PAGE_BYTES;
      this.#masks.get(page)!.fill(1, Math.max(start - base, 0), end - base);
    }
  }

  has(offset: number): boolean {
    const page = Math.floor(offset / PAGE_BYTES);
    return this.isExact
      ? this.#masks.get(page)?.[offset % PAGE_BYTES] === 1
      : this.flags[page] === 1;
  }

  /** Ascending. The last range may end beyond the buffer. */
  forEach(visit: (start: number, end: number) => void): void {
    for (const page of Int32Array.from(this.#pages).sort()) {
      const base = page * PAGE_BYTES;
      const mask = this.isExact ? this.#masks.get(page) : undefined;
      if (!mask) visit(base, base + PAGE_BYTES);
      for (let start = mask?.indexOf(1) ?? -1; start >= 0;) {
        const gap = mask!.indexOf(0, start);
        const end = gap < 0 ? PAGE_BYTES : gap;
        visit(base + start, base + end);
        start = mask!.indexOf(1, end);
      }
    }
  }

  clear(): void {
    for (const page of this.#pages) this.flags[page] = 0;
    this.#pages.length = 0;
    if (this.isExact) this.#masks.clear();
  }
}
