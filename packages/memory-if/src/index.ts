export type { AccessMonitor, ReadAccess, WriteAccess } from "./access-monitor.js";
export type { AccessWindow } from "./access-windows.js";
export { checkBlockSize, offsetInBlock } from "./block.js";
export { BlockingMemoryIF, DMIBlockingMemoryIF } from "./blocking-memory-if.js";
export {
  BlockingMemoryObjectIF,
  type BlockingMemoryObjectIFOptions,
} from "./blocking-memory-object-if.js";
export { findUncoveredState, reachableInterfaces } from "./coverage.js";
export { type AccessKind, DebugMemoryIF, type MemoryIFOptions } from "./debug-memory-if.js";
export { defineDevice, type DeviceDefinition } from "./device.js";
export { TranslationIF, type TranslationIFOptions } from "./translation-if.js";
