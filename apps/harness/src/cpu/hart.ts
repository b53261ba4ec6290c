import type { TreeNode } from "@tickback/archdata";
import { TIMER_INTERRUPT } from "../devices/clint.js";
import { formatWord, type Xlen } from "../isa/architecture.js";
import type { Board, BootRegisters } from "../processor/board.js";
import { Counters } from "./counters.js";
import { CsrFile } from "./csr-file.js";
import { STATUS_WIDTHS } from "./csr-table.js";
import { HartState } from "./hart-state.js";
import { Mmu } from "./mmu.js";
import {
  BLOCK_SIZE,
  F0,
  GUARDED_STATUS,
  MIDELEG,
  MIE,
  MIP,
  MSTATUS,
  NUM_SLOTS,
  PC,
  PRIVILEGE,
  STATE_SLOTS,
  WAITING,
} from "./slots.js";
import {
  MACHINE,
  STATUS_FS,
  STATUS_MIE,
  STATUS_MPIE,
  STATUS_SIE,
  STATUS_SPIE,
  STATUS_SPP,
  SUPERVISOR,
} from "./status.js";
import { Traps } from "./traps.js";

const A0 = 10;
const EXTERNAL_INTERRUPTS = 0xa00;
/** By their bits in `mip`. */
const INTERRUPT_PRIORITY = [11, 3, 7, 9, 1, 5];
/** A change to these bits of `mstatus` has no effect at once, and one to the enables may have none. */
const PASSIVE_STATUS = STATUS_MPIE | STATUS_SPIE | STATUS_SPP;
const ENABLES = STATUS_MIE | STATUS_SIE;

/** Why a hart cannot go on. */
export interface Stuck {
  readonly message: string;
  readonly pc: number;
  /** It waits in a `wfi` that no timer will end. */
  readonly isWaiting?: boolean;
}

/**
 * One hart's registers, and which interrupt it takes. A run works on slots in linear memory, which
 * `start` fills from the tree and `stop` writes back.
 */
export class Hart {
  readonly id: number;
  readonly xlen: Xlen;
  /** Where its block starts in linear memory. */
  readonly base: number;
  /** The slots, whole and by halves, and the floating-point registers among them. */
  readonly slots: BigInt64Array;
  readonly words: Int32Array;
  readonly f: BigUint64Array;
  readonly counters: Counters;
  readonly csrs: CsrFile;
  readonly mmu: Mmu;
  readonly traps: Traps;
  /** It is no state: the next run finds the same, unless a tool mends it. */
  stuck: Stuck | undefined;
  readonly #board: Board;
  readonly #state: HartState;
  /** Whether an interrupt is pending, and only `mstatus` or the privilege holds it back. */
  #isHeldBack = false;
  #stoppedAt = 0;

  constructor(node: TreeNode, id: number, board: Board) {
    const { buffer } = board.ram;
    this.id = id;
    this.xlen = board.architecture.xlen;
    this.base = id * BLOCK_SIZE;
    this.slots = new BigInt64Array(buffer, this.base, NUM_SLOTS);
    this.words = new Int32Array(buffer, this.base, 2 * NUM_SLOTS);
    this.f = new BigUint64Array(buffer, this.base + 8 * F0, 32);
    this.#board = board;
    this.#state = new HartState(node, board.architecture, this.words);
    this.counters = new Counters(this.slots, board.clock);
    this.csrs = new CsrFile(this, board);
    this.mmu = new Mmu(this, board);
    this.traps = new Traps(this, board);
  }

  /** Exact for any address that can be mapped. The slot is exact for all. */
  get pc(): number {
    return this.words[2 * PC + 1] * 2 ** 32 + (this.words[2 * PC] >>> 0);
  }

  set pc(address: number) {
    this.words[2 * PC] = address;
    this.words[2 * PC + 1] = this.xlen === 32 ? 0 : Math.floor(address / 2 ** 32);
  }

  get privilege(): number {
    return this.words[2 * PRIVILEGE];
  }

  get isWaiting(): boolean {
    return this.words[2 * WAITING] !== 0;
  }

  /** Whether it waits in a `wfi`, with no interrupt pending that would end that. */
  get isAsleep(): boolean {
    return this.isWaiting && this.pending(this.words[2 * MIE]) === 0;
  }

  /** The time at which the timer would end a wait, if it can. */
  get alarm(): bigint | undefined {
    return this.words[2 * MIE] & TIMER_INTERRUPT ? this.#board.clint.alarm(this.id) : undefined;
  }

  /** A sum of addresses, as the hart's width takes it. */
  wrap(address: number): number {
    return this.xlen === 32 ? address >>> 0 : address;
  }

  /** An integer register plus an offset, as an address. */
  addressIn(register: number, offset: number): number {
    const low = this.words[2 * register];
    if (this.xlen === 32) return (low + offset) >>> 0;
    return this.words[2 * register + 1] * 2 ** 32 + (low >>> 0) + offset;
  }

  /** Any register up to f31, unsigned. */
  readRegister(register: number): bigint {
    return BigInt.asUintN(register < F0 ? this.xlen : 64, this.slots[register]);
  }

  /** Between runs: puts the registers of a hart that has just been reset in the tree. */
  boot({ pc, a1 = 0, a2 = 0 }: BootRegisters): void {
    this.#state.read();
    this.slots.fill(0n, 0, STATE_SLOTS);
    this.pc = pc;
    [this.id, a1, a2].forEach((value, i) => (this.slots[A0 + i] = BigInt(value)));
    this.words[2 * PRIVILEGE] = MACHINE;
    if (this.xlen === 64) this.slots[MSTATUS] = STATUS_WIDTHS;
    this.#state.write();
  }

  start(): void {
    // Where the count of repeats is no state, it holds only as long as the runs join up.
    if (this.#stoppedAt !== this.#board.clock.now) this.traps.forgetRepeats();
    this.#state.read();
    this.slots[0] = 0n;
    this.words[2 * PC] &= ~1;
    this.mmu.reconfigure();
    this.mmu.selectContext();
  }

  stop(): void {
    this.#stoppedAt = this.#board.clock.now;
    this.#state.write();
  }

  /** The bits of `mip` that are in `mask`. */
  pending(mask: number): number {
    const { clint, external } = this.#board;
    const lines = mask & EXTERNAL_INTERRUPTS && external ? external.pending(this.id) : 0;
    return (this.words[2 * MIP] | lines | clint.pending(this.id, mask)) & mask;
  }

  /** Sets the low 31 bits of `mstatus`, and perhaps the privilege, with all that follows from them. */
  setStatus(status: number, privilege = this.privilege): void {
    const { words } = this;
    const top = 2 * MSTATUS + this.xlen / 32 - 1;
    words[2 * PRIVILEGE] = privilege;
    words[2 * MSTATUS] = status;
    words[top] = (words[top] & 0x7fff_ffff) | ((status & STATUS_FS) === STATUS_FS ? 1 << 31 : 0);
    this.mmu.selectContext();
    if (this.#isHeldBack && this.#unmasked() !== 0) this.#board.clock.endStretch();
  }

  /** Notes a change to the floating-point state, unless the unit is off. */
  dirtyFloat(): void {
    const status = this.words[2 * MSTATUS];
    const state = status & STATUS_FS;
    if (state !== 0 && state !== STATUS_FS) this.setStatus(status | STATUS_FS);
  }

  /**
   * Ends a wait and takes an interrupt, if one is due. Gives how many instructions may run before
   * time alone brings one. Asking again sooner changes nothing, so slicing a run cannot either.
   */
  poll(): number {
    const { words } = this;
    const { clock, clint, external } = this.#board;
    const enabled = words[2 * MIE];
    let pending = enabled && this.pending(enabled);
    this.stuck = undefined;
    if (this.isWaiting) {
      if (pending === 0) {
        const { alarm } = this;
        if (alarm === undefined) return this.#waitForEver();
        clint.time = alarm;
        pending = TIMER_INTERRUPT;
      }
      clock.settledAt = clock.now;
      words[2 * WAITING] = 0;
    }
    this.#isHeldBack = pending !== 0;
    words[2 * GUARDED_STATUS] = ~(pending ? PASSIVE_STATUS : PASSIVE_STATUS | ENABLES);
    const due = pending && pending & this.#unmasked();
    if (due) {
      const first = due & ~words[2 * MIDELEG] || due;
      clock.settledAt = clock.now;
      this.traps.interrupt(INTERRUPT_PRIORITY.find((bit) => first & (1 << bit))!);
    }
    const untilTimer = enabled & ~pending & TIMER_INTERRUPT ? clint.untilTimer(this.id) : Infinity;
    if (!external || !(enabled & EXTERNAL_INTERRUPTS)) return untilTimer;
    return Math.min(untilTimer, external.untilChange());
  }

  /** The interrupts that the privilege and `mstatus` let through. */
  #unmasked(): number {
    const { words, privilege } = this;
    const [status, delegated] = [words[2 * MSTATUS], words[2 * MIDELEG]];
    if (privilege === MACHINE) return status & STATUS_MIE ? ~delegated : 0;
    return privilege !== SUPERVISOR || status & STATUS_SIE ? -1 : ~delegated;
  }

  #waitForEver(): number {
    const pc = this.wrap(this.pc - 4);
    const message = `wfi at pc ${formatWord(pc, this.xlen)} waits for ever: no interrupt is possible`;
    this.stuck = { message, pc, isWaiting: true };
    return 0;
  }
}
