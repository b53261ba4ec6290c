import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "@tickback/serialization";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { SECTOR } from "../../../test/damaged-file.js";
import { realDirectory } from "../../../test/real-directory.js";
import { errno, SimulatedDisk } from "../../../test/simulated-disk.js";
import {
  alter,
  bytesOnDisk,
  expectVolumes,
  isExact,
  LARGE,
  MARKER,
  nameOf,
  openStore,
  pathsOf,
  saveOldVolume,
  saveVolume,
  wipeSectors,
} from "../../../test/volume-rig.js";
import { nodeFileSystem } from "../../file-system/node-file-system.js";
import { FileStorage } from "../file-storage.js";

const fails = (promise, code) => expect(promise).rejects.toMatchObject({ code });

async function start(...sizes) {
  const fs = new SimulatedDisk();
  const storage = await openStore(fs);
  for (const [index, size] of sizes.entries()) await saveVolume(storage, index + 1, size);
  return { fs, storage, log: (await pathsOf(fs, /^log/))[0] };
}

async function callsOf(fs, work) {
  const calls = [];
  fs.beforeCall = ({ kind }) => void calls.push(kind);
  await work();
  fs.beforeCall = undefined;
  return calls;
}

test("a small save takes two sectors and one sync, and loading it takes one read", async () => {
  const { fs, storage } = await start(150_000, 1000);
  const before = await bytesOnDisk(fs);
  const calls = await callsOf(fs, () => saveVolume(storage, 3));
  expect(calls.filter((kind) => /write|sync/.test(kind))).toEqual(["write", "sync", "write"]);
  expect((await bytesOnDisk(fs)) - before).toBe(2 * SECTOR);
  expect(storage.upkeep.footprint(1000)).toBe(2 * SECTOR);
  expect(await callsOf(fs, () => isExact(storage, 3))).toEqual(["read"]);
});

test("a draft keeps its values as it outgrows a log", async () => {
  const { fs, storage } = await start();
  const [small, large] = [Uint8Array.of(1), new Random(1).bytes(LARGE)];
  const draft = await storage.create(nameOf(1));
  for (const key of ["kept", "removed", "replaced"]) await draft.put(key, small);
  await Promise.all([
    draft.put("replaced", large),
    draft.put("late", small),
    draft.remove("removed"),
  ]);
  expect([await draft.get("kept"), await draft.get("removed")]).toEqual([small, undefined]);
  await draft.commit();
  const reader = await storage.load(nameOf(1));
  expect(await reader.keys()).toEqual(["kept", "late", "replaced"]);
  expect(Buffer.compare(await reader.get("replaced"), large)).toBe(0);
  await fails(saveVolume(storage, 1), "EXISTS");
  expect(await pathsOf(fs, /^log|tmp$/)).toEqual([]);
});

test("a read says what it mended, and names the volume", async () => {
  const { fs, log } = await start(1000, 1000);
  wipeSectors(fs, log, 0);
  const reader = await openStore(fs, true);
  const flaws = [];
  const stop = reader.upkeep.watchRepairs((flaw) => flaws.push(flaw));
  await expectVolumes(reader, { 1: 1000, 2: 1000 });
  stop();
  await expectVolumes(reader, { 1: 1000, 2: 1000 });
  expect(flaws).toMatchObject([{ volumes: [nameOf(1)], isRepairable: true }]);
  expect(await reader.upkeep.scan()).toEqual(flaws);
});

test.each([
  ["beyond repair", (fs, log) => wipeSectors(fs, log, 2, 3)],
  ["wiped out", (fs, log) => wipeSectors(fs, log, 2, 3, 4, 5)],
  ["cut in half", (fs, log) => fs.writeFile(log, fs.readFile(log).subarray(0, 3 * SECTOR - 1))],
  ["cut off", (fs, log) => fs.writeFile(log, fs.readFile(log).subarray(0, 2 * SECTOR))],
])("the newest volume, %s, stays listed if it was acknowledged, and only then", async (_, harm) => {
  const { fs: running, storage: first, log } = await start(1000);
  const earlier = running.readFile(MARKER);
  await saveVolume(first, 2, 9000);
  const [fs, torn] = [running.afterKill(), running.afterKill()];
  harm(torn, log);
  torn.writeFile(MARKER, earlier);
  await expectVolumes(await openStore(torn), { 1: 1000 });
  expect(await (await openStore(torn, true)).upkeep.scan()).toEqual([]);

  harm(fs, log);
  const storage = await openStore(fs);
  for (let volume = 3; volume < 140; volume++) await saveVolume(storage, volume, 1);
  await storage.upkeep.discard([nameOf(3)], true);
  await storage.close();
  const again = await openStore(fs);
  expect((await again.list()).slice(0, 3)).toEqual([1, 2, 4].map(nameOf));
  await fails(again.load(nameOf(2)), "DAMAGED");
  expect(await isExact(again, 1)).toBe(true);
  expect(await again.upkeep.scan()).toMatchObject([{ volumes: [nameOf(2)], isRepairable: false }]);
  await again.remove(nameOf(2));
  expect(await (await openStore(fs.afterPowerCut())).upkeep.scan()).toEqual([]);
});

test("beyond repair, the values that the damage spares can be read", async () => {
  const { fs, log } = await start(30_000, 10);
  wipeSectors(fs, log, 5, 6);
  const reader = await (await openStore(fs, true)).load(nameOf(1));
  expect(await reader.get("header")).toHaveLength(2);
  expect(await reader.get("pack", { offset: 29_000, length: 5000 })).toHaveLength(1000);
  await fails(reader.get("pack"), "DAMAGED");
});

test("a value that is a copy of a log does not pass for records", async () => {
  const { fs, storage, log } = await start(10, 10);
  const draft = await storage.create(nameOf(3));
  await draft.put("k", fs.readFile(log));
  await draft.commit();
  await fs.unlink(MARKER);
  expect(await (await openStore(fs, true)).list()).toEqual([1, 2, 3].map(nameOf));
});

test.each([10, LARGE])(
  "the removal of the file of the newest volume shows (%i bytes)",
  async (size) => {
    const { fs, storage } = await start(10);
    storage.upkeep.separate();
    await saveVolume(storage, 2, size);
    await fs.unlink((await pathsOf(fs, /^log|^volume-0/)).at(-1));
    const reader = await openStore(fs, true);
    expect(await reader.list()).toEqual([1, 2].map(nameOf));
    await fails(reader.load(nameOf(2)), "DAMAGED");
  },
);

test("without its marker a store opens whole, and a save or a mend makes it again", async () => {
  for (const act of [(storage) => storage.upkeep.mend(), (storage) => saveVolume(storage, 3)]) {
    const fs = (await start(10, LARGE)).fs.afterKill();
    await fs.unlink(MARKER);
    const storage = await openStore(fs);
    await expectVolumes(storage, { 1: 10, 2: LARGE });
    expect(await storage.upkeep.scan()).toMatchObject([{ volumes: [], isRepairable: true }]);
    await act(storage);
    expect(await storage.upkeep.scan()).toEqual([]);
  }
});

test("the marker ends with a trailer of version 2, and a later version is refused", async () => {
  const fs = (await start(10)).fs.afterKill();
  alter(fs, MARKER, (bytes) => {
    const trailer = bytes.subarray(-20);
    expect([trailer.readUInt32LE(4), trailer.toString("latin1", 12)]).toEqual([2, "TICKFILE"]);
    trailer.writeUInt32LE(3, 4);
    trailer.writeUInt32LE(crc32(trailer.subarray(0, 8)), 8);
  });
  await fails(openStore(fs), "NEWER_FORMAT");
  await fails((await openStore(fs, true)).list(), "NEWER_FORMAT");
});

test("nothing is upgraded before a volume is committed, and old files stay readable", async () => {
  const fs = new SimulatedDisk();
  const sizes = { 1: 10, 2: 20, 999999999999: 30 };
  for (const [volume, size] of Object.entries(sizes)) await saveOldVolume(fs, Number(volume), size);
  const contents = async () => (await pathsOf(fs)).map((path) => [path, fs.readFile(path)]);
  const before = await contents();
  const first = await openStore(fs);
  await expectVolumes(first, sizes);
  await first.upkeep.mend();
  await first.upkeep.withReserve(() => first.upkeep.discard([], true));
  await fails(saveVolume(first, 1), "EXISTS");
  await first.close();
  expect(await contents()).toEqual(before);
  const storage = await openStore(fs);
  await saveVolume(storage, 3, 40);
  await storage.upkeep.discard([nameOf(1)], false);
  await expectVolumes(await openStore(fs, true), { 2: 20, 3: 40, 999999999999: 30 });
  expect(await storage.upkeep.measure()).toBe(await bytesOnDisk(fs));
});

test.each([
  ["removed", (fs, path) => fs.unlink(path)],
  ["cut short", (fs, path) => fs.writeFile(path, fs.readFile(path).subarray(0, 2000))],
])("a file that is %s is counted as a loss, and nothing is appended to it", async (_, harm) => {
  for (const victim of [0, 1, 2, 3]) {
    const { fs, storage } = await start(10, LARGE);
    for (const volume of [3, 4]) {
      storage.upkeep.separate();
      await saveVolume(storage, volume);
    }
    const before = await storage.upkeep.countLosses();
    await storage.upkeep.discard([], true);
    expect(await storage.upkeep.countLosses()).toBe(before);
    const path = (await pathsOf(fs, /^log|^volume-0/))[victim];
    await harm(fs, path);
    await saveVolume(storage, 5);
    for (let look = 0; look < 5; look++) await storage.upkeep.countLosses();
    expect(await storage.upkeep.countLosses()).toBe(before + 1);
    expect(await isExact(await openStore(fs.afterPowerCut()), 5)).toBe(true);
    if ((await pathsOf(fs)).includes(path)) expect(fs.readFile(path)).toHaveLength(2000);
    await storage.remove(nameOf(5));
    expect(await storage.upkeep.countLosses()).toBe(before + 2);
  }
});

test("volumes that were separated never share a file, after reopening and rewriting too", async () => {
  const { fs, storage: first, log } = await start(10, 10);
  first.upkeep.separate();
  await first.close();
  for (const volume of [3, 4]) {
    const storage = await openStore(fs);
    await saveVolume(storage, volume);
    await storage.upkeep.discard([nameOf(1), nameOf(3)], true);
    await storage.close();
  }
  const logs = await pathsOf(fs, /^log/);
  expect(logs).toHaveLength(2);
  expect(logs).not.toContain(log);
  await fs.unlink(logs[0]);
  expect(await isExact(await openStore(fs), 4)).toBe(true);
});

test("a full disk can be freed, and the reserve is given up and made again", async () => {
  const { fs, storage } = await start(100_000, 10, LARGE);
  const reserve = () => pathsOf(fs, /reserve/);
  await storage.upkeep.withReserve(async () => {
    await saveVolume(storage, 4, 10);
    expect(await reserve()).toEqual([]);
  });
  expect(await reserve()).toHaveLength(1);
  fs.isFull = true;
  await fails(saveVolume(storage, 5), "NO_SPACE");
  await storage.upkeep.discard([nameOf(1), nameOf(3)], true);
  expect(await pathsOf(fs, /^volume-0/)).toEqual([]);
  fs.isFull = false;
  await saveVolume(storage, 5, 10);
  await storage.upkeep.discard([], true);
  await expectVolumes(await openStore(fs.afterPowerCut()), { 2: 10, 4: 10, 5: 10 });
  expect(await storage.upkeep.scan()).toEqual([]);
  expect(await storage.upkeep.measure()).toBeLessThan(80_000 + 32_768);
  expect(await reserve()).toHaveLength(1);
});

test("a failed append gives its room back, where the file system can cut a file", async () => {
  const directory = realDirectory();
  let isFailing = false;
  const open = async (...args) => {
    const file = await nodeFileSystem.open(...args);
    const sync = () => (isFailing ? Promise.reject(errno("EIO", "sync")) : file.sync());
    return { ...file, sync };
  };
  const storage = await FileStorage.open(directory, { fs: { ...nodeFileSystem, open } });
  await saveVolume(storage, 1);
  isFailing = true;
  await fails(saveVolume(storage, 2, 50_000), "IO");
  await fails(saveVolume(storage, 2, LARGE), "IO");
  isFailing = false;
  const log = readdirSync(directory).find((name) => name.startsWith("log-"));
  expect(statSync(join(directory, log)).size).toBe(2 * SECTOR);
  await saveVolume(storage, 2, 7);
  await expectVolumes(storage, { 1: 1000, 2: 7 });
  await storage.close();
});

test("a reader changes nothing, and upkeep ends with its storage", async () => {
  const { fs, storage, log } = await start(10, 10);
  wipeSectors(fs, log, 0);
  const reader = await openStore(fs, true);
  fs.isReadOnly = true;
  await expectVolumes(reader, { 1: 10, 2: 10 });
  expect(await reader.upkeep.measure()).toBe(await bytesOnDisk(fs));
  await fails(reader.upkeep.mend(), "READ_ONLY");
  await fails(reader.upkeep.discard([nameOf(1)], true), "READ_ONLY");
  await storage.close();
  await fails(storage.upkeep.discard([nameOf(1)], true), "CLOSED");
});

test("maxTableBytes bounds the keys of a logged volume, written or read", async () => {
  const { fs } = await start(10);
  const storage = await FileStorage.open("/s", { fs: fs.afterKill(), maxTableBytes: 20 });
  await fails(storage.load(nameOf(1)), "LIMIT");
  await fails(saveVolume(storage, 2), "LIMIT");
});

test("opening to write and closing leaves a log whose saves are damaged as it is", async () => {
  const { fs, storage, log } = await start(1000, 1000);
  await storage.close();
  fs.writeFile(log, fs.readFile(log).subarray(0, 100));
  const contents = async () => (await pathsOf(fs)).map((path) => Buffer.from(fs.readFile(path)));
  const before = await contents();
  await (await openStore(fs)).close();
  expect(await contents()).toEqual(before);
});

test.each([
  ["with a hole", (fs, log) => wipeSectors(fs, log, 2, 3), []],
  ["cut short", (fs, log) => fs.writeFile(log, fs.readFile(log).subarray(0, 4 * SECTOR)), [4]],
])("a backup mends a log %s, though space was reclaimed since", async (_, harm, later) => {
  const { fs, storage: first, log } = await start(1000, 1000, 1000);
  await first.close();
  const backup = Buffer.from(fs.readFile(log));
  harm(fs, log);
  const storage = await openStore(fs);
  for (const volume of later) await saveVolume(storage, volume);
  await storage.upkeep.discard([nameOf(1)], true);
  await storage.close();
  fs.writeFile(log, backup);
  const restored = await openStore(fs);
  for (const volume of [2, 3, ...later]) expect(await isExact(restored, volume)).toBe(true);
});
