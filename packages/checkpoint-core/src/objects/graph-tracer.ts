import type { Exclusion } from "./exclusion.js";
import { holdsBytes } from "./object-kind.js";
import { EXCLUDED, LEAF } from "./object-layout.js";
import {
  EMPTY_PAGE,
  NUMBERS_PIECE,
  type Page,
  PAGE_SHIFT,
  PAGE_SLOTS,
  type PageReader,
  PIECE_VALUES,
  type Pieces,
  type Tenant,
} from "./object-page.js";
import { readExactly } from "./object-reading.js";
import { Accessor } from "./object-record.js";

const SLOT_MASK = PAGE_SLOTS - 1;
const NOBODY: Tenant = { target: undefined, layout: LEAF, values: [] };

/** The ids of the objects that the objects of a page refer to. */
interface Links {
  /** What they were made from. Links of another page are still good guesses. */
  page: Page | undefined;
  /** Those of a slot lie in `ids` from its start to the next slot's. */
  readonly starts: number[];
  readonly ids: number[];
}

/** The pages of exactly the objects that the root reaches, and how they differ from the last. */
export interface Trace {
  readonly pages: readonly Page[];
  /** The views, buffers and Wasm memories that have come and gone. */
  readonly addedHolders: object[];
  readonly removedHolders: object[];
  /** What the test in `exclude` turned away. */
  readonly excluded: object[];
}

/**
 * Finds which objects a root reaches, as a garbage collector would. An object's id is its page's
 * number and its slot there, and stays the same for as long as the object is reached. References
 * are followed by id, so only a reference that has changed costs a look-up.
 */
export class GraphTracer {
  readonly #root: object;
  readonly #exclusion: Exclusion;
  readonly #reader: PageReader;
  /** The pages whose objects have the ids below. */
  #indexed: readonly Page[] = [];
  #ids = new Map<unknown, number>();
  #targets: (object | undefined)[] = [];
  #links: Links[] = [];
  #marks = new Uint8Array(PAGE_SLOTS);
  /** No id below this is free. */
  #nextFree = 0;

  constructor(root: object, exclusion: Exclusion, reader: PageReader) {
    this.#root = root;
    this.#exclusion = exclusion;
    this.#reader = reader;
  }

  /** Lets go of the program's objects. */
  clear(): void {
    this.#indexed = [];
    this.#ids = new Map();
    this.#targets = [];
    this.#links = [];
  }

  /** Adds to `present` what its objects have come to reach, and drops what the root does not. */
  trace(present: readonly Page[]): Trace {
    try {
      this.#index(present);
      const pages = present.slice();
      const trace: Trace = { pages, addedHolders: [], removedHolders: [], excluded: [] };
      const tenants = this.#mark(pages, trace.excluded);
      this.#sweep(pages, tenants);
      tenants.forEach((slots, number) => {
        const page = pages[number];
        slots.forEach(({ target, layout }, slot) => {
          if (holdsBytes(page.layouts[slot])) trace.removedHolders.push(page.targets[slot]!);
          if (holdsBytes(layout)) trace.addedHolders.push(target!);
        });
        pages[number] = this.#reader.replace(page, slots);
      });
      while (pages.at(-1) === EMPTY_PAGE) pages.pop();
      this.#links.length = Math.min(this.#links.length, pages.length);
      this.#indexed = pages.slice();
      return { ...trace, pages: this.#indexed };
    } catch (error) {
      this.clear();
      throw error;
    }
  }

  /** After a load, the ids are those of another graph. */
  #index(pages: readonly Page[]): void {
    const moved: number[] = [];
    for (let i = 0; i < Math.max(pages.length, this.#indexed.length); i++) {
      if (pages.at(i)?.targets !== this.#indexed.at(i)?.targets) moved.push(i);
    }
    while (this.#targets.length < pages.length * PAGE_SLOTS) this.#targets.push(undefined);
    const arrivals: [number, object][] = [];
    for (const number of moved) {
      (pages.at(number) ?? EMPTY_PAGE).targets.forEach((target, slot) => {
        const id = (number << PAGE_SHIFT) | slot;
        if (this.#targets[id] === target) return;
        this.#ids.delete(this.#targets[id]);
        this.#targets[id] = target;
        if (target) arrivals.push([id, target]);
      });
    }
    for (const [id, target] of arrivals) this.#ids.set(target, id);
    if (moved.length > 0) for (const links of this.#links) links.page = undefined;
    this.#nextFree = 0;
  }

  /** Marks what the root reaches, and reads the objects that `pages` lack, by page and slot. */
  #mark(pages: Page[], excluded: object[]): Tenant[][] {
    const tenants: Tenant[][] = [];
    const { isFixed } = this.#exclusion;
    const pending = [this.#idOf(this.#root)];
    const children: number[] = [];
    this.#reserveMarks().fill(0)[0] = 1;
    // Depth first, so that an object and its parts, which change together, share a page.
    while (pending.length > 0) {
      const id = pending.pop()!;
      const [number, slot] = [id >> PAGE_SHIFT, id & SLOT_MASK];
      while (pages.length <= number) pages.push(EMPTY_PAGE);
      const page = pages[number];
      let isNew = page.targets[slot] === undefined;
      let isExcluded = false;
      if (isNew || !isFixed) {
        isExcluded = this.#exclusion.covers(this.#targets[id]!);
        if (isExcluded && !isFixed) excluded.push(this.#targets[id]!);
        isNew ||= isExcluded !== (page.layouts[slot] === EXCLUDED);
      }
      let ids = children;
      let from = 0;
      let to: number;
      if (isNew) {
        const target = this.#targets[id]!;
        const { layout, values } = isExcluded
          ? { ...NOBODY, layout: EXCLUDED }
          : readExactly(target);
        (tenants[number] ??= [])[slot] = { target, layout, values };
        to = this.#link(values, 0, values.length, children, 0);
      } else {
        const links = this.#linksOf(page, number);
        ids = links.ids;
        from = links.starts[slot];
        to = links.starts[slot + 1];
      }
      const marks = this.#reserveMarks();
      for (let i = from; i < to; i++) {
        if (marks[ids[i]] === 0) pending.push(ids[i]);
        marks[ids[i]] = 1;
      }
    }
    return tenants;
  }

  #reserveMarks(): Uint8Array {
    if (this.#marks.length >= this.#targets.length) return this.#marks;
    const marks = new Uint8Array(2 * this.#targets.length);
    marks.set(this.#marks);
    return (this.#marks = marks);
  }

  #sweep(pages: readonly Page[], tenants: Tenant[][]): void {
    const [targets, marks] = [this.#targets, this.#marks];
    for (let id = 0; id < targets.length; id++) {
      if (marks[id] !== 0 || targets[id] === undefined) continue;
      this.#ids.delete(targets[id]);
      targets[id] = undefined;
      const [number, slot] = [id >> PAGE_SHIFT, id & SLOT_MASK];
      if (pages.at(number)?.targets[slot]) (tenants[number] ??= [])[slot] = NOBODY;
      // The links of a page also count what its unreachable objects refer to.
      if (number < this.#links.length) this.#links[number].page = undefined;
    }
  }

  #linksOf(page: Page, number: number): Links {
    while (this.#links.length <= number) {
      this.#links.push({ page: undefined, starts: [0], ids: [] });
    }
    const links = this.#links[number];
    if (links.page === page) return links;
    const { cells, counts } = page;
    const isCurrent = links.page?.cells === cells && links.page.counts === counts;
    links.page = page;
    if (isCurrent) return links;
    let [at, end] = [0, 0];
    for (let slot = 0; slot < PAGE_SLOTS; slot++) {
      if (counts[slot] <= PIECE_VALUES) {
        end = this.#link(cells, at, (at += counts[slot]), links.ids, end);
      } else {
        for (const piece of (cells[at++] as Pieces).pieces) {
          if (piece.cells === NUMBERS_PIECE.cells) continue;
          end = this.#link(piece.cells, 0, piece.cells.length, links.ids, end);
        }
      }
      links.starts[slot + 1] = end;
    }
    return links;
  }

  /** Writes the ids of the objects among some values to `ids` from `at`, and gives their end. */
  #link(values: readonly unknown[], from: number, to: number, ids: number[], at: number): number {
    for (let i = from; i < to; i++) {
      const value = values[i];
      if (typeof value !== "object") {
        if (typeof value !== "function" || !this.#exclusion.isRoot(value)) continue;
      } else if (value === null) continue;
      if (at < ids.length && this.#targets[ids[at]] === value) at++;
      else if (!(value instanceof Accessor)) ids[at++] = this.#idOf(value);
    }
    return at;
  }

  #idOf(target: object): number {
    let id = this.#ids.get(target);
    if (id !== undefined) return id;
    const targets = this.#targets;
    for (id = this.#nextFree; id < targets.length && targets[id] !== undefined;) id++;
    targets[id] = target;
    this.#ids.set(target, id);
    this.#nextFree = id + 1;
    return id;
  }
}
