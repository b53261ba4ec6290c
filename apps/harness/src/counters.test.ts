// The values of the counters, which QEMU takes from the host. Each case loops, so that it is translated.
import { describe, expect, test } from "vitest";
import {
  A0,
  A1,
  A2,
  A3,
  addi,
  type Code,
  CSR,
  csrr,
  csrw,
  ECALL,
  exit,
  MRET,
  NOP,
  op,
  repeat,
  setCsr,
  T0,
  T2,
  ZERO,
} from "../test/assembler.js";
import { constant, Image, withoutTranslation, withTranslation } from "../test/streams/stream.js";
import { CSR_NUMBERS, RAM_BASE, Replay } from "./index.js";

const HANDLER = RAM_BASE + 0x800;
const [MCYCLE, MCOUNTINHIBIT] = ["mcycle", "mcountinhibit"].map((name) => CSR_NUMBERS.get(name));
const subtract = (rd, rs1, rs2) => op(0x20, 0, rd, rs1, rs2);

describe.each(
  [32, 64].flatMap((xlen) =>
    [withoutTranslation, withTranslation].map((way) => [xlen, way.name, way]),
  ),
)("RV%i, %s", (xlen, _, way) => {
  /** Gives a0 and a1 after the last turn. The handler is four instructions, which skip one. */
  function run(body: Code) {
    const image = new Image(xlen, 4096);
    const start = [constant(xlen, T0, HANDLER), csrw(CSR.mtvec, T0)];
    image.place(RAM_BASE, [start, repeat(5000, body), exit()]);
    image.place(HANDLER, [csrr(T2, CSR.mepc), addi(T2, T2, 4), csrw(CSR.mepc, T2), MRET]);
    const machine = image.boot();
    expect(way(() => machine.run(1e6))).toEqual({ reason: "exit", exitCode: 0 });
    const replay = new Replay(machine);
    return [A0, A1].map((n) => Number(replay.readBigRegister(0, n)));
  }

  /** How far minstret and mcycle move over `code`. Each also counts two of the reads. */
  const measure = (code: Code) => [
    ...[csrr(A2, CSR.minstret), csrr(A3, MCYCLE), code, csrr(A0, CSR.minstret), csrr(A1, MCYCLE)],
    ...[subtract(A0, A0, A2), subtract(A1, A1, A3)],
  ];

  test("an instruction that traps takes a cycle, but does not retire", () => {
    expect(run(measure([NOP, ECALL]))).toEqual([7, 8]);
  });

  test("mcountinhibit stops each counter by itself", () => {
    const stopped = (bits) =>
      run([setCsr(MCOUNTINHIBIT, bits), measure(ECALL), csrw(MCOUNTINHIBIT, ZERO)]);
    expect([stopped(1), stopped(4)]).toEqual([
      [6, 0],
      [0, 7],
    ]);
  });

  test("the next instruction reads what was written to a counter", () => {
    const written = (csr, rd) => [setCsr(csr, 1000), csrr(rd, csr)];
    expect(run([written(CSR.minstret, A0), written(MCYCLE, A1)])).toEqual([1000, 1000]);
  });

  test("time rises by one with each instruction", () => {
    const [elapsed] = run([
      csrr(A2, CSR.time),
      NOP,
      ECALL,
      csrr(A0, CSR.time),
      subtract(A0, A0, A2),
    ]);
    expect(elapsed).toBe(7);
  });
});
