export { type BufferTracking, kernelChanges, type KernelChanges } from "./kernel-changes.js";
