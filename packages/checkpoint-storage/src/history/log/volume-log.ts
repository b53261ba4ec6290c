import { type HealingStorage, withParity } from "../../parity/with-parity.js";
import type { CheckpointStorage } from "../../storage.js";
import { StorageError } from "../../storage-error.js";
import type { VolumeUpkeep } from "../../upkeep.js";
import { hasCode, inContext, isDamage } from "../format/damage.js";
import * as format from "../format/volume-format.js";
import { catalogDue, type CatalogOrder, writeCatalog } from "./catalog-writing.js";
import { Ledger } from "./ledger.js";
import { readTail, replayTail } from "./recovery.js";
import { type OnRepair, RepairReports } from "./repair-reports.js";
import { listVolumes, mayHaveBeenFreed, raiseFence } from "./volume-list.js";
import { type Excerpts, VolumeReader } from "./volume-reader.js";
import { VolumeWriter } from "./volume-writer.js";

/** How often a reader starts again because a writer dropped volumes beneath it. */
const MAX_ATTEMPTS = 50;

/** What a new volume does: it adds checkpoints, deletes some, or takes the place of other volumes. */
export interface Addition {
  readonly checkpoints?: readonly format.CheckpointRecord[];
  readonly deleted?: readonly number[];
  readonly moves?: readonly format.Move[];
  readonly catalog?: CatalogOrder;
  /** As in a header. The default is that of the volume before. */
  readonly group?: number;
}

export function conflict(): StorageError {
  return new StorageError(
    "CONFLICT",
    "another writer has changed the store since it was opened; open it again",
  );
}

/**
 * A history as numbered volumes in a storage. Every change is one commit, so it is whole or absent,
 * and two writers meet at the same name. The volumes that a commit has dropped are removed
 * after it. The caller makes one call at a time.
 */
export class VolumeLog {
  readonly ledger: Ledger;
  readonly repairs: RepairReports;
  /** How often the ledger was read afresh because another writer had changed the store. */
  numRereads = 0;
  readonly #storage: HealingStorage;
  /** What the storage last said that the volumes take, if it can tell. */
  #measuredBytes: number | undefined;
  /** The volumes that are there, ascending, leftovers included. */
  #listed: number[] = [];
  /** The tag of a volume whose commit failed, and which may be there all the same. */
  #doubtfulTag: number | undefined;
  /** So that stepping through the checkpoints of one volume reads it once. */
  readonly #recentIndexes = new Map<number, Excerpts>();
  #isOvertaken = false;
  #hasLeftovers = true;

  private constructor(storage: CheckpointStorage, onRepair: OnRepair | undefined) {
    const { upkeep } = (this.#storage = withParity(storage));
    this.ledger = new Ledger((valueBytes) => upkeep.footprint(valueBytes));
    this.repairs = new RepairReports(upkeep, onRepair);
  }

  static async open(storage: CheckpointStorage, onRepair?: OnRepair): Promise<VolumeLog> {
    const log = new VolumeLog(storage, onRepair);
    try {
      await log.#recover();
    } catch (error) {
      log.repairs.stop();
      throw inContext("the stored history cannot be opened", error);
    }
    return log;
  }

  get upkeep(): VolumeUpkeep {
    return this.#storage.upkeep;
  }

  get isExclusive(): boolean {
    return this.#storage.isExclusive ?? false;
  }

  /** The volumes that are there, ascending, leftovers included. */
  get listed(): readonly number[] {
    return this.#listed;
  }

  get storedBytes(): number {
    return this.#measuredBytes ?? this.ledger.volumes.footprint;
  }

  /** Runs `use` with a reader that is closed afterwards. With `mayRecall`, it reuses what the last such one read. */
  async read<T>(use: (reader: VolumeReader) => Promise<T>, mayRecall = false): Promise<T> {
    const indexes = mayRecall ? this.#recentIndexes : undefined;
    const reader = new VolumeReader(this.#storage, this.ledger.volumes, indexes);
    try {
      return await use(reader);
    } finally {
      await reader.close();
    }
  }

  /**
   * As `read`, but what looks like damage may be another process's reclaiming. If so, it reads the
   * ledger afresh and starts again.
   */
  async readFresh<T>(use: (reader: VolumeReader) => Promise<T>, mayRecall = false): Promise<T> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      try {
        return await this.read(use, mayRecall);
      } catch (error) {
        if (!isDamage(error) || !(await this.isStale())) throw error;
      }
      this.#isOvertaken = true;
      this.numRereads++;
      this.#recentIndexes.clear();
      await this.#recover();
    }
    throw conflict();
  }

  /** Whether another writer has dropped volumes that the ledger counts on. */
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
    if (this.#isOvertaken || (listed.at(-1) ?? 0) > ownLast) throw conflict();
    return listed;
  }

  /** Commits the volume that `fill` writes, and applies it to the ledger. */
  async append(fill: (writer: VolumeWriter) => Promise<Addition>): Promise<void> {
    if (this.#isOvertaken) throw conflict();
    await this.settleDoubt();
    // They may be what fills the disk. If they cannot go, the reclaimer reports it.
    await this.removeLeftovers().catch(() => {});
    const { ledger } = this;
    const volume = ledger.lastVolume + 1;
    const target = await this.#storage.create(format.volumeName(volume)).catch((error: unknown) => {
      throw hasCode(error, "EXISTS") ? conflict() : error;
    });
    const writer = new VolumeWriter(volume, target);
    let apply: () => void;
    try {
      apply = await this.#finish(writer, await fill(writer));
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
      await this.settleDoubt().catch(() => {});
      throw error;
    }
    this.#listed.push(volume);
    apply();
    await this.#measure();
  }

  close(): Promise<void> {
    this.repairs.stop();
    return this.#storage.close();
  }

  /** With `thorough`, the storage also gives back all the space that they held within its files. */
  async removeLeftovers(thorough = false): Promise<void> {
    if (!this.#hasLeftovers && !thorough) return;
    const leftovers = this.#listed.filter((volume) => this.ledger.isLeftover(volume));
    if (leftovers.length > 0 || thorough) await this.removeVolumes(leftovers, thorough);
    this.#hasLeftovers = false;
  }

  /** They may be there again after a crash, so the history must read the same with them. */
  async removeVolumes(volumes: readonly number[], thorough: boolean): Promise<void> {
    const gone = new Set<number>();
    try {
      if (this.upkeep.discard) await this.upkeep.discard(volumes.map(format.volumeName), thorough);
      for (const volume of volumes) {
        if (!this.upkeep.discard) await this.#remove(volume);
        gone.add(volume);
      }
    } finally {
      this.#listed = this.#listed.filter((volume) => !gone.has(volume));
      await this.#measure();
    }
  }

  /** The figure is only for show, so the last one stands if this fails. */
  async #measure(): Promise<void> {
    if (!this.upkeep.measure) return;
    this.#measuredBytes = await this.upkeep.measure().catch(() => this.#measuredBytes);
  }

  async #remove(volume: number): Promise<void> {
    try {
      await this.#storage.remove(format.volumeName(volume));
    } catch (error) {
      if (!hasCode(error, "NOT_FOUND")) throw error;
    }
  }

  /** Puts the catalog, if there is to be one, and the header. Gives what applies them to the ledger. */
  async #finish(writer: VolumeWriter, addition: Addition): Promise<() => void> {
    const { ledger } = this;
    const { volume } = writer;
    const previous = ledger.volumes.get(ledger.lastVolume);
    const { checkpoints = [], deleted = [], moves = [], group = previous?.group ?? 0 } = addition;
    const catalog = addition.catalog ?? catalogDue(ledger, group === volume);
    const before = writer.storedBytes;
    const pages = catalog && (await writeCatalog(writer, catalog));
    const header = await writer.putHeader({
      ...{ checkpoints, deleted, moves, group },
      previousTag: previous?.version ? previous.tag : undefined,
      nextId: ledger.tree.nextId + checkpoints.length,
      catalogBytes: writer.storedBytes - before,
    });
    if (catalog?.dropped.size) await raiseFence(this.#storage, volume);
    if (group !== (previous?.group ?? 0)) this.upkeep.separate?.();
    return () => {
      if (catalog && pages) ledger.applyCatalog(volume, pages, catalog.dropped);
      ledger.apply(volume, header);
      if (!addition.catalog) return;
      ledger.garbageBytes = addition.catalog.garbageBytes;
      this.#hasLeftovers = true;
    };
  }

  /** A name is also free again once its volume was dropped. Such a commit is taken back. */
  async #checkNotOvertaken(volume: number, tag: number): Promise<void> {
    const isAfterOld = this.ledger.volumes.get(volume - 1)?.version === 1;
    if (this.isExclusive || !(await mayHaveBeenFreed(this.#storage, volume, isAfterOld))) return;
    // The later volumes may be those of a writer that opened the store just now, and built on this.
    const { ledger, repairs } = await VolumeLog.open(this.#storage, () => {});
    repairs.stop();
    const isFollowed = ledger.volumes.get(volume + 1) || ledger.catalogVolume > volume;
    if (ledger.volumes.get(volume)?.tag === tag && isFollowed) return;
    this.#isOvertaken = true;
    // If it cannot go, it is a leftover that no reader looks at, and the next writer removes it.
    await this.#remove(volume).catch(() => {});
    throw conflict();
  }

  /** Removes a volume whose commit was reported as failed, if it is there and is this writer's. */
  async settleDoubt(): Promise<void> {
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
      // What seems lost may only have been dropped by a writer meanwhile.
      if (tail.hasLosses) listed = await this.#list();
      if (volumes.some((volume, i) => volume !== listed[i])) continue;
      this.#listed = volumes;
      this.#hasLeftovers = true;
      replayTail(this.ledger, tail);
      return this.#measure();
    }
    throw conflict();
  }
}
