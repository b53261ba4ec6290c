import { expect, test } from "vitest";
import { A0, addi, assemble, branch, ZERO } from "../../test/assembler.js";
import { BASIC } from "../isa/architecture.js";
import { decode, lengthOf } from "../isa/decode.js";
import { findBlocks } from "./loops.js";
import { findRegion } from "./region.js";

// A translation has 8 bits to say how much of a block it left undone.
test("no block is longer than allowed, even where instructions overlap", () => {
  // The branch goes to its own upper half, which is an instruction too and falls into the next piece.
  const piece = [Array(6).fill(addi(A0, A0, 1)), branch(0, ZERO, ZERO, 2)];
  const size = assemble(piece).length;
  const view = new DataView(assemble(Array(5).fill(piece)).buffer);
  const fetch = (pc) => {
    if (pc + 4 > view.byteLength) return undefined;
    const bits = view.getInt32(pc, true);
    return decode(lengthOf(bits) === 2 ? bits & 0xffff : bits, BASIC);
  };
  const source = {
    maxInstructions: 100,
    maxBlock: 8,
    fetch,
    isWorthFollowing: (pc) => pc % size !== 0,
    canTranslate: () => true,
    targetsOf: () => [],
  };
  const region = findRegion(source, 0);
  expect(region.code.has(4 * size)).toBe(true);
  const indices = new Map(region.labels.map((pc, index) => [pc, index]));
  const lengths = findBlocks(region, indices, () => false).map(({ steps }) => steps.length);
  expect(Math.max(...lengths)).toBeLessThanOrEqual(source.maxBlock);
});
