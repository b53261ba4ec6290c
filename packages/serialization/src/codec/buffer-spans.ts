interface Span {
  readonly start: number;
  end: number;
  /** Stands in for the span, if several Buffers lie in it. */
  copy?: ArrayBufferLike;
}

/** Where a view lies. */
export interface Placement {
  readonly buffer: ArrayBufferLike;
  readonly byteOffset: number;
}

/**
 * Node cuts unrelated Buffers from one pool, so a Buffer is saved as its own bytes alone. That is
 * wrong only for one that shares bytes with another saved value, which a first walk finds out.
 */
export class BufferSpans {
  readonly #spans = new Map<ArrayBufferLike, Span[]>();
  readonly #savedWhole = new Set<ArrayBufferLike>();
  #isSettled = false;

  /** Where `view` must be saved as lying, or `undefined` if it stands alone. */
  place(view: ArrayBufferView): Placement | undefined {
    const { buffer, byteOffset: start, byteLength } = view;
    const end = start + byteLength;
    if (this.#savedWhole.has(buffer)) return view;
    if (byteLength === 0) return undefined;
    const spans = this.#spans.get(buffer) ?? [];
    if (!this.#isSettled) {
      spans.push({ start, end });
      this.#spans.set(buffer, spans);
      return undefined;
    }
    const span = findSpan(spans, start);
    if (!span?.copy || end > span.end) return undefined;
    return { buffer: span.copy, byteOffset: start - span.start };
  }

  /** Ends the first walk. True if some Buffer shares bytes, so that a second one is needed. */
  settle(isSavedWhole: (buffer: ArrayBufferLike) => boolean): boolean {
    this.#isSettled = true;
    let isAnyShared = false;
    for (const [buffer, spans] of this.#spans) {
      if (isSavedWhole(buffer)) {
        this.#savedWhole.add(buffer);
        continue;
      }
      const shared = new Set<Span>();
      let open: Span | undefined;
      for (const span of spans.sort((a, b) => a.start - b.start)) {
        if (open && span.start < open.end) {
          open.end = Math.max(open.end, span.end);
          shared.add(open);
        } else open = span;
      }
      for (const span of shared) span.copy = buffer.slice(span.start, span.end);
      this.#spans.set(buffer, [...shared]);
      isAnyShared ||= shared.size > 0;
    }
    return isAnyShared || this.#savedWhole.size > 0;
  }
}

/** The last of the ascending `spans` that starts at or before `position`. */
function findSpan(spans: readonly Span[], position: number): Span | undefined {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (spans[middle].start <= position) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? undefined : spans[low - 1];
}
