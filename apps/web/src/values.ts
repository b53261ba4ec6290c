import { countOf } from "./text.js";

/** The upper half of a 64-bit floating-point register that holds a single. */
const NAN_BOX = 0xffff_ffffn << 32n;
const REAL = /^-?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|Infinity)$|^NaN$/;

const scratch = new DataView(new ArrayBuffer(8));

/** A typed value of `size` bytes, unsigned. It is decimal unless it starts with 0x. */
export function parseValue(text: string, size: number): bigint {
  const match = /^(-?)(0x[0-9a-f]+|0|[1-9]\d*)$/i.exec(text.trim());
  if (!match) throw new RangeError(`"${text}" is not a number; write one such as 42, -9 or 0x2a`);
  const range = 1n << BigInt(8 * size);
  const value = BigInt(match[2]) * (match[1] ? -1n : 1n);
  if (value >= -range / 2n && value < range) return BigInt.asUintN(8 * size, value);
  const rule = `${countOf(size, "byte")}; it must be from ${-range / 2n} to ${range - 1n}`;
  throw new RangeError(`${text.trim()} does not fit in ${rule}`);
}

/** The bits of a typed floating-point number of 4 or 8 bytes. With 0x, the text is the bits. */
export function parseReal(text: string, size: number): bigint {
  if (/^\s*0x/i.test(text)) return parseValue(text, size);
  if (!REAL.test(text.trim())) {
    throw new RangeError(
      `"${text}" is not a number; write one such as 1.5 or -2e9, or 0x and bits`,
    );
  }
  if (size === 8) scratch.setFloat64(0, Number(text));
  else scratch.setFloat32(4, Number(text));
  return BigInt.asUintN(8 * size, scratch.getBigUint64(0));
}

export function holdsSingle(register: bigint): boolean {
  return register >= NAN_BOX;
}

/** A register that holds a single stays one, unless its bits are given. */
export function parseFloatRegister(text: string, old: bigint): bigint {
  return holdsSingle(old) && !/0x/i.test(text) ? NAN_BOX | parseReal(text, 4) : parseReal(text, 8);
}

/** The number in a floating-point register, in the fewest digits that read back as it. */
export function formatFloatRegister(register: bigint): string {
  scratch.setBigUint64(0, register);
  const isSingle = holdsSingle(register);
  const value = isSingle ? scratch.getFloat32(4) : scratch.getFloat64(0);
  if (Object.is(value, -0)) return "-0";
  for (let precision = 1; isSingle && precision <= 9; precision++) {
    const rounded = Number(value.toPrecision(precision));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(value);
}
