import type { Frame, SourceLine } from "@tickback/dwarf";
import type { MachineOptions, Position, Replay } from "@tickback/harness";

// What the page and its worker say to each other. All of it survives a structured clone.

export type Direction = "forward" | "reverse";
export type Bytes = Uint8Array<ArrayBuffer>;

/** The files that a machine may boot with, beside its program. */
export const IMAGES = ["bios", "initrd", "dtb"] as const;

/** A file of source code. Its path need only end as the one in the debug information does. */
export interface SourceFile {
  readonly path: string;
  readonly text: string;
}

/** A program to open, and the machine for it. */
export interface Guest extends Partial<Record<(typeof IMAGES)[number], Bytes>> {
  readonly name: string;
  readonly bytes: Bytes;
  readonly harts: number;
  readonly settings?: Pick<MachineOptions, "machine" | "ramSize" | "append"> & { xlen?: 32 | 64 };
  /** The name of the `bios` file, whose ending can decide its format. */
  readonly biosName?: string;
  readonly sources?: readonly SourceFile[];
  /** The variables that are listed at first. The first of them is selected. */
  readonly variables?: readonly string[];
  /** What to try first. */
  readonly hint?: string;
}

/** What the user can do to an open program. Text is as typed: the worker checks it. */
export type Action =
  | { type: "run" | "step"; direction: Direction }
  | { type: "stepSource"; kind: "into" | "over" | "out"; direction: Direction }
  | { type: "pause" }
  /** With no place, it is about the selected memory. */
  | { type: "findLastWrite"; place?: string }
  | { type: "goTo"; position: Position }
  | { type: "selectHart"; hart: number }
  | { type: "selectFrame"; frame: number }
  | { type: "toggleBreakpoint" | "selectByte"; address: number }
  | { type: "addBreakpoint" | "showCode" | "showMemory"; place: string }
  | { type: "showSource"; source: SourceLine }
  | { type: "addVariable" | "removeVariable"; expression: string }
  | { type: "writeRegister"; register: number; text: string }
  | { type: "writeMemory" | "sendInput" | "createCheckpoint"; text: string }
  | { type: "loadCheckpoint" | "deleteCheckpoint"; id: number }
  /** A missing id is the present position. */
  | { type: "compare"; a: number | undefined; b: number | undefined };

export type Command =
  | Action
  | { type: "open"; guest: Guest }
  | { type: "addSources"; sources: readonly SourceFile[] }
  | { type: "startOver" };

/** `start` opens the program of the last visit, or else its own. */
export type Request = Command | { type: "start"; guest: Guest };

export const PC = 32;
export const BYTES_PER_ROW = 16;
export const MEMORY_ROWS = 16;
/** Up to this many bytes are shown, and can be set, as one number. */
export const MAX_VALUE_BYTES = 8;

export interface CodeLine {
  readonly address: number;
  /** The symbol that starts here. */
  readonly label: string | undefined;
  readonly encoding: string;
  readonly mnemonic: string;
  readonly operands: string;
  /** The name of the place that it jumps to. */
  readonly target: string | undefined;
}

export interface Selection {
  readonly address: number;
  readonly size: number;
  readonly name: string;
  /** Its type and value, if it is a variable of the debug information. */
  readonly typeName?: string;
  readonly value?: string;
}

export interface MemoryWindow {
  readonly start: number;
  /** An unmapped byte is undefined. */
  readonly bytes: readonly (number | undefined)[];
  readonly selection: Selection;
}

/** A stretch of a source file. */
export interface SourceWindow {
  readonly file: string;
  /** The line to keep in sight. */
  readonly focus: number;
  /** The number of the first of `lines`. */
  readonly first: number;
  /** Undefined if the page does not have the file. */
  readonly lines: readonly string[] | undefined;
  readonly lineCount: number;
  readonly linesWithCode: readonly number[];
}

export interface Breakpoint {
  readonly name: string;
  /** A line has several if its code was copied. No two breakpoints share an address. */
  readonly addresses: readonly number[];
  readonly source: SourceLine | undefined;
}

/** An expression that the user keeps an eye on. One that fails has no type, and the reason as its value. */
export interface VariableRow {
  readonly expression: string;
  readonly typeName: string | undefined;
  readonly value: string;
}

/** The end of the guest's output. */
export interface ConsoleTail {
  readonly bytes: Uint8Array;
  /** The offset of `bytes` in the output. */
  readonly start: number;
}

export interface TypedLine {
  readonly instructions: number;
  readonly text: string;
}

/** All that the page shows of one moment. */
export interface View {
  /** Changes whenever the machine may have, so that highlights outlast a mere redraw. */
  readonly moment: number;
  readonly position: Position;
  readonly moving: Direction | undefined;
  readonly status: string;
  readonly branches: Replay["branches"];
  readonly checkpoints: Replay["checkpoints"];
  readonly memoryUse: number;
  readonly hart: number;
  readonly xlen: 32 | 64;
  /** For each hart, x0 to x31, the pc, and f0 to f31 if it has them. */
  readonly registers: readonly (readonly bigint[])[];
  /** Those of `CSRS` that the selected hart has. */
  readonly csrs: Readonly<Partial<Record<string, bigint>>>;
  readonly privilege: number;
  readonly pc: number;
  readonly place: string;
  readonly code: readonly CodeLine[];
  /** The address in `code` to keep in sight. */
  readonly codeFocus: number;
  readonly stack: readonly Frame[];
  /** The selected one of `stack`. */
  readonly frame: number;
  readonly source: SourceWindow | undefined;
  /** What is missing from the debug information. */
  readonly notes: readonly string[];
  readonly variables: readonly VariableRow[];
  readonly breakpoints: readonly Breakpoint[];
  readonly memory: MemoryWindow;
  readonly console: ConsoleTail;
  /** The input of the present branch. */
  readonly typedLines: readonly TypedLine[];
}

/** The CSRs that are shown with the traps. */
export const TRAP_CSRS = [
  ...["mcause", "mepc", "mtval", "mtvec", "mstatus", "mie", "mip"],
  ...["scause", "sepc", "stval", "stvec", "sstatus", "satp"],
];
export const CSRS = [...TRAP_CSRS, "fcsr"];

export interface Comparison {
  readonly bytes: number;
  readonly paths: readonly {
    readonly path: string;
    readonly rows: readonly (readonly [name: string, change: string])[];
  }[];
}

export interface SaveState {
  readonly state: "saved" | "saving" | "unsaved";
  /** Why nothing is saved. */
  readonly reason?: string;
}

/** What there is to say of a program once. */
export interface Summary {
  readonly name: string;
  readonly harts: number;
  readonly symbols: readonly string[];
  readonly variables: readonly string[];
  /** The source files that the debug information names. */
  readonly files: readonly string[];
}

export type Report =
  | { type: "opened"; summary: Summary }
  | { type: "view"; view: View }
  | { type: "comparison"; comparison: Comparison }
  | { type: "storage"; save: SaveState }
  | { type: "error"; message: string };
