import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { requireProgram } from "@tickback/test-kit";
import { onTestFinished } from "vitest";

/** A path in a folder that lasts as long as the test. */
export function scratchFile(name: string) {
  const folder = mkdtempSync(join(tmpdir(), "tickback-qemu-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

/** Runs an ELF file or a raw image on QEMU's virt board, without the hypervisor and Sstc. */
export function runOnQemu(xlen: 32 | 64, file: string, serial = "none") {
  const qemu = requireProgram(`qemu-system-riscv${xlen}`, "qemu-system-misc");
  const flags = `-M virt -cpu rv${xlen},h=false,sstc=false -m 4 -display none -monitor none -semihosting`;
  const { status, stdout } = spawnSync(
    qemu,
    [...flags.split(" "), "-serial", serial, "-bios", file],
    {
      stdio: ["ignore", "pipe", "inherit"],
      maxBuffer: 1 << 24,
      timeout: 60_000,
    },
  );
  return { status, output: stdout };
}
