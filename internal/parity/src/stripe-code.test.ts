import { expect, test } from "vitest";
import { StripeCode } from "./stripe-code.js";

const SEED = 7;
const SHAPES = [
  [8, 1, 1],
  [32, 5, 2],
  [64, 7, 7],
  [256, 61, 3],
  [512, 100, 8],
];

function sealed(code, byteOffset = 0) {
  const stripe = new Uint8Array(code.stripeBytes + byteOffset).subarray(byteOffset);
  for (let at = 0; at < stripe.length; at++) stripe[at] = Math.imul(at + 1, at + 0x9e3779b1) >>> 19;
  code.seal(stripe, SEED);
  return stripe;
}

test.each(SHAPES)("any run as long as the parity is rebuilt: %i bytes, %i + %i", (...shape) => {
  const code = new StripeCode(...shape);
  const stripe = sealed(code);
  expect(code.isIntact(stripe.subarray(0, code.dataBytes), SEED)).toBe(true);
  expect(code.mend(stripe, SEED)).toEqual({ mended: [], lost: [] });
  for (let first = 0; first <= code.numData; first++) {
    const run = Array.from({ length: code.numParity }, (_, index) => first + index);
    const copy = stripe.slice();
    for (const index of run) code.shard(copy, index).fill(index);
    expect(code.isIntact(copy, SEED)).toBe(first === code.numData);
    expect(code.mend(copy, SEED)).toEqual({ mended: run, lost: [] });
    expect(copy.join()).toBe(stripe.join());
  }
});

test("any one byte is mended, at any alignment", () => {
  const code = new StripeCode(32, 5, 2);
  const [right, stripe] = [sealed(code), sealed(code, 1)];
  for (let at = 0; at < stripe.length; at++) {
    stripe[at] ^= 0x10;
    expect(code.mend(stripe, SEED)).toEqual({ mended: [at >> 5], lost: [] });
    expect(stripe).toEqual(right);
  }
});

test("two shards of a column are lost, and the other columns are still mended", () => {
  const code = new StripeCode(64, 9, 3);
  const stripe = sealed(code);
  for (const index of [0, 1, 3]) stripe[index * 64] ^= 1;
  expect(code.mend(stripe, SEED)).toEqual({ mended: [1], lost: [0, 3] });
});

test("nothing is trusted under another seed, or when cut short", () => {
  const code = new StripeCode(64, 3, 1);
  expect(code.mend(sealed(code), SEED + 1)).toEqual({ mended: [], lost: [0, 1, 2] });
  expect(code.isIntact(sealed(code).subarray(0, code.dataBytes - 1), SEED)).toBe(false);
});

test("a shape whose checksums do not fit one shard is refused", () => {
  expect(() => new StripeCode(16, 5, 1)).toThrow(RangeError);
  expect(new StripeCode(16, StripeCode.shardsFor(37, 16), 1).capacity).toBe(48);
});
