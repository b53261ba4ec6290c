import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { DamagedFile, LOSSES, SECTOR } from "../../test/damaged-file.js";
import { expectHeals, lostKeys, OPTIONS, valuesOf, written } from "../../test/healing-container.js";
import { mendContainer } from "../store/container-upkeep.js";

/** A full stripe and a short one. */
const VALUES = valuesOf([100, 2 ** 21, 30_000, 2 ** 19, 7]);
const losses = Object.values(LOSSES);

test("any lost sector of a file of several stripes is mended", async () => {
  const file = await written(VALUES);
  const [original, random] = [Buffer.from(file.bytes), new Random(1)];
  for (let index = 0; index < file.numSectors; index++) {
    random.pick(losses)(file, index, random);
    expect(await lostKeys(file, VALUES)).toEqual([]);
    await mendContainer(file, OPTIONS, "name");
    expect([file.unreadable.size, file.bytes.equals(original)]).toEqual([0, true]);
  }
}, 60_000);

test("any 16 sectors in a row are mended, and so is a file that ends 16 sectors early", async () => {
  const file = await written(VALUES);
  const [original, random] = [Buffer.from(file.bytes), new Random(2)];
  for (let first = 0; first + 16 <= file.numSectors; first += first < 2 || first > 620 ? 1 : 31) {
    for (let index = first; index < first + 16; index++) random.pick(losses)(file, index, random);
    await expectHeals(file, original, VALUES);
  }
  await expectHeals(new DamagedFile(original.subarray(0, -16 * SECTOR)), original, VALUES);
}, 60_000);

test("heavy damage never gives a wrong byte, and mending loses nothing more", async () => {
  const { bytes } = await written(VALUES);
  const random = new Random(3);
  const numLost = new Set();
  for (let run = 0; run < 60; run++) {
    const file = new DamagedFile(bytes);
    for (let left = 2 + random.below(30); left > 0; left--) {
      random.pick(losses)(file, random.below(file.numSectors), random);
    }
    const lost = await lostKeys(file, VALUES);
    await mendContainer(file, OPTIONS, "name");
    expect(await lostKeys(file, VALUES)).toEqual(lost);
    numLost.add(lost.length);
  }
  expect([...numLost]).toEqual(expect.arrayContaining([0, 1, 2]));
}, 60_000);
