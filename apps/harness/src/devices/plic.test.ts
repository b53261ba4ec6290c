import { findUncoveredState } from "@tickback/memory-if";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { A0, A1, CSR, csrr, jal, li, load, lw, MRET, put, setCsr } from "../../test/assembler.js";
import { store, sw, T0, T2, WFI, ZERO } from "../../test/assembler.js";
import { bytesOf, peek, start } from "../../test/bare-machine.js";
import { DATA, HANDLER } from "../../test/guest.js";

const [PLIC, UART, MTIMECMP, MTIME] = [0xc00_0000, 0x1000_0000, 0x200_4000, 0x200_bff8];
const [PRIORITY, PENDING, BIT] = [PLIC + 40, PLIC + 0x1000, 1 << 10];
const enable = (context) => PLIC + 0x2000 + 0x80 * context;
const threshold = (context) => PLIC + 0x20_0000 + 0x1000 * context;
const claim = (context) => threshold(context) + 4;

function wired(context) {
  const { machine, history } = start(WFI, { harts: 2 });
  const { bus } = machine;
  bus.writeUint32(PRIORITY, 2);
  bus.writeUint32(enable(context), BIT);
  const lines = () => [0, 1].map((hart) => machine.debugPort.board.external.pending(hart));
  return { machine, history, bus, lines };
}

test.each([
  [0, [0x800, 0]],
  [1, [0x200, 0]],
  [3, [0, 0x200]],
])("input interrupts context %i until it is claimed, and again while it is unread", (n, raised) => {
  const { machine, bus, lines } = wired(n);
  machine.sendInput(bytesOf("ab"));
  expect(lines()).toEqual([0, 0]);
  bus.writeUint8(UART + 1, 1);
  expect([lines(), bus.readUint32(PENDING), peek(machine, claim(n), 1)[0]]).toEqual([
    raised,
    BIT,
    10,
  ]);
  expect([2, n, n].map((context) => bus.readUint32(claim(context)))).toEqual([0, 10, 0]);
  expect([bus.readUint8(UART), lines(), bus.readUint32(PENDING)]).toEqual([0x61, [0, 0], 0]);
  bus.writeUint32(claim(n), 10);
  expect(lines()).toEqual(raised);
  expect([bus.readUint8(UART), lines()]).toEqual([0x62, [0, 0]]);
});

test("the transmitter interrupts when enabled and after each byte, until IIR is read", () => {
  const { bus, lines } = wired(0);
  for (const [register, value] of [
    [1, 2],
    [0, 0x41],
  ]) {
    bus.writeUint8(UART + register, value);
    expect([lines(), bus.readUint8(UART + 2), lines()]).toEqual([[0x800, 0], 2, [0, 0]]);
  }
});

test("a priority must exceed the threshold, and all of it is state", () => {
  const { machine, history, bus, lines } = wired(0);
  bus.writeUint8(UART + 1, 2);
  bus.writeUint32(threshold(0), 1);
  const open = history.createCheckpoint();
  expect(bus.readBigUint64(threshold(0))).toBe((10n << 32n) | 1n);
  history.loadCheckpoint(open);
  expect(lines()).toEqual([0x800, 0]);
  bus.writeUint32(threshold(0), 2);
  expect([lines(), bus.readUint32(PENDING)]).toEqual([[0, 0], BIT]);
  expect(findUncoveredState(bus, machine.root)).toEqual([]);
});

// Guests: the handler echoes a byte, and leaves the time of its first instruction at DATA.
const handler = [
  csrr(A1, CSR.time),
  [li(T0, DATA), sw(A1, T0)],
  [li(T2, claim(0)), lw(A1, T2)],
  [li(T0, UART), load(4, A0, T0), store(0, A0, T0)],
  sw(A1, T2),
  MRET,
];
const listen = (mie = 0x800) => [
  [put(PRIORITY, 1), put(enable(0), BIT), put(UART + 1, 1, 0)],
  [setCsr(CSR.mtvec, HANDLER), setCsr(CSR.mie, mie), setCsr(CSR.mstatus, 8)],
];
const SLEEP = [WFI, jal(ZERO, -4)];
const echo = (code, harts = 1) => start(code, { more: { [HANDLER]: handler }, harts });

test.each([
  ["spins", jal(ZERO, 0), 1],
  ["sleeps", SLEEP, 1],
  ["sleeps on two harts", [csrr(A0, CSR.mhartid), SLEEP], 2],
])("a guest that %s meets logged input at its count, in any slices", async (_name, code, harts) => {
  const { machine, history, output } = echo([listen(), code], harts);
  machine.inputLog = [5000, 90_001].map((instructions) => ({ instructions, bytes: bytesOf("x") }));
  machine.run(90_005);
  // With two harts, the store to DATA is still in flight.
  const time = machine.debugPort.open(() => machine.debugPort.readRegister(0, A1));
  expect([output(), time]).toEqual(["x", 90_001n]);
  const hash = await machine.stateHash();
  history.loadCheckpoint(0);
  const random = new Random(1);
  while (machine.instructions < 90_005) {
    machine.run(Math.min(1 + random.below(3000), 90_005 - machine.instructions));
    history.loadCheckpoint(history.createCheckpoint());
  }
  expect(await machine.stateHash()).toBe(hash);
});

test("a guest that waits with no timer is stuck only until input comes", () => {
  const { machine, output } = echo([listen(), SLEEP]);
  expect([machine.wantsInput, machine.idleSeconds]).toEqual([false, undefined]);
  expect(machine.run(1000, { pauseWhenIdle: true })).toEqual({ reason: "limit" });
  expect([machine.wantsInput, machine.idleSeconds]).toEqual([true, Infinity]);
  expect(machine.run(1000).message).toMatch(/waits for input/);
  machine.sendInput(bytesOf("hi"));
  expect([machine.wantsInput, machine.idleSeconds]).toEqual([false, undefined]);
  machine.run(1000, { pauseWhenIdle: true });
  expect([output(), machine.idleSeconds]).toEqual(["hi", Infinity]);
});

test("a pause comes before time jumps, and input sent then replays exactly", async () => {
  const { machine, history, output } = echo([put(MTIMECMP, 5_000_000), listen(0x880), SLEEP]);
  machine.run(1000, { pauseWhenIdle: true });
  const { instructions } = machine;
  expect(machine.bus.readUint32(MTIME)).toBe(instructions);
  expect(machine.idleSeconds).toBeCloseTo(0.5 - instructions / 1e7, 9);
  const paused = await machine.stateHash();
  machine.sendInput(bytesOf("k"));
  machine.run(1000, { pauseWhenIdle: true });
  expect([output(), machine.bus.readUint32(DATA)]).toEqual(["k", instructions]);
  const [end, hash] = [machine.instructions, await machine.stateHash()];
  history.loadCheckpoint(0);
  machine.run(instructions);
  expect(await machine.stateHash()).toBe(paused);
  machine.run(end - instructions);
  expect(await machine.stateHash()).toBe(hash);
});

test("a guest that nothing can wake is stuck, and does not pause", () => {
  const { machine } = start(SLEEP);
  expect(machine.run(10, { pauseWhenIdle: true }).message).toMatch(/for ever/);
  expect([machine.wantsInput, machine.idleSeconds]).toEqual([false, undefined]);
});
