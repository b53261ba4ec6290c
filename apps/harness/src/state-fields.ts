import { ArchData } from "@tickback/archdata";
import { listCsrState } from "./cpu/hart-state.js";
import { RAM_BASE } from "./isa/layout.js";
import type { Machine } from "./machine.js";
import { FLOAT_REGISTER_NAMES, REGISTER_NAMES } from "./isa/registers.js";

/** Bytes of a piece of state that have a name: a register, or a symbol in RAM. */
export interface StateField {
  /** Such as `a0`, `mepc` or the name of a variable. */
  readonly name: string;
  /** Where it starts in the piece of state. */
  readonly offset: number;
  /** In bytes. */
  readonly size: number;
}

function fieldsOf(machine: Machine, data: ArchData): StateField[] {
  if (data === machine.ram) {
    return machine.program.symbols
      .filter(({ address, size }) => address >= RAM_BASE && size > 0)
      .map(({ name, address, size }) => ({ name, offset: address - RAM_BASE, size }));
  }
  if (data.name === "csrs") {
    let end = 0;
    const csrs = listCsrState(machine.debugPort.board.architecture);
    return csrs.map(({ name, size }) => ({ name, offset: (end += size) - size, size }));
  }
  return data.segments.flatMap(({ name, offset, size }) => {
    const names = name === "x" ? REGISTER_NAMES : name === "f" ? FLOAT_REGISTER_NAMES : [name];
    const each = size / names.length;
    return names.map((name, index) => ({ name, offset: offset + each * index, size: each }));
  });
}

/** The fields of each piece of a machine's state, by path. They ascend, and none overlap. */
export function listStateFields(machine: Machine): Map<string, StateField[]> {
  const fieldsByPath = new Map<string, StateField[]>();
  for (const data of machine.root.collectStates()) {
    if (!(data instanceof ArchData)) continue;
    const fields: StateField[] = [];
    let end = 0;
    for (const field of fieldsOf(machine, data).sort((a, b) => a.offset - b.offset)) {
      if (field.offset < end || field.offset + field.size > data.size) continue;
      fields.push(field);
      end = field.offset + field.size;
    }
    fieldsByPath.set(data.path, fields);
  }
  return fieldsByPath;
}
