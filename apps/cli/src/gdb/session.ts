import { TickbackError } from "@tickback/archdata";
import { statusOfExitCode } from "../exit-status.js";
import type { Connection } from "./connection.js";
import type { Debuggee, Halt } from "./debuggee.js";
import {
  formatByte,
  formatText,
  formatThread,
  INVALID,
  MalformedPacket,
  parseBytes,
  parseFields,
  parseNumber,
  parseThread,
  REFUSED,
} from "./fields.js";
import { MAX_PACKET_BYTES } from "./framing.js";
import { Inspection } from "./inspection.js";
import { Monitor } from "./monitor.js";
import { StopPoints } from "./stop-points.js";
import { type Client, describeHalt, formatStopReply, SIGNALS } from "./stop-reply.js";
import { describeTarget } from "./target-description.js";

const FEATURES = [
  `PacketSize=${MAX_PACKET_BYTES.toString(16)}`,
  ...["QStartNoAckMode+", "qXfer:features:read+", "ReverseStep+", "ReverseContinue+"],
].join(";");
/** The reply to a packet that is not supported. */
const UNKNOWN = "";

/** How a debugger left. After "dropped" another may come; "finished" is the guest's exit or the limit. */
export type Parting = "dropped" | "detached" | "killed" | "finished";

type Reply = string | undefined;

/** One connection's conversation in GDB's remote protocol, in all-stop mode. A hart is a thread. */
export class Session {
  readonly #connection: Connection;
  readonly #debuggee: Debuggee;
  readonly #harts: number;
  readonly #inspection: Inspection;
  readonly #points: StopPoints;
  readonly #monitor: Monitor;
  /** The hart that `Hc` named, if it named one. */
  #namedHart: number | undefined;
  /**
   * The user's thread. GDB does not name it in a reverse step, but it is the one that last stopped,
   * unless the user has switched, and then GDB has asked whether the new one is alive.
   */
  #userHart: number;
  #lastHalt: Halt = { reason: "arrived" };
  /** How many edits there had been at the last halt. */
  #numEdits = 0;
  #client: Client = "gdb";
  #parting: Parting | undefined;

  constructor(connection: Connection, debuggee: Debuggee) {
    this.#connection = connection;
    this.#debuggee = debuggee;
    this.#harts = debuggee.replay.machine.harts;
    this.#inspection = new Inspection(debuggee);
    this.#points = new StopPoints(debuggee.replay);
    this.#monitor = new Monitor(debuggee, this.#shouldHalt);
    this.#userHart = this.#inspection.hart = debuggee.replay.nextHart;
  }

  /** Answers packets until the debugger leaves, and takes its breakpoints away. */
  async serve(): Promise<Parting> {
    while (!this.#parting && !this.#debuggee.mustEnd) {
      const packet = await this.#connection.receive();
      if (packet === undefined) break;
      let reply: Reply;
      try {
        reply = await this.#answer(packet);
      } catch (error) {
        if (!(error instanceof MalformedPacket || error instanceof TickbackError)) throw error;
        reply = INVALID;
      }
      if (reply !== undefined) this.#connection.send(reply);
    }
    this.#points.clear();
    return this.#parting ?? "dropped";
  }

  readonly #shouldHalt = (): boolean =>
    this.#connection.takeInterrupt() || this.#connection.isClosed;

  #answer(packet: string): Reply | Promise<Reply> {
    const rest = packet.slice(1);
    switch (packet[0]) {
      case "?":
        return formatStopReply(this.#lastHalt, this.#userHart, this.#debuggee.replay, this.#client);
      case "g":
        return this.#inspection.readRegisters();
      case "G":
        return this.#inspection.writeRegisters(rest);
      case "p":
        return this.#inspection.readRegister(rest);
      case "P":
        return this.#inspection.writeRegister(rest);
      case "m":
        return this.#inspection.readMemory(rest);
      case "M":
        return this.#inspection.writeMemory(rest, "hex");
      case "X":
        return this.#inspection.writeMemory(rest, "binary");
      case "Z":
      case "z":
        return this.#points.change(packet);
      case "H":
        return this.#selectThread(rest);
      case "T":
        this.#userHart = parseThread(rest, this.#harts) ?? this.#userHart;
        return "OK";
      case "c":
      case "C":
      case "s":
      case "S":
        return this.#resumeAt(packet);
      case "b":
        if (rest !== "s" && rest !== "c") return UNKNOWN;
        return this.#move("reverse", rest === "s", this.#namedHart);
      case "D":
        parseFields(rest, /^(;[0-9a-f]+)?$/);
        this.#parting = "detached";
        return "OK";
      case "k":
        if (rest !== "") return UNKNOWN;
        this.#parting = "killed";
        return this.#client === "lldb" ? `X${formatByte(SIGNALS.kill)}` : undefined;
      default:
        return this.#answerNamed(packet);
    }
  }

  #answerNamed(packet: string): Reply | Promise<Reply> {
    const [name, rest] = parseFields(packet, /^([^:;,]*).?(.*)$/s);
    switch (name) {
      case "qSupported":
        return FEATURES;
      case "QStartNoAckMode":
        this.#connection.stopAcknowledging();
        return "OK";
      case "qXfer":
        if (!rest.startsWith("features:read:")) return UNKNOWN;
        return readPart(describeTarget(this.#debuggee.replay), rest);
      case "qHostInfo":
        this.#client = "lldb";
        // Otherwise LLDB steps over each watched access itself, forward even in a reverse run.
        return "watchpoint_exceptions_received:after;";
      case "qAttached":
        // The guest was started for the debugger, so GDB kills it when it quits.
        return "0";
      case "qC":
        return `QC${formatThread(this.#userHart)}`;
      case "qfThreadInfo":
        return `m${Array.from({ length: this.#harts }, (_, hart) => formatThread(hart)).join()}`;
      case "qsThreadInfo":
        return "l";
      case "qThreadExtraInfo":
        return formatText(`hart ${parseThread(rest, this.#harts) ?? this.#userHart}`);
      case "qRcmd":
        return this.#command(parseBytes(rest).toString());
      case "vCont?":
        return "vCont;c;C;s;S";
      case "vCont":
        return this.#resumeThreads(rest);
      case "vKill":
        parseNumber(rest);
        this.#parting = "killed";
        return "OK";
      default:
        return UNKNOWN;
    }
  }

  #selectThread(text: string): string {
    const [purpose, thread] = parseFields(text, /^([cg])(.+)$/);
    const hart = parseThread(thread, this.#harts);
    if (purpose === "c") this.#namedHart = hart;
    else this.#inspection.hart = hart ?? this.#inspection.hart;
    return "OK";
  }

  async #command(command: string): Promise<string> {
    const { lines, isRefused } = await this.#monitor.execute(command, this.#client);
    for (const line of lines) this.#connection.print(line);
    return isRefused ? REFUSED : "OK";
  }

  /** `c` and `s` may give an address to go on from. A signal to deliver means nothing to a guest. */
  #resumeAt(packet: string): Promise<string> {
    const [address] = parseFields(packet, /^(?:[cs]|[CS][0-9a-f]{2}(?:;|$))(\w*)$/);
    if (address !== "") this.#inspection.jump(this.#namedHart ?? this.#userHart, address);
    return this.#move("forward", /^s/i.test(packet), this.#namedHart);
  }

  /** The harts' turns are part of the history, so all of them run whichever are named. */
  #resumeThreads(text: string): Promise<string> {
    const actions = text.split(";").map((action) => {
      const [verb, thread] = parseFields(action, /^([cs]|[CS][0-9a-f]{2})(?::|$)(.*)$/);
      return { isStep: /^s/i.test(verb), hart: parseThread(thread || "-1", this.#harts) };
    });
    const { isStep, hart } = actions.find((action) => action.isStep) ?? actions[0];
    return this.#move("forward", isStep, hart);
  }

  async #move(
    direction: "forward" | "reverse",
    isStep: boolean,
    hart = this.#userHart,
  ): Promise<string> {
    const debuggee = this.#debuggee;
    const { replay } = debuggee;
    const start = replay.position.instructions;
    let halt = await debuggee.move(direction, isStep ? hart : undefined, this.#shouldHalt);
    if (halt.reason === "watchpoint" && this.#client === "lldb") {
      await debuggee.move(direction, halt.hart, this.#shouldHalt);
      // LLDB knows a watchpoint only by its first byte.
      halt = { ...halt, address: this.#points.startOf(halt.kind, halt.address) };
    }

    // An end is first shown as a stop, to go back from. Only going on from there ends the run. After
    // an edit the debugger may be calling a function, and then its user has not asked to go on.
    const hasEdited = this.#numEdits !== this.#inspection.numEdits;
    this.#numEdits = this.#inspection.numEdits;
    const isSame = halt.reason === this.#lastHalt.reason && replay.position.instructions === start;
    if (isSame && !hasEdited) {
      if (halt.reason === "exit" || halt.reason === "limit") this.#parting = "finished";
      if (halt.reason === "exit") return `W${formatByte(statusOfExitCode(halt.exitCode))}`;
      if (halt.reason === "limit") return `X${formatByte(SIGNALS.cpuLimit)}`;
    }
    const explanation = describeHalt(halt);
    if (explanation !== undefined && this.#client === "gdb") this.#connection.print(explanation);
    this.#lastHalt = halt;
    if (halt.reason === "exit") hart = replay.nextHart;
    this.#userHart = this.#inspection.hart = "hart" in halt ? halt.hart : hart;
    return formatStopReply(halt, this.#userHart, replay, this.#client);
  }
}

function readPart(description: string, request: string): string {
  const fields = parseFields(request, /^features:read:target\.xml:(\w+),(\w+)$/);
  const [offset, length] = fields.map(parseNumber);
  const end = offset + length;
  return (end < description.length ? "m" : "l") + description.slice(offset, end);
}
