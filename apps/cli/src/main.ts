import { inspect } from "node:util";
import { TickbackError } from "@tickback/archdata";
import { Command, CommanderError } from "commander";
import manifest from "../package.json" with { type: "json" };
import { tuneEngine } from "./engine-tuning.js";
import { STATUS_FAILURE } from "./exit-status.js";
import { catchWarningSignals } from "./interruption.js";
import { printMessage, redact } from "./message.js";

/** Runs the command line with the commands that `adders` add, and sets the exit status. */
export async function main(adders: readonly ((program: Command) => void)[]): Promise<void> {
  // A failed write reaches its own callback. Unheard, the event would end the process with a trace.
  process.stdout.on("error", () => {});
  process.stderr.on("error", () => {});
  catchWarningSignals();

  const program = new Command("tickback")
    .description("Run a RISC-V program, checkpoint it, rewind it and branch.")
    .version(manifest.version)
    .addHelpText("after", "\nA command that fails says why on standard error, and exits with 125.")
    .hook("preAction", tuneEngine)
    .exitOverride()
    .configureOutput({
      outputError: (text) =>
        printMessage(
          text
            .trim()
            .replace(/^error: /, "")
            .replace("\n(", " ("),
        ),
    });
  for (const add of adders) add(program);

  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : STATUS_FAILURE;
    } else {
      printMessage(error instanceof TickbackError ? error.message : String(error));
      if (process.env.TICKBACK_DEBUG) console.error(redact(inspect(error)));
      process.exitCode = STATUS_FAILURE;
    }
  }
}
