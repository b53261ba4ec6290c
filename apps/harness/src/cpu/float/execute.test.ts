import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { drawOperands, fromRegister, shapeOf, toRegister } from "../../../test/float-cases.js";
import { executeFloat } from "./execute.js";
import { Flag, Rounding } from "./rounding.js";

function run(name, operands, mode = Rounding.nearestEven) {
  const x = new BigInt64Array([0n, operands[0]]);
  const f = new BigUint64Array([0n, ...operands]);
  const flags = executeFloat({ name, rd: 1, rs1: 1, rs2: 2, rs3: 3 }, x, f, mode);
  return [shapeOf(name).writesX ? x[1] : f[1], flags];
}

const single = (value) => toRegister("s", value);
const double = (value) => toRegister("d", value);
const NAN = { s: 0xffffffff7fc00000n, d: 0x7ff8000000000000n };

// A double has over twice the bits of a single, so for these it does no harm to round twice.
const ON_THE_HOST = {
  fadd: (a, b) => a + b,
  fsub: (a, b) => a - b,
  fmul: (a, b) => a * b,
  fdiv: (a, b) => a / b,
  fsqrt: (a) => Math.sqrt(a),
  fmin: (a, b) => (isNaN(a) ? b : isNaN(b) ? a : Math.min(a, b)),
  fmax: (a, b) => (isNaN(a) ? b : isNaN(b) ? a : Math.max(a, b)),
  feq: (a, b) => a === b,
  flt: (a, b) => a < b,
  fle: (a, b) => a <= b,
};

test.each(Object.keys(ON_THE_HOST))("%s agrees with the host when rounding to nearest", (stem) => {
  const random = new Random(1);
  for (let i = 0; i < 1500; i++) {
    const letter = random.pick(["s", "d"]);
    const operands = drawOperands(random, `${stem}.${letter}`);
    const value = ON_THE_HOST[stem](...operands.map((each) => fromRegister(letter, each)));
    let expected = isNaN(value) ? NAN[letter] : toRegister(letter, value);
    if (typeof value === "boolean") expected = BigInt(value);
    const [bits] = run(`${stem}.${letter}`, operands);
    if (bits !== expected) expect(bits, `${stem}.${letter} ${operands}`).toBe(expected);
  }
});

test("each mode rounds a tie in its own way", () => {
  const modes = Object.values(Rounding);
  const rounded = (value) => modes.map((mode) => Number(run("fcvt.w.d", [double(value)], mode)[0]));
  expect(rounded(2.5)).toEqual([2, 2, 2, 3, 3]);
  expect(rounded(-3.5)).toEqual([-4, -3, -4, -3, -4]);
});

test("a fused operation rounds once", () => {
  const operands = [1 + 2 ** -52, 1 - 2 ** -52, 1].map(double);
  expect(run("fmsub.d", operands)).toEqual([double(-(2 ** -104)), 0]);
  expect(run("fnmsub.d", operands)).toEqual([double(2 ** -104), 0]);
  expect(run("fnmadd.d", operands)).toEqual([double(-2), Flag.inexact]);
});

test("infinity times zero is invalid even with a quiet NaN to add", () => {
  expect(run("fmadd.d", [double(Infinity), 0n, NAN.d])).toEqual([NAN.d, Flag.invalid]);
});

test("tininess is judged after rounding", () => {
  const narrow = (below) => run("fcvt.s.d", [double(2 ** -126 * (1 - below))]);
  expect(narrow(2 ** -25)).toEqual([single(2 ** -126), Flag.inexact]);
  expect(narrow(2 ** -24)).toEqual([single(2 ** -126), Flag.inexact | Flag.underflow]);
  expect(narrow(2 ** -23)).toEqual([single(2 ** -126 - 2 ** -149), 0]);
});

test("an overflow gives the greatest number in a mode that rounds toward zero", () => {
  const operands = [double(-1e300), double(1e300)];
  const flags = Flag.overflow | Flag.inexact;
  expect(run("fmul.d", operands, Rounding.up)).toEqual([double(-Number.MAX_VALUE), flags]);
  expect(run("fmul.d", operands, Rounding.down)).toEqual([double(-Infinity), flags]);
});

test("a conversion out of range gives the limit, sign-extended", () => {
  expect(run("fcvt.wu.s", [NAN.s])).toEqual([-1n, Flag.invalid]);
  expect(run("fcvt.wu.s", [single(-1)])).toEqual([0n, Flag.invalid]);
  expect(run("fcvt.wu.s", [single(-0.25)])).toEqual([0n, Flag.inexact]);
  expect(run("fcvt.l.d", [double(2 ** 63)])).toEqual([2n ** 63n - 1n, Flag.invalid]);
});

test("a single without its box is a quiet NaN to all but a move", () => {
  expect(run("fadd.s", [0x3f800000n, single(1)])).toEqual([NAN.s, 0]);
  expect(run("fclass.s", [0x3f800000n])).toEqual([1n << 9n, 0]);
  expect(run("fmv.x.w", [0xbf800000n])).toEqual([-0x40800000n, 0]);
});
