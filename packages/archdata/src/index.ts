export type { SavedLine } from "./access/line-saver.js";
export type { Line } from "./access/line.js";
export type { PinnedLine } from "./access/live-lines.js";
export type { Shortcut } from "./access/lookup-cache.js";
export type { Mirror, MirrorOptions } from "./access/mirror.js";
export { TypedAccess } from "./access/typed-access.js";
export { BytesState, type BytesStateOptions } from "./adopted/bytes-state.js";
export { TrackedBuffer, type TrackedBufferOptions } from "./adopted/tracked-buffer.js";
export { ArchData, type ArchDataOptions, Segment, type SegmentOptions } from "./arch-data.js";
export { noteRestored } from "./changes/change-log.js";
export {
  type ChangeSource,
  type ChangeWatcher,
  checkChangeSource,
} from "./changes/change-source.js";
export {
  type ReportedChanges,
  reportedChanges,
  type ReportedChangesOptions,
  type WriteReporter,
} from "./changes/reported-changes.js";
export { compareLines } from "./images/image-difference.js";
export { MemoryObject, type MemoryObjectOptions } from "./memory-object.js";
export {
  type ByteRange,
  type Image,
  type ImageBuilder,
  type ImageMeter,
  isStorable,
  type Json,
  type PartMigration,
  type PropertyRange,
  type RebuildOptions,
  type Shape,
  type State,
  type StorableImage,
  type StorableState,
} from "./tree/state.js";
export { statePath, TreeNode } from "./tree/tree-node.js";
export { type Address, addAddress, formatAddress, isAddress, toAddress } from "./values/address.js";
export { checkBytes, checkOptions, checkSynchronous, isBytes } from "./values/arguments.js";
export {
  ConfigurationError,
  describeValue,
  MemoryAccessError,
  StateMismatchError,
  TickbackError,
} from "./values/errors.js";
