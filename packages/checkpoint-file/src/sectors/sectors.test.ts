import { crc32 } from "@tickback/serialization";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { DamagedFile, LOSSES, SECTOR } from "../../test/damaged-file.js";
import { expectHeals, lostKeys, OPTIONS, valuesOf, written } from "../../test/healing-container.js";
import { errno } from "../../test/simulated-disk.js";
import { containerFootprint, mendContainer, scanContainer } from "../store/container-upkeep.js";
import { ContainerReader, ContainerWriter } from "../store/container.js";
import { FULL_STRIPE } from "./sector-layout.js";
import { SectorWriter } from "./sector-writer.js";

const SMALL = valuesOf([3, 0, 5000, 40_000, 4096, 70_000]);
const LARGE = valuesOf([100, 2 ** 21, 2 ** 20, 7]);

test.each([
  ["no values", []],
  ["one sector", valuesOf([10])],
  ["30 sectors", SMALL],
])("any lost sector of a file of %s is mended", async (_, values) => {
  const file = await written(values);
  const [original, random] = [Buffer.from(file.bytes), new Random(1)];
  for (let index = 0; index < file.numSectors; index++) {
    for (const lose of Object.values(LOSSES)) {
      lose(file, index, random);
      await expectHeals(file, original, values);
    }
  }
});

test("a sector of a like file, or any byte of a label, is mended", async () => {
  const file = await written(SMALL);
  const original = Buffer.from(file.bytes);
  const other = await written(valuesOf([3, 0, 5000, 40_000, 4096, 70_000], 2));
  for (let index = 0; index < file.numSectors; index++) {
    file.sector(index).set(other.sector(index));
    await expectHeals(file, original, SMALL);
  }
  for (let back = 1; back <= 40; back++) {
    for (const end of [SECTOR, original.length]) {
      file.bytes[end - back] ^= 1 << (back % 8);
      await expectHeals(file, original, SMALL);
    }
  }
});

test("a file that has lost its end is mended", async () => {
  const { bytes } = await written(SMALL);
  for (const cut of [1, 20, 37, SECTOR, SECTOR + 1, 3 * SECTOR]) {
    await expectHeals(new DamagedFile(bytes.subarray(0, -cut)), bytes, SMALL);
  }
});

test("a read reports each flaw that it mends once, and a clean one reads no parity", async () => {
  const file = await written(LARGE);
  const flaws = [];
  const readAll = async () => {
    const reader = await ContainerReader.open(file, { ...OPTIONS, onRepair: (f) => flaws.push(f) });
    for (const [key] of LARGE) await reader.get(key);
  };
  await readAll();
  expect([flaws, file.numBytesRead < 3 * 2 ** 20 + 12 * SECTOR]).toEqual([[], true]);
  file.sector(2).fill(0);
  file.bytes = file.bytes.subarray(0, -SECTOR);
  await readAll();
  expect(flaws).toEqual(
    [file.numSectors, 2].map((index) => ({
      volumes: ["name"],
      message: `f: sector ${index} is wrong or unreadable`,
      isRepairable: true,
    })),
  );
});

test("any range comes back into the spare buffer, with or without damage", async () => {
  const file = await written(LARGE);
  const [random, spare] = [new Random(2), new Uint8Array(20_001).subarray(1)];
  const edge = FULL_STRIPE.capacity - 100 - 2 ** 21;
  for (const isDamaged of [false, true]) {
    if (isDamaged) file.sector(640).fill(1);
    const reader = await ContainerReader.open(file, OPTIONS);
    for (let run = 0; run < 200; run++) {
      const [offset, length] = [edge - random.below(20_000), random.below(20_000)];
      const found = await reader.get("k2", { offset, length }, spare);
      expect(Buffer.compare(found, LARGE[2][1].subarray(offset, offset + length))).toBe(0);
      expect(found.buffer === spare.buffer).toBe(true);
    }
  }
});

test("damage beyond repair fails only the values that it touches", async () => {
  const file = await written(SMALL);
  for (const index of [5, 7, 20]) file.sector(index).fill(9);
  file.unreadable.add(7);
  expect(await lostKeys(file, SMALL)).toEqual(["k3"]);
  const lost = { message: "f: sectors 5, 7 are wrong or unreadable", isRepairable: false };
  expect(await mendContainer(file, OPTIONS, "name")).toMatchObject([{ isRepairable: true }, lost]);
  expect(await scanContainer(file, OPTIONS, "name")).toMatchObject([lost]);
});

test("the checksums outlive the loss of their own column", async () => {
  const file = await written(SMALL);
  for (const index of [5, file.numSectors - 4]) file.sector(index).fill(9);
  expect(await lostKeys(file, SMALL)).toEqual([]);
});

test("a disk that stops answering is not damage, and a later read succeeds", async () => {
  const file = await written(SMALL);
  const reader = await ContainerReader.open(file, OPTIONS);
  for (let index = 0; index < file.numSectors; index++) file.unreadable.add(index);
  await expect(reader.get("k3")).rejects.toMatchObject({ code: "EIO" });
  await expect(scanContainer(file, OPTIONS, "name")).rejects.toMatchObject({ code: "EIO" });
  file.unreadable.clear();
  expect(Buffer.compare(await reader.get("k3"), SMALL[3][1])).toBe(0);
});

test("a writer gives back what was put, and carries on after a failed write", async () => {
  const file = new DamagedFile();
  const writer = new SectorWriter(file, OPTIONS);
  file.write = () => Promise.reject(errno("ENOSPC", "f"));
  for (const [key, bytes] of LARGE) await writer.put(key, bytes);
  const failing = writer.put("more", new Uint8Array(3 * 2 ** 20));
  await expect(failing).rejects.toMatchObject({ code: "ENOSPC" });
  delete file.write;
  await writer.put("gone", Uint8Array.of(1));
  writer.remove("gone");
  for (const [key, bytes] of LARGE) expect(Buffer.compare(await writer.get(key), bytes)).toBe(0);
  await writer.finish("name");
  expect((await ContainerReader.open(file, OPTIONS)).keys()).toEqual(LARGE.map(([key]) => key));
  await expectHeals(file, Buffer.from(file.bytes), LARGE);
});

test("a writer that is given up can be waited for, so that no write meets a closed file", async () => {
  const [file, events] = [new DamagedFile(), []];
  const writer = new SectorWriter(file, OPTIONS);
  file.write = async () => {
    await new Promise((resolve) => setImmediate(resolve));
    events.push("written");
    throw errno("ENOSPC", "f");
  };
  await writer.put("k", new Uint8Array(3 * 2 ** 20));
  events.push("put");
  await writer.settle();
  expect(events).toEqual(["put", "written"]);
});

test("the content may end at, or just beside, the end of a stripe", async () => {
  const tableBytes = 62;
  for (const beyond of [-1, 0, 1, tableBytes]) {
    const values = [["k0", Buffer.alloc(FULL_STRIPE.capacity - tableBytes + beyond, "abc")]];
    const file = await written(values);
    expect(file.numSectors).toBe(beyond > 0 ? 692 : 659);
    expect(await lostKeys(file, values)).toEqual([]);
  }
});

test("the footprint is the file's length, and within 3.5% from 16 MiB", async () => {
  for (const values of [SMALL, LARGE]) {
    const valueBytes = values.reduce((sum, [, bytes]) => sum + bytes.length, 0);
    expect(containerFootprint(valueBytes)).toBe((await written(values)).bytes.length);
  }
  for (let numBytes = 2 ** 24; numBytes < 2 ** 25; numBytes += 50_000) {
    expect(containerFootprint(numBytes) / numBytes).toBeLessThan(1.035);
  }
});

test("the file ends in a sound trailer of version 2, and a newer one is refused", async () => {
  const file = await written(SMALL);
  const end = file.bytes.subarray(-36);
  const fields = [16, 20, 24].map((at) => end.readUInt32LE(at));
  expect(fields).toEqual([16, 2, crc32(end.subarray(0, 24))]);
  expect(end.toString("latin1", 28)).toBe("TICKFILE");
  end[20] = 3;
  end.writeUInt32LE(crc32(end.subarray(0, 24)), 24);
  await expect(ContainerReader.open(file, OPTIONS)).rejects.toMatchObject({ code: "NEWER_FORMAT" });
});

test.each([ContainerWriter, SectorWriter])("maxTableBytes is the same in %o", async (Writer) => {
  const write = async (maxTableBytes) => {
    const file = new DamagedFile();
    const writer = new Writer(file, { ...OPTIONS, maxTableBytes });
    await writer.put("k0", Uint8Array.of(1));
    await writer.finish("name");
    return file;
  };
  const open = async (maxTableBytes) =>
    ContainerReader.open(await write(62), { ...OPTIONS, maxTableBytes });
  await expect(write(61)).rejects.toMatchObject({ code: "LIMIT" });
  await expect(open(61)).rejects.toMatchObject({ code: "LIMIT" });
  expect((await open(62)).keys()).toEqual(["k0"]);
});

test("a version 1 file is not taken for the healing file that it holds", async () => {
  const file = new DamagedFile();
  const writer = new ContainerWriter(file, OPTIONS);
  await writer.put("inner", (await written(SMALL)).bytes);
  await writer.finish("name");
  expect(await scanContainer(file, OPTIONS, "name")).toEqual([]);
  expect(await scanContainer(file, OPTIONS, "other")).toMatchObject([{ isRepairable: false }]);
  file.bytes[file.bytes.length - 1] ^= 1;
  await expect(ContainerReader.open(file, OPTIONS)).rejects.toMatchObject({ code: "DAMAGED" });
});
