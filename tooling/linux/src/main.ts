import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { ensureLinux, tickbackArguments } from "./system.js";

const COMMAND = fileURLToPath(new URL("../../../apps/cli/dist/tickback.js", import.meta.url));
const USAGE = `npm run linux [-- FLAGS]    boot Linux to a shell; FLAGS go to tickback run
npm run linux -- --build    only build it, and print the folder that holds it`;

async function main(args: readonly string[]): Promise<number> {
  if (args.includes("--help")) {
    console.log(USAGE);
    return 0;
  }
  const system = await ensureLinux();
  if (args.includes("--build")) {
    console.log(dirname(system.image));
    return 0;
  }
  const run = [COMMAND, ...tickbackArguments(system), ...args];
  const child = spawn(process.execPath, run, { stdio: "inherit" });
  // The run saves before it ends, and the shell's prompt must not come back until then.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, () => child.kill(signal));
  }
  const [status, signal] = (await once(child, "close")) as [number | null, NodeJS.Signals];
  return status ?? 128 + constants.signals[signal];
}

process.exitCode = await main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  return 1;
});
