import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, type TestContext } from "vitest";

/** The built command. */
export const COMMAND = fileURLToPath(new URL("../dist/tickback.js", import.meta.url));

/** Runs a program to its end. Its output is decoded as Latin-1, which keeps every byte. */
export function execute(program: string, args: string[]) {
  const { status, stdout, stderr } = spawnSync(program, args, {
    stdio: ["ignore", "pipe", "pipe"],
    timeout: 100_000,
  });
  return { status, stdout: stdout.toString("latin1"), stderr: stderr.toString() };
}

export const tickback = (...args: string[]) => execute(process.execPath, [COMMAND, ...args]);

export const startTickback = (...args: string[]) => spawn(process.execPath, [COMMAND, ...args]);

/** Gives paths in a folder that lasts as long as the test file. */
export function useScratchFolder(): (name: string) => string {
  const directory = mkdtempSync(join(tmpdir(), "tickback-cli-"));
  afterAll(() => rmSync(directory, { recursive: true }));
  return (name) => join(directory, name);
}

/** For a test that needs what Windows lacks. There it is skipped, with the reason. */
export function needsPosix(skip: TestContext["skip"], what: string): void {
  skip(process.platform === "win32", `Windows has no ${what}`);
}
