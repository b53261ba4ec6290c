import { readFileSync } from "node:fs";
import { guestHarts, guestPath } from "@tickback/guests";
import { Machine, parseElf } from "@tickback/harness";
import { expect, test } from "vitest";

const LIMIT = 300_000;

/** The count and the hash that the first release gave, at the exit or the limit. They never change. */
const RUNS = [
  ["atomics", 250994, "08f3d6d1d97d72433e9e9b6074e1fdfcdbc472cf139e715d6134450b58244a12"],
  ["htif-console", 678, "fcaf5b18e34d521f6f417d3c40b2b419755386b098898f588b141b7dc55be4c6"],
  ["misaligned", 45407, "d408d64d49b5cc8f27b05ddaa67ddca18f0079bf6b00f40e2126bc81576f03e5"],
  ["multiply", 194081, "a36f38ff36a0a5235dbcb82ca0cb5513e286dba04fdece2ffe3b77f54aabd639"],
  ["self-modifying", 101529, "cc713b0af92749abeca3150fcc3c4de1644265214825431d67c1be92873e34a0"],
  ["traps", 21068, "55e52cf560e3219144aad13f2637bf37a990864592286cb8c30f7e12b707f82d"],
  ["spinlock", 300000, "17338022a70cf18ebeaf8729e09a7ab74f35dcf7478637ecec20e1e597329192"],
  ["workload", 300000, "8feabe77707cd57c6ceb0e071c94a68b53e45e543804d801bc175e4cabb8f554"],
];

test.each(RUNS)("%s runs from its start as on the first release", async (name, count, hash) => {
  const program = parseElf(readFileSync(guestPath(name)), name);
  const machine = new Machine(program, { harts: guestHarts(name) });
  machine.run(LIMIT);
  expect([machine.kind, machine.instructions]).toEqual(["basic", count]);
  expect(await machine.stateHash()).toBe(hash);
});
