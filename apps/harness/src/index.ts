export { disassemble, type Disassembly } from "./disassembler.js";
export { parseElf } from "./elf.js";
export { MAX_HARTS, RAM_BASE } from "./layout.js";
export { Machine, type MachineOptions, type MachineStop } from "./machine.js";
export { type Program, ProgramError, type ProgramSegment, type ProgramSymbol } from "./program.js";
export {
  type IntervalProfile,
  ProfileError,
  type ProfileOptions,
  Profiler,
} from "./profile/profiler.js";
export { REGISTER_NAMES } from "./registers.js";
export type { RunDescription, RunSchedule } from "./run-description.js";
export { findRunLabels, readRunDescription } from "./run-inspection.js";
export { listStateFields, type StateField } from "./state-fields.js";
export {
  createStoredRun,
  openStoredRun,
  type StoredRun,
  type StoredRunOptions,
} from "./stored-run.js";
export type { InputEntry } from "./input-log.js";
export type { InputFileRecord, InputSources, InputSourcesSlot } from "./input-sources.js";
export type { ReplayBranch } from "./replay/branch.js";
export type { ReplayCheckpoint } from "./replay/checkpoint-set.js";
export type { Motion, Position, ReplayStop, Watchpoint } from "./replay/motion.js";
export { Replay, type ReplayOptions } from "./replay/replay.js";
export { StoredReplay, type StoredReplayOptions } from "./replay/stored-replay.js";
