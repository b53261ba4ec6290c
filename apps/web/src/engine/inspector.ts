import {
  type DebugInfo,
  type Frame,
  SourceError,
  type SourceLine,
  type Variable,
} from "@tickback/dwarf";
import { CSR_NUMBERS, RAM_BASE, type Replay } from "@tickback/harness";
import {
  type Breakpoint,
  BYTES_PER_ROW,
  CSRS,
  MEMORY_ROWS,
  PC,
  type Selection,
  type VariableRow,
  type View,
} from "../protocol.js";
import { formatLine } from "../text.js";
import { Listing } from "./listing.js";
import { SourceShelf } from "./source-shelf.js";
import { addressRange, SymbolTable } from "./symbol-table.js";

const WINDOW_BYTES = BYTES_PER_ROW * MEMORY_ROWS;
const FILE_AND_LINE = /^\s*(.+):(\d+)\s*$/;

const rowOf = (address: number): number => Math.floor(address / BYTES_PER_ROW) * BYTES_PER_ROW;

type CodeView = Pick<View, "pc" | "place" | "code" | "codeFocus" | "stack" | "frame" | "source">;
type StateView = Pick<View, "xlen" | "registers" | "csrs" | "privilege" | "memory" | "variables">;

/** What the user has chosen to look at, and what is there. It never changes the machine. */
export class Inspector {
  readonly symbols: SymbolTable;
  readonly sources: SourceShelf;
  hart: number;
  /** An index into the call stack. */
  frame = 0;
  /** Whether the hart stands at an instruction that was searched for, and not at a statement. */
  isExact = false;
  readonly #replay: Replay;
  readonly #info: DebugInfo;
  readonly #listing: Listing;
  /** What the listing and the source show in place of the selected frame. */
  #codeAddress: number | undefined;
  #sourceLine: SourceLine | undefined;
  #isFrameChosen = false;
  #expressions: readonly string[] = [];
  #memoryStart = RAM_BASE;
  #selection: Selection;

  constructor(replay: Replay, info: DebugInfo) {
    const { program, xlen } = replay.machine;
    this.#replay = replay;
    this.#info = info;
    this.hart = replay.nextHart;
    this.symbols = new SymbolTable(program.symbols, xlen);
    this.sources = new SourceShelf(info);
    this.#listing = new Listing(this.symbols, xlen);
    this.#selection = { address: RAM_BASE, size: 1, name: this.symbols.describe(RAM_BASE) };
  }

  /** An expression stays at the address that it had when it was selected, whatever its pointers do. */
  get selection(): Selection {
    const { address, name, typeName } = this.#selection;
    const now = typeName === undefined ? undefined : this.#tryEvaluate(name);
    const value = now && "address" in now && now.address === address ? now.value : undefined;
    return { ...this.#selection, value };
  }

  /** Shows the innermost frame again. */
  follow(): void {
    this.#codeAddress = this.#sourceLine = undefined;
    this.frame = 0;
    this.#isFrameChosen = false;
  }

  selectFrame(frame: number): void {
    this.follow();
    this.frame = frame;
    this.#isFrameChosen = true;
  }

  /** Reads `file:line`, a symbol or an address. */
  findCode(place: string): Breakpoint {
    const [, name, number] = FILE_AND_LINE.exec(place) ?? [];
    if (name === undefined)
      return this.codeAt(2 * Math.floor(this.symbols.resolve(place).address / 2));
    const { addresses, ...source } = this.#info.findLine(name, Number(number));
    return { name: formatLine(source), addresses, source };
  }

  codeAt(address: number): Breakpoint {
    const name = this.symbols.describe(address);
    return { name, addresses: [address], source: this.#info.lineAt(address) };
  }

  showCode(place: string): void {
    if (!place.trim()) return this.follow();
    const { addresses, source } = this.findCode(place);
    this.#codeAddress = addresses[0];
    this.#sourceLine = source;
  }

  showSource(source: SourceLine): void {
    this.#sourceLine = source;
  }

  /** Selects a variable whole. Without its type, only one of the size of a number is. */
  showMemory(place: string): void {
    const found = this.#tryEvaluate(place);
    if (!(found instanceof SourceError)) return this.#select({ ...found, name: place.trim() });
    let symbol;
    try {
      symbol = this.symbols.resolve(place);
    } catch (error) {
      const isExpression = this.#info.files.length > 0 && !/^\s*0x/i.test(place);
      throw isExpression ? found : error;
    }
    const { address, size } = symbol;
    const name = this.symbols.describe(address);
    this.#select({ address, size: [2, 4, 8].includes(size) ? size : 1, name });
  }

  /** Lists an expression first, and selects it. */
  addVariable(text: string): void {
    const expression = text.trim();
    this.#select({ ...this.#info.evaluate(expression, this.#replay, this.hart), name: expression });
    if (!this.#expressions.includes(expression))
      this.#expressions = [expression, ...this.#expressions];
  }

  removeVariable(expression: string): void {
    this.#expressions = this.#expressions.filter((each) => each !== expression);
  }

  /** Scrolls no further than it must. */
  selectByte(address: number): void {
    const [first, end] = addressRange(this.#replay.machine.xlen);
    if (address < first || address >= end) return;
    this.#selection = { address, size: 1, name: this.symbols.describe(address) };
    const lowest = rowOf(address) + BYTES_PER_ROW - WINDOW_BYTES;
    this.#scrollTo(Math.max(lowest, Math.min(this.#memoryStart, rowOf(address))));
  }

  lookAtCode(): CodeView {
    const { hart, isExact } = this;
    const pc = this.#replay.readPc(hart);
    const stack = this.#info.callStack(this.#replay, hart, { isExact });
    const frame = Math.min(this.frame, stack.length - 1);
    const codeFocus = this.#codeAddress ?? stack[frame].pc;
    const line = this.#sourceLine ?? this.#chooseLine(stack.slice(frame));
    return {
      ...{ pc, codeFocus, stack, frame },
      place: this.symbols.describe(pc),
      code: this.#listing.around(codeFocus, (at, into) => this.#replay.tryPeek(at, into, hart)),
      source: line && this.sources.around(line),
    };
  }

  lookAtData(): StateView {
    const replay = this.#replay;
    const { hart, selection } = this;
    const { xlen, harts, kind } = replay.machine;
    const registers = Array.from({ length: harts }, (_, each) =>
      Array.from({ length: PC + (kind === "virt" ? 33 : 1) }, (_, register) =>
        replay.readBigRegister(each, register),
      ),
    );
    const csrs = Object.fromEntries(
      CSRS.map((name) => [name, replay.readBigCsr(hart, CSR_NUMBERS.get(name)!)]),
    );
    const byte = new Uint8Array(1);
    const start = this.#memoryStart;
    const bytes = Array.from({ length: WINDOW_BYTES }, (_, i) =>
      replay.tryPeek(start + i, byte, hart) ? byte[0] : undefined,
    );
    const variables = this.#expressions.map((expression): VariableRow => {
      const found = this.#tryEvaluate(expression);
      if (found instanceof SourceError)
        return { expression, typeName: undefined, value: found.message };
      return { expression, typeName: found.typeName, value: found.value };
    });
    const privilege = replay.readPrivilege(hart);
    return { xlen, registers, csrs, privilege, variables, memory: { start, bytes, selection } };
  }

  /**
   * Inside a library, the line that called it says more than a file that is missing. Before and
   * after `main` there is no such line, and `main` itself is shown.
   */
  #chooseLine(frames: readonly Frame[]): SourceLine | undefined {
    const own = frames[0].source;
    if (this.#isFrameChosen) return own;
    const { position, start, machine } = this.#replay;
    const symbol = machine.program.symbols.find(({ name }) => name === "main");
    const main = symbol && this.#info.lineAt(symbol.address);
    const lines = [...frames.map(({ source }) => source), main];
    const readable = lines.find((line) => line && this.sources.has(line.file));
    return readable ?? (position.instructions === start ? main : undefined) ?? own;
  }

  #tryEvaluate(expression: string): Variable | SourceError {
    try {
      return this.#info.evaluate(expression, this.#replay, this.hart);
    } catch (error) {
      if (error instanceof SourceError) return error;
      throw error;
    }
  }

  #select(selection: Selection): void {
    this.#selection = { ...selection, size: Math.max(1, selection.size) };
    this.#scrollTo(rowOf(selection.address) - 3 * BYTES_PER_ROW);
  }

  #scrollTo(start: number): void {
    const [first, end] = addressRange(this.#replay.machine.xlen);
    this.#memoryStart = Math.max(first, Math.min(start, end - WINDOW_BYTES));
  }
}
