import { CheckpointTree } from "@tickback/checkpoint-core";
import { expect, test, vi } from "vitest";
import { Rig, Shelf } from "../../test/history-rig.js";

test("a store whose labels are too long for a catalog opens, saves, deletes and then compacts", async () => {
  const shelf = new Shelf();
  const writer = await new Rig().open(shelf);
  // A release with no limit on labels wrote such stores.
  const unchecked = vi.spyOn(CheckpointTree.prototype, "checkAddition").mockReturnValue();
  for (let i = 0; i < 60; i++) await writer.createCheckpoint({ label: `${i}`.padEnd(9 * 2 ** 20) });
  unchecked.mockRestore();

  const history = await new Rig().open(shelf);
  await history.loadLatest();
  for (let i = 0; i < 10; i++) await history.createCheckpoint();
  await history.deleteCheckpoint(61);
  await expect(history.compact()).rejects.toMatchObject({ code: "LIMIT" });
  for (let id = 1; id < 60; id++) await history.deleteCheckpoint(id);
  await history.compact();
  const reopened = await new Rig().open(shelf);
  expect([reopened.numCheckpoints, reopened.findCheckpoint(0).label.length]).toEqual([
    10,
    9 * 2 ** 20,
  ]);
}, 600_000);
