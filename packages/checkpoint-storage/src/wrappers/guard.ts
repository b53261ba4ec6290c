import { quote } from "@tickback/checks";
import type { CheckpointReader, CheckpointWriter } from "../back-end.js";
import { StorageError } from "../storage-error.js";
import type { CheckpointStorage } from "../storage.js";
import { Wrapper } from "./wrapper.js";

/**
 * Refuses, with `IN_USE`, to create a checkpoint whose name is being written, or to remove one that
 * is open for reading. It knows only of the calls that go through it.
 */
export function withGuard(storage: CheckpointStorage): CheckpointStorage {
  return new Guard(storage, "guarded storage");
}

/** The base class runs one call at a time for each name, so no check here can go stale. */
class Guard extends Wrapper {
  readonly #beingWritten = new Set<string>();
  readonly #numReaders = new Map<string, number>();

  protected override async openWriter(name: string): Promise<CheckpointWriter> {
    if (this.#beingWritten.has(name)) throw inUse(name, "being written; commit or abort it");
    const inner = await this.inner.create(name);
    this.#beingWritten.add(name);
    const free = (): void => void this.#beingWritten.delete(name);
    return {
      put: (key, bytes) => inner.put(key, bytes),
      get: (key) => inner.get(key),
      remove: (key) => inner.remove(key),
      commit: async () => {
        await inner.commit().finally(free);
        return true;
      },
      abort: () => inner.abort().finally(free),
    };
  }

  protected override async openReader(name: string): Promise<CheckpointReader> {
    const inner = await this.inner.load(name);
    this.#countReaders(name, 1);
    return {
      get: (key, range, spare) => inner.get(key, range, spare),
      keys: () => inner.keys(),
      close: () => inner.close().finally(() => this.#countReaders(name, -1)),
    };
  }

  protected override async removeName(name: string): Promise<boolean> {
    if (this.#numReaders.has(name)) throw inUse(name, "open for reading; close it");
    return super.removeName(name);
  }

  #countReaders(name: string, change: number): void {
    const count = (this.#numReaders.get(name) ?? 0) + change;
    if (count === 0) this.#numReaders.delete(name);
    else this.#numReaders.set(name, count);
  }
}

function inUse(name: string, reason: string): StorageError {
  return new StorageError("IN_USE", `checkpoint ${quote(name)} is ${reason} first`);
}
