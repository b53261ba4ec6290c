import { expect, test } from "vitest";
import { A0, A1, CSR, csrr, exit, put, setCsr, WFI } from "../../test/assembler.js";
import { start } from "../../test/bare-machine.js";
import { boot, HANDLER } from "../../test/guest.js";
import { Replay, TIMEBASE_HZ } from "../index.js";

const PAUSE = { pauseWhenIdle: true };
const MTIMECMP = 0x200_4000;
const [UART_SOURCE, PLIC, UART_IER] = [10, 0xc00_0000, 0x1000_0001];
const [TIMER, EXTERNAL] = [0x80, 0x800];

/** A guest that waits for these interrupts, of which the UART's is one, and puts the cause in a0. */
function listen(interrupts) {
  const code = [
    [put(PLIC + 4 * UART_SOURCE, 1), put(PLIC + 0x2000, 1 << UART_SOURCE), put(UART_IER, 1, 0)],
    [put(MTIMECMP, TIMEBASE_HZ), put(MTIMECMP + 4, 0), setCsr(CSR.mtvec, HANDLER)],
    [setCsr(CSR.mie, interrupts), setCsr(CSR.mstatus, 8), WFI],
  ];
  return new Replay(start(code, { more: { [HANDLER]: [csrr(A0, CSR.mcause), exit()] } }).machine);
}

test("a run pauses before time jumps, but not in the past", () => {
  const code = [put(MTIMECMP, 2 * TIMEBASE_HZ), setCsr(CSR.mie, TIMER), WFI, exit()];
  const replay = new Replay(boot(code).machine);
  const restart = () => replay.goTo({ branch: 0, instructions: 0 }).advance(Infinity);
  expect(replay.run("forward", PAUSE).advance(Infinity).reason).toBe("budget");
  expect(replay.idleSeconds).toBeCloseTo(2);
  const { position } = replay;

  restart();
  const motion = replay.run("forward", PAUSE);
  expect([motion.advance(Infinity).reason, replay.position]).toEqual(["budget", position]);
  expect(motion.advance(Infinity).reason).toBe("exit");

  replay.goTo(position).advance(Infinity);
  expect(replay.idleSeconds).toBeUndefined();
  restart();
  expect(replay.run("forward", PAUSE).advance(Infinity).reason).toBe("exit");
});

test("a guest that nothing can wake is stuck, even with a pause", () => {
  const replay = new Replay(boot([WFI]).machine);
  expect(replay.run("forward", PAUSE).advance(Infinity).reason).toBe("stuck");
});

test("a run holds while only input can wake the guest, and goes on after it", () => {
  const replay = listen(EXTERNAL);
  const motion = replay.run("forward", PAUSE);
  motion.advance(Infinity);
  const { position } = replay;
  expect([motion.advance(Infinity).reason, replay.idleSeconds]).toEqual(["budget", Infinity]);
  expect(replay.position).toEqual(position);
  replay.sendInput(Uint8Array.of(1));
  expect(motion.advance(Infinity).reason).toBe("exit");
});

test("input wakes a stuck guest, into a breakpoint, and a replay passes the wait", async () => {
  const replay = listen(EXTERNAL);
  const run = () => replay.run("forward").advance(Infinity).reason;
  expect(run()).toBe("stuck");
  replay.addBreakpoint(HANDLER);
  replay.sendInput(Uint8Array.of(1));
  expect([run(), run(), replay.branches.length]).toEqual(["breakpoint", "exit", 1]);
  const hash = await replay.machine.stateHash();
  replay.loadCheckpoint(0);
  expect([run(), run(), await replay.machine.stateHash()]).toEqual(["breakpoint", "exit", hash]);
});

test.each([
  ["edit", "input"],
  ["input", "edit"],
])("an %s and then an %s during one wait are replayed in that order", async (...order) => {
  const replay = listen(EXTERNAL | TIMER);
  replay.run("forward", PAUSE).advance(Infinity);
  for (const change of order) {
    if (change === "edit") replay.writeRegister(0, A1, 7);
    else replay.sendInput(Uint8Array.of(1));
  }
  replay.run("forward").advance(Infinity);
  expect(replay.readRegister(0, A0)).toBe(order[0] === "edit" ? 0x8000_0007 : 0x8000_000b);
  const hash = await replay.machine.stateHash();
  replay.loadCheckpoint(0);
  replay.run("forward").advance(Infinity);
  expect(await replay.machine.stateHash()).toBe(hash);
});
