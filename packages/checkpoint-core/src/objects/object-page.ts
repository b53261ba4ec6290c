import { type Layout, LEAF, UNREAD } from "./object-layout.js";
import { readExactly, type Reading, readQuickly } from "./object-reading.js";
import type { ObjectRecord } from "./object-record.js";

export const PAGE_SHIFT = 7;
/** Objects in a page. Reaching a page's arrays costs a dozen cache misses, and a change copies one. */
export const PAGE_SLOTS = 1 << PAGE_SHIFT;
/** An object with more values than this keeps them outside its page, in pieces of this length. */
export const PIECE_VALUES = 256;
/** Stands in `cells` for the next of `numbers`. */
export const NUMBER: unique symbol = Symbol("number");

/** Some values in a row. Numbers lie apart, where the engine keeps them unboxed. */
export interface Packed {
  readonly cells: readonly unknown[];
  readonly numbers: readonly number[];
}

/** The one cell of an object that has more than `PIECE_VALUES` values. */
export class Pieces {
  readonly pieces: readonly Packed[];

  constructor(pieces: readonly Packed[]) {
    this.pieces = pieces;
  }
}

/**
 * Some objects at one moment, with their values one object after another. Neither a page nor any of
 * its arrays ever changes, so a later page shares each array that it would only repeat.
 */
export interface Page extends Packed {
  readonly targets: readonly (object | undefined)[];
  readonly layouts: readonly Layout[];
  /** How many values each object has. */
  readonly counts: readonly number[];
  /** The number of entered objects and of their values. */
  readonly size: number;
}

const filled = <T>(length: number, value: T): T[] => Array.from({ length }, () => value);
// Empty, but of the same kinds to the engine as all other cells and numbers.
const NO_CELLS = [NUMBER].slice(1);
const NO_NUMBERS = [0.5].slice(1);

export const EMPTY_PAGE: Page = {
  cells: NO_CELLS,
  numbers: NO_NUMBERS,
  targets: filled(PAGE_SLOTS, undefined),
  layouts: filled(PAGE_SLOTS, LEAF),
  counts: filled(PAGE_SLOTS, 0),
  size: 0,
};
/** What a new piece starts from, so that all pieces of only numbers share their cells. */
export const NUMBERS_PIECE: Packed = {
  cells: [...filled(PIECE_VALUES, NUMBER)],
  numbers: NO_NUMBERS,
};

/** Packs values, and gives back the arrays of an earlier packing where they hold the same. */
class Packer {
  #earlier: Packed = EMPTY_PAGE;
  /** Filled only from the first cell that differs. Until then the earlier cells stand for it. */
  readonly #cells: unknown[] = [NUMBER];
  #hasDiverged = false;
  #numCells = 0;
  readonly #numbers = [0.5];
  #numNumbers = 0;

  start(earlier: Packed): void {
    this.#earlier = earlier;
    this.#hasDiverged = false;
    this.#numCells = this.#numNumbers = 0;
  }

  add(values: readonly unknown[], from: number, to: number): void {
    const numbers = this.#numbers;
    let numNumbers = this.#numNumbers;
    let at = this.#numCells;
    let i = from;
    if (!this.#hasDiverged) {
      const earlier = this.#earlier.cells;
      for (; i < to && at < earlier.length; i++, at++) {
        const value = values[i];
        if (typeof value !== "number") {
          if (earlier[at] !== value) break;
        } else if (earlier[at] === NUMBER) numbers[numNumbers++] = value;
        else break;
      }
      if (i < to) this.#diverge(at);
    }
    for (const cells = this.#cells; i < to; i++) {
      const value = values[i];
      if (typeof value === "number") numbers[numNumbers++] = value;
      cells[at++] = typeof value === "number" ? NUMBER : value;
    }
    this.#numCells = at;
    this.#numNumbers = numNumbers;
  }

  /** Adds the next `count` cells of `source`, with their numbers. */
  copy(source: Cursor, count: number): void {
    if (!this.#hasDiverged) this.#diverge(this.#numCells);
    for (let i = 0; i < count; i++) {
      const cell = source.cells[source.cell++];
      this.#cells[this.#numCells++] = cell;
      if (cell === NUMBER) this.#numbers[this.#numNumbers++] = source.numbers[source.number++];
    }
  }

  finish(): Packed {
    const earlier = this.#earlier;
    let { cells, numbers } = earlier;
    if (this.#hasDiverged) {
      cells = this.#cells.slice(0, this.#numCells);
      // So that the packer keeps none of the program's objects alive.
      for (let i = 0; i < cells.length; i++) this.#cells[i] = NUMBER;
    } else if (this.#numCells < cells.length) cells = cells.slice(0, this.#numCells);
    if (!this.#hasNumbers(numbers)) numbers = this.#numbers.slice(0, this.#numNumbers);
    this.start(EMPTY_PAGE);
    return cells === earlier.cells && numbers === earlier.numbers ? earlier : { cells, numbers };
  }

  #diverge(numCells: number): void {
    const { cells } = this.#earlier;
    for (let i = 0; i < numCells; i++) this.#cells[i] = cells[i];
    this.#hasDiverged = true;
  }

  #hasNumbers(earlier: readonly number[]): boolean {
    const numbers = this.#numbers;
    if (earlier.length !== this.#numNumbers) return false;
    for (let i = 0; i < earlier.length; i++) if (!Object.is(earlier[i], numbers[i])) return false;
    return true;
  }
}

/** `list` with `value` at `slot`. It is copied first if it is still `original`, which is shared. */
function put<T>(list: readonly T[], original: readonly T[], slot: number, value: T): readonly T[] {
  if (list[slot] === value) return list;
  const copy = list === original ? list.slice() : (list as T[]);
  copy[slot] = value;
  return copy;
}

/** What is to take a slot of a page. Without a target, the slot becomes empty. */
export interface Tenant extends Reading {
  readonly target: object | undefined;
}

/** Makes pages out of live objects. */
export class PageReader {
  readonly #page = new Packer();
  readonly #piece = new Packer();

  /** The objects of `page` as they are now: `page` itself if none has changed. */
  reread(page: Page, isQuick: boolean): Page {
    const packer = this.#page;
    const { targets } = page;
    let { layouts, counts } = page;
    let at = 0;
    packer.start(page);
    for (let slot = 0; slot < PAGE_SLOTS; slot++) {
      const layout = layouts[slot];
      if (layout.reading === UNREAD) continue;
      const count = counts[slot];
      const pieces = count > PIECE_VALUES ? (page.cells[at] as Pieces) : undefined;
      at += pieces ? 1 : count;
      if (pieces && layout.isConstant) {
        packer.add([pieces], 0, 1);
        continue;
      }
      let values = isQuick ? readQuickly(targets[slot]!, layout) : undefined;
      if (values === undefined) {
        const reading = readExactly(targets[slot]!, layout);
        values = reading.values;
        layouts = put(layouts, page.layouts, slot, reading.layout);
      }
      if (values.length !== count) counts = put(counts, page.counts, slot, values.length);
      this.#add(values, pieces);
    }
    return this.#finish(page, targets, layouts, counts);
  }

  /** `page` with other tenants in some of its slots. */
  replace(page: Page, tenants: readonly (Tenant | undefined)[]): Page {
    const [targets, layouts, counts] = [
      page.targets.slice(),
      page.layouts.slice(),
      page.counts.slice(),
    ];
    const cursor = new Cursor(page);
    this.#page.start(page);
    let isEmpty = true;
    for (let slot = 0; slot < PAGE_SLOTS; slot++) {
      const tenant = tenants[slot];
      if (tenant) {
        cursor.skipObject(counts[slot]);
        this.#add(tenant.values, undefined);
        targets[slot] = tenant.target;
        layouts[slot] = tenant.layout;
        counts[slot] = tenant.values.length;
      } else this.#page.copy(cursor, counts[slot] > PIECE_VALUES ? 1 : counts[slot]);
      isEmpty &&= targets[slot] === undefined;
    }
    const result = this.#finish(page, targets, layouts, counts);
    return isEmpty ? EMPTY_PAGE : result;
  }

  #add(values: readonly unknown[], earlier: Pieces | undefined): void {
    if (values.length <= PIECE_VALUES) this.#page.add(values, 0, values.length);
    else this.#page.add([this.#cut(values, earlier)], 0, 1);
  }

  #cut(values: readonly unknown[], earlier: Pieces | undefined): Pieces {
    const pieces = new Array<Packed>(Math.ceil(values.length / PIECE_VALUES));
    let isSame = pieces.length === earlier?.pieces.length;
    for (let i = 0; i < pieces.length; i++) {
      const before = earlier?.pieces.at(i) ?? NUMBERS_PIECE;
      this.#piece.start(before);
      this.#piece.add(values, i * PIECE_VALUES, Math.min((i + 1) * PIECE_VALUES, values.length));
      pieces[i] = this.#piece.finish();
      isSame &&= pieces[i] === before;
    }
    return isSame ? earlier! : new Pieces(pieces);
  }

  #finish(
    page: Page,
    targets: Page["targets"],
    layouts: Page["layouts"],
    counts: Page["counts"],
  ): Page {
    const packed = this.#page.finish();
    const hasMembers =
      targets === page.targets && layouts === page.layouts && counts === page.counts;
    if (packed === page && hasMembers) return page;
    let size = hasMembers ? page.size : 0;
    for (let slot = 0; !hasMembers && slot < PAGE_SLOTS; slot++) {
      if (layouts[slot].reading !== UNREAD) size += 1 + counts[slot];
    }
    return { cells: packed.cells, numbers: packed.numbers, targets, layouts, counts, size };
  }
}

/** A position among packed values. */
export class Cursor {
  readonly cells: readonly unknown[];
  readonly numbers: readonly number[];
  cell = 0;
  number = 0;

  constructor({ cells, numbers }: Packed) {
    this.cells = cells;
    this.numbers = numbers;
  }

  /** The next `count` cells, with their numbers in place. */
  take(count: number, into: unknown[] = []): unknown[] {
    for (const end = this.cell + count; this.cell < end;) {
      const cell = this.cells[this.cell++];
      into.push(cell === NUMBER ? this.numbers[this.number++] : cell);
    }
    return into;
  }

  /** The values of the next object, which has `count`. */
  takeObject(count: number): unknown[] {
    if (count <= PIECE_VALUES) return this.take(count);
    const values: unknown[] = [];
    for (const piece of (this.cells[this.cell++] as Pieces).pieces) {
      new Cursor(piece).take(piece.cells.length, values);
    }
    return values;
  }

  skipObject(count: number): void {
    const end = this.cell + (count > PIECE_VALUES ? 1 : count);
    while (this.cell < end) if (this.cells[this.cell++] === NUMBER) this.number++;
  }
}

export function toRecord(target: object, layout: Layout, all: readonly unknown[]): ObjectRecord {
  const { kind, prototype, extensible, keys, attributes } = layout;
  const values = all.length === keys.length ? all : all.slice(0, keys.length);
  const entries = keys.length === 0 ? all : all.slice(keys.length);
  return { target, kind, prototype, extensible, keys, values, attributes, entries };
}

function samePacked(a: Cursor, b: Cursor, count: number): boolean {
  let isSame = true;
  for (let i = 0; i < count; i++) {
    const [x, y] = [a.cells[a.cell++], b.cells[b.cell++]];
    const first = x === NUMBER ? a.numbers[a.number++] : 0;
    const second = y === NUMBER ? b.numbers[b.number++] : 0;
    isSame &&= x === y ? Object.is(first, second) : samePieces(x, y);
  }
  return isSame;
}

function samePieces(x: unknown, y: unknown): boolean {
  if (!(x instanceof Pieces && y instanceof Pieces)) return false;
  return x.pieces.every(
    (piece, i) =>
      piece === y.pieces[i] ||
      samePacked(new Cursor(piece), new Cursor(y.pieces[i]), piece.cells.length),
  );
}

/**
 * The records of the entered objects of `page`. It leaves out those that are the same in `base`,
 * and those whose slot `isWanted` turns down.
 */
export function recordsOf(
  page: Page,
  base: Page = EMPTY_PAGE,
  isWanted?: (slot: number) => boolean,
): ObjectRecord[] {
  const records: ObjectRecord[] = [];
  const [cursor, other] = [new Cursor(page), new Cursor(base)];
  // Slots are passed over only on the way to one that is wanted, and most pages have none.
  let next = 0;
  for (let slot = 0; slot < PAGE_SLOTS; slot++) {
    const [target, layout, count] = [page.targets[slot], page.layouts[slot], page.counts[slot]];
    const isAlike =
      target === base.targets[slot] && layout === base.layouts[slot] && count === base.counts[slot];
    if (layout.reading === UNREAD || (isAlike && count === 0) || isWanted?.(slot) === false)
      continue;
    for (; next < slot; next++) {
      cursor.skipObject(page.counts[next]);
      other.skipObject(base.counts[next]);
    }
    next++;
    if (isAlike) {
      const { cell, number } = cursor;
      if (samePacked(cursor, other, count > PIECE_VALUES ? 1 : count)) continue;
      [cursor.cell, cursor.number] = [cell, number];
    } else other.skipObject(base.counts[slot]);
    records.push(toRecord(target!, layout, cursor.takeObject(count)));
  }
  return records;
}
