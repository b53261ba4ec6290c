import { readdirSync } from "node:fs";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { naming } from "../../../test/crash-driver.js";
import { realDirectory } from "../../../test/real-directory.js";
import { SimulatedDisk } from "../../../test/simulated-disk.js";
import {
  bytesOnDisk,
  expectVolumes,
  isExact,
  LARGE,
  nameOf,
  openStore,
  saveVolume,
} from "../../../test/volume-rig.js";
import { nodeFileSystem } from "../../file-system/node-file-system.js";
import { FileStorage } from "../file-storage.js";

test("any sequence of saves, removals and discards agrees with a map, also for a reader beside it", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const random = new Random(seed);
    const fs = new SimulatedDisk();
    let storage = await openStore(fs);
    const reader = await openStore(fs, true);
    const sizes = {};
    const discarded = new Set();
    const change = async (volume) => {
      const choice = random.below(10);
      if (!(volume in sizes)) {
        const size =
          choice === 0 && seed % 4 === 0 ? LARGE : random.below(choice < 3 ? 90_000 : 5000);
        await saveVolume(storage, volume, size);
        sizes[volume] = size;
        discarded.delete(volume);
      } else if (choice < 8) {
        delete sizes[volume];
        if (choice < 3) return storage.remove(nameOf(volume));
        discarded.add(volume);
        await storage.upkeep.discard([nameOf(volume)], choice === 3);
      } else if (choice === 8) {
        storage.upkeep.separate();
      } else {
        await storage.close();
        storage = await openStore(fs);
        await storage.upkeep.discard([...discarded].map(nameOf), false);
      }
    };
    const readBeside = async (others) => {
      for (const [volume, size] of others.slice(0, 4)) {
        expect(await reader.list()).toContain(nameOf(volume));
        expect(await isExact(reader, Number(volume), size)).toBe(true);
      }
      expect(await reader.upkeep.scan()).toEqual([]);
    };
    for (let step = 0; step < 120; step++) {
      await naming(`seed ${seed}, step ${step}`, async () => {
        const volume = random.below(16);
        const others = Object.entries(sizes).filter(([other]) => Number(other) !== volume);
        await Promise.all([change(volume), readBeside(others)]);
        if (volume in sizes) expect(await isExact(reader, volume, sizes[volume])).toBe(true);
        else if (!discarded.has(volume)) {
          await expect(reader.load(nameOf(volume))).rejects.toMatchObject({ code: "NOT_FOUND" });
        }
        expect(await storage.upkeep.measure()).toBe(await bytesOnDisk(fs));
        expect(await storage.list()).toEqual(Object.keys(sizes).map(nameOf).sort());
      });
    }
    await storage.upkeep.discard([], true);
    await expectVolumes(reader, sizes);
    await Promise.all([storage.close(), reader.close()]);
    expect(fs.numOpenFiles).toBe(0);
  }
});

/** The real disk without its syncs, counting the bytes that are read. */
function quickDisk() {
  const fs = { ...nodeFileSystem, numBytesRead: 0, syncDirectory: async () => {} };
  fs.open = async (...args) => {
    const file = await nodeFileSystem.open(...args);
    const read = (into, at) => ((fs.numBytesRead += into.length), file.read(into, at));
    return { ...file, read, sync: async () => {} };
  };
  return fs;
}

test("3,000 small saves make few files, which open without a scan and shrink as volumes go", async () => {
  const [directory, fs] = [realDirectory(), quickDisk()];
  let storage = await FileStorage.open(directory, { fs });
  for (let volume = 1; volume <= 3000; volume++) {
    await saveVolume(storage, volume);
    if (volume > 200) continue;
    await storage.close();
    storage = await FileStorage.open(directory, { fs });
  }
  expect(readdirSync(directory).length).toBeLessThan(40);
  expect((await storage.upkeep.measure()) / 3000).toBeLessThan(9 * 1024);

  fs.numBytesRead = 0;
  const reader = await FileStorage.open(directory, { fs, readOnly: true });
  const names = await reader.list();
  expect([names.length, fs.numBytesRead < 2.5 * 2 ** 20]).toEqual([3000, true]);

  for (let at = 0; at < 3000; at += 30)
    await storage.upkeep.discard(names.slice(at, at + 20), false);
  expect((await storage.upkeep.measure()) / 1000).toBeLessThan((9 * 1024) / 0.75);
  expect(await isExact(reader, 3000)).toBe(true);
  await Promise.all([storage.close(), reader.close()]);
});
