import type { CheckpointStorage } from "@tickback/checkpoint-storage";
import { openStoredRun, type RunDescription, type StoredRun } from "@tickback/harness";
import type { Command } from "commander";
import { CommandError } from "../command-error.js";
import { GuestConsole } from "../guest-console.js";
import { catchEndingSignals } from "../interruption.js";
import { printMessage } from "../message.js";
import { checkReportFile } from "../report-file.js";
import { localPathOf, STORE_HELP } from "../store/location.js";
import { noticeRepairs } from "../store/repair-notice.js";
import { useStore } from "../store/store-access.js";
import { StoreView } from "../store/store-view.js";
import { runWithStore } from "../store/stored-foreground-run.js";
import { countOf, formatIds } from "../store/wording.js";
import { parseHarts, parseRamSize } from "./machine-flags.js";
import { addRunFlags, chooseSchedule, prepareDebugging, type RunFlags } from "./run-flags.js";

interface ResumeOptions extends RunFlags {
  readonly from?: string;
  readonly newInput?: boolean;
  readonly ram?: number;
  readonly harts?: number;
}

function findRun({ run, runError, history, location }: StoreView): RunDescription {
  if (run) return run;
  if (runError) throw runError;
  const cause =
    history.getCheckpoints().length === 0
      ? `it has no checkpoint; start one with tickback run PROGRAM --store`
      : "another program wrote its checkpoints";
  throw new CommandError("BAD_STORE", `there is nothing to resume in ${location}: ${cause}`);
}

/** Drops the recorded input that has not reached the guest yet, or else says that it is coming. */
function settleLaterInput({ machine, inputSources }: StoredRun, shouldDrop = false): void {
  const { inputLog, instructions } = machine;
  const past = inputLog.filter((entry) => entry.instructions < instructions);
  const later = inputLog.slice(past.length);
  const size = later.reduce((sum, { bytes }) => sum + bytes.length, 0);
  if (shouldDrop && later.length > 0) {
    machine.inputLog = past;
    // The files' records count the dropped bytes too.
    inputSources.current = { unknown: past.length, files: [] };
  } else if (size > 0) {
    const input = `${countOf(size, "byte")} of recorded input`;
    printMessage(`the guest first gets ${input} again; --new-input leaves that out`);
  }
}

async function resume(
  location: string,
  storage: CheckpointStorage,
  options: ResumeOptions,
): Promise<number> {
  const view = await StoreView.open(location, storage);
  const { program, ramSize, harts, schedule } = findRun(view);
  if (options.ram !== undefined && options.ram !== ramSize) {
    const sizes = `--ram is ${options.ram} bytes, but the run in ${location} has ${ramSize}`;
    throw new CommandError("BAD_USAGE", `${sizes}; RAM cannot change on resume`);
  }
  if (options.harts !== undefined && options.harts !== harts) {
    const counts = `--harts is ${options.harts}, but the run in ${location} has ${harts}`;
    throw new CommandError("BAD_USAGE", `${counts}; the number of harts cannot change on resume`);
  }
  const from = options.from === undefined ? undefined : view.resolve(options.from);
  if (options.report !== undefined) checkReportFile(options.report, localPathOf(location));
  const debug = await prepareDebugging(options, program.name);

  const output = new GuestConsole();
  const run = await openStoredRun(storage, {
    from,
    schedule: chooseSchedule(options, schedule),
    onOutput: (bytes) => output.write(bytes),
    onRepair: noticeRepairs(location),
  });
  const { checkpointer, damaged, machine } = run;
  const interruption = catchEndingSignals();
  if (damaged.length > 0) {
    printMessage(
      `passed over ${countOf(damaged.length, "damaged checkpoint")}: ${formatIds(damaged)}`,
    );
  }
  const position = `#${checkpointer.currentId}, at ${countOf(machine.instructions, "instruction")}`;
  const end = machine.run(0);
  printMessage(
    end.reason === "exit"
      ? `${program.name} has already exited with code ${end.exitCode}: ${position}`
      : `resuming ${program.name} from ${position}`,
  );
  if (end.reason !== "exit") settleLaterInput(run, options.newInput);
  const { maxInstructions: limit, report: reportPath } = options;
  return runWithStore(location, run, { output, limit, reportPath, debug, interruption });
}

/** Adds `tickback resume`. */
export function addResumeCommand(program: Command): void {
  const command = program
    .command("resume")
    .description("go on with the run in a store, with its --every, --keep and --independent-every")
    .argument("<store>", STORE_HELP)
    .option("--from <id|label>", "branch from this checkpoint (default: the newest whole one)")
    .option("--new-input", "leave out the input that was recorded after the checkpoint")
    .option("--ram <size>", "the size of RAM, which cannot change", parseRamSize)
    .option("--harts <count>", "the number of harts, which cannot change", parseHarts);
  addRunFlags(command).action(async (location: string, options: ResumeOptions) => {
    process.exitCode = await useStore(location, "write", (storage) =>
      resume(location, storage, options),
    );
  });
}
