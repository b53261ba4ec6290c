import { StorageError } from "../../storage-error.js";
import { type Catalog, type CatalogRoot, pageKey } from "../format/catalog-format.js";
import type { Rows, VolumeFacts } from "../format/catalog-format.js";
import { damaged, isDamage, orDamage } from "../format/damage.js";
import { NO_VOLUME } from "../format/runs.js";
import { type VolumeHeader, volumeName } from "../format/volume-format.js";
import { Ledger } from "./ledger.js";
import type { VolumeReader } from "./volume-reader.js";

/** Values that are read at once, which matters where each read crosses a network. */
const BATCH = 16;
/** The most lost checkpoints that are listed for one gap, however wide it is. */
const MAX_LOST = 1024;
/** A volume whose header is lost. It counts, so that it is not removed while it may be mended. */
const UNKNOWN: VolumeFacts = {
  version: 0,
  tag: 0,
  storedBytes: 0,
  rawBytes: 0,
  group: 0,
  moves: [],
};

interface Found {
  readonly volume: number;
  readonly header: VolumeHeader | StorageError;
}

/** The newest catalog that can be read, and the headers from its volume on. */
export interface Tail {
  readonly listed: readonly number[];
  readonly catalog: Catalog | undefined;
  readonly found: readonly Found[];
  /** Whether any volume or page in it is unreadable or missing. */
  readonly hasLosses: boolean;
}

/** Waits for all of a batch even if one fails, so that no read outlives its reader. */
async function readBatch<T, R>(
  items: readonly T[],
  read: (item: T) => Promise<R>,
): Promise<(() => R | StorageError)[]> {
  const results = await Promise.allSettled(items.map((item) => orDamage(read(item))));
  return results.map((result) => () => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
}

/** Reads backwards through a store. It writes nothing, so it works on a full disk. */
class TailReader {
  readonly #reader: VolumeReader;
  /** By place, since successive catalogs share most of theirs. */
  readonly #pages = new Map<string, Promise<Rows>>();
  #lostPages = false;

  constructor(reader: VolumeReader) {
    this.#reader = reader;
  }

  /** Unless `isStrict`, a catalog counts though some of its pages are lost. */
  async read(listed: readonly number[], isStrict: boolean): Promise<Tail> {
    const found: Found[] = [];
    let catalog: Catalog | undefined;
    for (let end = listed.length; end > 0 && !catalog; end -= BATCH) {
      const batch = listed.slice(Math.max(0, end - BATCH), end).reverse();
      const results = await readBatch(batch, (volume) => this.#reader.readHeader(volume));
      for (let i = 0; i < batch.length && !catalog; i++) {
        let header = results[i]();
        if (!(header instanceof StorageError) && header.catalogBytes > 0) {
          const earlier = isStrict ? undefined : listed.slice(0, end - i - 1);
          const read = await orDamage(this.#readCatalog(batch[i], header, earlier));
          // Any other catalog only repeats what the headers before it say.
          if (!(read instanceof StorageError)) catalog = read;
          else if (header.needsCatalog) header = read;
        }
        found.push({ volume: batch[i], header });
      }
    }
    found.reverse();
    const first = catalog ? found[0].volume : 1;
    const isLost = ({ volume, header }: Found, i: number): boolean =>
      header instanceof StorageError || volume !== first + i;
    return { listed, catalog, found, hasLosses: this.#lostPages || found.some(isLost) };
  }

  /** A lost page is made again from the `earlier` volumes, as far as they are still there. */
  async #readCatalog(
    volume: number,
    header: VolumeHeader,
    earlier: readonly number[] | undefined,
  ): Promise<Catalog> {
    if (header.version === 1) return this.#reader.readOldCatalog(volume, header.tag);
    const root = await this.#reader.readRoot(volume, header.tag);
    const pages = new Map(root.pages);
    const parts: Rows[] = [];
    let replayed: Ledger | undefined;
    for (const [key, rows] of await this.#readPages(root)) {
      if (!(rows instanceof StorageError)) {
        parts.push(rows);
        continue;
      }
      this.#lostPages = true;
      if (!earlier) throw rows;
      if (!replayed) {
        const tail = await this.read(earlier, true);
        // The header of the catalog's own volume shows which ids a lost volume before it had.
        const own = { volume, header: { ...header, checkpoints: [], deleted: [], moves: [] } };
        own.header.nextId = firstIdOf(header);
        replayTail((replayed = new Ledger(Number)), { ...tail, found: [...tail.found, own] });
      }
      parts.push(replayed.rowsOf(key));
      pages.delete(key);
    }
    const volumes = new Map<number, VolumeFacts>();
    for (const part of parts) part.volumes.forEach((facts, number) => volumes.set(number, facts));
    const checkpoints = parts.flatMap((part) => part.checkpoints);
    for (const [number, facts] of volumes) {
      const restored = facts.version === 0 && (await this.#readRestored(number, volumes));
      if (!restored) continue;
      const { version, tag, storedBytes, rawBytes, group } = restored;
      // Where the origin still counts, later saves may have built on more of it than was moved.
      const moves = restored.moves.filter(([origin]) => !volumes.has(origin));
      volumes.set(number, { version, tag, storedBytes, rawBytes, group, moves });
      pages.delete(pageKey("volumes", number));
      for (const record of restored.checkpoints) {
        const at = checkpoints.findIndex(({ id }) => id === record.id);
        if (checkpoints[at]?.volume !== NO_VOLUME) continue;
        checkpoints[at] = record;
        pages.delete(pageKey("checkpoints", record.id));
      }
    }
    // What a lost page said of a volume is not known, so none is taken for a leftover.
    return { ...root, pages, volumes, checkpoints, completeBefore: replayed ? 0 : volume };
  }

  /** The header of a volume that the catalog has as lost, if a backup has brought it back. */
  async #readRestored(
    volume: number,
    volumes: Catalog["volumes"],
  ): Promise<VolumeHeader | undefined> {
    const header = await orDamage(this.#reader.readHeader(volume));
    if (isDamage(header)) return undefined;
    const [{ tag }, previous] = [volumes.get(volume)!, volumes.get(volume - 1)];
    return (tag === 0 ? isChained(previous, header) : tag === header.tag) ? header : undefined;
  }

  async #readPages({ pages }: CatalogRoot): Promise<[string, Rows | StorageError][]> {
    const [all, read] = [[...pages], [] as [string, Rows | StorageError][]];
    for (let at = 0; at < all.length; at += BATCH) {
      const results = await readBatch(all.slice(at, at + BATCH), ([key, [volume, tag]]) => {
        const place = `${volume} ${tag} ${key}`;
        const rows = this.#pages.get(place) ?? this.#reader.readPage(volume, tag, key);
        this.#pages.set(place, rows);
        return rows;
      });
      results.forEach((result, i) => read.push([all[at + i][0], result()]));
    }
    return read;
  }
}

/** `listed` are the volumes that are there, ascending. */
export async function readTail(reader: VolumeReader, listed: readonly number[]): Promise<Tail> {
  const tail = await new TailReader(reader).read(listed, false);
  const errors = tail.found.flatMap(({ header }) => (isDamage(header) ? [header] : []));
  // If nothing at all opens, the cause is a wrong key or wrapper, and going on would bury the store.
  const unopened = errors.find(({ code }) => code === "AUTHENTICATION" || code === "WRONG_FORMAT");
  if (unopened && errors.length === tail.found.length) throw unopened;
  return tail;
}

function isChained(previous: VolumeFacts | undefined, header: VolumeHeader): boolean {
  return !previous?.version || (header.previousTag ?? previous.tag) === previous.tag;
}

function checkFollows(
  ledger: Ledger,
  volume: number,
  header: VolumeHeader,
): StorageError | undefined {
  const previous = ledger.volumes.get(volume - 1);
  if (isChained(previous, header) && firstIdOf(header) >= ledger.tree.nextId) return undefined;
  return damaged(volumeName(volume), "does not follow the volume before it");
}

function firstIdOf(header: VolumeHeader): number {
  return header.checkpoints[0]?.id ?? header.nextId;
}

/** Makes the ledger what the tail says. A lost volume may have held checkpoints. */
export function replayTail(ledger: Ledger, { listed, catalog, found }: Tail): void {
  ledger.reset(catalog);
  if (catalog) {
    ledger.catalogVolume = found[0].volume;
    ledger.lastVolume = found[0].volume - 1;
    for (const volume of listed) {
      const mayCount = volume >= catalog.completeBefore && volume < ledger.catalogVolume;
      if (mayCount && !ledger.volumes.get(volume)) ledger.addVolume(volume, UNKNOWN);
    }
  }
  let reasons: string[] = [];
  const addLost = (endId: number, most: number): void => {
    const count = Math.min(most, endId - ledger.tree.nextId, MAX_LOST);
    for (let back = count; back >= 1; back--) {
      ledger.addLost(endId - back, reasons.at(-back) ?? reasons[0] ?? "its volume is missing");
    }
    reasons = [];
  };
  for (const { volume, header } of found) {
    const error = header instanceof StorageError ? header : checkFollows(ledger, volume, header);
    if (error || header instanceof StorageError) {
      reasons.push(error!.message);
      ledger.addVolume(volume, UNKNOWN);
      continue;
    }
    if (volume > ledger.lastVolume + 1) {
      // Volumes before the first that is there may simply have been dropped.
      addLost(firstIdOf(header), ledger.lastVolume > 0 ? Infinity : reasons.length || 1);
      // With this, the lines in a volume whose own header is lost can still be read.
      const { previousTag: tag } = header;
      if (tag !== undefined) ledger.addVolume(volume - 1, { ...UNKNOWN, tag });
    }
    ledger.apply(volume, header);
  }
  // How many checkpoints the newest volumes held is lost with them. Each is listed as one.
  const last = found.at(-1)?.volume ?? 0;
  addLost(ledger.tree.nextId + last - ledger.lastVolume, reasons.length);
  ledger.lastVolume = last;
}
