import { type InstructionKind, kindOf } from "./instruction-kind.js";

interface Instruction {
  readonly pc: number;
  readonly word: number;
}

/** Adds `count` to what `counts` holds for `key`. */
export function addCount<K>(counts: Map<K, number>, key: K, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

/**
 * The counters of one translation, one for each instruction. Entering a block adds one to its first
 * counter, and leaving it early takes one from that of the first instruction not run. So the sum of
 * a block's counters up to an instruction is how often that ran, at the cost of one add a block.
 */
export class BlockCounters {
  /** How many counters the blocks so far have. */
  size = 0;
  readonly #blocks: (readonly Instruction[])[] = [];
  #counts = new Float64Array(0);

  /** Gives the number of the block's first counter. */
  addBlock(instructions: readonly Instruction[]): number {
    this.#blocks.push(instructions);
    this.size += instructions.length;
    return this.size - instructions.length;
  }

  /** Makes the counters, once all blocks are added. */
  allocate(): Float64Array {
    return (this.#counts = new Float64Array(this.size));
  }

  /** Moves the counts to `tally`. */
  drain(tally: Tally): void {
    let counter = 0;
    for (const block of this.#blocks) {
      let count = 0;
      for (const { pc, word } of block) {
        count += this.#counts[counter++];
        if (count > 0) tally.add(pc, word, count);
      }
    }
    this.#counts.fill(0);
  }
}

/** How often each address and each kind of instruction ran, over all harts. */
export class Tally {
  /** Keyed by signed address. */
  readonly addresses = new Map<number, number>();
  readonly kinds = new Map<InstructionKind, number>();
  readonly #followed = new Set<BlockCounters>();

  add(pc: number, bits: number, count: number): void {
    addCount(this.addresses, pc, count);
    addCount(this.kinds, kindOf(bits), count);
  }

  /** A translation says so before its first use in each run of the machine. */
  follow(counters: BlockCounters): void {
    this.#followed.add(counters);
  }

  /** Takes in what translated code has counted. Call it between runs. */
  collect(): void {
    for (const counters of this.#followed) counters.drain(this);
    this.#followed.clear();
  }

  clear(): void {
    this.collect();
    this.addresses.clear();
    this.kinds.clear();
  }
}
