import type { Address } from "../values/address.js";
import { copyBytes } from "../values/bytes.js";
import type { LineArena } from "./line-arena.js";
import { EMPTY } from "./radix-forest.js";
import { NO_SLOT } from "./slot-pool.js";

/** A tree of the forest that can be changed. It copies whatever it shares before it writes to it. */
export class CopyOnWriteTree {
  readonly arena: LineArena;
  root = EMPTY;
  numLines = 0;

  constructor(arena: LineArena) {
    this.arena = arena;
  }

  find(line: Address): number {
    return this.arena.forest.find(this.root, line);
  }

  /** The numbers of its lines, ascending. */
  lines(): Address[] {
    return [...this.arena.forest.differences(this.root, EMPTY)];
  }

  /** Whether it holds the line and no image does. */
  isDirty(line: Address): boolean {
    return this.find(line) !== NO_SLOT && !this.arena.forest.isShared(this.root, line);
  }

  /** The slot of a line, which this tree alone holds. With `blank`, its bytes are arbitrary. */
  own(line: Address, blank: boolean): number {
    const { forest, pool } = this.arena;
    this.root = forest.ownRoot(this.root);
    const place = forest.ownPath(this.root, line);
    const old = forest.children[place];
    if (pool.owners[old] === 1) return old;
    const slot = pool.allocate();
    if (!blank) {
      this.arena.copy(old, line, 0, pool.slabOf(slot).bytes, pool.offsetOf(slot), pool.slotBytes);
    }
    forest.children[place] = slot;
    if (old === NO_SLOT) this.numLines++;
    else pool.release(old);
    return slot;
  }

  /** Replaces a whole line with the bytes at `start`. */
  set(line: Address, bytes: Uint8Array, start: number): void {
    const { geometry, pool } = this.arena;
    const slot = this.own(line, true);
    copyBytes(bytes, start, pool.slabOf(slot).bytes, pool.offsetOf(slot), geometry.lengthOf(line));
  }

  remove(line: Address): void {
    const slot = this.find(line);
    if (slot === NO_SLOT) return;
    const { forest, pool } = this.arena;
    this.root = forest.ownRoot(this.root);
    const place = forest.ownPath(this.root, line);
    forest.children[place] = NO_SLOT;
    pool.release(slot);
    this.numLines--;
  }

  /** Shares the lines of another tree in place of its own. */
  adopt(root: number, numLines: number): void {
    this.arena.forest.retain(root);
    this.arena.forest.release(this.root);
    this.root = root;
    this.numLines = numLines;
  }

  clear(): void {
    this.adopt(EMPTY, 0);
  }
}
