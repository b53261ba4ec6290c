import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BytesState, TreeNode } from "@tickback/archdata";
import { TrackedValue } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { PersistentCheckpointer, StoredHistory } from "@tickback/checkpoint-storage";
import { saveCheckpointSync } from "@tickback/serialization";
import { Random } from "@tickback/test-kit";
import { expect, onTestFinished, test } from "vitest";
import {
  createProgram,
  describeRecording,
  LastingStorage,
  Model,
  replayFromScratch,
} from "../../../test/recorded-program.js";
import { Recording } from "../recording.js";

const range = (length) => Array.from({ length }, (_, index) => index);

async function open(place, programOptions) {
  const program = createProgram(programOptions);
  return { program, recording: await Recording.open(program.history, program.step, place) };
}

async function saveInTurns(storage, ...turns) {
  const { recording } = await open(storage);
  for (const inputs of turns) {
    for (const input of inputs) recording.advance(input);
    await recording.save();
  }
  return recording;
}

async function expectRefusal(storage, code) {
  const program = createProgram({ seed: 5 });
  const names = await storage.list();
  const opening = Recording.open(program.history, program.step, storage);
  await expect(opening).rejects.toMatchObject({ code });
  expect([program.hash, program.history.numCheckpoints]).toEqual([5, 1]);
  expect(await storage.list()).toEqual(names);
}

/** Writes a volume again with its lines, indexes and parity changed. */
async function damage(storage, name) {
  const old = await storage.load(name);
  const entries = await Promise.all(
    (await old.keys()).map(async (key) => [key, await old.get(key)]),
  );
  await old.close();
  await storage.remove(name);
  const writer = await storage.create(name);
  for (const [key, bytes] of entries)
    await writer.put(key, /^(pack|indexes|~parity)/.test(key) ? bytes.reverse() : bytes);
  await writer.commit();
}

test("a recording in a folder reopens at its frame, with the start that was recorded", async () => {
  const folder = mkdtempSync(join(tmpdir(), "tickback-recording-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const first = createProgram({ seed: 7 });
  const saved = new Recording(first.history, first.step);
  for (const input of range(50)) saved.advance(input);
  saved.seek(30);
  const saves = [saved.save(folder), saved.save(), saved.save(folder)];
  await Promise.all([...saves, saved.close()]);
  expect(first.hash).toBe(replayFromScratch(range(30), 7));

  const { program, recording } = await open(folder, { seed: 8 });
  expect([recording.frame, program.hash, program.calls]).toEqual([30, first.hash, []]);
  recording.seek(2);
  expect(program.hash).toBe(replayFromScratch(range(2), 7));
  recording.seek(50);
  expect(program.hash).toBe(replayFromScratch(range(50), 7));
  await recording.close();
});

test("a recording opens in a program whose clock is ahead of the stored one", async () => {
  const storage = new LastingStorage();
  await saveInTurns(storage, range(20));
  const program = createProgram({ hasClock: true });
  program.clock.currentTick = 1000;
  const history = new FastCheckpointer(program.history.roots, { scheduler: program.clock });
  const recording = await Recording.open(history, program.step, storage);
  recording.seek(17);
  expect([program.hash, program.clock.currentTick]).toEqual([replayFromScratch(range(17)), 170]);
});

test("a save needs one place, which is empty at first", async () => {
  const taken = new LastingStorage();
  await saveInTurns(taken, [1]);
  const { history, step } = createProgram();
  const recording = new Recording(history, step);
  await expect(recording.save()).rejects.toMatchObject({ code: "BAD_OPTION" });
  await expect(recording.save(taken)).rejects.toMatchObject({ code: "EXISTS" });
  await recording.save(new LastingStorage());
  await expect(recording.save(new LastingStorage())).rejects.toMatchObject({ code: "BAD_OPTION" });
});

test("a save writes the new inputs and not the log", async () => {
  const storage = new LastingStorage();
  const random = new Random(1);
  const recording = await saveInTurns(
    storage,
    range(50_000).map(() => random.uint32()),
  );
  expect(storage.writtenBytes).toBeGreaterThan(200_000);
  storage.writtenBytes = 0;
  recording.seek(49_990);
  recording.branch();
  recording.advance(1);
  await recording.save();
  expect(storage.writtenBytes).toBeLessThan(8000);
});

test("inputs that were replaced do not fill the store", async () => {
  const storage = new LastingStorage();
  const random = new Random(1);
  const recording = await saveInTurns(storage);
  for (let round = 0; round < 100; round++) {
    recording.seek(0);
    range(1000).forEach(() => recording.advance(random.uint32()));
    await recording.save();
  }
  expect((await StoredHistory.open(storage)).storedBytes).toBeLessThan(100_000);
});

test("earlier saves serve as keyframes for as long as their inputs stand", async () => {
  const storage = new LastingStorage();
  const saved = await saveInTurns(storage, ...range(40).map(() => range(100)));
  expect((await StoredHistory.open(storage)).numCheckpoints).toBeLessThanOrEqual(14);
  saved.correct(3850, "x");
  await saved.save();
  const { program, recording } = await open(storage);
  recording.seek(3910);
  expect(program.calls.length).toBe(110);
  const inputs = range(3910).map((frame) => frame % 100);
  expect(program.hash).toBe(replayFromScratch(inputs.with(3850, "x")));
});

test("a damaged save gives way to the one before, but not to an empty recording", async () => {
  const storage = new LastingStorage();
  const noise = new Random(1).bytes(20_000).join();
  await saveInTurns(storage, [noise], [2]);
  const [, first, second] = await storage.list();
  expect((await open(storage)).recording.damagedSaves).toEqual([]);
  await damage(storage, second);
  const { program, recording } = await open(storage);
  expect([recording.length, program.hash]).toEqual([1, replayFromScratch([noise])]);
  expect(recording.damagedSaves).toEqual([2]);
  await damage(storage, first);
  await expectRefusal(storage, "DAMAGED");
});

test("a store of another program, or of no recording, is refused", async () => {
  const [other, plain] = [new LastingStorage(), new LastingStorage()];
  const top = new TreeNode(null, "other");
  new TrackedValue(top, "value", { save: () => 1, restore() {} });
  top.finalize();
  await new Recording(new FastCheckpointer(top), () => {}).save(other);
  await expectRefusal(other, "SHAPE");
  const saves = await PersistentCheckpointer.open(createProgram().history.roots, {
    storage: plain,
  });
  await saves.createCheckpoint();
  await expectRefusal(plain, "SHAPE");
});

const INDEX = {
  version: 1,
  branches: [[0, null, 0]],
  nextBranch: 1,
  branch: 0,
  frame: 2,
  keyframes: [],
};

function entry(...edits) {
  const { bytes } = saveCheckpointSync(edits);
  return Uint8Array.of(bytes.length, 0, 0, 0, ...bytes);
}

/** A store whose checksums are right, whatever it holds. */
async function forge({ inputs = entry([0, null, 0, ["a"], [2]]), label = "start", ...fields }) {
  const node = new TreeNode(null, "tickback-recording");
  new BytesState(node, "inputs", { kind: "input-journal", save: () => inputs, restore() {} });
  new TrackedValue(node, "index", { save: () => ({ ...INDEX, ...fields }), restore() {} });
  node.finalize();
  const storage = new LastingStorage();
  const saves = await PersistentCheckpointer.open([...createProgram().history.roots, node], {
    storage,
  });
  await saves.createCheckpoint({ label });
  await saves.createCheckpoint();
  return storage;
}

test("unknown fields are passed over, and a later version is refused", async () => {
  const { recording } = await open(await forge({ later: 1, keyframes: [[99, 0, 1, "more"]] }));
  expect([recording.length, recording.inputAt(1)]).toEqual([2, "a"]);
  await expectRefusal(await forge({ version: 2 }), "NEWER_FORMAT");
});

test.each([
  { version: "1" },
  { label: "other" },
  { branches: [] },
  {
    branches: [
      [0, null, 0],
      [0, null, 0],
    ],
  },
  {
    branches: [
      [0, null, 0],
      [1, 0, 0],
    ],
    nextBranch: 2,
  },
  { nextBranch: 0 },
  { frame: 3 },
  { keyframes: [[0, 0, 3]] },
  { keyframes: 1 },
  { inputs: Uint8Array.of(1, 0) },
  { inputs: Uint8Array.of(1, 0, 0, 0, 7) },
  { inputs: entry([0, null, 0, ["a"], [2]]).slice(0, -1) },
  { inputs: entry([0, 1, 0, ["a"], [2]]) },
  { inputs: entry([0, null, 1, ["a"], [2]]) },
  { inputs: entry([0, null, 0, [{}], [2]]) },
  { inputs: entry([0, null, 0, ["a"], [2, 2]]) },
  { inputs: entry([0, null, 0, ["a", "b"], [2, 0]]) },
  { inputs: entry([0, null, 0, ["a", "b"], [2, 2 ** 53 - 1]]) },
])("a malformed recording is refused: %#", async (fields) => {
  await expectRefusal(await forge(fields), "DAMAGED");
});

test.each(range(20))(
  "through saves, crashes and reopenings it agrees with the model: %i",
  async (seed) => {
    const random = new Random(seed);
    const storage = new LastingStorage();
    const programOptions = { hasClock: seed % 2 === 0 };
    let { program, recording } = await open(storage, programOptions);
    let model = new Model();
    /** What the store may hold: the last save that resolved, or one that failed since. */
    let candidates = [new Model()];
    for (let round = 0; round < 40; round++) {
      for (let count = random.below(6); count > 0; count--) model.act(random, recording);
      let changesLeft = random.below(3) === 0 ? random.below(3) : Infinity;
      storage.onChange = () => {
        if (changesLeft-- <= 0) throw new Error("the power is cut");
      };
      try {
        await recording.save();
        candidates = [];
      } catch (error) {
        expect(error.code).toBe("IO");
      }
      candidates.push(model.copy());
      storage.onChange = () => {};
      expect(describeRecording(recording, program)).toEqual(model.describe());
      if (random.below(2) === 0) continue;

      ({ program, recording } = await open(storage, programOptions));
      const found = describeRecording(recording, program);
      expect(candidates.map((one) => one.describe())).toContainEqual(found);
      const match = candidates.findLast(
        (one) => JSON.stringify(one.describe()) === JSON.stringify(found),
      );
      [model, candidates] = [match.copy(), [match]];
      if (programOptions.hasClock) expect(program.clock.currentTick).toBe(10 * model.frame);
    }
  },
);
