import { expect, test } from "vitest";
import { formatFloatRegister, parseFloatRegister, parseReal, parseValue } from "./values.js";

test("a value is decimal or hexadecimal, and negative in two's complement", () => {
  expect([" 42 ", "0xFFFFFFFF", "-9"].map((text) => parseValue(text, 4))).toEqual([
    42n,
    2n ** 32n - 1n,
    2n ** 32n - 9n,
  ]);
  expect(parseValue("-128", 1)).toBe(128n);
  expect(parseValue("18446744073709551615", 8)).toBe(parseValue("-1", 8));
});

test.each(["", "ff", "010", "1.5", "256", "-129"])("%j is refused as a byte", (text) => {
  expect(() => parseValue(text, 1)).toThrow(/is not a number|does not fit in 1 byte/);
});

test.each([
  [0x3fb9_9999_9999_999an, "0.1"],
  [0xffff_ffff_3dcc_cccdn, "0.1"],
  [0xffff_ffff_8000_0000n, "-0"],
  [0xffff_ffff_ff80_0000n, "-Infinity"],
  [1n, "5e-324"],
])("the floating-point register %s shows as %s, which reads back", (bits, text) => {
  expect(formatFloatRegister(bits)).toBe(text);
  expect(parseFloatRegister(text, bits)).toBe(bits);
  expect(parseFloatRegister("0x2a", bits)).toBe(42n);
});

test.each(["", "1,5", "1e", "one"])("%j is refused as a floating-point number", (text) => {
  expect(() => parseReal(text, 4)).toThrow(/is not a number/);
});
