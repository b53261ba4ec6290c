import { formatWord } from "../isa/architecture.js";
import {
  BREAKPOINT,
  describeCause,
  ENVIRONMENT_CALL,
  FETCH_PAGE_FAULT,
  ILLEGAL_INSTRUCTION,
  LOAD_MISALIGNED,
  STORE_MISALIGNED,
} from "../isa/causes.js";
import { describeIllegal } from "../isa/foreign.js";
import { RAM_BASE } from "../isa/layout.js";
import type { Board } from "../processor/board.js";
import type { Hart } from "./hart.js";
import * as slots from "./slots.js";
import { MEDELEG, MIDELEG, MIE, MSTATUS, PC, REPEATS, RESERVATION } from "./slots.js";
import * as status from "./status.js";
import { MACHINE, STATUS_MPRV, SUPERVISOR } from "./status.js";

/** A hart that takes one exception this often in a row, with the same registers, is stuck. */
const MAX_REPEATS = 10_000;

/** The CSRs and fields of a mode that takes traps. */
interface Level {
  readonly letter: string;
  readonly privilege: number;
  readonly vector: number;
  readonly epc: number;
  readonly cause: number;
  readonly value: number;
  /** Its earlier value is four bits higher. */
  readonly enable: number;
  readonly previous: number;
  readonly previousShift: number;
}

const MACHINE_LEVEL: Level = {
  letter: "m",
  privilege: MACHINE,
  vector: slots.MTVEC,
  epc: slots.MEPC,
  cause: slots.MCAUSE,
  value: slots.MTVAL,
  enable: status.STATUS_MIE,
  previous: status.STATUS_MPP,
  previousShift: 11,
};
const SUPERVISOR_LEVEL: Level = {
  letter: "s",
  privilege: SUPERVISOR,
  vector: slots.STVEC,
  epc: slots.SEPC,
  cause: slots.SCAUSE,
  value: slots.STVAL,
  enable: status.STATUS_SIE,
  previous: status.STATUS_SPP,
  previousShift: 8,
};

/** How a hart enters and leaves its handlers. Where it cannot, it is stuck, with nothing changed. */
export class Traps {
  readonly #hart: Hart;
  readonly #board: Board;

  constructor(hart: Hart, board: Board) {
    this.#hart = hart;
    this.#board = board;
  }

  /** Whether the last exception was the one before it again. */
  get isRepeating(): boolean {
    return this.#hart.words[2 * REPEATS] !== 0;
  }

  /** Call it when something outside the hart may end a loop of traps: a device, time or another hart. */
  forgetRepeats(): void {
    const { words } = this.#hart;
    words[2 * REPEATS] = words[2 * REPEATS + 1] = 0;
  }

  interrupt(code: number): void {
    const hart = this.#hart;
    const level = this.#levelOf(code, MIDELEG);
    const cause = BigInt.asIntN(64, (1n << BigInt(hart.xlen - 1)) | BigInt(code));
    const offset = hart.words[2 * level.vector] & 1 ? 4 * code : 0;
    if (!this.#hasHandler(level, offset, cause, 0n)) return;
    this.forgetRepeats();
    this.#enter(level, offset, cause, 0n);
  }

  /** `value` is for `mtval` or `stval`. */
  raise(code: number, value: bigint): void {
    const hart = this.#hart;
    const level = this.#levelOf(code, MEDELEG);
    const cause = BigInt(code);
    const stored = hart.xlen === 32 ? BigInt.asUintN(32, value) : BigInt.asIntN(64, value);
    if (!this.#hasHandler(level, 0, cause, stored)) return;
    if (hart.privilege === level.privilege && hart.pc === this.#handlerOf(level, 0)) {
      const epc = `${level.letter}epc is ${formatWord(hart.slots[level.epc], hart.xlen)}`;
      const why = `where the trap handler starts, so it would trap for ever (${epc})`;
      return this.#giveUp(cause, stored, why);
    }
    if (this.#isEndless(level, cause, stored)) {
      const why = `${MAX_REPEATS} times in a row with the same registers: its handler never gets past it`;
      return this.#giveUp(cause, stored, why);
    }
    this.#enter(level, 0, cause, stored);
    hart.counters.discountInstruction();
  }

  /** `mret`, or `sret`. */
  leave(privilege: number): void {
    const hart = this.#hart;
    const { words } = hart;
    const { enable, previous, previousShift, epc } =
      privilege === MACHINE ? MACHINE_LEVEL : SUPERVISOR_LEVEL;
    const old = words[2 * MSTATUS];
    const next = (old & previous) >> previousShift;
    const cleared = enable | previous | (next === MACHINE ? 0 : STATUS_MPRV);
    hart.setStatus((old & ~cleared) | ((old >> 4) & enable) | (enable << 4), next);
    words[2 * PC] = words[2 * epc];
    words[2 * PC + 1] = words[2 * epc + 1];
    words[2 * RESERVATION] = 0;
  }

  #levelOf(code: number, delegation: number): Level {
    const { words, privilege } = this.#hart;
    const isDelegated = privilege !== MACHINE && (words[2 * delegation] >> code) & 1;
    return isDelegated ? SUPERVISOR_LEVEL : MACHINE_LEVEL;
  }

  #handlerOf({ vector }: Level, offset: number): number {
    return this.#hart.addressIn(vector, offset - (this.#hart.words[2 * vector] & 3));
  }

  /** A supervisor's handler that cannot be fetched is a trap of its own, which machine mode may take. */
  #hasHandler(level: Level, offset: number, cause: bigint, value: bigint): boolean {
    if (level.privilege !== MACHINE) return true;
    const hart = this.#hart;
    if (this.#board.ram.contains(this.#handlerOf(level, offset) - RAM_BASE, 2)) return true;
    const vector = formatWord(hart.slots[level.vector], hart.xlen);
    this.#giveUp(cause, value, `with no trap handler (mtvec is ${vector})`);
    return false;
  }

  /** Counts an exception that the CSRs show to be the last one again, with no interrupt to wait for. */
  #isEndless(level: Level, cause: bigint, value: bigint): boolean {
    const { slots, words } = this.#hart;
    const isAgain =
      words[2 * level.epc] === words[2 * PC] &&
      slots[level.cause] === cause &&
      slots[level.value] === value &&
      (words[2 * MIE] === 0 ||
        (this.#hart.privilege === MACHINE && !(words[2 * MSTATUS] & level.enable)));
    let hash = 0;
    if (isAgain) {
      for (let i = 0; i < 2 * PC; i += 64 / this.#hart.xlen)
        hash = (Math.imul(hash, 31) + words[i]) | 0;
    }
    const repeats = isAgain ? (hash === words[2 * REPEATS + 1] ? words[2 * REPEATS] : 0) + 1 : 0;
    if (repeats >= MAX_REPEATS) return true;
    words[2 * REPEATS] = repeats;
    words[2 * REPEATS + 1] = hash;
    return false;
  }

  #enter(level: Level, offset: number, cause: bigint, value: bigint): void {
    const hart = this.#hart;
    const { slots, words, privilege } = hart;
    const { enable, previous, previousShift, vector, epc } = level;
    const old = words[2 * MSTATUS];
    const kept = old & ~(enable | (enable << 4) | previous);
    hart.setStatus(kept | ((old & enable) << 4) | (privilege << previousShift), level.privilege);
    slots[epc] = slots[PC];
    slots[level.cause] = cause;
    slots[level.value] = value;
    if (offset === 0) slots[PC] = slots[vector] & -4n;
    else hart.pc = this.#handlerOf(level, offset);
    words[2 * RESERVATION] = 0;
  }

  #giveUp(cause: bigint, value: bigint, why: string): void {
    const hart = this.#hart;
    const { xlen, pc } = hart;
    const code = Number(cause);
    const place = `at pc ${formatWord(hart.slots[PC], xlen)}`;
    const word = formatWord(value, xlen);
    let what = `${describeCause(cause, xlen)} on ${word} ${place}`;
    if (code === ILLEGAL_INSTRUCTION) {
      const meaning = describeIllegal(Number(value) | 0, this.#board.architecture);
      what = `illegal instruction ${word} ${place} (${meaning})`;
    } else if (code === LOAD_MISALIGNED || code === STORE_MISALIGNED) {
      what = `misaligned atomic access to ${word} ${place}`;
    } else if (code >= ENVIRONMENT_CALL && code < FETCH_PAGE_FAULT) what = `ecall ${place}`;
    else if (code === BREAKPOINT || code < 0 || code > 0xff) {
      what = `${describeCause(cause, xlen)} ${place}`;
    }
    hart.stuck = { message: `${what}, ${why}`, pc };
  }
}
