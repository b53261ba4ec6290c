function withRoom(array: Int32Array, length: number): Int32Array {
  if (array.length >= length) return array;
  const larger = new Int32Array(2 * length);
  larger.set(array);
  return larger;
}

/** For each object's id, the ids of the objects that it refers to, in flat arrays. */
export class LinkTable {
  /** The links of `id` are the `counts[id]` numbers in `links` from `starts[id]`. */
  starts: Int32Array = new Int32Array(0);
  counts: Int32Array = new Int32Array(0);
  links: Int32Array = new Int32Array(64);
  #end = 0;

  reserve(numIds: number): void {
    this.starts = withRoom(this.starts, numIds);
    this.counts = withRoom(this.counts, numIds);
  }

  /** Gives `id` the first `count` of `ids` as its links. */
  set(id: number, ids: readonly number[], count: number): void {
    if (count > this.counts[id]) {
      this.counts[id] = 0;
      if (this.#end + count > this.links.length) this.#compact(count);
      this.starts[id] = this.#end;
      this.#end += count;
    }
    const { links } = this;
    const start = this.starts[id];
    for (let i = 0; i < count; i++) links[start + i] = ids[i];
    this.counts[id] = count;
  }

  /** Drops the runs that were outgrown, and leaves room for as much again and `count` more. */
  #compact(count: number): void {
    const { starts, counts, links: old } = this;
    const numLinks = counts.reduce((sum, each) => sum + each, count);
    const links = (this.links = new Int32Array(2 * numLinks + counts.length));
    let end = 0;
    for (let id = 0; id < counts.length; id++) {
      const start = starts[id];
      starts[id] = end;
      for (let i = 0; i < counts[id]; i++) links[end++] = old[start + i];
    }
    this.#end = end;
  }
}
