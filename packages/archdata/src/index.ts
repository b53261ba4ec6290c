export { type Address, addAddress, formatAddress, isAddress, toAddress } from "./address.js";
export { ArchData, type ArchDataOptions } from "./arch-data.js";
export { checkBytes, checkOptions, checkSynchronous, isBytes } from "./arguments.js";
export { BytesState, type BytesStateOptions } from "./bytes-state.js";
export {
  ConfigurationError,
  describeValue,
  MemoryAccessError,
  StateMismatchError,
  TickbackError,
} from "./errors.js";
export { compareLines } from "./image-difference.js";
export type { SavedLine } from "./line-saver.js";
export type { Line } from "./line.js";
export type { PinnedLine } from "./live-lines.js";
export { MemoryObject, type MemoryObjectOptions } from "./memory-object.js";
export { Segment, type SegmentOptions } from "./segment.js";
export type { Shortcut } from "./shortcut.js";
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
} from "./state.js";
export { TrackedBuffer, type TrackedBufferOptions } from "./tracked-buffer.js";
export { statePath, TreeNode } from "./tree-node.js";
export { TypedAccess } from "./typed-access.js";
