import type { Library } from "./job.js";
import type { Storage } from "./subject.js";

/** A view of a storage that refuses to hold more than `capacity` bytes of values. */
export class Quota {
  capacity = Infinity;
  bytesWritten = 0;
  readonly storage: Storage;
  readonly #sizes = new Map<string, number>();

  constructor({ StorageError }: Library, inner: Storage) {
    const sizes = this.#sizes;
    this.storage = {
      isExclusive: inner.isExclusive ?? false,
      list: (prefix) => inner.list(prefix),
      load: (name) => inner.load(name),
      close: () => inner.close(),
      remove: (name) => inner.remove(name).then(() => void sizes.delete(name)),
      create: async (name) => {
        const draft = await inner.create(name);
        let size = 0;
        return {
          name,
          get: (key) => draft.get(key),
          keys: () => draft.keys(),
          remove: (key) => draft.remove(key),
          abort: () => draft.abort(),
          commit: () => draft.commit().then(() => void sizes.set(name, size)),
          put: async (key, bytes) => {
            size += bytes.length;
            if (this.used + size > this.capacity) throw new StorageError("NO_SPACE", "it is full");
            this.bytesWritten += bytes.length;
            await draft.put(key, bytes);
          },
        };
      },
    };
  }

  get used(): number {
    return [...this.#sizes.values()].reduce((sum, size) => sum + size, 0);
  }
}
