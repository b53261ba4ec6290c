export const PAGE_SHIFT = 12;
export const PAGE_BYTES = 2 ** PAGE_SHIFT;

/** What is marked within one page. */
interface Span {
  start: number;
  end: number;
  /** If the marks are exact: 1 for each byte that has one. */
  readonly mask: Uint8Array | undefined;
}

/**
 * The parts of a buffer that may have been written. Unless it is exact, the bytes between two marks
 * in one page count as marked too. All its work is in proportion to what was marked.
 */
export class Marks {
  readonly isExact: boolean;
  readonly #spans = new Map<number, Span>();

  constructor(isExact: boolean) {
    this.isExact = isExact;
  }

  /** Marks from `start` up to `end`, as far as that lies within `size` bytes. */
  add(start: number, end: number, size: number): void {
    const limit = Math.min(end, size);
    for (let at = Math.max(start, 0); at < limit;) {
      const page = Math.floor(at / PAGE_BYTES);
      const from = at - page * PAGE_BYTES;
      const to = Math.min(limit - page * PAGE_BYTES, PAGE_BYTES);
      let span = this.#spans.get(page);
      if (!span) {
        const mask = this.isExact ? new Uint8Array(PAGE_BYTES) : undefined;
        this.#spans.set(page, (span = { start: from, end: to, mask }));
      }
      span.start = Math.min(span.start, from);
      span.end = Math.max(span.end, to);
      span.mask?.fill(1, from, to);
      at += to - from;
    }
  }

  has(offset: number): boolean {
    const span = this.#spans.get(Math.floor(offset / PAGE_BYTES));
    const within = offset % PAGE_BYTES;
    return !!span && within >= span.start && within < span.end && span.mask?.[within] !== 0;
  }

  /** Ascending. No range crosses a page. */
  forEach(visit: (start: number, end: number) => void): void {
    for (const page of new Int32Array([...this.#spans.keys()]).sort()) {
      const { start, end, mask } = this.#spans.get(page)!;
      for (let from = start; from >= 0;) {
        const gap = mask?.indexOf(0, from) ?? -1;
        visit(page * PAGE_BYTES + from, page * PAGE_BYTES + (gap < 0 ? end : gap));
        from = gap < 0 ? -1 : mask!.indexOf(1, gap);
      }
    }
  }

  clear(): void {
    this.#spans.clear();
  }
}
