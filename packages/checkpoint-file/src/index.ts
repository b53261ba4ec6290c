export type {
  FileStatus,
  FileSystem,
  FileSystemSync,
  OpenFile,
  OpenFileSync,
  OpenMode,
} from "./file-system/file-system.js";
export {
  type CheckpointFollower,
  FileCheckpoint,
  type FileCheckpointOptions,
} from "./position/file-checkpoint.js";
export {
  InMemoryCheckpoint,
  type InMemoryCheckpointOptions,
} from "./position/in-memory-checkpoint.js";
export { PositionCheckpoint, type ReadOnlyCheckpoint } from "./position/position-checkpoint.js";
export {
  exportSpartaFile,
  importSpartaFile,
  type SpartaFileOptions,
} from "./snapshot/sparta-file.js";
export { TumblerCheckpoint, type TumblerCheckpointOptions } from "./tumbler/tumbler-checkpoint.js";
export type { TumblerWriter } from "./tumbler/tumbler-writer.js";
export { FileStorage, type FileStorageOptions } from "./store/file-storage.js";
export type { DirectorySyncOptions } from "./file-system/options.js";
export { nodeFileSystem } from "./file-system/node-file-system.js";
export {
  restoreSnapshotFile,
  type RestoreSnapshotFileOptions,
  saveSnapshotFile,
  type SaveSnapshotFileOptions,
  verifySnapshotFile,
  type VerifySnapshotFileOptions,
} from "./snapshot/snapshot-file.js";
export {
  restoreSnapshotStream,
  type RestoreSnapshotStreamOptions,
  saveSnapshotStream,
} from "./snapshot/snapshot-stream.js";
