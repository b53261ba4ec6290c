import { ByteReader, ByteWriter } from "./varints.js";

/** Some bytes, and the number by which they are found: an offset in a pack, or a checkpoint's id. */
export type Excerpt = readonly [start: number, bytes: Uint8Array];

/** One value of excerpts whose starts ascend: their number, each start and length, and the bytes. */
export function encodeExcerpts(excerpts: readonly Excerpt[]): Uint8Array[] {
  const table = new ByteWriter();
  table.count(excerpts.length);
  let previous = 0;
  for (const [start, bytes] of excerpts) {
    table.count(start - previous);
    table.count(bytes.length);
    previous = start;
  }
  return [table.bytes, ...excerpts.map(([, bytes]) => bytes)];
}

/** Where the excerpts of a value lie in it. It does not hold the value. */
export class ExcerptTable {
  readonly #starts: number[] = [];
  /** One more than there are excerpts. */
  readonly #positions: number[] = [0];

  /** The table of a value that is one excerpt, and nothing else. */
  static whole(length: number): ExcerptTable {
    const table = new ExcerptTable();
    table.#starts.push(0);
    table.#positions.push(length);
    return table;
  }

  static decode(content: Uint8Array, where: string): ExcerptTable {
    const table = new ExcerptTable();
    const reader: ByteReader = new ByteReader(content, where);
    let [start, end] = [0, 0];
    for (let left = reader.count(); left > 0; left--) {
      table.#starts.push((start += reader.count()));
      table.#positions.push((end += reader.count()));
    }
    reader.check(reader.position + end === content.length, "table");
    table.#positions.forEach((position, i) => (table.#positions[i] = position + reader.position));
    return table;
  }

  /** Where the bytes from `start` on lie in the value, or -1 unless one excerpt has `length` of them. */
  find(start: number, length: number): number {
    const i = this.#lastAtOrBefore(start);
    const position = this.#positions[i] + start - this.#starts[i];
    return i >= 0 && position + length <= this.#positions[i + 1] ? position : -1;
  }

  /** The excerpt with just this start, if any. */
  get(content: Uint8Array, start: number): Uint8Array | undefined {
    const i = this.#lastAtOrBefore(start);
    if (this.#starts[i] !== start) return undefined;
    return content.subarray(this.#positions[i], this.#positions[i + 1]);
  }

  #lastAtOrBefore(start: number): number {
    let [low, high] = [-1, this.#starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#starts[middle] <= start) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
