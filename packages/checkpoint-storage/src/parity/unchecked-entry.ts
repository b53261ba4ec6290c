import type { CheckpointReader } from "../back-end.js";
import { StorageError } from "../storage-error.js";
import type { CheckpointStorage, ValueRange } from "../storage.js";

function asDamage(error: unknown): StorageError {
  if (error instanceof StorageError && error.code === "DAMAGED") return error;
  throw error;
}

/** An entry's bytes as they are, even where they fail the back end's own checks. */
export class UncheckedEntry {
  /** The latest of those failures. */
  failure: StorageError | undefined;
  readonly reader: CheckpointReader;

  private constructor(reader: CheckpointReader, failure?: StorageError) {
    this.reader = reader;
    this.failure = failure;
  }

  static async load(storage: CheckpointStorage, name: string): Promise<UncheckedEntry> {
    try {
      return new UncheckedEntry(await storage.load(name));
    } catch (error) {
      const failure = asDamage(error);
      if (!failure.unchecked) throw failure;
      const get: CheckpointReader["get"] = (...args) => failure.unchecked!.get(...args);
      return new UncheckedEntry({ get, keys: () => Promise.reject(failure), close() {} }, failure);
    }
  }

  /** Gives `undefined` for a value that is missing, or of which the back end will give nothing. */
  async get(key: string, range?: ValueRange, spare?: Uint8Array): Promise<Uint8Array | undefined> {
    try {
      return await this.reader.get(key, range, spare);
    } catch (error) {
      this.failure = asDamage(error);
    }
    try {
      return await this.failure.unchecked?.get(key, range, spare);
    } catch (error) {
      return void asDamage(error);
    }
  }
}
