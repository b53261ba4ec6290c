import { statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describeStorageContract } from "@tickback/storage-suite";
import { Random } from "@tickback/test-kit";
import { afterEach, expect, test, vi } from "vitest";
import * as stores from "../test/stores.js";
import { Connection } from "./connection.js";

const { countUnnamed, expectContent, fails, MIB, newPath, open, save, withDatabase } = stores;
const NOISE = new Random(1).bytes(10 * MIB);
const SMALL = { key: NOISE.subarray(0, 100) };

afterEach(() => void vi.restoreAllMocks());

describeStorageContract("SqliteStorage", async () => {
  const path = newPath();
  return { storage: await open(path), reopen: () => open(path) };
});

/** A new store, and the connection that it uses. */
async function openWatched(path = newPath()) {
  const read = vi.spyOn(Connection.prototype, "read");
  const storage = await open(path);
  const connection = read.mock.contexts.at(-1) as Connection;
  read.mockRestore();
  const transact = vi.spyOn(connection, "transact");
  return { path, storage, connection, transact };
}

test("a small save is one transaction, synced to the log", async () => {
  const { storage, connection, transact } = await openWatched();
  await save(storage, "a", { header: SMALL.key, pack: NOISE.subarray(0, 2 * MIB) });
  expect(transact).toHaveBeenCalledOnce();
  expect([connection.pragma("journal_mode"), connection.pragma("synchronous")]).toEqual(["wal", 3]);
});

test("a large save holds one batch in memory, and stages the rest out of sight", async () => {
  const path = newPath();
  const [storage, other] = [await open(path), await open(path)];
  const draft = await storage.create("a");
  const content = {};
  for (let i = 0; i < 12; i++) await draft.put(`${i}`, (content[i] = NOISE.subarray(i, i + MIB)));
  const sql = "SELECT sum(length(bytes)) AS bytes FROM chunks";
  expect(await withDatabase(path, (database) => database.get(sql).bytes)).toBeGreaterThan(8 * MIB);
  expect(await other.list()).toEqual([]);
  await other.close();
  await draft.commit();
  await expectContent(storage, "a", content);
});

test("any puts, removals and gets on a draft agree with a map, held or staged", async () => {
  const [storage, random, model] = [await open(newPath()), new Random(2), {}];
  const draft = await storage.create("a");
  for (let step = 0; step < 50; step++) {
    const key = random.pick(["", "a", "a\0", "b"]);
    const size = random.pick([undefined, 0, 9, MIB / 4, 2 * MIB, 3 * MIB + 1, 5 * MIB]);
    if (size === undefined) await (delete model[key], draft.remove(key));
    else await draft.put(key, (model[key] = NOISE.subarray(step, step + size)));
    const probe = random.pick(["", "a", "a\0", "b"]);
    const value = await draft.get(probe);
    expect(value && Buffer.compare(value, model[probe])).toBe(model[probe] && 0);
  }
  await draft.commit();
  await expectContent(storage, "a", model);
});

test("thousands of keys and names are listed whole", async () => {
  const { storage, connection } = await openWatched();
  const texts = Array.from({ length: 8192 }, (_, i) => `${i}\0é`).sort();
  await save(storage, "a", Object.fromEntries(texts.map((key) => [key, SMALL.key])));
  expect(await (await storage.load("a")).keys()).toEqual(texts);
  await connection.transact(() => {
    const sql = "INSERT INTO checkpoints (name, state) VALUES (?, 1)";
    for (const name of texts) connection.run(sql, Buffer.from(name));
  });
  await storage.remove("a");
  expect(await storage.list()).toEqual(texts);
  expect(connection.get("SELECT 1 FROM chunks")).toBeUndefined();
});

test("a range reads only its own chunks, and a lost or moved chunk is damage", async () => {
  const { storage, connection } = await openWatched();
  const value = NOISE.subarray(0, MIB);
  await save(storage, "a", { value, headless: value, moved: SMALL.key });
  const saved = await storage.load("a");
  const get = vi.spyOn(connection, "get");
  const range = { offset: MIB / 2 - 1, length: 2 };
  expect(await saved.get("value", range)).toEqual(value.slice(MIB / 2 - 1, MIB / 2 + 1));
  expect(get).toHaveBeenCalledTimes(2);
  connection.exec(`DELETE FROM chunks WHERE part = 3 OR key = CAST('headless' AS BLOB) AND part = 0;
    UPDATE chunks SET key = CAST('other' AS BLOB) WHERE size = 100`);
  await fails(saved.get("value"), "DAMAGED", 'chunk 3 of "value" is missing');
  await fails(saved.get("value", { offset: MIB - 1, length: 1 }), "DAMAGED", "chunk 3");
  await fails(saved.get("headless"), "DAMAGED", "chunk 0");
  await fails(saved.get("other"), "DAMAGED", "checksum");
});

test("a removal, an abort and a lost race give their space back at once", async () => {
  const { path, storage } = await openWatched();
  await save(storage, "large", { NOISE });
  await save(storage, "small", SMALL);
  expect(statSync(path).size).toBeGreaterThan(7 * MIB);
  const reader = await storage.load("large");
  await storage.remove("large");
  expect(statSync(path).size).toBeLessThan(MIB / 8);
  await fails(reader.get("NOISE"), "NOT_FOUND", "removed");
  await fails(reader.keys(), "NOT_FOUND", "removed");
  const draft = await storage.create("aborted");
  await draft.put("key", NOISE);
  await draft.abort();
  await fails(save(storage, "small", { NOISE }), "EXISTS");
  expect(statSync(path).size + statSync(`${path}-wal`).size).toBeLessThan(MIB / 8);
  await expectContent(storage, "small", SMALL);
});

test("a draft whose staged rows were taken away is refused, and not committed in part", async () => {
  const { path, storage } = await openWatched();
  const draft = await storage.create("a");
  await draft.put("key", NOISE);
  await withDatabase(path, (database) => database.exec("UPDATE checkpoints SET state = 2"));
  await fails(draft.commit(), "NOT_FOUND");
  expect(await storage.list()).toEqual([]);
});

test("a busy database is waited for, then refused as LOCKED, and can be read meanwhile", async () => {
  const path = newPath();
  const [patient, hasty] = [await open(path), await open(path, { lockTimeoutMs: 30 })];
  await save(patient, "a", SMALL);
  await withDatabase(path, async (database) => {
    database.exec("BEGIN IMMEDIATE");
    await fails(save(hasty, "b", SMALL), "LOCKED", path);
    await fails(hasty.remove("a"), "LOCKED");
    await expectContent(hasty, "a", SMALL);
    await Promise.all([save(patient, "c"), setTimeout(30).then(() => database.exec("COMMIT"))]);
  });
  await save(hasty, "b", SMALL);
  expect(await hasty.list()).toEqual(["a", "b", "c"]);
});

test("a reader that met a lock goes on to see later commits", async () => {
  const path = newPath();
  await (await open(path)).close();
  const reader = await open(path, { readOnly: true, lockTimeoutMs: 0 });
  await fails(reader.load("a"), "NOT_FOUND");
  await withDatabase(path, async (database) => {
    database.exec("BEGIN EXCLUSIVE");
    await fails(reader.load("a"), "LOCKED");
    database.exec("COMMIT");
  });
  expect(await reader.list()).toEqual([]);
  await save(await open(path, { lockTimeoutMs: 0 }), "a", SMALL);
  await expectContent(reader, "a", SMALL);
});

test("with no room a save is NO_SPACE and loses nothing, and works once there is room", async () => {
  const { path, storage, connection } = await openWatched();
  const old = { key: NOISE.subarray(0, 3 * MIB) };
  await save(storage, "old", old);
  connection.pragma(`max_page_count = ${(5 * MIB) / 8192}`);
  await fails(save(storage, "new", old), "NO_SPACE", "the disk is full");
  connection.pragma(`max_page_count = ${(8 * MIB) / 8192}`);
  const draft = await storage.create("new");
  await fails(draft.put("key", NOISE), "NO_SPACE");
  await fails(draft.commit(), "NO_SPACE");
  expect([await storage.list(), await countUnnamed(path)]).toEqual([["old"], 0]);
  await expectContent(storage, "old", old);
  await save(storage, "new", old);
  await expectContent(storage, "new", old);
});

test("the log is folded only while no other connection can write, and stays short", async () => {
  const { path, storage, connection } = await openWatched();
  expect(connection.get("PRAGMA wal_autocheckpoint")).toMatchObject({ wal_autocheckpoint: 0 });
  await withDatabase(path, async (rival) => {
    const all = connection.all.bind(connection);
    const attempts = [];
    vi.spyOn(connection, "all").mockImplementation((sql, ...parameters) => {
      try {
        if (sql.includes("wal_checkpoint")) {
          rival.exec("BEGIN IMMEDIATE; ROLLBACK");
          attempts.push("written");
        }
      } catch (error) {
        attempts.push(error.code);
      }
      return all(sql, ...parameters);
    });
    for (const name of ["a", "b", "c"]) await save(storage, name, { NOISE });
    expect(statSync(`${path}-wal`).size).toBeLessThan(13 * MIB);
    await storage.remove("a");
    await storage.close();
    expect(new Set(attempts)).toEqual(new Set(["SQLITE_BUSY"]));
  });
  await expectContent(await open(path), "c", { NOISE });
});

test("a query that failed runs with its new parameters the next time", async () => {
  const { connection } = await openWatched();
  const sql = "SELECT json(?) AS text";
  expect(() => connection.get(sql, "{")).toThrow("JSON");
  expect(connection.get(sql, "[1]")).toMatchObject({ text: "[1]" });
});
