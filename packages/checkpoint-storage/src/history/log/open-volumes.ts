import type { CheckpointStorage, CommittedCheckpoint, ValueRange } from "../../storage.js";
import { volumeName } from "../format/volume-format.js";

/** A load may touch thousands of volumes, and each open one can take a file descriptor. */
const MAX_OPEN = 32;

interface OpenVolume {
  readonly opened: Promise<CommittedCheckpoint>;
  users: number;
}

async function closeQuietly({ opened }: OpenVolume): Promise<void> {
  // What was read is checked already, so a failure to close changes no result.
  await opened.then((volume) => volume.close()).catch(() => {});
}

/** Keeps the volumes that one operation reads open between its reads. */
export class OpenVolumes {
  readonly #storage: CheckpointStorage;
  /** The least recently used comes first. */
  readonly #open = new Map<number, OpenVolume>();

  constructor(storage: CheckpointStorage) {
    this.#storage = storage;
  }

  async get(
    volume: number,
    key: string,
    range?: ValueRange,
    spare?: Uint8Array,
  ): Promise<Uint8Array | undefined> {
    const entry = this.#open.get(volume) ?? {
      opened: this.#storage.load(volumeName(volume)),
      users: 0,
    };
    this.#open.delete(volume);
    this.#open.set(volume, entry);
    entry.users++;
    try {
      return await (await entry.opened).get(key, range, spare);
    } finally {
      entry.users--;
      if (this.#open.size > MAX_OPEN) await this.#closeOne();
    }
  }

  async close(): Promise<void> {
    const entries = [...this.#open.values()];
    this.#open.clear();
    await Promise.all(entries.map(closeQuietly));
  }

  async #closeOne(): Promise<void> {
    for (const [volume, entry] of this.#open) {
      if (entry.users > 0) continue;
      this.#open.delete(volume);
      return closeQuietly(entry);
    }
  }
}
