import { createStoredRun, Machine } from "@tickback/harness";
import { Option, type Command } from "commander";
import { CommandError } from "../command-error.js";
import { runInForeground } from "../foreground-run.js";
import { listenForGdb } from "../gdb/server.js";
import { GuestConsole } from "../guest-console.js";
import { catchEndingSignals } from "../interruption.js";
import { createMemoryHistory } from "../memory-history.js";
import { readProgramFile } from "../program-file.js";
import { checkReportFile } from "../report-file.js";
import { localPathOf, newFolderOf, STORE_HELP } from "../store/location.js";
import { useStore } from "../store/store-access.js";
import { runWithStore } from "../store/stored-foreground-run.js";
import { commandLine } from "../store/wording.js";
import { expandPath } from "../typed-path.js";
import {
  addRunFlags,
  chooseSchedule,
  DEFAULT_RAM,
  parseHarts,
  parseRamSize,
  type RunFlags,
} from "./run-flags.js";

interface RunOptions extends RunFlags {
  readonly ram: number;
  readonly harts: number;
  readonly store?: string;
}

async function run(path: string, options: RunOptions): Promise<number> {
  const { store, report: reportPath, maxInstructions: limit } = options;
  const output = new GuestConsole();
  const machine = new Machine(readProgramFile(path), {
    ramSize: options.ram,
    harts: options.harts,
    onOutput: (bytes) => output.write(bytes),
  });
  const schedule = chooseSchedule(options);
  if (store === undefined && schedule.independentEvery !== undefined) {
    throw new CommandError("BAD_USAGE", "--independent-every needs --store");
  }
  const newFolder = store === undefined ? undefined : newFolderOf(store);
  if (reportPath !== undefined) checkReportFile(reportPath, path, newFolder);
  const debug = await listenForGdb(options.gdb, path);
  if (store === undefined) {
    const { every, keep } = schedule;
    const history = every === undefined ? undefined : createMemoryHistory(machine, every, keep);
    // With nothing to write at the end, a signal may as well end the process itself.
    const interruption =
      reportPath === undefined
        ? undefined
        : catchEndingSignals("finishing the output and the report");
    return runInForeground({ machine, output, history, limit, reportPath, debug, interruption });
  }

  const interruption = catchEndingSignals();
  return useStore(store, "create", async (storage) => {
    if ((await storage.list()).length > 0) {
      const advice = `give another store, or go on with it: ${commandLine("resume", store)}`;
      throw new CommandError("BAD_STORE", `${store} already holds a run; ${advice}`);
    }
    // Again, since the report may be meant for a folder or file that was made with the store.
    if (reportPath !== undefined) checkReportFile(reportPath, localPathOf(store));
    const stored = await createStoredRun(storage, machine, schedule);
    return runWithStore(store, stored, { output, limit, reportPath, debug, interruption });
  });
}

/** Adds `tickback run`. */
export function addRunCommand(program: Command): void {
  const command = program
    .command("run")
    .description("run a 32-bit RISC-V program")
    .argument("<program>", "an ELF file, linked for RAM at 0x80000000", expandPath)
    .addOption(
      new Option("--ram <size>", "the size of RAM")
        .argParser(parseRamSize)
        .default(parseRamSize(DEFAULT_RAM), DEFAULT_RAM),
    )
    .option("--harts <count>", "how many harts run the program", parseHarts, 1)
    .option("--store <store>", `save checkpoints in ${STORE_HELP}`);
  addRunFlags(command).action(async (path: string, options: RunOptions) => {
    process.exitCode = await run(path, options);
  });
}
