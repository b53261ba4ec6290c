import { resolvePath } from "../code/paths.js";
import { At } from "./constants.js";
import { type Cursor, Damage } from "./cursor.js";
import { readForm, type Sizes } from "./forms.js";
import type { Unit } from "./unit.js";

const LNCT_PATH = 1;
const LNCT_DIRECTORY_INDEX = 2;

/** A line of a source file. */
export interface SourceLine {
  /** The file's path where it was compiled, with forward slashes. */
  readonly file: string;
  /** From 1. */
  readonly line: number;
}

/** Where the code of a line starts. Line 0 is code that belongs to none. */
export interface LineRow extends SourceLine {
  readonly start: number;
  readonly column: number;
  readonly isStatement: boolean;
  readonly endsPrologue: boolean;
}

/** Rows that ascend through one stretch of code. */
export interface Sequence {
  readonly rows: readonly LineRow[];
  readonly end: number;
}

/** A table of directories or of files, as DWARF 5 has it. */
function readNames(unit: Unit, cursor: Cursor, sizes: Sizes): [path: string, directory: number][] {
  const fields = Array.from({ length: cursor.byte() }, () => ({
    content: cursor.uleb(),
    form: readForm(cursor),
  }));
  const names: [string, number][] = [];
  for (let count = cursor.uleb(); count > 0; count--) {
    unit.file.spend(8 + fields.length);
    const name: [string, number] = ["", 0];
    for (const { content, form } of fields) {
      const value = form.read(cursor, sizes);
      if (content === LNCT_PATH) name[0] = unit.stringOf(form.meaning, value) ?? "";
      if (content === LNCT_DIRECTORY_INDEX) name[1] = Number(value);
    }
    names.push(name);
  }
  return names;
}

/** The path of each file, by the number that rows give it. */
function readFiles(unit: Unit, cursor: Cursor, version: number, sizes: Sizes): string[] {
  const directories = [unit.root.string(At.compDir) ?? ""];
  const pathOf = (name: string, index: number): string => {
    const path = resolvePath(directories[0], (index > 0 && directories[index]) || "", name);
    unit.file.spend(path.length >> 4);
    return path;
  };
  if (version === 5) {
    readNames(unit, cursor, sizes).forEach(([path], index) => (directories[index] = path));
    return readNames(unit, cursor, sizes).map(([name, index]) => pathOf(name, index));
  }
  const files = [""];
  for (let path; (path = cursor.string());) directories.push(path);
  for (let name; (name = cursor.string());) {
    const [index] = [cursor.uleb(), cursor.uleb(), cursor.uleb()];
    files.push(pathOf(name, index));
  }
  return files;
}

/**
 * Runs a unit's program in `.debug_line`, and gives its files. `onSequence` gets each sequence as it
 * ends, so those before any damage count.
 */
export function runLineProgram(unit: Unit, onSequence: (sequence: Sequence) => void): string[] {
  const offset = unit.root.number(At.stmtList);
  if (offset === undefined) return [];
  const { body, offsetSize } = unit.file.open(".debug_line", offset).record();
  unit.file.spend(body.end - body.at);
  const version = body.unsigned(2);
  if (version < 2 || version > 5) throw new Damage(`it has version ${version}`);
  if (version === 5) body.skip(2);
  const header = body.part(body.unsigned(offsetSize));
  const stride = header.byte();
  if (version >= 4) header.skip(1);
  const startsAsStatement = header.byte() !== 0;
  const [lineBase, lineRange, firstSpecial] = [header.signed(1), header.byte(), header.byte()];
  if (lineRange === 0) throw new Damage("its range of lines is 0");
  const operandCounts = header.block(firstSpecial - 1);
  const files = readFiles(unit, header, version, { addressSize: unit.addressSize, offsetSize });
  const strideOf = (opcode: number): number =>
    stride * Math.floor((opcode - firstSpecial) / lineRange);

  while (!body.isDone) {
    const rows: LineRow[] = [];
    let [start, fileIndex, line, column] = [0, 1, 1, 0];
    let [isStatement, endsPrologue] = [startsAsStatement, false];
    const addRow = (): void => {
      const file = files[fileIndex];
      const known = file && Number.isSafeInteger(line) && line > 0 ? line : 0;
      rows.push({ start, file, line: known, column, isStatement, endsPrologue });
      endsPrologue = false;
    };
    // The opcodes are DW_LNS_*, and those that follow a 0 are DW_LNE_*.
    for (;;) {
      const opcode = body.byte();
      if (opcode >= firstSpecial) {
        start += strideOf(opcode);
        line += lineBase + ((opcode - firstSpecial) % lineRange);
        addRow();
      } else if (opcode === 0) {
        const operation = body.part(body.uleb());
        const extended = operation.byte();
        if (extended === 1) break;
        if (extended === 2) start = operation.address(operation.end - operation.at);
      } else if (opcode === 1) addRow();
      else if (opcode === 2) start += stride * body.uleb();
      else if (opcode === 3) line += body.sleb();
      else if (opcode === 4) fileIndex = body.uleb();
      else if (opcode === 5) column = body.uleb();
      else if (opcode === 6) isStatement = !isStatement;
      else if (opcode === 8) start += strideOf(255);
      else if (opcode === 9) start += body.unsigned(2);
      else if (opcode === 10) endsPrologue = true;
      else for (let count = operandCounts[opcode - 1]; count > 0; count--) body.uleb();
    }
    onSequence({ rows, end: start });
  }
  return files;
}
