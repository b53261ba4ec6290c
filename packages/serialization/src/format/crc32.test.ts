import { Random, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { crc32, portableCrc32 } from "./crc32.js";

test("both forms give the standard check value, and continue from a seed at any split", () => {
  expect(crc32(Buffer.from("123456789"))).toBe(0xcbf43926);
  const bytes = new Random(1).bytes(99);
  for (let at = 0; at <= bytes.length; at++) {
    for (const sum of [crc32, portableCrc32]) {
      expect(sum(bytes.slice(at), sum(bytes.slice(0, at), 0))).toBe(crc32(bytes));
    }
  }
});

test("what is not bytes, or not a checksum to continue, is refused", () => {
  for (const bytes of ["abc", new ArrayBuffer(4), new Uint16Array(2), [1], undefined]) {
    expect(thrownBy(() => crc32(bytes)).code).toBe("BAD_ARGUMENT");
  }
  for (const seed of [-1, 0.5, 2 ** 32, NaN, 1n, "1"]) {
    expect(thrownBy(() => crc32(new Uint8Array(1), seed)).code).toBe("BAD_ARGUMENT");
  }
});
