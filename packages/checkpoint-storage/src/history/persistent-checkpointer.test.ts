import { ArchData, MemoryObject, Segment, TreeNode } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Rig, Shelf } from "../../test/history-rig.js";
import * as storage from "../index.js";

const { byteBudget, keepLast, PersistentCheckpointer, StorageError, StoredHistory } = storage;

async function setUp(options = {}, blockSize = 4096) {
  const [shelf, rig] = [new Shelf(), new Rig(blockSize)];
  return { shelf, rig, history: await rig.open(shelf, options), random: new Random(1) };
}

async function digestOf(shelf, id, blockSize = 4096) {
  const rig = new Rig(blockSize);
  await (await rig.open(shelf)).loadCheckpoint(id);
  return rig.digest();
}

test("a save captures at the call, and saves end in order", async () => {
  const { shelf, rig, history, random } = await setUp();
  const [digests, saves] = [[], []];
  for (let i = 0; i < 5; i++) {
    rig.fillLines(random, 0, 3);
    rig.scheduler.currentTick = i * 10;
    digests.push(rig.digest());
    saves.push(history.createCheckpoint());
  }
  rig.ram.clean();
  expect(history.getCheckpoints()).toEqual([]);
  await history.close();
  expect(await Promise.all(saves)).toEqual([0, 1, 2, 3, 4]);
  for (const id of [0, 1, 2, 3, 4]) expect(await digestOf(shelf, id)).toBe(digests[id]);
  await expect(history.createCheckpoint()).rejects.toMatchObject({ code: "CLOSED" });
});

test("a search by tick starts at the current checkpoint unless told", async () => {
  const { rig, history } = await setUp();
  expect(history.findLatestCheckpointAtOrBefore(15)).toBeUndefined();
  for (const tick of [0, 10, 20]) {
    rig.scheduler.currentTick = tick;
    await history.createCheckpoint();
  }
  expect(history.findLatestCheckpointAtOrBefore(15).id).toBe(1);
  await history.loadCheckpoint(0);
  expect(history.findLatestCheckpointAtOrBefore(15).id).toBe(0);
  expect(history.findLatestCheckpointAtOrBefore(15, 2).id).toBe(1);
});

test("a save writes the changed lines, a snapshot only an index, and a load reads what differs", async () => {
  const { shelf, rig, history, random } = await setUp();
  rig.fillLines(random, 0, 1500);
  await history.createCheckpoint();
  const digest = rig.digest();
  shelf.bytesPut = 0;
  rig.fillLines(random, 700, 2);
  await history.createCheckpoint();
  expect(history.findCheckpoint(1).isSnapshot).toBe(false);
  await history.createCheckpoint({ snapshot: true });
  expect(history.findCheckpoint(2).isSnapshot).toBe(true);
  // Two lines, and parity for the loss of either.
  expect(shelf.bytesPut).toBeLessThan(4 * 4096);
  await history.loadCheckpoint(0);
  expect([rig.digest(), await digestOf(shelf, 0)]).toEqual([digest, digest]);
  shelf.bytesGot = 0;
  await history.loadCheckpoint(2);
  expect(shelf.bytesGot).toBeLessThan(3 * 4096);
});

test.each([2 ** 22, 2 ** 21, 2 ** 20])("lines of %i bytes cross packs whole", async (blockSize) => {
  const { shelf, rig, history, random } = await setUp({}, blockSize);
  for (let i = 0; i < 2; i++) {
    rig.value += "shifts the lines against the packs";
    rig.ram.write(blockSize * (3 - i) - 1000, random.bytes(1000));
    rig.ram.write(0, random.bytes(1000));
    await history.createCheckpoint();
  }
  await history.deleteCheckpoint(0);
  await history.compact();
  expect(await digestOf(shelf, 1, blockSize)).toBe(rig.digest());
  expect(await shelf.size()).toBeLessThan(blockSize / 8);
});

test("a save beyond maxPendingSaves is refused, and a caller can wait for room", async () => {
  const { history } = await setUp({ maxPendingSaves: 2 });
  const saves = [history.createCheckpoint(), history.createCheckpoint()];
  await expect(history.createCheckpoint()).rejects.toMatchObject({ code: "BUSY" });
  await history.waitForRoom();
  expect(await Promise.all([...saves, history.createCheckpoint()])).toEqual([0, 1, 2]);
  const loading = history.loadCheckpoint(0);
  await expect(history.createCheckpoint()).rejects.toMatchObject({ code: "BUSY" });
  await loading;
});

test.each(["create", "put", "commit", "committed"])(
  "a save that fails at %s says so, deletes nothing, and the next holds its changes",
  async (failing) => {
    const { shelf, rig, history, random } = await setUp({ retention: keepLast(1) });
    await history.createCheckpoint();
    rig.fillLines(random, 0, 2);
    shelf.hook = async (step) => {
      if (step === failing) throw new StorageError("NO_SPACE", "the disk is full");
    };
    await expect(history.createCheckpoint()).rejects.toMatchObject({
      code: "NO_SPACE",
      message: "checkpoint 1 was not saved: the disk is full",
    });
    expect((await StoredHistory.open(shelf.storage)).getCheckpoints()).toEqual([0]);
    shelf.hook = async () => {};
    rig.fillLines(random, 5, 1);
    expect(await history.createCheckpoint()).toBe(1);
    expect([history.getCheckpoints(), await digestOf(shelf, 1)]).toEqual([[1], rig.digest()]);
  },
);

test("retention goes by creation order, spares labels, and commits with the save", async () => {
  const { shelf, rig, history } = await setUp({ retention: keepLast(2) });
  await history.createCheckpoint({ label: "start" });
  for (const tick of [100, 200, 300]) {
    rig.scheduler.currentTick = tick;
    await history.createCheckpoint();
  }
  await history.loadCheckpoint(history.findLabel("start"));
  await history.createCheckpoint();
  const seen = await StoredHistory.open(shelf.storage);
  expect([seen.getCheckpoints(), seen.getNextIds(0)]).toEqual([
    [0, 3, 4],
    [3, 4],
  ]);
  expect(await history.loadLatest()).toEqual({ id: 4, damaged: [] });
});

test("a byte budget keeps the store within twice itself, and uses it", async () => {
  const budget = 100 * 4096;
  const { shelf, rig, history, random } = await setUp({ retention: byteBudget(budget) });
  for (let i = 0; i < 120; i++) {
    rig.fillLines(random, 0, 10);
    await history.createCheckpoint();
    expect(await shelf.size()).toBeLessThanOrEqual(2 * budget);
  }
  expect(history.numCheckpoints).toBeGreaterThan(6);
});

test("a bad id, label, tick or option is refused and changes nothing", async () => {
  const { shelf, rig, history } = await setUp();
  expect(await history.loadLatest()).toBeUndefined();
  rig.scheduler.currentTick = 5;
  await history.createCheckpoint({ label: "a\ud800" });
  const refused = async (call, code) => expect(call).rejects.toMatchObject({ code });
  await refused(history.loadCheckpoint(9), "UNKNOWN_CHECKPOINT");
  await refused(history.deleteCheckpoint("0"), "UNKNOWN_CHECKPOINT");
  await refused(history.createCheckpoint({ label: "a\ud800" }), "DUPLICATE_LABEL");
  await refused(history.createCheckpoint({ lable: "b" }), "BAD_OPTION");
  rig.scheduler.currentTick = 4;
  await refused(history.createCheckpoint(), "BAD_TICK");
  for (const bad of [{ maxPendingSaves: 0 }, { retention: 3 }, { storage: Promise.resolve() }]) {
    await refused(rig.open(shelf, bad), "BAD_OPTION");
  }
  await refused(rig.open(shelf, { migrations: { "top.ram": "keep" } }), "BAD_OPTION");
  await history.forgetCurrent();
  expect(await history.createCheckpoint()).toBe(1);
  expect((await rig.open(shelf)).findLabel("a\ud800")).toBe(0);
});

test("state that cannot be stored is refused by its path", async () => {
  const top = new TreeNode(null, "top");
  const nothing = () => {};
  top.attach({
    path: "top.x",
    capture: nothing,
    restore: nothing,
    compare: nothing,
    release: nothing,
  });
  top.finalize();
  await expect(
    PersistentCheckpointer.open(top, { storage: new storage.MemoryStorage() }),
  ).rejects.toMatchObject({
    code: "NOT_STORABLE",
    message: expect.stringMatching(/top\.x.*TrackedValue/),
  });
});

test("a load over maxStateBytes is refused before any line is read", async () => {
  const { shelf, rig, history, random } = await setUp();
  rig.fillLines(random, 0, 100);
  await history.createCheckpoint();
  const small = await new Rig(4096).open(shelf, { maxStateBytes: 99 * 4096 });
  shelf.bytesGot = 0;
  await expect(small.loadLatest()).rejects.toMatchObject({ code: "LIMIT" });
  expect(shelf.bytesGot).toBeLessThan(4096);
});

test("a long history opens by reading few of its volumes", async () => {
  const { shelf, rig, history } = await setUp({}, 64);
  for (let i = 0; i < 2000; i++) {
    rig.ram.writeUint32(64 * (i % 50), i);
    await history.createCheckpoint();
  }
  shelf.loads = 0;
  expect((await StoredHistory.open(shelf.storage)).getCheckpointChain(1999).length).toBe(2000);
  expect(shelf.loads).toBeLessThan(400);
  expect(await digestOf(shelf, 1999, 64)).toBe(rig.digest());
});

test("of two writers one wins, also when it has compacted the other's next name away", async () => {
  const { shelf, rig, history, random } = await setUp({ retention: keepLast(1) });
  await history.createCheckpoint();
  const [early, late] = [await new Rig(4096).open(shelf), await new Rig(4096).open(shelf)];
  await history.createCheckpoint();
  await expect(early.createCheckpoint()).rejects.toMatchObject({ code: "CONFLICT" });
  for (let i = 0; i < 5; i++) {
    rig.fillLines(random, 0, 4);
    await history.createCheckpoint();
  }
  expect(await shelf.inner.list()).not.toContain("volume-000000000002");
  await expect(late.createCheckpoint()).rejects.toMatchObject({ code: "CONFLICT" });
  expect(await digestOf(shelf, 6)).toBe(rig.digest());
});

test("a reader follows a writer's compaction, and does not take it for damage", async () => {
  const { shelf, rig, history, random } = await setUp({ retention: keepLast(2) });
  const save = () => {
    rig.fillLines(random, 0, 4);
    return history.createCheckpoint();
  };
  await save();
  const other = new Rig(4096);
  const [stored, loader] = [await StoredHistory.open(shelf.storage), await other.open(shelf)];
  for (let i = 0; i < 9; i++) await save();
  expect(await stored.verify()).toMatchObject({ ok: true, whole: [8, 9] });
  expect([await loader.loadLatest(), other.digest()]).toEqual([
    { id: 9, damaged: [] },
    rig.digest(),
  ]);
});

test("it works through every wrapper, and a wrong key is no empty store", async () => {
  const { shelf, rig, random } = await setUp();
  const { withChecksum, withCompression, withGuard, withHmac } = storage;
  const wrapped = (key) => ({
    storage: withGuard(
      withCompression(withHmac(withChecksum(shelf.inner), new Uint8Array(32).fill(key))),
    ),
  });
  const history = await rig.open(wrapped(1), { retention: keepLast(1) });
  for (let i = 0; i < 6; i++) {
    rig.fillLines(random, 0, 4);
    await history.createCheckpoint();
  }
  expect(history.compactionError).toBeUndefined();
  const other = new Rig(4096);
  await (await other.open(wrapped(1))).loadLatest();
  expect(other.digest()).toBe(rig.digest());
  await expect(other.open(wrapped(2))).rejects.toMatchObject({ code: "AUTHENTICATION" });
});

function versionOne() {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: 64, size: 1024, fill: 0 });
  const pc = new Segment(new ArchData(top, "cpu"), "pc", { size: 4 });
  new MemoryObject(top, "rom", { blockSize: 64, size: 64 });
  top.finalize();
  ram.writeUint8(900, 7);
  pc.writeUint32(0x1234);
  return top;
}

function versionTwo() {
  const top = new TreeNode(null, "top");
  const timer = new MemoryObject(top, "timer", { blockSize: 8, size: 8, fill: 9 });
  const pc = new Segment(new ArchData(top, "core"), "pc", { size: 4, initial: 0 });
  const ram = new MemoryObject(top, "ram", { blockSize: 64, size: 2048, fill: 0 });
  top.finalize();
  ram.writeUint8(2000, 1);
  return {
    top,
    values: () => [ram.readUint8(900), ram.readUint8(2000), pc.readUint32(), timer.readUint8(0)],
    ram,
  };
}

test("a changed shape names each path and loads nothing, until migrations say what to do", async () => {
  const shelf = new Shelf();
  await (
    await PersistentCheckpointer.open(versionOne(), { storage: shelf.storage })
  ).createCheckpoint();
  const { top, ram, values } = versionTwo();
  const open = (migrations) =>
    PersistentCheckpointer.open(top, { storage: shelf.storage, migrations });
  await expect((await open({})).loadLatest()).rejects.toMatchObject({
    name: "StateMismatchError",
    code: "SHAPE",
    message:
      "top.timer is here but not in checkpoint 0; top.core is here but not in checkpoint 0; " +
      'top.ram is 2 KiB here but 1 KiB in checkpoint 0; "top.cpu" is in checkpoint 0 but not here; ' +
      '"top.rom" is in checkpoint 0 but not here; nothing was loaded',
  });
  const migrations = (convert) => ({
    "top.timer": "add",
    "top.rom": "drop",
    "top.core": { from: "top.cpu" },
    "top.ram": { convert },
  });
  const convert = (stored) => {
    ram.clean();
    for (const { offset, bytes } of stored.lines()) ram.write(offset, bytes);
  };
  const broken = await open(
    migrations((stored) => {
      convert(stored);
      throw new Error("half way");
    }),
  );
  await expect(broken.loadLatest()).rejects.toThrow(/top\.ram: the migration failed \(half way\)/);
  expect(values()).toEqual([0, 1, 0, 9]);

  const history = await open(migrations(convert));
  await history.loadLatest();
  expect(values()).toEqual([7, 0, 0x1234, 9]);
  await history.createCheckpoint();
  const next = versionTwo();
  await (await PersistentCheckpointer.open(next.top, { storage: shelf.storage })).loadLatest();
  expect(next.values()).toEqual([7, 0, 0x1234, 9]);
});
