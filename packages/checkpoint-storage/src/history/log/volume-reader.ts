import type { CheckpointStorage } from "../../storage.js";
import type { StorageError } from "../../storage-error.js";
import { damaged, isDamage } from "../format/damage.js";
import { openEntry } from "../format/entry-frame.js";
import type { WeighedIndex } from "../format/index-chain.js";
import { JsonReader } from "../format/json-reader.js";
import { decodeIndex, findForeignVolume, type IndexAddress } from "../format/checkpoint-index.js";
import { OpenVolumes } from "./open-volumes.js";
import { nextTurn } from "./pacer.js";
import { PACKS_IN_FLIGHT, recyclePackBuffer, takePackBuffer } from "./pack-buffers.js";
import * as format from "../format/volume-format.js";

const { PACK_BYTES } = format;

/** Bytes of a volume's data. */
export interface Span {
  readonly volume: number;
  readonly offset: number;
  readonly length: number;
}

/** A span to read. `take` gets it in parts, in order, each good until `take` ends. */
export interface WantedSpan extends Span {
  take(part: Uint8Array): void | Promise<void>;
}

/** The packs that a span touches, as the first and the one after the last. */
export function packsOf({ offset, length }: Span): [number, number] {
  return [Math.floor(offset / PACK_BYTES), Math.ceil((offset + length) / PACK_BYTES)];
}

/** Reads and checks the entries of volumes, for the length of one operation. */
export class VolumeReader {
  readonly #volumes: OpenVolumes;
  readonly #facts: ReadonlyMap<number, format.VolumeFacts>;
  /** For each pack read so far, by volume: its length, or what is wrong with it. */
  readonly #packs = new Map<number, Map<number, number | StorageError>>();

  constructor(storage: CheckpointStorage, facts: ReadonlyMap<number, format.VolumeFacts>) {
    this.#volumes = new OpenVolumes(storage);
    this.#facts = facts;
  }

  async readHeader(volume: number): Promise<format.VolumeHeader> {
    const [json] = await this.#readJson(volume, format.HEADER_KEY, format.HEADER_TAG);
    return format.decodeHeader(json);
  }

  async readCatalog(volume: number, tag: number): Promise<format.Catalog> {
    const [json] = await this.#readJson(volume, format.CATALOG_KEY, tag);
    return format.decodeCatalog(json, volume);
  }

  async readIndex(address: IndexAddress): Promise<WeighedIndex> {
    const { volume, id } = address;
    const [json, weight] = await this.#readJson(volume, format.indexKey(id), this.#tagOf(volume));
    const foreign = findForeignVolume(json, (named) => this.#facts.get(named)?.tag);
    if (foreign !== undefined) {
      const problem = `is not the one that ${format.volumeName(volume)} was written after`;
      throw damaged(format.volumeName(foreign), `${problem}; two stores have been mixed`);
    }
    return { index: decodeIndex(json, address), weight };
  }

  /** The indexes that lead to `address`, oldest first: back to a whole one, or to a base that `stops`. */
  async readChain(
    address: IndexAddress,
    stops: (base: IndexAddress) => boolean = () => false,
  ): Promise<WeighedIndex[]> {
    const links = [await this.readIndex(address)];
    for (let base = links[0].index.base; base && !stops(base); base = links.at(-1)!.index.base) {
      links.push(await this.readIndex(base));
    }
    return links.reverse();
  }

  /** Reads each pack once, in order and a few ahead. The spans must not overlap. */
  async readSpans(wanted: WantedSpan[]): Promise<void> {
    const spans = wanted.sort((a, b) => a.volume - b.volume || a.offset - b.offset);
    spans.forEach((span, i) => {
      // Lines that shared bytes would let a small store claim any amount of memory.
      if (i > 0 && spans[i - 1].volume === span.volume) {
        if (spans[i - 1].offset + spans[i - 1].length > span.offset) {
          throw damaged(format.volumeName(span.volume), "is indexed with lines that overlap");
        }
      }
      this.#checkKnownPacks(span);
    });
    const order = eachPack(spans);
    const ahead: { buffer: Uint8Array; content: Promise<Uint8Array> }[] = [];
    const readAhead = (): void => {
      const next = order.next();
      if (next.done) return;
      const buffer = takePackBuffer();
      const content = this.#readPack(next.value[0], next.value[1], buffer);
      content.catch(() => {});
      ahead.push({ buffer, content });
    };
    try {
      for (let i = 0; i < PACKS_IN_FLIGHT; i++) readAhead();
      let index = 0;
      for (const [volume, pack] of eachPack(spans)) {
        const content = await ahead[0].content;
        const start = pack * PACK_BYTES;
        for (
          ;
          spans[index]?.volume === volume && spans[index].offset < start + PACK_BYTES;
          index++
        ) {
          const span = spans[index];
          const end = span.offset + span.length - start;
          checkCovers(span, pack, content.length);
          const taken = span.take(content.subarray(Math.max(0, span.offset - start), end));
          if (taken) await taken;
          if (end > PACK_BYTES) break;
        }
        recyclePackBuffer(ahead.shift()!.buffer);
        readAhead();
        if (content.length === PACK_BYTES) await nextTurn();
      }
    } finally {
      await Promise.allSettled(ahead.map(({ content }) => content));
      for (const { buffer } of ahead) recyclePackBuffer(buffer);
    }
  }

  /** Throws unless the span is whole. It reads only the packs that it has not read before. */
  async checkSpan(span: Span): Promise<void> {
    const [first, end] = packsOf(span);
    for (let pack = first; pack < end; pack++) {
      if (!this.#packs.get(span.volume)?.has(pack)) {
        const buffer = takePackBuffer();
        await this.#readPack(span.volume, pack, buffer);
        recyclePackBuffer(buffer);
      }
      this.#checkKnownPack(span, pack);
    }
  }

  close(): Promise<void> {
    return this.#volumes.close();
  }

  /** Fails early on damage seen before, so that trying one checkpoint after another stays cheap. */
  #checkKnownPacks(span: Span): void {
    const known = this.#packs.get(span.volume);
    if (!known) return;
    const [first, end] = packsOf(span);
    for (let pack = first; pack < end && known.has(pack); pack++) this.#checkKnownPack(span, pack);
  }

  #checkKnownPack(span: Span, pack: number): void {
    const known = this.#packs.get(span.volume)!.get(pack)!;
    if (typeof known !== "number") throw known;
    checkCovers(span, pack, known);
  }

  async #readPack(volume: number, pack: number, spare: Uint8Array): Promise<Uint8Array> {
    const known = this.#packs.get(volume) ?? new Map<number, number | StorageError>();
    this.#packs.set(volume, known);
    try {
      const key = format.packKey(pack);
      const place = { volumeName: format.volumeName(volume), key, tag: this.#tagOf(volume) };
      const content = await openEntry(
        await this.#volumes.get(volume, key, spare),
        place,
        PACK_BYTES,
      );
      known.set(pack, content.length);
      return content;
    } catch (error) {
      if (isDamage(error)) known.set(pack, error);
      throw error;
    }
  }

  async #readJson(volume: number, key: string, tag: number): Promise<[JsonReader, number]> {
    const place = { volumeName: format.volumeName(volume), key, tag };
    const frame = await this.#volumes.get(volume, key);
    const content = await openEntry(frame, place, format.MAX_JSON_BYTES);
    return [new JsonReader(content, `${key} of ${place.volumeName}`), content.length];
  }

  #tagOf(volume: number): number {
    const facts = this.#facts.get(volume);
    if (facts) return facts.tag;
    throw damaged(format.volumeName(volume), "is missing, or its header is damaged");
  }
}

function checkCovers(span: Span, pack: number, packLength: number): void {
  if (Math.min(span.offset + span.length - pack * PACK_BYTES, PACK_BYTES) <= packLength) return;
  const where = `${format.packKey(pack)} of ${format.volumeName(span.volume)}`;
  throw damaged(where, "is shorter than its index says");
}

/** The volume and number of each pack that sorted spans touch, once. */
function* eachPack(spans: readonly Span[]): Generator<[number, number], void, undefined> {
  let [volume, next] = [0, 0];
  for (const span of spans) {
    const [first, end] = packsOf(span);
    if (span.volume !== volume) [volume, next] = [span.volume, 0];
    for (next = Math.max(next, first); next < end; next++) yield [volume, next];
  }
}
