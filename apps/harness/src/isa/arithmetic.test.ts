import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { calculate } from "./arithmetic.js";

test("multiplication and division agree with exact integers", () => {
  const random = new Random(2);
  const values = [0, 1, -1, 2, -(2 ** 31), 2 ** 31 - 1, 0x10000];
  while (values.length < 60) values.push(random.uint32() | 0);
  for (const a of values) {
    for (const b of values) {
      const [sa, sb, ua, ub] = [a, b, a >>> 0, b >>> 0].map(BigInt);
      const products = [sa * sb, (sa * sb) >> 32n, (sa * ub) >> 32n, (ua * ub) >> 32n];
      const quotients = b === 0 ? [-1n, -1n, sa, sa] : [sa / sb, ua / ub, sa % sb, ua % ub];
      const exact = [...products, ...quotients].map((value) => Number(BigInt.asIntN(32, value)));
      expect(exact.map((_, i) => calculate(16 + i, a, b))).toEqual(exact);
    }
  }
});
