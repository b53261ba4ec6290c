import { type Address, narrow } from "../values/address.js";
import { GapCounts } from "./gap-counts.js";
import { grown, NO_SLOT, type SlotPool } from "./slot-pool.js";
import { EMPTY, type Version } from "./version.js";

/** A changed line copies each node above it, so wider nodes make each checkpoint larger. */
const DIGIT_BITS = 3;
export const FAN_OUT = 1 << DIGIT_BITS;
/** A node's children, and a meter's count of its owners. */
export const NODE_BYTES = (FAN_OUT + 1) * Int32Array.BYTES_PER_ELEMENT;

/** The length of one place's entry in a release's queue. */
const VISIT = 4;

function lowWord(line: Address): number {
  return typeof line === "number" ? line | 0 : Number(line & 0xffffffffn) | 0;
}

function highWord(line: Address): number {
  return typeof line === "number" ? (line / 2 ** 32) | 0 : Number(line >> 32n) | 0;
}

function digit(high: number, low: number, level: number): number {
  const bit = level * DIGIT_BITS;
  // A shift counts modulo 32. That suits the high word, and is why it goes left in two steps.
  const bits = bit < 32 ? (low >>> bit) | ((high << 1) << (31 - bit)) : high >>> bit;
  return bits & (FAN_OUT - 1);
}

/**
 * Radix trees from line numbers to slots, all of one height, that share their nodes. Level 0 holds
 * slots. A node or slot that two trees hold is never written: the path to it is copied first.
 *
 * Nothing counts holders. A tree stands next to the one that it was copied from, and a node is at
 * the same place in every tree that holds it, so its holders form runs in the row of versions. Only
 * the gaps between those runs are counted, and a history without branches has none. A tree holds a
 * node alone if neither neighbour has it at that place and it has no gap.
 */
export class RadixForest {
  readonly height: number;
  /** The children of node `n` start at `n * FAN_OUT`. The array is replaced when it grows. */
  children = new Int32Array(2 * FAN_OUT);
  readonly #nodeGaps = new GapCounts();
  readonly #slotGaps = new GapCounts();
  #numNodes = 1;
  /** Free nodes form a list through their first child. */
  #firstFree = EMPTY;
  /** For each place that a release visits: what the tree and its neighbours hold, and a mask. */
  #queue = new Int32Array(VISIT);
  readonly #pool: SlotPool;

  constructor(pool: SlotPool, numLines: Address) {
    this.#pool = pool;
    this.height = numLines > 1 ? (BigInt(numLines) - 1n).toString(FAN_OUT).length : 1;
  }

  /** The nodes that trees hold. It walks the free ones, so it is for checks. */
  get numNodes(): number {
    let count = this.#numNodes - 1;
    for (let node = this.#firstFree; node !== EMPTY; node = this.children[node * FAN_OUT]) count--;
    return count;
  }

  find(root: number, line: Address): number {
    const high = highWord(line);
    const low = lowWord(line);
    const children = this.children;
    let node = root;
    for (let level = this.height - 1; level >= 0; level--) {
      node = children[node * FAN_OUT + digit(high, low, level)];
    }
    return node;
  }

  /** Whether another tree holds the slot that `version` has for this line. */
  isShared({ root, before, after }: Version, line: Address): boolean {
    return this.#slotGaps.isShared(
      this.find(root, line),
      this.find(before?.root ?? EMPTY, line),
      this.find(after?.root ?? EMPTY, line),
    );
  }

  /**
   * Leaves `version` the only holder of the path to a line, and gives the slot that it had there.
   * With `keep` it then has a slot of its own, whose bytes are arbitrary if new; otherwise none.
   */
  own(version: Version, line: Address, keep: boolean): number {
    const high = highWord(line);
    const low = lowWord(line);
    let before = version.before?.root ?? EMPTY;
    let after = version.after?.root ?? EMPTY;
    let node = version.root;
    let place = -1;
    for (let level = this.height - 1; level >= 0; level--) {
      if (this.#nodeGaps.isShared(node, before, after)) {
        const copy = this.#copy(node);
        this.#nodeGaps.depart(node, before, after);
        if (place < 0) version.root = copy;
        else this.children[place] = copy;
        node = copy;
      }
      const children = this.children;
      const next = digit(high, low, level);
      place = node * FAN_OUT + next;
      node = children[place];
      before = children[before * FAN_OUT + next];
      after = children[after * FAN_OUT + next];
    }
    const pool = this.#pool;
    if (this.#slotGaps.isShared(node, before, after)) {
      const slot = keep ? pool.allocate() : NO_SLOT;
      this.#slotGaps.depart(node, before, after);
      this.children[place] = slot;
    } else if (!keep) {
      this.children[place] = NO_SLOT;
      pool.release(node);
    }
    return node;
  }

  /** Empties a version, and frees all that only it held. */
  release(version: Version): void {
    const { root } = version;
    const before = version.before?.root ?? EMPTY;
    const after = version.after?.root ?? EMPTY;
    version.leave();
    if (root === before || root === after) return;
    this.#recycle(root, before, after);
    this.#pool.trim();
  }

  /** The lines, ascending, for which two trees hold different slots. It skips what they share. */
  *differences(rootA: number, rootB: number): Generator<Address, void, undefined> {
    const top = this.height - 1;
    const pathA = new Int32Array(this.height).fill(rootA);
    const pathB = new Int32Array(this.height).fill(rootB);
    const digits = new Int32Array(this.height).fill(-1);
    for (let level = top; level <= top;) {
      const next = ++digits[level];
      if (next === FAN_OUT) {
        level++;
        continue;
      }
      const a = this.children[pathA[level] * FAN_OUT + next];
      const b = this.children[pathB[level] * FAN_OUT + next];
      if (a === b) continue;
      if (level === 0) {
        yield lineOf(digits);
      } else {
        level--;
        pathA[level] = a;
        pathB[level] = b;
        digits[level] = -1;
      }
    }
  }

  #copy(node: number): number {
    const copy = this.#allocate();
    const children = this.children;
    const from = node << DIGIT_BITS;
    const to = copy << DIGIT_BITS;
    for (let i = 0; i < FAN_OUT; i += 4) {
      children[to | i] = children[from | i];
      children[to | i | 1] = children[from | i | 1];
      children[to | i | 2] = children[from | i | 2];
      children[to | i | 3] = children[from | i | 3];
    }
    return copy;
  }

  #allocate(): number {
    let node = this.#firstFree;
    if (node !== EMPTY) {
      this.#firstFree = this.children[node * FAN_OUT];
    } else {
      if (this.#numNodes * FAN_OUT === this.children.length)
        this.children = grown(this.children, 0);
      node = this.#numNodes++;
    }
    return node;
  }

  /**
   * Visits the places where a tree differs from both its neighbours. Old nodes are in no cache, so
   * this goes level by level: the processor can then wait for many of them at once.
   */
  #recycle(root: number, rootBefore: number, rootAfter: number): void {
    const children = this.children;
    let queue = this.#queue;
    queue[0] = root;
    queue[1] = rootBefore;
    queue[2] = rootAfter;
    let start = 0;
    let end = VISIT;
    for (let level = this.height - 1; level >= 0; level--) {
      const room = end + (end - start) * FAN_OUT;
      if (queue.length < room) queue = this.#queue = grown(queue, room);
      // This loop only fetches the nodes. It is short, so that many are on their way at once.
      for (let at = start; at < end; at += VISIT) {
        queue[at + 3] =
          children[queue[at] * FAN_OUT] |
          children[queue[at + 1] * FAN_OUT] |
          children[queue[at + 2] * FAN_OUT];
      }
      for (let at = start; at < end; at += VISIT) {
        queue[at + 3] = unsharedChildren(
          children,
          queue[at] << DIGIT_BITS,
          queue[at + 1] << DIGIT_BITS,
          queue[at + 2] << DIGIT_BITS,
        );
      }
      let next = end;
      for (let at = start; at < end; at += VISIT) {
        const node = queue[at];
        const before = queue[at + 1];
        const after = queue[at + 2];
        for (let mask = queue[at + 3]; mask !== 0; mask &= mask - 1, next += VISIT) {
          const i = 31 - Math.clz32(mask & -mask);
          queue[next] = children[node * FAN_OUT + i];
          queue[next + 1] = children[before * FAN_OUT + i];
          queue[next + 2] = children[after * FAN_OUT + i];
        }
        if (!this.#nodeGaps.release(node, before, after)) continue;
        children[node * FAN_OUT] = this.#firstFree;
        this.#firstFree = node;
      }
      start = end;
      end = next;
    }
    const pool = this.#pool;
    for (let at = start; at < end; at += VISIT) {
      if (this.#slotGaps.release(queue[at], queue[at + 1], queue[at + 2])) pool.release(queue[at]);
    }
  }
}

/**
 * A bit for each child in which the node at `own` differs from those at `a` and at `b`. Negating a
 * difference sets its sign, so this takes no branch. It is unrolled for a `FAN_OUT` of eight.
 */
function unsharedChildren(children: Int32Array, own: number, a: number, b: number): number {
  let child = children[own];
  let mask = ((0 - (child ^ children[a])) & (0 - (child ^ children[b]))) >>> 31;
  child = children[own | 1];
  mask |= (((0 - (child ^ children[a | 1])) & (0 - (child ^ children[b | 1]))) >>> 31) << 1;
  child = children[own | 2];
  mask |= (((0 - (child ^ children[a | 2])) & (0 - (child ^ children[b | 2]))) >>> 31) << 2;
  child = children[own | 3];
  mask |= (((0 - (child ^ children[a | 3])) & (0 - (child ^ children[b | 3]))) >>> 31) << 3;
  child = children[own | 4];
  mask |= (((0 - (child ^ children[a | 4])) & (0 - (child ^ children[b | 4]))) >>> 31) << 4;
  child = children[own | 5];
  mask |= (((0 - (child ^ children[a | 5])) & (0 - (child ^ children[b | 5]))) >>> 31) << 5;
  child = children[own | 6];
  mask |= (((0 - (child ^ children[a | 6])) & (0 - (child ^ children[b | 6]))) >>> 31) << 6;
  child = children[own | 7];
  mask |= (((0 - (child ^ children[a | 7])) & (0 - (child ^ children[b | 7]))) >>> 31) << 7;
  return mask;
}

function lineOf(digits: Int32Array): Address {
  let line = 0;
  for (let level = digits.length - 1; level >= 0; level--) line = line * FAN_OUT + digits[level];
  if (line <= Number.MAX_SAFE_INTEGER) return line;
  return narrow(digits.reduceRight((sum, next) => sum * BigInt(FAN_OUT) + BigInt(next), 0n));
}
