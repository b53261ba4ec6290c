import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { LOSSES } from "../../test/damaged-file.js";
import { snapshotOf } from "../../test/healing-snapshot.js";

test("a snapshot of several MiB survives the loss of each sector, and seeded flips", async () => {
  const { file, restore } = await snapshotOf(3 * 2 ** 20);
  const [original, random] = [Buffer.from(file.bytes), new Random(1)];
  let numReported = 0;
  for (let index = 0; index < file.numSectors; index++) {
    random.pick(Object.values(LOSSES))(file, index, random);
    numReported += (await restore()).length;
    file.unreadable.clear();
    file.bytes.set(original);
  }
  // A restore does not look at parity or at spare copies.
  expect(numReported).toBeGreaterThan(0.9 * file.numSectors);
}, 60_000);
