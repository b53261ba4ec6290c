/** Ranges of one volume's data, joined where they meet. */
export class SpanSet {
  #spans: { start: number; end: number }[] = [];
  #numJoined = 0;
  /** Where each span goes when they are packed together. */
  #targets: number[] = [];

  add(start: number, length: number): void {
    const last = this.#spans.at(-1);
    if (last?.end === start) last.end += length;
    else this.#spans.push({ start, end: start + length });
    // Whole indexes name the same lines again and again, and must not pile up.
    if (this.#spans.length > 2 * this.#numJoined + 64) this.join();
  }

  /** The spans, ascending and apart. */
  join(): readonly { readonly start: number; readonly end: number }[] {
    const joined: { start: number; end: number }[] = [];
    for (const span of this.#spans.sort((a, b) => a.start - b.start)) {
      const last = joined.at(-1);
      if (last && span.start <= last.end) last.end = Math.max(last.end, span.end);
      else joined.push(span);
    }
    this.#numJoined = joined.length;
    return (this.#spans = joined);
  }

  /** Packs the spans together from `target` on, for `relocate`, and gives where they end. */
  pack(target: number): number {
    this.#targets = this.join().map(({ start, end }) => (target += end - start) - (end - start));
    return target;
  }

  /** Where an offset within a span went. */
  relocate(offset: number): number {
    let [low, high] = [0, this.#spans.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#spans[middle].start <= offset) low = middle;
      else high = middle - 1;
    }
    return this.#targets[low] + offset - this.#spans[low].start;
  }
}
