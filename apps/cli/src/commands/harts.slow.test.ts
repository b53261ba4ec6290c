import { guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import { tickback, useScratchFolder } from "../../test/command.js";
import { expectRefusal, json, reported } from "../../test/stores.js";

const scratch = useScratchFolder();
const SPINLOCK = guestPath("spinlock");

test.each(["0", "33", "1.5", "many"])("--harts %s is refused", (harts) => {
  expectRefusal(tickback("run", SPINLOCK, "--harts", harts), /--harts/);
});

test("a store remembers --harts, and refuses another number", () => {
  const [store, report] = [scratch("store"), scratch("report.json")];
  const unbroken = reported(report, "run", SPINLOCK, "--harts=4");
  expect(unbroken.stdout).toMatch(/^amoswap lock: 20000, .*\nlr\/sc lock: 50000\namoadd: 60000\n/);
  tickback("run", SPINLOCK, "--harts=4", "--store", store, "--max-instructions=100k");
  expect(json("list", store).run.harts).toBe(4);
  const { changes } = json("diff", store).paths.find(({ path }) => path === "top.hart3.registers");
  expect(changes.map(({ name }) => name)).toContain("pc");
  expectRefusal(tickback("resume", store, "--harts=2"), /--harts is 2, .* has 4; .* cannot change/);
  expect(reported(report, "resume", store, "--harts=4").report).toEqual(unbroken.report);
});
