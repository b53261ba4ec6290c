import { Random } from "@tickback/test-kit";
import { expect, test, vi } from "vitest";
import { crashAtEveryStep, recordSteps, skipEverySync } from "../../test/crash-driver.js";
import { DamagedFile, LOSSES, SECTOR } from "../../test/damaged-file.js";
import { OPTIONS } from "../../test/healing-container.js";
import { PATH, snapshotOf } from "../../test/healing-snapshot.js";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { verifySnapshotFile } from "../index.js";
import { ContainerReader, ContainerWriter } from "../store/container.js";

test("any lost sector of a snapshot is restored, and a repair gives the file back", async () => {
  const { file, fs, restore } = await snapshotOf(2 ** 15);
  const [original, random] = [Buffer.from(file.bytes), new Random(1)];
  for (let index = 0; index < file.numSectors; index++) {
    for (const lose of Object.values(LOSSES)) {
      lose(file, index, random);
      await restore();
      expect(await verifySnapshotFile(PATH, { fs, repair: true })).toMatchObject({
        ok: true,
        flaws: [],
      });
      expect([file.unreadable.size, file.bytes.equals(original)]).toEqual([0, true]);
    }
  }
});

test("a restore and a verification say what is wrong, and change nothing", async () => {
  const { file, fs, restore } = await snapshotOf(2 ** 15);
  const warn = vi.spyOn(console, "warn");
  expect(await restore()).toEqual([]);
  file.sector(4).fill(0);
  file.bytes = file.bytes.subarray(0, -SECTOR);
  const flaws = await restore();
  expect(flaws.map(({ message }) => message).sort()).toEqual(
    [file.numSectors, 4].map((index) => `the file: sector ${index} is wrong or unreadable`),
  );
  const found = await verifySnapshotFile(PATH, { fs });
  expect(found).toMatchObject({ ok: true, repairable: found.whole, repaired: [] });
  expect([found.whole.length, new Set(found.flaws)]).toEqual([1, new Set(flaws)]);
  const after = await verifySnapshotFile(PATH, { fs, repair: true });
  expect(after).toMatchObject({ repairable: [], flaws: [], repaired: found.flaws });
  expect(warn).not.toHaveBeenCalled();
});

test("a snapshot beyond repair is refused", async () => {
  const { file, fs, restore } = await snapshotOf(2 ** 15);
  for (const index of [4, 6]) file.sector(index).fill(0);
  await expect(restore()).rejects.toMatchObject({ code: "DAMAGED" });
  expect(await verifySnapshotFile(PATH, { fs, repair: true })).toMatchObject({
    ok: false,
    flaws: [{ isRepairable: false }],
    repaired: [],
  });
  await expect(verifySnapshotFile(PATH, { fs, repair: 1 })).rejects.toThrow(/repair.*boolean/);
});

test("a crash in a repair loses nothing, and a repair that has resolved is durable", async () => {
  const { file, restore } = await snapshotOf(2 ** 15);
  for (const index of [0, 4, 5]) file.sector(index).fill(1);
  const results = await skipEverySync(async (fs) => {
    fs.writeFile(PATH, file.bytes);
    let isDone = false;
    const repair = async () => (isDone = (await verifySnapshotFile(PATH, { fs, repair: true })).ok);
    await crashAtEveryStep(await recordSteps(fs, () => isDone, repair), async (fs, isDone) => {
      await restore(fs);
      if (isDone) expect((await verifySnapshotFile(PATH, { fs })).flaws).toEqual([]);
    });
  });
  expect(results.map(({ isNoticed }) => isNoticed)).toEqual([true]);
});

test("a snapshot in a version 1 container is verified, and is never rewritten", async () => {
  const { file, restore } = await snapshotOf(2 ** 15);
  const [reader, old] = [await ContainerReader.open(file, OPTIONS), new DamagedFile()];
  const writer = new ContainerWriter(old, OPTIONS);
  for (const key of reader.keys()) await writer.put(key, await reader.get(key));
  await writer.finish(reader.name);
  const fs = new SimulatedDisk();
  fs.writeFile(PATH, old.bytes);
  expect(await restore(fs)).toEqual([]);
  const found = await verifySnapshotFile(PATH, { fs, repair: true });
  expect(found).toMatchObject({ ok: true, repaired: [] });
  expect(old.bytes.equals(fs.readFile(PATH))).toBe(true);
});
