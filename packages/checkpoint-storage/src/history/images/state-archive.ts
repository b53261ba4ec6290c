import type { StorableImage } from "@tickback/archdata";
import { Retention, type RetentionPolicy } from "@tickback/checkpoint-core";
import { hasCode, inContextIfStorage, isDamage } from "../format/damage.js";
import type { CheckpointRecord } from "../format/volume-format.js";
import { BaseWatch } from "../log/base-watch.js";
import type { VolumeLog } from "../log/volume-log.js";
import type { VolumeReader } from "../log/volume-reader.js";
import type { Reclaimer } from "../space/reclaimer.js";
import { Gathering } from "./gathering.js";
import { ImageLoading, type LoadSettings } from "./image-loading.js";
import type { StoredImages } from "./image-saving.js";
import { reading, readIndexChain } from "./inspection.js";
import { canFollow, type Capture, SaveBatch } from "./save-batch.js";

export interface ArchiveSettings extends LoadSettings {
  readonly retention: RetentionPolicy | readonly RetentionPolicy[] | undefined;
  readonly independentEvery: number;
}

/** Ends a save that builds on a volume which is gone, so that it can start again with no base. */
class LostBase extends Error {}

/**
 * Moves images of the live states into a log and out of it. It holds those last saved or loaded,
 * the base, so that the next save or load handles only what differs from them. A failure leaves
 * the base as it was, and so loses no change.
 */
export class StateArchive {
  readonly #log: VolumeLog;
  readonly #reclaimer: Reclaimer;
  readonly #watch: BaseWatch;
  readonly #settings: ArchiveSettings;
  /** Made again from the tree whenever it may have run ahead of it. */
  #retention: Retention | undefined;
  #base: StoredImages | undefined;
  #gathering = new Gathering();
  /** The log's `numRereads` and the reclaimer's `numSurveys` when the base was set. */
  #baseRereads = 0;
  #baseSurveys = 0;

  constructor(log: VolumeLog, reclaimer: Reclaimer, settings: ArchiveSettings) {
    this.#log = log;
    this.#reclaimer = reclaimer;
    this.#watch = new BaseWatch(log);
    this.#settings = settings;
  }

  /**
   * Saves the first capture after the current checkpoint, and in the same commit as many of the
   * next as fit. It takes over the images of those that it saves, or if it fails, of the first.
   */
  save(captures: readonly Capture[]): Promise<CheckpointRecord[]> {
    return this.#save(captures, false);
  }

  /** Saves all of them, one after another from `parentId`, or none. It takes over their images. */
  async saveAll(
    captures: readonly Capture[],
    parentId: number | undefined,
  ): Promise<CheckpointRecord[]> {
    const { tree } = this.#log.ledger;
    const currentId = tree.current?.id;
    tree.setCurrent(parentId ?? currentId);
    try {
      return await this.#save(captures, true);
    } catch (error) {
      tree.setCurrent(currentId);
      throw error;
    }
  }

  async #save(captures: readonly Capture[], isBranch: boolean): Promise<CheckpointRecord[]> {
    const id = this.#log.ledger.tree.nextId;
    try {
      return await this.#reclaimer.withRoom(() => this.#write(captures, isBranch));
    } catch (error) {
      for (const capture of isBranch ? captures : [captures[0]]) capture.release();
      throw inContextIfStorage(
        `${isBranch ? "the branch" : `checkpoint ${id}`} was not saved`,
        error,
      );
    }
  }

  async #write(captures: readonly Capture[], isBranch = false): Promise<CheckpointRecord[]> {
    const { ledger } = this.#log;
    const [first] = captures;
    const parentId = ledger.tree.current?.id;
    ledger.tree.checkAddition(parentId, first.tick, first.label);
    // A branch is one volume, so its first checkpoint stands in for any that should be independent.
    const isIndependent = this.#isIndependent(ledger.tree.nextId, isBranch ? captures.length : 1);
    let base = isIndependent ? undefined : this.#freshBase();
    if (base && !canFollow(base, first.images)) base = undefined;
    if (!base) this.#gathering = new Gathering();
    let batch: SaveBatch | undefined;
    let checkpoints: CheckpointRecord[] = [];
    /** How many can be saved before one that fails. */
    let numSound = 0;
    try {
      await this.#log.append(async (writer) => {
        const filling = (batch = new SaveBatch(writer, ledger, this.#settings, base));
        const fill = async (): Promise<void> => {
          await filling.start(first, this.#gathering);
          if (isBranch) for (const capture of captures.slice(1)) await filling.add(capture);
          for (numSound = 1; !isBranch && numSound < captures.length; numSound++) {
            if (this.#isIndependent(ledger.tree.nextId + numSound)) break;
            if (!(await filling.tryAdd(captures[numSound]))) break;
          }
          numSound = 0;
          // Against anything but its parent, all that is known is that no more than all has changed.
          const isChild = base?.chain.top.address.id === parentId;
          checkpoints = await filling.finish(parentId, isChild ? 0 : ledger.volumes.footprint);
        };
        // The look at the base waits for the disk while the lines are being sealed.
        const [looked, filled] = await Promise.allSettled([
          this.#watch.isThere(base?.chain),
          fill(),
        ]);
        if (looked.status === "rejected") throw looked.reason;
        if (!looked.value) throw new LostBase();
        if (filled.status === "rejected") throw filled.reason;
        const group = isIndependent ? writer.volume : base && this.#groupOf(base);
        return { checkpoints, group, deleted: this.#chooseDeletions(checkpoints) };
      });
    } catch (error) {
      this.#retention = undefined;
      this.#gathering = new Gathering();
      if (error instanceof LostBase) this.forgetBase();
      else if (isBranch) throw error;
      // A later save was at fault, or they lacked room together, so the first may do without it.
      else if (numSound > 0) return this.#write(captures.slice(0, numSound));
      else if (hasCode(error, "NO_SPACE") && (batch?.size ?? 0) > 1) return this.#write([first]);
      else throw error;
      return this.#write(captures, isBranch);
    }
    for (const capture of captures.slice(0, checkpoints.length - 1)) capture.release();
    ledger.tree.setCurrent(checkpoints.at(-1)!.id);
    this.#setBase(batch!.base);
    return checkpoints;
  }

  /** Whether any of `count` ids from this one on is due to be. */
  #isIndependent(id: number, count = 1): boolean {
    const { independentEvery } = this.#settings;
    return independentEvery !== Infinity && (id + count - 1) % independentEvery < count;
  }

  #groupOf({ chain: { top } }: StoredImages): number | undefined {
    const { volumes } = this.#log.ledger;
    return volumes.get(volumes.locate(top.address.volume, top.key).volume)?.group;
  }

  /** Reads a checkpoint and gives its images to `restore`, which calls `commit` once they stand. */
  async load(
    reader: VolumeReader,
    id: number,
    restore: (images: readonly StorableImage[], commit: () => void) => void,
  ): Promise<void> {
    const { ledger } = this.#log;
    let loading: ImageLoading | undefined;
    try {
      const chain = await reading(id, async () => {
        const base = this.#freshBase();
        const chain = await readIndexChain(ledger, reader, id, base?.chain);
        // A migration may need every line of a state.
        const near = base && this.#settings.migrations.size === 0 && chain.contrast(base.chain);
        const [index, baseIndex] = near || [chain.whole, base?.chain.whole];
        const shared = base && { images: base.images, index: baseIndex! };
        loading = new ImageLoading(id, index, this.#settings, shared);
        await loading.read(reader);
        return chain;
      });
      const images = loading!.finish();
      try {
        restore(images, () => {
          ledger.tree.setCurrent(id);
          this.#gathering = new Gathering();
          this.#setBase(
            loading!.isMigrated
              ? undefined
              : { images, chain, release: () => this.#release(images) },
          );
        });
      } finally {
        if (this.#base?.images !== images) this.#release(images);
      }
    } catch (error) {
      if (isDamage(error)) this.forgetBase();
      throw error;
    } finally {
      loading?.abort();
    }
  }

  async delete(id: number): Promise<void> {
    await this.#reclaimer.delete([id]);
    this.#retention?.untrack(id);
  }

  /** The next save writes every line, and the next load reads every line. */
  forgetBase(): void {
    this.#setBase(undefined);
  }

  /** The base, unless the store may no longer hold what its index names. */
  #freshBase(): StoredImages | undefined {
    // After another writer's changes, the same id may stand for other bytes.
    if (this.#baseRereads !== this.#log.numRereads) this.forgetBase();
    const isDeleted = this.#base && !this.#log.ledger.isLive(this.#base.chain.top.address);
    if (isDeleted && this.#baseSurveys !== this.#reclaimer.numSurveys) this.forgetBase();
    return this.#base;
  }

  /** These go into the same commit as the new checkpoints, so none goes before those are durable. */
  #chooseDeletions(coming: readonly CheckpointRecord[]): number[] {
    const { ledger } = this.#log;
    const retention = (this.#retention ??= new Retention(
      this.#settings.retention,
      ledger.tree.nodes().flatMap((node) => (node.label === undefined ? [node.id] : [])),
    ));
    const deleted: number[] = [];
    let bytes = ledger.volumes.footprint - ledger.garbageBytes;
    for (const record of coming) {
      if (record.label === undefined) retention.track(record.id);
      bytes += record.storedBytes;
      for (let id; (id = retention.nextToDelete(record.id, () => bytes)) !== undefined;) {
        retention.untrack(id);
        deleted.push(id);
        bytes -= ledger.boundOnFreed(id, coming);
      }
    }
    return deleted;
  }

  #setBase(base: StoredImages | undefined): void {
    const old = this.#base;
    this.#base = base;
    this.#baseRereads = this.#log.numRereads;
    this.#baseSurveys = this.#reclaimer.numSurveys;
    old?.release();
  }

  #release(images: readonly StorableImage[]): void {
    this.#settings.states.forEach((state, position) => state.release(images[position]));
  }
}
