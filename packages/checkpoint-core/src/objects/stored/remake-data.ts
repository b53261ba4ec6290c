import type { Graph } from "../graph.js";
import { type Page, recordsOf } from "../object-page.js";
import { Accessor, HOLE } from "../object-record.js";
import { type Origin, type Origins, Refusal } from "./origins.js";
import { hasIdentity } from "./skeleton.js";

/** The origin that the `remake` option gave each value at one capture, or why it gave none. */
export type RemakeData = ReadonlyMap<unknown, Origin | Refusal>;

/** The remade values of a page, which hold for as long as its references do. */
interface Found {
  readonly targets: object;
  readonly layouts: object;
  readonly values: readonly unknown[];
}

/** Calls `save` during a capture, since what it reads may change before the image is encoded. */
export class RemakeDataReader {
  readonly #origins: Origins;
  readonly #found = new WeakMap<object, Found>();

  constructor(origins: Origins) {
    this.#origins = origins;
  }

  read(graph: Graph): RemakeData {
    const origins = this.#origins;
    let reached: Set<unknown> | undefined;
    const isTracked = (value: object): boolean =>
      origins.skeleton.numberOf(value) !== undefined ||
      (reached ??= new Set(graph.pages.flatMap(({ targets }) => targets))).has(value);
    const data = new Map<unknown, Origin | Refusal>();
    const queue = new Set(graph.pages.flatMap((page) => this.#remadeIn(page)));
    for (const value of queue) {
      try {
        const origin = origins.remade(value, isTracked);
        if (origin) data.set(value, origin);
        for (const term of origin ?? []) if (this.#isRemade(term)) queue.add(term);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        data.set(value, error);
      }
    }
    return data;
  }

  #remadeIn(page: Page): readonly unknown[] {
    const { cells, targets, layouts } = page;
    const known = this.#found.get(cells);
    if (known?.targets === targets && known.layouts === layouts) return known.values;
    const found = new Set<unknown>();
    const note = (value: unknown): void => {
      if (value instanceof Accessor) [value.get, value.set].forEach(note);
      else if (value !== HOLE && this.#isRemade(value)) found.add(value);
    };
    for (const { prototype, keys, values, entries } of recordsOf(page)) {
      note(prototype);
      for (const list of [keys, values, entries]) list.forEach(note);
    }
    const values = [...found];
    this.#found.set(cells, { targets, layouts, values });
    return values;
  }

  #isRemade(value: unknown): boolean {
    const origins = this.#origins;
    if (!hasIdentity(value) || origins.skeleton.numberOf(value) !== undefined) return false;
    try {
      return origins.isRemade(value) && !origins.named(value);
    } catch (error) {
      // The writer asks again, and reports it with the path.
      if (error instanceof Refusal) return false;
      throw error;
    }
  }
}
