import { CheckpointTree } from "@tickback/checkpoint-core";
import { damaged } from "../format/damage.js";
import type { IndexAddress } from "../format/checkpoint-index.js";
import { NO_VOLUME } from "../format/runs.js";
import type {
  Catalog,
  CheckpointFacts,
  CheckpointRecord,
  VolumeFacts,
  VolumeHeader,
} from "../format/volume-format.js";

/** Less garbage than this is not worth a compaction, however little else there is. */
export const MIN_GARBAGE_BYTES = 4096;
const MIN_CATALOG_INTERVAL = 64;
/** Labels of this many characters fit in a catalog, though JSON may take six bytes for each. */
const MAX_CATALOG_LABELS = 2 ** 26;

/** A checkpoint of a stored history. */
export interface StoredCheckpoint {
  /** Counts up from 0, and is never used again in its store. */
  readonly id: number;
  /** Its nearest ancestor that is not deleted. */
  readonly parentId: number | undefined;
  /** The scheduler's tick when it was captured. */
  readonly tick: number;
  /** The label that it was given, if any. */
  readonly label: string | undefined;
  /** Whether it has a whole index of its own. */
  readonly isSnapshot: boolean;
  /** True if its record could not be read, so that only its id is known. `verify` finds the rest. */
  readonly isDamaged: boolean;
  /** When it was saved, in milliseconds since 1970. */
  readonly createdAt: number;
  /** The bytes that its save wrote. */
  readonly storedBytes: number;
}

/** What the volumes of a store add up to. It holds a few numbers a checkpoint, and no index. */
export class Ledger {
  readonly tree = new CheckpointTree<CheckpointFacts>();
  readonly volumes = new Map<number, VolumeFacts>();
  /** Why the record of a checkpoint could not be read, where that was seen at opening. */
  readonly losses = new Map<number, string>();
  firstVolume = 1;
  lastCompaction = 1;
  lastVolume = 0;
  storedBytes = 0;
  /** No less than the part of `storedBytes` that no live checkpoint needs. */
  garbageBytes = 0;
  #catalogVolume = 0;
  #catalogBytes = 0;

  /** Opening reads the headers since the last catalog. The square root evens the two costs out. */
  get isCatalogDue(): boolean {
    const interval = Math.max(MIN_CATALOG_INTERVAL, 8 * Math.sqrt(this.tree.size));
    if (this.lastVolume - this.#catalogVolume < interval) return false;
    // The headers say all that a catalog would, so one that might not fit is left out.
    const labels = this.tree.nodes().reduce((sum, { label }) => sum + (label?.length ?? 0), 0);
    return labels <= MAX_CATALOG_LABELS;
  }

  get mayBeHalfGarbage(): boolean {
    return this.garbageBytes > MIN_GARBAGE_BYTES && this.garbageBytes * 2 > this.storedBytes;
  }

  /** Whether a compaction has replaced the volume. */
  isLeftover(volume: number): boolean {
    return volume < this.lastCompaction && !this.volumes.has(volume);
  }

  /** The ledger as it would be after these deletions, to be read and not changed. */
  without(ids: readonly number[]): Ledger {
    if (ids.length === 0) return this;
    const after = new Ledger();
    after.reset(this.toCatalog());
    for (const id of ids) after.#remove(id);
    return after;
  }

  /** Stops counting a volume that held only garbage. */
  dropVolume(volume: number): void {
    const bytes = this.volumes.get(volume)?.storedBytes ?? 0;
    this.volumes.delete(volume);
    this.storedBytes -= bytes;
    this.garbageBytes = Math.max(0, this.garbageBytes - bytes);
  }

  describe(id: number): StoredCheckpoint | undefined {
    if (!this.tree.find(id)) return undefined;
    const { parentId, tick, label, isSnapshot, volume, createdAt, storedBytes } = this.#record(id);
    const isDamaged = volume === NO_VOLUME;
    return { id, parentId, tick, label, isSnapshot, isDamaged, createdAt, storedBytes };
  }

  addressOf(id: number): IndexAddress {
    const { volume } = this.tree.get(id).data;
    if (volume !== NO_VOLUME) return { volume, id };
    throw damaged("its record", `is lost: ${this.losses.get(id) ?? "its volume was damaged"}`);
  }

  /** Whether this is where the index of a live checkpoint is. */
  isLive({ volume, id }: IndexAddress): boolean {
    return this.tree.find(id)?.data.volume === volume;
  }

  /**
   * No less than what deleting a checkpoint frees: its index, and its lines that differ both from
   * its parent and from each child. `coming` is a checkpoint that is not in the tree yet.
   */
  boundOnFreed(id: number, coming?: CheckpointRecord): number {
    const { data } = this.tree.get(id);
    let bound = this.tree.parentOf(id) ? data.changedBytes : this.storedBytes;
    for (const child of this.tree.childrenOf(id)) bound = Math.min(bound, child.data.changedBytes);
    if (coming?.parentId === id) bound = Math.min(bound, coming.changedBytes);
    return bound + data.indexBytes;
  }

  toCatalog(): Catalog {
    const { firstVolume, lastCompaction, garbageBytes, volumes } = this;
    const checkpoints = this.tree.nodes().map(({ id }) => this.#record(id));
    return { firstVolume, lastCompaction, garbageBytes, volumes, checkpoints };
  }

  /** Starts again from a catalog, or from nothing. */
  reset(catalog: Catalog | undefined): void {
    this.tree.clear();
    this.volumes.clear();
    this.losses.clear();
    this.firstVolume = catalog?.firstVolume ?? 1;
    this.lastCompaction = catalog?.lastCompaction ?? 1;
    this.garbageBytes = catalog?.garbageBytes ?? 0;
    this.lastVolume = this.storedBytes = this.#catalogVolume = this.#catalogBytes = 0;
    for (const [volume, facts] of catalog?.volumes ?? []) this.#addVolume(volume, facts);
    for (const record of catalog?.checkpoints ?? []) this.#add(record);
  }

  apply(volume: number, header: VolumeHeader): void {
    const { checkpoint, previousTag } = header;
    // With this, the lines in a volume whose own header is lost can still be read.
    if (previousTag !== undefined && !header.isCompaction && !this.volumes.has(volume - 1)) {
      this.#addVolume(volume - 1, { tag: previousTag, storedBytes: 0 });
    }
    this.#addVolume(volume, { tag: header.tag, storedBytes: header.storedBytes });
    this.lastVolume = volume;
    if (header.catalogBytes > 0) {
      this.garbageBytes += this.#catalogBytes;
      this.#catalogVolume = volume;
      this.#catalogBytes = header.catalogBytes;
    }
    if (checkpoint) this.#add(checkpoint);
    else if (!header.isCompaction) this.garbageBytes += header.storedBytes - header.catalogBytes;
    this.tree.reserveIds(header.nextId);
    for (const id of header.deleted) if (this.tree.find(id)) this.#remove(id);
    this.garbageBytes = Math.max(0, Math.min(this.garbageBytes, this.storedBytes));
  }

  /** Lists a checkpoint that an unreadable volume may have held, so that its loss is not silent. */
  addLost(id: number, reason: string): void {
    const sizes = { storedBytes: 0, indexBytes: 0, changedBytes: 0 };
    const facts = { volume: NO_VOLUME, isSnapshot: false, createdAt: 0, ...sizes };
    this.tree.add(id, undefined, 0, undefined, facts);
    this.losses.set(id, reason);
  }

  #addVolume(volume: number, facts: VolumeFacts): void {
    this.volumes.set(volume, facts);
    this.storedBytes += facts.storedBytes;
  }

  #add(record: CheckpointRecord): void {
    const { id, parentId, tick, label, ...facts } = record;
    // A lost volume takes its checkpoint and its deletions with it, so neither of these is sure.
    const parent = parentId === undefined ? undefined : this.tree.find(parentId);
    const holder = label === undefined ? undefined : this.tree.findLabel(label);
    if (holder) this.tree.setLabel(holder.id, undefined);
    this.tree.add(id, parent && parent.tick <= tick ? parentId : undefined, tick, label, facts);
  }

  #remove(id: number): void {
    this.garbageBytes += this.boundOnFreed(id);
    const { changedBytes } = this.tree.get(id).data;
    for (const { data } of this.tree.childrenOf(id)) {
      data.changedBytes = Math.min(data.changedBytes + changedBytes, Number.MAX_SAFE_INTEGER);
    }
    this.tree.remove(id);
    this.losses.delete(id);
  }

  #record(id: number): CheckpointRecord {
    const { tick, label, data } = this.tree.get(id);
    return { id, parentId: this.tree.parentOf(id)?.id, tick, label, ...data };
  }
}
