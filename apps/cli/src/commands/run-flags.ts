import type { RunSchedule } from "@tickback/harness";
import type { Command } from "commander";
import type { ForegroundRun } from "../foreground-run.js";
import { parseCount, parsePort, parsePositiveCount } from "../quantity.js";
import { expandPath } from "../typed-path.js";

const NOTES = `
Sizes and counts may be written 128M, 128MiB, 1.5G, 0x8000000, 1_000_000 or 1e6.
M is 2^20 in a size and 10^6 in a count.

Standard input and output are the guest's console and nothing else. The exit
status is the guest's, 124 if --max-instructions ends the run, 125 if Tickback
fails or the guest is stuck, or 128 + the signal that ends it. With a store,
Ctrl-C, SIGTERM and SIGHUP save first.
SIGUSR1 and SIGUSR2 save, and the run goes on.

On the virt machine, a guest that reads the UART gets a terminal's keys as they
are typed, Ctrl-C too. Then Ctrl-A x ends the run, and Ctrl-A s saves.`;

/** The flags that `run` and `resume` share. */
export interface RunFlags {
  readonly every?: number;
  readonly keep?: number | "all";
  readonly independentEvery?: number | "never";
  readonly maxInstructions?: number;
  readonly report?: string;
  readonly gdb?: number;
}

/** Takes the port of `--gdb`. The server is imported on demand, so that plain-run.ts can do without it. */
export async function prepareDebugging(
  { gdb }: RunFlags,
  programPath: string,
): Promise<ForegroundRun["debug"]> {
  if (gdb === undefined) return undefined;
  return (await import("../gdb/server.js")).listenForGdb(gdb, programPath);
}

/** What the flags ask for, with `remembered` where they say nothing. */
export function chooseSchedule(flags: RunFlags, remembered: RunSchedule = {}): RunSchedule {
  const { every = remembered.every, keep = remembered.keep } = flags;
  const { independentEvery = remembered.independentEvery } = flags;
  return {
    every,
    keep: keep === "all" ? undefined : keep,
    independentEvery: independentEvery === "never" ? undefined : independentEvery,
  };
}

export function addRunFlags(command: Command): Command {
  return command
    .option("--every <count>", "take a checkpoint each <count> instructions", parsePositiveCount)
    .option("--keep <count>", 'keep only the newest <count> checkpoints, or "all"', (text) =>
      text.trim().toLowerCase() === "all" ? "all" : parsePositiveCount(text),
    )
    .option(
      "--independent-every <count>",
      'make each <count>th stored checkpoint share nothing with earlier ones, or "never"',
      (text) => (text.trim().toLowerCase() === "never" ? "never" : parsePositiveCount(text)),
    )
    .option("--max-instructions <count>", "stop <count> instructions from the start", parseCount)
    .option(
      "--report <file>",
      "write exitCode, instructions, stateHash and reason as JSON",
      expandPath,
    )
    .option("--gdb <port>", "wait for GDB on this loopback port, or on a free one if 0", parsePort)
    .addHelpText("after", NOTES);
}
