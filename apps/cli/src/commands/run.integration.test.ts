import { readFileSync } from "node:fs";
import {
  GUEST_NAMES,
  guestHarts,
  guestPath,
  guestSourcePath,
  guestXlen,
  COMPILER,
  COMPILER_PACKAGE,
  SEMIHOST_FLAGS,
} from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { COMMAND, execute, needsPosix, tickback, useScratchFolder } from "../../test/command.js";

const scratch = useScratchFolder();

// QEMU 7.2 does not serve HTIF's write call, so unit tests give those guests' output instead.
const WRITE_CALLERS = ["htif-write", "htif-flood"];
// What the litmus test counts depends on the machine, and echo waits for input.
const COMPARABLE = GUEST_NAMES.filter(
  (name) => ![...WRITE_CALLERS, "litmus", "echo"].includes(name),
);

test.each(COMPARABLE)("%s runs as on QEMU", (name) => {
  const harts = String(guestHarts(name));
  // To a file, because QEMU drops what a full pipe has not taken when it exits.
  const output = scratch(name);
  const qemu = requireProgram(`qemu-system-riscv${guestXlen(name)}`, "qemu-system-misc");
  const { status } = execute(qemu, [
    ...["-M", name.startsWith("htif") ? "spike" : "virt", "-bios", "none", "-smp", harts],
    ...[
      "-display",
      "none",
      "-monitor",
      "none",
      "-chardev",
      `file,id=console,mux=on,path=${output}`,
    ],
    ...["-serial", "chardev:console", "-semihosting-config", "enable=on,chardev=console"],
    ...["-kernel", guestPath(name)],
  ]);
  const stdout = readFileSync(output, "latin1");
  expect(stdout).not.toBe("");
  expect(tickback("run", guestPath(name), "--harts", harts)).toEqual({
    status,
    stdout,
    stderr: "",
  });
});

test.each([
  ["the compiler's default, RV64GC", []],
  ["RV32IMAC", ["-march=rv32imac", "-mabi=ilp32"]],
  ["RV32IMAFDC", ["-march=rv32imafdc", "-mabi=ilp32d"]],
])("a program that calls printf needs no flag when it is built for %s", (_, target) => {
  const file = scratch("hello.elf");
  const build = [...SEMIHOST_FLAGS, ...target, guestSourcePath("hello"), "-lm", "-o", file];
  expect(execute(requireProgram(COMPILER, COMPILER_PACKAGE), build)).toMatchObject({ status: 0 });
  expect(tickback("run", file)).toEqual({ status: 0, stdout: "2.121320\n", stderr: "" });
});

test("on a terminal, progress is shown and then erased", ({ skip }) => {
  needsPosix(skip, "script command");
  const command = `TERM=xterm '${process.execPath}' '${COMMAND}' run '${guestPath("workload")}' --every 1M`;
  const { status, stdout } = execute(requireProgram("script", "bsdutils"), [
    "-qec",
    command,
    "/dev/null",
  ]);
  expect(status).toBe(0);
  const [last, ...earlier] = stdout.split("\r\x1b[K").reverse();
  expect(earlier[0]).toMatch(/^[\d,]+ instructions, .* checkpoints/);
  expect(last).toMatch(/^sort [^]*queens \w+\r\n$/);
});
