import { copyStore, type CopyProgress, StorageError } from "@tickback/checkpoint-storage";
import type { Command } from "commander";
import { CommandError } from "../command-error.js";
import { catchEndingSignals, type EndingSignal, statusOfSignal } from "../interruption.js";
import { printMessage } from "../message.js";
import { ProgressLine } from "../progress-line.js";
import { formatCount, formatSize } from "../quantity.js";
import { printJson, printLines } from "../standard-output.js";
import { parseLocation, STORE_HELP } from "../store/location.js";
import { noticeRepairs } from "../store/repair-notice.js";
import { useStore } from "../store/store-access.js";
import { commandLine, countOf } from "../store/wording.js";

function describeProgress({ phase, copiedBytes, numCopied, numEntries }: CopyProgress): string {
  const size = formatSize(copiedBytes);
  if (phase === "verifying") return `verifying ${size}`;
  return `copying: ${formatCount(numCopied)} of ${formatCount(numEntries)} entries, ${size}`;
}

/** Either store may be the one that failed, so the message names both. */
function explain(from: string, to: string, cause: unknown): unknown {
  if (!(cause instanceof StorageError)) return cause;
  const advice = cause.code === "DAMAGED" ? `; see ${commandLine("verify", from)}` : "";
  const message = `cannot copy ${from} to ${to}: ${cause.message}${advice}`;
  return new CommandError("BAD_STORE", message, { cause });
}

async function copy(from: string, to: string, options: { readonly json?: boolean }): Promise<void> {
  parseLocation(to);
  const signal = catchEndingSignals("removing the unfinished copy");
  const line = new ProgressLine();
  const onProgress = (progress: CopyProgress): void =>
    line.update(() => describeProgress(progress));
  try {
    const result = await useStore(from, "read", (source) =>
      useStore(to, "create", (target) =>
        copyStore(source, target, { onProgress, signal, onRepair: noticeRepairs(from) })
          .catch((cause: unknown) => {
            throw explain(from, to, cause);
          })
          .finally(() => line.clear()),
      ),
    );
    const count = countOf(result.checkpoints.length + result.others.length, "checkpoint");
    const summary = `copied and verified ${count}, ${formatSize(result.copiedBytes)}`;
    await (options.json ? printJson(result) : printLines([summary]));
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
    printMessage("stopped; nothing was copied");
    process.exitCode = statusOfSignal(signal.reason as EndingSignal);
  }
}

/** Adds `tickback copy`. */
export function addCopyCommand(program: Command): void {
  program
    .command("copy")
    .description("make a whole, verified copy of a store, even while a run writes to it")
    .argument("<from>", STORE_HELP)
    .argument("<to>", "a store of any kind that is new or empty")
    .option("--json", "print JSON")
    .action(copy);
}
