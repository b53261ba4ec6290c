import { type Ram, TABLE_GUARD } from "../devices/ram.js";
import { RAM_BASE } from "../isa/layout.js";
import type { PageTables } from "./page-tables.js";

/**
 * Which virtual pages rest on which page-table entries. Each such entry is guarded, so a change to
 * it drops what was cached at once. No cache is ever stale, and `sfence.vma` has nothing to do.
 */
export class MappingUses {
  readonly #ram: Ram;
  readonly #tables: PageTables;
  readonly #drop: (first: number, count: number) => void;
  /** By offset in RAM. A use is four times the first page that the entry covers, plus its depth. */
  readonly #uses = new Map<number, Set<number>>();
  /** The first page of each entry of the root table that is in use, by its offset in RAM. */
  #roots = new Map<number, number>();

  constructor(ram: Ram, tables: PageTables, drop: (first: number, count: number) => void) {
    this.#ram = ram;
    this.#tables = tables;
    this.#drop = drop;
  }

  /** Notes the entries of the walk that has just found a page. */
  record(page: number): void {
    const { path, depth, spans } = this.#tables;
    this.#roots.set(this.#guard(path[0]), page & -spans[0]);
    for (let i = 1; i < depth; i++) {
      let uses = this.#uses.get(this.#guard(path[i]));
      if (!uses) this.#uses.set(path[i], (uses = new Set()));
      uses.add(4 * (page & -spans[i]) + i);
    }
  }

  /** Drops what rests on the entry at `offset`. */
  forget(offset: number): void {
    const { spans } = this.#tables;
    const first = this.#roots.get(offset);
    if (first !== undefined) this.#drop(first, spans[0]);
    this.#roots.delete(offset);
    for (const use of this.#uses.get(offset) ?? []) this.#drop(use >> 2, spans[use & 3]);
    this.#uses.delete(offset);
  }

  /** For a new root table: what it maps through the same entry stays, as a kernel's half does. */
  changeRoot(mayRead: (physical: number) => boolean): void {
    const ram = this.#ram;
    const { root, entrySize, spans } = this.#tables;
    const roots = this.#roots;
    this.#roots = new Map();
    for (const [old, first] of roots) {
      const offset = root! + (old & 0xfff) - RAM_BASE;
      const last = entrySize - 4;
      const isSame =
        ram.contains(offset, entrySize) &&
        mayRead(offset + RAM_BASE) &&
        ram.load(offset, 4) === ram.load(old, 4) &&
        ram.load(offset + last, 4) === ram.load(old + last, 4);
      if (isSame) this.#roots.set(this.#guard(offset), first);
      else this.#drop(first, spans[0]);
    }
  }

  clear(): void {
    this.#uses.clear();
    this.#roots.clear();
  }

  #guard(offset: number): number {
    this.#ram.guard(offset, TABLE_GUARD);
    this.#ram.guard(offset + this.#tables.entrySize - 1, TABLE_GUARD);
    return offset;
  }
}
