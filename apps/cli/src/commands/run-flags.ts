import { MAX_HARTS, type RunSchedule } from "@tickback/harness";
import { type Command, InvalidArgumentError } from "commander";
import { formatSize, parseCount, parsePort, parsePositiveCount, parseSize } from "../quantity.js";
import { expandPath } from "../typed-path.js";

export const DEFAULT_RAM = "128M";
const PAGE_BYTES = 4096;
/** RAM starts halfway up a 32-bit address space. */
const MAX_RAM_BYTES = 2 ** 31;

const NOTES = `
Sizes and counts may be written 128M, 128MiB, 1.5G, 0x8000000, 1_000_000 or 1e6.
M is 2^20 in a size and 10^6 in a count.

Standard input and output are the guest's console and nothing else. The exit
status is the guest's, 124 if --max-instructions ends the run, 125 if Tickback
fails or the guest is stuck, or 128 + the signal that ends it. With a store,
Ctrl-C, SIGTERM and SIGHUP save first.
SIGUSR1 and SIGUSR2 save, and the run goes on.`;

/** The flags that `run` and `resume` share. */
export interface RunFlags {
  readonly every?: number;
  readonly keep?: number | "all";
  readonly independentEvery?: number | "never";
  readonly maxInstructions?: number;
  readonly report?: string;
  readonly gdb?: number;
}

export function parseRamSize(text: string): number {
  const size = parseSize(text);
  if (size > 0 && size <= MAX_RAM_BYTES && size % PAGE_BYTES === 0) return size;
  const rule = `a multiple of ${formatSize(PAGE_BYTES)}, up to ${formatSize(MAX_RAM_BYTES)}`;
  throw new InvalidArgumentError(`That is ${size} bytes; RAM is ${rule}, such as ${DEFAULT_RAM}.`);
}

export function parseHarts(text: string): number {
  const harts = parseCount(text);
  if (harts >= 1 && harts <= MAX_HARTS) return harts;
  throw new InvalidArgumentError(`A machine has from 1 to ${MAX_HARTS} harts.`);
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
