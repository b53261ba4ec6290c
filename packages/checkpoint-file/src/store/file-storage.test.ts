import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describeStorageContract } from "@tickback/storage-suite";
import { afterAll, expect, test } from "vitest";
import { errno, SimulatedDisk } from "../../test/simulated-disk.js";
import { checkpointNameOf, fileNameOf, newTemporaryName } from "./file-names.js";
import { FileStorage } from "./file-storage.js";

const root = mkdtempSync(join(tmpdir(), "tickback-"));
afterAll(() => rmSync(root, { recursive: true }));
const newDirectory = () => mkdtempSync(join(root, "store-"));
const fails = (promise, code, text = "") =>
  expect(promise).rejects.toMatchObject({ code, message: expect.stringContaining(text) });

async function save(storage, name, bytes = Uint8Array.of(1)) {
  const checkpoint = await storage.create(name);
  await checkpoint.put("k", bytes);
  await checkpoint.commit();
}

describeStorageContract("FileStorage on the real disk", async () => {
  const directory = newDirectory();
  const reopen = () => FileStorage.open(directory);
  return { storage: await reopen(), reopen };
});

describeStorageContract("FileStorage over short transfers and power cuts", async () => {
  let fs = new SimulatedDisk();
  const reopen = () => {
    fs = Object.assign(fs.afterPowerCut(), { maxTransferBytes: 100_003 });
    return FileStorage.open("/store", { fs });
  };
  return { storage: await reopen(), reopen };
});

test("there is one writer at a time, and any number of readers", async () => {
  const directory = newDirectory();
  const writer = await FileStorage.open(directory);
  await fails(FileStorage.open(directory), "LOCKED", directory);
  await fails(FileStorage.open(directory), "LOCKED");
  const reader = await FileStorage.open(directory, { readOnly: true });
  await save(writer, "a");
  expect([writer.isExclusive, reader.isExclusive, await reader.list()]).toEqual([
    true,
    false,
    ["a"],
  ]);
  await fails(reader.remove("a"), "READ_ONLY");
  await writer.close();
  await (await FileStorage.open(directory)).close();
});

test("the lock dies with its process", async () => {
  const directory = newDirectory();
  const script = `const fd = fs.openSync(process.argv[1], "w");
    console.log(require("fs-native-extensions").tryLock(fd)); process.stdin.resume();`;
  const child = spawn(process.execPath, ["-e", script, join(directory, ".tickback.lock")], {
    cwd: import.meta.dirname,
  });
  await once(child.stdout, "data");
  await fails(FileStorage.open(directory), "LOCKED").finally(() => child.kill("SIGKILL"));
  await once(child, "exit");
  await (await FileStorage.open(directory)).close();
});

test("a bad directory gives an error that names the cause, and a reader makes nothing", async () => {
  const directory = newDirectory();
  writeFileSync(join(directory, "file"), "mine");
  for (const readOnly of [true, false]) {
    await fails(FileStorage.open(join(directory, "file"), { readOnly }), "BAD_ARGUMENT", "a file");
  }
  await fails(FileStorage.open(""), "BAD_ARGUMENT");
  await fails(FileStorage.open(join(directory, "none"), { readOnly: true }), "NOT_FOUND", "none");
  expect(readdirSync(directory)).toEqual(["file"]);
});

test("a read-only or forbidden disk is refused for writing", async () => {
  const fs = new SimulatedDisk();
  await save(await FileStorage.open("/s", { fs }), "a");
  fs.isReadOnly = true;
  await fails(FileStorage.open("/s", { fs }), "READ_ONLY", "read-only");
  const reader = await FileStorage.open("/s", { fs, readOnly: true });
  expect(await (await reader.load("a")).get("k")).toEqual(Uint8Array.of(1));
  fs.beforeCall = ({ path }) => {
    throw errno("EACCES", path);
  };
  await fails(FileStorage.open("/t", { fs }), "READ_ONLY", "permission");
});

test("a writer opens a full disk, and removes its own leftovers and nothing else", async () => {
  const before = new SimulatedDisk();
  await save(await FileStorage.open("/s", { fs: before }), "a");
  const foreign = [
    "x.tmp",
    ".tickback-x.tmp",
    "A.tickback",
    "%61.tickback",
    "%ff.tickback",
    ".tickback",
  ];
  for (const name of [...foreign, newTemporaryName()])
    before.writeFile(`/s/${name}`, Uint8Array.of(9));
  const fs = Object.assign(before.afterKill(), { isFull: true });
  const storage = await FileStorage.open("/s", { fs });
  expect(await storage.list()).toEqual(["a"]);
  await fails(save(storage, "b"), "NO_SPACE", '"b"');
  await storage.remove("a");
  expect((await fs.readdir("/s")).sort()).toEqual([...foreign, ".tickback.lock"].sort());
});

test("a file copied over another checkpoint's is noticed", async () => {
  const fs = new SimulatedDisk();
  const storage = await FileStorage.open("/s", { fs });
  await save(storage, "a");
  fs.writeFile("/s/b.tickback", fs.readFile("/s/a.tickback"));
  await fails(storage.load("b"), "DAMAGED", 'that of checkpoint "a"');
  expect(fs.numOpenFiles).toBe(0);
});

test("file names are safe on every file system, or refused", () => {
  const names = ["A", "a", "é", "e\u0301", "..", "a/b", "a\\b:", "con", "nul.x", "%41", "\0", "😀"];
  const files = names.map(fileNameOf);
  expect(files.map(checkpointNameOf)).toEqual(names);
  for (const file of files) expect(file).toMatch(/^(?!\.|con\.|nul\.)[a-z0-9%._-]+$/);
  expect(fileNameOf("a".repeat(246))).toHaveLength(255);
  expect(() => fileNameOf("A".repeat(83))).toThrow(/255 is the most/);
});

test("a failed early sync of a large file fails the commit, and is not retried", async () => {
  const fs = new SimulatedDisk();
  const storage = await FileStorage.open("/s", { fs });
  const checkpoint = await storage.create("a");
  let numSyncs = 0;
  fs.beforeCall = ({ kind, path }) => {
    if (kind === "sync" && numSyncs++ === 0) throw errno("EIO", path);
  };
  for (const key of ["x", "y"]) await checkpoint.put(key, new Uint8Array(8 << 20));
  expect(numSyncs).toBe(1);
  await fails(checkpoint.commit(), "IO");
  expect([numSyncs, await fs.readdir("/s")]).toEqual([1, [".tickback.lock"]]);
});
