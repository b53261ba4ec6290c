import { type Flaw, StorageError, type VolumeUpkeep } from "@tickback/checkpoint-storage";
import { errnoOf, ignoreFailure, typed } from "../../file-system/file-failure.js";
import { containerFootprint, mendContainer, scanContainer } from "../container-upkeep.js";
import type { ContainerOptions } from "../container.js";
import { MARKER_NAME, volumeName, volumeOf } from "../file-names.js";
import type { StoreDirectory } from "../store-directory.js";
import { numSectors, SECTOR_BYTES } from "./log-record.js";
import { MAX_LOGGED_BYTES } from "./volume-draft.js";
import type { VolumeStore } from "./volume-store.js";

/** About what the keys of a small volume take. */
const KEY_BYTES = 64;
/** A folder is listed for one save in as many as it has files, divided by this. */
const FILES_PER_LOOK = 256;
/** With no more files than this, each save checks the length of every one. */
const FEW_FILES = 8;

/** What a history may ask of a `FileStorage` about its volumes. */
export class FolderUpkeep implements VolumeUpkeep {
  readonly #store: VolumeStore;
  readonly #directory: StoreDirectory;
  readonly #isWriter: boolean;
  readonly #optionsOf: (name: string) => ContainerOptions;
  readonly #listeners = new Set<{ listener: (flaw: Flaw) => void }>();
  #numLooks = 0;

  constructor(
    store: VolumeStore,
    directory: StoreDirectory,
    isWriter: boolean,
    optionsOf: (name: string) => ContainerOptions,
  ) {
    this.#store = store;
    this.#directory = directory;
    this.#isWriter = isWriter;
    this.#optionsOf = optionsOf;
  }

  footprint(valueBytes: number): number {
    if (valueBytes + KEY_BYTES > MAX_LOGGED_BYTES) return containerFootprint(valueBytes);
    return numSectors(valueBytes + KEY_BYTES) * SECTOR_BYTES;
  }

  watchRepairs(listener: (flaw: Flaw) => void): () => void {
    const watch = { listener };
    this.#listeners.add(watch);
    return () => void this.#listeners.delete(watch);
  }

  /** Tells the listeners that a read has mended something. */
  report(flaw: Flaw): void {
    for (const { listener } of [...this.#listeners]) listener(flaw);
  }

  scan(): Promise<Flaw[]> {
    return typed("scan", this.#directory.path, this.#check(false));
  }

  async mend(): Promise<void> {
    this.#checkWritable();
    await typed("mend", this.#directory.path, this.#check(true));
  }

  measure(): Promise<number> {
    const { index } = this.#store;
    const measure = async (): Promise<number> => {
      if (!this.#isWriter) await this.#store.refresh();
      return this.#store.inTurn(async () => {
        await index.measureOwn();
        return index.numBytes;
      });
    };
    return typed("measure", this.#directory.path, measure());
  }

  countLosses(): Promise<number> {
    return typed("list", this.#directory.path, this.#countLosses());
  }

  separate(): void {
    this.#store.separate();
  }

  async discard(names: readonly string[], thorough: boolean): Promise<void> {
    this.#checkWritable();
    const volumes = names.flatMap((name) => volumeOf(name) ?? []);
    await typed("remove volumes of", this.#directory.path, this.#store.discard(volumes, thorough));
  }

  async withReserve<T>(work: () => Promise<T>): Promise<T> {
    this.#checkWritable();
    return this.#store.withReserve(work);
  }

  #checkWritable(): void {
    if (this.#isWriter) return;
    const message = `${this.#directory.path} cannot be changed: it was opened read-only`;
    throw new StorageError("READ_ONLY", message);
  }

  /** Looks beside a save that is under way. Only if something seems amiss does it wait its turn. */
  async #countLosses(): Promise<number> {
    const { index } = this.#store;
    if (this.#numLooks === 0) await this.measure();
    if (await this.#seemsWhole(this.#numLooks++)) return index.numLosses;
    await this.#store.refresh();
    await this.#store.inTurn(() => index.measureOwn(true));
    return index.numLosses;
  }

  /** Checks the names, and the lengths of at least the newest log, the largest file and one in turn. */
  async #seemsWhole(look: number): Promise<boolean> {
    const { index } = this.#store;
    const files = index.logs.map(({ fileName, size }) => ({ fileName, size }));
    const newest = files.at(-1);
    const numFiles = files.length + index.own.size;
    const period = Math.ceil(numFiles / FILES_PER_LOOK);
    const isShort = async ({ fileName, size }: (typeof files)[number]): Promise<boolean> =>
      ((await this.#directory.sizeOf(fileName)) ?? -1) < size;
    if (numFiles === 0 || look % period !== 0) return !newest || !(await isShort(newest));

    for (const [volume, size = 0] of index.own) {
      files.push({ fileName: index.fileNameOf(volume), size });
    }
    const largest = files.reduce((most, file) => (file.size > most.size ? file : most));
    const some = [newest ?? largest, largest, files[(look / period) % numFiles]];
    const chosen = new Set(numFiles <= FEW_FILES ? files : some);
    const hasMarker = index.marker.size !== undefined;
    const [listed, ...shorts] = await Promise.all([
      this.#directory.fileNames(),
      ...[...chosen].map(isShort),
    ]);
    const names = new Set(listed);
    if (hasMarker && !names.has(MARKER_NAME)) return false;
    return !shorts.includes(true) && files.every(({ fileName }) => names.has(fileName));
  }

  async #check(mends: boolean): Promise<Flaw[]> {
    for (let numTries = 0; ; numTries++) {
      await this.#store.refresh();
      try {
        return await this.#store.inTurn(() => this.#checkFiles(mends));
      } catch (cause) {
        // A writer has rewritten or removed a file meanwhile.
        if (errnoOf(cause) !== "ENOENT" || numTries === 20) throw cause;
      }
    }
  }

  async #checkFiles(mends: boolean): Promise<Flaw[]> {
    const { index } = this.#store;
    const flaws: Flaw[] = [...index.missing].map(volumeName).map((name) => {
      const message = `the file of ${name} in ${this.#directory.path} is missing, cut short or wiped`;
      return { volumes: [name], message, isRepairable: false };
    });
    for (const log of index.logs) {
      // Opened anew, in case another file has been put in its place.
      await index.files.drop(log.fileName);
      flaws.push(...(await log.check(mends)));
    }
    for (const volume of index.own.keys()) {
      const name = volumeName(volume);
      const file = await this.#directory.openAs(index.fileNameOf(volume), mends ? "r+" : "r");
      try {
        const check = mends ? mendContainer : scanContainer;
        flaws.push(...(await check(file, this.#optionsOf(name), name)));
        if (mends) index.setOwn(volume, await file.size());
      } finally {
        await file.close().catch(ignoreFailure);
      }
    }
    const { marker, logs, reserve } = index;
    await index.readMarker();
    // A reader may have met a write that was under way.
    if (marker.isDamaged) await index.readMarker();
    if (marker.flaw && (marker.isDamaged || logs.length > 0 || reserve.size !== undefined)) {
      flaws.push(marker.flaw);
      if (mends) await marker.ensure();
    }
    return flaws;
  }
}
