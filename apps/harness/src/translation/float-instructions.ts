// Wasm's arithmetic is IEEE 754's, rounding to nearest, so it gives the right bits for all but NaNs.
// It has no flags, and translated code raises none: an instruction that may have to raise one, or
// that meets a NaN, is left to the interpreter. The inexact flag is sticky, so once it is set, inexact
// results are calculated here too.
import { DOUBLE, SINGLE } from "../cpu/float/format.js";
import { Flag, Rounding } from "../cpu/float/rounding.js";
import { F0, FCSR } from "../cpu/slots.js";
import type { Decoded } from "../isa/decode.js";
import {
  fuseDoubles,
  fuseSingles,
  isEitherZero,
  isFinite,
  isNotTiny,
  isProductShort,
  isSumExact,
  narrow,
  precisionOf,
  type Rounded,
} from "./float-exactness.js";
import { type Term, Terms } from "./float-terms.js";
import type { HartCode } from "./hart-code.js";
import { Access, F32, F64, I32, I64 } from "./wasm-code.js";

/** The rm field that stands for `frm`, and the place of `frm` in `fcsr`. */
const [DYNAMIC, FRM] = [7, 0xe0];
/** By the letter in an instruction's name. */
const TYPES: Readonly<Record<string, number>> = {
  s: F32,
  d: F64,
  w: I32,
  wu: I32,
  l: I64,
  lu: I64,
};
/** By rounding mode. */
const TO_WHOLE = ["nearest", "trunc", "floor", "ceil"] as const;

/** Only conversions, which C libraries use to round, are translated for the other static modes. */
export function canTranslateFloat({ instruction, name, funct3 }: Decoded): boolean {
  if (!instruction!.operands.endsWith("m") || funct3 === DYNAMIC) return true;
  return funct3 <= (name.startsWith("fcvt") ? Rounding.nearestAway : Rounding.nearestEven);
}

/** Writes the instructions of F and D but loads and stores. */
export class FloatWriter {
  readonly #code: HartCode;
  readonly #terms: Terms;

  constructor(code: HartCode) {
    this.#code = code;
    this.#terms = new Terms(code);
  }

  write(decoded: Decoded): void {
    const code = this.#code;
    const { rd, instruction } = decoded;
    const writesFloat = instruction!.operands[0] === "D";
    this.#terms.reset();
    // An inexact result makes the unit dirty, even if the flag was set before.
    code.requireFloat(writesFloat || instruction!.operands.endsWith("m"));
    let result = this.#calculate(decoded);
    if (!writesFloat) {
      result.push();
      code.setRegister(rd, result.type === I64);
      return;
    }
    if (result.type === F32) result = result.bits();
    if (result.type === I32) result = result.to(I64, true).op("or", SINGLE.box);
    code.storeAt(
      result.type === F64 ? Access.storeF64 : Access.store64,
      code.slot(F0 + rd),
      result.push,
    );
  }

  /** For an f register, an integer result is its bits. */
  #calculate(decoded: Decoded): Term {
    const { name, rs1, rs2 } = decoded;
    const [stem, letter, sourceLetter] = name.split(".");
    const type = TYPES[letter];
    switch (stem) {
      case "fmv": {
        const bits = name.includes("w") ? I32 : I64;
        return letter === "x" ? this.#load(bits, F0 + rs1) : this.#integer(bits, rs1);
      }
      case "fsgnj":
      case "fsgnjn":
      case "fsgnjx": {
        const [a, b] = this.#operands(type, [rs1, rs2], I64);
        const flip = stem === "fsgnjx" ? b : a.op("xor", stem === "fsgnj" ? b : b.op("xor", -1));
        return a.op("xor", flip.op("and", (type === F32 ? SINGLE : DOUBLE).signBit));
      }
      case "feq":
      case "flt":
      case "fle":
      case "fmin":
      case "fmax": {
        // Wasm's min and max also take -0 to be less than +0.
        const [a, b] = this.#numbers(type, [rs1, rs2]);
        return a.op(stem.slice(1) as "eq" | "lt" | "le" | "min" | "max", b);
      }
      case "fclass":
        return this.#classify(this.#numbers(type, [rs1])[0]);
      case "fcvt":
        return this.#convert(decoded, letter, sourceLetter);
      default:
        return this.#accept(decoded, this.#arithmetic(decoded, stem, type));
    }
  }

  /** A NaN or an infinity among the operands shows in the value, or else fails a check here. */
  #arithmetic({ rs1, rs2, rs3 }: Decoded, stem: string, type: number): Rounded {
    switch (stem) {
      case "fadd":
      case "fsub": {
        // A tiny sum is exact, and so does not underflow.
        const [a, b] = this.#operands(type, [rs1, rs2]);
        const value = (stem === "fadd" ? a.plus(b) : a.minus(b)).keep();
        return { value, isExact: isSumExact(a, stem === "fadd" ? b : b.op("neg"), value) };
      }
      case "fmul": {
        const [a, b] = this.#operands(type, [rs1, rs2]);
        const value = a.times(b).keep();
        isNotTiny(value).unless(() => isEitherZero(a, b).orLeave());
        return { value, isExact: isProductShort(a, b) };
      }
      case "fdiv": {
        const [a, b] = this.#operands(type, [rs1, rs2]);
        const value = a.op("div", b).keep();
        isNotTiny(value).unless(() => a.op("eq", 0).orLeave());
        return { value, isExact: this.#isProductOf(a, value, b) };
      }
      case "fsqrt": {
        // No root but 0 is tiny.
        const [a] = this.#operands(type, [rs1]);
        const value = a.op("sqrt").keep();
        return { value, isExact: this.#isProductOf(a, value, value) };
      }
      default: {
        const [a, b, c] = this.#operands(type, [rs1, rs2, rs3]);
        const factor = stem.startsWith("fnm") ? a.op("neg").keep() : a;
        const addend = stem === "fmsub" || stem === "fnmadd" ? c.op("neg").keep() : c;
        return (type === F32 ? fuseSingles : fuseDoubles)(factor, b, addend);
      }
    }
  }

  /** True only if a × b is exactly `product`. A short product is rounded only if it is tiny. */
  #isProductOf(product: Term, a: Term, b: Term): Term {
    const isUnrounded = isProductShort(a, b)
      .op("and", isNotTiny(product))
      .op("or", product.op("eq", 0));
    return isUnrounded.op("and", a.times(b).op("eq", product));
  }

  #convert(decoded: Decoded, letter: string, sourceLetter: string): Term {
    const [type, source] = [TYPES[letter], TYPES[sourceLetter]];
    if (source === I32 || source === I64) {
      const value = this.#integer(source, decoded.rs1).to(type, sourceLetter.endsWith("u")).keep();
      this.#checkRounding(decoded, value.op("abs").op("lt", 2 ** precisionOf(type)));
      return value;
    }
    const [a] = this.#operands(source, [decoded.rs1]);
    if (type === F32) return this.#accept(decoded, narrow(a));
    if (type === F64) return this.#accept(decoded, { value: a.to(F64), isExact: a.op("eq", a) });
    const mode = decoded.funct3 === DYNAMIC ? Rounding.nearestEven : decoded.funct3;
    // Adding the number before 0.5 reaches the next whole number from a tie or beyond, and only from there.
    const almostHalf = this.#terms.constant(source, 0.5 - 2 ** (-1 - precisionOf(source)));
    const whole = (
      mode === Rounding.nearestAway
        ? a.plus(almostHalf.op("copysign", a)).op("trunc")
        : a.op(TO_WHOLE[mode])
    ).keep();
    const isUnsigned = letter.endsWith("u");
    const end = 2 ** ((type === I32 ? 31 : 63) + (isUnsigned ? 1 : 0));
    whole.op("ge", isUnsigned ? 0 : -end).orLeave();
    whole.op("lt", end).orLeave();
    this.#checkRounding(decoded, whole.op("eq", a), mode);
    return whole.to(type, isUnsigned);
  }

  /** Counts out from the two zeros, at bits 3 and 4, to the subnormal, the normal and the infinite. */
  #classify(a: Term): Term {
    const size = a.op("abs").keep();
    const leastNormal = a.type === F32 ? 2 ** -126 : 2 ** -1022;
    const step = size.op("gt", 0).plus(size.op("ge", leastNormal)).plus(size.op("eq", Infinity));
    // For a negative number the complement of the step counts down from bit 3.
    const signed = step.op("xor", a.bits().op("lt", 0).times(-1));
    return this.#terms.constant(I32, 1).op("shl", signed.plus(4));
  }

  /** Overflow, division by zero and invalid operations all give a value that is not finite. */
  #accept(decoded: Decoded, { value, isExact }: Rounded): Term {
    isFinite(value).orLeave();
    this.#checkRounding(decoded, isExact);
    return value;
  }

  /** Leaves unless the result is exact, or was rounded in the right mode with the inexact flag set. */
  #checkRounding(
    { funct3 }: Decoded,
    isExact: Term,
    usedMode: number = Rounding.nearestEven,
  ): void {
    if (funct3 !== DYNAMIC && funct3 !== usedMode) return isExact.orLeave();
    const fcsr = this.#load(I32, FCSR);
    const modeBits = funct3 === DYNAMIC ? FRM : 0;
    fcsr
      .op("and", modeBits | Flag.inexact)
      .op("eq", Flag.inexact)
      .unless(() => {
        if (modeBits) fcsr.op("and", modeBits).op("eqz").orLeave();
        isExact.orLeave();
      });
  }

  /** Reads f registers of a format, as `heldAs`, and leaves if a single lacks its box. */
  #operands(type: number, registers: readonly number[], heldAs = type): Term[] {
    if (type === F32) {
      const boxes = registers.map((register) => this.#load(I32, F0 + register, 4));
      boxes
        .reduce((all, box) => all.op("and", box))
        .op("eq", -1)
        .orLeave();
    }
    return registers.map((register) => this.#load(heldAs, F0 + register).keep());
  }

  /** As `#operands`, but also leaves at a NaN. */
  #numbers(type: number, registers: readonly number[]): Term[] {
    const operands = this.#operands(type, registers);
    for (const operand of operands) operand.op("le", operand).orLeave();
    return operands;
  }

  #integer(type: number, register: number): Term {
    return this.#terms.of(type, () => this.#code.getRegister(register, type === I64));
  }

  #load(type: number, slot: number, offset = 0): Term {
    const code = this.#code;
    return this.#terms.of(type, () =>
      code.loadAt(Access.load32 + I32 - type, code.slot(slot) + offset),
    );
  }
}
