import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

function linesOf(name, ...args) {
  const program = fileURLToPath(new URL(`../dist/${name}.js`, import.meta.url));
  return execFileSync(process.execPath, [program, ...args], { encoding: "utf8" })
    .trimEnd()
    .split("\n");
}

test("wrong-path: memory and the device never see the dropped stores", () => {
  expect(linesOf("wrong-path")).toEqual([
    'at the branch: 1 in flight, core sees 100, memory holds 0, device got ""',
    'on the wrong path: 11 in flight, core sees 0, memory holds 0, device got ""',
    'after the flush: 1 in flight, core sees 100, memory holds 0, device got ""',
    'retired: 0 in flight, core sees 70, memory holds 70, device got "paid"',
  ]);
});

test("litmus: both harts read zero only without fences", () => {
  expect(linesOf("litmus")).toEqual([
    "Without fences",
    "  r0=0 r1=0 in 18 interleavings",
    "  r0=0 r1=1 in 22 interleavings",
    "  r0=1 r1=0 in 22 interleavings",
    "  r0=1 r1=1 in 18 interleavings",
    "With fences",
    "  r0=0 r1=1 in 4 interleavings",
    "  r0=1 r1=0 in 4 interleavings",
    "  r0=1 r1=1 in 12 interleavings",
  ]);
});

test("tutorial: the check finds what is left out, and both branches can be loaded", () => {
  expect(linesOf("tutorial")).toEqual([
    "missed from cpu: [ 'top.paper', 'top.ram' ]",
    "missed from top: []",
    "halted: tick 25, printed 8 7 6 5 4 3 2 1",
    "rewound: tick 7, printed 8 7",
    "branched: tick 16, printed 8 7 6 4 2",
    "first branch again: tick 25, printed 8 7 6 5 4 3 2 1",
    "○ #0  tick 0",
    '○ #1  tick 7  "fork"',
    '├─● #2  tick 25  "by ones"  ← current',
    '○ #3  tick 16  "by twos"',
    "",
    "[ { path: 'top.ram', offset: 260, size: 1 } ]",
  ]);
});

test("tutorial: the page's code blocks, in order, are the program", () => {
  const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
  const blocks = read("../../../docs/tutorial.md").matchAll(/^```ts\n(.*?)^```$/gms);
  const withoutHeading = read("tutorial.ts").replace(/^\/\/.*\n/, "");
  expect(Array.from(blocks, ([, code]) => code).join("\n")).toBe(withoutHeading);
});

test("co-simulation: flushed instructions never reach the store, and a second run goes on", () => {
  const folder = mkdtempSync(join(tmpdir(), "tickback-example-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const count of [1000, 2050]) {
    expect(linesOf("co-simulation", folder, `${count}`)).toEqual([
      `${count} instructions, at most 110 checkpoints in memory`,
      ...[count - 2, count - 1, count].map((tick) => `tick ${tick}: total ${tick}`),
    ]);
  }
});
