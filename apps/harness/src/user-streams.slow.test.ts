import { expect, test } from "vitest";
import { withoutTranslation, withTranslation } from "../test/streams/stream.js";
import { generateUserStream } from "../test/streams/user-stream.js";
import { decode, lengthOf } from "./isa/decode.js";
import { INSTRUCTIONS } from "./isa/instructions.js";

const SEEDS = Array.from({ length: process.env.TICKBACK_FUZZ === "long" ? 100 : 1 }, (_, i) => i);

test.each(
  SEEDS.flatMap((seed) => [
    [32, seed],
    [64, seed],
  ]),
)(
  "a random RV%i program, seed %i, ends in the same state interpreted and translated",
  async (xlen, seed) => {
    const stream = generateUserStream(seed, xlen, 200);
    const interpreted = withoutTranslation(stream.run);
    const translated = withTranslation(stream.run);
    expect(interpreted.stop).toEqual({ reason: "exit", exitCode: 0 });
    expect(stream.compare(translated.output, interpreted.output)).toEqual([]);
    expect(await translated.machine.stateHash()).toBe(await interpreted.machine.stateHash());
  },
);

test.each([32, 64])("a random RV%i program holds every user-level instruction", (xlen) => {
  const code = Buffer.from(generateUserStream(0, xlen, 1).code);
  const missing = new Set(
    INSTRUCTIONS.filter((row) => (row.xlen ?? xlen) === xlen).map(({ name }) => name),
  );
  for (let at = 0; code.readUint16LE(at) !== 0; at += lengthOf(code[at])) {
    const { name } = decode(code.readUintLE(at, lengthOf(code[at])) | 0, { xlen, isFull: true });
    expect(name).not.toBe("illegal");
    missing.delete(name);
  }
  expect([...missing].sort()).toEqual(["mret", "sfence.vma", "sret", "wfi"]);
});
