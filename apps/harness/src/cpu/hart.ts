import { type ArchData, Segment, type TreeNode } from "@tickback/archdata";
import { type Clint, SOFTWARE_INTERRUPT, TIMER_INTERRUPT } from "../devices/clint.js";
import type { Clock } from "../devices/clock.js";
import {
  CsrFile,
  MACHINE,
  MCAUSE,
  MEPC,
  MIE,
  MSTATUS,
  MTVAL,
  MTVEC,
  PRIVILEGE,
  STATUS_MIE,
  STATUS_MPIE,
  STATUS_MPP,
  STATUS_MPRV,
  USER,
} from "./csr-file.js";
import { hex } from "../isa/layout.js";
import { NO_INSTRUCTION, type Ram } from "../devices/ram.js";
import { createRegisters } from "../isa/registers.js";
import { describeTrap, SOFTWARE_CAUSE, TIMER_CAUSE } from "../isa/trap.js";

// After x0 to x31 in `Hart.x`.
export const PC = 32;
/** The reserved address plus one, or 0. */
export const RESERVATION = 33;
/** 1 from a WFI until an interrupt is pending. */
export const WAITING = 34;
const A0 = 10;

/**
 * One hart's registers, and how it takes traps. A run works on typed arrays, which `start` fills
 * from the tree and `stop` writes back.
 */
export class Hart {
  readonly id: number;
  readonly x = new Int32Array(WAITING + 1);
  readonly csrs: CsrFile;
  /** Why it cannot go on. It is no state: the next run finds the same, unless a tool mends it. */
  stuck: { readonly message: string; readonly pc: number } | undefined;
  readonly #copies: (readonly [Segment, Uint8Array])[];
  readonly #ram: Ram;
  readonly #clock: Clock;
  readonly #clint: Clint;

  constructor(node: TreeNode, id: number, ram: Ram, clock: Clock, clint: Clint) {
    this.id = id;
    this.csrs = new CsrFile(id, clock, clint);
    this.#ram = ram;
    this.#clock = clock;
    this.#clint = clint;
    const registers = createRegisters(node, "registers");
    // A segment's size is a power of two, so it may be longer than its words.
    const mirror = (data: ArchData, name: string, words: Int32Array): [Segment, Uint8Array] => [
      new Segment(data, name, { size: 2 ** Math.ceil(Math.log2(words.byteLength)) }),
      new Uint8Array(words.buffer, words.byteOffset, words.byteLength),
    ];
    this.#copies = [
      mirror(registers, "x", this.x.subarray(0, PC)),
      mirror(registers, "pc", this.x.subarray(PC, PC + 1)),
      mirror(registers, "reservation", this.x.subarray(RESERVATION, RESERVATION + 1)),
      mirror(registers, "waiting", this.x.subarray(WAITING)),
      mirror(createRegisters(node, "csrs"), "words", this.csrs.words),
    ];
  }

  /** Whether it waits in a WFI, with no interrupt pending that would end that. */
  get isAsleep(): boolean {
    return this.x[WAITING] !== 0 && this.#clint.pending(this.id, this.csrs.words[MIE]) === 0;
  }

  /** The time at which the timer would end a wait, if it can. */
  get alarm(): bigint | undefined {
    return this.csrs.words[MIE] & TIMER_INTERRUPT ? this.#clint.alarm(this.id) : undefined;
  }

  /** Puts the registers of a hart that has not run yet in the tree. */
  boot(entry: number): void {
    this.x[PC] = entry;
    this.x[A0] = this.id;
    this.csrs.words[PRIVILEGE] = MACHINE;
    this.stop();
  }

  start(): void {
    for (const [segment, bytes] of this.#copies) segment.read(0, bytes);
    this.x[0] = 0;
    this.x[PC] &= ~1;
  }

  stop(): void {
    for (const [segment, bytes] of this.#copies) segment.write(0, bytes);
  }

  /**
   * Ends a wait and takes an interrupt, if one is due. Gives how many instructions may run before
   * time alone brings one. Asking again sooner changes nothing, so slicing a run cannot either.
   */
  poll(): number {
    const { x, id } = this;
    const { words } = this.csrs;
    const isUnmasked = words[PRIVILEGE] === USER || (words[MSTATUS] & STATUS_MIE) !== 0;
    this.stuck = undefined;
    if (!x[WAITING] && (!isUnmasked || words[MIE] === 0)) return Infinity;
    let pending = this.#clint.pending(id, words[MIE]);
    const wantsTimer = (words[MIE] & TIMER_INTERRUPT) !== 0;
    if (x[WAITING] && pending === 0) {
      const { alarm } = this;
      if (alarm === undefined) {
        const pc = (x[PC] - 4) >>> 0;
        this.stuck = {
          message: `wfi at pc ${hex(pc)} waits for ever: no interrupt is possible`,
          pc,
        };
        return 0;
      }
      this.#clint.time = alarm;
      pending = TIMER_INTERRUPT;
    }
    if (x[WAITING] || pending !== 0) this.#clock.settledAt = this.#clock.now;
    x[WAITING] = 0;
    if (!isUnmasked) return Infinity;
    if (pending === 0) return wantsTimer ? this.#clint.untilTimer(id) : Infinity;
    this.trap(pending & SOFTWARE_INTERRUPT ? SOFTWARE_CAUSE : TIMER_CAUSE, 0);
    return Infinity;
  }

  /** Enters the handler, or else sets `stuck` and leaves the registers as the guest had them. */
  trap(cause: number, value: number): void {
    const { x } = this;
    const { words } = this.csrs;
    const isInterrupt = cause < 0;
    const handler = ((words[MTVEC] & ~3) + (isInterrupt && words[MTVEC] & 1 ? cause << 2 : 0)) | 0;
    this.#clock.endStretch();
    if (this.#ram.fetch(handler) === NO_INSTRUCTION) {
      return this.#giveUp(cause, value, `with no trap handler (mtvec is ${hex(words[MTVEC])})`);
    }
    if (!isInterrupt && handler === x[PC] && words[PRIVILEGE] === MACHINE) {
      return this.#giveUp(
        cause,
        value,
        `where the trap handler starts, so it would trap for ever (mepc is ${hex(words[MEPC])})`,
      );
    }
    const status = words[MSTATUS];
    words[MSTATUS] =
      (status & ~(STATUS_MIE | STATUS_MPIE | STATUS_MPP)) |
      ((status & STATUS_MIE) << 4) |
      (words[PRIVILEGE] << 11);
    words[PRIVILEGE] = MACHINE;
    words[MEPC] = x[PC];
    words[MCAUSE] = cause;
    words[MTVAL] = value;
    x[PC] = handler;
    x[RESERVATION] = 0;
    if (!isInterrupt) this.csrs.discountInstruction();
  }

  returnFromTrap(): void {
    const { words } = this.csrs;
    const status = words[MSTATUS];
    words[PRIVILEGE] = (status & STATUS_MPP) >> 11;
    const cleared = STATUS_MIE | STATUS_MPP | (words[PRIVILEGE] === USER ? STATUS_MPRV : 0);
    words[MSTATUS] = (status & ~cleared) | ((status & STATUS_MPIE) >> 4) | STATUS_MPIE;
    this.x[PC] = words[MEPC];
    this.x[RESERVATION] = 0;
    this.#clock.endStretch();
  }

  #giveUp(cause: number, value: number, why: string): void {
    const pc = this.x[PC] >>> 0;
    this.stuck = { message: `${describeTrap(cause, value)} at pc ${hex(pc)}, ${why}`, pc };
  }
}
