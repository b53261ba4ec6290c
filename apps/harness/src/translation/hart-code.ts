import type { Hart } from "../cpu/hart.js";
import { MSTATUS } from "../cpu/slots.js";
import { STATUS_FS } from "../cpu/status.js";
import { Access, I32, I64, Int, type Label, Op, WasmCode } from "./wasm-code.js";

/** Few locals keep a translation quick to compile, and the host has no more registers. */
const NUM_COPIES = 10;

/**
 * Code that works on one hart's slots. Every write of a register goes to its slot at once, so the
 * code can leave at any instruction. Locals keep copies until the next label.
 */
export class HartCode extends WasmCode {
  readonly hart: Hart;
  /** Whether an integer register is an i64. On RV32 it is an i32. */
  readonly isWide: boolean;
  /** Scratch locals, which last for one instruction. */
  readonly narrow = [this.declare(I32), this.declare(I32), this.declare(I32)];
  readonly wide = [this.declare(I64), this.declare(I64), this.declare(I64)];
  /** The block that leaves to the interpreter, and the number that says where. */
  exit: Label = 0;
  exitNumber = 0;
  readonly #firstCopy: number;
  /** The register that each copy holds, or 0, and when it was last used. */
  readonly #held = new Uint8Array(NUM_COPIES);
  readonly #usedAt = new Int32Array(NUM_COPIES);
  #uses = 0;
  /** What the code has found of `mstatus.FS` since the last label. */
  #float: "unknown" | "on" | "dirty" = "unknown";

  constructor(hart: Hart) {
    super();
    this.hart = hart;
    this.isWide = hart.xlen === 64;
    this.#firstCopy = this.declare(this.isWide ? I64 : I32);
    for (let i = 1; i < NUM_COPIES; i++) this.declare(this.isWide ? I64 : I32);
  }

  /** The address of one of the hart's slots. */
  slot(slot: number): number {
    return this.hart.base + 8 * slot;
  }

  /** Call it where control may arrive from elsewhere. */
  forget(): void {
    this.#held.fill(0);
    this.#usedAt.fill(0);
    this.#float = "unknown";
  }

  /** Makes a copy of an integer register. Call it before any `if` that reads the register. */
  prepare(register: number): this {
    if (register === 0 || this.#find(register) >= 0) return this;
    const load = this.isWide ? Access.load64 : Access.load32;
    return this.loadAt(load, this.slot(register)).set(this.#claim(register));
  }

  /** Pushes an integer register, or with `isWide` false its low 32 bits. */
  getRegister(register: number, isWide = this.isWide): this {
    if (register === 0) return this.number(0, isWide);
    this.prepare(register).get(this.#firstCopy + this.#find(register));
    return isWide === this.isWide ? this : this.op(isWide ? Op.extendSigned : Op.wrap);
  }

  /** Pops a value into an integer register, outside any `if`. With `isWide` false it is an i32. */
  setRegister(register: number, isWide = this.isWide): this {
    if (register === 0) return this.op(Op.drop);
    if (isWide !== this.isWide) this.op(isWide ? Op.wrap : Op.extendSigned);
    const found = this.#find(register);
    const local = found >= 0 ? this.#firstCopy + found : this.#claim(register);
    this.set(local).number(0).get(local);
    return this.access(this.isWide ? Access.store64 : Access.store32, this.slot(register));
  }

  /** Hands the present instruction to the interpreter, undone. */
  leave(): this {
    return this.number(this.exitNumber).br(this.exit);
  }

  /** Leaves if the i32 that `condition` pushes is not 0. The instruction must have changed nothing yet. */
  leaveIf(condition: () => unknown): this {
    this.number(this.exitNumber);
    condition();
    return this.brIf(this.exit).op(Op.drop);
  }

  /** Leaves unless the floating-point unit is on, and dirty already if the instruction may change it. */
  requireFloat(mayChange: boolean): void {
    if (this.#float === "dirty" || (this.#float === "on" && !mayChange)) return;
    this.leaveIf(() => {
      this.loadAt(Access.load32, this.slot(MSTATUS)).with(Int.and, STATUS_FS);
      return mayChange ? this.with(Int.ne, STATUS_FS) : this.int(Int.eqz);
    });
    this.#float = mayChange ? "dirty" : "on";
  }

  #find(register: number): number {
    for (let copy = 0; copy < NUM_COPIES; copy++) {
      if (this.#held[copy] !== register) continue;
      this.#usedAt[copy] = ++this.#uses;
      return copy;
    }
    return -1;
  }

  /** Gives a register the copy that was used longest ago. */
  #claim(register: number): number {
    let oldest = 0;
    for (let i = 1; i < NUM_COPIES; i++) if (this.#usedAt[i] < this.#usedAt[oldest]) oldest = i;
    this.#held[oldest] = register;
    this.#usedAt[oldest] = ++this.#uses;
    return this.#firstCopy + oldest;
  }
}
