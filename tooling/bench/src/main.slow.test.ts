import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { GROUPS, PROGRAMS } from "./catalog.js";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
/** With an empty PATH, no Debian package is found. */
const bench = (...flags) =>
  spawnSync(process.execPath, [MAIN, ...flags], {
    encoding: "utf8",
    env: { ...process.env, PATH: "" },
  });

test("a short run checks the results of every group and reports its rows", () => {
  const directory = mkdtempSync(join(tmpdir(), "tickback-bench-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const file = join(directory, "rows.json");
  const plot = join(directory, "plot.svg");
  const result = bench("--short", "--line-size", "512", "--json", file, "--plot", plot);
  expect(result).toMatchObject({ status: 0, stderr: "" });
  const { settings, rows, growth } = JSON.parse(readFileSync(file, "utf8"));
  expect(settings.lineBytes).toBe(512);
  expect([...new Set(rows.map((row) => row.group))]).toEqual(
    Object.keys(GROUPS).filter((name) => !PROGRAMS[name]),
  );
  expect(result.stdout).toMatch(/reverse is skipped.* gdb-multiarch qemu-utils qemu-system-misc/);
  for (const row of rows) expect(result.stdout).toContain(row.work);
  // Two axes, line sizes and patterns, and three actions.
  expect(growth.checks).toHaveLength(24);
  expect(result.stdout).not.toMatch(/ over$/m);
  expect(readFileSync(plot, "utf8").match(/<polyline points="\d+,\d+ \d+,\d+"/g)).toHaveLength(4);
}, 1_800_000);

test("a group that is asked for by name fails without its Debian package", () => {
  const { status, stdout } = bench("--only", "run");
  expect(stdout).toContain("qemu-system-misc");
  expect(status).toBe(1);
});

test.each([
  ["--only", "nothing"],
  ["--line-size", "100"],
  ["--state-size", "1M"],
  ["--guest", "/no/such/guest.elf"],
  ["--guest", MAIN],
  ["--plot", "needs-growth.svg"],
  ["--json", "/no/such/folder/rows.json"],
])("%s %s is refused before anything is measured", (flag, value) => {
  const { status, stdout, stderr } = bench(flag, value);
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  expect(stderr).toContain(value);
});
