#!/usr/bin/env node
import { inspect } from "node:util";
import { TickbackError } from "@tickback/archdata";
import { Command, CommanderError } from "commander";
import manifest from "../package.json" with { type: "json" };
import { addCopyCommand } from "./commands/copy.js";
import { addDemoCommand } from "./commands/demo.js";
import { addDiffCommand } from "./commands/diff.js";
import { addListCommand } from "./commands/list.js";
import { addProfileCommand } from "./commands/profile.js";
import { addPruneCommand } from "./commands/prune.js";
import { addRepairCommand } from "./commands/repair.js";
import { addResumeCommand } from "./commands/resume.js";
import { addRunCommand } from "./commands/run.js";
import { addSalvageCommand } from "./commands/salvage.js";
import { addVerifyCommand } from "./commands/verify.js";
import { addWebCommand } from "./commands/web.js";
import { addWorkerCommand } from "./commands/worker.js";
import { STATUS_FAILURE } from "./exit-status.js";
import { catchWarningSignals } from "./interruption.js";
import { printMessage, redact } from "./message.js";

// A failed write reaches its own callback. Unheard, the event would end the process with a trace.
process.stdout.on("error", () => {});
process.stderr.on("error", () => {});
catchWarningSignals();

const program = new Command("tickback")
  .description("Run a RISC-V program, checkpoint it, rewind it and branch.")
  .version(manifest.version)
  .addHelpText("after", "\nA command that fails says why on standard error, and exits with 125.")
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
addDemoCommand(program);
addRunCommand(program);
addResumeCommand(program);
addListCommand(program);
addVerifyCommand(program);
addRepairCommand(program);
addSalvageCommand(program);
addDiffCommand(program);
addPruneCommand(program);
addCopyCommand(program);
addProfileCommand(program);
addWorkerCommand(program);
addWebCommand(program);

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
