import type { Decoded } from "../../isa/decode.js";
import {
  add,
  divide,
  type Exact,
  finite,
  isNan,
  isZero,
  multiply,
  negate,
  squareRoot,
} from "./exact.js";
import { DOUBLE, type Format, SINGLE } from "./format.js";
import { Flag, Rounding, roundToInteger } from "./rounding.js";

type Handler = (decoded: Decoded, x: BigInt64Array, f: BigUint64Array, mode: number) => number;

const INTEGERS = [
  { suffix: "w", width: 32, signed: true },
  { suffix: "wu", width: 32, signed: false },
  { suffix: "l", width: 64, signed: true },
  { suffix: "lu", width: 64, signed: false },
];

function write(format: Format, f: BigUint64Array, rd: number, value: Exact, mode: number): number {
  const { bits, flags } = format.pack(value, mode);
  f[rd] = format.box | bits;
  return flags;
}

function binary(
  format: Format,
  calculate: (a: Exact, b: Exact, roundsDown: boolean) => Exact,
): Handler {
  return ({ rd, rs1, rs2 }, _x, f, mode) => {
    const value = calculate(format.unpack(f[rs1]), format.unpack(f[rs2]), mode === Rounding.down);
    return write(format, f, rd, value, mode);
  };
}

/** Infinity times zero is invalid even if the addend is a quiet NaN. */
function fused(format: Format, negatesProduct: boolean, negatesAddend: boolean): Handler {
  return ({ rd, rs1, rs2, rs3 }, _x, f, mode) => {
    const product = multiply(format.unpack(f[rs1]), format.unpack(f[rs2]));
    const addend = format.unpack(f[rs3]);
    const sum = add(
      negatesProduct ? negate(product) : product,
      negatesAddend ? negate(addend) : addend,
      mode === Rounding.down,
    );
    return write(format, f, rd, sum, mode);
  };
}

/** The sign of the result is that of `combine`'s. A NaN keeps its other bits. */
function signInjection(format: Format, combine: (a: bigint, b: bigint) => bigint): Handler {
  const { box, signBit } = format;
  return ({ rd, rs1, rs2 }, _x, f) => {
    const a = format.unbox(f[rs1]);
    f[rd] = box | (a & (signBit - 1n)) | (combine(a, format.unbox(f[rs2])) & signBit);
    return 0;
  };
}

/** An integer that orders the numbers of a format, and is 0 for both zeros. */
function rank(format: Format, register: bigint): bigint {
  const bits = format.unbox(register);
  return bits < format.signBit ? bits : format.signBit - bits;
}

function signalingFlags(a: Exact, b: Exact): number {
  return a.kind === "signaling" || b.kind === "signaling" ? Flag.invalid : 0;
}

function comparison(
  format: Format,
  isQuiet: boolean,
  holds: (a: bigint, b: bigint) => boolean,
): Handler {
  return ({ rd, rs1, rs2 }, x, f) => {
    const a = format.unpack(f[rs1]);
    const b = format.unpack(f[rs2]);
    const ordered = !isNan(a) && !isNan(b);
    x[rd] = ordered && holds(rank(format, f[rs1]), rank(format, f[rs2])) ? 1n : 0n;
    return ordered || isQuiet ? signalingFlags(a, b) : Flag.invalid;
  };
}

/** Here -0 is less than +0, and a number is preferred to a NaN. */
function extreme(format: Format, wantsLess: boolean): Handler {
  return ({ rd, rs1, rs2 }, _x, f) => {
    const a = format.unpack(f[rs1]);
    const b = format.unpack(f[rs2]);
    const less =
      a.negative === b.negative ? rank(format, f[rs1]) < rank(format, f[rs2]) : a.negative;
    if (isNan(a)) f[rd] = isNan(b) ? format.box | format.canonicalNan : f[rs2];
    else f[rd] = isNan(b) || less === wantsLess ? f[rs1] : f[rs2];
    return signalingFlags(a, b);
  };
}

/** The bit that fclass sets: 0 to 7 from -infinity to +infinity, and then the NaNs. */
function classify(format: Format, a: Exact): number {
  if (isNan(a)) return a.kind === "signaling" ? 8 : 9;
  let size = 3;
  if (a.kind === "finite") size = isZero(a) ? 0 : a.significand < format.leastNormal ? 1 : 2;
  return a.negative ? 3 - size : 4 + size;
}

/** `s` is the format's letter, and `moved` its letter in the names of moves. */
function handlersOf(format: Format, s: string, moved: string): [string, Handler][] {
  const [other, otherLetter] = format === SINGLE ? [DOUBLE, "d"] : [SINGLE, "s"];
  const handlers: Record<string, Handler> = {
    [`fadd.${s}`]: binary(format, add),
    [`fsub.${s}`]: binary(format, (a, b, roundsDown) => add(a, negate(b), roundsDown)),
    [`fmul.${s}`]: binary(format, multiply),
    [`fdiv.${s}`]: binary(format, divide),
    [`fsqrt.${s}`]: ({ rd, rs1 }, _x, f, mode) =>
      write(format, f, rd, squareRoot(format.unpack(f[rs1])), mode),
    [`fmadd.${s}`]: fused(format, false, false),
    [`fmsub.${s}`]: fused(format, false, true),
    [`fnmsub.${s}`]: fused(format, true, false),
    [`fnmadd.${s}`]: fused(format, true, true),
    [`fsgnj.${s}`]: signInjection(format, (_a, b) => b),
    [`fsgnjn.${s}`]: signInjection(format, (_a, b) => ~b),
    [`fsgnjx.${s}`]: signInjection(format, (a, b) => a ^ b),
    [`fmin.${s}`]: extreme(format, true),
    [`fmax.${s}`]: extreme(format, false),
    [`feq.${s}`]: comparison(format, true, (a, b) => a === b),
    [`flt.${s}`]: comparison(format, false, (a, b) => a < b),
    [`fle.${s}`]: comparison(format, false, (a, b) => a <= b),
    [`fclass.${s}`]: ({ rd, rs1 }, x, f) => {
      x[rd] = BigInt(1 << classify(format, format.unpack(f[rs1])));
      return 0;
    },
    [`fmv.x.${moved}`]: ({ rd, rs1 }, x, f) => {
      x[rd] = BigInt.asIntN(format.width, f[rs1]);
      return 0;
    },
    [`fmv.${moved}.x`]: ({ rd, rs1 }, x, f) => {
      f[rd] = format.box | x[rs1];
      return 0;
    },
    [`fcvt.${s}.${otherLetter}`]: ({ rd, rs1 }, _x, f, mode) =>
      write(format, f, rd, other.unpack(f[rs1]), mode),
  };
  for (const { suffix, width, signed } of INTEGERS) {
    const least = signed ? -(1n << BigInt(width - 1)) : 0n;
    const most = least + (1n << BigInt(width)) - 1n;
    handlers[`fcvt.${suffix}.${s}`] = ({ rd, rs1 }, x, f, mode) => {
      const { bits, flags } = roundToInteger(format.unpack(f[rs1]), least, most, mode);
      // An unsigned word is sign-extended too.
      x[rd] = BigInt.asIntN(width, bits);
      return flags;
    };
    handlers[`fcvt.${s}.${suffix}`] = ({ rd, rs1 }, x, f, mode) => {
      const n = signed ? BigInt.asIntN(width, x[rs1]) : BigInt.asUintN(width, x[rs1]);
      return write(format, f, rd, finite(n < 0n, n < 0n ? -n : n, 0), mode);
    };
  }
  return Object.entries(handlers);
}

const HANDLERS = new Map([...handlersOf(SINGLE, "s", "w"), ...handlersOf(DOUBLE, "d", "d")]);

/**
 * Runs an instruction of F or D other than a load or store, and gives the flags that it raises. The
 * caller resolves and checks the rounding mode, keeps mstatus.FS and fflags, and zeroes x[0].
 */
export function executeFloat(
  decoded: Decoded,
  x: BigInt64Array,
  f: BigUint64Array,
  roundingMode: number,
): number {
  return HANDLERS.get(decoded.name)!(decoded, x, f, roundingMode);
}
