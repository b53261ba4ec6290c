import { execFileSync } from "node:child_process";
import { chmodSync, realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { BOARDS, guestHarts, type GuestName, guestXlen } from "./catalog.js";

export const COMPILER = "riscv64-unknown-elf-gcc";
export const COMPILER_PACKAGE = "gcc-riscv64-unknown-elf";

const TARGETS = {
  32: ["-march=rv32imac_zicsr_zifencei", "-mabi=ilp32"],
  64: ["-march=rv64gc", "-mabi=lp64d", "-mcmodel=medany"],
};

const WARNINGS = ["-Wall", "-Wextra", "-Werror"];

const FREESTANDING_FLAGS = [
  ...["-std=gnu11", "-O2", "-g", ...WARNINGS, "-Iruntime"],
  // There is no memset for a loop to be turned into.
  ...["-ffreestanding", "-nostdlib", "-fno-tree-loop-distribute-patterns"],
  // Without --nmagic the file is padded to a page.
  ...["-Truntime/link.ld", "-Wl,--nmagic,--build-id=none,--no-warn-rwx-segments"],
];

/** What a C program needs to use picolibc through semihosting, at either width. */
export const SEMIHOST_FLAGS: readonly string[] = [
  ...["--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost", "-mcmodel=medany"],
  "-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x200000",
  "-Wl,--defsym=__ram=0x80200000,--defsym=__ram_size=0x200000",
];

function compile(flags: readonly string[], output: string): void {
  const directory = realpathSync(fileURLToPath(new URL("..", import.meta.url)));
  // With the prefix map, the bytes do not depend on where the checkout is.
  execFileSync(COMPILER, [...flags, `-ffile-prefix-map=${directory}=.`, "-o", output], {
    cwd: directory,
    // The compiler takes its directory from PWD, which may lead here through a link.
    env: { ...process.env, PWD: directory },
    stdio: ["ignore", "inherit", "inherit"],
  });
  chmodSync(output, 0o644);
}

/** Compiles a C file that has runtime/ in place of a C library. */
export function compileFreestanding(
  source: string,
  xlen: 32 | 64,
  output: string,
  { start = "start", board = "virt" } = {},
): void {
  const runtime = [start, "print", board].map((file) => `runtime/${file}.c`);
  compile([...TARGETS[xlen], ...FREESTANDING_FLAGS, ...runtime, source], output);
}

/** Compiles a guest to `output`. The same compiler release always gives the same bytes. */
export function compileGuest(name: GuestName, output: string): void {
  const source = `programs/${name}.c`;
  const board = BOARDS[name];
  if (board === "semihost") {
    compile([...SEMIHOST_FLAGS, "-Og", "-g", ...WARNINGS, source, "-lm"], output);
  } else {
    const start = guestHarts(name) === 1 ? "start" : "start-harts";
    compileFreestanding(source, guestXlen(name), output, { start, board });
  }
}
