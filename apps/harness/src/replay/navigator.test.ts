import { expect, test } from "vitest";
import { A1, addi, exit, repeat } from "../../test/assembler.js";
import { boot, HANDLER } from "../../test/guest.js";
import { RAM_BASE, Replay } from "../index.js";

const [PC, MSTATUS, MIE, MTVEC] = [32, 0x300, 0x304, 0x305];
const THIRD = RAM_BASE + 8;

/** Each hart runs each of the first four instructions once. */
function start(harts = 1) {
  const count = addi(A1, A1, 1);
  const code = [count, count, count, count, repeat(3000, [count]), exit()];
  return new Replay(boot(code, { [HANDLER]: exit() }, undefined, harts).machine);
}

/** Runs forward, and gives why it stopped and how far it went. */
function runOn(replay) {
  const from = replay.position.instructions;
  const stop = replay.run("forward").advance(Infinity);
  return { ...stop, distance: replay.position.instructions - from };
}

const step = (replay, direction = "forward", hart?) =>
  replay.step(direction, hart).advance(Infinity);
const goTo = (replay, instructions) => replay.goTo({ branch: 0, instructions }).advance(Infinity);

test.each([
  ["a run", (replay) => runOn(replay)],
  ["a step", (replay) => [step(replay), step(replay)]],
  ["a step back", (replay) => [goTo(replay, 3), step(replay, "reverse")]],
  ["a reverse run", (replay) => [goTo(replay, 99), replay.run("reverse").advance(Infinity)]],
  ["an edit that leaves the pc", (replay) => [runOn(replay), replay.writeRegister(0, A1, 9)]],
  [
    "a search that finds nothing",
    (replay) => [runOn(replay), replay.findLastWrite(RAM_BASE, 4).advance(Infinity)],
  ],
])("a run passes the breakpoint that it stands on after %s", (_, arrive) => {
  const replay = start();
  replay.addBreakpoint(THIRD);
  arrive(replay);
  expect(replay.readRegister(0, PC)).toBe(THIRD);
  expect(runOn(replay).reason).toBe("exit");
});

test("a run passes a breakpoint at the start of history", () => {
  const replay = start();
  replay.addBreakpoint(RAM_BASE);
  expect(runOn(replay).reason).toBe("exit");
});

test.each([
  ["an edit of the pc", (replay) => replay.writeRegister(0, PC, THIRD)],
  ["a run that was dropped", (replay) => replay.run("forward").advance(2)],
  ["goTo", (replay) => goTo(replay, 2)],
  [
    "a load",
    (replay) => {
      goTo(replay, 2);
      const id = replay.createCheckpoint();
      step(replay);
      replay.loadCheckpoint(id);
    },
  ],
])("a run hits the breakpoint that it stands on after %s, once", (_, arrive) => {
  const replay = start();
  replay.addBreakpoint(THIRD);
  arrive(replay);
  expect(runOn(replay)).toEqual({ reason: "breakpoint", hart: 0, distance: 0 });
  expect(runOn(replay).reason).toBe("exit");
});

test("a breakpoint on a handler is hit when an edit makes its interrupt due", () => {
  const replay = start();
  replay.addBreakpoint(HANDLER);
  step(replay);
  // mtimecmp is 0 at first, so the timer is pending already.
  replay.tryWriteCsr(0, MTVEC, HANDLER);
  replay.tryWriteCsr(0, MIE, 0x80);
  replay.tryWriteCsr(0, MSTATUS, 8);
  expect(runOn(replay)).toEqual({ reason: "breakpoint", hart: 0, distance: 0 });
  expect(runOn(replay).reason).toBe("exit");
});

test.each([0, undefined])("a step of hart %s hides no breakpoint of the next hart", (hart) => {
  const replay = start(2);
  replay.addBreakpoint(RAM_BASE);
  while (replay.nextHart === 0) step(replay, "forward", hart);
  expect(runOn(replay)).toEqual({ reason: "breakpoint", hart: 1, distance: 0 });
  expect(runOn(replay).reason).toBe("exit");
});

test.each([1, 2, 3, 7])("runs that are dropped every %i instructions miss no hit", (budget) => {
  const list = (slice) => {
    const replay = start(3);
    for (const address of [RAM_BASE + 4, THIRD]) replay.addBreakpoint(address);
    const hits = [];
    while (hits.length < 6) {
      const stop = replay.run("forward").advance(slice);
      if (stop.reason === "exit") break;
      if (stop.reason === "breakpoint") hits.push([replay.position.instructions, stop.hart]);
    }
    return hits;
  };
  const whole = list(Infinity);
  expect(whole.map(([, hart]) => hart)).toEqual([0, 0, 1, 1, 2, 2]);
  expect(list(budget)).toEqual(whole);
});

test.each([1, Infinity])("a run to a goal ends at it both ways, in slices of %d", (budget) => {
  const replay = start(2);
  const runUntil = (direction, goal) => {
    const motion = replay.runUntil(direction, { hart: 1, ...goal });
    while (motion.advance(budget).reason === "budget");
    return [motion.advance(1).reason, replay.readPc(1), replay.readRegister(1, A1)];
  };
  const addresses = new Set([RAM_BASE, RAM_BASE + 4, THIRD]);
  const anywhere = { addresses, accepts: () => true };
  expect(runUntil("forward", anywhere)).toEqual(["arrived", RAM_BASE + 4, 1]);
  const atFour = { accepts: (_, register) => register(A1) === 4 };
  expect(runUntil("forward", atFour)).toEqual(["arrived", RAM_BASE + 16, 4]);
  expect(runUntil("reverse", anywhere)).toEqual(["arrived", THIRD, 2]);
  replay.addBreakpoint(RAM_BASE + 4);
  expect(runUntil("reverse", anywhere)).toEqual(["breakpoint", RAM_BASE + 4, 1]);
  expect(runOn(replay).reason).toBe("exit");
});
