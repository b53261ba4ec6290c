import type { Address } from "@tickback/archdata";
import { type IndexAddress, type LineIndex, mergeIndexes } from "./checkpoint-index.js";
import { encodeIndex, type TagOf, volumesOf } from "./index-encoding.js";
import { excerptIndex, touchedLines } from "./index-excerpt.js";
import { distance, findRun, NO_VOLUME } from "./runs.js";
import { INDEXES_KEY } from "./volume-format.js";

/**
 * This many changes of one level are merged into one of the next. So a chain has fewer than this
 * for each digit of the number of saves, and each change is written again once for each digit.
 */
const FAN_OUT = 16;

/** An index as it was read or written. */
export interface Link {
  readonly address: IndexAddress;
  /** Of the value that it was first written to. */
  readonly key: string;
  readonly index: LineIndex;
  readonly level: number;
  /** Its length in bytes. */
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

/** The last whole index before a checkpoint, and the changes since. It never changes. */
export class IndexChain {
  readonly top: Link;
  /** The bytes of all its indexes. */
  readonly weight: number;
  /** No less than the bytes of the checkpoint's lines. */
  readonly boundOnLineBytes: number;
  readonly #below: IndexChain | undefined;
  readonly #wholeWeight: number;
  #whole: LineIndex | undefined;
  #ownVolumes: ReadonlySet<number> | undefined;

  private constructor(below: IndexChain | undefined, top: Link) {
    this.top = top;
    this.#below = below;
    this.weight = (below?.weight ?? 0) + top.weight;
    this.boundOnLineBytes = (below?.boundOnLineBytes ?? 0) + countLineBytes(top.index);
    this.#wholeWeight = below ? below.#wholeWeight : top.weight;
  }

  /** `links` starts with a whole index, or with a change from `start`. */
  static of(links: readonly Link[], start?: IndexChain): IndexChain {
    return links.reduce<IndexChain | undefined>((below, link) => new this(below, link), start)!;
  }

  /**
   * The chain of a checkpoint whose `states` are the change from `base`, and the index to store for
   * it. That is a whole one if asked, or if the chain would cost more to read than two whole ones.
   */
  static after(
    base: IndexChain | undefined,
    address: IndexAddress,
    states: LineIndex["states"],
    { snapshot, tagOf }: { snapshot: boolean; tagOf: TagOf },
  ): { chain: IndexChain; bytes: Uint8Array } {
    const change: LineIndex = { base: base?.top.address, states };
    let [below, level, merged] = [base, 0, [change]];
    for (;;) {
      const peers: LineIndex[] = [];
      let rest = below;
      for (; rest && rest.#below && rest.top.level <= level; rest = rest.#below) {
        peers.push(rest.top.index);
      }
      if (peers.length < FAN_OUT - 1) break;
      [below, level, merged] = [rest, level + 1, [...peers.reverse(), ...merged]];
    }
    let index = mergeIndexes(merged);
    let bytes = encodeIndex(index, level, tagOf);
    if (below && (snapshot || below.weight + bytes.length > 2 * below.#wholeWeight)) {
      index = mergeIndexes([...below.#indexes(), index]);
      [below, level, bytes] = [undefined, 0, encodeIndex(index, 0, tagOf)];
    }
    // Only the newest merge is worth its memory.
    if (base) base.#whole = undefined;
    const link = { address, key: INDEXES_KEY, index, level, weight: bytes.length };
    return { chain: new IndexChain(below, link), bytes };
  }

  get whole(): LineIndex {
    return (this.#whole ??= mergeIndexes(this.#indexes()));
  }

  /** The part of it that ends with the index at `address`, if it has that. */
  upTo({ volume, id }: IndexAddress): IndexChain | undefined {
    return this.#chains().find(({ top }) => top.address.id === id && top.address.volume === volume);
  }

  /**
   * The whole indexes of this chain and of `other`, less the lines that neither has changed since
   * they parted. It costs what those changes do. Gives `undefined` if they have nothing in common.
   */
  contrast(other: IndexChain): [own: LineIndex, other: LineIndex] | undefined {
    const [own, others] = [this.#chains().reverse(), other.#chains().reverse()];
    let shared = 0;
    while (shared < own.length && own[shared] === others[shared]) shared++;
    if (shared === 0) return undefined;
    const changes = [...own.slice(shared), ...others.slice(shared)].map(({ top }) => top.index);
    const touched = touchedLines(changes);
    return [excerptIndex(this.#indexes(), touched), excerptIndex(other.#indexes(), touched)];
  }

  /** Every volume that one of its indexes, or lines that one of them names, was written to. */
  volumes(): Set<number> {
    const volumes = new Set<number>();
    for (const chain of this.#chains()) {
      volumes.add(chain.top.address.volume);
      for (const volume of (chain.#ownVolumes ??= volumesOf(chain.top.index))) volumes.add(volume);
    }
    volumes.delete(NO_VOLUME);
    return volumes;
  }

  /** Gives the bytes of a line's patch so far, or `undefined` unless it is stored with that length. */
  patchMeter(path: string): (line: Address, length: number) => number | undefined {
    const states = this.#chains().flatMap(({ top }) => top.index.states.get(path) ?? []);
    return (line, length) => {
      let bytes = 0;
      for (const { runs, patches, lineSize } of states) {
        bytes += patches.lengthOf(line);
        const run = findRun(runs, line, lineSize);
        if (!run) continue;
        const stored = Math.min(lineSize, run.length - distance(run.line, line) * lineSize);
        return run.volume !== NO_VOLUME && stored === length ? bytes : undefined;
      }
      return undefined;
    };
  }

  #indexes(): LineIndex[] {
    return this.#chains()
      .map(({ top }) => top.index)
      .reverse();
  }

  /** This one and each below it. */
  #chains(): IndexChain[] {
    const chains: IndexChain[] = [this];
    for (let below = this.#below; below; below = below.#below) chains.push(below);
    return chains;
  }
}
