import type { StorableObjectsOptions } from "@tickback/checkpoint-core";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import type { PersistentCheckpointerOptions } from "@tickback/checkpoint-storage";
import { adoptProgram } from "./program.js";
import { openStorage, type StoragePlace } from "./storage-place.js";

/** How `resumable` tracks objects, and its checkpointer's settings. `watch` is `"values"` here. */
export interface ResumableOptions
  extends StorableObjectsOptions, Omit<PersistentCheckpointerOptions, "storage"> {}

/**
 * A stored history of an existing program. Call it when set-up is done and before the first step:
 * every run must set up the same objects, which it then fills from the newest whole checkpoint.
 * `currentId` is `undefined` on a first run. If the store cannot be loaded, it rejects and leaves
 * the program as it was.
 */
export async function resumable(
  state: object,
  place: StoragePlace,
  options: ResumableOptions = {},
): Promise<PersistentCheckpointer> {
  const own = [
    "scheduler",
    "retention",
    "maxPendingSaves",
    "migrations",
    "maxStateBytes",
    "onRepair",
    "independentEvery",
  ];
  const { roots, rest } = adoptProgram("resumable", state, options, own);
  const storage = await openStorage(place);
  try {
    const saves = await PersistentCheckpointer.open(roots, { ...rest, storage });
    await saves.loadLatest();
    return saves;
  } catch (error) {
    // A storage that the caller opened stays open, for another try with other options.
    if (storage !== place) await storage.close().catch(() => {});
    throw error;
  }
}
