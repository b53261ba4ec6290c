import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { inspect } from "node:util";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { Random, startCeph } from "@tickback/test-kit";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { useEnv } from "../test/loopback.js";
import { BUCKET, get, holds, MIB, outcome, save, Site } from "../test/site.js";
import { describeStore } from "../test/store-suite.js";
import { S3Storage } from "./index.js";

const isWindows = process.platform === "win32";
beforeEach(({ skip }) => skip(isWindows, "Ceph has no server for Windows"));

let ceph;
beforeAll(async () => {
  if (isWindows) return;
  ceph = await startCeph();
  await ceph.createBucket(BUCKET);
});
afterAll(() => ceph?.stop());

describeStore(() => ceph);

async function openHistory(site) {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: 4096, size: 64 * MIB });
  top.finalize();
  const history = await PersistentCheckpointer.open(top, { storage: await site.open() });
  const write = (bytes) => {
    for (let at = 0; at < bytes.length; at += 4096) ram.write(at, bytes.subarray(at, at + 4096));
  };
  const read = (length) => {
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length; at += 4096) ram.read(at, bytes.subarray(at, at + 4096));
    return bytes;
  };
  return { history, write, read };
}

test.each([
  [{}, "absent", "NOT_FOUND", /the bucket does not exist/],
  [{ AWS_ACCESS_KEY_ID: "WRONGACCESS" }, BUCKET, "IO", /credentials.*access key is unknown/],
  [{ AWS_SECRET_ACCESS_KEY: "wrong-secret" }, BUCKET, "IO", /credentials.*secret key is wrong/],
])("opening with %j and bucket %s names the cause", async (change, bucket, code, message) => {
  const env = { ...ceph.env, ...change };
  useEnv(env);
  const error = await S3Storage.open({ bucket }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(inspect(error)).not.toContain(env.AWS_ACCESS_KEY_ID);
  expect(inspect(error)).not.toContain(env.AWS_SECRET_ACCESS_KEY);
});

test("the longest name fits, under the longest prefix and under none", async () => {
  const site = await Site.start(ceph);
  for (const [prefix, length] of [
    ["p".repeat(512), 149],
    ["", 320],
  ]) {
    const [storage, value] = [await site.open({ prefix }), new Uint8Array(4 * MIB)];
    await save(storage, "X".repeat(length), { value });
    expect(await holds(storage, "X".repeat(length), "value", value)).toBe(true);
    expect(await outcome(storage.create("X".repeat(length + 1)))).toBe("BAD_ARGUMENT");
  }
});

test.each([
  " a b ",
  "a?b=c#d",
  "%2F%zz+%",
  "é😀/e\u0301/",
  "<a>&amp;'\"",
  "a\\b",
  "_a/*;:@=,~",
  "\ufeffa\u2028\u00a0\uffff",
])("the prefix %j holds a store like any other", async (prefix) => {
  const site = await Site.start(ceph);
  const [storage, value] = [await site.open({ prefix }), new Uint8Array(4 * MIB).fill(7)];
  await save(storage, "a", { value });
  const dead = await storage.create("b");
  await dead.put("value", value);
  await dead.get("value");
  expect(await storage.collectGarbage({ olderThanMs: 0 })).toEqual({ objects: 1, bytes: 4 * MIB });
  expect(await storage.list()).toEqual(["a"]);
  expect(await holds(storage, "a", "value", value)).toBe(true);
  await storage.remove("a");
  expect(await storage.list()).toEqual([]);
});

test("more than 1,000 names are listed, in pages", async () => {
  const site = await Site.start(ceph);
  const storage = await site.open();
  const names = Array.from({ length: 1100 }, (_, i) => `Name ${i}`).sort();
  await Promise.all(names.map((name) => save(storage, name, { key: Buffer.from(name) })));
  const cost = await site.measure(async () => expect(await storage.list()).toEqual(names));
  expect(cost.requests).toEqual({ LIST: 2 });
  expect(Buffer.from(await get(storage, "Name 1099", "key")).toString()).toBe("Name 1099");
});

test("100,000 keys take a few requests", async () => {
  const site = await Site.start(ceph);
  const [storage, bytes] = [await site.open(), new Random(3).bytes(100 * 100_000)];
  const draft = await storage.create("a");
  const saving = await site.measure(async () => {
    for (let i = 0; i < 100_000; i++)
      await draft.put(`${i}`, bytes.subarray(i * 100, i * 100 + 100));
    await draft.commit();
  });
  const values = [];
  const loading = await site.measure(async () => {
    const saved = await storage.load("a");
    for (let i = 0; i < 100_000; i++) values.push(await saved.get(`${i}`));
  });
  expect(Buffer.concat(values).equals(bytes)).toBe(true);
  expect([saving.requests, loading.requests]).toEqual([{ PUT: 4, LIST: 1 }, { GET: 41 }]);
});

test("of two histories that race, one saves and the other is told", async () => {
  const site = await Site.start(ceph);
  const writers = [await openHistory(site), await openHistory(site)];
  writers.forEach(({ write }, i) => write(new Uint8Array(4096).fill(i + 1)));
  const outcomes = await Promise.all(writers.map((w) => outcome(w.history.createCheckpoint())));
  expect(outcomes.toSorted()).toEqual(["CONFLICT", "ok"]);
  const { history, read } = await openHistory(site);
  await history.loadLatest();
  expect(read(4096)).toEqual(new Uint8Array(4096).fill(outcomes.indexOf("ok") + 1));
});

test.each([
  [".1.part", ["step-1"], 1],
  [".verdict", ["step-1"], 0],
  [".commit", ["step-1", "step-2"], 0],
])(
  "a writer killed once its %s is stored leaves whole checkpoints",
  async (ending, names, least) => {
    const site = await Site.start(ceph);
    const script = join(import.meta.dirname, "../test/endless-writer.mjs");
    const child = spawn(process.execPath, ["--no-warnings", script, BUCKET, site.prefix], {
      env: site.env,
      stdio: ["ignore", "pipe", "inherit"],
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const [exit, forwarded] = [once(child, "exit"), []];
    site.intercept = async (call, forward) => {
      forwarded.push(forward());
      const reply = await forwarded.at(-1);
      if (call.path.includes("step-2") && call.path.endsWith(ending)) {
        child.kill("SIGKILL");
        await exit;
      }
      return reply;
    };
    expect(await text(child.stdout)).toBe("step-1\n");
    expect(await exit).toEqual([null, "SIGKILL"]);
    await Promise.all(forwarded);
    site.intercept = (_, forward) => forward();

    const storage = await site.open();
    expect(await storage.list()).toEqual(names);
    expect((await storage.collectGarbage()).objects).toBe(0);
    const { objects } = await storage.collectGarbage({ olderThanMs: 0 });
    expect(Math.min(objects, 1)).toBe(least);
    const valueOf = (step) => new Uint8Array(9 * MIB).fill(step);
    if (names.length === 1) await save(storage, "step-2", { key: valueOf(2) });
    for (const n of [1, 2]) expect(await holds(storage, `step-${n}`, "key", valueOf(n))).toBe(true);
  },
);

// The figures of docs/scaling.md. Sizes get a kilobyte of slack, as random tags vary in length.
test.each([
  [4096, { PUT: 1, LIST: 1, GET: 1 }, 6, { GET: 2 }, 7],
  [MIB, { PUT: 1, LIST: 1, GET: 1 }, 19, { GET: 3 }, 36],
  [64 * MIB, { PUT: 18, LIST: 2, GET: 1 }, 1097, { GET: 50 }, 2066],
])("the cost of a checkpoint of %i changed bytes", async (size, saves, upKib, loads, downKib) => {
  const site = await Site.start(ceph);
  const bytes = new Random(4).bytes(size);
  const writer = await openHistory(site);
  await writer.history.createCheckpoint();
  writer.write(bytes);
  let id, reader;
  const saving = await site.measure(async () => (id = await writer.history.createCheckpoint()));
  const opening = await site.measure(async () => (reader = await openHistory(site)));
  const loading = await site.measure(() => reader.history.loadCheckpoint(id));
  expect(Buffer.compare(reader.read(size), bytes)).toBe(0);
  expect([saving.requests, opening.requests]).toEqual([saves, { LIST: 2, GET: 2 }]);
  expect(loading.requests).toEqual(loads);
  expect(saving.bytesUp).toBeLessThan(size + upKib * 1024);
  expect(loading.bytesDown).toBeLessThan(size + downKib * 1024);
});
