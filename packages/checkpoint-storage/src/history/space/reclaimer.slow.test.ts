import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Rig, Shelf } from "../../../test/history-rig.js";
import { keepLast, StorageError, StoredHistory, thinWithAge } from "../../index.js";

/** What a volume of 128 KiB takes. */
const WITH_PARITY = 1.04;

async function setUp(retention, blockSize = 4096) {
  const [shelf, rig, random] = [new Shelf(), new Rig(blockSize), new Random(1)];
  const history = await rig.open(shelf, { retention });
  const save = (first, count, options) => {
    rig.fillLines(random, first, count);
    return history.createCheckpoint(options);
  };
  const expectResumes = async () => {
    const other = new Rig(blockSize);
    expect((await (await other.open(shelf)).loadLatest()).damaged).toEqual([]);
    expect(other.digest()).toBe(rig.digest());
  };
  return { shelf, rig, random, history, save, expectResumes };
}

test("dead volumes go from behind one that a label keeps, with no line copied", async () => {
  const { shelf, history, save, expectResumes } = await setUp(keepLast(1));
  await save(0, 32, { label: "start" });
  for (let i = 0; i < 20; i++) {
    await save(0, 32);
    expect(await shelf.size()).toBeLessThan(4.1 * WITH_PARITY * 32 * 4096);
  }
  expect(shelf.bytesPut).toBeLessThan(21.5 * WITH_PARITY * 32 * 4096);
  expect(await history.verify()).toMatchObject({ ok: true, whole: [0, 20] });
  await expectResumes();
});

test("with large and small changes and failures, every kept checkpoint stays exact", async () => {
  const { shelf, rig, random, history, save } = await setUp(keepLast(3));
  const digests = new Map();
  let isFailing = true;
  shelf.hook = async () => {
    if (isFailing && random.below(60) === 0) {
      throw new StorageError(random.pick(["IO", "NO_SPACE"]), "a bad moment");
    }
  };
  const failed = (error) => expect(["IO", "NO_SPACE"]).toContain(error.code);
  for (let step = 0; step < 200; step++) {
    const label = step % 70 === 0 ? `${step}` : undefined;
    const saving = save(20 * random.pick([0, 0, 0, 1, 2]), random.pick([1, 20, 24]), { label });
    await saving.then((id) => digests.set(id, rig.digest()), failed);
    if (step % 10 > 0) continue;
    isFailing = false;
    const other = new Rig(4096);
    const reopened = await other.open(shelf);
    for (const id of history.getCheckpoints()) {
      await reopened.loadCheckpoint(id);
      expect(other.digest()).toBe(digests.get(id));
    }
    if (history.numCheckpoints > 0)
      await history.loadCheckpoint(random.pick(history.getCheckpoints()));
    isFailing = true;
  }
});

test("a compaction finds damage in a volume that it would keep, and the next save is whole", async () => {
  const { shelf, history, save, expectResumes } = await setUp(keepLast(1));
  await save(0, 40);
  await shelf.flip(1, "pack/0");
  for (let i = 0; i < 30 && !history.compactionError; i++) await save(36, 4);
  expect(history.compactionError).toMatchObject({ code: "DAMAGED" });
  await save(36, 1);
  await expectResumes();
});

test("a stale writer of a long history is refused, however many volumes a compaction keeps", async () => {
  const { shelf, history, save, expectResumes } = await setUp(undefined);
  for (let i = 0; i < 120; i++) await save(17 * i, 17);
  const stale = await new Rig(4096).open(shelf);
  for (let i = 0; i < 3; i++) await history.deleteCheckpoint(await save(4000, 1100));
  const names = await shelf.inner.list();
  expect(names).not.toContain("volume-000000000121");
  await expect(stale.createCheckpoint()).rejects.toMatchObject({ code: "CONFLICT" });
  expect(await shelf.inner.list()).toEqual(names);
  await save(0, 1);
  await expectResumes();
});

test("a save stands if another writer has built on it before it is acknowledged", async () => {
  const { shelf, save } = await setUp(undefined);
  await save(0, 1);
  shelf.hook = async (step) => {
    if (step !== "committed") return;
    shelf.hook = async () => {};
    const other = await new Rig(4096).open(shelf);
    await other.loadLatest();
    await other.createCheckpoint();
  };
  expect(await save(1, 1)).toBe(1);
  expect((await (await StoredHistory.open(shelf.storage)).verify()).whole).toEqual([0, 1, 2]);
});

test("a stale commit that is reported as failed is taken back too", async () => {
  const { shelf, save } = await setUp(keepLast(1));
  await save(0, 4);
  const stale = await new Rig(4096).open(shelf);
  for (let i = 0; i < 6; i++) await save(0, 4);
  const names = await shelf.inner.list();
  shelf.hook = async (step) => {
    if (step === "committed") throw new StorageError("IO", "the answer was lost");
  };
  await expect(stale.createCheckpoint()).rejects.toMatchObject({ code: "IO" });
  expect(await shelf.inner.list()).toEqual(names);
});

test.each(["deleteCheckpoints", "prune"])(
  "%s does not empty a store with nothing whole",
  async (call) => {
    const { shelf, save } = await setUp(undefined);
    for (const count of [4, 1, 1]) await save(0, count);
    await shelf.flip(1, "pack/0");
    const [stored, size] = [await StoredHistory.open(shelf.storage), await shelf.size()];
    await expect(stored[call]((await stored.verify()).damaged)).rejects.toMatchObject({
      code: "DAMAGED",
      message: expect.stringContaining("nothing was deleted"),
    });
    expect([stored.getCheckpoints(), await shelf.size()]).toEqual([[0, 1, 2], size]);
    await shelf.flip(1, "pack/0");
    await stored[call]([0, 1, 2]);
    expect(stored.getCheckpoints()).toEqual([]);
  },
);

test("in a history of thousands of volumes, the loss of one is seen within the stated bound", async () => {
  const { shelf, save, expectResumes } = await setUp(undefined, 64);
  for (let i = 0; i < 1500; i++) await save(i, 1);
  await shelf.inner.remove("volume-000000000700");
  shelf.loads = 0;
  for (let i = 0; i < Math.ceil(1500 / 200); i++) await save(0, 1);
  expect(shelf.loads).toBeLessThanOrEqual(8 * 8);
  await expectResumes();
});

test.each([1, 17, 40])(
  "of 40 volumes, the loss of number %i is seen by the next save",
  async (lost) => {
    const { shelf, save, expectResumes } = await setUp(undefined, 64);
    for (let i = 0; i < 40; i++) await save(i, 1);
    await shelf.inner.remove((await shelf.inner.list())[lost - 1]);
    await save(50, 1);
    await expectResumes();
  },
);

test.each([
  ["keepLast(2)", keepLast(2), 330],
  ["thinWithAge", thinWithAge({ density: 1 }), 900],
])(
  "under %s, no save copies much, and three times the need is room enough",
  async (_, retention, saves) => {
    const [lines, changing] = [4096, 41];
    const { shelf, rig, random, history, save, expectResumes } = await setUp(retention);
    await save(0, lines);
    let [most, peak] = [0, 0];
    for (let i = 0; i < saves; i++) {
      for (let n = 0; n < changing; n++) rig.fillLines(random, random.below(lines), 1);
      shelf.bytesPut = 0;
      await history.createCheckpoint();
      [most, peak] = [Math.max(most, shelf.bytesPut), Math.max(peak, history.storedBytes)];
    }
    expect((await shelf.inner.list()).length).toBeLessThan(0.7 * saves);
    expect(most).toBeLessThan((lines * 4096) / 3);
    expect(history.storedBytes / (await shelf.size())).toBeCloseTo(1, 1);
    expect((await history.verify()).ok).toBe(true);
    await expectResumes();
    await history.compact();
    expect(peak).toBeLessThan(3 * history.storedBytes);
  },
);

test("a job whose runs are too short for a round still reclaims, as it closes", async () => {
  const [shelf, random] = [new Shelf(), new Random(1)];
  for (let run = 0; run < 12; run++) {
    const rig = new Rig(4096);
    const history = await rig.open(shelf, { retention: keepLast(1) });
    if (!(await history.loadLatest())) rig.fillLines(random, 0, 2048);
    for (let n = 0; n < 400; n++) rig.fillLines(random, random.below(2048), 1);
    await history.createCheckpoint();
    await history.close();
    expect(await shelf.size()).toBeLessThan(2.1 * 2048 * 4096);
  }
});

test("past a thousand volumes, a fence tells a stale writer that its name was freed", async () => {
  const { shelf, history, save, expectResumes } = await setUp(undefined, 64);
  for (let i = 0; i < 1010; i++) await save(0, 1);
  const stale = await new Rig(64).open(shelf);
  for (let i = 0; i < 2; i++) {
    await history.deleteCheckpoint(await save(0, 200));
    await history.compact();
  }
  const names = await shelf.inner.list();
  expect(names).not.toContain("volume-000000001011");
  expect(names.filter((name) => name.startsWith("reclaimed-"))).toHaveLength(1);
  await expect(stale.createCheckpoint()).rejects.toMatchObject({ code: "CONFLICT" });
  expect(await shelf.inner.list()).toEqual(names);
  await save(0, 1);
  await expectResumes();
});
