import type { WasmMemory } from "../adopted/buffer-source.js";

/** Bytes that a program writes. */
export type Target = ArrayBufferView | WasmMemory;

/** A list that keeps nothing alive, as a history may be dropped while its program runs on. */
export class WeakList<T extends object> {
  #refs: WeakRef<T>[] = [];

  add(item: T): void {
    this.#refs.push(new WeakRef(item));
  }

  delete(item: T): void {
    this.#refs = this.#refs.filter((ref) => (ref.deref() ?? item) !== item);
  }

  items(): readonly T[] {
    const items = this.#refs.map((ref) => ref.deref()).filter((item) => item !== undefined);
    if (items.length < this.#refs.length) this.#refs = this.#refs.filter((ref) => ref.deref());
    return items;
  }
}

/** Finds items by the buffer that their target lies in. It keeps none of them alive. */
export class BufferIndex<T extends { readonly target: Target }> {
  readonly #ofViews = new WeakMap<ArrayBufferLike, WeakList<T>>();
  /** A Wasm memory gets a new buffer whenever it grows, so each must be asked. */
  readonly #ofMemories = new WeakList<T>();

  add(item: T): void {
    this.#listOf(item).add(item);
  }

  delete(item: T): void {
    this.#listOf(item).delete(item);
  }

  find(buffer: ArrayBufferLike): T[] {
    const found = this.#ofMemories.items().filter(({ target }) => target.buffer === buffer);
    return found.concat(this.#ofViews.get(buffer)?.items() ?? []);
  }

  #listOf({ target }: T): WeakList<T> {
    if (!ArrayBuffer.isView(target)) return this.#ofMemories;
    const list = this.#ofViews.get(target.buffer) ?? new WeakList<T>();
    this.#ofViews.set(target.buffer, list);
    return list;
  }
}
