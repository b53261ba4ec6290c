import type { Reader } from "./reader.js";
import { readHeapType, readValueType, skipBlockType } from "./value-types.js";

/** A place in a module that touches state outside the memory's bytes. */
export interface Site {
  /** A `global` is only the index of one. Each of the others is a whole instruction. */
  readonly kind:
    | "global"
    | `${"memory" | "table"}.${"size" | "grow" | "init"}`
    | "table.write"
    | `${"data" | "elem"}.drop`
    | `array.new_${"data" | "elem"}`;
  readonly start: number;
  readonly end: number;
  /** The global, memory or table; or the segment, if the instruction has none of those. */
  readonly index: number;
  /** The segment of an `init`. */
  readonly segment: number;
}

/** What follows an opcode. */
const enum Operands {
  Unknown,
  None,
  Integer,
  TwoIntegers,
  Address,
  AddressAndLane,
  Byte,
  FourBytes,
  EightBytes,
  SixteenBytes,
  BlockType,
  HeapType,
  ValueTypes,
  Labels,
  Catches,
  Cast,
  Global,
  Prefix,
}

/** Rows of operands, first opcode and last opcode. A later row overrides an earlier one. */
function opcodes(...rows: [Operands, number, number?][]): Uint8Array {
  const table = new Uint8Array(0x200);
  for (const [operands, first, last = first] of rows) table.fill(operands, first, last + 1);
  return table;
}

const PLAIN = opcodes(
  [Operands.None, 0x00, 0x01], // unreachable, nop
  [Operands.BlockType, 0x02, 0x04], // block, loop, if
  [Operands.None, 0x05], // else
  [Operands.BlockType, 0x06], // try
  [Operands.Integer, 0x07, 0x09], // catch, throw, rethrow
  [Operands.None, 0x0a, 0x0b], // throw_ref, end
  [Operands.Integer, 0x0c, 0x0d], // br, br_if
  [Operands.Labels, 0x0e], // br_table
  [Operands.None, 0x0f], // return
  [Operands.Integer, 0x10, 0x15], // calls and tail calls
  [Operands.TwoIntegers, 0x11], // call_indirect
  [Operands.TwoIntegers, 0x13], // return_call_indirect
  [Operands.Integer, 0x18], // delegate
  [Operands.None, 0x19, 0x1b], // catch_all, drop, select
  [Operands.ValueTypes, 0x1c], // select
  [Operands.Catches, 0x1f], // try_table
  [Operands.Integer, 0x20, 0x22], // locals
  [Operands.Global, 0x23, 0x24],
  [Operands.Integer, 0x25], // table.get
  [Operands.Address, 0x28, 0x3e], // loads and stores
  [Operands.Integer, 0x41, 0x42], // constants
  [Operands.FourBytes, 0x43],
  [Operands.EightBytes, 0x44],
  [Operands.None, 0x45, 0xc4], // arithmetic
  [Operands.HeapType, 0xd0], // ref.null
  [Operands.None, 0xd1, 0xd4], // tests of references
  [Operands.Integer, 0xd2], // ref.func
  [Operands.Integer, 0xd5, 0xd6], // br_on_null, br_on_non_null
  [Operands.Prefix, 0xfb, 0xfe],
);

/** For the prefixes 0xfb to 0xfe. What writes a struct or an array is left unknown. */
const PREFIXED = [
  opcodes(
    [Operands.Integer, 0x00, 0x01], // struct.new
    [Operands.TwoIntegers, 0x02, 0x04], // struct.get
    [Operands.Integer, 0x06, 0x07], // array.new
    [Operands.TwoIntegers, 0x08], // array.new_fixed
    [Operands.Integer, 0x0b, 0x0d], // array.get
    [Operands.None, 0x0f], // array.len
    [Operands.HeapType, 0x14, 0x17], // ref.test, ref.cast
    [Operands.Cast, 0x18, 0x19], // br_on_cast
    [Operands.None, 0x1a, 0x1e], // conversions, i31
  ),
  opcodes(
    [Operands.None, 0x00, 0x07], // saturating truncation
    [Operands.TwoIntegers, 0x0a], // memory.copy
    [Operands.Integer, 0x0b], // memory.fill
  ),
  opcodes(
    [Operands.None, 0x0e, 0x113], // SIMD and relaxed SIMD, but for the rows below
    [Operands.Address, 0x00, 0x0b],
    [Operands.SixteenBytes, 0x0c, 0x0d], // v128.const, i8x16.shuffle
    [Operands.Byte, 0x15, 0x22], // lanes
    [Operands.AddressAndLane, 0x54, 0x5b],
    [Operands.Address, 0x5c, 0x5d],
    ...[
      0x9a, 0xa2, 0xa5, 0xa6, 0xaf, 0xb0, 0xb2, 0xb3, 0xb4, 0xbb, 0xc2, 0xc5, 0xc6, 0xcf, 0xd0,
      0xd2, 0xd3, 0xd4, 0xe2, 0xee,
    ].map((unassigned): [Operands, number] => [Operands.Unknown, unassigned]),
  ),
  opcodes(
    [Operands.Address, 0x00, 0x02], // notify, wait
    [Operands.Byte, 0x03], // atomic.fence
    [Operands.Address, 0x10, 0x4e], // atomic accesses
  ),
];

/** The instructions that are sites, and their operands: index, segment, or one of no interest. */
const SITES: Partial<Record<number, [Site["kind"], ...("index" | "segment" | "other")[]]>> = {
  0x26: ["table.write", "index"], // table.set
  0x3f: ["memory.size", "index"],
  0x40: ["memory.grow", "index"],
  0xfb09: ["array.new_data", "other", "index"],
  0xfb0a: ["array.new_elem", "other", "index"],
  0xfc08: ["memory.init", "segment", "index"],
  0xfc09: ["data.drop", "index"],
  0xfc0c: ["table.init", "segment", "index"],
  0xfc0d: ["elem.drop", "index"],
  0xfc0e: ["table.write", "index", "other"], // table.copy
  0xfc0f: ["table.grow", "index"],
  0xfc10: ["table.size", "index"],
  0xfc11: ["table.write", "index"], // table.fill
};

/** Reads the index of a global. */
export function readGlobalSite(reader: Reader): Site {
  const start = reader.at;
  const index = reader.u32();
  return { kind: "global", start, end: reader.at, index, segment: 0 };
}

function readSite(reader: Reader, start: number, opcode: number, second?: number): Site {
  const code = second === undefined ? [opcode] : [opcode, second];
  const known = (second ?? 0) < 0x100 && SITES[code.reduce((high, low) => high * 0x100 + low)];
  if (!known) throw reader.unknown("opcode", ...code);
  const [kind, ...names] = known;
  const operands = { index: 0, segment: 0, other: 0 };
  for (const name of names) operands[name] = reader.u32();
  return { kind, start, end: reader.at, index: operands.index, segment: operands.segment };
}

function skipAddress(reader: Reader): void {
  const flags = reader.u32();
  // Bits 0 to 2 hold every alignment there is, and bit 6 says that a memory's index follows.
  if (flags & ~0x47) throw reader.unknown("flags of a memory access", flags);
  if (flags & 0x40) reader.skipInteger();
  reader.skipInteger();
}

function skipCatch(reader: Reader): void {
  const kind = reader.byte();
  if (kind > 3) throw reader.unknown("kind of catch", kind);
  if (kind < 2) reader.skipInteger();
  reader.skipInteger();
}

/** Passes one instruction, adds it to `sites` if it is one, and gives its first byte. */
export function readInstruction(reader: Reader, sites: Site[]): number {
  const start = reader.at;
  const opcode = reader.byte();
  let operands = PLAIN[opcode] as Operands;
  let second: number | undefined;
  if (operands === Operands.Prefix) {
    second = reader.u32();
    operands = PREFIXED[opcode - 0xfb][second];
  }
  switch (operands) {
    case Operands.None:
      break;
    case Operands.Integer:
      reader.skipInteger();
      break;
    case Operands.TwoIntegers:
      reader.skipInteger();
      reader.skipInteger();
      break;
    case Operands.Address:
      skipAddress(reader);
      break;
    case Operands.AddressAndLane:
      skipAddress(reader);
      reader.skip(1);
      break;
    case Operands.Byte:
      reader.skip(1);
      break;
    case Operands.FourBytes:
      reader.skip(4);
      break;
    case Operands.EightBytes:
      reader.skip(8);
      break;
    case Operands.SixteenBytes:
      reader.skip(16);
      break;
    case Operands.BlockType:
      skipBlockType(reader);
      break;
    case Operands.HeapType:
      readHeapType(reader);
      break;
    case Operands.ValueTypes:
      for (let left = reader.u32(); left > 0; left--) readValueType(reader);
      break;
    case Operands.Labels:
      for (let left = reader.u32() + 1; left > 0; left--) reader.skipInteger();
      break;
    case Operands.Catches:
      skipBlockType(reader);
      for (let left = reader.u32(); left > 0; left--) skipCatch(reader);
      break;
    case Operands.Cast:
      reader.skip(1);
      reader.skipInteger();
      readHeapType(reader);
      readHeapType(reader);
      break;
    case Operands.Global:
      sites.push(readGlobalSite(reader));
      break;
    default:
      sites.push(readSite(reader, start, opcode, second));
  }
  return opcode;
}

/** Passes a constant expression. Those have no blocks, so the first `end` is the last. */
export function readConstant(reader: Reader, sites: Site[]): void {
  while (readInstruction(reader, sites) !== 0x0b);
}
