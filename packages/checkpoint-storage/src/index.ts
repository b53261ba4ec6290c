export { StorageError } from "./storage-error.js";
export type {
  CheckpointStorage,
  CommittedCheckpoint,
  UncommittedCheckpoint,
  ValueRange,
} from "./storage.js";
export type { Flaw, VolumeUpkeep } from "./upkeep.js";
export type { CheckpointReader, CheckpointWriter } from "./back-end.js";
export type { Awaitable } from "./call-queue.js";
export { BaseStorage, type BaseStorageOptions } from "./base-storage.js";
export {
  type CopyProgress,
  copyStore,
  type CopyStoreOptions,
  type StoreCopy,
} from "./copying/copy-store.js";
export { IndexedDbStorage } from "./indexed-db-storage.js";
export { MemoryStorage } from "./memory-storage.js";
export type { WrapperLimits } from "./wrappers/block-wrapper.js";
export { withChecksum } from "./wrappers/checksum.js";
export { withCompression } from "./wrappers/compression.js";
export { withGuard } from "./wrappers/guard.js";
export { withHmac } from "./wrappers/hmac.js";
export {
  type CommittedValues,
  type UncommittedValues,
  type ValueStorage,
  type ValueStorageOptions,
  withValues,
} from "./wrappers/values.js";
export type { SalvagedState } from "./history/images/salvage.js";
export type { Repair, Verification } from "./history/images/verification.js";
export type { StoredCheckpoint } from "./history/log/ledger.js";
export type { Migration } from "./history/images/migration.js";
export {
  PersistentCheckpointer,
  type PersistentCheckpointerOptions,
} from "./history/persistent-checkpointer.js";
export { StoredHistory, type StoredHistoryOptions } from "./history/stored-history.js";
export type { StoredState } from "./history/images/stored-state.js";
export {
  byteBudget,
  CheckpointError,
  keepLast,
  thinWithAge,
  type CheckpointOptions,
  type DrawingOptions,
  RetentionPolicy,
  type Scheduler,
  type StateDifference,
  type ThinningOptions,
} from "@tickback/checkpoint-core";
