import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { guestPath } from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { expect, test } from "vitest";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));

test("a short run of the groups that need QEMU checks their results and reports their rows", () => {
  requireProgram("qemu-system-riscv32", "qemu-system-misc");
  requireProgram("qemu-img", "qemu-utils");
  requireProgram("gdb-multiarch", "gdb-multiarch");
  const table = execFileSync(process.execPath, [MAIN, "--short", "--only", "run", "reverse"]);
  expect(String(table)).toMatch(
    /(tickback run \S+, whole.*\n.*--every 1e6.*\n){2}GDB reverse-stepi/,
  );
});

test("a guest is taken by path, whatever its board and its exit status", () => {
  requireProgram("qemu-system-riscv32", "qemu-system-misc");
  const flags = ["--short", "--icount", "--guest", guestPath("htif-console")];
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...flags], {
    encoding: "utf8",
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/tickback run htif-console.elf, whole.*QEMU with -icount/);
});
