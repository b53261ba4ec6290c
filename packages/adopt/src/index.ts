export {
  type ChangeSource,
  ConfigurationError,
  MemoryAccessError,
  type ReportedChanges,
  reportedChanges,
  type ReportedChangesOptions,
  StateMismatchError,
  TickbackError,
  type WriteReporter,
} from "@tickback/archdata";
export {
  byteBudget,
  CheckpointError,
  checkReplay,
  checkReplayAsync,
  closureVariables,
  findHiddenState,
  type HiddenState,
  type HiddenStateOptions,
  keepLast,
  type ReplayCheckOptions,
  type ReplayDifference,
  thinWithAge,
} from "@tickback/checkpoint-core";
export { FastCheckpointer } from "@tickback/checkpoint-fast";
export { MemoryStorage, PersistentCheckpointer, StorageError } from "@tickback/checkpoint-storage";
export { Recording, type RecordingBranch, type RecordingOptions } from "./recording/recording.js";
export { resumable, type ResumableOptions } from "./resumable.js";
export { rewindable, type RewindableOptions } from "./rewindable.js";
export { savedBy } from "./saved-by.js";
export type { StoragePlace } from "./storage-place.js";
