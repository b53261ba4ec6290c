import { crc32 } from "@tickback/serialization";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { ContainerReader, ContainerWriter } from "./container.js";

const VALUES = new Map([
  ["a", Uint8Array.of(1, 2, 3)],
  ["é", new Uint8Array(40).fill(7)],
]);

async function written(values, options = {}) {
  const disk = Object.assign(new SimulatedDisk(), { maxTransferBytes: 50_001 });
  const writer = new ContainerWriter(await disk.open("/f", "wx+"), { subject: "f", ...options });
  await Promise.all([...values].map(([key, bytes]) => writer.put(key, bytes)));
  await writer.finish("name");
  return Buffer.from(disk.readFile("/f"));
}

async function opened(bytes, options = {}) {
  const disk = new SimulatedDisk();
  disk.writeFile("/f", bytes);
  return ContainerReader.open(await disk.open("/f", "r"), { subject: "f", ...options });
}

function resealed(bytes) {
  const start = Math.max(0, bytes.length - 20 - bytes.readUInt32LE(bytes.length - 20));
  bytes.writeUInt32LE(crc32(bytes.subarray(start, -12)), bytes.length - 12);
  return bytes;
}

test("many small values come back, into the spare buffer", async () => {
  const random = new Random(1);
  const values = Array.from({ length: 1500 }, (_, i) => [
    `k${i}`,
    random.bytes(random.below(2000)),
  ]);
  const reader = await opened(await written(values));
  const spare = new Uint8Array(2000);
  for (const [key, bytes] of values) {
    const found = await reader.get(key, undefined, spare);
    expect([Buffer.compare(found, bytes), found.buffer === spare.buffer]).toEqual([0, true]);
  }
});

test("a newer format and a table over the limit are refused", async () => {
  const bytes = await written(VALUES);
  await expect(opened(bytes, { maxTableBytes: 30 })).rejects.toMatchObject({ code: "LIMIT" });
  await expect(written(VALUES, { maxTableBytes: 30 })).rejects.toMatchObject({ code: "LIMIT" });
  bytes[bytes.length - 16] = 3;
  await expect(opened(resealed(bytes))).rejects.toMatchObject({ code: "NEWER_FORMAT" });
});

test("every truncation, and every changed byte of the table, is damage", async () => {
  const bytes = await written(VALUES);
  for (let at = 0; at < bytes.length; at++) {
    const cases = [bytes.subarray(0, at), bytes.subarray(at + 1)];
    if (at >= 43) cases.push(bytes.with(at, bytes[at] ^ (1 << (at % 8))));
    for (const file of cases) await expect(opened(file)).rejects.toMatchObject({ code: "DAMAGED" });
  }
});

test("a fuzzed table with a good checksum is refused, or stays within its file", async () => {
  const original = await written(VALUES);
  const random = new Random(2);
  const outcomes = new Set();
  for (let left = process.env.TICKBACK_FUZZ === "long" ? 300_000 : 2000; left > 0; left--) {
    const bytes = Buffer.from(original);
    for (let edits = random.below(3); edits >= 0; edits--) {
      bytes[random.below(bytes.length)] = random.pick([0, 1, 255, random.below(256)]);
    }
    const reader = await opened(resealed(bytes)).catch((error) => void outcomes.add(error.code));
    for (const key of reader?.keys() ?? []) {
      outcomes.add((await reader.get(key)).length <= 43 ? "within" : "beyond");
    }
  }
  expect([...outcomes].sort()).toEqual(["DAMAGED", "NEWER_FORMAT", "within"]);
}, 600_000);

test("a damaged length that is over the limit is damage, so that a load can pass it over", async () => {
  const bytes = Buffer.from(await written([["large", new Uint8Array(5000)]]));
  bytes[bytes.length - 19] ^= 0x10;
  await expect(opened(bytes, { maxTableBytes: 1024 })).rejects.toMatchObject({ code: "DAMAGED" });
});
