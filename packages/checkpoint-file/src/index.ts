export type {
  FileStatus,
  FileSystem,
  FileSystemSync,
  OpenFile,
  OpenFileSync,
  OpenMode,
} from "./file-system.js";
export {
  type CheckpointFollower,
  FileCheckpoint,
  type FileCheckpointOptions,
} from "./file-checkpoint.js";
export { InMemoryCheckpoint, type InMemoryCheckpointOptions } from "./in-memory-checkpoint.js";
export { PositionCheckpoint, type ReadOnlyCheckpoint } from "./position-checkpoint.js";
export { exportSpartaFile, importSpartaFile, type SpartaFileOptions } from "./sparta-file.js";
export { TumblerCheckpoint, type TumblerCheckpointOptions } from "./tumbler-checkpoint.js";
export type { TumblerWriter } from "./tumbler-writer.js";
export { FileStorage, type FileStorageOptions } from "./file-storage.js";
export type { DirectorySyncOptions } from "./options.js";
export { nodeFileSystem } from "./node-file-system.js";
export {
  restoreSnapshotFile,
  type RestoreSnapshotFileOptions,
  saveSnapshotFile,
  type SaveSnapshotFileOptions,
} from "./snapshot-file.js";
