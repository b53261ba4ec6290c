import { type Address, narrow } from "../values/address.js";
import { grown, type SlotPool } from "./slot-pool.js";

/** A changed line counts each child of each node above it. Eight beat both four and sixteen. */
const DIGIT_BITS = 3;
export const FAN_OUT = 1 << DIGIT_BITS;
/** A node's children and its count of owners. */
export const NODE_BYTES = (FAN_OUT + 1) * Int32Array.BYTES_PER_ELEMENT;

/** Node 0 has no children and is never written, so a walk needs no test for a missing node. */
export const EMPTY = 0;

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
 * Radix trees from line numbers to slots, all of one height, that share their nodes. A tree is
 * known by its root. A node that two owners hold is never written: the path to it is copied first.
 * Level 0 holds slots.
 */
export class RadixForest {
  readonly height: number;
  /** The children of node `n` start at `n * FAN_OUT`. The array is replaced when it grows. */
  children = new Int32Array(2 * FAN_OUT);
  #owners = new Int32Array(2);
  #numNodes = 1;
  /** Free nodes form a list through their first child. */
  #firstFree = EMPTY;
  /** The nodes that a release has found to have no owner left. */
  #dead = new Int32Array(2 * FAN_OUT);
  readonly #pool: SlotPool;

  constructor(pool: SlotPool, numLines: Address) {
    this.#pool = pool;
    this.height = numLines > 1 ? (BigInt(numLines) - 1n).toString(FAN_OUT).length : 1;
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

  /** Whether another tree holds the same slot for this line. */
  isShared(root: number, line: Address): boolean {
    let node = root;
    for (let level = this.height - 1; level >= 0; level--) {
      if (this.#owners[node] > 1) return true;
      node = this.children[node * FAN_OUT + digit(highWord(line), lowWord(line), level)];
    }
    return this.#pool.owners[node] > 1;
  }

  /** Trades the caller's hold on a root for one on an equal root that nothing else holds. */
  ownRoot(root: number): number {
    return this.#own(root, this.height - 1);
  }

  /** Unshares the path below an owned root, and gives the line's place in `children`. */
  ownPath(root: number, line: Address): number {
    const high = highWord(line);
    const low = lowWord(line);
    let node = root;
    for (let level = this.height - 1; level > 0; level--) {
      const place = node * FAN_OUT + digit(high, low, level);
      node = this.#own(this.children[place], level - 1);
      this.children[place] = node;
    }
    return node * FAN_OUT + (low & (FAN_OUT - 1));
  }

  retain(root: number): void {
    if (root !== EMPTY) this.#owners[root]++;
  }

  release(root: number): void {
    if (root === EMPTY || --this.#owners[root] > 0) return;
    this.#recycle(root);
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

  #own(node: number, level: number): number {
    if (this.#owners[node] === 1) return node;
    const copy = this.#allocate();
    const children = this.children;
    const owners = level === 0 ? this.#pool.owners : this.#owners;
    for (let i = 0; i < FAN_OUT; i++) {
      const child = children[node * FAN_OUT + i];
      children[copy * FAN_OUT + i] = child;
      if (child !== EMPTY) owners[child]++;
    }
    if (node !== EMPTY) this.#owners[node]--;
    return copy;
  }

  #allocate(): number {
    let node = this.#firstFree;
    if (node !== EMPTY) {
      this.#firstFree = this.children[node * FAN_OUT];
    } else {
      if (this.#numNodes === this.#owners.length) {
        this.children = grown(this.children, 0);
        this.#owners = grown(this.#owners, 0);
      }
      node = this.#numNodes++;
    }
    this.#owners[node] = 1;
    return node;
  }

  /**
   * Frees a root and all that only it held. Old nodes are in no cache, so this goes level by level
   * and without branches: the processor then waits for many of them at once.
   */
  #recycle(root: number): void {
    const children = this.children;
    let dead = this.#dead;
    let start = 0;
    let end = 1;
    dead[0] = root;
    for (let level = this.height - 1; level >= 0; level--) {
      const room = end + (end - start) * FAN_OUT + 1;
      if (dead.length < room) dead = this.#dead = grown(dead, room);
      const owners = level === 0 ? this.#pool.owners : this.#owners;
      let next = end;
      for (let at = start; at < end; at++) {
        const first = dead[at] * FAN_OUT;
        for (let i = 0; i < FAN_OUT; i++) {
          const child = children[first + i];
          dead[next] = child;
          next += Number(--owners[child] === 0);
        }
        children[first] = this.#firstFree;
        this.#firstFree = dead[at];
      }
      // Missing children were counted down too, from zero, and so never reached it.
      owners[EMPTY] = 0;
      start = end;
      end = next;
    }
    for (let at = start; at < end; at++) this.#pool.recycle(dead[at]);
  }
}

function lineOf(digits: Int32Array): Address {
  let line = 0;
  for (let level = digits.length - 1; level >= 0; level--) line = line * FAN_OUT + digits[level];
  if (line <= Number.MAX_SAFE_INTEGER) return line;
  return narrow(digits.reduceRight((sum, next) => sum * BigInt(FAN_OUT) + BigInt(next), 0n));
}
