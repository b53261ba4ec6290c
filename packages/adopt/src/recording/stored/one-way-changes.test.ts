import { expect, test } from "vitest";
import { LastingStorage } from "../../../test/recorded-program.js";
import { rewindable } from "../../rewindable.js";
import { savedBy } from "../../saved-by.js";
import { Recording } from "../recording.js";

class Enemy {}

/** Each input names a change. No load undoes "grow" or "freeze". */
function setUp({ classes = [Enemy], onRestore = () => {} } = {}) {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const game = { memory, heap: new Uint8Array(memory.buffer), config: { level: 0 }, enemy: null };
  const counter = savedBy({ save: () => game.heap[0], restore: onRestore });
  const history = rewindable({ game, counter }, { watch: "everything", classes });
  const step = (input) => {
    if (input === "grow") game.heap = (memory.grow(1), new Uint8Array(memory.buffer));
    if (input === "freeze") Object.freeze(Object.assign(game.config, { level: 1 }));
    if (input === "spawn") game.enemy = new Enemy();
    if (input === "slay") game.enemy = null;
    game.heap[0]++;
  };
  const describe = () => ({
    count: game.heap[0],
    sizes: [game.heap.length, memory.buffer.byteLength],
    config: [game.config.level, Object.isFrozen(game.config)],
  });
  return { step, describe, open: (storage) => Recording.open(history, step, storage) };
}

async function record(inputs) {
  const storage = new LastingStorage();
  const recording = await setUp().open(storage);
  await recording.save();
  for (const input of inputs) {
    recording.advance(input);
    await recording.save();
  }
  return storage;
}

test.each([
  ["wait", "grow"],
  ["wait", "freeze"],
  ["grow", "wait", "freeze", "grow", "wait"],
])("a recording reopens after changes that no load undoes: %s, %s", async (...inputs) => {
  const storage = await record(inputs);
  const unbroken = setUp();
  inputs.forEach(unbroken.step);
  for (const input of ["wait", "grow", "wait"]) {
    const program = setUp();
    const recording = await program.open(storage);
    expect(program.describe()).toEqual(unbroken.describe());
    recording.advance(input);
    unbroken.step(input);
    await recording.save();
  }
});

test("a newest save that does not fit is refused, and the state is put back", async () => {
  const storage = await record(["wait", "spawn"]);
  const program = setUp({ classes: [] });
  await expect(program.open(storage)).rejects.toThrow(/Enemy/);
  expect(program.describe()).toEqual(setUp().describe());
});

test("a keyframe that does not fit is passed over", async () => {
  const storage = await record(["grow", "spawn", "slay"]);
  const program = setUp({ classes: [] });
  expect([(await program.open(storage)).frame, program.describe().count]).toEqual([3, 3]);
});

test.each(["grow", "freeze"])(
  "a failure after %s gives ROLLBACK_FAILED with the first error, and spares the store",
  async (change) => {
    const storage = await record([change, "wait"]);
    const onRestore = (count) => {
      if (count === 2) throw new Error("no room");
    };
    await expect(setUp({ onRestore }).open(storage)).rejects.toMatchObject({
      code: "ROLLBACK_FAILED",
      cause: { code: "RESTORE_FAILED", cause: { message: "no room" } },
    });
    expect((await setUp().open(storage)).frame).toBe(2);
  },
);

test("a failure after changes that a load undoes puts the state back", async () => {
  const storage = await record(["wait", "wait"]);
  const program = setUp({
    onRestore: (count) => {
      if (count === 2) throw new Error("no room");
    },
  });
  await expect(program.open(storage)).rejects.toMatchObject({ code: "RESTORE_FAILED" });
  expect(program.describe()).toEqual(setUp().describe());
});
