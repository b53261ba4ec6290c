import { type Address, addAddress } from "../values/address.js";
import type { LineTable } from "../lines/copy-on-write-tree.js";

/** More absent lines in a row than this become one entry: a sparse memory may have 2^52. */
const MAX_LISTED_GAP = 16;

/** Each line's number and state: `d` dirty, `c` clean, `!` not allocated. */
export function describeLineStates(table: LineTable): string[] {
  const states: string[] = [];
  const add = (lines: Address | string, state: string): void => {
    states.push(`${String(lines).padStart(5)}:${state}`);
  };
  const addGap = (start: Address, end: Address): void => {
    if (addAddress(start, MAX_LISTED_GAP) < end) add(`${start}-${addAddress(end, -1)}`, "!");
    else for (let line = start; line < end; line = addAddress(line, 1)) add(line, "!");
  };
  let next: Address = 0;
  for (const line of table.lines()) {
    addGap(next, line);
    add(line, table.isDirty(line) ? "d" : "c");
    next = addAddress(line, 1);
  }
  addGap(next, table.store.geometry.numLines);
  return states;
}
