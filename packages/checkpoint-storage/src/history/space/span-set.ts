/** Ranges of one volume's data, joined where they meet. */
export class SpanSet {
  #spans: { start: number; end: number }[] = [];
  #numJoined = 0;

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
}
