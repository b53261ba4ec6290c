import { TreeNode } from "@tickback/archdata";
import { CheckpointTree, quoteLabel, StorableObjects } from "@tickback/checkpoint-core";
import { Random } from "@tickback/test-kit";
import { expect, onTestFinished, test, vi } from "vitest";
import { Rig, Shelf } from "../../test/history-rig.js";
import { MemoryStorage, PersistentCheckpointer } from "../index.js";

test.each([1, 2, 5])("no task that waits for room is refused, with room for %i", async (room) => {
  const history = await new Rig().open(new Shelf(), { maxPendingSaves: room });
  const saves = [];
  const task = async () => {
    for (let i = 0; i < 5; i++) {
      await history.waitForRoom();
      saves.push(history.createCheckpoint());
      expect(history.numPendingSaves).toBeLessThanOrEqual(room);
    }
  };
  await Promise.all(Array.from({ length: 7 }, task));
  expect(await Promise.all(saves)).toEqual([...Array(35).keys()]);
});

test("a task that waits and does not save keeps nobody out, and a load is waited for", async () => {
  const history = await new Rig().open(new Shelf(), { maxPendingSaves: 1 });
  for (let i = 0; i < 3; i++) await history.waitForRoom();
  const loading = history.loadCheckpoint(await history.createCheckpoint());
  await history.waitForRoom();
  expect(await history.createCheckpoint()).toBe(1);
  await loading;
});

test("a save is refused exactly when a load would be, also when it grew by small steps", async () => {
  const [shelf, rig, random] = [new Shelf(), new Rig(512), new Random(1)];
  const options = { maxStateBytes: 4 * 512 + 100 };
  const history = await rig.open(shelf, options);
  for (const line of [0, 1, 2, 3, 0, 1, 2, 3]) {
    rig.fillLines(random, line, 1);
    await history.createCheckpoint();
  }
  rig.fillLines(random, 4, 1);
  const names = await shelf.inner.list();
  await expect(history.createCheckpoint()).rejects.toMatchObject({
    code: "LIMIT",
    message: expect.stringContaining("maxStateBytes"),
  });
  expect(await shelf.inner.list()).toEqual(names);
  expect((await (await new Rig(512).open(shelf, options)).loadLatest()).id).toBe(7);
  rig.ram.clean();
  expect(await history.createCheckpoint()).toBe(8);
});

test("the zeros in a buffer of stored objects count, since a load must make them", async () => {
  const [top, job] = [new TreeNode(null, "top"), {}];
  new StorableObjects(top, "objects", { job });
  top.finalize();
  const options = { storage: new MemoryStorage(), maxStateBytes: 65536 };
  const history = await PersistentCheckpointer.open(top, options);
  job.head = new Uint8Array(65537).subarray(0, 1);
  await expect(history.createCheckpoint()).rejects.toMatchObject({ code: "LIMIT" });
  job.head = new Uint8Array(65536);
  await history.createCheckpoint();
  job.head = undefined;
  await history.loadLatest();
  expect(job.head).toHaveLength(65536);
});

test("a new label has at most 1,024 characters", async () => {
  const history = await new Rig().open(new Shelf());
  await expect(history.createCheckpoint({ label: "x".repeat(1025) })).rejects.toMatchObject({
    code: "BAD_LABEL",
    message: "the label has 1025 characters; use at most 1024",
  });
  expect(await history.createCheckpoint({ label: "x".repeat(1024) })).toBe(0);
  const tree = new CheckpointTree();
  tree.add(0, undefined, 0, "x".repeat(2000), undefined);
  expect(() => tree.setLabel(0, "y".repeat(1025))).toThrow(/at most 1024/);
  expect(quoteLabel(tree.get(0).label)).toMatch(/^"x+"\.\.\. \(2000 characters\)$/);
});

test("the process warns if it exits with saves pending, and only then", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const before = process.listeners("exit");
  const added = () => process.listeners("exit").filter((listener) => !before.includes(listener));
  const histories = [await new Rig().open(new Shelf()), await new Rig().open(new Shelf())];
  const saves = histories.map((history) => history.createCheckpoint());
  for (const listener of added()) listener(0);
  expect(warn.mock.calls).toEqual([[expect.stringContaining("exiting with 2 saves pending")]]);
  await Promise.all(saves);
  expect(added()).toEqual([]);
});
