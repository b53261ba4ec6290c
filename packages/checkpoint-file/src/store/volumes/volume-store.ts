import { randomInt } from "node:crypto";
import { type CheckpointReader, StorageError } from "@tickback/checkpoint-storage";
import type { AtomicFile } from "../../file-system/atomic-file.js";
import { errnoOf, fileFailure, ignoreFailure } from "../../file-system/file-failure.js";
import { damaged } from "../container-table.js";
import type { ContainerOptions } from "../container.js";
import { LAST_VOLUME, MARKER_NAME, ownFileName } from "../file-names.js";
import type { StoreDirectory } from "../store-directory.js";
import { Log } from "./log.js";
import { LoggedVolume } from "./logged-volume.js";
import { VolumeIndex } from "./volume-index.js";

/** A log is sealed at an eighth of the store, within these bounds. */
const MIN_LOG_BYTES = 256 * 1024;
const MAX_LOG_BYTES = 32 * 2 ** 20;
/** Less dead space than this is not worth the syncs of a rewrite. */
const MIN_DEAD_BYTES = 64 * 1024;
/** A discard that is not thorough starts no further rewrite once it has copied this much. */
const MAX_COPIED_BYTES = 4 * 2 ** 20;

const isNoSpace = (cause: unknown): boolean => fileFailure(cause, "").code === "NO_SPACE";

/**
 * The volumes of a folder: small ones in logs, and large ones in files of their own. Changes and
 * refreshes take turns. Failures are the file system's own.
 */
export class VolumeStore {
  readonly index: VolumeIndex;
  readonly #directory: StoreDirectory;
  readonly #isWriter: boolean;
  #lastTurn: Promise<unknown> = Promise.resolve();
  /** A refresh that has not started yet, which later callers can share. */
  #nextRefresh: Promise<string[]> | undefined;
  /** Whether the folder may differ from the index, as after a change that failed. */
  #isStale = true;
  #mustSeal = false;
  #numReserveUsers = 0;
  #isClosed = false;

  constructor(directory: StoreDirectory, isWriter: boolean) {
    this.#directory = directory;
    this.#isWriter = isWriter;
    this.index = new VolumeIndex(directory, isWriter);
  }

  /** Makes durable whatever the writer before left to be listed. */
  recover(): Promise<void> {
    return this.inTurn(async () => {
      const { marker, logs, missing } = this.index;
      for (const log of logs) {
        const last = log.unconfirmed;
        if (last || log === logs.at(-1)) await log.recover();
        if (last && !log.forgotten.has(last.volume)) await marker.add(last.volume, missing);
      }
      if (marker.isDamaged) await marker.ensure().catch(ignoreFailure);
      await this.#dropSuperseded();
    });
  }

  /** Runs `work` when no change is under way, on an index that is up to date for a writer. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.#enqueue(async () => {
      if (this.#isStale) await this.#refresh();
      try {
        return await work();
      } catch (cause) {
        this.#isStale = true;
        throw cause;
      }
    });
  }

  /** Reads the folder again, and gives the names in it. */
  refresh(): Promise<string[]> {
    return (this.#nextRefresh ??= this.#enqueue(() => {
      this.#nextRefresh = undefined;
      return this.#refresh();
    }));
  }

  /** @param openOwn Opens a volume's own file, if that exists. */
  async open(
    volume: number,
    options: ContainerOptions,
    openOwn: (fileName: string) => Promise<CheckpointReader | undefined>,
  ): Promise<CheckpointReader | undefined> {
    const { index } = this;
    for (let numTries = 0; ; numTries++) {
      const found = index.find(volume);
      if (found) {
        const { log, record } = found;
        const isKnown = this.#isWriter || numTries > 0;
        const [opened, isCurrent] = await Promise.allSettled([
          LoggedVolume.open(log, record, options),
          isKnown || this.#isUnchanged(log),
        ]);
        if (opened.status === "fulfilled") {
          if (isCurrent.status === "fulfilled" && isCurrent.value) return opened.value;
          await opened.value.close();
        } else if (numTries > 0 && (errnoOf(opened.reason) !== "ENOENT" || numTries > 20)) {
          throw opened.reason;
        }
      } else {
        const reader = await openOwn(index.fileNameOf(volume));
        if (reader) return reader;
        if (numTries > 0 && !index.missing.has(volume)) return undefined;
        if (numTries > 0) throw damaged(options.subject, "its file is missing, cut short or wiped");
      }
      await this.refresh();
    }
  }

  /** Commits a small volume, unless its name is taken. */
  append(volume: number, parts: readonly Uint8Array[]): Promise<boolean> {
    return this.#commit(volume, async () => {
      const { index } = this;
      const newest = index.logs.at(-1);
      // Restoring a log that has lost its end must not overwrite later saves.
      const isCut = [...index.missing].some((lost) => lost > (newest?.records.at(-1)?.volume ?? 0));
      if (newest && !newest.isSealed && !newest.isShort && !isCut) {
        // What is appended to a file that has been removed is lost. The check overlaps the encoding.
        const check = this.#isUnchanged(newest);
        const batch = newest.prepare({ volume, parts });
        if (await check) {
          await this.#directory.change(() => newest.append(batch));
          return index.addLast(newest);
        }
        await this.#refresh();
        await index.marker.ensure();
      }
      const number = (newest?.name.number ?? 0) + 1;
      const name = { number, id: randomInt(2 ** 32), generation: 0 };
      const log = new Log(this.#directory, index.files, name);
      await log.create(log.prepare({ volume, parts }));
      index.addLast(log);
    });
  }

  /** Commits a finished file as a volume's own, unless its name is taken. */
  adopt(volume: number, aside: AtomicFile): Promise<boolean> {
    return this.#commit(volume, async () => {
      const size = await aside.file.size();
      await this.#directory.change(() => aside.commit(ownFileName(volume)));
      this.index.setOwn(volume, size);
    });
  }

  /** Removes a volume durably. Gives false if there is none. */
  remove(volume: number): Promise<boolean> {
    return this.inTurn(async () => {
      const { index } = this;
      if (!index.has(volume)) await this.#refresh();
      if (!index.has(volume)) {
        // A discard, or an earlier try that failed, may have left it absent but not durably so.
        await this.#directory.settle();
        await this.#purge(volume);
        return false;
      }
      const found = index.find(volume);
      const wasMissing = index.missing.has(volume);
      index.numLosses++;
      try {
        const isRemoved = await this.#discard([volume]);
        await this.#flushMarker();
        await this.#purge(volume);
        // The removal is done, and the rest only tidies.
        await this.#reclaim(false).catch(() => (this.#isStale = true));
        return isRemoved || wasMissing || found !== undefined;
      } catch (cause) {
        // It may still be on the disk, so it stays listed, for another try.
        if (found) index.recall(found.log, found.record);
        if (wasMissing) index.marker.volumes.add(volume);
        throw cause;
      }
    });
  }

  discard(volumes: readonly number[], isThorough: boolean): Promise<void> {
    return this.inTurn(async () => {
      await this.#discard(volumes);
      await this.#reclaim(isThorough);
    });
  }

  separate(): void {
    this.#enqueue(() => Promise.resolve((this.#mustSeal = true))).catch(ignoreFailure);
  }

  async withReserve<T>(work: () => Promise<T>): Promise<T> {
    this.#numReserveUsers++;
    try {
      await this.inTurn(() => this.index.reserve.release()).catch(ignoreFailure);
      return await work();
    } finally {
      this.#numReserveUsers--;
      await this.inTurn(() => this.#fitReserve(Infinity)).catch(ignoreFailure);
    }
  }

  /** Never fails: all that was acknowledged is durable already. */
  close(): Promise<void> {
    return this.#enqueue(async () => {
      this.#isClosed = true;
      const newest = this.index.logs.at(-1);
      // Other remains may be damaged saves, and stay until something is written.
      if (newest?.hasFailed) await newest.wipe().catch(ignoreFailure);
      if (this.#isWriter && this.#mustSeal) await this.#seal().catch(ignoreFailure);
      await this.index.marker.close();
      await this.index.files.close();
    });
  }

  #enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#lastTurn.then(() => {
      if (this.#isClosed) throw new StorageError("CLOSED", `${this.#directory.path} is closed`);
      return work();
    });
    this.#lastTurn = result.catch(ignoreFailure);
    return result;
  }

  async #refresh(): Promise<string[]> {
    const fileNames = await this.index.refresh();
    this.#isStale = false;
    return fileNames;
  }

  async #isUnchanged(log: Log): Promise<boolean> {
    return (await this.#directory.sizeOf(log.fileName)) === log.size;
  }

  #commit(volume: number, write: () => Promise<void>): Promise<boolean> {
    return this.inTurn(async () => {
      const { index } = this;
      // An earlier try may have left the volume whole, and its name unsynced.
      await this.#directory.settle();
      if (index.has(volume)) return false;
      await this.#upgrade();
      for (const log of index.logs) if (log.hasRemains) await log.wipe();
      await this.#purge(volume);
      const limit = Math.min(Math.max(index.numBytes / 8, MIN_LOG_BYTES), MAX_LOG_BYTES);
      if (this.#mustSeal || (index.logs.at(-1)?.size ?? 0) >= limit) await this.#seal();
      const before = index.numBytes;
      await write();
      await index.marker.add(volume, index.missing);
      await this.#fitReserve(index.numBytes - before);
      return true;
    });
  }

  /** The marker comes first, so that no older release reads a part of the store for the whole. */
  async #upgrade(): Promise<void> {
    if (this.index.isMarkerAVolume) {
      await this.#directory.rename(MARKER_NAME, ownFileName(LAST_VOLUME));
      this.index.isMarkerAVolume = false;
    }
    await this.index.marker.ensure();
  }

  async #seal(): Promise<void> {
    const isOpen = (log: Log | undefined): log is Log => !!log && !log.isSealed && !log.isShort;
    const newest = this.index.logs.at(-1);
    if (isOpen(newest) && !(await this.#isUnchanged(newest))) await this.#refresh();
    const log = this.index.logs.at(-1);
    if (isOpen(log)) await log.seal();
    this.#mustSeal = false;
  }

  /** Makes sure that no log gives back a forgotten record of this volume. */
  async #purge(volume: number): Promise<void> {
    await this.#withRoom(async () => {
      for (const log of this.index.logs.filter(({ forgotten }) => forgotten.has(volume))) {
        await this.#flushMarker();
        await (log.isShort ? this.#rewrite(log, true) : log.purge());
      }
    });
  }

  /** Forgets volumes, and unlinks the files that hold no other. Gives whether there was such a file. */
  async #discard(volumes: readonly number[]): Promise<boolean> {
    const { index } = this;
    const own = volumes.filter((volume) => index.own.has(volume));
    const hasMissing = volumes.some((volume) => index.missing.has(volume));
    for (const volume of volumes) {
      index.forget(volume);
      index.marker.delete(volume);
    }
    const empty = index.logs.filter((log) => log.liveBytes === 0);
    if (own.length + empty.length === 0 && !hasMissing) return false;
    await this.#dropSuperseded();
    await this.#flushMarker();
    const names = [
      ...own.map((each) => index.fileNameOf(each)),
      ...empty.map((log) => log.fileName),
    ];
    // An open file keeps its space.
    for (const log of empty) await index.files.drop(log.fileName);
    const isRemoved = await this.#directory.remove(names);
    for (const volume of own) index.deleteOwn(volume);
    for (const log of empty) index.replace(log, undefined);
    if (own.includes(LAST_VOLUME)) index.isMarkerAVolume = false;
    return isRemoved;
  }

  /** Rewrites logs, the deadest first, until at most a quarter of them is dead, or none of them. */
  async #reclaim(isThorough: boolean): Promise<void> {
    const { index } = this;
    const sum = (part: (log: Log) => number): number =>
      index.logs.reduce((total, log) => total + part(log), 0);
    const isDue = (): boolean =>
      sum((log) => log.deadBytes) > Math.max(MIN_DEAD_BYTES, sum((log) => log.size) / 4);
    // A rewrite would supersede the backup of a log that is damaged, or that may have been cut short.
    const isAwaited = (log: Log): boolean =>
      log.hasLoss || (!log.isSealed && index.missing.size > 0);
    const logs = index.logs.filter((log) => log.deadBytes > 0);
    logs.sort((one, other) => other.deadBytes / other.size - one.deadBytes / one.size);
    let numCopied = 0;
    for (const log of logs) {
      if (!isThorough && (numCopied >= MAX_COPIED_BYTES || !isDue())) break;
      if (!isAwaited(log)) numCopied += log.liveBytes;
      try {
        await this.#flushMarker();
        await this.#withRoom(async () => {
          try {
            if (!isAwaited(log)) return await this.#rewrite(log);
          } catch (cause) {
            if (!log.hasLoss) throw cause;
          }
          const mayPurge = index.logs.includes(log) && log.forgotten.size > 0 && !log.isShort;
          if (isThorough && mayPurge) await log.purge();
        });
      } catch (cause) {
        if (!isNoSpace(cause)) throw cause;
        // The new file may be there all the same.
        await this.#refresh();
        if (!index.logs.includes(log)) break;
      }
    }
    if (index.isEmpty && this.#numReserveUsers === 0) {
      await index.reserve.release();
      if (index.marker.size !== undefined) await index.marker.remove();
    } else if (index.logs.length > 0 || index.reserve.size !== undefined) {
      await index.marker.ensure().catch(() => (this.#isStale = true));
      await this.#fitReserve();
    }
  }

  async #rewrite(log: Log, isForced = false): Promise<void> {
    const { index } = this;
    if (!index.logs.includes(log)) return;
    index.replace(log, await log.rewrite(isForced));
    index.superseded.push(log.fileName);
    await index.files.drop(log.fileName);
    await this.#dropSuperseded();
  }

  async #dropSuperseded(): Promise<void> {
    await this.#directory.remove(this.index.superseded);
    this.index.superseded = [];
  }

  /** Where even an overwrite needs room, the marker goes, to be made again when there is some. */
  async #flushMarker(): Promise<void> {
    try {
      await this.index.marker.flush();
    } catch (cause) {
      if (!isNoSpace(cause) && errnoOf(cause) !== "ENOENT") throw cause;
      await this.index.marker.remove();
    }
  }

  /** If `work` finds the disk full, gives up the reserve and tries once more. */
  async #withRoom(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (cause) {
      if (!isNoSpace(cause) || !this.index.reserve.size) throw cause;
      await this.index.reserve.release();
      await this.#refresh();
      await work();
    }
  }

  async #fitReserve(addedBytes = 0): Promise<void> {
    const { index } = this;
    if (this.#numReserveUsers > 0 || index.marker.size === undefined) return;
    await index.reserve.fit(index.numBytes - (index.reserve.size ?? 0), addedBytes);
  }
}
