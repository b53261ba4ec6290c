import { Random } from "@tickback/test-kit";
import { describe, expect, test, vi } from "vitest";
import {
  A0,
  A1,
  addi,
  assemble,
  CSR,
  csrr,
  csrw,
  exit,
  jal,
  li,
  load,
  lw,
  MRET,
  repeat,
  S0,
  setCsr,
  store,
  sw,
  T0,
  typeI,
  ZERO,
} from "../../test/assembler.js";
import { drawOperands, shapeOf, toRegister } from "../../test/float-cases.js";
import { constant, withoutTranslation } from "../../test/streams/stream.js";
import { Flag } from "../cpu/float/rounding.js";
import { STATUS_FS } from "../cpu/status.js";
import { Machine, RAM_BASE } from "../index.js";
import { INSTRUCTIONS } from "../isa/instructions.js";

const interpreted = vi.hoisted(() => ({ count: 0 }));
vi.mock("../cpu/float/execute.js", async (importOriginal) => {
  const { executeFloat } = await importOriginal();
  return { executeFloat: (...given) => (interpreted.count++, executeFloat(...given)) };
});

const SCALE = process.env.TICKBACK_FUZZ === "long" ? 30 : 1;
const [HANDLER, CASES] = [RAM_BASE + 0x3000, RAM_BASE + 0x4000];
const [FCSR, DYNAMIC] = [3, 7];
/** Enough rounds for a loop to be translated. */
const WARM_UP = 100;

const fld = (rd, offset) => load(3, rd, S0, offset) | 4;
const fsd = (source, offset) => store(3, source, S0, offset) | 4;
/** Translated code that has left is entered again after a jump. */
const REJOIN = jal(ZERO, 4);

/** A case is three operands, then fcsr and mstatus. It becomes f[rd], x[rd], the trap, fcsr and mstatus. */
function caseOf(operands, fcsr, status = STATUS_FS) {
  return [...operands, BigInt(fcsr) | (BigInt(status) << 32n)];
}

/** Runs an instruction on each case, and gives the results and how many the interpreter calculated. */
function run(xlen, { name, match, operands }, rm, cases) {
  const { arity, readsX, writesX } = shapeOf(name);
  const size = Math.log2(xlen / 8);
  // The result replaces an operand.
  const fields = [(writesX ? A1 : 1) << 7, (readsX ? A1 : 1) << 15, 2 << 20, 3 << 27];
  const word = fields.slice(0, 1 + arity).reduce((all, field) => all | field, match);
  const body = [
    [fld(1, 0), fld(2, 8), fld(3, 16), load(size, A1, S0), addi(A0, ZERO, 0)],
    [lw(T0, S0, 24), csrw(FCSR, T0), lw(T0, S0, 28), csrw(CSR.mstatus, T0), REJOIN],
    operands.endsWith("m") ? word | (rm << 12) : word,
    [csrr(T0, CSR.mstatus), sw(T0, S0, 28), li(T0, STATUS_FS), typeI(0x73, 2, 0, T0, CSR.mstatus)],
    [fsd(1, 0), store(size, A1, S0, 8), sw(A0, S0, 16), csrr(T0, FCSR), sw(T0, S0, 24)],
    addi(S0, S0, 32),
  ];
  const all = [...Array(WARM_UP).fill(cases[0]), ...cases];
  const start = [setCsr(CSR.mstatus, STATUS_FS), constant(xlen, T0, HANDLER), csrw(CSR.mtvec, T0)];
  const handler = [csrr(A0, CSR.mcause), csrr(T0, CSR.mepc), addi(T0, T0, 4), csrw(CSR.mepc, T0)];
  const segments = [
    [RAM_BASE, assemble([start, constant(xlen, S0, CASES), repeat(all.length, body), exit()])],
    [HANDLER, assemble([handler, MRET])],
    [CASES, new Uint8Array(BigUint64Array.from(all.flat()).buffer)],
  ].map(([address, bytes]) => ({ address, bytes, size: bytes.length }));
  const program = { name, entry: RAM_BASE, segments, symbols: [], xlen };
  const machine = new Machine(program, { machine: "virt", ramSize: SCALE << 22 });
  machine.run(WARM_UP * (body.flat(2).length + 2));
  interpreted.count = 0;
  expect(machine.run(100 * all.length)).toEqual({ reason: "exit", exitCode: 0 });
  const results = new BigUint64Array(4 * cases.length);
  machine.bus.peek(CASES + 32 * WARM_UP, new Uint8Array(results.buffer));
  return { results, interpreted: interpreted.count };
}

/** Gives how many of the cases translated code left to the interpreter. */
function compare(xlen, instruction, rm, cases) {
  const translated = run(xlen, instruction, rm, cases);
  const expected = withoutTranslation(() => run(xlen, instruction, rm, cases));
  const index = expected.results.findIndex((each, i) => each !== translated.results[i]) >> 2;
  if (index >= 0) {
    const hex = (values) => Array.from(values, (each) => each.toString(16)).join(" ");
    const [ours, theirs] = [translated, expected].map(({ results }) =>
      hex(results.subarray(4 * index, 4 * index + 4)),
    );
    expect(ours, `rm ${rm} on ${hex(cases[index])}`).toBe(theirs);
  }
  return translated.interpreted;
}

const FLOATS = INSTRUCTIONS.filter(({ operation }) => operation === "float");

describe.each(FLOATS.map((each, seed) => [each.name, each, seed]))(
  "%s",
  (name, instruction, seed) => {
    const random = new Random(seed);
    const rounds = instruction.operands.endsWith("m");
    const staticModes = !rounds ? [] : name.startsWith("fcvt") ? [0, 1, 2, 3, 4] : [0];
    const draw = (count) =>
      Array.from({ length: count * SCALE }, () => {
        const frm = random.below(8) === 0 ? random.below(8) : 0;
        const fcsr = (frm << 5) | random.below(2) | (random.below(4) === 0 ? random.below(32) : 0);
        const status = random.below(32) === 0 ? random.below(4) << 13 : STATUS_FS;
        return caseOf(drawOperands(random, name), fcsr, status);
      });
    // Only the integer registers differ between the widths.
    const { readsX, writesX, arity } = shapeOf(name);
    const widths = instruction.xlen ? [64] : readsX || writesX ? [32, 64] : [random.pick([32, 64])];

    test("gives the interpreter's bits, flags and traps on edge cases", () => {
      for (const xlen of widths) {
        const cases = draw(rounds ? 1000 * arity : 500);
        expect(compare(xlen, instruction, DYNAMIC, cases)).toBeLessThan(0.9 * cases.length);
      }
      for (const rm of staticModes) compare(random.pick(widths), instruction, rm, draw(500));
      if (rounds) compare(widths[0], instruction, 1 + random.below(6), draw(50));
    });

    test("needs no interpreter for ordinary numbers, zeros, or exact results with no flag set", () => {
      const letter = name.endsWith("d") ? "d" : "s";
      const operand = (value) => (readsX ? BigInt(Math.round(value)) : toRegister(letter, value));
      const ordinary = () => (random.uint32() + 1) / 1e7;
      const cases = Array.from({ length: 100 }, () => {
        const zero = random.pick([0, -0]);
        const divisor = name.startsWith("fdiv") ? 3 : random.pick([3, zero]);
        return random.below(2) === 0
          ? caseOf([ordinary(), ordinary(), -ordinary()].map(operand), Flag.inexact)
          : caseOf(
              [random.pick([9, 36, zero]), divisor, random.pick([5, -27, zero])].map(operand),
              0,
            );
      });
      const rm = writesX ? random.pick([DYNAMIC, ...staticModes]) : random.pick([DYNAMIC, 0]);
      expect(compare(widths[0], instruction, rm, cases)).toBe(0);
    });
  },
);
