export { crc32 } from "./format/crc32.js";
export {
  prepareCheckpoint,
  prepareCheckpointInto,
  readCheckpoints,
  restoreCheckpoint,
  restoreCheckpointInto,
  saveCheckpoint,
  saveCheckpointInto,
  saveCheckpointIntoSync,
  saveCheckpointSync,
  writeCheckpoint,
} from "./default-serializer.js";
export type { ByteSink, ByteSource, NodeWritable } from "./format/frames.js";
export type { ClassDefinition, ClassOf } from "./values/known-class.js";
export type { SerializerLimits } from "./limits.js";
export { SerializationError } from "./serialization-error.js";
export { SerializedCheckpoint } from "./format/serialized-checkpoint.js";
export { Serializer, type SerializerOptions } from "./serializer.js";
