import { checkOptions, ConfigurationError, describeValue } from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { hex, ones } from "./bits.js";

/** A named run of bits in a register. Fields may overlap. */
export interface FieldDefinition {
  /** Its lowest bit. Bit 0 is the register's least significant. */
  readonly bit: number;
  /** How many bits it has. The default is 1. */
  readonly width?: number;
  /** Takes its bits out of the register's write mask, even those that another field shares. */
  readonly readOnly?: boolean;
  /** For people to read. */
  readonly description?: string;
}

/** One row of a table. `Name` is the names of the table's rows. */
export interface RegisterDefinition<Name extends string = string> {
  /** Bytes: a power of two up to 65,536. */
  readonly size: number;
  /** Its value at first and after `reset`. The default is 0. A subset or view has its parent's. */
  readonly initial?: number | bigint;
  /** Its fields, by name. */
  readonly fields?: Readonly<Record<string, FieldDefinition>>;
  /** The bits that it has. The others read as 0, and no access through it changes them. */
  readonly mask?: number | bigint;
  /** The bits that `write` and `poke` change. The default is all but those of read-only fields. */
  readonly writeMask?: number | bigint;
  /** Refuses every `write`, or every `read`. To ignore writes instead, give `writeMask: 0`. */
  readonly access?: "read-only" | "write-only";
  /** A register whose bytes this one shares, but not its write mask, callbacks or observers. */
  readonly subsetOf?: Name;
  /** As `subsetOf`, but each access also meets that register's masks, callbacks and observers. */
  readonly viewOf?: Name;
  /** The byte of `subsetOf` or `viewOf` at which it starts. The default is 0. */
  readonly subsetOffset?: number;
  /** Further names for it. */
  readonly aliases?: readonly string[];
  /** With `index`, how `RegisterSet.at` finds it. */
  readonly group?: string;
  /** Its number within `group`. */
  readonly index?: number;
  /** The banks in which its index and its offset lead to it. The default is all. */
  readonly banks?: readonly number[];
  /** Where it lies in the device that `RegisterSet.toDevice` gives. */
  readonly offset?: number;
  /** Makes the row an array of this many registers, with consecutive indices. */
  readonly count?: number;
  /** The bytes from one element's `offset` to the next. The default is `size`. */
  readonly stride?: number;
  /** For people to read. */
  readonly description?: string;
}

/** The registers of a set, by name. They are laid out in this order. */
export type RegisterTable<Name extends string = string> = Readonly<
  Record<string, RegisterDefinition<Name>>
>;

/** What a register of `Size` bytes reads as: a number up to 4 bytes, and a bigint above. */
export type RegisterValue<Size> = Size extends 1 | 2 | 4
  ? number
  : number extends Size
    ? number | bigint
    : bigint;

/** What a field of `Width` bits reads as: a number up to 32 bits, and a bigint above. */
export type FieldValue<Width> = number extends Width
  ? number | bigint
  : Width extends number
    ? `${Width}` extends
        `${"" | 1 | 2}${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}` | "30" | "31" | "32"
      ? number
      : bigint
    : number;

/** One register of a table that has been checked, with all that it takes from its parent. */
export interface Row {
  readonly name: string;
  /** Of the table's row, so the elements of an array share it. */
  readonly definition: RegisterDefinition;
  readonly parent: Row | undefined;
  readonly initial: bigint;
  readonly mask: bigint;
  readonly writeMask: bigint;
  /** The write mask before a parent's narrows it. */
  readonly ownWriteMask: bigint;
  readonly access: RegisterDefinition["access"];
  readonly index: number | undefined;
  readonly offset: number | undefined;
}

const MAX_SIZE = 2 ** 16;
const MAX_COUNT = 2 ** 16;
export const MAX_BANKS = 256;
const KEYS = [
  ...["size", "initial", "fields", "mask", "writeMask", "access", "subsetOf", "viewOf"],
  ...["subsetOffset", "aliases", "group", "index", "banks", "offset", "count", "stride"],
  "description",
];

export function bad(where: string, option: string, value: unknown, rule: string): Error {
  return badOption(ConfigurationError, where, option, value, rule);
}

export function checkRange(
  where: string,
  option: string,
  value: number,
  low: number,
  high = Number.MAX_SAFE_INTEGER,
): void {
  if (Number.isInteger(value) && value >= low && value <= high) return;
  const end = high === Number.MAX_SAFE_INTEGER ? "up" : `to ${high}`;
  throw bad(where, option, value, `a whole number from ${low} ${end}`);
}

function checkName(name: unknown, where: string): void {
  if (typeof name === "string" && /^[^.[\]\s\p{C}]+$/u.test(name)) return;
  throw new ConfigurationError(
    "BAD_NAME",
    `${where}: ${describeValue(name)} is not a name; use text with no dot, bracket or space`,
  );
}

function checkType(where: string, option: string, value: unknown, type: string): void {
  if (value !== undefined && typeof value !== type) throw bad(where, option, value, `a ${type}`);
}

function entriesOf<T>(where: string, option: string, rows: Record<string, T>): [string, T][] {
  if (Object.prototype.toString.call(rows) !== "[object Object]") {
    throw bad(where, option, rows, "an object with a property for each name");
  }
  for (const name of Object.keys(rows)) checkName(name, where);
  return Object.entries(rows);
}

/** Gives the bits that no read-only field holds. */
function checkFields(where: string, { size, fields = {} }: RegisterDefinition): bigint {
  let writable = ones(size * 8);
  for (const [name, field] of entriesOf(where, "fields", fields)) {
    const path = `${where}.${name}`;
    checkOptions(field, ["bit", "width", "readOnly", "description"], path);
    const { bit, width = 1, readOnly } = field;
    checkRange(path, "bit", bit, 0, size * 8 - 1);
    checkRange(path, "width", width, 1, size * 8 - bit);
    checkType(path, "readOnly", readOnly, "boolean");
    checkType(path, "description", field.description, "string");
    if (readOnly) writable &= ~(ones(width) << BigInt(bit));
  }
  return writable;
}

function bitsOf(
  where: string,
  definition: RegisterDefinition,
  option: "initial" | "mask" | "writeMask",
): bigint | undefined {
  const value = definition[option];
  if (value === undefined) return undefined;
  const isExact = typeof value === "bigint" || Number.isSafeInteger(value);
  if (isExact && value >= 0 && value <= ones(definition.size * 8)) return BigInt(value);
  const rule = `unsigned, fit ${definition.size * 8} bits, and be a bigint from 2^53 up`;
  throw bad(where, option, value, rule);
}

/** Checks the options that say how a register is found. */
function checkPlaces(where: string, definition: RegisterDefinition): void {
  const { size, group, index, banks, offset, count, stride } = definition;
  if (group !== undefined) {
    checkName(group, `${where}: group`);
    checkRange(where, "index", index!, 0, 2 ** 32 - 1);
  } else if (index !== undefined) throw bad(where, "index", index, "given with a group");
  if (offset !== undefined) checkRange(where, "offset", offset, 0, 2 ** 32 - 1);
  if (count !== undefined) checkRange(where, "count", count, 1, MAX_COUNT);
  if (stride !== undefined) {
    if (count === undefined || offset === undefined) {
      throw bad(where, "stride", stride, "given with a count and an offset");
    }
    checkRange(where, "stride", stride, size, 2 ** 32);
  }
  if (banks === undefined) return;
  if (!(banks instanceof Array) || banks.length === 0) {
    throw bad(where, "banks", banks, "an array of one bank or more");
  }
  for (const bank of banks) checkRange(where, "a bank", bank, 0, MAX_BANKS - 1);
  if (group === undefined && offset === undefined) {
    throw bad(
      where,
      "banks",
      banks,
      "given with a group or an offset, which is what a bank selects",
    );
  }
}

function toRow(where: string, name: string, definition: RegisterDefinition, parent?: Row): Row {
  const { size, subsetOffset = 0, index, offset } = definition;
  let { access } = definition;
  if (access !== undefined && !["read-only", "write-only"].includes(access)) {
    throw bad(where, "access", access, '"read-only" or "write-only"');
  }
  let mask = bitsOf(where, definition, "mask") ?? ones(size * 8);
  let initial = bitsOf(where, definition, "initial") ?? 0n;
  const ownWriteMask =
    checkFields(where, definition) & mask & (bitsOf(where, definition, "writeMask") ?? mask);
  let writeMask = ownWriteMask;
  if (parent) {
    for (const option of ["initial", "count"] as const) {
      if (definition[option] === undefined) continue;
      throw bad(where, option, definition[option], `left out of a part of ${parent.name}`);
    }
    const room = parent.definition.size;
    if (size > room) throw bad(where, "size", size, `at most the ${room} of ${parent.name}`);
    checkRange(where, "subsetOffset", subsetOffset, 0, room - size);
    const shift = BigInt(subsetOffset * 8);
    mask &= parent.mask >> shift;
    initial = (parent.initial >> shift) & mask;
    if (definition.viewOf !== undefined) {
      writeMask &= parent.writeMask >> shift;
      access ??= parent.access;
      if (parent.access && access !== parent.access) {
        throw bad(where, "access", access, `"${parent.access}", as that of ${parent.name} is`);
      }
    }
  } else if (definition.subsetOffset !== undefined) {
    throw bad(where, "subsetOffset", subsetOffset, "given with subsetOf or viewOf");
  } else if (initial & ~mask) {
    throw bad(where, "initial", definition.initial, `within its mask, ${hex(mask)}`);
  }
  writeMask &= access === "read-only" ? 0n : mask;
  return {
    name,
    definition,
    parent,
    initial,
    mask,
    writeMask,
    ownWriteMask,
    access,
    index,
    offset,
  };
}

function elementsOf(row: Row): Row[] {
  const { count, size, stride = size } = row.definition;
  if (count === undefined) return [row];
  return Array.from({ length: count }, (_, i) => ({
    ...row,
    name: `${row.name}[${i}]`,
    index: row.index === undefined ? undefined : row.index + i,
    offset: row.offset === undefined ? undefined : row.offset + i * stride,
  }));
}

/** Checks a table, and gives the registers of each of its rows in the table's order. */
export function checkTable(path: string, table: RegisterTable): Map<string, Row[]> {
  const definitions = new Map(entriesOf(path, "the table", table));
  if (definitions.size === 0) throw bad(path, "the number of registers", 0, "1 or more");
  const names = new Set(definitions.keys());
  const rows = new Map<string, Row>();
  const started = new Set<string>();

  function check(name: string): Row {
    const where = `${path}.${name}`;
    const definition = definitions.get(name)!;
    started.add(name);
    checkOptions(definition, KEYS, where);
    const { size, aliases = [], subsetOf, viewOf } = definition;
    if (!Number.isInteger(size) || size < 1 || size > MAX_SIZE || size & (size - 1)) {
      throw bad(where, "size", size, `a power of two from 1 to ${MAX_SIZE} bytes`);
    }
    checkType(where, "description", definition.description, "string");
    checkPlaces(where, definition);
    if (!(aliases instanceof Array)) throw bad(where, "aliases", aliases, "an array of names");
    for (const alias of aliases) {
      checkName(alias, where);
      if (names.has(alias)) {
        throw new ConfigurationError("DUPLICATE_PATH", `${where}: the alias ${alias} is taken`);
      }
      names.add(alias);
    }
    if (subsetOf !== undefined && viewOf !== undefined) {
      throw bad(where, "viewOf", viewOf, "left out when subsetOf is given");
    }
    const option = viewOf === undefined ? "subsetOf" : "viewOf";
    const parentName = definition[option];
    let parent: Row | undefined;
    if (parentName !== undefined) {
      if (!definitions.has(parentName)) throw bad(where, option, parentName, "a row of the table");
      if (started.has(parentName) && !rows.has(parentName)) {
        throw bad(where, option, parentName, `a register that is not itself part of ${name}`);
      }
      parent = rows.get(parentName) ?? check(parentName);
      if (parent.definition.count) throw bad(where, option, parentName, "a row with no count");
    }
    const row = toRow(where, name, definition, parent);
    rows.set(name, row);
    return row;
  }

  return new Map(
    Array.from(definitions.keys(), (name) => [name, elementsOf(rows.get(name) ?? check(name))]),
  );
}
