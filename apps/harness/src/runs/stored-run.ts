import { BytesState, checkOptions, TreeNode } from "@tickback/archdata";
import { keepLast } from "@tickback/checkpoint-core";
import {
  type CheckpointStorage,
  PersistentCheckpointer,
  StorageError,
  StoredHistory,
  type StoredHistoryOptions,
} from "@tickback/checkpoint-storage";
import type { InputSourcesSlot } from "./input-sources.js";
import { InputState } from "./input-state.js";
import type { Machine, MachineOptions } from "../machine.js";
import { buildMachine } from "./build-machine.js";
import { encodeDescription, type RunSchedule } from "./run-description.js";
import {
  DESCRIPTION_KIND,
  readDescriptionAt,
  readLaterInput,
  readRunDescription,
} from "./run-inspection.js";

/** Each pending save can hold on to a copy of all RAM, and a kill loses all of them. */
const MAX_PENDING_SAVES = 4;
const SCHEDULE_KEYS = ["every", "keep", "independentEvery"];

/** A machine whose history is in a store. */
export interface StoredRun {
  /** It stands at the checkpoint that was saved or loaded. */
  readonly machine: Machine;
  /** Saves the machine and its description together. Closing it closes the storage. */
  readonly checkpointer: PersistentCheckpointer;
  /** The checkpointer applies `keep` and `independentEvery`. Saving at each multiple of `every` is left to the caller. */
  readonly schedule: RunSchedule;
  /** The newer checkpoints that were passed over because they are damaged. */
  readonly damaged: readonly number[];
  /** Where the input in the machine's log came from. Keeping it up to date is left to the caller. */
  readonly inputSources: InputSourcesSlot;
}

/** The settings of `openStoredRun`. */
export interface StoredRunOptions
  extends Pick<MachineOptions, "onOutput">, Pick<StoredHistoryOptions, "onRepair"> {
  /** The checkpoint to load. The default is the newest whole one. */
  readonly from?: number;
  /** Replaces the schedule that the store remembers. */
  readonly schedule?: RunSchedule;
}

/** Puts a machine's description under the root "run". */
export function attachDescription(
  runRoot: TreeNode,
  machine: Machine,
  schedule: RunSchedule,
  sources?: InputSourcesSlot,
): void {
  const description = { ...machine.description, schedule };
  let bytes = encodeDescription(description);
  let inputSources: InputSourcesSlot["current"];
  // A load leaves it alone: the newest schedule holds, and `openStoredRun` picks the sources.
  new BytesState(runRoot, "description", {
    kind: DESCRIPTION_KIND,
    save: () => {
      if (sources?.current !== inputSources) {
        bytes = encodeDescription({ ...description, inputSources: sources?.current });
        inputSources = sources?.current;
      }
      return bytes;
    },
    restore: () => undefined,
  });
}

/** Opens the history of a run over `machine`, and loads nothing. */
export function openCheckpointer(
  storage: CheckpointStorage,
  machine: Machine,
  schedule: RunSchedule,
  sources?: InputSourcesSlot,
  onRepair?: StoredHistoryOptions["onRepair"],
): Promise<PersistentCheckpointer> {
  const { root, scheduler } = machine;
  const runRoot = new TreeNode(null, "run");
  attachDescription(runRoot, machine, schedule, sources);
  new InputState(runRoot, machine);
  runRoot.finalize();
  return PersistentCheckpointer.open([root, runRoot], {
    storage,
    scheduler,
    retention: schedule.keep === undefined ? undefined : keepLast(schedule.keep),
    maxPendingSaves: MAX_PENDING_SAVES,
    independentEvery: schedule.independentEvery,
    onRepair,
  });
}

/**
 * Starts the history of `machine` in an empty storage, and resolves when its first checkpoint is
 * durable. If it fails, the storage is still the caller's to close.
 */
export async function createStoredRun(
  storage: CheckpointStorage,
  machine: Machine,
  schedule: RunSchedule = {},
): Promise<StoredRun> {
  checkOptions(schedule, SCHEDULE_KEYS, "createStoredRun");
  if ((await storage.list()).length > 0) {
    throw new StorageError("EXISTS", "the store holds checkpoints; a new run needs an empty one");
  }
  const inputSources: InputSourcesSlot = { current: undefined };
  const checkpointer = await openCheckpointer(storage, machine, schedule, inputSources);
  await checkpointer.createCheckpoint();
  return { machine, checkpointer, schedule, damaged: [], inputSources };
}

/**
 * Builds the machine that a storage describes and loads a checkpoint into it. It writes nothing, so
 * the storage may be read-only. If it fails, the storage is still the caller's to close.
 */
export async function openStoredRun(
  storage: CheckpointStorage,
  options: StoredRunOptions = {},
): Promise<StoredRun> {
  checkOptions(options, ["from", "schedule", "onOutput", "onRepair"], "openStoredRun");
  const { onRepair } = options;
  const history = await StoredHistory.open(storage, { onRepair });
  const description = await readRunDescription(history);
  if (!description) throw new StorageError("NOT_FOUND", "the store holds no run of this machine");
  const { from, onOutput, schedule = description.schedule } = options;
  checkOptions(schedule, SCHEDULE_KEYS, "openStoredRun: schedule");
  const machine = buildMachine(description, { onOutput });
  const inputSources: InputSourcesSlot = { current: undefined };
  const checkpointer = await openCheckpointer(storage, machine, schedule, inputSources, onRepair);
  if (from !== undefined) {
    await checkpointer.loadCheckpoint(from);
    const later = await readLaterInput(history, from);
    if (later) machine.inputLog = later.log;
    inputSources.current = later
      ? later.sources
      : (await readDescriptionAt(history, from))?.inputSources;
    return { machine, checkpointer, schedule, damaged: [], inputSources };
  }
  const latest = await checkpointer.loadLatest();
  if (!latest) throw new StorageError("NOT_FOUND", "the store was emptied while it was opened");
  inputSources.current = (await readDescriptionAt(history, checkpointer.currentId!))?.inputSources;
  return { machine, checkpointer, schedule, damaged: latest.damaged, inputSources };
}
