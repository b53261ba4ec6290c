import { TrackedBuffer, TreeNode } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { raiseFence } from "../history/log/volume-list.js";
import { keepLast, MemoryStorage, PersistentCheckpointer, StorageError } from "../index.js";
import { copyStore } from "./copy-store.js";

/** `storage`, with `hook(method, name)` awaited before each call on it or on its entries. */
function hooked(storage, hook, name) {
  return new Proxy(storage, {
    get: (target, method) =>
      typeof target[method] !== "function"
        ? target[method]
        : async (...args) => {
            const replaced = await hook(method, name ?? args[0], args);
            const result = replaced ?? (await target[method](...args));
            return /^(load|create)$/.test(method) ? hooked(result, hook, args[0]) : result;
          },
  });
}

async function openJob(storage, options, random = new Random(1)) {
  const top = new TreeNode(null, "top");
  const data = new Uint8Array(40_000);
  new TrackedBuffer(top, "data", data);
  top.finalize();
  const history = await PersistentCheckpointer.open(top, { storage, ...options });
  const saved = new Map();
  const save = async () => {
    const length = random.below(2) ? 100 : data.length;
    data.set(random.bytes(length), random.below(data.length - length + 1));
    saved.set(await history.createCheckpoint(), Buffer.from(data));
  };
  return { data, history, saved, save };
}

async function filledStore() {
  const source = new MemoryStorage();
  const job = await openJob(source);
  for (let i = 0; i < 4; i++) await job.save();
  const entry = await source.create("notes");
  await entry.put("text", Uint8Array.of(1, 2, 3));
  await entry.commit();
  return { source, job };
}

test.each([1, 2, 3, 4, 5, 6])(
  "a copy of a store that is being compacted is whole (seed %i)",
  async (seed) => {
    const random = new Random(seed);
    const [source, target] = [new MemoryStorage(), new MemoryStorage()];
    const job = await openJob(source, { retention: keepLast(seed) }, random);
    for (let i = 0; i < 8; i++) await job.save();
    const newest = job.history.currentId;
    const busy = hooked(source, async () => {
      if (random.below(12) === 0) await job.save();
    });
    const { checkpoints } = await copyStore(busy, target);
    expect(checkpoints).toHaveLength(seed);
    expect(checkpoints.at(-1)).toBeGreaterThanOrEqual(newest);
    const copy = await openJob(target);
    for (const id of checkpoints) {
      await copy.history.loadCheckpoint(id);
      expect(job.saved.get(id).equals(copy.data)).toBe(true);
    }
    await copy.save();
    expect((await copy.history.verify()).ok).toBe(true);
  },
);

test("a program's own entries are copied too, and progress adds up", async () => {
  const [{ source }, target, reports] = [await filledStore(), new MemoryStorage(), []];
  const copy = await copyStore(source, target, { onProgress: (each) => reports.push(each) });
  expect(copy).toMatchObject({ checkpoints: [0, 1, 2, 3], others: ["notes"] });
  expect(await (await target.load("notes")).get("text")).toEqual(Uint8Array.of(1, 2, 3));
  const { copiedBytes } = copy;
  expect(reports.at(-1)).toEqual({ phase: "verifying", copiedBytes, numCopied: 5, numEntries: 5 });
  await expect(copyStore(source, target)).rejects.toMatchObject({ code: "EXISTS" });
  expect(await target.list()).toHaveLength(5);
});

test("whichever call of the target fails, it is left empty", async () => {
  const { source } = await filledStore();
  for (let failing = 1; ; failing++) {
    const target = new MemoryStorage();
    let count = 0;
    const full = hooked(target, (method) => {
      if (/^(create|put|commit)$/.test(method) && ++count === failing) {
        throw new StorageError("NO_SPACE", "full");
      }
    });
    const error = await copyStore(source, full).then(
      () => undefined,
      (error) => error,
    );
    if (!error) return expect(failing).toBeGreaterThan(15);
    expect([error.code, await target.list()]).toEqual(["NO_SPACE", []]);
  }
});

test.each([
  ["source", "volume-000000000004"],
  ["source", "notes"],
  ["target", "volume-000000000001"],
  ["target", "notes"],
])("damage in the %s's %s fails the copy", async (side, name) => {
  const [{ source }, target] = [await filledStore(), new MemoryStorage()];
  const unreadable = hooked(source, (method, at) => {
    if (method === "load" && at === name) throw new StorageError("DAMAGED", "unreadable");
  });
  const garbling = hooked(target, (method, at, args) => {
    if (method === "put" && at === name) args[1] = args[1].map((byte) => byte ^ 1);
  });
  const copying = side === "source" ? copyStore(unreadable, target) : copyStore(source, garbling);
  await expect(copying).rejects.toMatchObject({ code: "DAMAGED" });
  expect(await target.list()).toEqual([]);
});

test("an aborted copy leaves nothing", async () => {
  const [{ source }, target] = [await filledStore(), new MemoryStorage()];
  const controller = new AbortController();
  const onProgress = ({ numCopied }) => numCopied > 0 && controller.abort("enough");
  const { signal } = controller;
  await expect(copyStore(source, target, { onProgress, signal })).rejects.toBe("enough");
  expect(await target.list()).toEqual([]);
});

test("a repairable source gives a clean copy, with one layer of parity", async () => {
  const [{ source }, target, repairs] = [await filledStore(), new MemoryStorage(), []];
  const NAME = "volume-000000000001";
  const entry = await source.load(NAME);
  const pack = await entry.get("pack/0");
  pack[20] ^= 1;
  const flawed = hooked(source, (method, at, [key, range]) => {
    if (method === "get" && at === NAME && key === "pack/0" && !range) return pack;
  });
  await copyStore(flawed, target, { onRepair: (flaw) => repairs.push(flaw) });
  expect(repairs).toMatchObject([{ volumes: [NAME], isRepairable: true }]);
  expect(await (await openJob(target)).history.verify()).toMatchObject({ ok: true, flaws: [] });
  expect(await (await target.load(NAME)).keys()).toEqual(await entry.keys());
});

test("the mark that a reclaim leaves is not an entry of the program's", async () => {
  const { source } = await filledStore();
  await raiseFence(source, 5000);
  expect(await source.list("reclaimed-")).toHaveLength(1);
  expect((await copyStore(source, new MemoryStorage())).others).toEqual(["notes"]);
});
