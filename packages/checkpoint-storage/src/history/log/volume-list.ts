import type { CheckpointStorage } from "../../storage.js";
import { hasCode } from "../format/damage.js";
import { VOLUME_PREFIX, volumeNumber } from "../format/volume-format.js";

// Without a lock, a stale writer can commit under the name of a volume that was dropped. It finds
// that out from a later volume. Where listing them all would take many requests, a fence tells it
// whether to look: an empty entry whose number is above that of every volume that was dropped.

/** What one request to an object store lists. */
export const MAX_LISTED = 1000;
const FENCE_PREFIX = "reclaimed-";

const fenceName = (volume: number): string => FENCE_PREFIX + String(volume).padStart(12, "0");
const isFence = (name: string): boolean => /^reclaimed-\d{12}$/.test(name);

/** Whether an entry of a storage belongs to its history. */
export function isHistoryEntry(name: string): boolean {
  return volumeNumber(name) > 0 || isFence(name);
}

/** The numbers of the volumes that are there, ascending. */
export async function listVolumes(storage: CheckpointStorage): Promise<number[]> {
  return (await storage.list(VOLUME_PREFIX)).map(volumeNumber).filter((volume) => volume > 0);
}

/** Must resolve before any volume below `volume` is dropped. */
export async function raiseFence(storage: CheckpointStorage, volume: number): Promise<void> {
  if (storage.isExclusive || volume <= MAX_LISTED) return;
  const [name, fences] = [fenceName(volume), (await storage.list(FENCE_PREFIX)).filter(isFence)];
  if (fences.some((other) => other >= name)) return;
  try {
    await (await storage.create(name)).commit();
  } catch (error) {
    if (!hasCode(error, "EXISTS")) throw error;
  }
  // A lower fence that stays does no harm.
  await Promise.allSettled(fences.map((other) => storage.remove(other)));
}

/** Whether the name of `volume` may have been freed. A writer of version 1 raises no fence. */
export async function mayHaveBeenFreed(
  storage: CheckpointStorage,
  volume: number,
  followsVersion1: boolean,
): Promise<boolean> {
  if (volume > MAX_LISTED && !followsVersion1) {
    const fences = (await storage.list(FENCE_PREFIX)).filter(isFence);
    if (!fences.some((fence) => fence > fenceName(volume))) return false;
  }
  return ((await listVolumes(storage)).at(-1) ?? 0) > volume;
}
