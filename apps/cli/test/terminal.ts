import { Dialogue } from "@tickback/linux";
import { requireProgram } from "@tickback/test-kit";
import { onTestFinished } from "vitest";
import { COMMAND } from "./command.js";

/** The host shell's prompt. */
export const HOST = "host> ";

/**
 * A shell with job control on a real pseudo-terminal. It is dash, which leaves the terminal as a
 * program left it. Closing it hangs up on whatever still runs there.
 */
export async function openTerminal(): Promise<Dialogue> {
  requireProgram("python3", "python3");
  const settings = [`PS1=${HOST}`, "TERM=xterm", `NODE=${process.execPath}`, `COMMAND=${COMMAND}`];
  const script = "import pty, sys; pty.spawn(sys.argv[1:])";
  const terminal = new Dialogue("python3", ["-c", script, "env", ...settings, "dash", "-i"]);
  onTestFinished(() => terminal.kill());
  await terminal.until(HOST);
  return terminal;
}

/** What to type to run the command there. */
export const commandLine = (...args: string[]) =>
  `"$NODE" "$COMMAND" ${args.map((word) => `'${word}'`).join(" ")}`;
