import { Random, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { crc32, SerializationError, Serializer } from "../index.js";

const ROUNDS = process.env.TICKBACK_FUZZ === "long" ? 1_000_000 : 5000;
class Point {
  x = [1.5, -3, 2n ** 70n, "é\ud800", null, true];
}
const serializer = new Serializer({ classes: [Point], limits: { maxBytes: 2 ** 20 } });
const floats = new Float32Array(2);
const samples = [
  new Point(),
  new Map([[{ a: 1 }, new Set([/x/g, new Date(1), new Date(NaN), Object("s")])]]),
  [floats, floats.subarray(1), Buffer.from("b"), Object.assign([], { 5: 1 })],
  new Int16Array(new ArrayBuffer(4, { maxByteLength: 8 })),
  Object.assign(new TypeError("t"), { stack: "s" }),
].map((value) => Buffer.from(serializer.saveCheckpointSync(value, value).bytes));

function repair(bytes) {
  bytes.writeUInt32BE(crc32(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}

test("every cut and every flipped bit is refused, and so is a newer format", () => {
  for (let at = 0; at < samples[0].length * 8; at++) {
    const flipped = Buffer.from(samples[0]);
    flipped[at >> 3] ^= 1 << (at % 8);
    for (const bytes of [flipped, samples[0].subarray(0, at >> 3)]) {
      expect(() => serializer.restoreCheckpoint(bytes)).toThrow(SerializationError);
    }
  }
  const newer = repair(Buffer.from(samples[0]).fill(2, 13, 14));
  expect(thrownBy(() => serializer.restoreCheckpoint(newer)).code).toBe("NEWER_FORMAT");
});

test("mutants with a valid checksum give a value or a typed error", { timeout: 600_000 }, () => {
  const random = new Random(3);
  let accepted = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = [...random.pick(samples)];
    for (let edits = 1 + random.below(3); edits > 0; edits--) {
      const donor = random.pick(samples).subarray(random.below(40));
      const piece = random.below(2) ? random.bytes(1) : donor.subarray(0, random.below(12));
      bytes.splice(14 + random.below(bytes.length - 20), random.below(2), ...piece);
    }
    try {
      serializer.restoreCheckpoint(repair(Buffer.from(bytes)));
      accepted++;
    } catch (error) {
      if (!(error instanceof SerializationError) || /call stack/.test(error.message)) throw error;
    }
  }
  expect(accepted).toBeGreaterThan(ROUNDS / 100);
  expect(Object.keys(Object.prototype)).toEqual([]);
});
