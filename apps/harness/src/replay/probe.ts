import { reservationOf } from "../cpu/interpreter.js";
import { DEVICE, FAULT } from "../cpu/mmu.js";
import { READ, WRITE } from "../cpu/pmp.js";
import { MSTATUS, RESERVATION } from "../cpu/slots.js";
import { STATUS_FS } from "../cpu/status.js";
import type { DebugPort } from "../debug-port.js";
import type { Operation } from "../isa/instructions.js";
import { PAGE_SIZE, RAM_BASE } from "../isa/layout.js";
import type { Core } from "../processor/core.js";
import type { ReplayStop, Watchpoint } from "./motion.js";

const WATCHED = { read: READ, write: WRITE, access: READ | WRITE };
const ACCESSES: Readonly<Partial<Record<Operation, number>>> = {
  load: READ,
  loadFloat: READ,
  lr: READ,
  store: WRITE,
  storeFloat: WRITE,
  sc: WRITE,
  amo: READ | WRITE,
};
const NO_TARGETS: Targets = { breakpoints: new Set(), watchpoints: [] };
/** An executor returns at once from a hart that is stuck, and leaves its instruction undone. */
const HALTED = { message: "halted", pc: 0 };

/** The instructions that a run looks out for. */
export interface Targets {
  /** Virtual addresses: unsigned on RV32, and signed on RV64. */
  readonly breakpoints: ReadonlySet<number>;
  readonly watchpoints: readonly Watchpoint[];
  /** Every instruction of this hart, or of any. */
  readonly step?: number | "any";
}

/** An instruction that is about to run, and is a target. */
export interface Hit {
  readonly instructions: number;
  readonly hart: number;
  readonly isBreakpoint: boolean;
  readonly isStep: boolean;
  readonly watch: ReplayStop | undefined;
}

/** Whether the run ends before the instruction, or after it. */
export type Verdict = "halt" | "halt after" | "go on";

/** Targets, and who hears of each hit. */
export interface Lookout {
  readonly targets: Targets;
  onHit(hit: Hit): Verdict;
}

/**
 * Runs a machine with a look at each instruction that may be a target. Translated code leaves those
 * instructions to the interpreter, and runs the rest at full speed.
 */
export class Probe {
  readonly #port: DebugPort;
  readonly #scratch = new Uint8Array(1);
  #targets = NO_TARGETS;

  constructor(port: DebugPort) {
    this.#port = port;
  }

  /** `run` runs the machine. */
  during<T>(lookout: Lookout, run: () => T): T {
    const { cores } = this.#port.processor;
    const { step } = lookout.targets;
    this.#aim(lookout.targets);
    for (const core of cores) {
      const seesAll = step === "any" || step === core.hart.id;
      core.executor.observer = { seesAll, beforeStep: () => this.#look(core, seesAll, lookout) };
    }
    try {
      return run();
    } finally {
      for (const { executor } of cores) executor.observer = undefined;
    }
  }

  /** Lets translated code run everything again. */
  dispose(): void {
    this.#aim(NO_TARGETS);
  }

  #aim(targets: Targets): void {
    const { breakpoints, watchpoints } = targets;
    const old = this.#targets;
    this.#targets = targets;
    if (breakpoints === old.breakpoints && watchpoints === old.watchpoints) return;
    const ranges = watchpoints.map((watchpoint) => ({
      ...watchpoint,
      accesses: WATCHED[watchpoint.kind],
    }));
    for (const { hart, executor } of this.#port.processor.cores) {
      executor.cache.exclude(
        breakpoints,
        ranges.some(({ accesses }) => accesses & READ),
      );
      if (watchpoints !== old.watchpoints) hart.mmu.watch(ranges);
    }
  }

  #look(core: Core, isStep: boolean, lookout: Lookout): void {
    const { hart } = core;
    const { breakpoints, watchpoints } = this.#targets;
    const isBreakpoint = breakpoints.has(hart.pc);
    const watch = watchpoints.length > 0 ? this.#findWatch(core) : undefined;
    if (!isBreakpoint && !isStep && !watch) return;
    const { clock } = this.#port.board;
    const verdict = lookout.onHit({
      instructions: clock.now,
      hart: hart.id,
      isBreakpoint,
      isStep,
      watch,
    });
    if (verdict === "go on") return;
    clock.haltAt = verdict === "halt" ? clock.now : clock.now + 1;
    clock.endStretch();
    if (verdict === "halt") hart.stuck = HALTED;
  }

  /** The watchpoint that the hart's next instruction meets. One that traps accesses nothing. */
  #findWatch(core: Core): ReplayStop | undefined {
    const { hart, fetcher } = core;
    const decoded = fetcher.fetch(hart.pc, "look");
    const accesses = decoded && ACCESSES[decoded.operation];
    if (!accesses) return undefined;
    const { operation, size } = decoded;
    const start = hart.addressIn(decoded.rs1, decoded.immediate);
    const met = this.#targets.watchpoints.find(
      (watched) =>
        WATCHED[watched.kind] & accesses &&
        start < watched.address + watched.size &&
        start + size > watched.address,
    );
    if (!met || (decoded.kind === "atomic" && start & (size - 1))) return undefined;
    if (operation.endsWith("Float") && !(hart.words[2 * MSTATUS] & STATUS_FS)) return undefined;
    const physical = this.#reach(core, start, size, accesses === READ ? READ : WRITE);
    if (physical === undefined) return undefined;
    if (operation === "sc" && hart.words[2 * RESERVATION] !== reservationOf(physical, size))
      return undefined;
    return {
      reason: "watchpoint",
      hart: hart.id,
      kind: met.kind,
      address: Math.max(start, met.address),
    };
  }

  /** The physical address of an access that will succeed. */
  #reach({ hart }: Core, address: number, size: number, access: number): number | undefined {
    const { mmu } = hart;
    const before = Math.min(size, PAGE_SIZE - (address & 0xfff));
    const offset = mmu.peek(address, before, access);
    if (offset === FAULT) return undefined;
    if (offset === DEVICE) {
      const isMapped = before === size && this.#port.board.bus.tryPeek(mmu.physical, this.#scratch);
      return isMapped ? mmu.physical : undefined;
    }
    const isWhole =
      before === size || mmu.peek(hart.wrap(address + before), size - before, access) >= 0;
    return isWhole ? RAM_BASE + offset : undefined;
  }
}
