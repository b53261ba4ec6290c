import { expect, test } from "vitest";
import {
  A0,
  A1,
  A2,
  A3,
  amo,
  assemble,
  CSR,
  csrr,
  csrw,
  EBREAK,
  ECALL,
  exit,
  half,
  jal,
  jalr,
  li,
  load,
  lw,
  MRET,
  NOP,
  put,
  S0,
  setCsr,
  sw,
  T0,
  T1,
  WFI,
  ZERO,
} from "../../test/assembler.js";
import { boot, DATA, HANDLER, RAM_SIZE } from "../../test/guest.js";
import { RAM_BASE } from "../index.js";

const [MSIP, MTIMECMP] = [0x2000000, 0x2004000];
const START = RAM_BASE + 0x400;
const report = [
  csrr(A0, CSR.mcause),
  csrr(A1, CSR.mtval),
  csrr(A2, CSR.mepc),
  csrr(A3, CSR.time),
  exit(),
];

/** Runs `setUp`, then `code` at START, and gives what the handler saw. */
function trapOf(code, setUp = [], mode = "machine") {
  const enter = mode === "user" ? [setCsr(CSR.mepc, START), MRET] : [li(T0, START), jalr(ZERO, T0)];
  const { machine, x } = boot([setCsr(CSR.mtvec, HANDLER), setUp, enter], {
    [START]: code,
    [HANDLER]: report,
  });
  expect(machine.run(10_000)).toEqual({ reason: "exit", exitCode: 0 });
  return { cause: x(A0), value: x(A1), pc: x(A2), time: x(A3), instructions: machine.instructions };
}

test.each([
  ["ecall", ECALL, 0, 11, 0],
  ["ebreak", EBREAK, 0, 3, 0],
  ["a reserved instruction", half(0x4002), 0, 2, 0x4002],
  ["a missing CSR", csrr(A0, 0x180), 0, 2, csrr(A0, 0x180)],
  ["a write to a read-only CSR", csrw(CSR.mhartid, A0), 0, 2, csrw(CSR.mhartid, A0) >>> 0],
  ["an unmapped load", lw(A0, S0), 0x40, 5, 0x40],
  ["an unmapped store", sw(A0, S0), 0xfffffffe, 7, 0xfffffffe],
  [
    "a store across the end of RAM",
    sw(A0, S0),
    RAM_BASE + RAM_SIZE - 2,
    7,
    RAM_BASE + RAM_SIZE - 2,
  ],
  ["a load across the end of a device", lw(A0, S0), 0x100ffe, 5, 0x100ffe],
  ["a misaligned atomic", amo(0, A0, S0, A0), DATA + 2, 6, DATA + 2],
])("%s traps", (_name, code, s0, cause, value) => {
  expect(trapOf(code, li(S0, s0))).toMatchObject({ cause, value, pc: START });
});

test("user mode calls with its own cause, and is kept from machine mode's things", () => {
  expect(trapOf(ECALL, [], "user").cause).toBe(8);
  for (const code of [MRET, csrr(A0, CSR.mstatus), csrr(A0, CSR.cycle)]) {
    expect(trapOf(code, [], "user")).toMatchObject({ cause: 2, pc: START });
  }
  expect(trapOf([csrr(A0, CSR.cycle), ECALL], setCsr(CSR.mcounteren, 1), "user").cause).toBe(8);
});

test("the timer interrupts at its exact instruction, in hot code and in user mode too", () => {
  const timer = [put(MTIMECMP, 5000), setCsr(CSR.mie, 0x80)];
  const spin = [NOP, NOP, jal(ZERO, -8)];
  const expected = { cause: 0x80000007, time: 5003 };
  expect(trapOf(spin, [timer, setCsr(CSR.mstatus, 8)])).toMatchObject(expected);
  expect(trapOf(spin, timer, "user")).toMatchObject(expected);
});

test("wfi skips time forward, not instructions", () => {
  const seen = trapOf(WFI, [put(MTIMECMP, 1e9), setCsr(CSR.mie, 0x80), setCsr(CSR.mstatus, 8)]);
  expect(seen).toMatchObject({ cause: 0x80000007, pc: START + 4, time: 1e9 + 3 });
  expect(seen.instructions).toBeLessThan(50);
});

test("a software interrupt comes right after its store, through its vector", () => {
  const code = [
    setCsr(CSR.mtvec, HANDLER - 12 + 1),
    setCsr(CSR.mie, 8),
    setCsr(CSR.mstatus, 8),
    put(MSIP, 1),
  ];
  expect(trapOf(code)).toMatchObject({ cause: 0x80000003, pc: START + assemble(code).length });
});

test("an instruction that traps counts, but does not retire", () => {
  const { machine, x } = boot([setCsr(CSR.mtvec, HANDLER), ECALL], {
    [HANDLER]: [csrr(A0, CSR.minstret), csrr(A1, CSR.cycle)],
  });
  machine.run(6);
  expect([x(A0), x(A1)]).toEqual([3, 5]);
});

test("atomics give the old value, and a reservation serves once, across a load too", () => {
  const { machine, history, x } = boot([
    put(DATA, -5),
    amo(0x18, A0, T0, T0),
    amo(2, A1, T0, 0),
    amo(3, A2, T0, T1),
    amo(3, A3, T0, ZERO),
  ]);
  machine.run(7);
  const reserved = history.createCheckpoint();
  machine.run(2);
  history.loadCheckpoint(reserved);
  machine.run(2);
  expect([x(A0) | 0, x(A1), x(A2), x(A3), machine.bus.readUint32(DATA) | 0]).toEqual([
    -5,
    DATA,
    0,
    1,
    -5,
  ]);
});

test("misaligned data may cross a page", () => {
  const { machine, x } = boot([put(DATA - 1, 0x11f23344), lw(A0, T0), load(1, A1, T0, 1), exit()]);
  machine.run(100);
  expect([x(A0), x(A1), machine.bus.readUint32(DATA)]).toEqual([0x11f23344, 0xfffff233, 0x11f233]);
});

test.each([
  [
    /load access fault on 0x00000000 at pc 0x80000004, with no trap handler/,
    [NOP, lw(A0, ZERO)],
    RAM_BASE + 4,
  ],
  [/instruction access fault on 0x00000000/, jalr(ZERO, ZERO), 0],
  [
    /illegal instruction .* for ever \(mepc is 0x8000000c\)/,
    [setCsr(CSR.mtvec, HANDLER), ECALL],
    HANDLER,
  ],
  [/wfi at pc 0x80000000/, WFI, RAM_BASE],
  [
    /no interrupt is possible/,
    [put(MTIMECMP, -1), sw(T1, T0, 4), setCsr(CSR.mie, 0x88), WFI],
    RAM_BASE + 36,
  ],
])("a stuck guest ends, and stays as it is: %s", async (message, code, pc) => {
  const { machine } = boot(code);
  const stop = machine.run(1000);
  expect(stop).toEqual({ reason: "stuck", message: expect.stringMatching(message), pc });
  const hash = await machine.stateHash();
  expect(machine.run(1000)).toEqual(stop);
  expect(await machine.stateHash()).toBe(hash);
});
