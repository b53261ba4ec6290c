import type { Program } from "@tickback/harness";
import { CallFrames } from "../format/call-frames.js";
import type { DebugFile } from "../format/debug-file.js";
import type { Unit } from "../format/unit.js";
import { LineTable } from "./line-table.js";
import { Routines } from "./routines.js";

/** What is known of a program's code without running it. */
export interface CodeMap {
  readonly lines: LineTable;
  readonly routines: Routines;
  readonly frames: CallFrames;
  /** The program's first instruction. The function that holds it has no caller. */
  readonly entry: number;
}

export function mapCode(program: Program, file: DebugFile, units: readonly Unit[]): CodeMap {
  const lines = new LineTable(file.fitsInMemory(".debug_line", "Source lines") ? units : []);
  const routines = new Routines(units, lines, program.symbols);
  return { lines, routines, frames: new CallFrames(file), entry: program.entry };
}
