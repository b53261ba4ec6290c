import type { ForegroundRun } from "../foreground-run.js";
import type { GuestInput } from "../guest-input.js";
import { printMessage } from "../message.js";
import type { RunEnd } from "../run-loop.js";
import { countOf, quoteForShell } from "../store/wording.js";
import { Debuggee } from "./debuggee.js";
import { GdbListener } from "./listener.js";
import { type Parting, Session } from "./session.js";

/** How often a halted run looks for a warning signal. */
const WARNING_MILLISECONDS = 100;

async function serveDebuggers(listener: GdbListener, debuggee: Debuggee): Promise<Parting> {
  while (!debuggee.mustEnd) {
    const connection = await listener.accept();
    if (!connection) break;
    const parting = await new Session(connection, debuggee).serve();
    if (parting !== "dropped" || debuggee.mustEnd) return parting;
    const place = countOf(debuggee.replay.position.instructions, "instruction");
    printMessage(`the debugger has gone; halted at ${place}, for another on ${listener.address}`);
  }
  return "dropped";
}

/**
 * Gives the run to debuggers, halted. The result is how it ended, or `undefined` if one detached and
 * the guest is to run on. Either way the history can take its next checkpoint.
 */
async function runUnderGdb(
  run: ForegroundRun,
  input: GuestInput,
  listener: GdbListener,
  programPath: string,
): Promise<RunEnd | undefined> {
  const debuggee = new Debuggee(run, input);
  const { replay } = debuggee;
  const { address } = listener;
  // GDB cannot read a raw image, such as a Linux kernel's.
  const file = run.machine.program.symbols.length > 0 ? `${quoteForShell(programPath)} ` : "";
  printMessage(`halted for GDB on ${address}: gdb-multiarch ${file}-ex 'target remote ${address}'`);
  const abort = (): void => listener.abort();
  run.interruption?.addEventListener("abort", abort);
  const timer = setInterval(() => void debuggee.heedWarningIfHalted(), WARNING_MILLISECONDS);
  try {
    const parting = await serveDebuggers(listener, debuggee).finally(() => {
      run.interruption?.removeEventListener("abort", abort);
      clearInterval(timer);
      listener.close();
    });
    if (parting === "detached") {
      // The past is replayed, so that its input and edits come again and its output does not.
      await debuggee.goTo({ ...replay.position, instructions: debuggee.present }, () => false);
    }
    await debuggee.trail.handOver();
    if (debuggee.mustEnd) return { reason: "stopped" };
    return parting === "killed" ? (debuggee.exit ?? { reason: "killed" }) : undefined;
  } finally {
    replay.dispose();
  }
}

/** Takes the port, if one is given, for a run that is yet to start. GDB reads symbols from the program. */
export async function listenForGdb(
  port: number | undefined,
  programPath: string,
): Promise<ForegroundRun["debug"]> {
  if (port === undefined) return undefined;
  const listener = await GdbListener.open(port);
  return (run, input) => runUnderGdb(run, input, listener, programPath);
}
