import { PROGRAMS } from "../src/index.js";
import { expect, test } from "vitest";
import { checkReplay, findHiddenState, rewindable } from "@tickback/adopt";

const WARM_UP = 60;

/** A program that has run for a while, with some of its entries forgotten. */
function setUp(name, forgotten = []) {
  const program = PROGRAMS[name]();
  const run = (from, frames) => {
    for (let frame = from; frame < from + frames; frame++) program.step(frame);
  };
  run(0, WARM_UP);
  const entries = Object.fromEntries(
    Object.entries(program.entries).filter(([key]) => !forgotten.includes(key)),
  );
  return { program, run, entries, history: rewindable(entries, program.options) };
}

const namesOf = (found) => found.map(({ name }) => name);

function digests(program, from, frames) {
  return Array.from({ length: frames }, (_, i) => (program.step(from + i), program.digest()));
}

test.each([false, true])(
  "planck's pools are named, and rollbacks are exact once added (skipScratch: %s)",
  (skipScratch) => {
    const [from, rounds] = [WARM_UP + 10, 20];
    const unbroken = digests(PROGRAMS.planck(), 0, from + 8 * rounds);

    const { program, run, entries, history } = setUp("planck", ["contactPool", "poolTreeNode"]);
    const found = findHiddenState(history, () => run(WARM_UP, 10), { skipScratch });
    for (const name of ["contactPool", "poolTreeNode"]) {
      const pool = found.find((state) => state.name === name);
      expect(pool.value).toBe(program.entries[name]);
      expect(pool.script).toMatch(/planck/);
    }
    expect(found.filter(({ value }) => !value)).toEqual([]);
    if (skipScratch) expect(found.length).toBeLessThan(12);

    const whole = rewindable({ ...entries, ...found.map(({ value }) => value) });
    for (let frame = from; frame < unbroken.length; frame += 8) {
      const id = whole.createCheckpoint();
      run(frame + 1000, 8);
      whole.loadCheckpoint(id);
      expect(digests(program, frame, 8)).toEqual(unbroken.slice(frame, frame + 8));
    }
  },
);

test("matter-js's counter of ids is named, and its clock can be ignored", () => {
  const { program, run, entries, history } = setUp("matter-js", ["Common"]);
  const found = findHiddenState(history, () => run(WARM_UP, 10));
  expect(found.find(({ name }) => name === "Common").value).toBe(program.entries.Common);
  expect(found.length).toBeLessThan(6);

  const options = { all: true, ignore: ["timing.lastElapsed"] };
  const whole = rewindable({ ...entries, Common: program.entries.Common });
  expect(checkReplay(whole, () => run(WARM_UP + 10, 10), options)).toEqual([]);
  expect(checkReplay(history, () => run(WARM_UP + 20, 10), options).length).toBeGreaterThan(1);
  expect([history.numCheckpoints, whole.numCheckpoints]).toEqual([1, 1]);
});

test.each([
  ["jsnes", "sound"],
  ["avr8js", "sent"],
])("%s hides nothing but the output that its set-up collects", (name, output) => {
  const { run, history } = setUp(name);
  expect(namesOf(findHiddenState(history, () => run(WARM_UP, 10)))).toEqual([output]);
  expect(checkReplay(history, () => run(WARM_UP + 10, 10), { all: true })).toEqual([]);
});

test("both checks take a checkpointer's scheduler", () => {
  const scheduler = { currentTick: 5, restartAt: (tick) => (scheduler.currentTick = tick) };
  const history = rewindable({ cpu: {} }, { scheduler });
  const step = () => void (scheduler.currentTick += 2);
  expect(checkReplay(history, step)).toBeUndefined();
  expect(findHiddenState(history, step)).toEqual([]);
  expect(scheduler.currentTick).toBe(9);
});
