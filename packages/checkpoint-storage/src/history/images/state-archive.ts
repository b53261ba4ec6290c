import type { StorableImage } from "@tickback/archdata";
import { Retention, type RetentionPolicy } from "@tickback/checkpoint-core";
import { StorageError } from "../../storage-error.js";
import { BaseWatch } from "../log/base-watch.js";
import { inContextIfStorage, isDamage } from "../format/damage.js";
import { ImageLoading, type LoadSettings } from "./image-loading.js";
import { saveImages, type StoredImages } from "./image-saving.js";
import { countLineBytes, IndexChain } from "../format/index-chain.js";
import { reading, readIndexChain } from "./inspection.js";
import { type LineIndex, mergeIndexes } from "../format/checkpoint-index.js";
import type { Reclaimer } from "../log/reclaimer.js";
import type { CheckpointRecord } from "../format/volume-format.js";
import type { VolumeLog } from "../log/volume-log.js";
import type { VolumeReader } from "../log/volume-reader.js";
import { VOLUME_OVERHEAD_BYTES } from "../log/volume-writer.js";

/** What `createCheckpoint` took at the call. */
export interface Capture {
  readonly images: readonly StorableImage[];
  readonly tick: number;
  readonly label: string | undefined;
  readonly snapshot: boolean;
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
  readonly #settings: LoadSettings;
  readonly #policies: RetentionPolicy | readonly RetentionPolicy[] | undefined;
  /** Made again from the tree whenever it may have run ahead of it. */
  #retention: Retention | undefined;
  #base: StoredImages | undefined;
  /** The log's `numRereads` when the base was set. */
  #baseRereads = 0;
  /** The log's `numMoves` when the base's index was read or written. */
  #baseMoves = 0;

  constructor(
    log: VolumeLog,
    reclaimer: Reclaimer,
    settings: LoadSettings,
    policies: RetentionPolicy | readonly RetentionPolicy[] | undefined,
  ) {
    this.#log = log;
    this.#reclaimer = reclaimer;
    this.#watch = new BaseWatch(log);
    this.#settings = settings;
    this.#policies = policies;
  }

  /** Saves after the current checkpoint, and takes over the images whether it succeeds or not. */
  async save(capture: Capture): Promise<number> {
    const id = this.#log.ledger.tree.nextId;
    try {
      await this.#reclaimer.withRoom(() => this.#write(id, capture));
      return id;
    } catch (error) {
      if (this.#base?.images !== capture.images) this.#release(capture.images);
      throw inContextIfStorage(`checkpoint ${id} was not saved`, error);
    }
  }

  async #write(id: number, { images, tick, label, snapshot }: Capture): Promise<void> {
    const { ledger } = this.#log;
    const parentId = ledger.tree.current?.id;
    try {
      ledger.tree.checkAddition(parentId, tick, label);
      let base = await this.#log.read((reader) => this.#freshBase(reader));
      if (base?.images.some(({ shape }, i) => shape.lineSize !== images[i].shape.lineSize)) {
        base = undefined;
      }
      const paths = this.#settings.states.map((state) => state.path);
      const tagOf = (volume: number): number | undefined => ledger.volumes.get(volume)?.tag;
      let extend!: () => IndexChain;
      await this.#log.append(async (writer) => {
        // The look at the base waits for the disk while the lines are being sealed.
        const looking = base ? this.#watch.areThere(base.chain.volumes) : Promise.resolve(true);
        const saving = saveImages(writer, id, paths, images, base, snapshot, tagOf);
        await Promise.allSettled([looking, saving]);
        if (!(await looking)) throw new LostBase();
        const saved = await saving;
        this.#checkLoadable(images, saved.index, base?.chain);
        const { volume, storedBytes } = writer;
        extend = () => {
          base?.chain.extend({ volume, id }, saved);
          return base?.chain ?? new IndexChain({ volume, id }, [saved]);
        };
        // Against anything but its parent, all that is known is that no more than all has changed.
        const unknown = base?.chain.address.id === parentId ? 0 : ledger.storedBytes;
        const checkpoint: CheckpointRecord = {
          ...{ id, parentId, tick, label, volume, storedBytes },
          isSnapshot: !saved.index.base,
          createdAt: Math.max(0, Date.now()),
          indexBytes: saved.indexBytes + VOLUME_OVERHEAD_BYTES,
          changedBytes: saved.changedBytes + unknown,
        };
        return { checkpoint, deleted: this.#chooseDeletions(checkpoint) };
      });
      ledger.tree.setCurrent(id);
      this.#setBase({ images, chain: extend() });
    } catch (error) {
      this.#retention = undefined;
      if (!(error instanceof LostBase)) throw error;
      this.forgetBase();
      await this.#write(id, { images, tick, label, snapshot });
    }
  }

  /** Refuses what a load with the same settings would. */
  #checkLoadable(
    images: readonly StorableImage[],
    index: LineIndex,
    base: IndexChain | undefined,
  ): void {
    const { maxStateBytes } = this.#settings;
    let bytes = countLineBytes(index);
    if (index.base && bytes + base!.boundOnLineBytes > maxStateBytes) {
      bytes = countLineBytes(mergeIndexes([base!.whole, index]));
    }
    for (const { rebuiltBytes = 0 } of images) bytes = Math.max(bytes, rebuiltBytes);
    if (bytes <= maxStateBytes) return;
    throw new StorageError(
      "LIMIT",
      `it holds ${bytes} bytes, and a load reads at most ${maxStateBytes}; raise maxStateBytes`,
    );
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
        const chain = await readIndexChain(ledger, reader, id);
        loading = new ImageLoading(id, chain.whole, this.#settings, await this.#freshBase(reader));
        await loading.read(reader);
        return chain;
      });
      const images = loading!.finish();
      try {
        restore(images, () => {
          ledger.tree.setCurrent(id);
          this.#setBase(loading!.isMigrated ? undefined : { images, chain });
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

  /** The base, with its index read again if a compaction has moved its lines. */
  async #freshBase(reader: VolumeReader): Promise<StoredImages | undefined> {
    const { ledger } = this.#log;
    // After another writer's changes, the same id may stand for other bytes.
    if (this.#baseRereads !== this.#log.numRereads) this.forgetBase();
    const base = this.#base;
    if (!base || this.#baseMoves === this.#log.numMoves) return base;
    const { id } = base.chain.address;
    try {
      if (!ledger.tree.find(id)) this.forgetBase();
      else this.#base = { images: base.images, chain: await readIndexChain(ledger, reader, id) };
      this.#baseMoves = this.#log.numMoves;
    } catch (error) {
      if (!isDamage(error)) throw error;
      this.forgetBase();
    }
    return this.#base;
  }

  /** These go into the same commit as the new checkpoint, so none goes before it is durable. */
  #chooseDeletions(coming: CheckpointRecord): number[] {
    const { ledger } = this.#log;
    const retention = (this.#retention ??= new Retention(
      this.#policies,
      ledger.tree.nodes().flatMap((node) => (node.label === undefined ? [node.id] : [])),
    ));
    if (coming.label === undefined) retention.track(coming.id);
    const deleted: number[] = [];
    let bytes = ledger.storedBytes - ledger.garbageBytes + coming.storedBytes;
    for (;;) {
      const id = retention.nextToDelete(coming.id, () => bytes);
      if (id === undefined) return deleted;
      retention.untrack(id);
      deleted.push(id);
      bytes -= ledger.boundOnFreed(id, coming);
    }
  }

  #setBase(base: StoredImages | undefined): void {
    const old = this.#base;
    this.#base = base;
    this.#baseRereads = this.#log.numRereads;
    this.#baseMoves = this.#log.numMoves;
    if (old) this.#release(old.images);
  }

  #release(images: readonly StorableImage[]): void {
    this.#settings.states.forEach((state, position) => state.release(images[position]));
  }
}
