import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { guestPath } from "@tickback/guests";
import { beforeAll, expect, test } from "vitest";
import { COMMAND, execute, tickback, useScratchFolder } from "../../test/command.js";

const scratch = useScratchFolder();
let screen;

// From a copy with no workspace around it, as after an install.
beforeAll(() => {
  cpSync(dirname(COMMAND), scratch("dist"), { recursive: true });
  cpSync(new URL("../../package.json", import.meta.url), scratch("package.json"));
  mkdirSync(scratch("node_modules"));
  const { dependencies } = JSON.parse(readFileSync(scratch("package.json"), "utf8"));
  for (const name of Object.keys(dependencies)) {
    const link = `node_modules/${name}`;
    symlinkSync(realpathSync(new URL(`../../${link}`, import.meta.url)), scratch(link), "junction");
  }
  const { status, stdout, stderr } = execute(process.execPath, [
    scratch("dist/tickback.js"),
    "demo",
  ]);
  expect([status, stderr]).toEqual([0, ""]);
  screen = Buffer.from(stdout, "latin1").toString();
});

test("the demo fits a screen", () => {
  const lines = screen.trimEnd().split("\n");
  expect(lines.length).toBeLessThanOrEqual(40);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});

test("its first branch is what a plain run of the guest gives", () => {
  const { stdout } = tickback("run", guestPath("wildfire"));
  expect(stdout).toMatch(/houses burned/);
  for (const line of stdout.trimEnd().split("\n")) expect(screen).toContain(line);
});

test("its second branch saves the village, and the tree and the diff agree", () => {
  const [first, second] = [...screen.matchAll(/"(\d+) of \d+ houses burned"/g)]
    .map((match) => Number(match[1]))
    .sort((a, b) => b - a);
  expect(first).toBeGreaterThan(0);
  expect(second).toBe(0);
  expect(screen).toContain(`houses_lost ${first} → 0`);
  expect(screen).toMatch(/wind (\d+) → -\1/);
  expect(screen).toContain("├─");
});

test("its last act kills a run part of the way, and resumes it to a plain run's hash", () => {
  const { stderr } = tickback("run", guestPath("wildfire"), "--report", scratch("report.json"));
  expect(stderr).toBe("");
  const report = JSON.parse(readFileSync(scratch("report.json"), "utf8"));
  const saved = Number(/checkpoint is at ([\d,]+) instr/.exec(screen)[1].replaceAll(",", ""));
  expect(saved).toBeGreaterThan(0);
  expect(saved).toBeLessThan(report.instructions);
  expect(screen).toMatch(new RegExp(`Resume .* ${report.stateHash.slice(0, 12)}`));
});
