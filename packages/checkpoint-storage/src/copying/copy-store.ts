import { checkOptions, ConfigurationError } from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { inContextIfStorage } from "../history/format/damage.js";
import { checkOnRepair, checkStorage } from "../history/history-options.js";
import { StoredHistory } from "../history/stored-history.js";
import { volumeName, volumeNumber } from "../history/format/volume-format.js";
import { RepairReports } from "../history/log/repair-reports.js";
import { isHistoryEntry } from "../history/log/volume-list.js";
import { VolumeLog } from "../history/log/volume-log.js";
import { withParity } from "../parity/with-parity.js";
import { StorageError } from "../storage-error.js";
import type { CheckpointStorage } from "../storage.js";
import type { Flaw } from "../upkeep.js";
import { EntryCopier } from "./entry-copier.js";

/** How often a copy goes on from a new listing, because the writer removed what it was reading. */
const MAX_ATTEMPTS = 100;

/** How far a copy has come. An entry is one name in a storage, such as one save of a history. */
export interface CopyProgress {
  /** Whether it is writing the copy or reading it back. */
  readonly phase: "copying" | "verifying";
  /** The bytes written so far. */
  readonly copiedBytes: number;
  /** The entries that are in the copy. */
  readonly numCopied: number;
  /** The entries that it needs. This changes if the source's writer removes some meanwhile. */
  readonly numEntries: number;
}

/** The settings of `copyStore`. */
export interface CopyStoreOptions {
  /** Called after each value that is written, and when the verifying starts. */
  readonly onProgress?: (progress: CopyProgress) => void;
  /** Called once for each flaw in the source that was mended on the way. The default warns. */
  readonly onRepair?: (flaw: Flaw) => void;
  /** An `AbortSignal`. The copy then removes what it wrote, and rejects with the signal's reason. */
  readonly signal?: {
    /** Throws the reason once the signal is aborted. */
    throwIfAborted(): void;
  };
}

/** What a finished copy holds. */
export interface StoreCopy {
  /** The ids of its history's checkpoints, ascending. Each was read back and is whole. */
  readonly checkpoints: number[];
  /** The names of its entries that are no part of the history. */
  readonly others: string[];
  /** The bytes of all its values. */
  readonly copiedBytes: number;
}

/** A listing is not atomic. One counts if a second finds the same volumes up to its last. */
async function listSteadily(storage: CheckpointStorage): Promise<string[] | undefined> {
  const [first, second] = [await storage.list(), await storage.list()];
  const volumes = first.filter(volumeNumber);
  const last = volumes.at(-1);
  const again = second.filter((name) => volumeNumber(name) && (!last || name <= last));
  return volumes.join() === again.join() ? first : undefined;
}

/** Leaves out the history's mark of a reclaim, and volumes that it has dropped and a folder still lists. */
async function listNeeded(source: CheckpointStorage): Promise<string[] | undefined> {
  // If the history cannot be opened, the verification of the copy says why.
  const log = source.upkeep?.discard && (await VolumeLog.open(source, () => {}).catch(() => {}));
  log?.repairs.stop();
  const names = await listSteadily(source);
  const ledger = log && names?.includes(volumeName(log.ledger.catalogVolume)) ? log.ledger : null;
  return names?.filter((name) =>
    volumeNumber(name) ? !ledger?.isLeftover(volumeNumber(name)) : !isHistoryEntry(name),
  );
}

async function copyListing(
  source: CheckpointStorage,
  target: CheckpointStorage,
  copier: EntryCopier,
): Promise<StoreCopy | undefined> {
  const names = await listNeeded(source);
  if (!names || !(await copier.mirror(names))) return undefined;
  copier.report("verifying");
  // Closing this history would close the target, so it stays and must not warn of later repairs.
  const history = await StoredHistory.open(target, { onRepair() {} });
  const { ok, whole, errors } = await history.verify();
  if (ok) {
    const others = names.filter((name) => !volumeNumber(name));
    return { checkpoints: whole, others, copiedBytes: copier.copiedBytes };
  }
  // What looks like damage may be the writer's doing, but only if the source has moved on.
  if (await copier.hasSourceChanged()) return void (await copier.mirror([]));
  throw errors[0];
}

/**
 * Copies a store into an empty one of any back end, and verifies the copy. A writer may go on saving
 * and compacting meanwhile: the copy is the store as it was at one moment during the call. What is
 * repairable is mended in the copy. If a checkpoint is lost or anything fails, the target is left
 * empty. Both storages stay open.
 */
export async function copyStore(
  source: CheckpointStorage,
  target: CheckpointStorage,
  options: CopyStoreOptions = {},
): Promise<StoreCopy> {
  checkOptions(options, ["onProgress", "onRepair", "signal"], "copyStore");
  const { onProgress = () => {}, onRepair, signal } = options;
  if (typeof onProgress !== "function") {
    throw badOption(ConfigurationError, "copyStore", "onProgress", onProgress, "a function");
  }
  checkOnRepair(onRepair);
  checkStorage(source);
  checkStorage(target);
  if ((await target.list()).length > 0) {
    throw new StorageError("EXISTS", "the target holds checkpoints already; copy to an empty one");
  }
  const healing = withParity(source);
  const repairs = new RepairReports(healing.upkeep, onRepair);
  const copier = new EntryCopier(healing, withParity(target), (progress) => {
    signal?.throwIfAborted();
    onProgress(progress);
  });
  try {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const copy = await copyListing(source, target, copier);
      signal?.throwIfAborted();
      if (copy) return copy;
    }
    throw new StorageError("BUSY", "its writer replaces it faster than it can be read");
  } catch (error) {
    const outcome = await copier.mirror([]).then(
      () => "the store was not copied",
      () => "the store was not copied, and the target holds a part of it, which you should delete",
    );
    throw error instanceof StorageError ? inContextIfStorage(outcome, error) : error;
  } finally {
    repairs.stop();
  }
}
