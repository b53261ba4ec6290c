import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Rig, Shelf } from "../../test/history-rig.js";
import { keepLast, StorageError } from "../index.js";

async function setUp(lines, lineSize, options) {
  const [shelf, rig, random] = [new Shelf(), new Rig(lineSize), new Random(1)];
  const history = await rig.open(shelf, options);
  rig.fillLines(random, 0, lines);
  await history.createCheckpoint();
  /** Loads in a new program, and gives what that took. */
  const restore = async (id = history.currentId, digest = rig.digest()) => {
    const other = new Rig(lineSize);
    const reopened = await other.open(shelf);
    shelf.loads = shelf.bytesGot = 0;
    await reopened.loadCheckpoint(id);
    expect(other.digest()).toBe(digest);
    return { loads: shelf.loads, bytes: shelf.bytesGot };
  };
  return { shelf, rig, random, history, restore };
}

test("a changed byte stores little, and however often lines change, a load gathers few pieces", async () => {
  const { shelf, rig, random, history, restore } = await setUp(64, 4096);
  shelf.bytesPut = 0;
  for (let i = 0; i < 500; i++) {
    for (let line = 0; line < 64; line++)
      rig.ram.write(line * 4096 + random.below(4096), random.bytes(1));
    await history.createCheckpoint();
  }
  expect(shelf.bytesPut / 500).toBeLessThan(0.03 * 64 * 4096);
  expect((await restore()).loads).toBeLessThan(50);
});

test("a line that is written and left as it was stores nothing, and a step forward reads no line", async () => {
  const { shelf, rig, history } = await setUp(64, 4096);
  for (let line = 0; line < 64; line++)
    rig.ram.writeUint8(line * 4096, rig.ram.readUint8(line * 4096));
  rig.ram.writeUint32(5000, 7);
  const digest = rig.digest();
  expect(history.findCheckpoint(await history.createCheckpoint()).storedBytes).toBeLessThan(1500);
  await history.loadCheckpoint(0);
  shelf.bytesGot = 0;
  await history.loadCheckpoint(1);
  expect([rig.digest(), shelf.bytesGot < 4096]).toEqual([digest, true]);
});

test("whole lines that are scattered over many saves are gathered again", async () => {
  const { shelf, rig, random, history, restore } = await setUp(2048, 512);
  shelf.bytesPut = 0;
  for (let i = 0; i < 700; i++) {
    rig.fillLines(random, random.below(2048), 1);
    await history.createCheckpoint();
  }
  expect((await restore()).loads).toBeLessThan(80);
  expect(shelf.bytesPut / 700).toBeLessThan(4000);
});

test("saves that wait together commit together, but not across another call", async () => {
  const { shelf, rig, history, restore } = await setUp(4, 512, { retention: keepLast(5) });
  const [saves, digests, commits] = [[], [], []];
  shelf.hook = async (step) => void (step === "commit" && commits.push(history.numPendingSaves));
  const save = (options) => {
    rig.ram.writeUint32(saves.length * 4, saves.length);
    digests.push(rig.digest());
    saves.push(history.createCheckpoint(options));
  };
  save({ label: "first" });
  for (let i = 0; i < 9; i++) save();
  const forgetting = history.forgetCurrent();
  save();
  await forgetting;
  expect(await Promise.all(saves)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]);
  expect([...new Set(commits)]).toEqual([11, 1]);
  const parents = history.getCheckpoints().map((id) => [id, history.findCheckpoint(id).parentId]);
  expect(parents).toEqual([
    [1, undefined],
    [7, 1],
    [8, 7],
    [9, 8],
    [10, 9],
    [11, undefined],
  ]);
  for (const [id] of parents) await restore(id, digests[id - 1]);
});

test("of saves that wait together, only the one at fault is refused, and it uses up no id", async () => {
  const { shelf, rig, random, history, restore } = await setUp(1, 512, { maxStateBytes: 2100 });
  let failures = 1;
  shelf.hook = async (step) => {
    if (step === "commit" && failures-- > 0) throw new StorageError("IO", "a bad moment");
  };
  const saves = [];
  const save = (tick, label) => {
    rig.scheduler.currentTick = tick;
    saves.push(history.createCheckpoint({ label }).catch((error) => error.code));
  };
  for (const [tick, label] of [[1], [2, "a"], [1], [3, "a"], [3]]) save(tick, label);
  rig.fillLines(random, 0, 5);
  save(4);
  rig.ram.clean();
  save(5);
  expect(await Promise.all(saves)).toEqual(["IO", 1, "BAD_TICK", "DUPLICATE_LABEL", 2, "LIMIT", 3]);
  await restore();
  await history.close();
  expect(rig.ram.heldBytes).toBe(0);
});

test("long chains of patches and whole lines, with branches and deletions, agree with full copies", async () => {
  const { rig, random, history, restore } = await setUp(1, 128);
  const lines = Array.from({ length: 40 }, (_, i) => (i % 2 ? BigInt(i) : 2n ** 56n + BigInt(i)));
  // So many runs that the whole index is seldom written again.
  for (let line = 100; line < 3000; line += 2) rig.ram.writeUint8(line * 128, 1);
  const copy = () => lines.map((line) => rig.ram.readBigUint64(line * 128n + 60n)).join();
  const model = new Map();
  for (let step = 0; step < 900; step++) {
    const length = random.pick([1, 1, 1, 2, 8, 128]);
    const offset = length === 128 ? 0 : 56 + random.below(8);
    rig.ram.write(random.pick(lines) * 128n + BigInt(offset), random.bytes(length));
    model.set(await history.createCheckpoint(), copy());
    const id = random.pick([...model.keys()].slice(-random.pick([3, 3, 40])));
    if (step % 7 === 0) {
      await history.loadCheckpoint(id);
      expect(copy()).toBe(model.get(id));
    } else if (step % 3 === 0 && id !== history.currentId) {
      await history.deleteCheckpoint(id);
      model.delete(id);
    }
    if (step % 400 === 399) await history.compact();
  }
  for (const [id, expected] of [...model].filter((_, i) => i % 9 === 0)) {
    await history.loadCheckpoint(id);
    expect(copy()).toBe(expected);
    if (id % 10 === 0) await restore();
  }
});
