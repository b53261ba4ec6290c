import { type IndexAddress, overlay, type StateIndex } from "../format/checkpoint-index.js";
import { isDamage, orDamage } from "../format/damage.js";
import type { Link } from "../format/index-chain.js";
import { PatchList } from "../format/patch-list.js";
import { NO_VOLUME, type Run } from "../format/runs.js";
import { oldIndexKey } from "../format/version-1.js";
import { INDEXES_KEY, PACK_BYTES, packKey } from "../format/volume-format.js";
import type { Ledger } from "../log/ledger.js";
import { packsOf, type Span, type VolumeReader } from "../log/volume-reader.js";
import { SpanSet } from "./span-set.js";

/** Decoding and merging a byte of an index takes about as long as copying this many. */
const INDEX_COST = 16;
/** And so does fetching a value, whatever its length. */
export const VALUE_COST = 16 * 1024;
/** What a value takes besides its content: its frame, and its key in tables. */
const VALUE_OVERHEAD_BYTES = 48;

type NeededLink = Pick<Link, "key" | "weight">;

/** What is needed of one value: some spans of a pack, some indexes, or all of a version 1 index. */
export interface Piece {
  readonly origin: number;
  readonly key: string;
  rawBytes: number;
  readonly pack?: number;
  readonly spans?: Span[];
  readonly ids?: number[];
}

/** What is needed of one volume. */
export interface VolumeUse {
  readonly volume: number;
  readonly group: number;
  readonly pieces: Piece[];
  /** Its footprint, and the part of that which is needed if all of it compresses alike. */
  readonly storedBytes: number;
  readonly neededBytes: number;
  /** The needed part without its share of parity. */
  readonly valueBytes: number;
  /** Whether a damaged checkpoint may need more of it than can be told. */
  readonly isDoubtful: boolean;
  /** Whether its own damage is the cause of that doubt, so that a backup of it may end it. */
  readonly isAwaited: boolean;
}

/** The runs of a chain, newest link first, that no later link overrides. */
function neededRuns(links: readonly Link[]): (readonly Run[])[] {
  const steps = new Map<string, StateIndex[]>();
  for (const { index } of links.toReversed()) {
    for (const [path, state] of index.states) {
      const [key, step] = [`${state.lineSize} ${path}`, { ...state, patches: PatchList.EMPTY }];
      if (!steps.get(key)?.push(step)) steps.set(key, [step]);
    }
  }
  return Array.from(steps.values(), (list) => overlay(list, list[0].lineSize).runs);
}

/**
 * Finds what the live checkpoints need, a few of them at a time. A later checkpoint builds only on
 * what these need, so the result holds however the history has gone on meanwhile. Each index is
 * merged with those of the deleted checkpoints before it, so the lines that it names are needed.
 */
export class Survey {
  readonly #ledger: Ledger;
  readonly #lastVolume: number;
  readonly #garbageAtStart: number;
  /** The volume of each checkpoint that was live at the start. */
  readonly #live: ReadonlyMap<number, number>;
  readonly #waiting: Iterator<[number, number]>;
  readonly #spans = new Map<number, SpanSet>();
  /** By origin and id. */
  readonly #links = new Map<number, Map<number, NeededLink>>();
  /** A damaged index hides which of the values that were written up to this volume it needs. */
  #lastDoubtful = 0;
  #hasLostRecord = false;
  /** The volumes that hold a damaged index. */
  readonly #broken = new Set<number>();
  /** Whether something needed is nowhere, so that it may have moved to a volume whose header is lost. */
  #hasGap = false;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
    this.#lastVolume = ledger.lastVolume;
    this.#garbageAtStart = ledger.garbageBytes;
    this.#live = new Map(ledger.tree.nodes().map(({ id, data }) => [id, data.volume]));
    this.#waiting = this.#live.entries();
  }

  /** The ledger's bound on what has become garbage since the start. */
  get garbageSince(): number {
    return Math.max(0, this.#ledger.garbageBytes - this.#garbageAtStart);
  }

  /** Works for about as long as copying `budget` bytes takes. Gives whether it has seen them all. */
  async advance(reader: VolumeReader, budget: number): Promise<boolean> {
    while (budget > 0) {
      const next = this.#waiting.next();
      if (next.done) return true;
      const [id, volume] = next.value;
      if (volume === NO_VOLUME) this.#noteLostRecord();
      else budget -= await this.#add(reader, { volume, id });
    }
    return false;
  }

  /** Each volume that was there at the start, once `advance` has given true. */
  async finish(reader: VolumeReader): Promise<VolumeUse[]> {
    const { volumes, pages } = this.#ledger;
    const pieces = new Map<number, Piece[]>();
    for (const piece of this.#pieces()) {
      const { volume } = volumes.locate(piece.origin, piece.key);
      this.#hasGap ||= !volumes.get(volume);
      if (!pieces.get(volume)?.push(piece)) pieces.set(volume, [piece]);
    }
    const pageBytes = new Map<number, number>();
    for (const [volume, , bytes] of pages.values()) {
      pageBytes.set(volume, (pageBytes.get(volume) ?? 0) + bytes);
    }
    const uses: VolumeUse[] = [];
    for (const [volume, facts] of volumes.all) {
      if (volume > this.#lastVolume) continue;
      const own = pieces.get(volume) ?? [];
      const storedBytes = volumes.sizeOf(volume);
      let needed = pageBytes.get(volume) ?? 0;
      for (const { rawBytes } of own) needed += rawBytes + VALUE_OVERHEAD_BYTES;
      // A catalog of version 1 does not say how well a volume compressed.
      const isOld = facts.version === 1 && own.length > 0;
      const header = isOld ? await orDamage(reader.readHeader(volume)) : facts;
      const { rawBytes } = isDamage(header) ? facts : header;
      needed = (needed * facts.storedBytes) / Math.max(1, rawBytes);
      const perByte = volumes.footprintOf(PACK_BYTES) / PACK_BYTES;
      const oldest = facts.moves.reduce((least, [origin]) => Math.min(least, origin), volume);
      const isAwaited = this.#broken.has(volume) || (facts.version === 0 && this.#hasGap);
      uses.push({
        ...{ volume, group: facts.group, pieces: own, storedBytes, isAwaited },
        valueBytes: Math.ceil(needed),
        neededBytes: Math.min(storedBytes, needed * perByte),
        isDoubtful: isAwaited || oldest <= this.#lastDoubtful,
      });
    }
    return uses;
  }

  /** Gives what it cost. Of a chain that is broken, the part after the break is needed. */
  async #add(reader: VolumeReader, address: IndexAddress): Promise<number> {
    const links: Link[] = [];
    let cost = 0;
    try {
      const stops = ({ volume, id }: IndexAddress): boolean => this.#live.get(id) === volume;
      for await (const link of reader.eachLink(address, stops)) {
        links.push(link);
        cost += VALUE_COST + INDEX_COST * link.weight;
      }
    } catch (error) {
      if (!isDamage(error)) throw error;
      const broken = links.at(-1)?.index.base ?? address;
      this.#lastDoubtful = Math.max(this.#lastDoubtful, broken.volume);
      const homes = [INDEXES_KEY, oldIndexKey(broken.id)].map(
        (key) => this.#ledger.volumes.locate(broken.volume, key).volume,
      );
      this.#broken.add(Math.max(...homes));
      this.#hasGap = true;
    }
    if (links.length === 0) return VALUE_COST;
    for (const { address, key, weight } of links) {
      const ofOrigin = this.#links.get(address.volume) ?? new Map<number, NeededLink>();
      this.#links.set(address.volume, ofOrigin.set(address.id, { key, weight }));
    }
    for (const runs of neededRuns(links)) {
      for (const { volume, offset, length } of runs) {
        if (volume === NO_VOLUME) continue;
        if (!this.#ledger.volumes.mayHold(volume, offset + length)) {
          this.#hasGap = true;
          continue;
        }
        let spans = this.#spans.get(volume);
        if (!spans) this.#spans.set(volume, (spans = new SpanSet()));
        spans.add(offset, length);
      }
    }
    return cost;
  }

  /** Its index may be in any volume whose header is lost. */
  #noteLostRecord(): void {
    if (this.#hasLostRecord) return;
    this.#hasLostRecord = this.#hasGap = true;
    for (const [volume, { version }] of this.#ledger.volumes.all) {
      if (version === 0) this.#lastDoubtful = Math.max(this.#lastDoubtful, volume);
    }
  }

  *#pieces(): Generator<Piece, void, undefined> {
    for (const [origin, links] of this.#links) {
      const together = { origin, key: INDEXES_KEY, rawBytes: 0, ids: [] as number[] };
      for (const [id, { key, weight }] of [...links].sort(([a], [b]) => a - b)) {
        if (key !== INDEXES_KEY) yield { origin, key, rawBytes: weight };
        else together.rawBytes += weight;
        if (key === INDEXES_KEY) together.ids.push(id);
      }
      if (together.ids.length > 0) yield together;
    }
    for (const [origin, spans] of this.#spans) {
      let piece: Required<Omit<Piece, "ids">> | undefined;
      for (const { start, end } of spans.join()) {
        const span = { volume: origin, offset: start, length: end - start };
        const [first, last] = packsOf(span);
        for (let pack = first; pack < last; pack++) {
          if (piece && piece.pack !== pack) yield piece;
          if (piece?.pack !== pack)
            piece = { origin, key: packKey(pack), rawBytes: 0, pack, spans: [] };
          piece.spans.push(span);
          piece.rawBytes +=
            Math.min(end, (pack + 1) * PACK_BYTES) - Math.max(start, pack * PACK_BYTES);
        }
      }
      if (piece) yield piece;
    }
  }
}
