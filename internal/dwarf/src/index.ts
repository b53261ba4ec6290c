export type { Frame } from "./code/call-stack.js";
export { matchFile } from "./code/paths.js";
export type { Variable } from "./data/expression.js";
export { nameMembers } from "./data/member-names.js";
export { type DebugInfo, readDebugInfo } from "./debug-info.js";
export type { SourceLine } from "./format/line-program.js";
export { SourceError } from "./source-error.js";
export { type SourceMotion, type SourceStep, stepSource } from "./stepping/source-step.js";
