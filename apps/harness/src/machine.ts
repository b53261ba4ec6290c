import {
  checkBytes,
  checkOptions,
  ConfigurationError,
  describeValue,
  MemoryObject,
  TreeNode,
} from "@tickback/archdata";
import type { Scheduler } from "@tickback/checkpoint-core";
import { BlockingMemoryObjectIF } from "@tickback/memory-if";
import { SimpleMemoryMapIF } from "@tickback/memory-map";
import { Clint, CLINT_SIZE } from "./devices/clint.js";
import { Clock } from "./devices/clock.js";
import { ConsoleOutput } from "./devices/console-output.js";
import type { Processor } from "./processor/core.js";
import { DebugPort } from "./debug-port.js";
import { Executor } from "./translation/executor.js";
import { ExitDevice } from "./devices/exit-device.js";
import { Htif } from "./devices/htif.js";
import { type InputEntry, InputLog } from "./devices/input-log.js";
import {
  CLINT_BASE,
  EXIT_DEVICE_BASE,
  MAX_HARTS,
  MAX_RAM_SIZE,
  PAGE_SIZE,
  RAM_BASE,
  UART_BASE,
} from "./isa/layout.js";
import { Multiprocessor } from "./processor/multiprocessor.js";
import type { Tally } from "./translation/tally.js";
import { checkFits, loadProgram, type Program } from "./program/program.js";
import { Ram } from "./devices/ram.js";
import { hashState } from "./state-hash.js";
import { Uart } from "./devices/uart.js";
import { Uniprocessor } from "./processor/uniprocessor.js";

/** The settings of a `Machine`. */
export interface MachineOptions {
  /** In bytes: a multiple of 4096, up to 2 GiB. The default is 128 MiB. */
  readonly ramSize?: number;
  /** From 1, the default, to `MAX_HARTS`. Several take turns, each with a store buffer. */
  readonly harts?: number;
  /** Takes the console's bytes, in batches that it may keep. All arrive before `run` returns. */
  readonly onOutput?: (bytes: Uint8Array) => void;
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
      /** The guest can never go on. */
      readonly reason: "stuck";
      /** Why, in a sentence. */
      readonly message: string;
      /** The instruction that cannot run. */
      readonly pc: number;
    };

function refuse(what: string, value: unknown, rule: string): never {
  throw new ConfigurationError(
    "BAD_OPTION",
    `Machine: ${what} is ${describeValue(value)}; it must be ${rule}`,
  );
}

/**
 * A deterministic RV32IMAC computer with the devices of QEMU's virt board. Between runs its whole
 * state is under `root`, for any checkpointer to capture or load.
 */
export class Machine {
  /** The finalized tree. */
  readonly root: TreeNode = new TreeNode(null, "top");
  /** For a checkpointer: the tick is the instruction count. */
  readonly scheduler: Scheduler;
  /** The guest's address space. Tools use `peek` and `poke`. Stores in flight are not there yet. */
  readonly bus: SimpleMemoryMapIF = new SimpleMemoryMapIF({ blockSize: PAGE_SIZE });
  /** RAM, whose offset 0 is at the address `RAM_BASE`. */
  readonly ram: MemoryObject;
  /** What the machine was started with. Nothing reads it after that. */
  readonly program: Program;
  /** @internal */
  readonly debugPort: DebugPort;
  readonly #clock = new Clock(this.root);
  readonly #exit = new ExitDevice(this.root, this.#clock);
  readonly #output: ConsoleOutput;
  readonly #ram: Ram;
  readonly #uart: Uart;
  readonly #htif: Htif;
  readonly #processor: Processor;

  /** Throws a `ProgramError` if the program does not fit in RAM. */
  constructor(program: Program, options: MachineOptions = {}) {
    checkOptions(options, ["ramSize", "harts", "onOutput"], "Machine");
    const { ramSize = 128 * 2 ** 20, harts = 1, onOutput } = options;
    if (
      !Number.isInteger(ramSize) ||
      ramSize <= 0 ||
      ramSize > MAX_RAM_SIZE ||
      ramSize % PAGE_SIZE !== 0
    ) {
      refuse("ramSize", ramSize, `a multiple of ${PAGE_SIZE} bytes, from 4 KiB to 2 GiB`);
    }
    if (!Number.isInteger(harts) || harts < 1 || harts > MAX_HARTS) {
      refuse("harts", harts, `a whole number from 1 to ${MAX_HARTS}`);
    }
    if (onOutput !== undefined && typeof onOutput !== "function")
      refuse("onOutput", onOutput, "a function");
    if (!Array.isArray(program?.segments)) refuse("the program", program, "what parseElf gives");
    checkFits(program, ramSize);

    const { root, bus } = this;
    const clock = this.#clock;
    this.program = program;
    // The count is state, so a load has already put it back.
    this.scheduler = {
      get currentTick(): number {
        return clock.instructions;
      },
      restartAt: () => undefined,
    };
    this.ram = new MemoryObject(root, "ram", { blockSize: PAGE_SIZE, size: ramSize, fill: 0 });
    const memory = new BlockingMemoryObjectIF(this.ram);
    const ram = (this.#ram = new Ram(this.ram));
    this.#output = new ConsoleOutput(onOutput);
    const clint = new Clint(root, clock, harts);
    const uart = (this.#uart = new Uart(root, clock, this.#output));
    bus.addMapping(EXIT_DEVICE_BASE, EXIT_DEVICE_BASE + PAGE_SIZE, this.#exit.device);
    bus.addMapping(CLINT_BASE, CLINT_BASE + CLINT_SIZE, clint.device);
    bus.addMapping(UART_BASE, UART_BASE + PAGE_SIZE, uart.device);
    bus.addMapping(RAM_BASE, RAM_BASE + ramSize, memory);
    this.#htif = new Htif(root, ram, clock, this.#output, this.#exit);
    const board = { root, ram, bus, clock, clint, htif: this.#htif };
    this.#processor =
      harts === 1
        ? new Uniprocessor(board)
        : new Multiprocessor(board, new BlockingMemoryObjectIF(this.ram), harts);
    root.finalize();
    this.debugPort = new DebugPort(board, this.#processor, this.#output, this.#exit);

    loadProgram(program, this.ram);
    this.#htif.connect(program.symbols);
    for (const { hart } of this.#processor.cores) hart.boot(program.entry);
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
   * All input to the UART, oldest first. Only the guest's position in it is under `root`, so a guest
   * that is rewound reads the same bytes at the same counts. Do not change the entries.
   */
  get inputLog(): readonly InputEntry[] {
    return this.#uart.input.entries;
  }

  /** Replaces the whole log, whose counts must never fall. */
  set inputLog(entries: readonly InputEntry[]) {
    this.#clock.checkStopped("take input");
    if (entries !== this.inputLog) this.#uart.input = new InputLog(entries);
  }

  /**
   * How often in a row the guest has looked for input, with none logged that is still to come and
   * no byte sent in between. A guest that prints looks once or twice; one that waits goes on. A host
   * can so tell when to take input from its user. It is no state.
   */
  get numEmptyPolls(): number {
    return this.#uart.isInputUsedUp ? this.#uart.emptyPolls : 0;
  }

  /** Logs input that the UART has from now on. What was logged for a later count is dropped. */
  sendInput(bytes: Uint8Array): void {
    checkBytes(bytes, "Machine.sendInput");
    if (bytes.length === 0) return;
    const { instructions } = this;
    const past = this.inputLog.filter((entry) => entry.instructions <= instructions);
    this.inputLog = [...past, { instructions, bytes: new Uint8Array(bytes) }];
  }

  /**
   * Runs at most `count` more instructions, which may be `Infinity`. A machine that has exited or
   * is stuck says so again, until a load or a poke changes that.
   */
  run(count: number): MachineStop {
    if (count !== Infinity && !(Number.isSafeInteger(count) && count >= 0)) {
      refuse("the count to run", count, "a whole number from 0, or Infinity");
    }
    const clock = this.#clock;
    clock.checkStopped("run again");
    const end = this.instructions + count;
    clock.settledAt = -1;
    clock.haltAt = Infinity;
    for (let stop: MachineStop | undefined; ;) {
      clock.start();
      this.#ram.distrust();
      this.#htif.start();
      this.#processor.start();
      try {
        do stop = this.#runStretch(end);
        while (!stop && !this.#output.isFull);
      } finally {
        this.#processor.stop();
        clock.stop();
      }
      // Only now is the tree whole, and the callback free to look at it or to throw.
      this.#output.flush();
      if (stop) return stop;
    }
  }

  /** A SHA-256, in hex, of the whole state by content, as it is at the call. */
  stateHash(): Promise<string> {
    return hashState(this.root);
  }

  /** @internal From now on, every instruction that runs is counted in `tally`. */
  countInto(tally: Tally): void {
    for (const core of this.#processor.cores) {
      const { hart, interpreter, view } = core;
      core.executor = new Executor(
        hart,
        interpreter,
        this.#ram,
        view,
        this.#clock,
        undefined,
        tally,
      );
    }
  }

  /** Handles what is due, then runs until something else may be. */
  #runStretch(end: number): MachineStop | undefined {
    const clock = this.#clock;
    const { exitCode } = this.#exit;
    if (exitCode !== undefined) return { reason: "exit", exitCode };
    const { deadline } = this.#htif;
    if (clock.now < deadline) {
      if (clock.now >= end || clock.now >= clock.haltAt) return { reason: "limit" };
      const stuck = this.#processor.runStretch(Math.min(end, deadline));
      if (!stuck) return undefined;
      if (clock.now >= clock.haltAt) return { reason: "limit" };
      if (deadline === Infinity) return { reason: "stuck", ...stuck };
      clock.settledAt = clock.now;
    }
    // The other half of an HTIF command is overdue, or can never come.
    this.#processor.drain();
    this.#htif.serve();
    return undefined;
  }
}
