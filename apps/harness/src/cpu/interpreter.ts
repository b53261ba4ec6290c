import { calculate } from "../isa/arithmetic.js";
import {
  BREAKPOINT,
  ENVIRONMENT_CALL,
  ILLEGAL_INSTRUCTION,
  LOAD_FAULT,
  LOAD_MISALIGNED,
  STORE_FAULT,
  STORE_MISALIGNED,
} from "../isa/causes.js";
import type { Decoded } from "../isa/decode.js";
import { RAM_BASE } from "../isa/layout.js";
import type { Board } from "../processor/board.js";
import { isCounter } from "./csr-file.js";
import type { DataPort } from "./data-port.js";
import type { Fetcher } from "./fetcher.js";
import { executeFloat } from "./float/execute.js";
import type { Hart } from "./hart.js";
import { FAULT } from "./mmu.js";
import { READ, WRITE } from "./pmp.js";
import { F0, FCSR, MSTATUS, PC, RESERVATION, WAITING } from "./slots.js";
import {
  MACHINE,
  STATUS_FS,
  STATUS_TSR,
  STATUS_TVM,
  STATUS_TW,
  SUPERVISOR,
  USER,
} from "./status.js";

const [A0, A1] = [10, 11];
/** The instructions before and after the `ebreak` of a semihosting call. */
const [SEMIHOST_ENTRY, SEMIHOST_EXIT] = [0x01f0_1013, 0x4070_5013];
const [LAST_ROUNDING_MODE, DYNAMIC_ROUNDING] = [4, 7];

/** What a reservation of `size` bytes at a physical address leaves in its slot. */
export function reservationOf(physical: number, size: number): number {
  return physical | (size === 8 ? 3 : 1);
}

/**
 * Defines what each instruction does. It fetches every instruction afresh, and changes no register
 * until the instruction's access has succeeded. Common cases work on halves, which needs no bigint.
 */
export class Interpreter {
  readonly #hart: Hart;
  readonly #words: Int32Array;
  readonly #slots: BigInt64Array;
  readonly #fetcher: Fetcher;
  readonly #port: DataPort;
  readonly #board: Board;
  readonly #isNarrow: boolean;

  constructor(hart: Hart, fetcher: Fetcher, port: DataPort, board: Board) {
    this.#hart = hart;
    this.#words = hart.words;
    this.#slots = hart.slots;
    this.#fetcher = fetcher;
    this.#port = port;
    this.#board = board;
    this.#isNarrow = hart.xlen === 32;
  }

  /** Runs the instruction at the hart's `pc`, or takes its trap. Gives it, if it could be fetched. */
  step(pc: number): Decoded | undefined {
    const hart = this.#hart;
    const fetcher = this.#fetcher;
    const words = this.#words;
    const decoded = fetcher.fetchToRun(pc);
    if (!decoded) {
      hart.traps.raise(fetcher.cause, this.#slots[PC] + BigInt(fetcher.faultOffset));
      return undefined;
    }
    if (this.#isNarrow) {
      words[2 * decoded.rs1 + 1] = words[2 * decoded.rs1] >> 31;
      words[2 * decoded.rs2 + 1] = words[2 * decoded.rs2] >> 31;
    }
    if (this.#execute(decoded)) this.#add(PC, PC, decoded.length);
    if (this.#isNarrow) words[2 * PC + 1] = 0;
    words[0] = words[1] = 0;
    return decoded;
  }

  /** Gives whether the pc is yet to move on to the next instruction. */
  #execute(decoded: Decoded): boolean {
    const { rd, immediate } = decoded;
    switch (decoded.operation) {
      case "calculate":
        return this.#calculate(decoded);
      case "load":
        return this.#load(decoded, rd);
      case "store":
        return this.#store(decoded, decoded.rs2);
      case "branch":
        if (!this.#isTaken(decoded)) return true;
        this.#add(PC, PC, immediate);
        return false;
      case "jal":
        this.#add(rd, PC, decoded.length);
        this.#add(PC, PC, immediate);
        return false;
      case "jalr": {
        const words = this.#words;
        const low = words[2 * PC];
        const high = words[2 * PC + 1];
        this.#add(PC, decoded.rs1, immediate);
        words[2 * PC] &= ~1;
        words[2 * rd] = low;
        words[2 * rd + 1] = high;
        this.#add(rd, rd, decoded.length);
        return false;
      }
      case "lui":
        this.#add(rd, 0, immediate);
        return true;
      case "auipc":
        this.#add(rd, PC, immediate);
        return true;
      case "csr":
        return this.#accessCsr(decoded);
      case "lr":
      case "sc":
      case "amo":
        return this.#atomic(decoded);
      case "fence":
        this.#port.drain();
        return true;
      case "loadFloat":
      case "storeFloat":
      case "float":
        return this.#float(decoded);
      default:
        return this.#system(decoded);
    }
  }

  /** Sets a slot to another plus a signed 32-bit number. */
  #add(to: number, from: number, addend: number): void {
    const words = this.#words;
    const low = (words[2 * from] + addend) | 0;
    const carry = low >>> 0 < addend >>> 0 ? 1 : 0;
    words[2 * to + 1] = words[2 * from + 1] + (addend >> 31) + carry;
    words[2 * to] = low;
  }

  #calculate(decoded: Decoded): true {
    const { rd, rs1, calculation, size, hasImmediate } = decoded;
    const slots = this.#slots;
    if (calculation === "add" && hasImmediate) this.#add(rd, rs1, decoded.immediate);
    else if (size === 4) {
      const b = BigInt(hasImmediate ? decoded.immediate : this.#words[2 * decoded.rs2]);
      slots[rd] = calculate(calculation, BigInt(this.#words[2 * rs1]), b, 32);
    } else {
      const a = decoded.isUnsigned ? BigInt.asUintN(32, slots[rs1]) : slots[rs1];
      slots[rd] = calculate(
        calculation,
        a,
        hasImmediate ? BigInt(decoded.immediate) : slots[decoded.rs2],
        64,
      );
    }
    if (size === 4) this.#words[2 * rd + 1] = this.#words[2 * rd] >> 31;
    return true;
  }

  #isTaken({ rs1, rs2, funct3 }: Decoded): boolean {
    const words = this.#words;
    const a = words[2 * rs1 + 1];
    const b = words[2 * rs2 + 1];
    let holds: boolean;
    if (funct3 < 4) holds = a === b && words[2 * rs1] === words[2 * rs2];
    else if (a === b) holds = words[2 * rs1] >>> 0 < words[2 * rs2] >>> 0;
    else holds = funct3 < 6 ? a < b : a >>> 0 < b >>> 0;
    return holds !== ((funct3 & 1) === 1);
  }

  #load(decoded: Decoded, slot: number): boolean {
    const { size, isUnsigned } = decoded;
    const port = this.#port;
    if (!port.load(this.#hart.addressIn(decoded.rs1, decoded.immediate), size)) {
      return this.#fault(decoded, port.cause, port.faultOffset);
    }
    const extension = isUnsigned || size === 8 ? 0 : 32 - 8 * size;
    const low = (port.halves[0] << extension) >> extension;
    this.#words[2 * slot] = low;
    this.#words[2 * slot + 1] = isUnsigned || size === 8 ? port.halves[1] : low >> 31;
    return true;
  }

  #store(decoded: Decoded, slot: number): boolean {
    const port = this.#port;
    port.halves[0] = this.#words[2 * slot];
    port.halves[1] = this.#words[2 * slot + 1];
    const address = this.#hart.addressIn(decoded.rs1, decoded.immediate);
    return port.store(address, decoded.size) || this.#fault(decoded, port.cause, port.faultOffset);
  }

  #atomic(decoded: Decoded): boolean {
    const { operation, size, rd, rs1, rs2 } = decoded;
    const { mmu } = this.#hart;
    const port = this.#port;
    const words = this.#words;
    const isLoad = operation === "lr";
    if (words[2 * rs1] & (size - 1)) {
      return this.#fault(decoded, isLoad ? LOAD_MISALIGNED : STORE_MISALIGNED);
    }
    port.drain();
    const offset = mmu.locate(this.#hart.addressIn(rs1, 0), size, isLoad ? READ : WRITE);
    if (offset === FAULT) return this.#fault(decoded, mmu.cause);
    const reservation = reservationOf(offset < 0 ? mmu.physical : RAM_BASE + offset, size);
    const operand = BigInt.asIntN(8 * size, this.#slots[rs2]);
    let result: bigint;
    if (operation === "sc") {
      result = words[2 * RESERVATION] === reservation ? 0n : 1n;
      port.value[0] = operand;
      if (result === 0n && !port.storeTo(offset, size)) return this.#fault(decoded, STORE_FAULT);
      words[2 * RESERVATION] = 0;
    } else {
      if (!port.loadFrom(offset, size))
        return this.#fault(decoded, isLoad ? LOAD_FAULT : STORE_FAULT);
      result = BigInt.asIntN(8 * size, port.value[0]);
      port.value[0] = calculate(decoded.calculation, result, operand, 8 * size);
      if (isLoad) words[2 * RESERVATION] = reservation;
      else if (!port.storeTo(offset, size)) return this.#fault(decoded, STORE_FAULT);
    }
    port.drain();
    this.#slots[rd] = result;
    return true;
  }

  #float(decoded: Decoded): boolean {
    const hart = this.#hart;
    const words = this.#words;
    const { operation, funct3, rd } = decoded;
    if (!(words[2 * MSTATUS] & STATUS_FS)) return this.#illegal(decoded);
    if (operation === "storeFloat") return this.#store(decoded, F0 + decoded.rs2);
    if (operation === "loadFloat") {
      if (!this.#load(decoded, F0 + rd)) return false;
      if (decoded.size === 4) words[2 * (F0 + rd) + 1] = -1;
      hart.dirtyFloat();
      return true;
    }
    const { operands } = decoded.instruction!;
    const mode = !operands.endsWith("m")
      ? 0
      : funct3 === DYNAMIC_ROUNDING
        ? words[2 * FCSR] >> 5
        : funct3;
    if (mode > LAST_ROUNDING_MODE) return this.#illegal(decoded);
    const flags = executeFloat(decoded, this.#slots, hart.f, mode);
    words[2 * FCSR] |= flags;
    if (flags || operands[0] === "D") hart.dirtyFloat();
    return true;
  }

  #accessCsr(decoded: Decoded): boolean {
    const { csrs } = this.#hart;
    const { immediate: csr, rs1, funct3 } = decoded;
    const old = csrs.isAllowed(csr) ? csrs.read(csr) : undefined;
    if (old === undefined) return this.#illegal(decoded);
    const kind = funct3 & 3;
    if (kind === 1 || rs1 !== 0) {
      const operand = funct3 & 4 ? BigInt(rs1) : this.#slots[rs1];
      const base = csrs.baseOf(csr, old);
      const value = kind === 1 ? operand : kind === 2 ? base | operand : base & ~operand;
      if (!csrs.write(csr, value)) return this.#illegal(decoded);
    }
    if (isCounter(csr)) this.#hart.traps.forgetRepeats();
    this.#slots[decoded.rd] = old;
    return true;
  }

  #system(decoded: Decoded): boolean {
    const { traps, privilege } = this.#hart;
    const { architecture, clock } = this.#board;
    const status = this.#words[2 * MSTATUS];
    const mayRun = (trapBit: number): boolean =>
      privilege === MACHINE || (privilege === SUPERVISOR && !(status & trapBit));
    switch (decoded.operation) {
      case "ecall":
        traps.raise(ENVIRONMENT_CALL + privilege, 0n);
        return false;
      case "mret":
        if (privilege !== MACHINE) break;
        traps.leave(MACHINE);
        return false;
      case "sret":
        if (!mayRun(STATUS_TSR)) break;
        traps.leave(SUPERVISOR);
        return false;
      case "sfence":
        if (!mayRun(STATUS_TVM)) break;
        this.#port.drain();
        return true;
      case "wfi":
        if (!mayRun(STATUS_TW) && (architecture.isFull || status & STATUS_TW)) break;
        this.#port.drain();
        this.#words[2 * WAITING] = 1;
        clock.endStretch();
        return true;
      case "ebreak":
        if (privilege !== USER && this.#isSemihosting(decoded)) return this.#callHost();
        traps.raise(BREAKPOINT, 0n);
        return false;
      default:
    }
    return this.#illegal(decoded);
  }

  #isSemihosting({ length }: Decoded): boolean {
    const hart = this.#hart;
    const bitsAt = (offset: number): number | undefined =>
      this.#fetcher.fetchBits(hart.wrap(hart.pc + offset), "look");
    const isServed = this.#board.semihost !== undefined && length === 4;
    return isServed && bitsAt(-4) === SEMIHOST_ENTRY && bitsAt(4) === SEMIHOST_EXIT;
  }

  #callHost(): boolean {
    this.#port.drain();
    const argument = this.#hart.readRegister(A1);
    const result = this.#board.semihost!.call(this.#words[2 * A0] >>> 0, argument, this.#port);
    if (typeof result === "string") this.#hart.stuck = { message: result, pc: this.#hart.pc };
    if (typeof result === "bigint") this.#slots[A0] = result;
    return typeof result === "bigint";
  }

  #fault({ rs1, immediate }: Decoded, cause: number, within = 0): false {
    this.#hart.traps.raise(cause, this.#slots[rs1] + BigInt(immediate + within));
    return false;
  }

  #illegal({ bits }: Decoded): false {
    this.#hart.traps.raise(ILLEGAL_INSTRUCTION, BigInt(bits >>> 0));
    return false;
  }
}
