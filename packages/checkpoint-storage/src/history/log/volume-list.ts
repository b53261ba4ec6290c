import type { CheckpointStorage } from "../../storage.js";
import { VOLUME_PREFIX, volumeName, volumeNumber } from "../format/volume-format.js";

/** A compaction leaves no more volumes than this in place before one that it removes. */
export const MAX_STRANDED = 32;

/** The numbers of the volumes that are there, ascending. */
export async function listVolumes(
  storage: CheckpointStorage,
  prefix = VOLUME_PREFIX,
): Promise<number[]> {
  return (await storage.list(prefix)).map(volumeNumber).filter((volume) => volume > 0);
}

/**
 * Whether a compaction may have freed the name of `volume`, which takes a later volume. Volumes go
 * oldest first, so a crowd just before it rules that out, and a long history need not be listed.
 */
export async function mayHaveBeenFreed(
  storage: CheckpointStorage,
  volume: number,
): Promise<boolean> {
  if (volume > 100) {
    const hundred = await listVolumes(storage, volumeName(volume - 50).slice(0, -2));
    // The margin is for what other stale writers have committed and not yet taken back.
    if (hundred.filter((other) => other < volume).length > MAX_STRANDED + 16) return false;
  }
  return ((await listVolumes(storage)).at(-1) ?? 0) > volume;
}
