import { readDebugInfo } from "@tickback/dwarf";
import type { Program } from "@tickback/harness";

/** Adds the layout of its variables to a program, so that a store can name members without the file. */
export function withVariables(program: Program, file: Uint8Array): Program {
  return { ...program, variables: readDebugInfo(program, file).layout };
}
