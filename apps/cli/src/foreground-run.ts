import type { InputSourcesSlot, Machine } from "@tickback/harness";
import { STATUS_FAILURE, STATUS_KILLED, STATUS_LIMIT, statusOfExitCode } from "./exit-status.js";
import type { GuestConsole } from "./guest-console.js";
import { GuestInput } from "./guest-input.js";
import { type EndingSignal, statusOfSignal, takeWarning } from "./interruption.js";
import { printMessage } from "./message.js";
import { ProgressLine } from "./progress-line.js";
import { formatCount } from "./quantity.js";
import { writeReportFile } from "./report-file.js";
import { runMachine, type RunEnd, type RunPlan } from "./run-loop.js";
import { countOf } from "./store/wording.js";

/** Where a run's checkpoints go. */
export interface History extends NonNullable<RunPlan["checkpoints"]> {
  /** A few words for the progress line. */
  describe(): string;
  /** Whether a save is going on in the background. */
  readonly isSaving?: boolean;
  /** Why a save failed. That ends the run. */
  readonly failure?: string;
  /** Saves the place where the run ended, and resolves when every save has settled. */
  finish?(): Promise<void>;
  /** Resolves when the saves so far have settled. */
  settle?(): Promise<void>;
  /** Makes the next checkpoint a root, since running on from the last one would not reach it. */
  startRoot?(): void;
  /** Tells the user how to go on from the last save. */
  describeResuming?(): string;
}

/** A machine, ready to run for someone at a shell. */
export interface ForegroundRun {
  readonly machine: Machine;
  /** What the machine's output goes to. */
  readonly output: GuestConsole;
  readonly history?: History;
  /** What a stored run remembers of the files that fed it. */
  readonly inputSources?: InputSourcesSlot;
  readonly limit?: number;
  readonly reportPath?: string;
  /** Stops the run. Its reason is the signal that the process got. */
  readonly interruption?: AbortSignal;
  /** Has the run first, and gives how it ended, or `undefined` to let it go on. */
  readonly debug?: (run: ForegroundRun, input: GuestInput) => Promise<RunEnd | undefined>;
}

/** Answers a warning signal. `save` captures the place where the run stands. */
export async function saveOnWarning(
  signal: string,
  history: History | undefined,
  save: () => Promise<void>,
): Promise<void> {
  if (!history?.settle)
    return printMessage(`${signal}: the run has no store to save in; it goes on`);
  await save();
  await history.settle();
  if (history.failure === undefined)
    printMessage(`${signal}: ${history.describe()}; the run goes on`);
}

async function runWithProgress(
  { machine, output, history, limit, interruption }: ForegroundRun,
  input: GuestInput,
): Promise<RunEnd> {
  const progress = new ProgressLine();
  const stop = new AbortController();
  const startTime = performance.now();
  const startCount = machine.instructions;
  const describe = (): string => {
    const rate = (machine.instructions - startCount) / (performance.now() - startTime) / 1000;
    const speed = `${formatCount(machine.instructions)} instructions, ${rate.toFixed(1)}M/s`;
    return history ? `${speed}, ${history.describe()}` : speed;
  };
  const flush = async (): Promise<void> => {
    // The guest may share the terminal, and its unfinished line must not be erased.
    if (process.stdout.isTTY && output.hasPending) progress.clear();
    await output.flush();
    if (output.failure !== undefined || history?.failure !== undefined) stop.abort();
  };
  const onPause = async (): Promise<void> => {
    await flush();
    const warning = takeWarning();
    if (warning) {
      progress.clear();
      await saveOnWarning(warning, history, takeDurably);
    }
    // A guest that has the keys has the screen too.
    if (input.terminal) progress.clear();
    else if (!(process.stdout.isTTY && output.isMidLine)) progress.update(describe);
    await input.feed(machine);
  };
  // Output goes first: a resumed guest does not print again what came before its checkpoint.
  const takeDurably = async (): Promise<void> => {
    await flush();
    await history?.take();
  };
  const checkpoints = history?.finish ? { every: history.every, take: takeDurably } : history;
  const isBusy = (): boolean => history?.isSaving === true;
  const signal = interruption ? AbortSignal.any([stop.signal, interruption]) : stop.signal;
  try {
    return await runMachine(machine, { limit, checkpoints, isBusy, onPause, input, signal });
  } finally {
    progress.clear();
    await output.flush();
  }
}

/** As in "at pc 0x80000010 in main". The function is the innermost that has a symbol. */
function describePlace(machine: Machine): string {
  const places = Array.from({ length: machine.harts }, (_, hart) => {
    const pc = machine.readPc(hart);
    const inside = machine.program.symbols
      .filter(({ isFunction, address, size }) => isFunction && address <= pc && pc < address + size)
      .sort((a, b) => a.size - b.size)
      .at(0);
    const address = BigInt.asUintN(machine.xlen, BigInt(pc)).toString(16);
    return `at pc 0x${address}${inside ? ` in ${inside.name}` : ""}`;
  });
  if (places.length === 1) return places[0];
  return `with ${places.map((place, hart) => `hart ${hart} ${place}`).join(", ")}`;
}

function judge(
  end: RunEnd,
  { machine, interruption }: ForegroundRun,
  input: GuestInput,
): { status: number; message?: string } {
  const signal = interruption?.reason as EndingSignal | undefined;
  const after = `after ${countOf(machine.instructions, "instruction")}`;
  switch (end.reason) {
    case "exit": {
      const status = statusOfExitCode(end.exitCode);
      if (status === end.exitCode) return { status };
      return { status, message: `the guest's exit code ${end.exitCode} becomes status ${status}` };
    }
    case "limit": {
      const message = `stopped by --max-instructions ${after}, ${describePlace(machine)}`;
      return { status: STATUS_LIMIT, message };
    }
    case "stuck":
      return { status: STATUS_FAILURE, message: `the guest is stuck ${after}: ${end.message}` };
    case "killed":
      return { status: STATUS_KILLED, message: `killed by the debugger ${after}` };
    case "stopped": {
      if (signal === undefined) return { status: STATUS_FAILURE };
      const cause = input.terminal?.hasQuit ? "Ctrl-A x" : signal;
      return { status: statusOfSignal(signal), message: `stopped by ${cause} ${after}` };
    }
  }
}

/** Runs with the console and the progress line, says how it ended, and gives the exit status. */
export async function runInForeground(run: ForegroundRun): Promise<number> {
  const { machine, output, history, reportPath, interruption } = run;
  // One reader serves both, so that what it has read ahead outlives a debugger.
  const input = new GuestInput(machine, run.inputSources);
  let end: RunEnd;
  try {
    end = (await run.debug?.(run, input)) ?? (await runWithProgress(run, input));
  } finally {
    input.close();
  }
  const { status, message } = judge(end, run, input);
  if (message !== undefined) {
    if (process.stdout.isTTY && process.stderr.isTTY && output.isMidLine) {
      process.stderr.write("\n");
    }
    printMessage(message);
  }
  if (output.failure !== undefined) {
    printMessage(`cannot write the guest's output: ${output.failure}`);
  }
  await history?.finish?.();
  if (history?.failure !== undefined) printMessage(history.failure);
  const canGoOn = end.reason !== "exit" && end.reason !== "stuck";
  if (history?.describeResuming && (canGoOn || history.failure !== undefined)) {
    printMessage(history.describeResuming());
  }
  // A signal often ends the reader of a pipe as well, and then the signal is the cause.
  const hasLostOutput =
    output.failure !== undefined && !(end.reason === "stopped" && interruption?.aborted);
  const finalStatus = hasLostOutput || history?.failure !== undefined ? STATUS_FAILURE : status;
  if (reportPath !== undefined) {
    writeReportFile(reportPath, {
      exitCode: end.reason === "exit" ? end.exitCode : finalStatus,
      instructions: machine.instructions,
      stateHash: await machine.stateHash(),
      reason: end.reason,
    });
  }
  return finalStatus;
}
