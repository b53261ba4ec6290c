import { ATOMIC_OPERATIONS } from "../isa/arithmetic.js";
import { expand } from "../isa/compressed.js";
import type { Core } from "../processor/core.js";
import type { DebugPort } from "../debug-port.js";
import { AMO, EBREAK, isPlain, lengthOf, LOAD, STORE, storeOffset } from "../isa/encoding.js";
import { Executor } from "../translation/executor.js";
import { PC, RESERVATION } from "../cpu/hart.js";
import { LR, SC } from "../cpu/interpreter.js";
import { ramOffset } from "../isa/layout.js";
import { NO_INSTRUCTION } from "../devices/ram.js";
import { WATCH_READ, WATCH_SLOTS, WATCH_WRITE } from "../translation/translator.js";
import type { ReplayStop, Watchpoint } from "./motion.js";

const COMPRESSED_EBREAK = 0x9002;
const BITS = { read: WATCH_READ, write: WATCH_WRITE, access: WATCH_READ | WATCH_WRITE };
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
 * Runs a machine with a look at each instruction that may be a target. It has executors of its own,
 * whose translations leave those instructions to the interpreter, so a plain run pays nothing.
 */
export class Probe {
  readonly #port: DebugPort;
  readonly #watched = new Uint8Array(WATCH_SLOTS);
  readonly #executors: Executor[] = [];
  readonly #runners: Core["executor"][] = [];
  readonly #scratch = new Uint8Array(1);
  #targets: Targets = { breakpoints: new Set(), watchpoints: [] };
  #lookout: Lookout | undefined;

  constructor(port: DebugPort) {
    this.#port = port;
  }

  /** `run` runs the machine. */
  during<T>(lookout: Lookout, run: () => T): T {
    const { cores } = this.#port.processor;
    const plain = cores.map(({ executor }) => executor);
    this.#aim(lookout.targets);
    this.#lookout = lookout;
    cores.forEach((core, id) => (core.executor = this.#runners[id] ??= this.#createRunner(core)));
    try {
      return run();
    } finally {
      cores.forEach((core, id) => (core.executor = plain[id]));
    }
  }

  #aim(targets: Targets): void {
    if (targets === this.#targets) return;
    this.#targets = targets;
    for (const executor of this.#executors) executor.resetBackoff();
    this.#watched.fill(0);
    for (const { kind, address, size } of targets.watchpoints) {
      const first = address >>> 2;
      const last = Math.min((address + size - 1) >>> 2, first + WATCH_SLOTS);
      for (let word = first; word <= last; word++) this.#watched[word % WATCH_SLOTS] |= BITS[kind];
    }
  }

  #createRunner(core: Core): Core["executor"] {
    const { hart, view } = core;
    const { ram, clock } = this.#port.board;
    const step = (): void => this.#step(core);
    const fetch = (pc: number): number => {
      const bits = view.fetch(pc);
      if (bits === NO_INSTRUCTION || !this.#targets.breakpoints.has(pc >>> 0)) return bits;
      return lengthOf(bits) === 2 ? COMPRESSED_EBREAK : EBREAK;
    };
    const exclusions = { fetch, watched: this.#watched };
    const executor = new Executor(hart, { step }, ram, view, clock, exclusions);
    this.#executors.push(executor);
    const run = (hasJumped: boolean): void => {
      if (!this.#isStepped(hart.id)) return executor.run(hasJumped);
      for (; clock.now < clock.horizon; clock.now++) {
        step();
        if (hart.stuck) return;
      }
    };
    return { run };
  }

  #isStepped(hart: number): boolean {
    return this.#targets.step === "any" || this.#targets.step === hart;
  }

  #step(core: Core): void {
    const { hart } = core;
    const { breakpoints, watchpoints } = this.#targets;
    const isBreakpoint = breakpoints.has(hart.x[PC] >>> 0);
    const isStep = this.#isStepped(hart.id);
    const watch = watchpoints.length > 0 ? this.#findWatch(core) : undefined;
    if (isBreakpoint || isStep || watch) {
      const { clock } = this.#port.board;
      const hit = { instructions: clock.now, hart: hart.id, isBreakpoint, isStep, watch };
      const verdict = this.#lookout!.onHit(hit);
      if (verdict !== "go on") {
        clock.haltAt = verdict === "halt" ? clock.now : clock.now + 1;
        clock.endStretch();
      }
      if (verdict === "halt") {
        hart.stuck = HALTED;
        return;
      }
    }
    core.interpreter.step();
  }

  /** The watchpoint that the hart's next instruction meets. One that traps accesses nothing. */
  #findWatch({ hart, view }: Core): ReplayStop | undefined {
    const { x, id } = hart;
    const bits = view.fetch(x[PC]);
    if (bits === NO_INSTRUCTION) return undefined;
    const word = expand(bits);
    const opcode = word & 0x7f;
    const base = x[(word >> 15) & 31];
    if (opcode === LOAD || opcode === STORE) {
      if (!isPlain(word)) return undefined;
      const size = 1 << ((word >> 12) & 3);
      return opcode === LOAD
        ? this.#match(id, base + (word >> 20), size, WATCH_READ)
        : this.#match(id, base + storeOffset(word), size, WATCH_WRITE);
    }
    if (opcode !== AMO || ((word >> 12) & 7) !== 2 || base & 3) return undefined;
    const funct5 = word >>> 27;
    if (ATOMIC_OPERATIONS.has(funct5)) return this.#match(id, base, 4, BITS.access);
    if (funct5 === LR && ((word >> 20) & 31) === 0) return this.#match(id, base, 4, WATCH_READ);
    const doesStore = funct5 === SC && x[RESERVATION] === (base | 1);
    return doesStore ? this.#match(id, base, 4, WATCH_WRITE) : undefined;
  }

  #match(hart: number, at: number, size: number, bits: number): ReplayStop | undefined {
    const start = at >>> 0;
    for (const { kind, address, size: watchedSize } of this.#targets.watchpoints) {
      if (!(BITS[kind] & bits) || start >= address + watchedSize || start + size <= address)
        continue;
      if (!this.#isMapped(start, size)) return undefined;
      return { reason: "watchpoint", hart, kind, address: Math.max(start, address) };
    }
    return undefined;
  }

  #isMapped(address: number, size: number): boolean {
    const { ram, bus } = this.#port.board;
    const offset = ramOffset(address);
    return offset < ram.size ? ram.contains(offset, size) : bus.tryPeek(address, this.#scratch);
  }
}
