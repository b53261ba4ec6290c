import { createStoredRun, type Machine, type RunSchedule, type StoredRun } from "@tickback/harness";
import { CommandError, describeCause } from "../command-error.js";
import { type ForegroundRun, runInForeground } from "../foreground-run.js";
import { printMessage } from "../message.js";
import { checkReportFile } from "../report-file.js";
import { DurableHistory } from "./durable-history.js";
import { localPathOf } from "./location.js";
import { useStore } from "./store-access.js";
import { commandLine } from "./wording.js";

type Settings = Omit<ForegroundRun, "machine" | "history">;

/** Runs a machine that saves to a store, closes the store, and gives the exit status. */
export async function runWithStore(
  location: string,
  run: StoredRun,
  settings: Settings,
): Promise<number> {
  const { machine, checkpointer, inputSources } = run;
  const history = new DurableHistory(location, run);
  try {
    return await runInForeground({ ...settings, machine, history, inputSources });
  } finally {
    await checkpointer.close();
    const { compactionError } = checkpointer;
    if (compactionError && history.failure === undefined) {
      printMessage(
        `${location} is whole, but larger than need be: ${describeCause(compactionError)}`,
      );
    }
  }
}

/** As `runWithStore`, for a new machine and a store that is new or empty. */
export function runInNewStore(
  location: string,
  machine: Machine,
  schedule: RunSchedule,
  settings: Settings,
): Promise<number> {
  return useStore(location, "create", async (storage) => {
    if ((await storage.list()).length > 0) {
      const advice = `give another store, or go on with it: ${commandLine("resume", location)}`;
      throw new CommandError("BAD_STORE", `${location} already holds a run; ${advice}`);
    }
    // Again, since the report may be meant for a folder or file that was made with the store.
    const { reportPath } = settings;
    if (reportPath !== undefined) checkReportFile(reportPath, localPathOf(location));
    return runWithStore(location, await createStoredRun(storage, machine, schedule), settings);
  });
}
