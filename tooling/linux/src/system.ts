import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { availableParallelism, homedir } from "node:os";
import { join, resolve } from "node:path";
import { buildBusybox, BUSYBOX_OPTIONS } from "./busybox.js";
import { ensureFolder } from "./cache.js";
import { INITRD, packInitrd } from "./initrd.js";
import { buildKernel, KERNEL } from "./kernel.js";

/** Debian's OpenSBI, from the package `opensbi`. */
export const OPENSBI = "/usr/lib/riscv64-linux-gnu/opensbi/generic/fw_dynamic.bin";
/** Debian's U-Boot for supervisor mode, from the package `u-boot-qemu`. */
export const U_BOOT = "/usr/lib/u-boot/qemu-riscv64_smode/uboot.elf";

/** The Debian packages that the build needs. */
export const BUILD_PACKAGES: readonly string[] = [
  ...["linux-source-6.1", "gcc-riscv64-linux-gnu", "libc6-dev-riscv64-cross"],
  ...["gcc", "libc6-dev", "make", "flex", "bison", "bc", "bzip2", "xz-utils"],
];
/** What the build takes on one core. */
const CORE_MINUTES = 6;

/** The files that boot Linux to a shell. */
export interface LinuxSystem {
  /** OpenSBI, for `--bios`. */
  readonly bios: string;
  /** The kernel as a raw `Image`, which is the program to run. */
  readonly image: string;
  /** The same kernel as an ELF file with symbols, for a debugger. */
  readonly vmlinux: string;
  /** BusyBox and its `/init`, for `--initrd`. Leaving the shell powers off. */
  readonly initrd: string;
}

function refuseMissing(packages: readonly string[]): void {
  const isInstalled = (name: string): boolean =>
    spawnSync("dpkg-query", ["-W", "-f", "${db:Status-Status}", name], { encoding: "utf8" })
      .stdout === "installed";
  const missing = packages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  const command = `sudo apt-get install --no-install-recommends ${missing.join(" ")}`;
  throw new Error(`Linux is built from packages of Debian 12, and some are missing: ${command}`);
}

/** The folder's name follows the recipe, so a changed recipe is built anew. */
function cacheFolder(): string {
  const recipe = JSON.stringify([KERNEL, BUSYBOX_OPTIONS, INITRD]);
  const name = `linux-${createHash("sha256").update(recipe).digest("hex").slice(0, 8)}`;
  return resolve(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tickback", name);
}

/** Gives the files' paths. The first call on a machine builds them, and says so on standard error. */
export async function ensureLinux(): Promise<LinuxSystem> {
  const folder = cacheFolder();
  const needs = existsSync(folder) ? [] : BUILD_PACKAGES;
  refuseMissing(existsSync(OPENSBI) ? needs : [...needs, "opensbi"]);
  const build = async (scratch: string): Promise<string[]> => {
    const minutes = Math.ceil(CORE_MINUTES / availableParallelism());
    console.error(`Building Linux and BusyBox, once, into ${folder}`);
    console.error(
      `That takes about ${minutes} min and 400 MB of disk, and fetches 15 MB with apt.`,
    );
    const parts = [buildKernel(scratch), buildBusybox(scratch)] as const;
    // Neither may go on in a scratch folder that is being removed.
    await Promise.allSettled(parts);
    const [kernel, busybox] = await Promise.all(parts);
    return [kernel.image, kernel.vmlinux, await packInitrd(scratch, kernel.archiver, busybox)];
  };
  await ensureFolder(folder, build, () => console.error("Waiting for another build of Linux"));
  const [image, vmlinux, initrd] = ["Image", "vmlinux", "initrd.cpio"].map((f) => join(folder, f));
  return { bios: OPENSBI, image, vmlinux, initrd };
}

/** The arguments that make `tickback` boot the system. */
export function tickbackArguments({ bios, image, initrd }: LinuxSystem): string[] {
  return ["run", image, "--bios", bios, "--initrd", initrd];
}

/** The arguments that make `qemu-system-riscv64` boot it, with the console on standard input and output. */
export function qemuArguments({ bios, image, initrd }: LinuxSystem): string[] {
  return [
    ...["-M", "virt", "-bios", bios, "-kernel", image, "-initrd", initrd],
    ...["-display", "none", "-monitor", "none", "-serial", "stdio"],
  ];
}
