import { BaseStorage, StorageError } from "@tickback/checkpoint-storage";
import type {
  CheckpointReader,
  CheckpointWriter,
  Flaw,
  VolumeUpkeep,
} from "@tickback/checkpoint-storage";
import { SectorWriter } from "../sectors/sector-writer.js";
import { containerFootprint, mendContainer, scanContainer } from "../store/container-upkeep.js";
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
  readonly upkeep: VolumeUpkeep = {
    footprint: containerFootprint,
    watchRepairs: (listener) => {
      this.#listeners.add(listener);
      return () => void this.#listeners.delete(listener);
    },
    scan: async () =>
      this.#hasVolume ? typed(scanContainer(this.#file, CONTAINER, FIRST_VOLUME)) : [],
  };
  readonly #file: OpenFile;
  readonly #isAppendOnly: boolean;
  readonly #listeners = new Set<(flaw: Flaw) => void>();
  #hasVolume = false;

  /**
   * `file` is empty. A container that heals ends by writing its first sector, so a file that
   * `isAppendOnly` gets one of version 1, which is written in order.
   */
  constructor(file: OpenFile, isAppendOnly = false) {
    super({ location: CONTAINER.subject });
    this.#file = file;
    this.#isAppendOnly = isAppendOnly;
  }

  /** `file` holds a snapshot. */
  static async read(file: OpenFile): Promise<SnapshotStorage> {
    const storage = new SnapshotStorage(file);
    storage.#hasVolume = true;
    const { name } = await typed(ContainerReader.open(file, CONTAINER));
    if (name === FIRST_VOLUME) return storage;
    const message = `it is not a snapshot, but ${JSON.stringify(name)} of a store; open its directory`;
    throw new StorageError("WRONG_FORMAT", message);
  }

  /** Rewrites the sectors that can be repaired, and gives their flaws. The file is open for writing. */
  async mend(): Promise<Flaw[]> {
    const flaws = await typed(mendContainer(this.#file, CONTAINER, FIRST_VOLUME));
    return flaws.filter((flaw) => flaw.isRepairable);
  }

  protected override openWriter(name: string): CheckpointWriter {
    if (this.#hasVolume || name !== FIRST_VOLUME) {
      throw new StorageError("READ_ONLY", `a snapshot has no room for ${name}`);
    }
    const writer = new (this.#isAppendOnly ? ContainerWriter : SectorWriter)(this.#file, CONTAINER);
    const settle = async (): Promise<void> => {
      if (writer instanceof SectorWriter) await writer.settle();
    };
    return {
      put: (key, bytes) => typed(writer.put(key, bytes)),
      get: (key) => typed(writer.get(key)),
      remove: (key) => writer.remove(key),
      commit: () =>
        typed(writer.finish(name))
          .then(() => true)
          .finally(settle),
      abort: settle,
    };
  }

  protected override async openReader(name: string): Promise<CheckpointReader | undefined> {
    if (!this.#hasVolume || name !== FIRST_VOLUME) return undefined;
    const onRepair = (flaw: Flaw): void => this.#listeners.forEach((listener) => listener(flaw));
    const reader = await typed(ContainerReader.open(this.#file, { ...CONTAINER, onRepair }));
    return {
      get: (key, range, spare) => typed(reader.get(key, range, spare)),
      keys: () => reader.keys(),
      close: () => undefined,
    };
  }

  protected override listNames(): string[] {
    return this.#hasVolume ? [FIRST_VOLUME] : [];
  }

  protected override removeName(name: string): never {
    throw new StorageError("READ_ONLY", `${name} cannot be removed from a snapshot`);
  }

  protected override release(): void {
    // The file is the caller's.
  }
}
