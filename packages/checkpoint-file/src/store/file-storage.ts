import { resolve } from "node:path";
import {
  BaseStorage,
  type CheckpointReader,
  type CheckpointWriter,
  StorageError,
  type VolumeUpkeep,
} from "@tickback/checkpoint-storage";
import { checkOptionKeys, describeValue } from "@tickback/checks";
import { damaged } from "./container-table.js";
import { type ContainerOptions, ContainerReader, ContainerWriter } from "./container.js";
import { ignoreFailure, typed } from "../file-system/file-failure.js";
import { checkpointNameOf, fileNameOf, volumeName, volumeOf } from "./file-names.js";
import type { FileSystem, OpenFile } from "../file-system/file-system.js";
import { toPath } from "../file-system/given-path.js";
import { nodeFileSystem } from "../file-system/node-file-system.js";
import { type DirectorySyncOptions, fileSystemOf, isFileSystem } from "../file-system/options.js";
import { StoreDirectory } from "./store-directory.js";
import { isCopy, mayBeCopy } from "./stray-copies.js";
import { FolderUpkeep } from "./volumes/folder-upkeep.js";
import { VolumeDraft } from "./volumes/volume-draft.js";
import { VolumeStore } from "./volumes/volume-store.js";

/** Settings of `FileStorage.open`. */
export interface FileStorageOptions extends DirectorySyncOptions {
  /** Takes no lock and writes nothing, so it works beside a writer. The directory must exist. */
  readonly readOnly?: boolean;
  /** The file system to use in place of the real one. */
  readonly fs?: FileSystem;
  /** The most that one checkpoint's table of keys may take, written or read. 64 MiB by default. */
  readonly maxTableBytes?: number;
}

function checkSettings(directory: unknown, options: FileStorageOptions): void {
  const badArgument = (message: string): Error => new StorageError("BAD_ARGUMENT", message);
  const refuse = (what: string, value: unknown, rule: string): never => {
    throw badArgument(`${what} is ${describeValue(value)}; it must be ${rule}`);
  };
  if (typeof directory !== "string" || directory === "") {
    refuse("the directory of a store", directory, "a path or a file: URL");
  }
  const known = ["readOnly", "fs", "maxTableBytes", "directorySync"];
  checkOptionKeys(options, known, "FileStorage.open", badArgument);
  const { readOnly, fs, maxTableBytes, directorySync } = options;
  if (!["required", "optional"].includes(directorySync ?? "required")) {
    refuse("directorySync", directorySync, '"required" or "optional"');
  }
  if (!isFileSystem(fs ?? nodeFileSystem)) refuse("fs", fs, "a FileSystem, such as nodeFileSystem");
  if (typeof (readOnly ?? false) !== "boolean") refuse("readOnly", readOnly, "true or false");
  const limit = maxTableBytes ?? 1;
  if (!Number.isInteger(limit) || limit < 1 || limit >= 2 ** 32) {
    refuse("maxTableBytes", limit, "a whole number from 1 to 2^32 - 1");
  }
}

/**
 * Checkpoints in a directory. A commit or a removal that has resolved survives a power cut. There
 * is one writer at a time, and any number of readers. The volumes of a history are kept with parity,
 * and small ones share a file. Any other checkpoint is one file.
 */
export class FileStorage extends BaseStorage {
  /** True for a writer, which holds the store's lock. */
  readonly isExclusive: boolean;
  /** Heals the volumes of a history, and gives back their space. */
  readonly upkeep: VolumeUpkeep;
  readonly #directory: StoreDirectory;
  readonly #volumes: VolumeStore;
  readonly #onRepair: ContainerOptions["onRepair"];
  readonly #maxTableBytes: number | undefined;
  /** The names whose files looked like stray copies, and proved not to be. */
  #genuine = new Set<string>();

  private constructor(directory: StoreDirectory, options: FileStorageOptions) {
    const readOnly = options.readOnly ?? false;
    super({ location: directory.path, readOnly });
    this.isExclusive = !readOnly;
    this.#directory = directory;
    this.#maxTableBytes = options.maxTableBytes;
    this.#volumes = new VolumeStore(directory, !readOnly);
    const upkeep = new FolderUpkeep(this.#volumes, directory, !readOnly, (name) => ({
      ...this.#containerOptions(name),
      onRepair: undefined,
    }));
    this.upkeep = upkeep;
    this.#onRepair = (flaw) => upkeep.report(flaw);
  }

  /**
   * Opens a store. A writer makes the directory if it is missing, and fails with `LOCKED` while
   * another writer, in any process, has it open.
   */
  static async open(
    directory: string | URL,
    options: FileStorageOptions = {},
  ): Promise<FileStorage> {
    directory = toPath(directory);
    checkSettings(directory, options);
    const fs = fileSystemOf({ ...options, fs: options.fs ?? nodeFileSystem }, directory);
    const store = new StoreDirectory(fs, resolve(directory));
    const storage = new FileStorage(store, options);
    if (options.readOnly) await typed("read the store", store.path, store.fileNames());
    else await typed("write to the store", store.path, storage.#lock());
    return storage;
  }

  async #lock(): Promise<void> {
    await this.#directory.lock();
    try {
      await this.#volumes.recover();
    } catch (cause) {
      await this.release().catch(ignoreFailure);
      throw cause;
    }
  }

  protected override async openWriter(name: string): Promise<CheckpointWriter> {
    const options = this.#containerOptions(name);
    const { subject } = options;
    const volume = volumeOf(name);
    if (volume !== undefined) {
      const draft = new VolumeDraft(this.#volumes, this.#directory, volume, options);
      return {
        put: (key, bytes) => typed("write", subject, draft.put(key, bytes)),
        get: (key) => typed("read", subject, draft.get(key)),
        remove: (key) => typed("write", subject, draft.remove(key)),
        commit: () => typed("commit", subject, draft.commit()),
        abort: () => draft.abort(),
      };
    }
    const fileName = fileNameOf(name);
    const aside = await typed("create", subject, this.#directory.createAside());
    const container = new ContainerWriter(aside.file, options);
    const commit = async (): Promise<boolean> => {
      // The lock keeps the name free from here to the rename.
      const [isTaken, written] = await Promise.allSettled([
        this.#directory.has(fileName),
        container.finish(name),
      ]);
      if (isTaken.status === "rejected") throw isTaken.reason;
      if (isTaken.value) return false;
      if (written.status === "rejected") throw written.reason;
      await aside.commit(fileName);
      return true;
    };
    return {
      put: (key, bytes) => typed("write", subject, container.put(key, bytes)),
      get: (key) => typed("read", subject, container.get(key)),
      remove: (key) => container.remove(key),
      commit: () => typed("commit", subject, this.#directory.change(commit)).finally(discard),
      abort: discard,
    };

    function discard(): Promise<void> {
      return aside.discard();
    }
  }

  protected override async openReader(name: string): Promise<CheckpointReader | undefined> {
    const volume = volumeOf(name);
    if (volume === undefined) return this.#openContainer(name, fileNameOf(name));
    const options = this.#containerOptions(name);
    const { subject } = options;
    const opening = this.#volumes.open(volume, options, (file) => this.#openContainer(name, file));
    const reader = await typed("read", subject, opening);
    return (
      reader && {
        get: (...args) => typed("read", subject, Promise.resolve(reader.get(...args))),
        keys: () => reader.keys(),
        close: () => reader.close(),
      }
    );
  }

  async #openContainer(name: string, fileName: string): Promise<CheckpointReader | undefined> {
    const options = this.#containerOptions(name);
    const { subject } = options;
    const file = await typed("open", subject, this.#directory.open(fileName));
    if (!file) return undefined;
    try {
      const container = await typed("read", subject, ContainerReader.open(file, options));
      if (container.name !== name) {
        throw damaged(subject, `its file is that of checkpoint ${JSON.stringify(container.name)}`);
      }
      return {
        get: (key, range, spare) => typed("read", subject, container.get(key, range, spare)),
        keys: () => container.keys(),
        close: () => typed("close", subject, file.close()),
      };
    } catch (error) {
      await file.close().catch(ignoreFailure);
      throw error;
    }
  }

  protected override async listNames(): Promise<string[]> {
    const fileNames = await typed("list", this.#directory.path, this.#volumes.refresh());
    const volumes = this.#volumes.index.volumes().map(volumeName);
    const names = new Set(fileNames.flatMap((fileName) => checkpointNameOf(fileName) ?? []));
    const genuine = new Set<string>();
    for (const name of [...names].filter((name) => mayBeCopy(name, names))) {
      if (this.#genuine.has(name) || !(await this.#isStrayCopy(name))) genuine.add(name);
      else names.delete(name);
    }
    this.#genuine = genuine;
    return volumes.concat([...names].filter((name) => volumeOf(name) === undefined));
  }

  /** A file that cannot be read stays listed, so that loading it tells why. */
  async #isStrayCopy(name: string): Promise<boolean> {
    let file: OpenFile | undefined;
    try {
      file = await this.#directory.open(fileNameOf(name));
      if (!file) return false;
      return isCopy(name, (await ContainerReader.open(file, this.#containerOptions(name))).name);
    } catch (error) {
      return error instanceof StorageError && error.code === "DAMAGED" && isCopy(name, undefined);
    } finally {
      await file?.close().catch(ignoreFailure);
    }
  }

  protected override removeName(name: string): Promise<boolean> {
    const { subject } = this.#containerOptions(name);
    const volume = volumeOf(name);
    if (volume !== undefined) return typed("remove", subject, this.#volumes.remove(volume));
    return typed("remove", subject, this.#directory.remove([fileNameOf(name)]));
  }

  protected override async release(): Promise<void> {
    await this.#volumes.close();
    await typed("unlock", this.#directory.path, this.#directory.unlock());
  }

  #containerOptions(name: string): ContainerOptions {
    const subject = `checkpoint ${JSON.stringify(name)} in ${this.#directory.path}`;
    return { subject, maxTableBytes: this.#maxTableBytes, onRepair: this.#onRepair };
  }
}
