import { Random } from "@tickback/test-kit";
import { expect, onTestFinished, test, vi } from "vitest";
import { Rig, Shelf } from "../../test/history-rig.js";
import { keepLast, StoredHistory } from "../index.js";

const LINE = 4096;
const quiet = { onRepair() {} };

async function setUp(options = {}) {
  const [shelf, rig, random] = [new Shelf(), new Rig(LINE), new Random(1)];
  const history = await rig.open(shelf, options);
  const digests = new Map();
  const save = async (first, count, saveOptions) => {
    rig.fillLines(random, first, count);
    digests.set(await history.createCheckpoint(saveOptions), rig.digest());
  };
  return { shelf, rig, history, digests, save };
}

async function loadLatest(shelf, options) {
  const rig = new Rig(LINE);
  return { ...(await (await rig.open(shelf, options)).loadLatest()), digest: rig.digest() };
}

test("a load repairs and says so, verify tells the three kinds apart, and repair ends the flaw", async () => {
  const { shelf, digests, save } = await setUp();
  for (const first of [0, 4, 8, 8]) await save(first, 4);
  await save(20, 1, { snapshot: true });
  await shelf.flip(2, "pack/0", shelf.inner);
  await shelf.flip(5, "pack/0");

  const onRepair = vi.fn();
  const loaded = await loadLatest(shelf, { onRepair });
  expect(loaded).toMatchObject({ id: 3, damaged: [4], digest: digests.get(3) });
  expect(loaded.repairs).toMatchObject([{ volumes: ["volume-000000000002"], isRepairable: true }]);
  expect(onRepair.mock.calls).toEqual([loaded.repairs]);

  const stored = await StoredHistory.open(shelf.storage, { onRepair });
  const found = { ok: false, whole: [0, 1, 2, 3], damaged: [4] };
  expect(await stored.verify()).toMatchObject({ ...found, repairable: [1, 2, 3] });
  const repaired = { ...found, repairable: [], flaws: [], repaired: loaded.repairs };
  expect(await stored.repair()).toMatchObject(repaired);
  expect(await loadLatest(shelf, { onRepair })).toEqual({
    id: 3,
    damaged: [4],
    digest: loaded.digest,
  });
  expect(onRepair).toHaveBeenCalledTimes(1);
});

test("without onRepair, a repair is a warning", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { shelf, save } = await setUp();
  await save(0, 1);
  await shelf.flip(1, "header", shelf.inner);
  await loadLatest(shelf);
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(/repaired.*volume-0+1.*tickback repair/)],
  ]);
});

test("what is left of a lost checkpoint is exact, and the rest is named", async () => {
  const { shelf, rig, save } = await setUp();
  await save(0, 1100);
  rig.ram.writeUint32(8, 7);
  rig.ram.writeUint32(600 * LINE, 7);
  await save(700, 2);
  await shelf.flip(1, "pack/1");
  const stored = await StoredHistory.open(shelf.storage);
  await expect(stored.readState(1, "top.ram")).rejects.toMatchObject({ code: "DAMAGED" });
  const expectSalvaged = async (missing, lines) => {
    const state = await stored.salvageState(1, "top.ram");
    expect(state.missing).toEqual(missing);
    const left = [...state.lines()];
    expect(left).toHaveLength(lines);
    for (const { offset, bytes } of left) {
      const live = new Uint8Array(LINE);
      rig.ram.read(offset, live);
      expect(Buffer.compare(bytes, live)).toBe(0);
    }
  };
  const missing = [
    { offset: 512 * LINE, size: 188 * LINE },
    { offset: 702 * LINE, size: 322 * LINE },
  ];
  await expectSalvaged(missing, 590);
  await stored.prune([0]);
  await expectSalvaged(missing, 590);
});

test("where an index is lost, only the lines that were stored whole after it are known", async () => {
  const { shelf, rig, save } = await setUp();
  for (let line = 0; line < 80; line += 2) rig.ram.writeUint8(line * LINE, 1);
  await save(0, 4);
  await save(1, 1);
  rig.ram.writeUint8(0, 1);
  await save(2, 1);
  await shelf.flip(2, "indexes");
  const stored = await StoredHistory.open(shelf.storage);
  expect(await stored.salvagePaths(2)).toEqual(["top.ram", "top.value"]);
  const state = await stored.salvageState(2, "top.ram");
  expect([...state.lines()].map(({ offset }) => offset)).toEqual([2 * LINE]);
  expect(state.missing[0]).toEqual({ offset: 0, size: 2 * LINE });
  const total = state.missing.reduce((sum, { size }) => sum + BigInt(size), 0n);
  expect(total).toBe(2n ** 64n - BigInt(LINE));
  await expect(stored.salvageState(2, "top.rom")).rejects.toMatchObject({ code: "UNKNOWN_STATE" });
});

test.each(["header", "indexes", "pack/0"])(
  "a kept checkpoint whose %s is lost does not stop space from coming back",
  async (key) => {
    const { shelf, history, save } = await setUp();
    for (let i = 0; i < 8; i++) await save(0, 16, { snapshot: true });
    await history.close();
    await shelf.flip(3, key);
    const stored = await StoredHistory.open(shelf.storage);
    await stored.prune([0, 1, 3, 4, 5, 6]);
    expect(await shelf.size()).toBeLessThan(2.3 * 16 * LINE);
    expect(await stored.verify()).toMatchObject({ whole: [7], damaged: [2] });
  },
);

test("saves reclaim around a checkpoint whose index is lost, and a backup can still mend it", async () => {
  const { shelf, rig, digests, save } = await setUp({ retention: keepLast(1) });
  for (let line = 0; line < 80; line += 2) rig.ram.writeUint8(line * LINE, 1);
  await save(0, 16);
  await save(0, 1, { label: "precious" });
  await shelf.flip(2, "indexes");
  for (let i = 0; i < 30; i++) await save(0, 16);
  expect(await shelf.size()).toBeLessThan(6 * 16 * LINE);
  await shelf.flip(2, "indexes");
  const other = new Rig(LINE);
  await (await other.open(shelf)).loadCheckpoint(1);
  expect(other.digest()).toBe(digests.get(1));
});

test("with independent checkpoints, the loss of any volume leaves a whole one, also after pruning", async () => {
  const { shelf, history, digests, save } = await setUp({
    independentEvery: 4,
    retention: keepLast(6),
  });
  await save(0, 12);
  for (let i = 1; i < 27; i++) {
    await save(i % 12, 2);
    if (i % 9 === 8) await history.compact();
    if (i < 5) continue;
    for (const name of await shelf.inner.list()) {
      const copy = await shelf.copy();
      await copy.inner.remove(name);
      const { id, digest } = await loadLatest(copy, quiet);
      expect(digest, `without ${name} after ${i}`).toBe(digests.get(id));
      expect(id).toBeGreaterThanOrEqual(i - 5);
    }
  }
});

test("a lost page of the catalog is made again from the headers", async () => {
  const [shelf, rig] = [new Shelf(), new Rig(64)];
  const history = await rig.open(shelf);
  for (let i = 0; i < 600; i++) await history.createCheckpoint();
  await history.deleteCheckpoint(590);
  const expected = history.getCheckpoints().map((id) => history.findCheckpoint(id));
  for (const key of ["checkpoints/0", "volumes/0"]) {
    const copy = await shelf.copy();
    await copy.flip(539, key);
    const stored = await StoredHistory.open(copy.storage);
    expect(stored.getCheckpoints().map((id) => stored.findCheckpoint(id))).toEqual(expected);
    await stored.compact();
    expect((await (await StoredHistory.open(copy.storage)).verify()).whole).toHaveLength(599);
  }
});
