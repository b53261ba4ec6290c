import type { Address } from "../values/address.js";
import { copyBytes } from "../values/bytes.js";
import type { LineArena } from "./line-arena.js";
import { NO_SLOT } from "./slot-pool.js";
import { EMPTY, Version } from "./version.js";

/** A tree of the forest that can be changed. It copies whatever it shares before it writes to it. */
export class CopyOnWriteTree {
  readonly arena: LineArena;
  readonly version = new Version();
  numLines = 0;

  constructor(arena: LineArena) {
    this.arena = arena;
  }

  get root(): number {
    return this.version.root;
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
    return this.find(line) !== NO_SLOT && !this.arena.forest.isShared(this.version, line);
  }

  /** The slot of a line, which this tree alone holds. With `blank`, its bytes are arbitrary. */
  own(line: Address, blank: boolean): number {
    const { forest, pool } = this.arena;
    const old = forest.own(this.version, line, true);
    const slot = this.find(line);
    if (slot === old) return slot;
    if (!blank) {
      this.arena.copy(old, line, 0, pool.slabOf(slot).bytes, pool.offsetOf(slot), pool.slotBytes);
    }
    if (old === NO_SLOT) this.numLines++;
    return slot;
  }

  /** Replaces a whole line with the bytes at `start`. */
  set(line: Address, bytes: Uint8Array, start: number): void {
    const { geometry, pool } = this.arena;
    const slot = this.own(line, true);
    copyBytes(bytes, start, pool.slabOf(slot).bytes, pool.offsetOf(slot), geometry.lengthOf(line));
  }

  remove(line: Address): void {
    if (this.find(line) === NO_SLOT) return;
    this.arena.forest.own(this.version, line, false);
    this.numLines--;
  }

  /** Shares the lines of an image or another tree in place of its own. */
  adopt({ version, numLines }: Pick<CopyOnWriteTree, "version" | "numLines">): void {
    this.arena.forest.release(this.version);
    this.version.join(version, "after");
    this.numLines = numLines;
  }

  clear(): void {
    this.arena.forest.release(this.version);
    this.numLines = 0;
  }
}
