export { disassemble, type Disassembly } from "./isa/disassembler.js";
export { parseElf } from "./program/elf.js";
export { MAX_HARTS, RAM_BASE } from "./isa/layout.js";
export { TIMEBASE_HZ } from "./devices/clint.js";
export { Machine, type MachineStop, type RunOptions } from "./machine.js";
export type { MachineOptions } from "./machine-options.js";
export { parseProgram, type ParseProgramOptions } from "./program/parse-program.js";
export {
  type Program,
  ProgramError,
  type ProgramSegment,
  type ProgramSymbol,
} from "./program/program.js";
export {
  type IntervalProfile,
  ProfileError,
  type ProfileOptions,
  Profiler,
} from "./profile/profiler.js";
export { CSR_NUMBERS } from "./isa/csr-numbers.js";
export { FLOAT_REGISTER_NAMES, REGISTER_NAMES } from "./isa/registers.js";
export { describeCause } from "./isa/causes.js";
export { buildMachine } from "./runs/build-machine.js";
export type { MachineDescription, RunDescription, RunSchedule } from "./runs/run-description.js";
export { findRunLabels, readRunDescription } from "./runs/run-inspection.js";
export { listStateFields, type StateField } from "./state-fields.js";
export {
  createStoredRun,
  openStoredRun,
  type StoredRun,
  type StoredRunOptions,
} from "./runs/stored-run.js";
export type { InputEntry } from "./devices/input-log.js";
export type { InputFileRecord, InputSources, InputSourcesSlot } from "./runs/input-sources.js";
export type { ReplayBranch } from "./replay/branch.js";
export type { ReplayCheckpoint } from "./replay/checkpoint-set.js";
export type { Motion, Position, ReplayStop, Watchpoint } from "./replay/motion.js";
export { Replay, type ReplayOptions } from "./replay/replay.js";
export { StoredReplay, type StoredReplayOptions } from "./replay/stored-replay.js";
