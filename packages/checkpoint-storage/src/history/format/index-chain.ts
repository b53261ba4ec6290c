import { type IndexAddress, type LineIndex, mergeIndexes } from "./checkpoint-index.js";
import { NO_VOLUME } from "./runs.js";

/** An index as it was read or written, with the length of its text. */
export interface WeighedIndex {
  readonly index: LineIndex;
  readonly weight: number;
}

/** The bytes of the lines that an index places. */
export function countLineBytes({ states }: LineIndex): number {
  let bytes = 0;
  for (const { runs } of states.values()) {
    for (const run of runs) if (run.volume !== NO_VOLUME) bytes += run.length;
  }
  return bytes;
}

/** The last whole index before a checkpoint, and the changes since. */
export class IndexChain {
  /** Every volume that has one of its indexes, or lines that one of them names. */
  readonly volumes = new Set<number>();
  /** No less than the bytes of the checkpoint's lines. */
  boundOnLineBytes = 0;
  #address: IndexAddress;
  #indexes: LineIndex[] = [];
  #wholeWeight = 0;
  #changeWeight = 0;

  /** `links` starts with a whole index and ends with the one at `address`. */
  constructor(address: IndexAddress, links: readonly WeighedIndex[]) {
    this.#address = address;
    for (const link of links) this.extend(address, link);
  }

  get address(): IndexAddress {
    return this.#address;
  }

  get whole(): LineIndex {
    this.#indexes = [mergeIndexes(this.#indexes)];
    return this.#indexes[0];
  }

  /** Whether one more change would make the chain cost more to read than twice its whole index. */
  isOutweighedBy(weight: number): boolean {
    return this.#changeWeight + weight > this.#wholeWeight;
  }

  extend(address: IndexAddress, { index, weight }: WeighedIndex): void {
    this.#address = address;
    if (index.base) {
      this.#indexes.push(index);
      this.#changeWeight += weight;
    } else {
      this.#indexes = [index];
      this.#wholeWeight = weight;
      this.#changeWeight = this.boundOnLineBytes = 0;
      this.volumes.clear();
    }
    this.boundOnLineBytes += countLineBytes(index);
    this.volumes.add(address.volume);
    if (index.base) this.volumes.add(index.base.volume);
    for (const { runs } of index.states.values()) {
      for (const { volume } of runs) if (volume !== NO_VOLUME) this.volumes.add(volume);
    }
  }
}
