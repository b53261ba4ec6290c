import { crc32 } from "@tickback/serialization";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { naming } from "../../../test/crash-driver.js";
import { SECTOR } from "../../../test/damaged-file.js";
import { SimulatedDisk } from "../../../test/simulated-disk.js";
import {
  alter,
  expectVolumes,
  loseEverySector,
  MARKER,
  nameOf,
  openStore,
  pathsOf,
  saveVolume,
} from "../../../test/volume-rig.js";
import { logNameOf } from "../file-names.js";

/** A rewritten log, a sealed one, and one that a kill has left open. */
async function smallStore() {
  const fs = new SimulatedDisk();
  const storage = await openStore(fs);
  const sizes = { 1: 100, 2: 9000, 3: 0, 4: 140_000, 5: 4000, 6: 100, 7: 5000, 8: 100 };
  for (const [volume, size] of Object.entries(sizes)) {
    if (volume === "4" || volume === "6") storage.upkeep.separate();
    await saveVolume(storage, Number(volume), size);
  }
  await storage.upkeep.discard([nameOf(2)], true);
  delete sizes[2];
  return { fs: fs.afterKill(), sizes };
}

async function expectHealing(fs, sizes) {
  const reader = await openStore(fs, true);
  await expectVolumes(reader, sizes);
  const flaws = await reader.upkeep.scan();
  expect(flaws.map(({ isRepairable }) => isRepairable)).toEqual(flaws.map(() => true));
  const writer = await openStore(fs);
  await writer.upkeep.mend();
  await saveVolume(writer, 99, 10);
  await writer.close();
  expect(await reader.upkeep.scan()).toEqual([]);
  await expectVolumes(reader, { ...sizes, 99: 10 });
  return flaws.length;
}

test("any one lost sector or changed byte, in any file, costs nothing, and is found and mended", async () => {
  const { fs, sizes } = await smallStore();
  const numLosses = await loseEverySector(fs, async (disk, path) => {
    expect(await expectHealing(disk, sizes)).toBe(path.includes("reserve") ? 0 : 1);
  });
  expect(numLosses).toBeGreaterThan(250);
});

test("so does one after a power cut, which leaves the marker behind the log", async () => {
  const { fs, sizes } = await smallStore();
  const storage = await openStore(fs);
  await saveVolume(storage, 9, 5000);
  const cut = fs.afterPowerCut();
  const newest = (await pathsOf(cut, /^log/)).at(-1);
  const check = (disk) => expectHealing(disk, { ...sizes, 9: 5000 });
  await loseEverySector(cut, check, (path) => path === newest || path === MARKER);
});

test("a sector of the marker that missed its latest writes costs nothing", async () => {
  for (const sector of [0, 1]) {
    const { fs, sizes } = await smallStore();
    const stale = fs.readFile(MARKER).subarray(0, SECTOR);
    const storage = await openStore(fs);
    await storage.remove(nameOf(8));
    await storage.close();
    delete sizes[8];
    alter(fs, MARKER, (bytes) => bytes.set(stale, sector * SECTOR));
    expect(await expectHealing(fs, sizes)).toBe(1);
  }
});

/** Gives a sector the checksum that its place asks for. */
function forge(path, bytes, index) {
  const sector = bytes.subarray(index * SECTOR, (index + 1) * SECTOR);
  const name = logNameOf(path.slice(3));
  const seed = name ? (name.id + name.generation * 2 ** 24 + index) >>> 0 : 0x6b72616d;
  if (sector.length === SECTOR) sector.writeUInt32LE(crc32(sector.subarray(4), seed));
}

test("whatever the files hold, checksums made right again, each call succeeds or finds damage", async () => {
  const { fs: original } = await smallStore();
  const paths = await pathsOf(original, /^log|^volume/);
  const outcomes = new Set();
  const attempt = (call) =>
    call.catch((error) => {
      expect(error.code, error.stack).toBe("DAMAGED");
      outcomes.add(error.message.includes("malformed") ? "malformed" : "lost");
    });
  for (let seed = 1; seed <= 600; seed++) {
    const random = new Random(seed);
    const fs = original.afterKill();
    const path = paths[random.below(paths.length)];
    alter(fs, path, (bytes) => {
      const numSectors = Math.floor(bytes.length / SECTOR);
      // Tables are near the end, and headers and keys near the start of a sector.
      const first = random.below(2) ? random.below(numSectors) : numSectors - 2;
      const at = 4 + random.below(random.below(2) ? 16 : 64);
      const value = [0, 1, 255, random.below(256)][random.below(4)];
      for (let index = first; index < Math.min(numSectors, first + 1 + random.below(3)); index++) {
        bytes[index * SECTOR + at] = value;
        forge(path, bytes, index);
      }
    });
    if (seed % 5 === 0) {
      const bytes = fs.readFile(path);
      fs.writeFile(path, bytes.subarray(0, random.below(bytes.length)));
    }
    await naming(`seed ${seed}`, async () => {
      const storage = await openStore(fs, seed % 2 === 0);
      const names = await storage.list();
      expect(new Set(names).size).toBe(names.length);
      for (const name of names) {
        expect(name).toMatch(/^volume-\d{12}$/);
        const reader = await attempt(storage.load(name));
        for (const key of (await reader?.keys()) ?? []) await attempt(reader.get(key || "header"));
      }
      await storage.upkeep.scan();
      if (seed % 2 === 1) {
        await storage.upkeep.discard(names.slice(0, 1), true);
        await saveVolume(storage, 1234567);
        expect(await storage.list()).toEqual([...names.slice(1), nameOf(1234567)].sort());
      }
      await storage.close();
      expect(fs.numOpenFiles).toBe(0);
    });
  }
  expect([...outcomes].sort()).toEqual(["lost", "malformed"]);
});
