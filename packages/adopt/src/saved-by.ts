import { checkOptions } from "@tickback/archdata";
import type { TrackedValueOptions } from "@tickback/checkpoint-core";

/** An entry that is saved and restored by a pair of functions. `savedBy` makes one. */
export class SavedBy<T = unknown> {
  readonly #pair: TrackedValueOptions<T>;

  constructor(pair: TrackedValueOptions<T>) {
    this.#pair = pair;
  }

  static pairOf(entry: unknown): TrackedValueOptions<unknown> | undefined {
    return entry instanceof SavedBy ? entry.#pair : undefined;
  }
}

/**
 * Makes an entry out of state that only the program can reach, such as a variable or a `#private`
 * field. Each checkpoint serializes what `save` gives, and a load hands `restore` a fresh copy.
 */
export function savedBy<T>(pair: TrackedValueOptions<T>): object {
  checkOptions(pair, ["save", "restore", "serializer"], "savedBy");
  return new SavedBy(pair);
}
