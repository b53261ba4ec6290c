import { isatty } from "node:tty";
import { Machine } from "@tickback/harness";
import type { Command } from "commander";
import { CommandError } from "../command-error.js";
import { runInForeground } from "../foreground-run.js";
import { GuestConsole } from "../guest-console.js";
import { catchEndingSignals } from "../interruption.js";
import { createMemoryHistory } from "../memory-history.js";
import { checkReportFile } from "../report-file.js";
import { newFolderOf, STORE_HELP } from "../store/location.js";
import { expandPath } from "../typed-path.js";
import { addMachineFlags, type MachineFlags, readMachineFiles } from "./machine-flags.js";
import { addRunFlags, chooseSchedule, prepareDebugging, type RunFlags } from "./run-flags.js";

const BUILDING = `
To build a C program for this machine, with Debian's gcc-riscv64-unknown-elf and
picolibc-riscv64-unknown-elf:

  riscv64-unknown-elf-gcc --specs=picolibc.specs --oslib=semihost \\
    --crt0=semihost -mcmodel=medany \\
    -Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x200000 \\
    -Wl,--defsym=__ram=0x80200000,--defsym=__ram_size=0x200000 \\
    -O2 -g hello.c -lm -o hello.elf`;

interface RunOptions extends RunFlags, MachineFlags {
  readonly store?: string;
}

async function run(path: string, options: RunOptions): Promise<number> {
  const { store, report: reportPath, maxInstructions: limit } = options;
  const output = new GuestConsole();
  const files = readMachineFiles(path, options);
  let { program } = files;
  if (store !== undefined) {
    // For `tickback diff`. On demand, so that plain-run.ts can do without it.
    const { withVariables } = await import("../store/variable-layout.js");
    program = withVariables(program, files.bytes.program);
  }
  const machine = new Machine(program, {
    ...files.options,
    onOutput: (bytes) => output.write(bytes),
  });
  const schedule = chooseSchedule(options);
  if (store === undefined && schedule.independentEvery !== undefined) {
    throw new CommandError("BAD_USAGE", "--independent-every needs --store");
  }
  const newFolder = store === undefined ? undefined : newFolderOf(store);
  if (reportPath !== undefined) {
    const { bios, initrd, dtb } = files.bytes;
    const inputs = [path, bios && options.bios, initrd && options.initrd, dtb && options.dtb];
    for (const input of inputs) if (input) checkReportFile(reportPath, input, newFolder);
  }
  const debug = await prepareDebugging(options, path);
  const settings = { output, limit, reportPath, debug };
  if (store !== undefined) {
    const interruption = catchEndingSignals();
    // On demand, so that plain-run.ts can do without it.
    const { runInNewStore } = await import("../store/stored-foreground-run.js");
    return runInNewStore(store, machine, schedule, { ...settings, interruption });
  }

  const { every, keep } = schedule;
  const history = every === undefined ? undefined : createMemoryHistory(machine, every, keep);
  // With no report to write and no terminal to put back, a signal may as well end the process itself.
  const interruption =
    reportPath !== undefined || (machine.kind === "virt" && isatty(0))
      ? catchEndingSignals(`finishing the output${reportPath ? " and the report" : ""}`)
      : undefined;
  return runInForeground({ ...settings, machine, history, interruption });
}

/** Adds `tickback run`. */
export function addRunCommand(program: Command): void {
  const command = program
    .command("run")
    .description("run a RISC-V program, or boot a kernel")
    .argument("<program>", "an ELF, Intel HEX or raw file, for RAM at 0x80000000", expandPath)
    .addHelpText("after", BUILDING);
  addMachineFlags(command).option("--store <store>", `save checkpoints in ${STORE_HELP}`);
  addRunFlags(command).action(async (path: string, options: RunOptions) => {
    process.exitCode = await run(path, options);
  });
}
