import { type Reader, unsupported } from "./reader.js";
import type { ValueKind } from "./rewritten-module.js";

/** A kind of value, or the index of the defined type that a reference points to. */
export type ValueType = ValueKind | "exnref" | number;

const NUMBERS: Partial<Record<number, ValueKind>> = {
  0x7f: "i32",
  0x7e: "i64",
  0x7d: "f32",
  0x7c: "f64",
  0x7b: "v128",
};

/** Each is a heap type, and also short for a nullable reference to that type. */
const ABSTRACT: Partial<Record<number, ValueType>> = {
  0x74: "exnref", // noexn
  0x73: "funcref", // nofunc
  0x72: "externref", // noextern
  0x71: "anyref", // none
  0x70: "funcref",
  0x6f: "externref",
  0x6e: "anyref",
  0x6d: "anyref", // eq
  0x6c: "anyref", // i31
  0x6b: "anyref", // struct
  0x6a: "anyref", // array
  0x69: "exnref",
};

/** Whether the next byte is a whole negative integer, which is how a type differs from an index. */
function atTypeCode(reader: Reader): boolean {
  return (reader.bytes[reader.at] & 0xc0) === 0x40;
}

export function readHeapType(reader: Reader): ValueType {
  if (!atTypeCode(reader)) return reader.u32();
  const code = reader.byte();
  const type = ABSTRACT[code];
  if (type === undefined) throw reader.unknown("heap type", code);
  return type;
}

export function readValueType(reader: Reader): ValueType {
  const code = reader.byte();
  if (code === 0x63 || code === 0x64) return readHeapType(reader);
  const type = NUMBERS[code] ?? ABSTRACT[code];
  if (type === undefined) throw reader.unknown("value type", code);
  return type;
}

export function skipBlockType(reader: Reader): void {
  if (reader.accept(0x40)) return;
  if (atTypeCode(reader)) readValueType(reader);
  else reader.skipInteger();
}

/** Reads the type section, and gives the kind of a reference to each type. */
export function readTypeSection(reader: Reader): ValueKind[] {
  const kinds: ValueKind[] = [];
  const readField = (): void => {
    const packed = reader.accept(0x78) || reader.accept(0x77);
    if (!packed) readValueType(reader);
    // An object that never changes is no state, and a reference to it is like any other.
    if (reader.byte() !== 0) {
      throw unsupported(`a garbage-collected type with a mutable field (type ${kinds.length})`);
    }
  };
  const readType = (): void => {
    const hasSupertypes = reader.accept(0x50) || reader.accept(0x4f);
    if (hasSupertypes) reader.each(() => reader.u32());
    const form = reader.byte();
    if (form === 0x60) {
      reader.each(() => readValueType(reader));
      reader.each(() => readValueType(reader));
    } else if (form === 0x5f) reader.each(readField);
    else if (form === 0x5e) readField();
    else throw reader.unknown("form of type", form);
    kinds.push(form === 0x60 ? "funcref" : "anyref");
  };
  reader.each(() => {
    if (reader.accept(0x4e)) reader.each(readType);
    else readType();
  });
  return kinds;
}
