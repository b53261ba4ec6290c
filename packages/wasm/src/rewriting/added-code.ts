import type { Growable, Table } from "./parsed-module.js";
import { u32 } from "./writer.js";

export const I32 = 0x7f;
const I64 = 0x7e;
const IF = [0x04, 0x40];
const END = 0x0b;
const RETURN = 0x0f;
const SELECT = 0x1b;
const I32_CONST = 0x41;
const I32_OR = 0x72;
const I32_SUB = 0x6b;
const MINUS_ONE = 0x7f;

const get = (local: number): number[] => [0x20, local];
const set = (local: number): number[] => [0x21, local];
const getGlobal = (index: number): number[] => [0x23, ...u32(index)];
const setGlobal = (index: number): number[] => [0x24, ...u32(index)];

/** The instructions on addresses of each width. */
const NARROW = {
  type: I32,
  const: 0x41,
  eq: 0x46,
  lt: 0x49,
  sub: 0x6b,
  shl: 0x74,
  in: [],
  out: [],
};
const WIDE = {
  type: I64,
  const: 0x42,
  eq: 0x51,
  lt: 0x54,
  sub: 0x7d,
  shl: 0x86,
  in: [0xad], // i64.extend_i32_u
  out: [0xa7], // i32.wrap_i64
};

/** Bytes, in groups of any depth. */
type Code = readonly (number | Code)[];

/** A function to append. Each type is given by its encoding. */
export interface AddedFunction {
  readonly parameters: readonly (readonly number[])[];
  readonly results: readonly number[];
  readonly locals?: readonly number[];
  readonly code: readonly number[];
}

function flatten(code: Code): number[] {
  return code.flatMap((part) => (typeof part === "number" ? part : flatten(part)));
}

function isTable(target: Growable): target is Table {
  return "encodedType" in target;
}

/** Replaces `memory.size` or `table.size`. `spare` is the global that counts what is spare. */
export function sizeCode(target: Growable, index: number, spare: number): number[] {
  const width = target.is64 ? WIDE : NARROW;
  const realSize = isTable(target) ? [0xfc, 0x10] : 0x3f;
  return flatten([realSize, u32(index), getGlobal(spare), width.in, width.sub]);
}

/** Replaces `memory.grow` or `table.grow`. If the real growth fails, it changes nothing. */
export function growFunction(target: Growable, index: number, spare: number): AddedFunction {
  const width = target.is64 ? WIDE : NARROW;
  const table = isTable(target);
  const parameters = table ? [[...target.encodedType], [width.type]] : [[width.type]];
  const [wanted, oldSize, reused] = [-1, 0, 1].map((offset) => parameters.length + offset);
  const spareCount = [getGlobal(spare), width.in];
  const lacking = [get(wanted), get(reused), width.sub];
  const pagesToBytes = [width.const, 16, width.shl];
  const failure = [width.const, MINUS_ONE];
  const grow = table ? [get(0), lacking, 0xfc, 0x0f] : [lacking, 0x40];
  const fill = table
    ? [get(oldSize), get(0), get(reused), 0xfc, 0x11]
    : [get(oldSize), pagesToBytes, I32_CONST, 0, get(reused), pagesToBytes, 0xfc, 0x0b];
  const code = flatten([
    [sizeCode(target, index, spare), set(oldSize)],
    [get(wanted), spareCount, get(wanted), spareCount, width.lt, SELECT, set(reused)],
    [get(reused), get(wanted), width.lt, IF],
    [grow, u32(index), failure, width.eq, IF, failure, RETURN, END],
    END,
    [getGlobal(spare), get(reused), width.out, I32_SUB, setGlobal(spare)],
    [fill, u32(index)],
    get(oldSize),
  ]);
  return { parameters, results: [width.type], locals: [width.type, width.type], code };
}

/** Replaces `data.drop` or `elem.drop`, which nothing could undo, by setting a global. */
export function dropCode(dropped: number): number[] {
  return [I32_CONST, 1, ...setGlobal(dropped)];
}

/**
 * Replaces `memory.init` or `table.init`. A dropped segment is an empty one, so any offset or count
 * but 0 must trap. An offset of 2^32 - 1 gives that very trap.
 */
export function initFunction(
  target: Growable,
  index: number,
  segment: number,
  dropped: number,
): AddedFunction {
  const traps = [get(1), get(2), I32_OR, I32_CONST, 0, getGlobal(dropped), SELECT];
  const offset = [I32_CONST, MINUS_ONE, get(1), traps, SELECT];
  const init = [0xfc, isTable(target) ? 0x0c : 0x08, u32(segment), u32(index)];
  return {
    parameters: [[target.is64 ? I64 : I32], [I32], [I32]],
    results: [],
    code: flatten([get(0), offset, get(2), init]),
  };
}

/** A getter and a setter for each 64 bits of a global that JavaScript cannot carry exactly. */
export function laneFunctions(type: string, global: number): [AddedFunction, AddedFunction][] {
  const lane = (toBits: Code, fromBits: Code): [AddedFunction, AddedFunction] => [
    { parameters: [], results: [I64], code: flatten([getGlobal(global), toBits]) },
    { parameters: [[I64]], results: [], code: flatten([fromBits, setGlobal(global)]) },
  ];
  // 0xbc to 0xbf reinterpret. After 0xfd, 0x1d extracts an i64 and 0x1e replaces one.
  if (type === "f32") return [lane([0xbc, WIDE.in], [get(0), WIDE.out, 0xbe])];
  if (type === "f64") return [lane([0xbd], [get(0), 0xbf])];
  if (type !== "v128") return [];
  return [0, 1].map((half) =>
    lane([0xfd, 0x1d, half], [getGlobal(global), get(0), 0xfd, 0x1e, half]),
  );
}
