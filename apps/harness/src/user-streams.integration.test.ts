import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runOnQemu, scratchFile } from "../test/qemu.js";
import { withTranslation } from "../test/streams/stream.js";
import { generateUserStream } from "../test/streams/user-stream.js";

const SEEDS = Array.from(
  { length: process.env.TICKBACK_FUZZ === "long" ? 100 : 2 },
  (_, i) => 1000 + i,
);

test.each(
  SEEDS.flatMap((seed) => [
    [32, seed],
    [64, seed],
  ]),
)("a random RV%i program, seed %i, gives QEMU's results", (xlen, seed) => {
  const stream = generateUserStream(seed, xlen, 400, { isForQemu: true });
  const file = scratchFile("stream.bin");
  writeFileSync(file, stream.image.bytes);
  const qemu = runOnQemu(xlen, file);
  expect(qemu.status).toBe(0);
  const { stop, output } = withTranslation(stream.run);
  expect(stop).toEqual({ reason: "exit", exitCode: 0 });
  expect(stream.compare(output, qemu.output)).toEqual([]);
});
