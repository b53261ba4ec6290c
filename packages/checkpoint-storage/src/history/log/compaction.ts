import { inContext, isDamage } from "../format/damage.js";
import type { Ledger } from "./ledger.js";
import {
  encodeIndex,
  type LineIndex,
  mergeIndexes,
  type StateIndex,
} from "../format/checkpoint-index.js";
import { appendRun, NO_VOLUME, type Run } from "../format/runs.js";
import { SpanSet } from "./span-set.js";
import {
  type Catalog,
  type CheckpointRecord,
  indexKey,
  PACK_BYTES,
} from "../format/volume-format.js";
import { MAX_STRANDED } from "./volume-list.js";
import type { VolumeReader, WantedSpan } from "./volume-reader.js";
import type { VolumeWriter } from "./volume-writer.js";

/** How much of a volume the live checkpoints need, in bytes as stored. */
export interface VolumeUse {
  readonly storedBytes: number;
  /** No more than is needed: unneeded lines count as if uncompressed. */
  readonly leastBytes: number;
  /** What is needed if all lines of a pack compress alike. */
  readonly likelyBytes: number;
}

/** Whether a volume with needed lines should stay where it is. */
export type Keeps = (use: VolumeUse) => boolean;

/**
 * Writes the indexes of the live checkpoints into one new volume, with the lines that they need
 * from every volume that is not kept. Each index is merged with those of the deleted checkpoints
 * before it. The lines that the merged indexes name are then exactly the lines that are needed.
 * Indexes are read twice rather than all held in memory.
 */
export class Compaction {
  readonly #ledger: Ledger;
  readonly #reader: VolumeReader;
  readonly #needed = new Map<number, SpanSet>();
  readonly #uses = new Map<number, VolumeUse>();
  readonly #kept = new Map<number, VolumeUse>();

  private constructor(ledger: Ledger, reader: VolumeReader) {
    this.#ledger = ledger;
    this.#reader = reader;
  }

  /** Finds the lines that are needed. It fails if a live checkpoint's index is damaged. */
  static async plan(ledger: Ledger, reader: VolumeReader, keeps: Keeps): Promise<Compaction> {
    const compaction = new Compaction(ledger, reader);
    for (const { id } of ledger.tree.nodes()) {
      for (const { runs } of (await compaction.#mergedIndex(id)).states.values()) {
        for (const run of runs) if (run.volume !== NO_VOLUME) compaction.#need(run);
      }
    }
    for (const [volume, spans] of compaction.#needed) await compaction.#measure(volume, spans);
    compaction.#chooseKept(keeps);
    return compaction;
  }

  /** No more than the stored bytes that are needed. */
  get boundOnNeeded(): number {
    let bound = this.#indexBytes;
    for (const { leastBytes } of this.#uses.values()) bound += leastBytes;
    return bound;
  }

  /** About the bytes by which the store would shrink. */
  get likelyGain(): number {
    let gain = this.#ledger.storedBytes - this.#indexBytes;
    for (const [volume, use] of this.#uses) {
      gain -= this.#kept.has(volume) ? use.storedBytes : use.likelyBytes;
    }
    return gain;
  }

  /** Writes the lines and the indexes, and gives the catalog that goes with them. */
  async write(writer: VolumeWriter): Promise<Catalog> {
    const wanted: WantedSpan[] = [];
    const take = (part: Uint8Array): Promise<void> => writer.append(part);
    let target = 0;
    for (const [volume, spans] of [...this.#needed].sort(([a], [b]) => a - b)) {
      if (this.#kept.has(volume)) {
        // What is about to be removed may be the last whole checkpoint, if these are damaged.
        for (const { start, end } of spans.join()) {
          await this.#reader.checkSpan({ volume, offset: start, length: end - start });
        }
        continue;
      }
      target = spans.pack(target);
      for (const { start, end } of spans.join()) {
        wanted.push({ volume, offset: start, length: end - start, take });
      }
    }
    await this.#reader.readSpans(wanted);
    await writer.finishData();

    const { volume } = writer;
    const volumes = new Map([...this.#ledger.volumes].filter(([old]) => this.#kept.has(old)));
    const tagOf = (old: number): number | undefined => volumes.get(old)?.tag;
    const checkpoints: CheckpointRecord[] = [];
    for (const record of this.#ledger.toCatalog().checkpoints) {
      const index = this.#relocate(await this.#mergedIndex(record.id), volume);
      const indexBytes = await writer.putText(indexKey(record.id), encodeIndex(index, tagOf));
      checkpoints.push({ ...record, volume, indexBytes, isSnapshot: !index.base });
    }
    let [firstVolume, garbageBytes] = [volume, 0];
    for (const [old, { storedBytes, leastBytes }] of this.#kept) {
      firstVolume = Math.min(firstVolume, old);
      garbageBytes += Math.max(0, storedBytes - leastBytes);
    }
    return { firstVolume, lastCompaction: volume, garbageBytes, volumes, checkpoints };
  }

  get #indexBytes(): number {
    return this.#ledger.tree.nodes().reduce((sum, { data }) => sum + data.indexBytes, 0);
  }

  /** A volume whose header is lost gets no measure, and so is never kept. */
  async #measure(volume: number, spans: SpanSet): Promise<void> {
    const header = await this.#reader.readHeader(volume).catch((error: unknown) => {
      if (!isDamage(error)) throw error;
    });
    if (!header || header.tag !== this.#ledger.volumes.get(volume)?.tag) return;
    const needed = header.packs.map(() => 0);
    for (const { start, end } of spans.join()) {
      const last = Math.min(Math.ceil(end / PACK_BYTES), needed.length);
      for (let pack = Math.floor(start / PACK_BYTES); pack < last; pack++) {
        const from = pack * PACK_BYTES;
        needed[pack] += Math.min(end, from + PACK_BYTES) - Math.max(start, from);
      }
    }
    const use = { storedBytes: header.storedBytes, leastBytes: 0, likelyBytes: 0 };
    header.packs.forEach((stored, pack) => {
      const length = Math.max(
        needed[pack],
        1,
        Math.min(PACK_BYTES, header.dataBytes - pack * PACK_BYTES),
      );
      use.leastBytes += Math.max(0, stored - (length - needed[pack]));
      use.likelyBytes += (stored * needed[pack]) / length;
    });
    this.#uses.set(volume, use);
  }

  /** Any number of the newest volumes can stay, and of those before a gap the ones dearest to copy. */
  #chooseKept(keeps: Keeps): void {
    const wanted = new Map([...this.#uses].filter(([, use]) => keeps(use)));
    let newest = 0;
    for (const volume of this.#ledger.volumes.keys()) newest = Math.max(newest, volume);
    for (; wanted.has(newest); newest--) {
      this.#kept.set(newest, wanted.get(newest)!);
      wanted.delete(newest);
    }
    const stranded = [...wanted].sort(([, a], [, b]) => b.likelyBytes - a.likelyBytes);
    for (const [volume, use] of stranded.slice(0, MAX_STRANDED)) this.#kept.set(volume, use);
  }

  #need({ volume, offset, length }: Run): void {
    const spans = this.#needed.get(volume) ?? new SpanSet();
    this.#needed.set(volume, spans);
    spans.add(offset, length);
  }

  async #mergedIndex(id: number): Promise<LineIndex> {
    const ledger = this.#ledger;
    try {
      const links = await this.#reader.readChain(ledger.addressOf(id), (base) =>
        ledger.isLive(base),
      );
      return mergeIndexes(links.map((link) => link.index));
    } catch (error) {
      throw inContext(`checkpoint ${id} cannot be read`, error);
    }
  }

  #relocate(index: LineIndex, volume: number): LineIndex {
    const states = new Map<string, StateIndex>();
    for (const [path, state] of index.states) {
      const runs: Run[] = [];
      for (const run of state.runs) {
        const spans = this.#kept.has(run.volume) ? undefined : this.#needed.get(run.volume);
        const offset = spans?.relocate(run.offset);
        appendRun(runs, offset === undefined ? run : { ...run, volume, offset }, state.lineSize);
      }
      states.set(path, { ...state, runs });
    }
    return { base: index.base && { volume, id: index.base.id }, states };
  }
}
