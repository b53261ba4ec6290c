import { PROGRAMS } from "../src/index.js";
import { Random } from "@tickback/test-kit";
import { beforeAll, describe, expect, test } from "vitest";
import { unbrokenRun } from "./unbroken-run.js";
import { rewindable } from "@tickback/adopt";

const NUM_FRAMES = 96;
/** Added to a frame's number, this gives an input that the unbroken run never had. */
const DETOUR = 1001;

describe.each(Object.entries(PROGRAMS))("%s", (_, setUp) => {
  let expected;
  beforeAll(() => void (expected = unbrokenRun(setUp, NUM_FRAMES)));

  const runAndCompare = (program, frame) => {
    program.step(frame);
    expect(program.digest(), `frame ${frame}`).toBe(expected[frame]);
  };

  test("shows something new in each frame, and depends on its input", () => {
    expect(new Set(expected.slice(10)).size).toBe(NUM_FRAMES - 10);
    const program = setUp();
    for (let frame = 0; frame < 20; frame++) program.step(frame === 8 ? frame + DETOUR : frame);
    expect(program.digest()).not.toBe(expected[19]);
  });

  test.each(["values", "everything"])("rewinds out of order, watching %s", (watch) => {
    const random = new Random(1);
    const program = setUp();
    const history = rewindable(program.entries, { ...program.options, watch });
    const before = [history.headId];
    for (let frame = 0; frame < NUM_FRAMES; frame++) {
      runAndCompare(program, frame);
      before.push(history.createCheckpoint());
    }
    for (const start of [0, ...Array.from({ length: 12 }, () => random.below(NUM_FRAMES - 6))]) {
      history.loadCheckpoint(before[start]);
      for (let frame = start; frame < start + 6; frame++) runAndCompare(program, frame);
      // Later rounds also load checkpoints of a branch, and leave from a state that was never saved.
      before[start + 6] = history.createCheckpoint();
      program.step(start + DETOUR);
    }
  });

  test("rolls back wrong guesses, as netcode does", () => {
    const program = setUp();
    const history = rewindable(program.entries, program.options);
    let confirmed = history.headId;
    for (let start = 0; start < NUM_FRAMES; start += 8) {
      for (let frame = start; frame < start + 8; frame++) program.step(frame + DETOUR);
      const guess = history.createCheckpoint();
      history.loadCheckpoint(confirmed);
      history.deleteCheckpoint(guess);
      for (let frame = start; frame < start + 8; frame++) runAndCompare(program, frame);
      confirmed = history.createCheckpoint();
    }
  });
});

test("the comparison notices an entry that is left out", () => {
  const expected = unbrokenRun(PROGRAMS["matter-js"], 10);
  const program = PROGRAMS["matter-js"]();
  const history = rewindable({ engine: program.entries.engine });
  const run = () => unbrokenRun(() => program, 10);
  expect(run()).toEqual(expected);
  history.loadCheckpoint(history.headId);
  expect(run()).not.toEqual(expected);
});
