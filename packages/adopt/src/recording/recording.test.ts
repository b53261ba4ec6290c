import { keepLast, thinWithAge } from "@tickback/checkpoint-core";
import { Serializer } from "@tickback/serialization";
import { Random, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import {
  createProgram,
  describeRecording,
  Model,
  replayFromScratch,
} from "../../test/recorded-program.js";
import { Recording } from "./recording.js";

const range = (length) => Array.from({ length }, (_, index) => index);

function record(inputs, options, programOptions) {
  const program = createProgram(programOptions);
  const recording = new Recording(program.history, program.step, options);
  for (const input of inputs) recording.advance(input);
  const countSteps = (action) => {
    program.calls.length = 0;
    action();
    return program.calls.length;
  };
  return { program, recording, countSteps };
}

test("the step gets the number of steps before it, and is told of a replay", () => {
  const { program, recording } = record(["a", "b", "c"]);
  recording.seek(1);
  recording.advance("d");
  expect(program.calls).toEqual([
    ["a", 0, false],
    ["b", 1, false],
    ["c", 2, false],
    ["a", 0, true],
    ["d", 1, false],
  ]);
  expect([recording.frame, recording.length]).toEqual([2, 2]);
});

test("neither the caller nor the step can change a logged input", () => {
  const { program, recording } = record([]);
  program.onStep = (input) => void input.keys.push("changed by the step");
  const input = { keys: [] };
  for (const key of "abc") {
    input.keys[0] = key;
    recording.advance(input);
  }
  recording.inputAt(0).keys.pop();
  recording.seek(0);
  recording.seek(3);
  expect(input).toEqual({ keys: ["c"] });
  expect(program.hash).toBe(replayFromScratch([..."abc"].map((key) => ({ keys: [key] }))));
});

test("inputs keep their types, and one that cannot be copied is refused before the step", () => {
  class Key {}
  const inputs = [0, -0, NaN, undefined, 1n, new Uint8Array([1]), new Set([1]), new Key()];
  const { history } = createProgram();
  const seen = [];
  const serializer = new Serializer({ classes: [Key] });
  const recording = new Recording(history, (input) => seen.push(input), { serializer });
  for (const input of inputs) recording.advance(input);
  expect(thrownBy(() => recording.advance(() => {})).name).toBe("SerializationError");
  expect(seen).toStrictEqual(inputs);
  expect(range(recording.length).map((frame) => recording.inputAt(frame))).toStrictEqual(inputs);
});

test("a correction replays little, and nothing for the same input or a future one", () => {
  const { program, recording, countSteps } = record(range(100));
  expect(countSteps(() => recording.correct(95, 95))).toBe(0);
  expect(countSteps(() => recording.correct(95, "x"))).toBe(12);
  expect(program.calls.every(([, , isReplay]) => isReplay)).toBe(true);
  recording.seek(50);
  expect(countSteps(() => recording.correct(50, "y"))).toBe(0);
  recording.seek(100);
  expect(program.hash).toBe(replayFromScratch(range(100).with(95, "x").with(50, "y")));
});

test("a branch keeps the future that advancing would replace", () => {
  const { program, recording } = record([1, 2, 3]);
  recording.seek(1);
  expect(recording.branch()).toBe(1);
  recording.advance(9);
  recording.correct(0, 8);
  expect(recording.branches).toEqual([
    { id: 0, parentId: undefined, forkFrame: 0, length: 3 },
    { id: 1, parentId: 0, forkFrame: 1, length: 2 },
  ]);
  recording.switchBranch(0);
  expect(program.hash).toBe(replayFromScratch([1, 2, 3]));
});

test("checkpoints stay within the budget, and scrubbing back stays cheap", () => {
  const memoryBudget = 500_000;
  const { program, recording, countSteps } = record([], { memoryBudget }, { ballast: 16_384 });
  for (const input of range(4000)) {
    recording.advance(input);
    expect(program.history.totalMemoryUse).toBeLessThanOrEqual(memoryBudget);
  }
  expect(countSteps(() => recording.seek(3990))).toBeLessThan(16);
  expect(countSteps(() => recording.seek(2000))).toBeLessThan(1000);
  const steps = countSteps(() => range(500).forEach((back) => recording.seek(1999 - back)));
  expect(steps / 500).toBeLessThan(10);
  expect(program.history.totalMemoryUse).toBeLessThanOrEqual(memoryBudget);
  expect(program.hash).toBe(replayFromScratch(range(1500)));
});

test("stale checkpoints are deleted, and closing leaves only the user's", async () => {
  const { program, recording } = record(range(100));
  const { history } = program;
  history.setLabel(history.currentId, "mine");
  recording.seek(3);
  recording.advance(0);
  expect(history.numCheckpoints).toBe(2);
  for (const input of range(100)) recording.advance(input);
  await recording.close();
  expect(history.getCheckpoints()).toEqual([0, history.findLabel("mine")]);
  expect(thrownBy(() => recording.seek(0)).code).toBe("DISPOSED");
  await expect(recording.save()).rejects.toMatchObject({ code: "DISPOSED" });
});

test("frame 0 is the state at the start of the recording, not the history's head", () => {
  const program = createProgram();
  program.hash = 77;
  const recording = new Recording(program.history, program.step);
  recording.advance(1);
  recording.seek(0);
  expect(program.hash).toBe(77);
});

test("bad arguments are refused", () => {
  const { program, recording } = record([1, 2]);
  const { history, step } = program;
  const codes = (...calls) => [...new Set(calls.map((call) => thrownBy(call).code))];
  expect(
    codes(
      () => new Recording({}, step),
      () => new Recording(history, async () => {}),
      () => new Recording(history, function* () {}),
      () => new Recording(history),
      () => new Recording(history, step, { interval: 0 }),
      () => new Recording(history, step, { memoryBudget: "1" }),
      () => new Recording(history, step, { serializer: {} }),
      () => new Recording(history, step, { budget: 1 }),
    ),
  ).toEqual(["BAD_OPTION"]);
  expect(
    codes(
      ...[-1, 3, 0.5, NaN, "1", undefined].map((frame) => () => recording.seek(frame)),
      () => recording.correct(2, 0),
      () => recording.inputAt(2),
      () => recording.switchBranch(0, 3),
    ),
  ).toEqual(["BAD_TICK"]);
  expect(
    codes(
      () => recording.switchBranch(1),
      () => recording.deleteBranch(0),
    ),
  ).toEqual(["BAD_ID"]);
  expect(program.hash).toBe(replayFromScratch([1, 2]));
});

test.each([
  ["gives a promise", "BAD_OPTION", () => Promise.resolve()],
  ["seeks", "REENTRANT", (recording) => recording.seek(0)],
  ["advances", "REENTRANT", (recording) => recording.advance(0)],
])("a step that %s is refused and undone", (_, code, misbehave) => {
  const { program, recording } = record([1, 2]);
  program.onStep = (input) => (input === "bad" ? misbehave(recording) : undefined);
  expect(thrownBy(() => recording.advance("bad")).code).toBe(code);
  expect([recording.length, program.hash]).toEqual([2, replayFromScratch([1, 2])]);
});

test("if the replay that undoes a failed step fails too, the next call recovers", () => {
  const { program, recording } = record([1, 2]);
  program.onStep = () => {
    throw new Error("broken");
  };
  expect(thrownBy(() => recording.advance(3)).code).toBe("ROLLBACK_FAILED");
  program.onStep = undefined;
  recording.advance(4);
  expect(program.hash).toBe(replayFromScratch([1, 2, 4]));
});

test.each(range(40))(
  "any calls, failures and meddling agree with a replay from scratch: %i",
  (seed) => {
    const random = new Random(seed);
    const hasClock = seed % 2 === 0;
    const { program, recording } = record(
      [],
      { interval: random.pick([1, 3, 8]), memoryBudget: random.pick([1, 20_000, 2 ** 30]) },
      { hasClock, retention: random.pick([[], [], keepLast(1), thinWithAge({ density: 1 })]) },
    );
    const { history } = program;
    const model = new Model();
    const failure = new Error("the step failed");
    let stepsToFailure;
    program.onStep = () => {
      if (stepsToFailure-- === 0) throw failure;
    };
    for (let round = 0; round < 200; round++) {
      stepsToFailure = -1;
      const id = random.pick(history.getCheckpoints());
      const meddling = random.below(12);
      if (meddling === 0 && id !== 0) history.deleteCheckpoint(id);
      if (meddling === 1) {
        history.loadCheckpoint(id);
        if (random.below(2) === 0) recording.seek(recording.frame);
        else {
          recording.advance(5);
          model.inputs.splice(model.frame++, Infinity, 5);
        }
      }
      if (meddling === 2) stepsToFailure = random.below(6);
      try {
        model.act(random, recording);
      } catch (error) {
        if (error !== failure) throw error;
      }
      expect(describeRecording(recording, program)).toEqual(model.describe());
      if (hasClock) expect(program.clock.currentTick).toBe(10 * model.frame);
    }
  },
);
