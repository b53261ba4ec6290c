import { describe, expect, test } from "vitest";
import {
  A0,
  addi,
  branch,
  type Code,
  CSR,
  csrr,
  csrw,
  ECALL,
  exit,
  jalr,
  lw,
  MRET,
  NOP,
  repeat,
  setCsr,
  sw,
  T0,
  ZERO,
} from "../../test/assembler.js";
import { start } from "../../test/bare-machine.js";
import { constant, withoutTranslation, withTranslation } from "../../test/streams/stream.js";
import { CSR_NUMBERS, RAM_BASE, Replay } from "../index.js";

const [MAIN, HANDLER] = [RAM_BASE + 0x400, RAM_BASE + 0x800];
const FAULT = lw(A0, ZERO);

function boot(machine, xlen, code: Code, handler: Code, harts = 1) {
  const setUp = [constant(xlen, T0, HANDLER), csrw(CSR.mtvec, T0), jalr(ZERO, T0, MAIN - HANDLER)];
  return start(setUp, { machine, xlen, harts, more: { [MAIN]: code, [HANDLER]: handler } });
}

describe.each([
  ["basic", 32],
  ["virt", 32],
  ["virt", 64],
])("on %s, RV%i", (kind, xlen) => {
  test("a handler that never gets past a fault is stuck, at one count however it runs", async () => {
    const [interpreted, translated, sliced] = [0, 1, 2].map(
      () => boot(kind, xlen, FAULT, [NOP, MRET]).machine,
    );
    const stop = withoutTranslation(() => interpreted.run(1e6));
    const message = expect.stringMatching(/^load access fault on .* 10000 times in a row/);
    expect(stop).toEqual({ reason: "stuck", message, pc: MAIN });
    expect(withTranslation(() => translated.run(1e6))).toEqual(stop);
    for (let i = 0; i < 100; i++) sliced.run(701);
    expect(sliced.run(1)).toEqual(stop);
    for (const machine of [translated, sliced])
      expect(await machine.stateHash()).toBe(await interpreted.stateHash());
  });

  test("a loop that makes the same call many times is not stuck", () => {
    const skip = [csrr(T0, CSR.mepc), addi(T0, T0, 4), csrw(CSR.mepc, T0), MRET];
    const { machine } = boot(kind, xlen, [repeat(12_000, ECALL), exit()], skip);
    expect(machine.run(1e6)).toEqual({ reason: "exit", exitCode: 0 });
  });

  test.each([
    ["a device", [constant(xlen, T0, 0x200bff8), lw(T0, T0)]],
    ["a counter", csrr(T0, CSR_NUMBERS.get("mcycle"))],
  ])("nor is a call that is retried while its handler watches %s", (_, look) => {
    const { machine } = boot(kind, xlen, ECALL, [look, addi(T0, ZERO, 0), MRET]);
    expect(machine.run(200_000)).toEqual({ reason: "limit" });
  });

  test("a hart that repeats a trap is stuck only if no other hart gets on", () => {
    const spinUnlessFirst = branch(1, A0, ZERO, 0);
    expect(boot(kind, xlen, [spinUnlessFirst, FAULT], MRET, 2).machine.run(1e5).reason).toBe(
      "limit",
    );
    expect(boot(kind, xlen, FAULT, MRET, 2).machine.run(1e5).reason).toBe("stuck");
  });

  test("nor is a fault that repeats while an interrupt may end it", () => {
    const timer = [constant(xlen, T0, 0x2004000), sw(T0, T0), setCsr(CSR.mie, 0x80)];
    const { machine } = boot(kind, xlen, [timer, setCsr(CSR.mstatus, 8), FAULT], MRET);
    expect(machine.run(30_000)).toEqual({ reason: "limit" });
  });
});

test("on virt, a load keeps the count of repeats", () => {
  const { machine, history } = boot("virt", 64, FAULT, MRET);
  machine.run(15_000);
  const id = history.createCheckpoint();
  expect(machine.run(1e6).reason).toBe("stuck");
  const { instructions } = machine;
  history.loadCheckpoint(id);
  machine.run(1e6);
  expect(machine.instructions).toBe(instructions);
});

test.each([
  [0x222, 9],
  [0x022, 1],
  [0x020, 5],
])("external comes before software, and that before the timer: %i gives %i", (pending, code) => {
  const raise = [setCsr(CSR.mie, 0x222), setCsr(CSR_NUMBERS.get("mip"), pending)];
  const handler = [csrr(A0, CSR.mcause), exit()];
  const { machine } = boot("virt", 64, [raise, setCsr(CSR.mstatus, 8), NOP], handler);
  expect(machine.run(100)).toEqual({ reason: "exit", exitCode: 0 });
  expect(new Replay(machine).readBigRegister(0, A0)).toBe((1n << 63n) | BigInt(code));
});
