import { spawn } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";

/** How much of a failed step's output its error repeats. */
const TAIL_CHARACTERS = 4000;

/** Runs a program of the build in `cwd`, and gives its standard output. It prints nothing. */
export async function step(cwd: string, program: string, args: readonly string[]): Promise<Buffer> {
  // Only these variables, so that a caller's CFLAGS, ARCH or MAKEFLAGS cannot change the build.
  const kept = Object.entries(process.env).filter(([name]) =>
    /^(PATH|TMPDIR|\w+_proxy)$/i.test(name),
  );
  const child = spawn(program, args, {
    cwd,
    env: Object.fromEntries(kept),
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output: Buffer[] = [];
  let errors = "";
  child.stdout.on("data", (chunk: Buffer) => output.push(chunk));
  child.stderr.on("data", (chunk: Buffer) => (errors += chunk.toString()));
  const [status] = (await once(child, "close")) as [number | null];
  if (status === 0) return Buffer.concat(output);
  throw new Error(`${program} failed in ${cwd}:\n${errors.slice(-TAIL_CHARACTERS)}`);
}

/** Runs a Kbuild makefile for RISC-V on every core. Linux and BusyBox both have one. */
export async function make(cwd: string, ...args: readonly string[]): Promise<void> {
  const jobs = `-j${availableParallelism()}`;
  await step(cwd, "make", ["-s", jobs, "ARCH=riscv", "CROSS_COMPILE=riscv64-linux-gnu-", ...args]);
}

/** Splits a list that is written as words. */
export const words = (text: string): string[] => text.trim().split(/\s+/);
