import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { Machine, type Program } from "@tickback/harness";
import { runMachine } from "../run-loop.js";

/** Instructions between two checkpoints. */
export const INTERVAL = 250_000;

/** How one branch of the history ended. */
export interface Ending {
  readonly id: number;
  readonly consoleLines: readonly string[];
  /** Run since the branch began. */
  readonly instructions: number;
  readonly milliseconds: number;
}

/** A machine with a history, whose globals go by name and whose checkpoints and loads are timed. */
export class TimedMachine {
  readonly program: Program;
  readonly machine: Machine;
  readonly checkpointer: FastCheckpointer;
  readonly checkpointMilliseconds: number[] = [];
  readonly loadMilliseconds: number[] = [];
  #console = "";

  constructor(program: Program) {
    this.program = program;
    this.machine = new Machine(program, {
      onOutput: (bytes) => (this.#console += String.fromCharCode(...bytes)),
    });
    const { root, scheduler } = this.machine;
    this.checkpointer = new FastCheckpointer(root, { scheduler });
    this.checkpointer.createHead();
  }

  readGlobal(name: string): number {
    const bytes = new Uint8Array(4);
    this.machine.bus.peek(this.#addressOf(name), bytes);
    return new DataView(bytes.buffer).getInt32(0, true);
  }

  writeGlobal(name: string, value: number): void {
    const bytes = new Uint8Array(4);
    new DataView(bytes.buffer).setInt32(0, value, true);
    this.machine.bus.poke(this.#addressOf(name), bytes);
  }

  checkpoint(label?: string): number {
    const start = performance.now();
    const id = this.checkpointer.createCheckpoint({ label });
    this.checkpointMilliseconds.push(performance.now() - start);
    return id;
  }

  load(id: number): void {
    const start = performance.now();
    this.checkpointer.loadCheckpoint(id);
    this.loadMilliseconds.push(performance.now() - start);
  }

  /** Runs to the exit, and labels a last checkpoint with the last line that the guest printed. */
  async runToExit(): Promise<Ending> {
    const startTime = performance.now();
    const startCount = this.machine.instructions;
    this.#console = "";
    const end = await runMachine(this.machine, {
      checkpoints: { every: INTERVAL, take: () => void this.checkpoint() },
    });
    if (end.reason !== "exit") throw new Error(`the demo's guest ended as ${end.reason}`);
    const consoleLines = this.#console.trimEnd().split("\n");
    return {
      id: this.checkpoint(consoleLines.at(-1)),
      consoleLines,
      instructions: this.machine.instructions - startCount,
      milliseconds: performance.now() - startTime,
    };
  }

  #addressOf(name: string): number {
    const symbol = this.program.symbols.find((candidate) => candidate.name === name);
    if (!symbol) throw new Error(`the demo's guest has no global named ${name}`);
    return symbol.address;
  }
}
