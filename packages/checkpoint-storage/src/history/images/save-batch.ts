import type { StorableImage } from "@tickback/archdata";
import { StorageError } from "../../storage-error.js";
import { encodeExcerpts, type Excerpt } from "../format/excerpts.js";
import { countLineBytes, IndexChain } from "../format/index-chain.js";
import type { LineIndex } from "../format/checkpoint-index.js";
import { type CheckpointRecord, INDEXES_KEY } from "../format/volume-format.js";
import type { Ledger } from "../log/ledger.js";
import type { VolumeWriter } from "../log/volume-writer.js";
import type { Gathering } from "./gathering.js";
import type { LoadSettings } from "./image-loading.js";
import { ImageSaving, type StoredImages } from "./image-saving.js";

/** Once a commit has this much, the saves that still wait get the next. So none needs much more room. */
const MAX_BATCH_BYTES = 2 ** 20;
/** About what a header takes, and what it takes more for each checkpoint. */
const HEADER_BYTES = 200;
const RECORD_BYTES = 60;

/** What `createCheckpoint` took at the call. */
export interface Capture {
  readonly images: readonly StorableImage[];
  readonly tick: number;
  readonly label: string | undefined;
  readonly snapshot: boolean;
  /** Gives the images up. */
  readonly release: () => void;
}

interface Member {
  readonly capture: Capture;
  readonly index: Excerpt;
  readonly isSnapshot: boolean;
  readonly dataBytes: number;
  readonly changedBytes: number;
}

/** The bytes of the lines that a change wrote or removed, uncompressed. */
function countChangedBytes(states: LineIndex["states"]): number {
  let bytes = 0;
  for (const { runs, shape, lineSize } of states.values()) {
    // A short line may have replaced a longer one, unless the size is what it was.
    for (const run of runs) bytes += run.length + (shape ? lineSize : 0);
  }
  return bytes;
}

/** Writes consecutive checkpoints into one volume. */
export class SaveBatch {
  /** The last one's images and chain, or before the first, those that it builds on. */
  base: StoredImages | undefined;
  readonly #writer: VolumeWriter;
  readonly #ledger: Ledger;
  readonly #settings: LoadSettings;
  readonly #saving: ImageSaving;
  readonly #members: Member[] = [];
  readonly #labels = new Set<string | undefined>();
  #indexBytes = 0;

  constructor(writer: VolumeWriter, ledger: Ledger, settings: LoadSettings, base?: StoredImages) {
    this.base = base;
    this.#writer = writer;
    this.#ledger = ledger;
    this.#settings = settings;
    this.#saving = new ImageSaving(
      writer,
      settings.states.map((state) => state.path),
    );
  }

  get size(): number {
    return this.#members.length;
  }

  /** Adds the first checkpoint, and the lines that `gathering` picks. */
  start(capture: Capture, gathering: Gathering): Promise<void> {
    return this.#add(capture, gathering);
  }

  /** Adds a checkpoint that must be in this commit, whatever that then takes. */
  add(capture: Capture): Promise<void> {
    this.#ledger.tree.checkAddition(undefined, capture.tick, capture.label);
    if (!canFollow(this.base!, capture.images)) this.base = undefined;
    return this.#add(capture, undefined);
  }

  /** Gives false if the checkpoint needs a commit of its own, if only to be refused there. */
  async tryAdd(capture: Capture): Promise<boolean> {
    const { tick, label, images } = capture;
    if (this.#writer.dataBytes + this.#indexBytes >= MAX_BATCH_BYTES) return false;
    if (tick < this.#members.at(-1)!.capture.tick || !canFollow(this.base!, images)) return false;
    if (label !== undefined && this.#labels.has(label)) return false;
    try {
      this.#ledger.tree.checkAddition(undefined, tick, label);
    } catch {
      return false;
    }
    await this.#add(capture, undefined);
    return true;
  }

  /** Puts all that is left but the header. `extraBytes` may have changed for the first, unseen. */
  async finish(parentId: number | undefined, extraBytes: number): Promise<CheckpointRecord[]> {
    const [writer, members] = [this.#writer, this.#members];
    await writer.send(INDEXES_KEY, encodeExcerpts(members.map((member) => member.index)));
    await writer.finishData();
    const valueBytes = writer.storedBytes + HEADER_BYTES + RECORD_BYTES * members.length;
    const overhead =
      (this.#ledger.volumes.footprintOf(valueBytes) - writer.storedBytes) / this.size;
    const compression = writer.storedBytes / writer.rawBytes;
    const createdAt = Math.max(0, Date.now());
    return members.map(
      ({ capture, index: [id, index], isSnapshot, dataBytes, changedBytes }, i) => {
        const indexBytes = Math.ceil(index.length * compression + overhead);
        return {
          id,
          tick: capture.tick,
          label: capture.label,
          volume: writer.volume,
          isSnapshot,
          createdAt,
          indexBytes,
          parentId: i === 0 ? parentId : id - 1,
          storedBytes: indexBytes + Math.ceil(dataBytes * compression),
          changedBytes: changedBytes + (i === 0 ? extraBytes : 0),
        };
      },
    );
  }

  async #add(capture: Capture, gathering: Gathering | undefined): Promise<void> {
    const [{ images, snapshot }, { base }, writer] = [capture, this, this.#writer];
    const { volumes, tree } = this.#ledger;
    const start = writer.dataBytes;
    const states = await this.#saving.save(images, base);
    const wanted = base && gathering?.take(base.chain, volumes, writer.dataBytes);
    if (wanted?.size) await this.#saving.saveAgain(images, wanted, states);
    const address = { volume: writer.volume, id: tree.nextId + this.size };
    const tagOf = (volume: number): number | undefined =>
      volumes.get(volume)?.version ? volumes.get(volume)!.tag : undefined;
    const { chain, bytes } = IndexChain.after(base?.chain, address, states, { snapshot, tagOf });
    this.#checkLoadable(images, chain);
    this.#members.push({
      capture,
      index: [address.id, bytes],
      isSnapshot: !chain.top.index.base,
      dataBytes: writer.dataBytes - start,
      changedBytes: countChangedBytes(states),
    });
    this.#labels.add(capture.label);
    this.#indexBytes += bytes.length;
    this.base = { images, chain, release: capture.release };
  }

  /** Refuses what a load with the same settings would. */
  #checkLoadable(images: readonly StorableImage[], chain: IndexChain): void {
    const { maxStateBytes } = this.#settings;
    let bytes = chain.boundOnLineBytes;
    if (bytes > maxStateBytes) bytes = countLineBytes(chain.whole);
    for (const { rebuiltBytes = 0 } of images) bytes = Math.max(bytes, rebuiltBytes);
    if (bytes <= maxStateBytes) return;
    throw new StorageError(
      "LIMIT",
      `it holds ${bytes} bytes, and a load reads at most ${maxStateBytes}; raise maxStateBytes`,
    );
  }
}

/** Whether `images` can be stored as a change from `base`. */
export function canFollow(base: StoredImages, images: readonly StorableImage[]): boolean {
  return base.images.every(({ shape }, i) => shape.lineSize === images[i].shape.lineSize);
}
