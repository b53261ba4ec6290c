import type { Exclusion } from "./exclusion.js";
import { LinkTable } from "./link-table.js";
import { holdsBytes } from "./object-kind.js";
import { EXCLUDED, LEAF } from "./object-layout.js";
import {
  EMPTY_PAGE,
  NUMBER,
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
/** What the marks say of an id. One that is new has not been read yet. */
const [UNSEEN, UNSEEN_NEW, SEEN] = [0, 1, 2];
const NOBODY: Tenant = { target: undefined, layout: LEAF, values: [] };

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
  /** The pages whose objects have the ids and the links below. */
  #indexed: readonly Page[] = [];
  #ids = new Map<unknown, number>();
  #targets: (object | undefined)[] = [];
  #table = new LinkTable();
  #marks = new Uint8Array(0);
  /** Where the search for a free id goes on. */
  #nextFree = 0;
  /** The links of the object in hand. */
  readonly #found: number[] = [];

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
    this.#table = new LinkTable();
    this.#marks = new Uint8Array(0);
  }

  /** Adds to `present` what its objects have come to reach, and drops what the root does not. */
  trace(present: readonly Page[]): Trace {
    try {
      this.#index(present);
      const pages = present.slice();
      const trace: Trace = { pages, addedHolders: [], removedHolders: [], excluded: [] };
      const tenants: Tenant[][] = [];
      this.#mark(pages, tenants, trace.excluded);
      this.#sweep(tenants);
      for (let number = 0; number < tenants.length; number++) {
        const slots = tenants[number];
        const page = (pages[number] ??= EMPTY_PAGE);
        if (!slots) continue;
        for (let slot = 0; slot < PAGE_SLOTS; slot++) {
          if (!slots[slot]) continue;
          if (holdsBytes(page.layouts[slot])) trace.removedHolders.push(page.targets[slot]!);
          if (holdsBytes(slots[slot].layout)) trace.addedHolders.push(slots[slot].target!);
        }
        pages[number] = this.#reader.replace(page, slots);
      }
      while (pages.at(-1) === EMPTY_PAGE) pages.pop();
      this.#indexed = pages.slice();
      return { ...trace, pages: this.#indexed };
    } catch (error) {
      this.clear();
      throw error;
    }
  }

  /**
   * Brings the ids and the links up to `pages`, which after a load are another graph's. Cells that
   * two graphs share keep their links, since what they refer to was reached all along.
   */
  #index(pages: readonly Page[]): void {
    const indexed = this.#indexed;
    this.#reserve(pages.length * PAGE_SLOTS);
    const arrivals: number[] = [];
    for (let number = 0; number < Math.max(pages.length, indexed.length); number++) {
      const { targets } = pages.at(number) ?? EMPTY_PAGE;
      if (targets === indexed.at(number)?.targets) continue;
      for (let slot = 0, id = number << PAGE_SHIFT; slot < PAGE_SLOTS; slot++, id++) {
        if (this.#targets[id] === targets[slot]) continue;
        this.#ids.delete(this.#targets[id]);
        if ((this.#targets[id] = targets[slot])) arrivals.push(id);
      }
    }
    for (const id of arrivals) this.#ids.set(this.#targets[id], id);
    this.#nextFree = 0;
    this.#marks.fill(UNSEEN);
    pages.forEach((page, number) => {
      const old = indexed.at(number);
      if (page.cells !== old?.cells || page.counts !== old.counts) this.#linkPage(page, number);
    });
  }

  #reserve(numIds: number): void {
    while (this.#targets.length < numIds) this.#targets.push(undefined);
    if (this.#marks.length >= numIds) return;
    const marks = new Uint8Array(2 * numIds);
    marks.set(this.#marks);
    this.#marks = marks;
    this.#table.reserve(marks.length);
  }

  /** Depth first, so that an object and its parts, which change together, share a page. */
  #mark(pages: readonly Page[], tenants: Tenant[][], excluded: object[]): void {
    const { isFixed } = this.#exclusion;
    // An id that is negated is new.
    const pending = [pages.length > 0 ? 0 : ~this.#idOf(this.#root)];
    let marks = this.#marks;
    let { starts, counts, links } = this.#table;
    marks[0] = SEEN;
    for (let numPending = 1; numPending > 0;) {
      let id = pending[--numPending];
      if (id < 0 || !isFixed) {
        const isNew = id < 0;
        if (isNew) id = ~id;
        const wasExcluded = !isNew && pages[id >> PAGE_SHIFT].layouts[id & SLOT_MASK] === EXCLUDED;
        const isExcluded = this.#exclusion.covers(this.#targets[id]!);
        if (isExcluded && !isFixed) excluded.push(this.#targets[id]!);
        if (isNew || isExcluded !== wasExcluded) {
          (tenants[id >> PAGE_SHIFT] ??= new Array(PAGE_SLOTS))[id & SLOT_MASK] = this.#admit(
            id,
            isExcluded,
          );
          marks = this.#marks;
          ({ starts, counts, links } = this.#table);
        }
      }
      for (let at = starts[id], end = at + counts[id]; at < end; at++) {
        const link = links[at];
        const mark = marks[link];
        if (mark === SEEN) continue;
        marks[link] = SEEN;
        pending[numPending++] = mark === UNSEEN_NEW ? ~link : link;
      }
    }
  }

  #admit(id: number, isExcluded: boolean): Tenant {
    const target = this.#targets[id]!;
    const { layout, values } = isExcluded ? { layout: EXCLUDED, values: [] } : readExactly(target);
    this.#table.set(id, this.#found, this.#findLinks(id, values, 0, values.length, 0));
    return { target, layout, values };
  }

  #sweep(tenants: Tenant[][]): void {
    const targets = this.#targets;
    const marks = this.#marks;
    for (let id = 0; id < targets.length; id++) {
      if (marks[id] === SEEN || targets[id] === undefined) continue;
      this.#ids.delete(targets[id]);
      targets[id] = undefined;
      this.#table.counts[id] = 0;
      if (marks[id] === UNSEEN_NEW) continue;
      (tenants[id >> PAGE_SHIFT] ??= new Array(PAGE_SLOTS))[id & SLOT_MASK] = NOBODY;
    }
  }

  #linkPage({ cells, counts }: Page, number: number): void {
    for (let slot = 0, at = 0; slot < PAGE_SLOTS; slot++) {
      const id = (number << PAGE_SHIFT) | slot;
      let numLinks = 0;
      if (counts[slot] <= PIECE_VALUES) {
        numLinks = this.#findLinks(id, cells, at, (at += counts[slot]), 0);
      } else {
        for (const piece of (cells[at++] as Pieces).pieces) {
          if (piece.cells === NUMBERS_PIECE.cells) continue;
          numLinks = this.#findLinks(id, piece.cells, 0, piece.cells.length, numLinks);
        }
      }
      this.#table.set(id, this.#found, numLinks);
    }
  }

  /** Adds the ids of the objects among some values of `id` to those found, and gives their count. */
  #findLinks(
    id: number,
    values: readonly unknown[],
    from: number,
    to: number,
    count: number,
  ): number {
    const { starts, counts, links } = this.#table;
    const [targets, found] = [this.#targets, this.#found];
    const start = starts[id];
    const numGuesses = counts[id];
    for (let i = from; i < to; i++) {
      const value = values[i];
      if (value === NUMBER || value === null) continue;
      if (typeof value !== "object") {
        if (typeof value !== "function" || !this.#exclusion.isRoot(value)) continue;
      }
      // Most links are what they were, which saves looking them up.
      const guess = count < numGuesses ? links[start + count] : 0;
      if (targets[guess] === value) found[count++] = guess;
      else if (!(value instanceof Accessor)) found[count++] = this.#idOf(value);
    }
    return count;
  }

  #idOf(target: object): number {
    let id = this.#ids.get(target);
    if (id !== undefined) return id;
    id = this.#findFreeId();
    this.#reserve(id + 1);
    this.#targets[id] = target;
    this.#ids.set(target, id);
    this.#marks[id] = UNSEEN_NEW;
    this.#nextFree = id + 1;
    return id;
  }

  /** Objects made together tend to go together, so they are kept out of pages that are mostly full. */
  #findFreeId(): number {
    const targets = this.#targets;
    for (let id = this.#nextFree; ; id++) {
      if ((id & SLOT_MASK) === 0) {
        let numTaken = 0;
        for (let i = id; i < Math.min(id + PAGE_SLOTS, targets.length); i++)
          if (targets[i] !== undefined) numTaken++;
        if (numTaken > PAGE_SLOTS / 2) {
          id += SLOT_MASK;
          continue;
        }
      }
      if (id >= targets.length || targets[id] === undefined) return id;
    }
  }
}
