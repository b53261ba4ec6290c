import type { Address } from "../values/address.js";
import { copyBytes } from "../values/bytes.js";
import { EMPTY } from "./radix-forest.js";
import { NO_SLOT } from "./slot-pool.js";
import type { LineStore } from "./line-arena.js";

/** A set of lines that can be changed. It copies whatever it shares before it writes to it. */
export class LineTable {
  readonly store: LineStore;
  root = EMPTY;
  numLines = 0;

  constructor(store: LineStore) {
    this.store = store;
  }

  find(line: Address): number {
    return this.store.index.find(this.root, line);
  }

  /** The numbers of its lines, ascending. */
  lines(): Address[] {
    return [...this.store.index.differences(this.root, EMPTY)];
  }

  /** Whether it holds the line and no image does. */
  isDirty(line: Address): boolean {
    return this.find(line) !== NO_SLOT && !this.store.index.isShared(this.root, line);
  }

  /** The slot of a line, which this table alone holds. With `blank`, its bytes are arbitrary. */
  own(line: Address, blank: boolean): number {
    const { index, pool } = this.store;
    this.root = index.ownRoot(this.root);
    const place = index.ownPath(this.root, line);
    const old = index.children[place];
    if (pool.owners[old] === 1) return old;
    const slot = pool.allocate();
    if (!blank) {
      this.store.copy(old, line, 0, pool.slabOf(slot).bytes, pool.offsetOf(slot), pool.slotBytes);
    }
    index.children[place] = slot;
    if (old === NO_SLOT) this.numLines++;
    else pool.release(old);
    return slot;
  }

  /** Replaces a whole line with the bytes at `start`. */
  set(line: Address, bytes: Uint8Array, start: number): void {
    const { geometry, pool } = this.store;
    const slot = this.own(line, true);
    copyBytes(bytes, start, pool.slabOf(slot).bytes, pool.offsetOf(slot), geometry.lengthOf(line));
  }

  remove(line: Address): void {
    const slot = this.find(line);
    if (slot === NO_SLOT) return;
    const { index, pool } = this.store;
    this.root = index.ownRoot(this.root);
    const place = index.ownPath(this.root, line);
    index.children[place] = NO_SLOT;
    pool.release(slot);
    this.numLines--;
  }

  /** Shares the lines of another tree in place of its own. */
  adopt(root: number, numLines: number): void {
    this.store.index.retain(root);
    this.store.index.release(this.root);
    this.root = root;
    this.numLines = numLines;
  }

  clear(): void {
    this.adopt(EMPTY, 0);
  }
}
