import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { INSTRUCTIONS, running, stateful } from "../../test/sample-modules.js";
import { WasmError } from "../wasm-error.js";
import { ParsedModule } from "./parsed-module.js";
import { rewriteModule } from "./rewrite-module.js";

const RUNS = process.env.TICKBACK_FUZZ === "long" ? 100_000 : 2000;
const TELLING_BYTES = [0, 1, 0x0b, 0x23, 0x3f, 0x40, 0x7f, 0x80, 0xfb, 0xfc, 0xfd, 0xfe, 0xff];

function mutate(random, original) {
  const bytes = [...original];
  for (let left = random.pick([1, 1, 1, 2, 5]); left > 0; left--) {
    const at = random.below(bytes.length);
    random.pick([
      () => (bytes[at] ^= 1 << random.below(8)),
      () => (bytes[at] = random.below(256)),
      () => (bytes[at] = random.pick(TELLING_BYTES)),
      () => (bytes[at] = random.pick(original)),
      () => bytes.splice(at, 5, 0xff, 0xff, 0xff, 0xff, 0x0f),
      () => bytes.splice(at, random.pick([0, 1, Infinity]), ...random.bytes(random.below(2))),
    ])();
  }
  return Uint8Array.from(bytes);
}

/** The code of the `WasmError` that `action` throws, if it throws. */
function refusalOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof WasmError) return error.code;
    throw error;
  }
}

test(
  "a mutated module is refused with a typed error, or is valid before and after",
  { timeout: 600_000 },
  () => {
    const random = new Random(16);
    const samples = [
      ...[false, true, true].map((imported) => stateful({ imported })),
      ...Object.values(INSTRUCTIONS).map(running),
    ];
    let rewritten = 0;
    for (let run = 0; run < RUNS; run++) {
      const bytes = mutate(random, random.pick(samples));
      // The parser meets invalid input only here, since the rewriter asks the engine first.
      const parsing = refusalOf(() => new ParsedModule(bytes));
      let output;
      const refusal = refusalOf(() => (output = rewriteModule(bytes).bytes));
      const valid = WebAssembly.validate(bytes);
      expect(refusal === "INVALID_MODULE", `run ${run}`).toBe(!valid);
      if (refusal) continue;
      expect([parsing, WebAssembly.validate(output)], `run ${run}`).toEqual([undefined, true]);
      rewritten++;
    }
    expect(rewritten).toBeGreaterThan(RUNS / 20);
  },
);
