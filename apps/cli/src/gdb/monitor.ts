import { TickbackError } from "@tickback/archdata";
import { InvalidArgumentError } from "commander";
import { CommandError } from "../command-error.js";
import { printable } from "../message.js";
import { formatCount, parseCount } from "../quantity.js";
import { countOf, formatLabel } from "../store/wording.js";
import type { Debuggee, ShouldHalt } from "./debuggee.js";
import { type Client, describeHalt } from "./stop-reply.js";

const HELP = [
  "monitor checkpoint [LABEL]  keep this place, in memory",
  "monitor checkpoints         list the places kept, and the branches",
  "monitor load ID|LABEL       go to a checkpoint",
  "monitor goto COUNT          go to an instruction count on this branch, such as 50M",
  "monitor branch              start a branch here, to give the guest other input",
  "monitor where               show the instruction count and the branch",
  "monitor help                show this list",
];
/** The commands that move the guest without the debugger's knowledge. */
const MOVES = ["load", "goto"];
const STALE_CACHES: Readonly<Record<Client, readonly string[]>> = {
  gdb: [
    "GDB still shows the old place until you type:",
    "  maintenance flush register-cache",
    "  maintenance flush dcache",
  ],
  lldb: ["LLDB still shows the old place until the guest next moves."],
};
const ID = /^#?\d+$/;

function refuse(message: string): never {
  throw new CommandError("BAD_USAGE", message);
}

/** The commands that a user types after `monitor`. */
export class Monitor {
  readonly #debuggee: Debuggee;
  readonly #shouldHalt: ShouldHalt;

  constructor(debuggee: Debuggee, shouldHalt: ShouldHalt) {
    this.#debuggee = debuggee;
    this.#shouldHalt = shouldHalt;
  }

  /** Gives the lines to show, which for a refused command say why. */
  async execute(command: string, client: Client): Promise<{ lines: string[]; isRefused: boolean }> {
    const [name] = command.trim().split(/\s/);
    try {
      const lines = await this.#dispatch(name, command.trim().slice(name.length).trim());
      const advice = MOVES.includes(name) ? STALE_CACHES[client] : [];
      return { lines: [...lines.map(printable), ...advice], isRefused: false };
    } catch (error) {
      if (!(error instanceof TickbackError || error instanceof InvalidArgumentError)) throw error;
      return { lines: [printable(`monitor ${name}: ${error.message}`)], isRefused: true };
    }
  }

  #dispatch(name: string, argument: string): string[] | Promise<string[]> {
    if (name === "checkpoint") return this.#create(argument);
    if (name === "load") return this.#load(argument);
    if (name === "goto") return this.#goTo(parseCount(argument));
    if (name === "help" || name === "") return HELP;
    if (!["branch", "checkpoints", "where"].includes(name))
      refuse("no such command; try monitor help");
    if (argument !== "") refuse(`it takes no argument, but was given "${argument}"`);
    if (name === "branch") this.#debuggee.replay.startBranch();
    return name === "checkpoints" ? this.#list() : [this.#where()];
  }

  #where(): string {
    const { replay, present } = this.#debuggee;
    const { branch, instructions } = replay.position;
    const range = `from ${formatCount(replay.start)} to ${formatCount(present)}`;
    return `At ${countOf(instructions, "instruction")} on branch ${branch}, whose history runs ${range}.`;
  }

  #create(label: string): string[] {
    const { replay } = this.#debuggee;
    if (ID.test(label))
      refuse(`the label ${formatLabel(label)} would be taken for an id; give it a letter`);
    const holder = replay.checkpoints.find((checkpoint) => checkpoint.label === label);
    if (holder) refuse(`#${holder.id} already has the label ${formatLabel(label)}`);
    const id = replay.createCheckpoint(label === "" ? {} : { label });
    return [`Checkpoint #${id} is at ${countOf(replay.position.instructions, "instruction")}.`];
  }

  #list(): string[] {
    const { checkpoints, branches } = this.#debuggee.replay;
    const kept = checkpoints.filter(({ label }) => label !== undefined);
    return [
      ...kept.map(
        ({ id, branch, instructions, label }) =>
          `#${id} at ${formatCount(instructions)} on branch ${branch}: ${formatLabel(label!, printable)}`,
      ),
      `${countOf(checkpoints.length - kept.length, "automatic checkpoint")}.`,
      ...branches.map(({ id, parent, from, end, cause }) => {
        const origin = parent === undefined ? "" : `, off branch ${parent}: ${cause}`;
        return `Branch ${id} runs from ${formatCount(from)} to ${formatCount(end)}${origin}`;
      }),
    ];
  }

  #load(name: string): string[] {
    const { replay } = this.#debuggee;
    const wanted = ID.test(name) ? Number(name.replace("#", "")) : undefined;
    const found = replay.checkpoints.find(({ id, label }) => id === wanted || label === name);
    if (!found)
      refuse(`no checkpoint has the id or label ${formatLabel(name)}; try monitor checkpoints`);
    replay.loadCheckpoint(found.id);
    return [this.#where()];
  }

  async #goTo(instructions: number): Promise<string[]> {
    const { start, position } = this.#debuggee.replay;
    if (instructions < start) {
      refuse(`${formatCount(instructions)} is before history starts, at ${formatCount(start)}`);
    }
    const halt = await this.#debuggee.goTo({ ...position, instructions }, this.#shouldHalt);
    const obstacle = halt.reason === "interrupted" ? "Interrupted." : describeHalt(halt);
    return [...(obstacle === undefined ? [] : [obstacle]), this.#where()];
  }
}
