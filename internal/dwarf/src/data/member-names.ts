import type { ByteRange } from "@tickback/archdata";
import { type Program, RAM_BASE, type StateField } from "@tickback/harness";
import { type AddressRange, indexAt } from "../address-range.js";
import { checkLayout, type Layout, MAX_DEPTH } from "./layout.js";

/** An array or a structure with more changed parts than this is left whole. */
const MOST_PARTS = 32;

/** Cuts variables into the parts that hold a changed byte. */
class Cutter {
  readonly #layout: Layout;
  readonly #changed: readonly AddressRange[];

  constructor(layout: Layout, changed: readonly AddressRange[]) {
    this.#layout = layout;
    this.#changed = changed;
  }

  /** The first changed byte from `offset` on. */
  nextChange(offset: number): number {
    const index = indexAt(this.#changed, offset);
    if (index >= 0 && offset < this.#changed[index].end) return offset;
    return this.#changed.at(index + 1)?.start ?? Infinity;
  }

  cut(name: string, offset: number, typeIndex: number, depth = 0): StateField[] {
    const { types } = this.#layout;
    const type = types[typeIndex];
    const whole = [{ name, offset, size: type.size }];
    if (depth === MAX_DEPTH) return whole;
    const parts: StateField[] = [];
    for (let at = this.nextChange(offset); at < offset + type.size;) {
      let end: number;
      if ("element" in type) {
        const { size } = types[type.element];
        const index = Math.floor((at - offset) / size);
        parts.push(
          ...this.cut(`${name}[${index}]`, offset + index * size, type.element, depth + 1),
        );
        end = offset + (index + 1) * size;
      } else if ("members" in type) {
        const member = type.members.find(([, start, i]) => at < offset + start + types[i].size);
        const start = offset + (member?.[1] ?? type.size);
        if (member && start <= at) {
          parts.push(
            ...this.cut(member[0] ? `${name}.${member[0]}` : name, start, member[2], depth + 1),
          );
          end = start + types[member[2]].size;
        } else {
          parts.push({ name: `${name} (padding)`, offset: at, size: start - at });
          end = start;
        }
      } else return whole;
      if (parts.length > MOST_PARTS) return whole;
      at = this.nextChange(end);
    }
    return parts;
  }
}

/**
 * The fields of RAM, with each changed array or structure replaced by its changed parts, such as
 * `sensors[1].gain`. Both lists ascend, and so does the result. It needs `program.variables`.
 */
export function nameMembers(
  program: Program,
  fields: readonly StateField[],
  ranges: readonly ByteRange[],
): StateField[] {
  const layout = checkLayout(program.variables);
  if (!layout) return [...fields];
  const changed = ranges.map(({ offset, size }) => ({
    start: Number(offset),
    end: Number(offset) + size,
  }));
  const cutter = new Cutter(layout, changed);
  const byOffset = new Map(layout.variables.map((variable) => [variable[1] - RAM_BASE, variable]));
  return fields.flatMap((field) => {
    const { offset, size } = field;
    const variable = byOffset.get(offset);
    const fits = variable && layout.types[variable[2]].size === size;
    return fits && cutter.nextChange(offset) < offset + size
      ? cutter.cut(variable[0], offset, variable[2])
      : field;
  });
}
