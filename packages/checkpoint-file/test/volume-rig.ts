import { Random } from "@tickback/test-kit";
import { expect } from "vitest";
import { FileStorage } from "../src/index.js";
import { ContainerWriter } from "../src/store/container.js";

export const SECTOR = 4096;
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
