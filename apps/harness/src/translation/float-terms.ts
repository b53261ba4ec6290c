// Expressions for Wasm, so that a floating-point algorithm reads as its formula does.
import type { HartCode } from "./hart-code.js";
import { F32, F64, I32, I64, Int } from "./wasm-code.js";

/** The opcodes of f32. Those of f64 follow at a fixed distance. */
// prettier-ignore
const FLOAT = {
  eq: 0x5b, ne: 0x5c, lt: 0x5d, gt: 0x5e, le: 0x5f, ge: 0x60,
  abs: 0x8b, neg: 0x8c, ceil: 0x8d, floor: 0x8e, trunc: 0x8f, nearest: 0x90, sqrt: 0x91,
  add: 0x92, sub: 0x93, mul: 0x94, div: 0x95, min: 0x96, max: 0x97, copysign: 0x98,
} as const;
const COMPARISON = /^(eqz?|ne|[lg][te]u?)$/;

// These go by 0x7f less the type: i32, i64, f32, f64. From or to an unsigned integer, add 1.
const CONVERSIONS = [
  [0, 0xac, 0xb2, 0xb7],
  [0xa7, 0, 0xb4, 0xb9],
  [0xa8, 0xae, 0, 0xbb],
  [0xaa, 0xb0, 0xb6, 0],
];
const REINTERPRETATIONS = [0xbc, 0xbd];
const [F32_CONST, F64_CONST] = [0x43, 0x44];

const constant = new DataView(new ArrayBuffer(8));

export type Operator = keyof typeof FLOAT | keyof typeof Int;
/** A number is a constant of the other operand's type. */
export type Operand = Term | number | bigint;

/** Makes terms, and lends them locals. */
export class Terms {
  readonly code: HartCode;
  /** By type: the locals, and how many of them are lent. */
  readonly #locals: number[][] = [[], [], [], []];
  readonly #lent = [0, 0, 0, 0];

  constructor(code: HartCode) {
    this.code = code;
  }

  /** Ends the life of every term that was kept. */
  reset(): void {
    this.#lent.fill(0);
  }

  borrow(type: number): number {
    return (this.#locals[I32 - type][this.#lent[I32 - type]++] ??= this.code.declare(type));
  }

  of(type: number, push: () => unknown): Term {
    return new Term(this, type, push);
  }

  constant(type: number, value: number | bigint): Term {
    const { code } = this;
    if (type === I32 || type === I64)
      return this.of(type, () => code.big(BigInt(value), type === I64));
    return this.of(type, () => {
      if (type === F32) constant.setFloat32(0, Number(value), true);
      else constant.setFloat64(0, Number(value), true);
      code.op(type === F32 ? F32_CONST : F64_CONST);
      for (let i = 0; i < (type === F32 ? 4 : 8); i++) code.op(constant.getUint8(i));
    });
  }
}

/** A value of a Wasm type. Its code is written anew at each use, unless it is kept. */
export class Term {
  readonly type: number;
  readonly push: () => unknown;
  readonly #terms: Terms;

  constructor(terms: Terms, type: number, push: () => unknown) {
    this.#terms = terms;
    this.type = type;
    this.push = push;
  }

  /** Calculates it here, into a local. */
  keep(): Term {
    const { code } = this.#terms;
    const local = this.#terms.borrow(this.type);
    this.push();
    code.set(local);
    return this.#terms.of(this.type, () => code.get(local));
  }

  /** A comparison gives an i32. */
  op(operator: Operator, operand?: Operand): Term {
    const terms = this.#terms;
    const { type } = this;
    const isComparison = COMPARISON.test(operator);
    return terms.of(isComparison ? I32 : type, () => {
      this.push();
      if (operand instanceof Term) operand.push();
      else if (operand !== undefined) terms.constant(type, operand).push();
      if (type === I32 || type === I64)
        terms.code.int(Int[operator as keyof typeof Int], type === I64);
      else
        terms.code.op(
          FLOAT[operator as keyof typeof FLOAT] + (type === F32 ? 0 : isComparison ? 6 : 14),
        );
    });
  }

  plus(operand: Operand): Term {
    return this.op("add", operand);
  }

  minus(operand: Operand): Term {
    return this.op("sub", operand);
  }

  times(operand: Operand): Term {
    return this.op("mul", operand);
  }

  /** To a float it rounds to nearest. From a float to an integer it traps if out of range. */
  to(type: number, isUnsigned = false): Term {
    if (type === this.type) return this;
    return this.#then(type, CONVERSIONS[I32 - this.type][I32 - type] + (isUnsigned ? 1 : 0));
  }

  /** The bits of a float, as an integer of the same width. */
  bits(): Term {
    return this.#then(this.type === F64 ? I64 : I32, REINTERPRETATIONS[F32 - this.type]);
  }

  /** Writes code that runs only if this i32 is 0. */
  unless(write: () => void): void {
    this.op("eqz").push();
    this.#terms.code.if();
    write();
    this.#terms.code.end();
  }

  /** Leaves the instruction to the interpreter if this i32 is 0. */
  orLeave(): void {
    this.#terms.code.leaveIf(this.op("eqz").push);
  }

  #then(type: number, opcode: number): Term {
    return this.#terms.of(type, () => {
      this.push();
      this.#terms.code.op(opcode);
    });
  }
}
