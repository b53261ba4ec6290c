import { FIRST_LATER_ID, ID_LIMIT } from "./cell.js";

/**
 * Remembers which object made since set-up had which id, without keeping any alive, so that a load
 * can restore an object that the program still has instead of making another.
 */
export class Identities {
  readonly #ids = new WeakMap<object, number>();
  readonly #objects = new Map<number, WeakRef<object>>();
  #pruneAt = 1024;
  #next = ID_LIMIT;

  /** Each process counts from a random place, so that two branches do not give one id two objects. */
  nextId(): number {
    do {
      if (++this.#next >= ID_LIMIT) {
        const [random] = crypto.getRandomValues(new Uint32Array(1));
        this.#next = FIRST_LATER_ID + (random >>> 9) * 2 ** 24;
      }
    } while (this.#objects.has(this.#next));
    return this.#next;
  }

  idOf(value: object): number | undefined {
    const id = this.#ids.get(value);
    return id !== undefined && this.find(id) === value ? id : undefined;
  }

  find(id: number): object | undefined {
    const value = this.#objects.get(id)?.deref();
    return value && this.#ids.get(value) === id ? value : undefined;
  }

  bind(id: number, value: object): void {
    if (this.find(id) === value) return;
    this.#ids.set(value, id);
    this.#objects.set(id, new WeakRef(value));
    if (this.#objects.size < this.#pruneAt) return;
    for (const [known, reference] of this.#objects) {
      if (!reference.deref()) this.#objects.delete(known);
    }
    this.#pruneAt = 1024 + 2 * this.#objects.size;
  }
}
