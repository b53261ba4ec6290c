import { checkOptionKeys, quote } from "@tickback/checks";
import { SerializationError, SerializedCheckpoint, Serializer } from "@tickback/serialization";
import { badArgument } from "../arguments.js";
import { StorageError } from "../storage-error.js";
import type { CheckpointStorage, CommittedCheckpoint, UncommittedCheckpoint } from "../storage.js";
import { checkStorage } from "./wrapper.js";

/** A checkpoint of values being read. */
export interface CommittedValues extends Omit<CommittedCheckpoint, "get"> {
  /** A new copy of the value, or `undefined` if there is no such key. `T` is not checked. */
  get<T = unknown>(key: string): Promise<T | undefined>;
}

/** A checkpoint of values being written. */
export interface UncommittedValues
  extends Omit<UncommittedCheckpoint, "get" | "put">, Pick<CommittedValues, "get"> {
  /** Captures `value` at the call. One that cannot be stored fails with a `SerializationError`. */
  put(key: string, value: unknown): Promise<void>;
}

/** A storage whose checkpoints hold values instead of bytes. */
export interface ValueStorage extends Omit<CheckpointStorage, "create" | "load"> {
  /** Starts a checkpoint. Only its commit claims the name. */
  create(name: string): Promise<UncommittedValues>;
  /** Fails with `NOT_FOUND` if there is no such checkpoint. */
  load(name: string): Promise<CommittedValues>;
}

/** Settings of `withValues`. */
export interface ValueStorageOptions {
  /** Saves and restores the values. The default knows no classes. */
  readonly serializer?: Serializer;
}

/** Stores any value that the serializer can. It goes outside every other wrapper. */
export function withValues(
  storage: CheckpointStorage,
  options: ValueStorageOptions = {},
): ValueStorage {
  checkStorage(storage);
  checkOptionKeys(options, ["serializer"], "a wrapper", badArgument);
  const { serializer = new Serializer() } = options;
  if (typeof serializer?.saveCheckpointSync !== "function") {
    throw badArgument(`serializer is ${quote(serializer)}; it must be a Serializer`);
  }
  return {
    isExclusive: storage.isExclusive ?? false,
    ...(storage.upkeep && { upkeep: storage.upkeep }),
    async create(name) {
      const inner = await storage.create(name);
      return {
        name,
        put: async (key, value) => inner.put(key, serializer.saveCheckpointSync(value).bytes),
        get: (key) => readValue(serializer, inner, key),
        remove: (key) => inner.remove(key),
        keys: () => inner.keys(),
        commit: () => inner.commit(),
        abort: () => inner.abort(),
      };
    },
    async load(name) {
      const inner = await storage.load(name);
      return {
        name,
        get: (key) => readValue(serializer, inner, key),
        keys: () => inner.keys(),
        close: () => inner.close(),
      };
    },
    list: (prefix) => storage.list(prefix),
    remove: (name) => storage.remove(name),
    close: () => storage.close(),
  };
}

/** Any other failure means that the bytes are not values that this serializer knows. */
const STORAGE_CODES: Partial<Record<SerializationError["code"], StorageError["code"]>> = {
  DAMAGED: "DAMAGED",
  TRUNCATED: "DAMAGED",
  NEWER_FORMAT: "NEWER_FORMAT",
  NEWER_CLASS: "NEWER_FORMAT",
  LIMIT: "LIMIT",
};

async function readValue<T>(
  serializer: Serializer,
  checkpoint: CommittedCheckpoint | UncommittedCheckpoint,
  key: string,
): Promise<T | undefined> {
  const bytes = await checkpoint.get(key);
  if (!bytes) return undefined;
  const subject = `checkpoint ${quote(checkpoint.name)}, key ${quote(key)}`;
  try {
    const values = serializer.restoreCheckpoint(SerializedCheckpoint.from(bytes));
    if (values.length === 1) return values[0] as T;
    throw new StorageError("WRONG_FORMAT", `${subject} holds ${values.length} values, not one`);
  } catch (cause) {
    if (!(cause instanceof SerializationError)) throw cause;
    const code = STORAGE_CODES[cause.code] ?? "WRONG_FORMAT";
    throw new StorageError(code, `${subject}: ${cause.message}`, { cause });
  }
}
