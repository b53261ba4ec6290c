import { once } from "node:events";
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { StoredHistory } from "@tickback/checkpoint-storage";
import { readRunDescription } from "@tickback/harness";
import type { Command } from "commander";
import { CommandError } from "../command-error.js";
import { catchEndingSignals, type EndingSignal, statusOfSignal } from "../interruption.js";
import { printMessage } from "../message.js";
import { writeCallgrindFile } from "../profile/callgrind-file.js";
import type { JobRunner } from "../profile/job.js";
import { listCaveats, toJson, TOP_FUNCTIONS, toTables } from "../profile/profile-report.js";
import { type Profile, ProfileRun } from "../profile/profile-run.js";
import { connectToQueue, parseQueueUrl, QUEUE_HELP } from "../profile/queue-connection.js";
import { QueueRunner } from "../profile/queue-runner.js";
import { parseThreads, ThreadPool } from "../profile/thread-pool.js";
import type { Point } from "../profile/lineage.js";
import { ProgressLine } from "../progress-line.js";
import { formatCount } from "../quantity.js";
import { checkReportFile } from "../report-file.js";
import { printJson, printLines } from "../standard-output.js";
import { absoluteLocation, localPathOf, refuseStore, STORE_HELP } from "../store/location.js";
import { noticeRepairs } from "../store/repair-notice.js";
import { readStore } from "../store/store-access.js";
import { commandLine } from "../store/wording.js";

interface ProfileOptions {
  readonly jobs?: number;
  readonly queue?: string;
  readonly all?: boolean;
  readonly callgrind?: string;
  readonly json?: boolean;
}

interface StoredRun {
  readonly programName: string;
  readonly checkpoints: Point[];
  readonly numPruned: number;
}

function refuse(location: string, cause: string): never {
  throw new CommandError("BAD_STORE", `there is nothing to profile in ${location}: ${cause}`);
}

function isElfFile(path: string): boolean {
  const magic = Buffer.alloc(4);
  try {
    if (!statSync(path).isFile()) return false;
    const descriptor = openSync(path, "r");
    try {
      readSync(descriptor, magic);
    } finally {
      closeSync(descriptor);
    }
  } catch {
    // Opening it as a store gives the reason.
  }
  return magic.toString("latin1") === "\x7fELF";
}

function readRun(location: string): Promise<StoredRun> {
  const path = localPathOf(location);
  if (path !== undefined && isElfFile(path)) {
    const record = `${commandLine("run", location)} --store run1 --every 100M`;
    const advice = `make a store with: ${record}; then: tickback profile run1`;
    refuseStore(location, `it is a file that holds a program; ${advice}`);
  }
  return readStore(location, async (storage) => {
    const history = await StoredHistory.open(storage, { onRepair: noticeRepairs(location) });
    const ids = history.getCheckpoints();
    if (ids.length === 0) refuse(location, "it has no checkpoint");
    const description = await readRunDescription(history);
    if (!description) refuse(location, "another program wrote its checkpoints");
    return {
      programName: description.program.name,
      checkpoints: ids.map((id) => history.findCheckpoint(id)!),
      numPruned: history.totalCheckpointsCreated - ids.length,
    };
  });
}

/** Gives the signal instead, if one ends it. */
async function replay(
  run: ProfileRun,
  runner: JobRunner,
  progress: ProgressLine,
): Promise<Profile | EndingSignal> {
  const interruption = catchEndingSignals("cleaning up");
  const show = (done: number, total: number): void =>
    progress.update(() => {
      const percent = Math.floor((100 * done) / (total || 1));
      return `${percent}%: replayed ${formatCount(done)} of ${formatCount(total)} instructions`;
    });
  try {
    return await Promise.race([
      run.run(runner, show),
      once(interruption, "abort").then(() => interruption.reason as EndingSignal),
    ]);
  } finally {
    run.stop();
    progress.clear();
    await runner.close();
  }
}

async function profile(location: string, options: ProfileOptions): Promise<void> {
  const queue = options.queue === undefined ? undefined : parseQueueUrl(options.queue);
  const { programName, checkpoints, numPruned } = await readRun(location);
  if (options.callgrind !== undefined) checkReportFile(options.callgrind, localPathOf(location));
  const run = new ProfileRun(absoluteLocation(location), checkpoints);
  const progress = new ProgressLine();
  const runner = queue
    ? new QueueRunner(await connectToQueue(queue), run.id, (message) => {
        progress.clear();
        printMessage(message);
      })
    : new ThreadPool(options.jobs ?? availableParallelism());
  const result = await replay(run, runner, progress);
  if (typeof result === "string") {
    printMessage(`stopped by ${result}, with no profile`);
    process.exitCode = statusOfSignal(result);
    return;
  }
  if (result.lineage.points.length === 0) refuse(location, "no checkpoint is whole");
  for (const caveat of listCaveats(location, result, numPruned)) printMessage(caveat);
  if (options.json) await printJson(toJson(result, numPruned));
  else await printLines(toTables(result, options.all));
  if (options.callgrind !== undefined) writeCallgrindFile(options.callgrind, programName, result);
}

/** Adds `tickback profile`. */
export function addProfileCommand(program: Command): void {
  program
    .command("profile")
    .description(
      "replay a store's intervals in parallel, and count instructions by function and kind",
    )
    .argument("<store>", STORE_HELP)
    .option(
      "--jobs <count>",
      "how many threads replay, unless --queue is given (default: one for each core)",
      parseThreads,
    )
    .option("--queue <url>", `replay on the tickback workers of ${QUEUE_HELP}`)
    .option("--all", `show every function, not only the top ${TOP_FUNCTIONS}`)
    .option("--callgrind <file>", "also write every function's count, for KCachegrind and the like")
    .option("--json", "print JSON")
    .action(profile);
}
