import { BaseStorage, StorageError } from "@tickback/checkpoint-storage";
import type { CheckpointReader, CheckpointWriter } from "@tickback/checkpoint-storage";
import { ContainerReader, ContainerWriter } from "../store/container.js";
import { fileFailure } from "../file-system/file-failure.js";
import type { OpenFile } from "../file-system/file-system.js";

const FIRST_VOLUME = "volume-000000000001";
const CONTAINER = { subject: "the file" };

function typed<T>(work: Promise<T>): Promise<T> {
  return work.catch((cause: unknown) => {
    throw fileFailure(cause, CONTAINER.subject);
  });
}

/** A storage with room for one volume, in an open file that the caller makes durable and closes. */
export class SnapshotStorage extends BaseStorage {
  readonly isExclusive: boolean = true;
  readonly #file: OpenFile;
  #reader: ContainerReader | undefined;

  /** `file` is empty. */
  constructor(file: OpenFile) {
    super({ location: CONTAINER.subject });
    this.#file = file;
  }

  /** `file` holds a snapshot. */
  static async read(file: OpenFile): Promise<SnapshotStorage> {
    const storage = new SnapshotStorage(file);
    const { name } = (storage.#reader = await typed(ContainerReader.open(file, CONTAINER)));
    if (name === FIRST_VOLUME) return storage;
    const message = `it is not a snapshot, but ${JSON.stringify(name)} of a store; open its directory`;
    throw new StorageError("WRONG_FORMAT", message);
  }

  protected override openWriter(name: string): CheckpointWriter {
    if (this.#reader || name !== FIRST_VOLUME) {
      throw new StorageError("READ_ONLY", `a snapshot has no room for ${name}`);
    }
    const writer = new ContainerWriter(this.#file, CONTAINER);
    return {
      put: (key, bytes) => typed(writer.put(key, bytes)),
      get: (key) => typed(writer.get(key)),
      remove: (key) => writer.remove(key),
      commit: () => typed(writer.finish(name)).then(() => true),
      abort: () => undefined,
    };
  }

  protected override openReader(name: string): CheckpointReader | undefined {
    const reader = this.#reader;
    if (reader?.name !== name) return undefined;
    return {
      get: (key, range, spare) => typed(reader.get(key, range, spare)),
      keys: () => reader.keys(),
      close: () => undefined,
    };
  }

  protected override listNames(): string[] {
    return this.#reader ? [this.#reader.name] : [];
  }

  protected override removeName(name: string): never {
    throw new StorageError("READ_ONLY", `${name} cannot be removed from a snapshot`);
  }

  protected override release(): void {
    // The file is the caller's.
  }
}
