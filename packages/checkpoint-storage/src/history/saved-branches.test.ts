import { MemoryObject, TrackedBuffer, TreeNode } from "@tickback/archdata";
import { StorableObjects } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Rig, Shelf } from "../../test/history-rig.js";
import { keepLast, PersistentCheckpointer, StorageError } from "../index.js";

async function setUp(options) {
  const [shelf, rig] = [new Shelf(), new Rig(64)];
  const memory = new FastCheckpointer(rig.top, { scheduler: rig.scheduler });
  memory.createHead();
  const step = (label) => {
    const tick = ++rig.scheduler.currentTick;
    rig.ram.writeUint32(4 * (tick % 40), tick);
    return memory.createCheckpoint({ label });
  };
  return { shelf, rig, memory, step, store: await rig.open(shelf, options) };
}

const rowsOf = (store) =>
  store.getCheckpoints().map((id) => {
    const { parentId, tick, label } = store.findCheckpoint(id);
    return [id, parentId, tick, label];
  });

test("the surviving branch is one commit, with ticks and labels, and a later call goes on from it", async () => {
  const { shelf, rig, memory, step, store } = await setUp();
  const fork = step("fork");
  step("flushed");
  memory.loadCheckpoint(fork);
  step();
  const before = rig.digest();
  expect(await store.saveBranch(memory)).toEqual([0, 1, 2]);
  expect([await shelf.inner.list(), rig.digest()]).toEqual([["volume-000000000001"], before]);
  expect(await store.saveBranch(memory)).toEqual([]);
  expect(await store.saveBranch(memory, memory.findLabel("flushed"))).toEqual([3]);
  expect(rowsOf(store)).toEqual([
    [0, undefined, 0, undefined],
    [1, 0, 1, "fork"],
    [2, 1, 2, undefined],
    [3, 1, 2, "flushed"],
  ]);
});

test("a branch that fails stores nothing, and can be saved again", async () => {
  const { shelf, rig, memory, step, store } = await setUp();
  await store.createCheckpoint({ label: "taken" });
  const last = [step(), step("taken")][1];
  await expect(store.saveBranch(memory)).rejects.toMatchObject({ code: "DUPLICATE_LABEL" });
  memory.setLabel(last, undefined);
  shelf.hook = async (name) => {
    if (name === "commit") throw new StorageError("IO", "a bad moment");
  };
  await expect(store.saveBranch(memory)).rejects.toThrow("the branch was not saved: a bad moment");
  expect([store.getCheckpoints(), store.currentId]).toEqual([[0], 0]);
  shelf.hook = async () => {};
  expect(await store.saveBranch(memory)).toEqual([1, 2, 3]);
  memory.dispose();
  await store.close();
  rig.ram.clean();
  expect(rig.ram.heldBytes).toBe(0);
});

test("what is no history, an unknown id, and a history of other state are refused", async () => {
  const { memory, store } = await setUp();
  const top = new TreeNode(null, "top");
  new MemoryObject(top, "ram", { blockSize: 64, size: 64 });
  top.finalize();
  const other = new FastCheckpointer(top);
  other.createHead();
  await expect(store.saveBranch({})).rejects.toMatchObject({ code: "BAD_OPTION" });
  await expect(store.saveBranch(memory, 7)).rejects.toMatchObject({ code: "UNKNOWN_CHECKPOINT" });
  await expect(store.saveBranch(other)).rejects.toMatchObject({ code: "SHAPE" });
  expect([store.numPendingSaves, store.numCheckpoints]).toEqual([0, 0]);
});

test("moveHead keeps what descends from the new head, and nothing else", async () => {
  const { memory, step } = await setUp();
  const [first, head] = [step("old"), step()];
  const child = step();
  memory.loadCheckpoint(first);
  step();
  expect(() => memory.moveHead(99)).toThrow(/no checkpoint 99/);
  expect(memory.findCheckpoint(head).isSnapshot).toBe(false);
  memory.moveHead(head);
  expect([memory.getCheckpoints(), memory.headId, memory.currentId]).toEqual([
    [head, child],
    head,
    head,
  ]);
  expect([memory.numSnapshots, memory.head.isSnapshot]).toEqual([1, true]);
  expect(() => memory.deleteCheckpoint(head)).toThrow(/is the head/);
});

test.each([
  [1, {}],
  [2, { retention: keepLast(70), independentEvery: 90 }],
])(
  "flushes and commits store just the surviving path, in bounded memory (seed %i)",
  async (seed, options) => {
    const { shelf, rig, memory, step, store } = await setUp(options);
    const random = new Random(seed);
    // What each checkpoint from the first head on holds, along the path that survives.
    const path = [{ id: 0, digest: rig.digest() }];
    const saves = [];
    let [committed, mostHeld] = [0, 0];
    for (let i = 0; i < 500; i++) {
      if (random.below(5) === 0) rig.fillLines(random, random.below(20), 1);
      if (random.below(9) === 0) rig.value = "x".repeat(random.below(200));
      path.push({ id: step(), digest: rig.digest() });
      if (random.below(6) === 0) {
        path.length = committed + 1 + random.below(path.length - committed);
        memory.loadCheckpoint(path.at(-1).id);
      }
      if (i % 20 < 19) continue;
      committed += random.below(path.length - committed);
      if (i % 100 === 99) committed = path.length - 1;
      await store.waitForRoom();
      saves.push(store.saveBranch(memory, path[committed].id));
      memory.moveHead(path[committed].id);
      mostHeld = Math.max(mostHeld, memory.numCheckpoints);
    }
    expect((await Promise.all(saves)).flat()).toEqual([...path.keys()]);
    expect(mostHeld).toBeLessThan(100);
    const reader = new Rig(64);
    const stored = await reader.open(shelf);
    const ids = stored.getCheckpoints();
    expect(stored.getCheckpointChain(ids.at(-1))).toEqual(ids);
    for (const id of [...ids, ...ids.toReversed(), ...ids.map(() => random.pick(ids))]) {
      await stored.loadCheckpoint(id);
      expect(reader.digest()).toBe(path[id].digest);
    }
  },
);

test("a reader that steps through a stored branch reads its volume once, and no line", async () => {
  const { shelf, rig, memory, store } = await setUp();
  rig.fillLines(new Random(1), 0, 1000);
  for (let line = 1000; line < 3000; line += 2) rig.ram.writeUint8(64 * line, 1);
  await store.saveBranch(memory, memory.createCheckpoint());
  for (let i = 0; i < 100; i++) {
    rig.ram.writeUint8(64 * i, ~rig.ram.readUint8(64 * i) & 255);
    memory.createCheckpoint();
  }
  const ids = await store.saveBranch(memory);
  const reader = new Rig(64);
  const stored = await reader.open(shelf);
  await stored.loadCheckpoint(ids[0] - 1);
  shelf.loads = 0;
  for (const id of ids) await stored.loadCheckpoint(id);
  expect([shelf.loads, reader.digest()]).toEqual([1, rig.digest()]);
});

test("objects and buffers are stored as they were at each checkpoint, not as they are now", async () => {
  const shelf = new Shelf();
  const start = async () => {
    const [top, job] = [new TreeNode(null, "top"), { items: [], big: new Uint8Array(9000) }];
    const bytes = new Uint8Array(9000);
    new StorableObjects(top, "objects", { job });
    new TrackedBuffer(top, "bytes", bytes);
    top.finalize();
    const store = await PersistentCheckpointer.open(top, { storage: shelf.storage });
    return { top, job, bytes, store, copy: () => structuredClone([job, bytes]) };
  };
  const { top, job, bytes, store, copy } = await start();
  const [memory, copies, saves] = [new FastCheckpointer(top), [copy()], []];
  memory.createHead();
  for (let i = 1; i <= 12; i++) {
    job.items = [...job.items.slice(-2), { i, map: new Map([[i, `${i}`]]) }];
    job.big[700 * i] = bytes[700 * i] = i;
    copies.push(copy());
    const id = memory.createCheckpoint();
    if (i % 4 > 0) continue;
    saves.push(store.saveBranch(memory));
    memory.moveHead(id);
  }
  job.items.length = 0;
  await Promise.all(saves);
  const twin = await start();
  for (const [id, expected] of copies.entries()) {
    await twin.store.loadCheckpoint(id);
    expect(JSON.stringify(twin.copy())).toBe(JSON.stringify(expected));
    expect(twin.job.items).toEqual(expected[0].items);
  }
});
