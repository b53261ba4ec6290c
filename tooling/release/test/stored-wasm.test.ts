import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyFixture } from "./fixture.js";
import { openProgram, VALUES } from "./wasm-v1-content.js";

test("the fixture of a Wasm program loads into a fresh instance, and only of its module", async () => {
  const folder = copyFixture("v1-wasm");
  const [bytes, store] = [readFileSync(join(folder, "module.wasm")), join(folder, "store")];
  const withCustomSection = Uint8Array.of(...bytes, 0, 2, 1, 120);
  await expect(openProgram(withCustomSection, store)).rejects.toThrow("module hashes");

  const { vm, glue, saves } = await openProgram(bytes, store);
  await saves.close();
  expect(vm.read()).toEqual([-5n, 0.5, 3]);
  expect(new Uint8Array(vm.memory.buffer)[131072]).toBe(9);
  expect(glue.numResizes).toBe(1);
  expect([vm.functions.get(0), vm.functions.get(1)()]).toEqual([vm.read, 7]);
  const { length } = vm.references;
  expect(Array.from({ length }, (_, slot) => vm.references.get(slot))).toEqual([null, ...VALUES]);
});
