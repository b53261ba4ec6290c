import type { CheckpointStorage } from "../../storage.js";
import { StorageError } from "../../storage-error.js";
import { hasCode, inContext, isDamage } from "../format/damage.js";
import { Ledger } from "./ledger.js";
import { readTail, replayTail } from "./recovery.js";
import { findUnreadVolumes } from "./unread-volumes.js";
import * as format from "../format/volume-format.js";
import { listVolumes, mayHaveBeenFreed } from "./volume-list.js";
import { VolumeReader } from "./volume-reader.js";
import { VolumeWriter } from "./volume-writer.js";

/** How often a reader starts again because a writer compacted the store beneath it. */
const MAX_ATTEMPTS = 50;

/** What a new volume does: it adds a checkpoint, deletes some, or is a compaction. */
interface Addition {
  readonly checkpoint?: format.CheckpointRecord;
  readonly deleted?: readonly number[];
  readonly compacted?: format.Catalog;
}

export function conflict(): StorageError {
  return new StorageError(
    "CONFLICT",
    "another writer has changed the store since it was opened; open it again",
  );
}

/**
 * A history as numbered volumes in a storage. Every change is one commit, so it is whole or absent,
 * and two writers meet at the same name. The volumes that a compaction has replaced are removed
 * after it, oldest first. The caller makes one call at a time.
 */
export class VolumeLog {
  readonly ledger = new Ledger();
  /** How often the ledger was read afresh because another writer had changed the store. */
  numRereads = 0;
  /** How often lines or indexes have moved, or unneeded ones have gone. */
  numMoves = 0;
  readonly #storage: CheckpointStorage;
  /** The volumes that are there, ascending, leftovers included. */
  #listed: number[] = [];
  /** The tag of a volume whose commit failed, and which may be there all the same. */
  #doubtfulTag: number | undefined;
  #isOvertaken = false;
  #hasLeftovers = true;

  private constructor(storage: CheckpointStorage) {
    this.#storage = storage;
  }

  static async open(storage: CheckpointStorage): Promise<VolumeLog> {
    const log = new VolumeLog(storage);
    try {
      await log.#recover();
    } catch (error) {
      throw inContext("the stored history cannot be opened", error);
    }
    return log;
  }

  /** Runs `use` with a reader that is closed afterwards. */
  async read<T>(use: (reader: VolumeReader) => Promise<T>): Promise<T> {
    const reader = new VolumeReader(this.#storage, this.ledger.volumes);
    try {
      return await use(reader);
    } finally {
      await reader.close();
    }
  }

  /**
   * As `read`, but what looks like damage may be another process's compaction. If so, it reads the
   * ledger afresh and starts again.
   */
  async readFresh<T>(use: (reader: VolumeReader) => Promise<T>): Promise<T> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      try {
        return await this.read(use);
      } catch (error) {
        if (!isDamage(error) || !(await this.isStale())) throw error;
      }
      this.#isOvertaken = true;
      this.numRereads++;
      await this.#recover();
    }
    throw conflict();
  }

  /** Whether another writer has compacted away volumes that the ledger counts on. */
  async isStale(): Promise<boolean> {
    if (this.#storage.isExclusive) return false;
    const listed = await this.#list();
    if ((listed.at(-1) ?? 0) <= this.ledger.lastVolume) return false;
    const now = new Set(listed);
    return this.#listed.some((volume) => !now.has(volume) && !this.ledger.isLeftover(volume));
  }

  /** The volumes that are there now. Fails with `CONFLICT` if another writer has added one. */
  async listAsWriter(): Promise<number[]> {
    const listed = await this.#list();
    const ownLast = this.ledger.lastVolume + (this.#doubtfulTag === undefined ? 0 : 1);
    if ((listed.at(-1) ?? 0) > ownLast) throw conflict();
    return listed;
  }

  /** Commits the volume that `fill` writes, and applies it to the ledger. */
  async append(fill: (writer: VolumeWriter) => Promise<Addition>): Promise<void> {
    if (this.#isOvertaken) throw conflict();
    await this.#settleDoubt();
    // They may be what fills the disk. If they cannot go, the next compaction reports it.
    await this.removeLeftovers().catch(() => {});
    const { ledger } = this;
    const volume = ledger.lastVolume + 1;
    const target = await this.#storage.create(format.volumeName(volume)).catch((error: unknown) => {
      throw hasCode(error, "EXISTS") ? conflict() : error;
    });
    const writer = new VolumeWriter(volume, target);
    let header: format.VolumeHeader;
    let addition: Addition;
    try {
      addition = await fill(writer);
      header = await this.#finish(writer, addition);
    } catch (error) {
      await writer.abort();
      throw error;
    }
    try {
      await target.commit();
      await this.#checkNotOvertaken(volume, writer.tag);
    } catch (error) {
      if (hasCode(error, "EXISTS")) throw conflict();
      if (this.#isOvertaken) throw error;
      this.#doubtfulTag = writer.tag;
      await this.#settleDoubt().catch(() => {});
      throw error;
    }
    this.#listed.push(volume);
    const currentId = ledger.tree.current?.id;
    if (addition.compacted) {
      ledger.reset(addition.compacted);
      ledger.tree.setCurrent(currentId);
      this.numMoves++;
      this.#hasLeftovers = true;
    }
    ledger.apply(volume, header);
  }

  close(): Promise<void> {
    return this.#storage.close();
  }

  async removeLeftovers(): Promise<void> {
    if (!this.#hasLeftovers) return;
    const gone = new Set<number>();
    try {
      for (const volume of this.#listed) {
        if (!this.ledger.isLeftover(volume)) continue;
        await this.#remove(volume);
        gone.add(volume);
      }
      this.#hasLeftovers = false;
    } finally {
      this.#listed = this.#listed.filter((volume) => !gone.has(volume));
    }
  }

  /**
   * For a disk with no room for any commit: removes volumes without which the history reads the
   * same. Gives whether there were any. It takes a lock, since no commit fences other writers off.
   */
  async removeUnread(): Promise<boolean> {
    if (!this.#storage.isExclusive) return false;
    await this.#settleDoubt();
    const before = this.#listed.length;
    for await (const volume of findUnreadVolumes(this, this.#listed)) {
      this.numMoves++;
      await this.#remove(volume);
      this.#listed = this.#listed.filter((other) => other !== volume);
      this.ledger.dropVolume(volume);
    }
    return this.#listed.length < before;
  }

  async #remove(volume: number): Promise<void> {
    try {
      await this.#storage.remove(format.volumeName(volume));
    } catch (error) {
      if (!hasCode(error, "NOT_FOUND")) throw error;
    }
  }

  async #finish(writer: VolumeWriter, addition: Addition): Promise<format.VolumeHeader> {
    const { ledger } = this;
    const { checkpoint, deleted = [], compacted } = addition;
    const catalog = compacted ?? (ledger.isCatalogDue ? ledger.toCatalog() : undefined);
    return writer.putHeader({
      previousTag: ledger.volumes.get(ledger.lastVolume)?.tag,
      nextId: ledger.tree.nextId + (checkpoint ? 1 : 0),
      checkpoint,
      deleted,
      catalogBytes: catalog
        ? await writer.putText(format.CATALOG_KEY, format.encodeCatalog(catalog))
        : 0,
      isCompaction: compacted !== undefined,
    });
  }

  /** A name is also free again once a compaction has removed it. Such a commit is taken back. */
  async #checkNotOvertaken(volume: number, tag: number): Promise<void> {
    if (this.#storage.isExclusive || !(await mayHaveBeenFreed(this.#storage, volume))) return;
    // The later volumes may be those of a writer that opened the store just now, and built on this.
    const { volumes, lastCompaction } = (await VolumeLog.open(this.#storage)).ledger;
    const isFollowed = volumes.has(volume + 1) || lastCompaction > volume;
    if (volumes.get(volume)?.tag === tag && isFollowed) return;
    this.#isOvertaken = true;
    // If it cannot go, it is a leftover that no reader looks at, and the next writer removes it.
    await this.#remove(volume).catch(() => {});
    throw conflict();
  }

  /** Removes a volume whose commit was reported as failed, if it is there and is this writer's. */
  async #settleDoubt(): Promise<void> {
    if (this.#doubtfulTag === undefined) return;
    const volume = this.ledger.lastVolume + 1;
    let isAbsent = false;
    const header = await this.read((reader) => reader.readHeader(volume)).catch(
      (error: unknown) => {
        if (!isDamage(error)) throw error;
        isAbsent = error.code === "NOT_FOUND";
      },
    );
    if (header && header.tag !== this.#doubtfulTag) throw conflict();
    if (header) await this.#checkNotOvertaken(volume, header.tag);
    // Another writer may have opened the store and built on it already.
    if (!this.#storage.isExclusive && ((await this.#list()).at(-1) ?? 0) > volume) throw conflict();
    // Without a lock, a name that is free may be another writer's by now.
    if (!isAbsent || this.#storage.isExclusive) await this.#remove(volume);
    this.#doubtfulTag = undefined;
  }

  #list(): Promise<number[]> {
    return listVolumes(this.#storage);
  }

  async #recover(): Promise<void> {
    let listed = await this.#list();
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const volumes = listed;
      const tail = await this.read((reader) => readTail(reader, volumes));
      // What seems lost may only have been compacted by a writer meanwhile.
      if (tail.hasLosses) listed = await this.#list();
      const now = new Set(listed);
      const last = volumes.at(-1) ?? 0;
      const stayed = listed.filter((volume) => volume <= last).length === volumes.length;
      if (!stayed || volumes.some((volume) => !now.has(volume))) continue;
      this.#listed = volumes;
      this.#hasLeftovers = true;
      return replayTail(this.ledger, tail);
    }
    throw conflict();
  }
}
