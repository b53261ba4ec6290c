import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { DamagedFile, SECTOR } from "../../test/damaged-file.js";
import { OPTIONS, valuesOf, written } from "../../test/healing-container.js";
import { writeTrailer } from "../store/container-table.js";
import { mendContainer } from "../store/container-upkeep.js";
import { ContainerReader } from "../store/container.js";
import { decodeLabel, stripeAt } from "./sector-layout.js";

test("a fuzzed label or table with good checksums is refused, or stays within its file", async () => {
  const { bytes: original } = await written(valuesOf([3, 5000, 40]));
  const { id, contentBytes, tableBytes } = decodeLabel(original, original.length);
  const { code, seed } = stripeAt(0, id, contentBytes);
  const random = new Random(1);
  const outcomes = new Set();
  const refused = (error) => void outcomes.add(error.code);
  for (let left = process.env.TICKBACK_FUZZ === "long" ? 300_000 : 2000; left > 0; left--) {
    const file = new DamagedFile(original);
    const shards = file.bytes.subarray(2 * SECTOR);
    const table = shards.subarray(contentBytes - tableBytes, contentBytes);
    const label = file.bytes.subarray(-36);
    for (let edits = random.below(3); edits >= 0; edits--) {
      const part = random.pick([table, label]);
      part[random.below(part.length - 12)] = random.pick([0, 1, 255, random.below(256)]);
    }
    for (const part of [table, label]) writeTrailer(part, part.readUInt32LE(part.length - 16));
    code.seal(shards, seed);
    if (random.below(4) > 0) file.bytes.set(label, SECTOR - label.length);

    const reader = await ContainerReader.open(file, OPTIONS).catch(refused);
    for (const key of reader?.keys() ?? []) {
      outcomes.add((await reader.get(key)).length <= 5043 ? "within" : "beyond");
    }
    await mendContainer(file, OPTIONS, "name").catch(refused);
    if (file.bytes.length !== original.length) outcomes.add("grown");
  }
  expect([...outcomes].sort()).toEqual(["DAMAGED", "NEWER_FORMAT", "within"]);
}, 600_000);
