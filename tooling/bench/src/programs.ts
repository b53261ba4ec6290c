import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { BundledGuest } from "./bundled-guests.js";

const PACKAGES = {
  "gdb-multiarch": "gdb-multiarch",
  "qemu-img": "qemu-utils",
  "qemu-system-riscv32": "qemu-system-misc",
  "qemu-system-riscv64": "qemu-system-misc",
  "riscv64-linux-gnu-gcc": "gcc-riscv64-linux-gnu",
};

/** A program from Debian that a group runs. */
export type DebianProgram = keyof typeof PACKAGES;

/** The built command. */
export const TICKBACK = fileURLToPath(import.meta.resolve("@tickback/cli/dist/tickback.js"));

/** Where a guest's ELF file is. */
export function guestFile(name: BundledGuest): string {
  return fileURLToPath(new URL(`${name}.elf`, import.meta.url));
}

/** The flags that make QEMU the machine that Tickback is, with the console on standard output. */
export function qemuFlags(guest: string): string[] {
  return [
    ...["-M", "virt", "-bios", "none", "-kernel", guest],
    ...["-display", "none", "-monitor", "none", "-serial", "stdio"],
  ];
}

/** The Debian packages of those `programs` that are not on PATH. */
export function findMissingPackages(programs: readonly DebianProgram[]): string[] {
  const directories = (process.env.PATH ?? "").split(delimiter);
  const missing = programs.filter(
    (name) => !directories.some((directory) => existsSync(join(directory, name))),
  );
  return [...new Set(missing.map((name) => PACKAGES[name]))];
}
