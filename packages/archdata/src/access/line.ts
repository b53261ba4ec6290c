import type { CopyOnWriteTree } from "../lines/copy-on-write-tree.js";
import { type Address, addAddress } from "../values/address.js";
import type { LiveLines } from "./live-lines.js";
import type { TypedAccess } from "./typed-access.js";
import { WindowAccess } from "./window-access.js";

/** A handle on one line of an `ArchData`. It holds no bytes, so it stays good across loads. */
export interface Line extends WindowAccess {
  /** Its number, from 0. */
  readonly index: Address;
  /** The line size, or less for the last line. */
  readonly size: number;
  /** Whether it was written since the last checkpoint, load or `save` that is still held. */
  readonly isDirty: boolean;
}

/** Apart from `Line`, so that the declarations promise no constructor. */
export class LineHandle extends WindowAccess implements Line {
  readonly index: Address;
  readonly offset: Address;
  readonly size: number;
  readonly #live: LiveLines;

  constructor(data: TypedAccess, live: LiveLines, index: Address) {
    super(data);
    this.index = index;
    this.offset = live.arena.geometry.startOf(index);
    this.size = live.arena.geometry.lengthOf(index);
    this.#live = live;
  }

  get isDirty(): boolean {
    return this.#live.settle().isDirty(this.index);
  }

  protected get accessName(): string {
    return `${this.#live.arena.path}, line ${this.index}`;
  }
}

/** More absent lines in a row than this become one entry: a sparse memory may have 2^52. */
const MAX_LISTED_GAP = 16;

/** Each line's number and state: `d` dirty, `c` clean, `!` not allocated. */
export function describeLineStates(tree: CopyOnWriteTree): string[] {
  const states: string[] = [];
  const add = (lines: Address | string, state: string): void => {
    states.push(`${String(lines).padStart(5)}:${state}`);
  };
  const addGap = (start: Address, end: Address): void => {
    if (addAddress(start, MAX_LISTED_GAP) < end) add(`${start}-${addAddress(end, -1)}`, "!");
    else for (let line = start; line < end; line = addAddress(line, 1)) add(line, "!");
  };
  let next: Address = 0;
  for (const line of tree.lines()) {
    addGap(next, line);
    add(line, tree.isDirty(line) ? "d" : "c");
    next = addAddress(line, 1);
  }
  addGap(next, tree.arena.geometry.numLines);
  return states;
}
