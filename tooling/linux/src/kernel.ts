import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { checkConfig, configLine } from "./kconfig.js";
import { make, step, words } from "./step.js";

/** Where Debian's `linux-source-6.1` puts the source. */
export const KERNEL_SOURCE = "/usr/src/linux-source-6.1.tar.xz";

/** Everything that decides what the kernel is. */
export const KERNEL = {
  // All other options are off. EXPERT and NONPORTABLE let more of them be off, such as EFI.
  options: words(`
    EMBEDDED EXPERT NONPORTABLE CC_OPTIMIZE_FOR_SIZE SLUB HZ_100 NO_HZ_IDLE
    ARCH_RV64I MMU FPU RISCV_ISA_C SMP NR_CPUS=8 SOC_VIRT RISCV_SBI_V01
    PRINTK TTY SERIAL_8250 SERIAL_8250_CONSOLE SERIAL_8250_NR_UARTS=1 SERIAL_8250_RUNTIME_UARTS=1
    SERIAL_OF_PLATFORM SERIAL_EARLYCON
    BLK_DEV_INITRD RD_GZIP BINFMT_ELF BINFMT_SCRIPT PROC_FS SYSFS DEVTMPFS
    MULTIUSER FUTEX POSIX_TIMERS POWER_RESET POWER_RESET_SYSCON POWER_RESET_SYSCON_POWEROFF
  `),
  // With these fixed, the same packages always give the same bytes.
  variables: [
    ...["KBUILD_BUILD_USER=tickback", "KBUILD_BUILD_HOST=tickback", "KBUILD_BUILD_VERSION=1"],
    ...["KBUILD_BUILD_TIMESTAMP=1970-01-01", "KCFLAGS=-pipe"],
  ],
};

/** The tenth of the source that those options need. Kconfig and make visit every directory. */
const NEEDED = words(`
  *Kconfig* *Makefile* Kbuild arch/riscv include init kernel lib mm scripts usr tools/include
  arch/x86/entry/syscalls io_uring/*.h security/*.c fs/*.[ch] fs/proc fs/kernfs fs/sysfs fs/ramfs
  drivers/base drivers/char drivers/clk/clk*.[ch] drivers/clocksource drivers/irqchip
  drivers/bus/simple-pm-bus.c drivers/pci/of.c drivers/pci/pci.h
  drivers/mfd/syscon.c drivers/of drivers/power/reset drivers/tty
`);

/** Builds the kernel in a new directory under `scratch`, and gives the paths of what it made. */
export async function buildKernel(
  scratch: string,
): Promise<{ image: string; vmlinux: string; archiver: string }> {
  const tree = join(scratch, "linux");
  await mkdir(tree);
  await step(tree, "tar", [
    ...["-xf", KERNEL_SOURCE, "--use-compress-program=xz -T0", "--strip-components=1"],
    ...["--no-same-owner", "--wildcards", ...NEEDED.map((part) => `linux-source-6.1/${part}`)],
  ]);
  await writeFile(join(tree, "wanted.config"), KERNEL.options.map(configLine).join("\n") + "\n");
  await make(tree, "KCONFIG_ALLCONFIG=wanted.config", "allnoconfig");
  await checkConfig(tree, KERNEL.options);
  await make(tree, ...KERNEL.variables, "Image");
  return {
    image: join(tree, "arch/riscv/boot/Image"),
    vmlinux: join(tree, "vmlinux"),
    archiver: join(tree, "usr/gen_init_cpio"),
  };
}
