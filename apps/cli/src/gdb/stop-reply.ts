import type { Replay } from "@tickback/harness";
import { printable } from "../message.js";
import type { Halt } from "./debuggee.js";
import { formatAddress, formatByte, formatText, formatThread, formatWord } from "./fields.js";
import { PC } from "./target-description.js";

/** GDB's own numbers, which are the same on every host. */
export const SIGNALS = {
  none: 0,
  interrupt: 2,
  trap: 5,
  abort: 6,
  kill: 9,
  stop: 17,
  cpuLimit: 24,
};

const WATCH_REASONS = { write: "watch", read: "rwatch", access: "awatch" };
/** With ra, sp, fp and the pc, GDB seldom needs to ask for the others. */
const EXPEDITED = [1, 2, 8, PC];

/** The ends of a run are not traps, or a `next` would take them for its own steps and go on. */
const SIGNAL_OF: Readonly<Partial<Record<Halt["reason"], number>>> = {
  exit: SIGNALS.none,
  limit: SIGNALS.none,
  stuck: SIGNALS.abort,
  interrupted: SIGNALS.interrupt,
};

/** LLDB follows the protocol in its own way. */
export type Client = "gdb" | "lldb";

/** What the user must be told of a halt, where GDB has no words for it. */
export function describeHalt(halt: Halt): string | undefined {
  const choice = "Go back with a reverse command, or continue to end the run.";
  if (halt.reason === "exit") return `The guest has exited with code ${halt.exitCode}. ${choice}`;
  if (halt.reason === "limit") return `The guest has reached --max-instructions. ${choice}`;
  if (halt.reason === "stuck") return `The guest is stuck: ${printable(halt.message)}`;
  return undefined;
}

/** The `T` packet that reports a halt in a hart. */
export function formatStopReply(halt: Halt, hart: number, replay: Replay, client: Client): string {
  const size = replay.machine.xlen / 8;
  const pairs = EXPEDITED.map(
    (n) => `${formatByte(n)}:${formatWord(replay.readBigRegister(hart, n), size)};`,
  );
  if (halt.reason === "start") pairs.push("replaylog:begin;");
  if (halt.reason === "watchpoint") {
    pairs.push(`${WATCH_REASONS[halt.kind]}:${formatAddress(halt.address)};`);
  }
  let signal = SIGNAL_OF[halt.reason] ?? SIGNALS.trap;
  const description = client === "lldb" ? describeHalt(halt) : undefined;
  // LLDB goes on by itself from a stop with no signal, and ends a script at most other signals.
  if (description !== undefined) {
    signal = SIGNALS.stop;
    pairs.push(`description:${formatText(description)};`);
  }
  return `T${formatByte(signal)}thread:${formatThread(hart)};${pairs.join("")}`;
}
