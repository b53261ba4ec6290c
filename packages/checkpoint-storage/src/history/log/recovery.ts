import { StorageError } from "../../storage-error.js";
import { damaged, isDamage } from "../format/damage.js";
import type { Ledger } from "./ledger.js";
import { type Catalog, type VolumeHeader, volumeName } from "../format/volume-format.js";
import type { VolumeReader } from "./volume-reader.js";

/** Headers that are read at once, which matters where each read crosses a network. */
const BATCH = 16;
/** The most lost checkpoints that are listed for one gap, however wide it is. */
const MAX_LOST = 1024;

interface Found {
  readonly volume: number;
  readonly header: VolumeHeader | StorageError;
}

/** The newest catalog that is whole, and the headers from its volume on. */
export interface Tail {
  readonly catalog: Catalog | undefined;
  readonly found: readonly Found[];
  /** Whether any volume in it is unreadable or missing. */
  readonly hasLosses: boolean;
}

async function orDamage<T>(reading: Promise<T>): Promise<T | StorageError> {
  try {
    return await reading;
  } catch (error) {
    if (isDamage(error)) return error;
    throw error;
  }
}

/** Reads backwards through the ascending `volumes`. It writes nothing, so it works on a full disk. */
export async function readTail(reader: VolumeReader, volumes: readonly number[]): Promise<Tail> {
  const found: Found[] = [];
  let catalog: Catalog | undefined;
  for (let end = volumes.length; end > 0 && !catalog; end -= BATCH) {
    const batch = volumes.slice(Math.max(0, end - BATCH), end).reverse();
    const results = await Promise.allSettled(batch.map((v) => orDamage(reader.readHeader(v))));
    for (let i = 0; i < batch.length && !catalog; i++) {
      const result = results[i];
      if (result.status === "rejected") throw result.reason;
      let header = result.value;
      if (!(header instanceof StorageError) && header.catalogBytes > 0) {
        const read = await orDamage(reader.readCatalog(batch[i], header.tag));
        // Any other catalog only repeats what the headers before it say.
        if (!(read instanceof StorageError)) catalog = read;
        else if (header.isCompaction) header = read;
      }
      found.push({ volume: batch[i], header });
    }
  }
  found.reverse();
  const errors = found.flatMap(({ header }) => (header instanceof StorageError ? [header] : []));
  // If nothing at all opens, the cause is a wrong key or wrapper, and going on would bury the store.
  const unopened = errors.find(({ code }) => code === "AUTHENTICATION" || code === "WRONG_FORMAT");
  if (unopened && errors.length === found.length) throw unopened;
  const first = catalog ? found[0].volume : 1;
  const hasLosses = errors.length > 0 || found.some(({ volume }, i) => volume !== first + i);
  return { catalog, found, hasLosses };
}

function checkFollows(
  ledger: Ledger,
  volume: number,
  header: VolumeHeader,
): StorageError | undefined {
  const previous = ledger.volumes.get(volume - 1);
  const isChained = !previous || (header.previousTag ?? previous.tag) === previous.tag;
  if (isChained && firstIdOf(header) >= ledger.tree.nextId) return undefined;
  return damaged(volumeName(volume), "does not follow the volume before it");
}

function firstIdOf(header: VolumeHeader): number {
  return header.checkpoint?.id ?? header.nextId;
}

/** Makes the ledger what the tail says. Each lost volume may have held one checkpoint. */
export function replayTail(ledger: Ledger, { catalog, found }: Tail): void {
  ledger.reset(catalog);
  if (catalog) ledger.lastVolume = found[0].volume - 1;
  let reasons: string[] = [];
  const addLost = (endId: number, most: number): void => {
    const count = Math.min(most, endId - ledger.tree.nextId, MAX_LOST);
    for (let back = count; back >= 1; back--) {
      ledger.addLost(endId - back, reasons.at(-back) ?? "its volume is missing");
    }
    reasons = [];
  };
  for (const { volume, header } of found) {
    const error = header instanceof StorageError ? header : checkFollows(ledger, volume, header);
    if (error || header instanceof StorageError) {
      reasons.push(error!.message);
      continue;
    }
    // Volumes before the first that is there may simply have been compacted away.
    const gap = volume - ledger.lastVolume - 1;
    addLost(firstIdOf(header), ledger.lastVolume > 0 ? gap : Math.min(gap, reasons.length || 1));
    ledger.apply(volume, header);
  }
  // No volume takes more than one id, so this many are enough never to give one out twice.
  const last = found.at(-1)?.volume ?? 0;
  addLost(ledger.tree.nextId + last - ledger.lastVolume, reasons.length);
  ledger.lastVolume = last;
}
