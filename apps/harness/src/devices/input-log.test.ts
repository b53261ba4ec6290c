import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { decodeInput, encodeInput } from "./input-log.js";

const entry = (instructions) => ({ instructions, bytes: Uint8Array.of(1, 2) });

test("a log is read back, and one that is cut, out of order or out of range is refused", () => {
  const entries = [entry(5), entry(2 ** 40)];
  const whole = encodeInput(entries);
  expect(decodeInput(whole)).toEqual(entries);
  const cuts = [1, 12, 13, 15, 27].map((length) => whole.subarray(0, length));
  for (const bytes of [...cuts, encodeInput(entries.toReversed()), encodeInput([entry(2 ** 53)])]) {
    expect(thrownBy(() => decodeInput(bytes))).toMatchObject({ code: "WRONG_FORMAT" });
  }
});
