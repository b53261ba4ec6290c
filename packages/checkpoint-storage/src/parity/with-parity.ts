import { quote } from "@tickback/checks";
import { CheckedReader } from "../checked-reader.js";
import { CheckedWriter, type Owner } from "../checked-writer.js";
import { hasCode } from "../history/format/damage.js";
import { VOLUME_PREFIX, volumeNumber } from "../history/format/volume-format.js";
import type { CheckpointStorage } from "../storage.js";
import type { Flaw, VolumeUpkeep } from "../upkeep.js";
import { openVolume, ParityReader } from "./parity-reader.js";
import { ParityWriter } from "./parity-writer.js";
import { recordBytes } from "./segment.js";

/** Both copies of the table of a volume with a few values. */
const TABLES_BYTES = 128;

export type HealingStorage = CheckpointStorage & { readonly upkeep: VolumeUpkeep };

/**
 * Makes a storage heal the volumes of a history, unless it does already. Other entries pass through.
 * The life cycle stays the storage's own, so the result holds nothing and may just be dropped.
 */
export function withParity(storage: CheckpointStorage): HealingStorage {
  if (storage.upkeep) return storage as HealingStorage;
  const listeners = new Set<{ listener: (flaw: Flaw) => void }>();
  const report = (flaw: Flaw): void => listeners.forEach(({ listener }) => listener(flaw));
  return {
    get isExclusive() {
      return storage.isExclusive ?? false;
    },
    upkeep: {
      footprint: (valueBytes) => valueBytes + recordBytes(valueBytes) + TABLES_BYTES,
      watchRepairs(listener) {
        const watch = { listener };
        listeners.add(watch);
        return () => void listeners.delete(watch);
      },
      async scan() {
        const flaws: Flaw[] = [];
        for (const name of await storage.list(VOLUME_PREFIX)) {
          if (volumeNumber(name)) flaws.push(...(await scanVolume(storage, name)));
        }
        return flaws;
      },
    },
    async create(name) {
      const draft = await storage.create(name);
      if (!volumeNumber(name)) return draft;
      return new CheckedWriter(name, new ParityWriter(name, draft), ownerOf(name));
    },
    async load(name) {
      if (typeof name !== "string" || !volumeNumber(name)) return storage.load(name);
      return new CheckedReader(name, await openVolume(storage, name, report), ownerOf(name));
    },
    list: (prefix) => storage.list(prefix),
    remove: (name) => storage.remove(name),
    close: () => storage.close(),
  };
}

/** The storage beneath orders the calls for a name, and refuses them once it is closed. */
function ownerOf(name: string): Owner {
  const subject = `checkpoint ${quote(name)}`;
  return { subject, checkOpen() {}, inTurn: (work) => work(), forget() {} };
}

async function scanVolume(storage: CheckpointStorage, name: string): Promise<Flaw[]> {
  try {
    const reader = await openVolume(storage, name, () => {});
    try {
      return reader instanceof ParityReader ? await reader.scan() : [];
    } finally {
      await reader.close();
    }
  } catch (error) {
    // A writer has dropped it since the listing.
    if (hasCode(error, "NOT_FOUND")) return [];
    if (!hasCode(error, "DAMAGED")) throw error;
    return [{ volumes: [name], message: (error as Error).message, isRepairable: false }];
  }
}
