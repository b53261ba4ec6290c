import { expect, test } from "vitest";
import { calculate } from "./arithmetic.js";

test.each([32, 64])("the corners of multiplication and division, in %i bits", (bits) => {
  const least = -(1n << BigInt(bits - 1));
  for (const [name, a, b, result] of [
    ["mul", least, -1n, least],
    ["mulh", least, least, 1n << BigInt(bits - 2)],
    ["mulh", -1n, 1n, -1n],
    ["mulhsu", -1n, -1n, -1n],
    ["mulhu", -1n, -1n, -2n],
    ["div", -7n, 2n, -3n],
    ["div", least, -1n, least],
    ["div", 5n, 0n, -1n],
    ["divu", -1n, 2n, ~least],
    ["divu", 5n, 0n, -1n],
    ["rem", -7n, 2n, -1n],
    ["rem", least, -1n, 0n],
    ["rem", -5n, 0n, -5n],
    ["remu", -1n, 16n, 15n],
    ["remu", -5n, 0n, -5n],
  ]) {
    expect(BigInt.asIntN(bits, calculate(name, a, b, bits)), `${name} ${a} ${b}`).toBe(result);
  }
});
