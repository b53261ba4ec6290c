import type { StoredRun } from "@tickback/harness";
import { describeCause } from "../command-error.js";
import { type ForegroundRun, runInForeground } from "../foreground-run.js";
import { printMessage } from "../message.js";
import { DurableHistory } from "./durable-history.js";

/** Runs a machine that saves to a store, closes the store, and gives the exit status. */
export async function runWithStore(
  location: string,
  run: StoredRun,
  settings: Omit<ForegroundRun, "machine" | "history">,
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
