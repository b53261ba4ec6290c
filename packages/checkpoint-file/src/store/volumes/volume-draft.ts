import type { CheckpointWriter } from "@tickback/checkpoint-storage";
import type { AtomicFile } from "../../file-system/atomic-file.js";
import { SectorWriter } from "../../sectors/sector-writer.js";
import type { ContainerOptions } from "../container.js";
import { volumeName } from "../file-names.js";
import type { StoreDirectory } from "../store-directory.js";
import { encodeVolume, entryBytes } from "./logged-volume.js";
import { returnBuffer, takeBuffer } from "./spare-buffers.js";
import type { VolumeStore } from "./volume-store.js";

/** A volume with more than this, keys included, gets a file of its own. */
export const MAX_LOGGED_BYTES = 2 ** 20;

interface Spill {
  readonly aside: AtomicFile;
  readonly writer: SectorWriter;
}

/** A volume being written. It is held in memory for a log, until it outgrows that and spills. */
export class VolumeDraft implements CheckpointWriter {
  readonly #store: VolumeStore;
  readonly #directory: StoreDirectory;
  readonly #volume: number;
  readonly #options: ContainerOptions;
  /** The values that have not spilled. A key is here or in the spill, never in both. */
  readonly #held = new Map<string, Uint8Array>();
  #heldBytes = 0;
  #spill: Promise<Spill> | undefined;

  constructor(
    store: VolumeStore,
    directory: StoreDirectory,
    volume: number,
    options: ContainerOptions,
  ) {
    this.#store = store;
    this.#directory = directory;
    this.#volume = volume;
    this.#options = options;
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    this.#drop(key);
    if (!this.#spill && this.#heldBytes + entryBytes(key, bytes) <= MAX_LOGGED_BYTES) {
      const copy = takeBuffer(bytes.length);
      copy.set(bytes);
      this.#held.set(key, copy);
      this.#heldBytes += entryBytes(key, bytes);
      return;
    }
    await (await (this.#spill ??= this.#startSpill())).writer.put(key, bytes);
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const held = this.#held.get(key);
    return held ? new Uint8Array(held) : (await this.#spill)?.writer.get(key);
  }

  async remove(key: string): Promise<void> {
    this.#drop(key);
    (await this.#spill)?.writer.remove(key);
  }

  async commit(): Promise<boolean> {
    try {
      const spill = await this.#spill;
      if (!spill)
        return await this.#store.append(this.#volume, encodeVolume(this.#held, this.#options));
      for (const [key, bytes] of this.#held) await spill.writer.put(key, bytes);
      await spill.writer.finish(volumeName(this.#volume));
      return await this.#store.adopt(this.#volume, spill.aside);
    } finally {
      await this.abort();
    }
  }

  async abort(): Promise<void> {
    for (const bytes of this.#held.values()) returnBuffer(bytes);
    this.#held.clear();
    const spill = await this.#spill?.catch(() => undefined);
    await spill?.writer.settle();
    await spill?.aside.discard();
  }

  #drop(key: string): void {
    const old = this.#held.get(key);
    if (old) this.#heldBytes -= entryBytes(key, old);
    this.#held.delete(key);
  }

  async #startSpill(): Promise<Spill> {
    try {
      const aside = await this.#directory.createAside();
      return { aside, writer: new SectorWriter(aside.file, this.#options) };
    } catch (cause) {
      this.#spill = undefined;
      throw cause;
    }
  }
}
