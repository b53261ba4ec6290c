import { checkBytes, checkOptions, type MemoryObject, TreeNode } from "@tickback/archdata";
import type { Scheduler } from "@tickback/checkpoint-core";
import type { SimpleMemoryMapIF } from "@tickback/memory-map";
import { PC } from "./cpu/slots.js";
import { DebugPort } from "./debug-port.js";
import { TIMEBASE_HZ } from "./devices/clint.js";
import type { Clock } from "./devices/clock.js";
import { type InputEntry, InputLog } from "./devices/input-log.js";
import { Motherboard } from "./devices/motherboard.js";
import { formatWord, toAddress } from "./isa/architecture.js";
import { type MachineOptions, refuse, settleOptions } from "./machine-options.js";
import type { Processor } from "./processor/core.js";
import { Multiprocessor } from "./processor/multiprocessor.js";
import { Uniprocessor } from "./processor/uniprocessor.js";
import { planBoot } from "./program/boot-plan.js";
import type { Program } from "./program/program.js";
import type { MachineDescription } from "./runs/run-description.js";
import { hashState } from "./state-hash.js";
import type { Tally } from "./translation/tally.js";

export type { MachineOptions };

/** Empty polls in a row that mean a wait. A guest that prints looks once or twice for each byte. */
const WAITING_POLLS = 16;

/** The settings of `Machine.run`. */
export interface RunOptions {
  /**
   * Also returns "limit" as soon as every hart waits, after at least one instruction and before
   * time jumps. A host can then let `idleSeconds` pass, or wait for its user.
   */
  readonly pauseWhenIdle?: boolean;
}

/** Why `Machine.run` returned. */
export type MachineStop =
  | {
      /** It has run as many instructions as it was asked to. */
      readonly reason: "limit";
    }
  | {
      /** The guest has exited. */
      readonly reason: "exit";
      /** The status that it gave. */
      readonly exitCode: number;
    }
  | {
      /** The guest cannot go on, unless `wantsInput` is true and input comes. */
      readonly reason: "stuck";
      /** Why, in a sentence. */
      readonly message: string;
      /** The instruction that cannot run. */
      readonly pc: number;
    };

/**
 * A deterministic RISC-V computer with the devices of QEMU's virt board. Between runs its whole
 * state is under `root`, for any checkpointer to capture or load.
 */
export class Machine {
  /** The finalized tree. */
  readonly root: TreeNode = new TreeNode(null, "top");
  /** For a checkpointer: the tick is the instruction count. */
  readonly scheduler: Scheduler;
  /** The guest's address space. Tools use `peek` and `poke`. Stores in flight are not there yet. */
  readonly bus: SimpleMemoryMapIF;
  /** RAM, whose offset 0 is at the address `RAM_BASE`. */
  readonly ram: MemoryObject;
  /** What the machine was started with, at the address where it was put. */
  readonly program: Program;
  /** `basic` is RV32IMAC with few devices. `virt` is the full processor and board. */
  readonly kind: "basic" | "virt";
  /** The width of the registers in bits. */
  readonly xlen: 32 | 64;
  /** @internal */
  readonly description: MachineDescription;
  /** @internal */
  readonly debugPort: DebugPort;
  readonly #board: Motherboard;
  readonly #clock: Clock;
  readonly #processor: Processor;
  #tally: Tally | undefined;

  /** Throws a `ProgramError` if a file is bad, does not fit in RAM or overlaps another. */
  constructor(program: Program, options?: MachineOptions);
  /** @internal Builds the machine of a stored run, whose state is yet to be loaded. */
  constructor(program: Program, options: MachineOptions, stored: MachineDescription);
  constructor(program: Program, options: MachineOptions = {}, stored?: MachineDescription) {
    const settings = settleOptions(program, options);
    const { ramSize, harts, machine, xlen, append } = settings;
    const plan = stored ? undefined : planBoot(program, settings);
    this.description = stored ?? {
      ramSize,
      harts,
      machine,
      append,
      semihosting: { heapStart: plan!.free.start, heapEnd: plan!.free.end },
      program: plan!.program,
    };
    this.program = this.description.program;
    this.kind = machine;
    this.xlen = xlen;

    const board = (this.#board = new Motherboard(this.root, this.description, settings.onOutput));
    const clock = (this.#clock = board.clock);
    this.bus = board.bus;
    this.ram = board.memory;
    // The count is state, so a load has already put it back.
    this.scheduler = {
      get currentTick(): number {
        return clock.instructions;
      },
      restartAt: () => undefined,
    };
    this.#processor =
      harts === 1 ? new Uniprocessor(board) : new Multiprocessor(board, this.ram, harts);
    this.root.finalize();
    this.debugPort = new DebugPort(board, this.#processor, board.output, board.exit);
    this.#processor.boot(plan ? board.load(plan) : { pc: program.entry });
  }

  /** How many harts there are. */
  get harts(): number {
    return this.#processor.cores.length;
  }

  /** How many stores wait in the harts' store buffers. With one hart, none ever does. */
  get numStoresInFlight(): number {
    return this.#processor.numStoresInFlight;
  }

  /** Instructions since the program's start, over all harts. One that traps counts too. */
  get instructions(): number {
    return this.#clock.instructions;
  }

  /**
   * All input to the console, oldest first. Only the guest's position in it is under `root`, so a guest
   * that is rewound reads the same bytes at the same counts. Do not change the entries.
   */
  get inputLog(): readonly InputEntry[] {
    return this.#board.uart.input.entries;
  }

  /** Replaces the whole log, whose counts must never fall. */
  set inputLog(entries: readonly InputEntry[]) {
    this.#clock.checkStopped("take input");
    if (entries !== this.inputLog) this.#board.uart.input = new InputLog(entries);
  }

  /**
   * How often in a row the guest has looked for input, with none logged that is still to come and
   * no byte sent in between. A guest that prints looks once or twice; one that waits goes on. A host
   * can so tell when to take input from its user. It is no state.
   */
  get numEmptyPolls(): number {
    return this.#board.uart.isInputUsedUp ? this.#board.uart.emptyPolls : 0;
  }

  /**
   * Whether the guest has read all that is logged, and would take more: it polls, waits in a
   * semihosting read, or has the UART's receive interrupt on. It is a hint for a host, and no state.
   */
  get wantsInput(): boolean {
    const { uart, isListening } = this.#board;
    if (!uart.isInputUsedUp) return false;
    return isListening || this.isInSemihostRead || uart.emptyPolls >= WAITING_POLLS;
  }

  /** Whether the guest waits in a semihosting read. Such a guest expects whole lines, and no raw keys. */
  get isInSemihostRead(): boolean {
    return this.#board.semihost?.isReading ?? false;
  }

  /**
   * While every hart waits: the guest's time until its next timer, or Infinity if only input can
   * wake it. It is `undefined` if there is nothing to wait for, because the guest can run or never will.
   */
  get idleSeconds(): number | undefined {
    if (this.#board.exit.exitCode !== undefined) return undefined;
    return this.debugPort.open(() => this.#measureIdleness());
  }

  /** Logs input that the guest can read from now on. What was logged for a later count is dropped. */
  sendInput(bytes: Uint8Array): void {
    checkBytes(bytes, "Machine.sendInput");
    if (bytes.length > 0) this.#log(new Uint8Array(bytes));
  }

  /** If the guest waits in a semihosting read, logs that the read meets the end of the file. */
  endInput(): void {
    const { uart } = this.#board;
    if (!this.isInSemihostRead || !uart.isInputUsedUp) return;
    if (!uart.input.hasEnded(this.instructions)) this.#log(new Uint8Array(0));
  }

  /**
   * Runs at most `count` more instructions, which may be `Infinity`. A machine that has exited or
   * is stuck says so again, until a load, a poke or input changes that.
   */
  run(count: number, options?: RunOptions): MachineStop {
    if (count !== Infinity && !(Number.isSafeInteger(count) && count >= 0)) {
      refuse("the count to run", count, "a whole number from 0, or Infinity");
    }
    if (options !== undefined) checkOptions(options, ["pauseWhenIdle"], "Machine.run");
    const board = this.#board;
    const { clock, output, exit } = board;
    clock.checkStopped("run again");
    const end = this.instructions + count;
    const pauseAfter = options?.pauseWhenIdle ? this.instructions : Infinity;
    clock.settledAt = -1;
    clock.haltAt = Infinity;
    for (let stop: MachineStop | undefined; ;) {
      if (exit.wantsReset) this.#processor.boot(board.reset());
      clock.start();
      board.htif.start();
      this.#processor.start();
      try {
        do stop = this.#runStretch(end, pauseAfter);
        while (!stop && !output.isFull && !exit.wantsReset);
      } finally {
        this.#processor.stop();
        clock.stop();
      }
      // Only now is the tree whole, and the callback free to look at it or to throw.
      output.flush();
      if (stop) return stop;
    }
  }

  /** The address of a hart's next instruction. */
  readPc(hart: number): number {
    if (!(Number.isInteger(hart) && hart >= 0 && hart < this.harts))
      refuse("the hart", hart, `a whole number from 0 to ${this.harts - 1}`);
    const { debugPort } = this;
    return toAddress(
      debugPort.open(() => debugPort.readRegister(hart, PC)),
      this.xlen,
    );
  }

  /** A SHA-256, in hex, of the whole state by content, as it is at the call. */
  stateHash(): Promise<string> {
    return hashState(this.root);
  }

  /** @internal From now on, every instruction that runs is counted in `tally`. */
  countInto(tally: Tally): void {
    this.#tally = tally;
    for (const { executor } of this.#processor.cores) executor.countInto(tally);
  }

  #log(bytes: Uint8Array): void {
    const { instructions } = this;
    const past = this.inputLog.filter((entry) => entry.instructions <= instructions);
    this.inputLog = [...past, { instructions, bytes }];
  }

  /** Within a run, or `DebugPort.open`. */
  #measureIdleness(): number | undefined {
    const { clint, htif, uart } = this.#board;
    if (!this.#processor.isIdle) return undefined;
    const alarm = this.#processor.nextAlarm;
    if (alarm !== undefined) return Number(alarm - clint.time) / TIMEBASE_HZ;
    const isAtRest = htif.deadline === Infinity && uart.isInputUsedUp;
    return isAtRest && this.#board.isListening ? Infinity : undefined;
  }

  /** Handles what is due, then runs until something else may be. */
  #runStretch(end: number, pauseAfter: number): MachineStop | undefined {
    const { clock, exit, htif } = this.#board;
    const { exitCode } = exit;
    if (exitCode !== undefined) return { reason: "exit", exitCode };
    const { deadline } = htif;
    if (clock.now < deadline) {
      if (clock.now >= end || clock.now >= clock.haltAt) return { reason: "limit" };
      if (clock.now > pauseAfter && this.#measureIdleness() !== undefined)
        return { reason: "limit" };
      const stuck = this.#processor.runStretch(Math.min(end, deadline));
      if (!stuck) return undefined;
      if (clock.now >= clock.haltAt) return { reason: "limit" };
      if (deadline === Infinity) return this.#awaitInput(stuck, end);
      clock.settledAt = clock.now;
    }
    // The other half of an HTIF command is overdue, or can never come.
    this.#processor.drain();
    htif.serve();
    return undefined;
  }

  /** A guest that waits for nothing but input spends the count until the input that is logged. */
  #awaitInput(
    { message, pc }: { message: string; pc: number },
    end: number,
  ): MachineStop | undefined {
    const { clock, uart, isListening } = this.#board;
    if (!isListening || !this.#processor.isIdle) return { reason: "stuck", message, pc };
    const { untilChange } = uart;
    if (untilChange !== Infinity) {
      const spent = Math.min(untilChange, end - clock.now);
      clock.now += spent;
      this.#tally?.add(pc, "system", spent);
      return undefined;
    }
    const forInput = `wfi at pc ${formatWord(pc, this.xlen)} waits for input, and there is no more`;
    return { reason: "stuck", message: uart.isInputUsedUp ? forInput : message, pc };
  }
}
