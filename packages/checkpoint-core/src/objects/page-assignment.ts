import { Cursor, NUMBER, type Page, PAGE_SLOTS, PIECE_VALUES, type Pieces } from "./object-page.js";
import { HOLE, type Key } from "./object-record.js";

type Target = Record<Key | number, unknown>;

/** Whether assignment alone turns a slot's object from what it is in one page to the other. */
export function isAssignable(now: Page, wanted: Page, slot: number): boolean {
  return now.layouts[slot] === wanted.layouts[slot] && wanted.layouts[slot].isAssignable;
}

/**
 * Puts values back by plain assignment, which is many times faster than defining properties. It
 * makes only changes that the same assignments, the other way round, can undo.
 */
class Assignment {
  /** While undoing, a property that refuses its value is one that was never changed. */
  readonly #isUndo: boolean;

  constructor(isUndo: boolean) {
    this.#isUndo = isUndo;
  }

  assignPage(now: Page, wanted: Page): void {
    const [from, to] = [new Cursor(now), new Cursor(wanted)];
    for (let slot = 0; slot < PAGE_SLOTS; slot++) {
      const [had, count] = [now.counts[slot], wanted.counts[slot]];
      if (!isAssignable(now, wanted, slot)) {
        from.skipObject(had);
        to.skipObject(count);
        continue;
      }
      const target = wanted.targets[slot] as Target;
      const layout = wanted.layouts[slot];
      const keys = layout.kind === "list" ? undefined : layout.keys;
      if (had !== count) {
        from.skipObject(had);
        this.#refill(target, to.takeObject(count));
      } else if (count <= PIECE_VALUES) {
        this.#assignRun(target, keys, 0, count, from, to);
      } else {
        const { pieces } = from.cells[from.cell++] as Pieces;
        (to.cells[to.cell++] as Pieces).pieces.forEach((piece, i) => {
          if (piece === pieces[i]) return;
          const cursors = [new Cursor(pieces[i]), new Cursor(piece)] as const;
          this.#assignRun(target, keys, i * PIECE_VALUES, piece.cells.length, ...cursors);
        });
      }
    }
  }

  #assignRun(
    target: Target,
    keys: readonly Key[] | undefined,
    first: number,
    count: number,
    from: Cursor,
    to: Cursor,
  ): void {
    for (let i = first; i < first + count; i++) {
      const old = from.cells[from.cell++];
      const cell = to.cells[to.cell++];
      const oldNumber = old === NUMBER ? from.numbers[from.number++] : 0;
      if (cell === NUMBER) {
        const number = to.numbers[to.number++];
        if (old === NUMBER && Object.is(oldNumber, number)) continue;
        this.#put(target, keys ? keys[i] : i, number);
      } else if (cell !== old) this.#put(target, keys ? keys[i] : i, cell);
    }
  }

  #refill(list: Target, elements: readonly unknown[]): void {
    if (!this.#mayRemove(list)) return;
    // The length comes last, since setting a larger one first would leave the array holey for good.
    for (let i = 0; i < elements.length; i++) this.#put(list, i, elements[i]);
    this.#put(list, "length", elements.length);
  }

  /** What is taken from an object that is not extensible cannot be given back. */
  #mayRemove(target: Target): boolean {
    if (Object.isExtensible(target)) return true;
    if (this.#isUndo) return false;
    throw new TypeError("the array is not extensible");
  }

  #put(target: Target, key: Key | number, value: unknown): void {
    // An integer that was kept as a double would turn the program's integer fields into doubles.
    if (typeof value === "number" && Object.is(value | 0, value)) value = value | 0;
    if (value === HOLE && !this.#mayRemove(target)) return;
    if (this.#isUndo) {
      if (value === HOLE) Reflect.deleteProperty(target, key);
      else Reflect.set(target, key, value);
    } else if (value === HOLE) delete target[key];
    else target[key] = value;
  }
}

function assignAll(now: readonly Page[], wanted: readonly Page[], isUndo: boolean): void {
  const assignment = new Assignment(isUndo);
  wanted.forEach((page, i) => page !== now[i] && assignment.assignPage(now[i], page));
}

/** Takes back what `tryAssigning` did with the same arguments. */
export function undoAssigning(now: readonly Page[], wanted: readonly Page[]): void {
  assignAll(wanted, now, true);
}

/**
 * Gives each assignable object its values in `wanted`, where `now` holds the same objects as they
 * are. If one refuses, because it was frozen unseen, this changes nothing and gives `false`.
 */
export function tryAssigning(now: readonly Page[], wanted: readonly Page[]): boolean {
  try {
    assignAll(now, wanted, false);
    return true;
  } catch {
    undoAssigning(now, wanted);
    return false;
  }
}
