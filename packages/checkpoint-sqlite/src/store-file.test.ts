import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { Random } from "@tickback/test-kit";
import { expect, onTestFinished, test, vi } from "vitest";
import { expectContent, fails, newPath, open, save, withDatabase } from "../test/stores.js";

const CONTENT = { key: new Random(1).bytes(20_000) };

function folderOf(path) {
  const read = (name) => [name, fs.readFileSync(join(dirname(path), name), "base64")];
  return Object.fromEntries(fs.readdirSync(dirname(path)).map(read));
}

async function closedStore(path = newPath()) {
  const storage = await open(path);
  await save(storage, "a", CONTENT);
  await storage.close();
  return path;
}

async function expectRefusal(path, code, text) {
  const before = folderOf(path);
  for (const readOnly of [false, true]) await fails(open(path, { readOnly }), code, text);
  expect(folderOf(path)).toEqual(before);
}

test("a closed store is one file, which needs no log and can be copied", async () => {
  // Windows allows no "?" in a name.
  const name = `it's 100% a${process.platform === "win32" ? "" : "?"}mode=ro#é.db`;
  const path = await closedStore(newPath(name));
  expect(Object.keys(folderOf(path))).toEqual([name]);
  const header = fs.readFileSync(path);
  expect([header.readUInt16BE(16), header[18], header.readUInt32BE(60)]).toEqual([8192, 1, 1]);
  expect(header.toString("latin1", 68, 72)).toBe("Tick");
  const copy = newPath();
  fs.copyFileSync(path, copy);
  await expectContent(await open(copy), "a", CONTENT);
});

test("closing lets go of the file at once", async ({ skip }) => {
  skip(process.platform !== "linux", "only Linux lists a process's open files in /proc");
  const path = await closedStore();
  const descriptors = () =>
    fs
      .readdirSync("/proc/self/fd")
      .map((fd) => `/proc/self/fd/${fd}`)
      .filter((link) => fs.existsSync(link) && fs.readlinkSync(link).startsWith(path));
  const storage = await open(path);
  await expectContent(storage, "a", CONTENT);
  expect(descriptors()).not.toEqual([]);
  await storage.close();
  expect(descriptors()).toEqual([]);
});

test("a reader changes nothing, and follows a writer that comes and goes", async () => {
  const path = await closedStore();
  const before = folderOf(path);
  const reader = await open(path, { readOnly: true });
  await expectContent(reader, "a", CONTENT);
  await fails(reader.create("b"), "READ_ONLY");
  await fails(reader.remove("a"), "READ_ONLY");
  expect(folderOf(path)).toEqual(before);
  const writer = await open(path);
  await save(writer, "b", CONTENT);
  await expectContent(reader, "b", CONTENT);
  await writer.close();
  await reader.close();
  expect(Object.keys(folderOf(path))).toEqual(["store.db"]);
});

test("a file that is no database is refused and left alone", async () => {
  for (const bytes of ["x", "notes\n".repeat(1000), new Uint8Array(8192), CONTENT.key]) {
    const path = newPath();
    fs.writeFileSync(path, bytes);
    await expectRefusal(path, "WRONG_FORMAT", `${path} is not a SQLite database`);
  }
});

test("another program's database is refused and left alone, and so is its log", async () => {
  const [path, crashed] = [newPath(), newPath()];
  await withDatabase(path, (database) => {
    database.pragma("journal_mode = WAL");
    database.exec("CREATE TABLE store.checkpoints (mine)");
    for (const suffix of ["", "-wal"]) fs.copyFileSync(path + suffix, crashed + suffix);
  });
  for (const each of [path, crashed]) await expectRefusal(each, "WRONG_FORMAT", "another program");
});

test("a newer format and a file cut short are refused and left alone", async () => {
  const [newer, short] = [await closedStore(), await closedStore()];
  await withDatabase(newer, (database) => database.pragma("user_version = 2"));
  await expectRefusal(newer, "NEWER_FORMAT", "version 2");
  fs.truncateSync(short, 20_000);
  await expectRefusal(short, "DAMAGED", short);
});

test("a store that has lost a table is damaged", async () => {
  const path = await closedStore();
  await withDatabase(path, (database) => database.exec("DROP TABLE chunks"));
  await expectRefusal(path, "DAMAGED", "its tables are not those of a store");
});

test("a store that is deleted while open takes no commit, and leaves its successor alone", async ({
  skip,
}) => {
  skip(process.platform === "win32", "Windows cannot delete a file that SQLite has open");
  const path = await closedStore();
  const old = await open(path);
  for (const suffix of ["", "-wal", "-shm"]) fs.rmSync(path + suffix);
  await fails(save(old, "b", CONTENT), "IO", "removed, moved or replaced");
  await save(await open(path), "new", CONTENT);
  await fails(save(old, "b", CONTENT), "IO", "removed, moved or replaced");
  await fails(old.remove("a"), "IO", "removed, moved or replaced");
  await old.close();
  expect(fs.readdirSync(dirname(path))).toContain("store.db-wal");
  await expectContent(await open(path, { readOnly: true }), "new", CONTENT);
});

test("only a writer makes a store, in a missing or an empty file", async () => {
  const [missing, empty] = [newPath(), newPath()];
  fs.writeFileSync(empty, "");
  for (const options of [{ readOnly: true }, { mustExist: true }]) {
    for (const path of [missing, empty]) await fails(open(path, options), "NOT_FOUND", path);
  }
  expect([folderOf(missing), folderOf(empty)]).toEqual([{}, { "store.db": "" }]);
  await expectContent(await open(await closedStore(empty), { mustExist: true }), "a", CONTENT);
});

test("a file: URL names a store, as a URL or as text", async () => {
  const path = newPath("a 100% b#é.db");
  await closedStore(pathToFileURL(path));
  expect(Object.keys(folderOf(path))).toEqual(["a 100% b#é.db"]);
  const { href } = pathToFileURL(path);
  for (const url of [href, href.replace("///", "/")])
    await expectContent(await open(url), "a", CONTENT);
});

test("a bad path or option is named", async () => {
  const path = newPath();
  await fails(open(dirname(path)), "BAD_ARGUMENT", "is a folder");
  await fails(open(join(path, "deeper.db")), "NOT_FOUND", "its folder does not exist");
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(process, "cwd").mockReturnValue(dirname(path));
  for (const bad of [
    ":memory:",
    "file:store.db",
    `${pathToFileURL(path)}?mode=ro`,
    `${pathToFileURL(path)}%2fa`,
    pathToFileURL(`${path}/`),
    new URL("data:,store.db"),
    `${path}/`,
    "",
    `${path}\0`,
    `${path}\ud800`,
    7,
    undefined,
  ]) {
    await fails(open(bad), "BAD_ARGUMENT", "the file of a store");
  }
  for (const bad of [{ readonly: true }, { readOnly: 1 }, { lockTimeoutMs: NaN }]) {
    await fails(open(path, bad), "BAD_ARGUMENT", Object.keys(bad)[0]);
  }
  await fails(open(path, null), "BAD_ARGUMENT", "options");
  expect(folderOf(path)).toEqual({});
});

test("a changed byte anywhere gives a typed error or a gap, and never a wrong value", async () => {
  const whole = fs.readFileSync(await closedStore());
  const [path, random, outcomes] = [newPath(), new Random(2), new Set()];
  const used = [...whole.keys()].filter((at) => whole[at] !== 0);
  const structure = used.filter((at) => at < 6 * 8192);
  for (let round = 0; round < 300; round++) {
    const bytes = Buffer.from(whole);
    bytes[random.pick(round % 4 ? structure : used)] ^= 1 << random.below(8);
    fs.writeFileSync(path, bytes);
    let storage, value;
    try {
      storage = await open(path, { readOnly: true });
      await storage.list();
      const saved = await storage.load("a");
      await saved.keys();
      value = await saved.get("key");
    } catch (error) {
      expect(error.name).toBe("StorageError");
      outcomes.add(error.code);
    }
    await storage?.close();
    if (value) expect(Buffer.compare(value, CONTENT.key)).toBe(0);
  }
  expect(outcomes).toContain("DAMAGED");
});
