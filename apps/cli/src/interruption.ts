import { constants } from "node:os";
import { printMessage } from "./message.js";

/**
 * Those that end a process unless it catches them. Node ignores SIGPIPE and SIGXFSZ, and JavaScript
 * cannot run after a fault of the processor: SIGSEGV, SIGBUS, SIGFPE, SIGILL or SIGTRAP.
 */
const SIGNALS: readonly EndingSignal[] = [
  ...(["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK", "SIGABRT", "SIGSYS"] as const),
  ...(["SIGXCPU", "SIGALRM", "SIGVTALRM"] as const),
  ...(process.platform === "linux" ? (["SIGIO", "SIGPWR", "SIGSTKFLT"] as const) : []),
  // Node's own profiler takes its samples with this one.
  ...(isProfiled() ? [] : (["SIGPROF"] as const)),
];
/** What a batch scheduler sends some time before it ends a job. */
const WARNINGS = ["SIGUSR1", "SIGUSR2"] as const;
/** A launcher such as npx passes on the Ctrl-C that the terminal has already sent to both. */
const ECHO_MILLISECONDS = 200;

/** A signal that asks the process to end. */
export type EndingSignal = NodeJS.Signals;

let warning: string | undefined;

function isProfiled(): boolean {
  return /--(cpu-prof|prof|inspect)/.test(
    [...process.execArgv, process.env.NODE_OPTIONS].join(" "),
  );
}

/** From now on, a warning neither ends the process nor opens Node's inspector. */
export function catchWarningSignals(): void {
  for (const signal of WARNINGS) process.on(signal, () => requestSave(signal));
}

/** Does what a warning signal does. `cause` names it in the answer. */
export function requestSave(cause: string): void {
  warning = cause;
}

/** The warning that has come since the last call, if one has. */
export function takeWarning(): string | undefined {
  const signal = warning;
  warning = undefined;
  return signal;
}

/** The status that a shell gives to a process that `signal` ended. */
export function statusOfSignal(signal: EndingSignal): number {
  return 128 + constants.signals[signal];
}

/**
 * From now on, a signal to end the process aborts the result instead, with its name as the reason.
 * A Ctrl-C after that is left to the system, so it ends the process however busy that is. `activity`
 * is what the user is told that the process is still doing.
 */
export function catchEndingSignals(
  activity = "finishing the output and the last save",
): AbortSignal {
  const controller = new AbortController();
  const listener = (signal: EndingSignal): void => {
    if (!controller.signal.aborted) setTimeout(offerToQuit, ECHO_MILLISECONDS).unref();
    controller.abort(signal);
  };
  const offerToQuit = (): void => {
    process.off("SIGINT", listener);
    printMessage(`${activity}; Ctrl-C quits at once`);
  };
  for (const signal of SIGNALS) process.on(signal, listener);
  return controller.signal;
}
