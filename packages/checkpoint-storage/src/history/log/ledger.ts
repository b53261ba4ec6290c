import { CheckpointTree } from "@tickback/checkpoint-core";
import { type Catalog, PAGE_ROWS, pageKey, type PagePlace } from "../format/catalog-format.js";
import { parsePageKey, type Rows, type VolumeFacts } from "../format/catalog-format.js";
import { damaged } from "../format/damage.js";
import type { IndexAddress } from "../format/checkpoint-index.js";
import { NO_VOLUME } from "../format/runs.js";
import type { CheckpointFacts, CheckpointRecord, VolumeHeader } from "../format/volume-format.js";
import { VolumeTable } from "./volume-table.js";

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
  readonly volumes: VolumeTable;
  /** Why the record of a checkpoint could not be read, where that was seen at opening. */
  readonly losses = new Map<number, string>();
  /** The pages of the last catalog. */
  pages: ReadonlyMap<string, PagePlace> = new Map();
  /** The keys of the pages whose rows have changed since then. */
  readonly stalePages = new Set<string>();
  /** The volume of that catalog. Opening reads the header of each volume from this one on. */
  catalogVolume = 0;
  lastVolume = 0;
  /** About the part of the volumes' footprint that no live checkpoint needs. It errs on the high side. */
  garbageBytes = 0;

  constructor(footprintOf: (valueBytes: number) => number) {
    this.volumes = new VolumeTable(footprintOf);
  }

  /** Whether a catalog has dropped the volume. */
  isLeftover(volume: number): boolean {
    return volume < this.catalogVolume && !this.volumes.get(volume);
  }

  /** The ledger as it would be after these deletions, to be read and not changed. */
  without(ids: readonly number[]): Ledger {
    if (ids.length === 0) return this;
    const after = new Ledger(this.volumes.footprintOf);
    const checkpoints = this.tree.nodes().map(({ id }) => this.#record(id));
    const { garbageBytes, pages } = this;
    after.reset({ garbageBytes, pages, checkpoints, volumes: this.volumes.all, completeBefore: 0 });
    after.tree.reserveIds(this.tree.nextId);
    after.lastVolume = this.lastVolume;
    for (const key of this.stalePages) after.stalePages.add(key);
    for (const id of ids) after.#remove(id);
    return after;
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
   * its parent and from each child. `coming` are checkpoints that are not in the tree yet.
   */
  boundOnFreed(id: number, coming: readonly CheckpointRecord[] = []): number {
    const own = coming[id - this.tree.nextId] as CheckpointRecord | undefined;
    const { changedBytes, indexBytes } = own ?? this.tree.get(id).data;
    const hasParent = own ? own.parentId !== undefined : this.tree.parentOf(id);
    let bound = hasParent ? changedBytes : this.volumes.footprint + (own?.storedBytes ?? 0);
    for (const child of own ? [] : this.tree.childrenOf(id)) {
      bound = Math.min(bound, child.data.changedBytes);
    }
    const next = coming[Math.max(0, id + 1 - this.tree.nextId)] as CheckpointRecord | undefined;
    if (next?.parentId === id) bound = Math.min(bound, next.changedBytes);
    return bound + indexBytes;
  }

  /** What a page of the catalog would hold now. */
  rowsOf(key: string): Rows {
    const [kind, first] = parsePageKey(key);
    const [volumes, checkpoints] = [new Map<number, VolumeFacts>(), [] as CheckpointRecord[]];
    for (let number = first; number < first + PAGE_ROWS; number++) {
      const facts = kind === "volumes" && this.volumes.get(number);
      if (facts) volumes.set(number, facts);
      if (kind === "checkpoints" && this.tree.find(number)) checkpoints.push(this.#record(number));
    }
    return { volumes, checkpoints };
  }

  /** Starts again from a catalog, or from nothing. */
  reset(catalog: Catalog | undefined): void {
    this.tree.clear();
    this.volumes.clear();
    this.losses.clear();
    this.stalePages.clear();
    this.pages = catalog?.pages ?? new Map();
    this.garbageBytes = catalog?.garbageBytes ?? 0;
    this.lastVolume = this.catalogVolume = 0;
    const marked = { volumes: -1, checkpoints: -1 };
    // A row whose page the catalog does not name, as in version 1, is yet to be written.
    const note = (kind: keyof typeof marked, number: number): void => {
      if (marked[kind] === Math.floor(number / PAGE_ROWS)) return;
      marked[kind] = Math.floor(number / PAGE_ROWS);
      if (!this.pages.has(pageKey(kind, number))) this.stalePages.add(pageKey(kind, number));
    };
    catalog?.volumes.forEach((facts, volume) => {
      this.volumes.add(volume, facts);
      note("volumes", volume);
    });
    for (const record of catalog?.checkpoints ?? []) {
      this.#add(record);
      note("checkpoints", record.id);
    }
  }

  /** Takes note of a catalog that was written in `volume`, and that leaves out `dropped`. */
  applyCatalog(volume: number, pages: Ledger["pages"], dropped: Iterable<number>): void {
    for (const old of dropped) this.volumes.drop(old);
    this.stalePages.clear();
    this.pages = pages;
    this.catalogVolume = volume;
  }

  apply(volume: number, header: VolumeHeader): void {
    const { version, tag, storedBytes, rawBytes, group, moves, checkpoints } = header;
    this.addVolume(volume, { version, tag, storedBytes, rawBytes, group, moves });
    this.lastVolume = volume;
    // A catalog makes garbage of about as much as it takes, and a mere deletion is all garbage.
    if (checkpoints.length > 0) this.garbageBytes += header.catalogBytes;
    else if (header.catalogBytes === 0) this.garbageBytes += this.volumes.sizeOf(volume);
    for (const record of checkpoints) {
      this.#add(record);
      this.#touch(record.id);
    }
    this.tree.reserveIds(header.nextId);
    for (const id of header.deleted) if (this.tree.find(id)) this.#remove(id);
    this.garbageBytes = Math.min(this.garbageBytes, this.volumes.footprint);
  }

  addVolume(volume: number, facts: VolumeFacts): void {
    this.volumes.add(volume, facts);
    this.stalePages.add(pageKey("volumes", volume));
  }

  /** Stops counting a volume that held only garbage, though no catalog says so yet. */
  dropVolume(volume: number): void {
    this.garbageBytes = Math.max(0, this.garbageBytes - this.volumes.sizeOf(volume));
    this.volumes.drop(volume);
    this.stalePages.add(pageKey("volumes", volume));
  }

  /** Lists a checkpoint that an unreadable volume may have held, so that its loss is not silent. */
  addLost(id: number, reason: string): void {
    const sizes = { storedBytes: 0, indexBytes: 0, changedBytes: 0 };
    const facts = { volume: NO_VOLUME, isSnapshot: false, createdAt: 0, ...sizes };
    this.tree.add(id, undefined, 0, undefined, facts);
    this.losses.set(id, reason);
    this.#touch(id);
  }

  #add(record: CheckpointRecord): void {
    const { id, parentId, tick, label, volume, isSnapshot, createdAt } = record;
    const { storedBytes, indexBytes, changedBytes } = record;
    const facts = { volume, isSnapshot, createdAt, storedBytes, indexBytes, changedBytes };
    // A lost volume takes its checkpoint and its deletions with it, so neither of these is sure.
    const parent = parentId === undefined ? undefined : this.tree.find(parentId);
    const holder = label === undefined ? undefined : this.tree.findLabel(label);
    if (holder) this.tree.setLabel(holder.id, undefined);
    if (holder) this.#touch(holder.id);
    this.tree.add(id, parent && parent.tick <= tick ? parentId : undefined, tick, label, facts);
  }

  #remove(id: number): void {
    this.garbageBytes += this.boundOnFreed(id);
    const { changedBytes } = this.tree.get(id).data;
    for (const { id: child, data } of this.tree.childrenOf(id)) {
      data.changedBytes = Math.min(data.changedBytes + changedBytes, Number.MAX_SAFE_INTEGER);
      this.#touch(child);
    }
    this.tree.remove(id);
    this.losses.delete(id);
    this.#touch(id);
  }

  #touch(id: number): void {
    this.stalePages.add(pageKey("checkpoints", id));
  }

  #record(id: number): CheckpointRecord {
    const { tick, label, data } = this.tree.get(id);
    return { id, parentId: this.tree.parentOf(id)?.id, tick, label, ...data };
  }
}
