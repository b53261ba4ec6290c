import { ArchData } from "@tickback/archdata";
import { CSR_LAYOUT } from "./cpu/csr-file.js";
import { RAM_BASE } from "./isa/layout.js";
import type { Machine } from "./machine.js";
import { REGISTER_NAMES } from "./isa/registers.js";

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
    return CSR_LAYOUT.map(([name, word, size]) => ({ name, offset: 4 * word, size }));
  }
  return data.segments.flatMap(({ name, offset, size }) =>
    name === "x"
      ? REGISTER_NAMES.map((name, index) => ({ name, offset: offset + 4 * index, size: 4 }))
      : { name, offset, size },
  );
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
