import { FileStorage, restoreSnapshotFile } from "@tickback/checkpoint-file";
import { SqliteStorage } from "@tickback/checkpoint-sqlite";
import {
  StoredHistory,
  withChecksum,
  withCompression,
  withHmac,
} from "@tickback/checkpoint-storage";
import { expect, test } from "vitest";
import { copyFixture } from "./fixture.js";
import { expectHistory, Model, pattern } from "./v1-content.js";

// Checkpoint n of these histories follows step n % 7 of the model, for each of 0 to n. Numbers 1 to
// 20 were saved together, and 40 is independent. A compaction moved what 18, 20 and 39 need, and
// the 49th volume after that has a catalog.
const LIVE = [18, 20, 39, ...Array.from({ length: 56 }, (_, i) => 40 + i)];
const stepsTo = (id) => Array.from({ length: id + 1 }, (_, n) => n % 7);
const wrap = (storage) => withChecksum(withHmac(withCompression(storage), pattern(32)));

test.each([
  ["file-store", (path) => FileStorage.open(path)],
  ["store.sqlite", (path) => SqliteStorage.open(path)],
  ["wrapped.sqlite", async (path) => wrap(await SqliteStorage.open(path))],
])("v2/%s", async (name, open) => {
  const model = new Model();
  const storage = await open(copyFixture(`v2/${name}`));
  const stored = await StoredHistory.open(storage);
  expect(await stored.verify()).toMatchObject({ ok: true, whole: LIVE, flaws: [] });
  expect(stored.findCheckpoint(20)).toMatchObject({ parentId: 18, label: "kept ✓" });
  const history = await model.open(storage);
  for (const id of [18, 20, 39, 40, 95]) {
    await history.loadCheckpoint(id);
    expect(model.content).toEqual(new Model(stepsTo(id)).content);
  }
  expect(await history.createCheckpoint()).toBe(96);
  await history.close();
});

test("a version 1 store that was repaired, so that its indexes moved into version 2", async () => {
  await expectHistory(await FileStorage.open(copyFixture("v2/upgraded-store")));
});

test("a version 2 snapshot file", async () => {
  const model = new Model([7]);
  await restoreSnapshotFile(copyFixture("v2/model.snapshot"), model.top);
  expect(model.content).toEqual(new Model([0, 1, 2]).content);
});
