import { Random } from "@tickback/test-kit";
import { expect } from "vitest";
import { FileStorage } from "../src/index.js";
import { ContainerWriter } from "../src/store/container.js";
import { naming } from "./crash-driver.js";
import { DamagedFile, LOSSES, SECTOR } from "./damaged-file.js";
import { errno } from "./simulated-disk.js";

/** Too many bytes for a log. */
export const LARGE = 2 ** 20 + 1;
export const MARKER = "/s/volume-999999999999.tickback";

export const nameOf = (volume) => `volume-${String(volume).padStart(12, "0")}`;
export const openStore = (fs, readOnly = false) => FileStorage.open("/s", { fs, readOnly });

const NOISE = new Random(1).bytes(LARGE + 10_000);
const valuesOf = (volume, size) => ({
  header: Uint8Array.of(volume % 251, size % 251),
  pack: NOISE.subarray(volume % 9973, (volume % 9973) + size),
});

export async function saveVolume(storage, volume, size = 1000) {
  const draft = await storage.create(nameOf(volume));
  const values = Object.entries(valuesOf(volume, size));
  await Promise.allSettled(values.map(([key, bytes]) => draft.put(key, bytes)));
  await draft.commit();
}

/** Gives whether the volume is what `saveVolume` stored with this size. */
export async function isExact(storage, volume, size = 1000) {
  const reader = await storage.load(nameOf(volume));
  try {
    for (const [key, bytes] of Object.entries(valuesOf(volume, size))) {
      if (Buffer.compare((await reader.get(key)) ?? new Uint8Array(), bytes) !== 0) return false;
    }
    return true;
  } finally {
    await reader.close();
  }
}

/** Expects just these volumes, given as an object of sizes by number. */
export async function expectVolumes(storage, sizes) {
  expect(await storage.list()).toEqual(Object.keys(sizes).map(nameOf).sort());
  for (const [volume, size] of Object.entries(sizes)) {
    expect(await isExact(storage, Number(volume), size), nameOf(volume)).toBe(true);
  }
}

export async function pathsOf(fs, pattern = /^(?!.*lock)/) {
  return (await fs.readdir("/s"))
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => `/s/${name}`);
}

export async function bytesOnDisk(fs) {
  return (await pathsOf(fs)).reduce((sum, path) => sum + fs.readFile(path).length, 0);
}

/** Replaces a file with a changed copy. */
export function alter(fs, path, change) {
  const bytes = Buffer.from(fs.readFile(path));
  change(bytes);
  fs.writeFile(path, bytes);
}

export function wipeSectors(fs, path, ...sectors) {
  alter(fs, path, (bytes) => {
    for (const sector of sectors) bytes.subarray(sector * SECTOR, (sector + 1) * SECTOR).fill(0);
  });
}

/** Stores a volume as release 1.0.0 did: one file of version 1. */
export async function saveOldVolume(fs, volume, size = 1000) {
  fs.makeDirectories("/s");
  const file = await fs.open(`/s/${nameOf(volume)}.tickback`, "wx+");
  const writer = new ContainerWriter(file, { subject: "old" });
  for (const [key, bytes] of Object.entries(valuesOf(volume, size))) await writer.put(key, bytes);
  await writer.finish(nameOf(volume));
  await file.sync();
  await file.close();
  await fs.syncDirectory("/s");
}

/** Makes reads of one sector fail, until it is written or its file is replaced. */
function breakSector(fs, path, index) {
  const [open, rename] = [fs.open.bind(fs), fs.rename.bind(fs)];
  let isBroken = true;
  const touches = (bytes, at) => at < (index + 1) * SECTOR && at + bytes.length > index * SECTOR;
  fs.rename = (from, to) => rename(from, to).then(() => void (isBroken &&= to !== path));
  fs.open = async (opened, mode) => {
    const file = await open(opened, mode);
    if (opened !== path) return file;
    return {
      ...file,
      read: (into, at) =>
        isBroken && touches(into, at) ? Promise.reject(errno("EIO", path)) : file.read(into, at),
      write(bytes, at) {
        isBroken &&= !touches(bytes, at);
        return file.write(bytes, at);
      },
    };
  };
}

/** Checks a copy of the disk for each way to lose each sector of each file. Gives their number. */
export async function loseEverySector(
  fs,
  check,
  isChosen = (path) => !!path,
  ways = Object.keys(LOSSES),
) {
  const random = new Random(1);
  let numLosses = 0;
  for (const path of await pathsOf(fs)) {
    const bytes = fs.readFile(path);
    for (let index = 0; isChosen(path) && index * SECTOR < bytes.length; index++) {
      for (const way of ways) {
        const file = new DamagedFile(
          Buffer.concat([bytes], Math.ceil(bytes.length / SECTOR) * SECTOR),
        );
        LOSSES[way](file, index, random);
        const damaged = file.bytes.subarray(0, bytes.length);
        if (file.unreadable.size === 0 && damaged.equals(bytes)) continue;
        const disk = fs.afterKill();
        disk.writeFile(path, damaged);
        if (file.unreadable.size > 0) breakSector(disk, path, index);
        await naming(`sector ${index} of ${path} ${way}`, () => check(disk, path));
        numLosses++;
      }
    }
  }
  return numLosses;
}
