import { Damage } from "../format/cursor.js";
import { type DataType, sizeOfBits } from "./data-type.js";
import type { Globals } from "./globals.js";

/** A type refers to others by their index in `types`, which is always below its own. */
export type LayoutType =
  | { readonly size: number }
  | { readonly size: number; readonly element: number }
  | { readonly size: number; readonly members: readonly LayoutMember[] };

/** An anonymous member has the name "". */
export type LayoutMember = readonly [name: string, offset: number, type: number];

/** The arrays and structures among a program's variables, as docs/formats/run.md defines it. */
export interface Layout {
  readonly types: readonly LayoutType[];
  readonly variables: readonly (readonly [name: string, address: number, type: number])[];
}

export const MAX_DEPTH = 100;

/** Gives `undefined` if no variable has parts. */
export function describeLayout(globals: Globals): Layout | undefined {
  const types: LayoutType[] = [];
  const [byText, byType] = [new Map<string, number>(), new Map<DataType, number>()];
  const add = (type: LayoutType): number => {
    const text = JSON.stringify(type);
    if (!byText.has(text)) byText.set(text, types.push(type) - 1);
    return byText.get(text)!;
  };
  const shapeOf = (type: DataType, depth: number): LayoutType => {
    const { size } = type;
    if (type.kind === "array" && !("isCharacter" in type.element && type.element.isCharacter)) {
      return { size, element: indexOf(type.element, depth) };
    }
    if (type.kind !== "structure") return { size };
    // Bit fields that share a byte become one member.
    const runs: { names: string[]; start: number; end: number; type?: DataType }[] = [];
    for (const { name = "", offset: start, type: own, bits } of type.members) {
      const [last, end] = [runs.at(-1), start + (bits ? sizeOfBits(bits) : own.size)];
      if (start === end || end > size || (last && start < last.start)) continue;
      if (last && start < last.end) {
        last.names.push(name);
        Object.assign(last, { end: Math.max(last.end, end), type: undefined });
      } else runs.push({ names: [name], start, end, type: bits ? undefined : own });
    }
    const members = runs.map(({ names, start, end, type }): LayoutMember => [
      names.length > 1 ? `{${names.join(",")}}` : names[0],
      start,
      type ? indexOf(type, depth) : add({ size: end - start }),
    ]);
    return { size, members };
  };
  const indexOf = (type: DataType, depth: number): number => {
    if (depth > MAX_DEPTH) throw new Damage("a type contains itself");
    if (!byType.has(type)) byType.set(type, add(shapeOf(type, depth + 1)));
    return byType.get(type)!;
  };

  const variables: [string, number, number][] = [];
  for (const { name, address, entry } of [...globals.byName.values()].flat()) {
    if (address === undefined) continue;
    entry.unit.file.attempt(".debug_info", () => {
      const type = globals.types.typeOf(entry);
      if (type.kind !== "array" && type.kind !== "structure") return;
      const index = indexOf(type, 0);
      if (Object.keys(types[index]).length > 1) variables.push([name, address, index]);
    });
  }
  return variables.length > 0 ? { types, variables } : undefined;
}

const isWhole = (value: unknown, below = Infinity): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0 && (value as number) < below;

/** Whether `item` is a name, a number, and the index of a type. */
function isTriple(item: unknown, numTypes: number): item is LayoutMember {
  if (!Array.isArray(item)) return false;
  return typeof item[0] === "string" && Number.isSafeInteger(item[1]) && isWhole(item[2], numTypes);
}

function isType(value: unknown, index: number, types: unknown[]): boolean {
  if (typeof value !== "object" || value === null) return false;
  const { size, element, members } = value as Record<string, unknown>;
  const sizeOf = (other: number): number => (types[other] as LayoutType).size;
  if (!isWhole(size)) return false;
  if ("element" in value)
    return isWhole(element, index) && (size === 0 || size % sizeOf(element) === 0);
  if (!("members" in value)) return true;
  let end = 0;
  const fits = (member: unknown): boolean =>
    isTriple(member, index) && member[1] >= end && (end = member[1] + sizeOf(member[2])) <= size;
  return Array.isArray(members) && members.every(fits);
}

/** The layout is informative, so a broken one counts as none. */
export function checkLayout(value: unknown): Layout | undefined {
  const { types, variables } = (value ?? {}) as Record<string, unknown>;
  if (!Array.isArray(types) || !types.every(isType) || !Array.isArray(variables)) return undefined;
  return variables.every((item) => isTriple(item, types.length)) ? (value as Layout) : undefined;
}
