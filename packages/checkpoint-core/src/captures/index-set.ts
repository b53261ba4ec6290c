/** A set of the numbers below `limit`. It may change while `next` walks it. */
export class IndexSet {
  readonly #limit: number;
  readonly #words: Int32Array;
  /** A bit for each word that is not zero, so that a walk skips 1,024 absent numbers at a time. */
  readonly #summary: Int32Array;

  constructor(limit: number) {
    this.#limit = limit;
    this.#words = new Int32Array((limit >> 5) + 1);
    this.#summary = new Int32Array((limit >> 10) + 2);
  }

  add(index: number): void {
    // A shift counts modulo 32.
    this.#words[index >> 5] |= 1 << index;
    this.#summary[index >> 10] |= 1 << (index >> 5);
  }

  delete(index: number): void {
    if ((this.#words[index >> 5] &= ~(1 << index)) !== 0) return;
    this.#summary[index >> 10] &= ~(1 << (index >> 5));
  }

  /** The least member that is `from` or more, or else `limit`. */
  next(from: number): number {
    const near = this.#words[from >> 5] & (-1 << from);
    if (near !== 0) return (from & ~31) + lowestBit(near);
    let word = (from >> 5) + 1;
    let group = word >> 5;
    let bits = this.#summary[group] & (-1 << word);
    while (bits === 0) {
      if (++group === this.#summary.length) return this.#limit;
      bits = this.#summary[group];
    }
    word = group * 32 + lowestBit(bits);
    return word * 32 + lowestBit(this.#words[word]);
  }
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
