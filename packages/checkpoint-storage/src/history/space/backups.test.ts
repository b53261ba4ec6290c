import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Rig, Shelf } from "../../../test/history-rig.js";
import { StoredHistory } from "../../index.js";

const LINE = 4096;
const nameOf = (volume) => `volume-${String(volume).padStart(12, "0")}`;

async function setUp() {
  const [shelf, rig, random, digests] = [new Shelf(), new Rig(LINE), new Random(1), new Map()];
  let history = await rig.open(shelf);
  const reopen = async () => (history = await rig.open(shelf));
  const save = async (first, count) => {
    rig.fillLines(random, first, count);
    digests.set(await history.createCheckpoint({ snapshot: true }), rig.digest());
  };
  /** Damages a value beyond repair, and gives what restores its volume. */
  const harm = async (volume, key) => {
    const backup = await shelf.entries(nameOf(volume), shelf.inner);
    await shelf.flip(volume, key);
    return () => shelf.write(nameOf(volume), backup, shelf.inner);
  };
  const expectWhole = async (ids) => {
    const other = new Rig(LINE);
    const reopened = await other.open(shelf);
    expect(await reopened.verify()).toMatchObject({ whole: ids, damaged: [] });
    for (const id of ids) {
      await reopened.loadCheckpoint(id);
      expect(other.digest()).toBe(digests.get(id));
    }
  };
  const stored = () => StoredHistory.open(shelf.storage, { onRepair() {} });
  return { shelf, history, reopen, save, harm, expectWhole, stored };
}

test.each(["header", "indexes", "pack/0"])(
  "a volume whose %s is lost outlasts a prune, and a backup of it mends its checkpoint",
  async (key) => {
    const { shelf, save, harm, expectWhole, stored } = await setUp();
    for (const count of [16, 16, 16, 4, 16, 16]) await save(0, count);
    const restore = await harm(3, key);
    await (await stored()).prune([0, 1, 4, ...(key === "pack/0" ? [2] : [])]);
    expect(await shelf.inner.list()).not.toContain(nameOf(1));
    await restore();
    const ids = key === "pack/0" ? [3, 5] : [2, 3, 5];
    await expectWhole(ids);
    await (await stored()).prune(ids.splice(0, 1));
    await expectWhole(ids);
  },
);

test.each(["header", "indexes"])(
  "a volume whose %s is lost goes with its checkpoint",
  async (key) => {
    const { shelf, save, harm, stored } = await setUp();
    for (let i = 0; i < 4; i++) await save(0, 16);
    await harm(3, key);
    await (await stored()).prune([0, 1, 2]);
    expect(await shelf.size()).toBeLessThan(1.2 * 16 * LINE);
  },
);

test("a store with no whole checkpoint is neither compacted nor rewritten", async () => {
  const { shelf, history, save, harm, expectWhole, stored } = await setUp();
  for (const count of [16, 1]) await save(0, count);
  await history.deleteCheckpoint(0);
  const restore = await harm(2, "indexes");
  await shelf.flip(1, "pack/0", shelf.inner);
  const [names, damaged] = [await shelf.inner.list(), await stored()];
  await damaged.compact();
  expect(damaged.compactionError.message).toContain("no whole checkpoint");
  await damaged.repair();
  expect(await shelf.inner.list()).toEqual(names);
  await restore();
  await (await stored()).repair();
  await expectWhole([1]);
});

test("a lost volume of moved lines is kept for the checkpoints that miss them", async () => {
  const { shelf, history, reopen, save, harm, expectWhole, stored } = await setUp();
  for (const count of [16, 8]) await save(0, count);
  await history.deleteCheckpoint(0);
  await history.compact();
  await save(0, 8);
  await history.deleteCheckpoint(1);
  const restore = await harm(4, "header");
  await reopen();
  for (let i = 0; i < 2; i++) await save(0, 16);
  const damaged = await stored();
  await damaged.prune(damaged.getCheckpoints().filter((id) => id !== 2 && id !== 4));
  expect(await shelf.inner.list()).toContain(nameOf(4));
  await restore();
  await expectWhole([2, 4]);
});

test("restoring the newest volume does not cost the save that came after its loss", async () => {
  const { reopen, save, harm, expectWhole } = await setUp();
  for (let i = 0; i < 2; i++) await save(0, 4);
  const restore = await harm(2, "header");
  await reopen();
  await save(0, 4);
  await restore();
  await expectWhole([0, 1, 2]);
});
