import type { Program, Replay } from "@tickback/harness";
import { findBreakpointPlaces } from "./code/breakpoint-places.js";
import { type Frame, framesOf } from "./code/call-stack.js";
import { type CodeMap, mapCode } from "./code/code-map.js";
import { inlinedAt } from "./code/routines.js";
import { Unwinder } from "./code/unwinder.js";
import { sizeOfBits } from "./data/data-type.js";
import { evaluatePlace, type Variable } from "./data/expression.js";
import { Globals } from "./data/globals.js";
import { describeLayout } from "./data/layout.js";
import { formatValue } from "./data/value-text.js";
import { DebugFile } from "./format/debug-file.js";
import type { SourceLine } from "./format/line-program.js";
import { readUnits, type Unit } from "./format/unit.js";
import { Hart } from "./hart.js";
import { SourceError } from "./source-error.js";

/**
 * What a program's DWARF says of its source. Each part is read when it is first asked for. A part
 * that is missing or damaged gives no answers, and a note.
 */
export class DebugInfo {
  readonly #program: Program;
  readonly #file: DebugFile;
  readonly #units: readonly Unit[];
  #code: CodeMap | undefined;
  #globals: Globals | undefined;

  constructor(program: Program, elf?: Uint8Array) {
    this.#program = program;
    this.#file = new DebugFile(elf);
    this.#units = readUnits(this.#file);
  }

  /** @internal */
  get code(): CodeMap {
    return (this.#code ??= mapCode(this.#program, this.#file, this.#units));
  }

  /** Sentences for the user on what could not be read. The list grows as damage is met. */
  get notes(): readonly string[] {
    if (this.code.lines.spans.length === 0 && this.#file.notes.length === 0) {
      this.#file.note("The debug information has no source lines.");
    }
    return [...this.#file.notes];
  }

  /** The paths of the source files that have code, sorted. */
  get files(): readonly string[] {
    return [...this.code.lines.statements.keys()].sort();
  }

  /** The names of the global and static variables that have an address, sorted. */
  get variableNames(): readonly string[] {
    const all = [...this.#variables.byName.values()].flat();
    return [
      ...new Set(all.flatMap(({ name, address }) => (address === undefined ? [] : name))),
    ].sort();
  }

  /** The JSON for `Program.variables`, or `undefined` if no variable has parts to name. */
  get layout(): unknown {
    return describeLayout(this.#variables);
  }

  get #variables(): Globals {
    const fits = this.#file.fitsInMemory(".debug_info", "Variables");
    return (this.#globals ??= new Globals(fits ? this.#units : []));
  }

  /** The line that the instruction at `address` was compiled from. */
  lineAt(address: number): SourceLine | undefined {
    const row = this.code.lines.spanAt(address)?.own;
    return row && { file: row.file, line: row.line };
  }

  /** The lines of one of `files` that can take a breakpoint, ascending. */
  linesWithCode(file: string): number[] {
    const lines = new Set(this.code.lines.statements.get(file)?.map(({ line }) => line));
    return [...lines].sort((a, b) => a - b);
  }

  /**
   * The first line with code from `line` on, and the addresses for its breakpoints. `file` is a path
   * or its last parts. Throws a `SourceError` if there is no such line.
   */
  findLine(file: string, line: number): SourceLine & { addresses: number[] } {
    return findBreakpointPlaces(this.code.lines, this.code.routines, file, line);
  }

  /**
   * A hart's frames, innermost first; there is at least one. In optimized code a statement can start
   * at an instruction of another line. The first frame shows that statement, unless `isExact`.
   */
  callStack(replay: Replay, hart: number, { isExact = false } = {}): Frame[] {
    const stack = new Unwinder(this.code, new Hart(replay, hart)).walk();
    return stack.flatMap((activation) => framesOf(this.code, activation, isExact));
  }

  /** Finds a global or static variable, or part of one, as a hart sees it. Throws a `SourceError`. */
  evaluate(expression: string, replay: Replay, hartId: number): Variable {
    const hart = new Hart(replay, hartId);
    const globals = this.#variables;
    const routine = this.code.routines.find(hart.pc);
    const owner = routine && (inlinedAt(routine, hart.pc).at(-1) ?? routine).name;
    const variable = this.#file.attempt(".debug_info", () => {
      const place = evaluatePlace(expression, hart, (name, scope) => {
        const { address, entry } = globals.find(name, scope, { unit: routine?.unit, owner });
        return { address, type: globals.types.typeOf(entry) };
      });
      const { address, type, bits } = place;
      if (!hart.read(address, 1)) {
        const message = `${expression.trim()} is at ${hart.formatAddress(address)}, where nothing is mapped`;
        throw new SourceError("UNREADABLE", message);
      }
      return {
        address,
        size: Math.max(1, bits ? sizeOfBits(bits) : type.size),
        typeName: type.spell() + (bits ? ` : ${bits.count}` : ""),
        value: formatValue(hart, place, (target) => this.#nameAt(target)),
      };
    });
    if (variable) return variable;
    throw new SourceError(
      "NO_VARIABLE",
      `the debug information for ${expression.trim()} is damaged`,
    );
  }

  #nameAt(target: number): string | undefined {
    const symbol = this.#program.symbols.find(
      ({ address, size }) => address <= target && target < address + size,
    );
    if (!symbol) return undefined;
    return target === symbol.address ? symbol.name : `${symbol.name}+${target - symbol.address}`;
  }
}

/**
 * Reads the debug information in the ELF file that `program` came from. It never throws: with no
 * file, or no DWARF in it, call stacks come from the program's symbols and code.
 */
export function readDebugInfo(program: Program, elf?: Uint8Array): DebugInfo {
  return new DebugInfo(program, elf);
}
