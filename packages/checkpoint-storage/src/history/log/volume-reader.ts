import type { CheckpointStorage, ValueRange } from "../../storage.js";
import type { StorageError } from "../../storage-error.js";
import * as catalog from "../format/catalog-format.js";
import type { IndexAddress } from "../format/checkpoint-index.js";
import { damaged, isDamage, orDamage } from "../format/damage.js";
import { type Entry, openEntry } from "../format/entry-frame.js";
import { ExcerptTable } from "../format/excerpts.js";
import type { Link } from "../format/index-chain.js";
import { decodeIndex, type StoredIndex } from "../format/index-encoding.js";
import { JsonReader } from "../format/json-reader.js";
import * as old from "../format/version-1.js";
import * as format from "../format/volume-format.js";
import { OpenVolumes } from "./open-volumes.js";
import { nextTurn } from "./pacer.js";
import { PACKS_IN_FLIGHT, recyclePackBuffer, takePackBuffer } from "./pack-buffers.js";
import type { VolumeTable } from "./volume-table.js";

const { PACK_BYTES, INDEXES_KEY, MAX_VALUE_BYTES } = format;
/** A pack that has moved also has a table, with a row for as little as every other byte. */
const MAX_MOVED_PACK_BYTES = 2 * PACK_BYTES;
/** The indexes of this many volumes stay in memory, since each may have those of many checkpoints. */
const MAX_CACHED_INDEXES = 4;

const UNCHECKED = { offset: 0, length: Number.MAX_SAFE_INTEGER, isCheckedByCaller: true };

/** A value that is made of excerpts. */
export interface Excerpts {
  readonly content: Uint8Array;
  readonly table: ExcerptTable;
  readonly where: string;
}

const jsonOf = ({ content, where }: Entry): JsonReader => new JsonReader(content, where);

/** Bytes of the data that was written to a volume. */
export interface Span {
  readonly volume: number;
  readonly offset: number;
  readonly length: number;
}

/** A span to read. `take` gets it in parts, in order, each good until `take` returns. */
export interface WantedSpan extends Span {
  take(part: Uint8Array): void;
}

/** The packs that a span touches, as the first and the one after the last. */
export function packsOf({ offset, length }: Span): [number, number] {
  return [Math.floor(offset / PACK_BYTES), Math.ceil((offset + length) / PACK_BYTES)];
}

/** Reads and checks the entries of volumes, for the length of one operation. */
export class VolumeReader {
  readonly #volumes: OpenVolumes;
  readonly #table: VolumeTable;
  readonly #mayReadUnchecked: boolean;
  /** For each pack read so far, by origin: what it holds, or what is wrong with it. */
  readonly #packs = new Map<number, Map<number, ExcerptTable | StorageError>>();
  readonly #indexes: Map<number, Excerpts>;
  /** The ids whose chains are known to be broken, so that trying one after another stays cheap. */
  readonly #broken = new Map<number, StorageError>();

  /** `indexes` are those read lately, by origin. Readers of one ledger can share them. */
  constructor(
    storage: CheckpointStorage,
    table: VolumeTable,
    indexes = new Map<number, Excerpts>(),
  ) {
    this.#indexes = indexes;
    this.#volumes = new OpenVolumes(storage);
    this.#table = table;
    this.#mayReadUnchecked = storage.upkeep?.mend !== undefined;
  }

  async readHeader(volume: number): Promise<format.VolumeHeader> {
    const entry = await this.#read(volume, format.HEADER_TAG, format.HEADER_KEY);
    if (entry.version === 1) return old.decodeOldHeader(jsonOf(entry));
    return format.decodeHeader(jsonOf(entry), entry.storedBytes);
  }

  async readOldCatalog(volume: number, tag: number): Promise<catalog.Catalog> {
    return old.decodeOldCatalog(jsonOf(await this.#read(volume, tag, format.CATALOG_KEY)), volume);
  }

  async readRoot(volume: number, tag: number): Promise<catalog.CatalogRoot> {
    return catalog.decodeRoot(jsonOf(await this.#read(volume, tag, format.CATALOG_KEY)), volume);
  }

  async readPage(volume: number, tag: number, key: string): Promise<catalog.Rows> {
    return catalog.decodePage(jsonOf(await this.#read(volume, tag, key)), key);
  }

  /** A value that was written to the volume `origin`, from wherever it is now. */
  async readValue(origin: number, key: string, max?: number, spare?: Uint8Array): Promise<Entry> {
    const place = this.#table.locate(origin, key);
    const facts = this.#table.get(place.volume);
    if (facts) return this.#read(place.volume, facts.tag, place.key, max, spare);
    throw damaged(format.volumeName(place.volume), "is missing, or its header is damaged");
  }

  async readIndexes(origin: number): Promise<Excerpts> {
    const cached = this.#indexes.get(origin);
    if (cached) return cached;
    const { content, where } = await this.readValue(origin, INDEXES_KEY);
    const indexes = { content, where, table: ExcerptTable.decode(content, where) };
    const [oldest] = this.#indexes.keys();
    if (this.#indexes.size >= MAX_CACHED_INDEXES) this.#indexes.delete(oldest);
    this.#indexes.set(origin, indexes);
    return indexes;
  }

  async readIndex(address: IndexAddress): Promise<Link> {
    const { volume, id } = address;
    const version = this.#table.get(volume)?.version;
    const hasMoved = this.#table.locate(volume, old.oldIndexKey(id)).volume !== volume;
    if (hasMoved || version === 1) return this.#readOldIndex(address);
    try {
      const { content, table, where } = await this.readIndexes(volume);
      const bytes = table.get(content, id);
      if (!bytes) throw damaged(where, `lacks the index of checkpoint ${id}`);
      return this.#link(address, INDEXES_KEY, bytes.length, decodeIndex(bytes, where, address));
    } catch (error) {
      if (version !== 0 || !isDamage(error)) throw error;
      // The version is lost with the header.
      return this.#readOldIndex(address).catch((other: unknown) => {
        throw isDamage(other) ? error : other;
      });
    }
  }

  /**
   * The indexes that lead to `address`, newest first: back to a whole one, or to a base that
   * `stops`. What precedes a damaged one cannot be found.
   */
  async *eachLink(
    address: IndexAddress,
    stops: (base: IndexAddress) => boolean = () => false,
  ): AsyncGenerator<Link, void, undefined> {
    for (let next: IndexAddress | undefined = address; next;) {
      const link: Link = await this.readIndex(next);
      yield link;
      next = link.index.base && !stops(link.index.base) ? link.index.base : undefined;
    }
  }

  /** As `eachLink`, but all of them, and oldest first. */
  async readChain(address: IndexAddress, stops?: (base: IndexAddress) => boolean): Promise<Link[]> {
    const links: Link[] = [];
    try {
      for await (const link of this.eachLink(address, stops)) {
        links.push(link);
        const known = link.index.base && this.#broken.get(link.index.base.id);
        if (known) throw known;
      }
    } catch (error) {
      if (isDamage(error)) for (const link of links) this.#broken.set(link.address.id, error);
      throw error;
    }
    return links.reverse();
  }

  /** The pack may be a view of `spare`. One that has moved holds only what was needed then. */
  async readPack(origin: number, pack: number, spare: Uint8Array): Promise<Excerpts> {
    const known = this.#packs.get(origin) ?? new Map<number, ExcerptTable | StorageError>();
    this.#packs.set(origin, known);
    try {
      const key = format.packKey(pack);
      const hasMoved = this.#table.locate(origin, key).volume !== origin;
      const max = hasMoved ? MAX_MOVED_PACK_BYTES : PACK_BYTES;
      const { content, where } = await this.readValue(origin, key, max, spare);
      const table = hasMoved
        ? ExcerptTable.decode(content, where)
        : ExcerptTable.whole(content.length);
      known.set(pack, table);
      return { content, table, where };
    } catch (error) {
      if (isDamage(error)) known.set(pack, error);
      throw error;
    }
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
    const ahead: { buffer: Uint8Array; content: Promise<Excerpts> }[] = [];
    const readAhead = (): void => {
      const next = order.next();
      if (next.done) return;
      const buffer = takePackBuffer();
      const content = this.readPack(next.value[0], next.value[1], buffer);
      content.catch(() => {});
      ahead.push({ buffer, content });
    };
    try {
      for (let i = 0; i < PACKS_IN_FLIGHT; i++) readAhead();
      let index = 0;
      for (const [volume, pack] of eachPack(spans)) {
        const read = await ahead[0].content;
        const start = pack * PACK_BYTES;
        for (
          ;
          spans[index]?.volume === volume && spans[index].offset < start + PACK_BYTES;
          index++
        ) {
          const span = spans[index];
          span.take(partOf(span, pack, read));
          if (span.offset + span.length > start + PACK_BYTES) break;
        }
        recyclePackBuffer(ahead.shift()!.buffer);
        readAhead();
        if (read.content.length > PACK_BYTES / 2) await nextTurn();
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
        await this.readPack(span.volume, pack, buffer);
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
    if (!(known instanceof ExcerptTable)) throw known;
    findPart(span, pack, known);
  }

  async #readOldIndex(address: IndexAddress): Promise<Link> {
    const key = old.oldIndexKey(address.id);
    const entry = await this.readValue(address.volume, key);
    const stored = old.decodeOldIndex(jsonOf(entry), address);
    return this.#link(address, key, entry.content.length, stored);
  }

  #link(address: IndexAddress, key: string, weight: number, stored: StoredIndex): Link {
    for (const [volume, tag] of stored.tags) {
      const facts = this.#table.get(volume);
      if (!facts?.version || facts.tag === tag) continue;
      const problem = `is not the one that ${format.volumeName(address.volume)} was written after`;
      throw damaged(format.volumeName(volume), `${problem}; two stores have been mixed`);
    }
    return { address, key, weight, index: stored.index, level: stored.level };
  }

  async #read(
    volume: number,
    tag: number,
    key: string,
    maxBytes = MAX_VALUE_BYTES,
    spare?: Uint8Array,
  ): Promise<Entry> {
    const place = { volumeName: format.volumeName(volume), key, tag };
    const read = async (range?: ValueRange): Promise<Entry> =>
      openEntry(await this.#volumes.get(volume, key, range, spare), place, maxBytes);
    if (!spare || !this.#mayReadUnchecked) return read();
    // A pack is large, so its checksum is worth computing only once.
    const entry = await orDamage(read(UNCHECKED));
    return isDamage(entry) ? read() : entry;
  }
}

/** Where the part of a span that lies in a pack is in that pack's value, and its length. */
function findPart(span: Span, pack: number, table: ExcerptTable): [number, number] {
  const start = Math.max(0, span.offset - pack * PACK_BYTES);
  const length = Math.min(span.offset + span.length - pack * PACK_BYTES, PACK_BYTES) - start;
  const position = table.find(start, length);
  if (position >= 0) return [position, length];
  const where = `${format.packKey(pack)} of ${format.volumeName(span.volume)}`;
  throw damaged(where, "is shorter than its index says");
}

/** The part of a span that lies in a pack. */
export function partOf(span: Span, pack: number, { content, table }: Excerpts): Uint8Array {
  const [position, length] = findPart(span, pack, table);
  return content.subarray(position, position + length);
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
