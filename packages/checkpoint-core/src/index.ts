export type { CaptureMeter } from "./captures/capture-meter.js";
export { SharedCaptures } from "./captures/shared-captures.js";
export type { BranchSource, LentCheckpoint } from "./branch-source.js";
export { CheckpointError } from "./checkpoint-error.js";
export { CheckpointHistory } from "./checkpoint-history.js";
export { CheckpointTree, type CheckpointNode } from "./checkpoint-tree.js";
export { Checkpointer, type CheckpointOptions } from "./checkpointer.js";
export { closureVariables } from "./hidden-state/closure-variables.js";
export {
  findHiddenState,
  type HiddenState,
  type HiddenStateOptions,
} from "./hidden-state/find-hidden-state.js";
export { quoteLabel } from "./label.js";
export type { Remake } from "./objects/stored/remakes.js";
export { StorableObjects, type StorableObjectsOptions } from "./objects/stored/storable-objects.js";
export { TrackedObjects, type TrackedObjectsOptions } from "./objects/tracked-objects.js";
export {
  checkReplay,
  checkReplayAsync,
  type ReplayCheckOptions,
  type ReplayDifference,
} from "./replay-check.js";
export {
  byteBudget,
  keepLast,
  Retention,
  thinWithAge,
  RetentionPolicy,
  type ThinningOptions,
} from "./retention.js";
export type { Scheduler } from "./scheduler.js";
export { StateSet, type StateDifference, type StateLoadOptions } from "./state-set.js";
export { TrackedValue, type TrackedValueOptions } from "./tracked-value.js";
export type { DrawingOptions } from "./tree-drawing.js";
