import { expect, test } from "vitest";
import { WaitGauge } from "./wait-gauge.js";

/** `after` lets a guest that listens run some instructions, and measures at the host's time `now`. */
function listening(kind = "virt") {
  const machine = { kind, instructions: 0, numEmptyPolls: 0, wantsInput: true };
  const gauge = new WaitGauge(machine);
  const after = (instructions, now, state = {}) => {
    machine.instructions += instructions;
    Object.assign(machine, { idleSeconds: undefined, ...state });
    return gauge.measure(now);
  };
  return { gauge, after };
}

test("a guest that does not listen is never held", () => {
  expect(listening().after(100, 0, { wantsInput: false, idleSeconds: 5 })).toBeUndefined();
});

test("an idle guest is held until its timer is due, however often that is asked", () => {
  const { after } = listening();
  const waits = [0, 100, 1999, 2500].map((now) => after(0, now, { idleSeconds: 2 }));
  expect(waits).toEqual([2000, 1900, 1, 0]);
  expect(after(10, 2500, { idleSeconds: Infinity })).toBe(Infinity);
});

test("waits that are too short for a nap add up, and an overlong nap is made good", () => {
  const { after } = listening();
  after(0, 0, { idleSeconds: 0 });
  const tick = (now) => after(5000, now, { idleSeconds: 0.0005 });
  expect([0, 0, 0, 0, 6, 6, 6].map(tick)).toEqual([1, 2, 3, 4, 0, 0, 1]);
});

test("typing does not put off a timer, and the time at a prompt does not shorten the next", () => {
  const { gauge, after } = listening();
  after(0, 0, { idleSeconds: 60 });
  gauge.noteInput();
  expect(after(10_000, 50_000, { idleSeconds: 59.999 })).toBe(10_000);
  gauge.noteInput();
  expect(after(10_000, 55_000, { idleSeconds: 5 })).toBe(5001);
});

test("a guest that only polls is held to its own clock, and one that also works is not", () => {
  const { after } = listening();
  after(0, 0);
  expect(after(200_000, 0, { numEmptyPolls: 1000 })).toBe(20);
  // This stretch took the host 30 ms.
  expect(after(200_000, 50, { numEmptyPolls: 2000 })).toBe(120);
  expect(after(200_000, 171, { numEmptyPolls: 2010 })).toBe(0);
});

test("a guest that listens and never waits gets input every so often", () => {
  const { gauge, after } = listening();
  expect([after(0, 0), after(19e6, 1), after(1e6, 2)]).toEqual([undefined, undefined, 0]);
  gauge.noteInput();
  expect(after(1e6, 3)).toBeUndefined();
});
