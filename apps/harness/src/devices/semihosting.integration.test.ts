import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { COMPILER, COMPILER_PACKAGE, SEMIHOST_FLAGS } from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { expect, onTestFinished, test } from "vitest";
import { Machine, parseProgram } from "../index.js";

const SOURCE = String.raw`
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

int main(int argc, char **argv) {
  char line[16];
  for (int i = 1; i < argc; i++) printf("[%s]", argv[i]);
  if (!fopen("/etc/hostname", "r")) printf(" %s", strerror(errno));
  printf(", time %d, tty %d\n", (int)time(NULL), isatty(1));
  printf("hello, %s", fgets(line, sizeof line, stdin));
  while (read(0, line, 1) == 1) write(1, line, 1);
  return 42;
}`;

test.each([
  ["rv32imac", "ilp32", "basic"],
  ["rv32imafdc", "ilp32d", "virt"],
  ["rv64imafdc", "lp64d", "virt"],
])("picolibc for %s has its arguments, console and exit status", (isa, abi, kind) => {
  const folder = mkdtempSync(join(tmpdir(), "tickback-semihosting-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "greet.elf");
  const flags = [...SEMIHOST_FLAGS, `-march=${isa}`, `-mabi=${abi}`, "-o", path, "-xc", "-"];
  execFileSync(requireProgram(COMPILER, COMPILER_PACKAGE), flags, { input: SOURCE });

  let output = "";
  const machine = new Machine(parseProgram(readFileSync(path), path), {
    append: "-v two",
    onOutput: (bytes) => (output += Buffer.from(bytes)),
  });
  machine.run(100_000);
  expect([machine.kind, machine.wantsInput]).toEqual([kind, true]);
  machine.sendInput(Buffer.from("you\nrest"));
  machine.run(100_000);
  machine.endInput();
  expect(machine.run(100_000)).toEqual({ reason: "exit", exitCode: 42 });
  expect(output).toBe(
    "[greet.elf][-v][two] No such file or directory, time 0, tty 1\nhello, you\nrest",
  );
});
