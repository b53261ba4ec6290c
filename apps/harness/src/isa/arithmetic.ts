import type { Calculation } from "./instructions.js";

const ones = (value: bigint): bigint => BigInt(value.toString(2).replaceAll("0", "").length);

/** Maps each of the bytes of an unsigned value, given from the lowest, to its part of the result. */
function mapBytes(
  value: bigint,
  bits: number,
  map: (byte: bigint, shift: bigint) => bigint,
): bigint {
  let result = 0n;
  for (let shift = 0n; shift < bits; shift += 8n) result |= map((value >> shift) & 0xffn, shift);
  return result;
}

/** The operands are signed numbers of 32 or 64 bits. Only that many bits of the result count. */
export function calculate(calculation: Calculation, a: bigint, b: bigint, bits: number): bigint {
  switch (calculation) {
    case "add":
      return a + b;
    case "and":
      return a & b;
    case "or":
      return a | b;
    case "sub":
      return a - b;
    case "xor":
      return a ^ b;
    case "mul":
      return a * b;
    case "slt":
      return a < b ? 1n : 0n;
    default:
      return calculateByWidth(calculation, a, b, bits);
  }
}

function calculateByWidth(calculation: Calculation, a: bigint, b: bigint, bits: number): bigint {
  const shift = b & (bits === 32 ? 31n : 63n);
  if (calculation === "sll") return a << shift;
  if (calculation === "sra") return a >> shift;
  const width = bits === 32 ? 32n : 64n;
  const ua = a < 0n ? BigInt.asUintN(bits, a) : a;
  const ub = b < 0n ? BigInt.asUintN(bits, b) : b;
  switch (calculation) {
    case "srl":
      return ua >> shift;
    case "sltu":
      return ua < ub ? 1n : 0n;
    case "mulh":
      return (a * b) >> width;
    case "mulhsu":
      return (a * ub) >> width;
    case "mulhu":
      return (ua * ub) >> width;
    case "div":
      return b === 0n ? -1n : a / b;
    case "divu":
      return b === 0n ? -1n : ua / ub;
    case "rem":
      return b === 0n ? a : a % b;
    case "remu":
      return b === 0n ? a : ua % ub;
    case "sh1add":
      return 2n * a + b;
    case "sh2add":
      return 4n * a + b;
    case "sh3add":
      return 8n * a + b;
    case "andn":
      return a & ~b;
    case "orn":
      return a | ~b;
    case "xnor":
      return a ^ ~b;
    case "rol":
      return (ua << shift) | (ua >> (width - shift));
    case "ror":
      return (ua >> shift) | (ua << (width - shift));
    case "min":
      return a < b ? a : b;
    case "minu":
      return ua < ub ? a : b;
    case "max":
      return a > b ? a : b;
    case "maxu":
      return ua > ub ? a : b;
    case "clz":
      return a === 0n ? width : width - BigInt(ua.toString(2).length);
    case "ctz":
      return a === 0n ? width : ones(~ua & (ua - 1n));
    case "cpop":
      return ones(ua);
    case "orc.b":
      return mapBytes(ua, bits, (byte, at) => (byte ? 0xffn << at : 0n));
    case "rev8":
      return mapBytes(ua, bits, (byte, at) => byte << (width - 8n - at));
    case "sext.b":
      return BigInt.asIntN(8, a);
    case "sext.h":
      return BigInt.asIntN(16, a);
    case "zext.h":
      return a & 0xffffn;
    case "bclr":
      return a & ~(1n << shift);
    case "bext":
      return (a >> shift) & 1n;
    case "binv":
      return a ^ (1n << shift);
    case "bset":
      return a | (1n << shift);
    default:
      return b;
  }
}
