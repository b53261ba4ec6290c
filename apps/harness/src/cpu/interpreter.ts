import { ATOMIC_OPERATIONS, calculate, isBranchTaken } from "../isa/arithmetic.js";
import type { Clock } from "../devices/clock.js";
import { expand } from "../isa/compressed.js";
import { MACHINE, MSTATUS, PRIVILEGE, STATUS_TW } from "./csr-file.js";
import type { DataPort } from "./data-port.js";
import {
  AMO,
  AUIPC,
  BRANCH,
  branchOffset,
  EBREAK,
  ECALL,
  isPlain,
  JAL,
  JALR,
  jumpOffset,
  lengthOf,
  LOAD,
  LUI,
  MISC_MEM,
  MRET,
  OP,
  OP_IMM,
  operationOf,
  STORE,
  storeOffset,
  SYSTEM,
  WFI,
} from "../isa/encoding.js";
import { type Hart, PC, RESERVATION, WAITING } from "./hart.js";
import { ramOffset } from "../isa/layout.js";
import { NO_INSTRUCTION, type Ram } from "../devices/ram.js";
import {
  BREAKPOINT,
  ENVIRONMENT_CALL,
  FETCH_FAULT,
  ILLEGAL_INSTRUCTION,
  LOAD_FAULT,
  LOAD_MISALIGNED,
  STORE_FAULT,
  STORE_MISALIGNED,
} from "../isa/trap.js";

export const [LR, SC] = [2, 3];

/**
 * Defines what each instruction does. It fetches every instruction afresh, and changes no register
 * until the instruction's access has succeeded.
 */
export class Interpreter {
  readonly #hart: Hart;
  readonly #ram: Ram;
  readonly #port: DataPort;
  readonly #clock: Clock;

  constructor(hart: Hart, ram: Ram, port: DataPort, clock: Clock) {
    this.#hart = hart;
    this.#ram = ram;
    this.#port = port;
    this.#clock = clock;
  }

  /** Runs one instruction, or takes its trap. */
  step(): void {
    const hart = this.#hart;
    const { x } = hart;
    const pc = x[PC];
    const bits = this.#port.view.fetch(pc);
    if (bits === NO_INSTRUCTION) {
      return hart.trap(FETCH_FAULT, this.#ram.contains(ramOffset(pc), 2) ? pc + 2 : pc);
    }
    const word = expand(bits);
    if (!isPlain(word)) {
      if ((word & 0x7f) === AMO) return this.#atomic(word);
      if ((word & 0x7f) === SYSTEM) return this.#system(word);
      return hart.trap(ILLEGAL_INSTRUCTION, bits);
    }
    const funct3 = (word >> 12) & 7;
    const a = x[(word >> 15) & 31];
    const b = x[(word >> 20) & 31];
    const next = (pc + lengthOf(bits)) | 0;
    switch (word & 0x7f) {
      case OP_IMM:
        return this.#retire(word, calculate(operationOf(word), a, word >> 20), next);
      case OP:
        return this.#retire(word, calculate(operationOf(word), a, b), next);
      case LUI:
        return this.#retire(word, word & ~0xfff, next);
      case AUIPC:
        return this.#retire(word, (pc + (word & ~0xfff)) | 0, next);
      case JAL:
        return this.#retire(word, next, (pc + jumpOffset(word)) | 0);
      case JALR:
        return this.#retire(word, next, (a + (word >> 20)) & ~1);
      case BRANCH:
        x[PC] = isBranchTaken(funct3, a, b) ? pc + branchOffset(word) : next;
        return;
      case LOAD: {
        const address = (a + (word >> 20)) | 0;
        const size = 1 << (funct3 & 3);
        const value = this.#port.load(address, size);
        if (value === undefined) return hart.trap(LOAD_FAULT, address);
        const extension = funct3 < 2 ? 32 - 8 * size : 0;
        return this.#retire(word, (value << extension) >> extension, next);
      }
      case STORE: {
        const address = (a + storeOffset(word)) | 0;
        if (!this.#port.store(address, 1 << funct3, b)) return hart.trap(STORE_FAULT, address);
        break;
      }
      case MISC_MEM:
        this.#port.view.drain();
    }
    x[PC] = next;
  }

  #retire(word: number, result: number, next: number): void {
    const { x } = this.#hart;
    x[(word >> 7) & 31] = result;
    x[0] = 0;
    x[PC] = next;
  }

  #atomic(word: number): void {
    const hart = this.#hart;
    const { x } = hart;
    const [funct5, rs2] = [word >>> 27, (word >> 20) & 31];
    const operation = ATOMIC_OPERATIONS.get(funct5);
    const isDefined = operation !== undefined || funct5 === SC || (funct5 === LR && rs2 === 0);
    if (!isDefined || ((word >> 12) & 7) !== 2) return hart.trap(ILLEGAL_INSTRUCTION, word);
    const address = x[(word >> 15) & 31];
    if (address & 3) return hart.trap(funct5 === LR ? LOAD_MISALIGNED : STORE_MISALIGNED, address);
    this.#port.view.drain();
    let result: number | undefined;
    if (funct5 === SC) {
      result = x[RESERVATION] === (address | 1) ? 0 : 1;
      if (result === 0 && !this.#port.store(address, 4, x[rs2]))
        return hart.trap(STORE_FAULT, address);
      x[RESERVATION] = 0;
    } else {
      result = this.#port.load(address, 4);
      if (result === undefined) return hart.trap(operation ? STORE_FAULT : LOAD_FAULT, address);
      if (!operation) x[RESERVATION] = address | 1;
      else if (!this.#port.store(address, 4, operation(result, x[rs2])))
        return hart.trap(STORE_FAULT, address);
    }
    this.#port.view.drain();
    this.#retire(word, result, x[PC] + 4);
  }

  #system(word: number): void {
    const hart = this.#hart;
    const { words } = hart.csrs;
    if (word & 0x3000) return this.#accessCsr(word);
    if (word === ECALL) return hart.trap(ENVIRONMENT_CALL + words[PRIVILEGE], 0);
    if (word === EBREAK) return hart.trap(BREAKPOINT, 0);
    const isMachine = words[PRIVILEGE] === MACHINE;
    if (word === MRET && isMachine) return hart.returnFromTrap();
    if (word !== WFI || (!isMachine && words[MSTATUS] & STATUS_TW))
      return hart.trap(ILLEGAL_INSTRUCTION, word);
    this.#port.view.drain();
    hart.x[WAITING] = 1;
    hart.x[PC] += 4;
    this.#clock.endStretch();
  }

  #accessCsr(word: number): void {
    const hart = this.#hart;
    const [csr, source, kind] = [word >>> 20, (word >> 15) & 31, (word >> 12) & 3];
    const old = hart.csrs.read(csr);
    if (old === undefined) return hart.trap(ILLEGAL_INSTRUCTION, word);
    if (kind === 1 || source !== 0) {
      const operand = word & 0x4000 ? source : hart.x[source];
      const value = kind === 1 ? operand : kind === 2 ? old | operand : old & ~operand;
      if (!hart.csrs.write(csr, value)) return hart.trap(ILLEGAL_INSTRUCTION, word);
    }
    this.#retire(word, old, hart.x[PC] + 4);
  }
}
