import type { Calculation } from "../isa/instructions.js";
import type { HartCode } from "./hart-code.js";
import { I32, I64, Int, Op } from "./wasm-code.js";

/** Pushes an operand. It may be called several times, and within an `if`. */
export type Operand = () => unknown;

const DIRECT: Readonly<Partial<Record<Calculation, number>>> = {
  add: Int.add,
  sub: Int.sub,
  sll: Int.shl,
  srl: Int.srl,
  sra: Int.sra,
  xor: Int.xor,
  or: Int.or,
  and: Int.and,
  mul: Int.mul,
  rol: Int.rol,
  ror: Int.ror,
};
const UNARY: Readonly<Partial<Record<Calculation, number>>> = {
  clz: Int.clz,
  ctz: Int.ctz,
  cpop: Int.popcnt,
  "sext.b": Int.extend8,
  "sext.h": Int.extend16,
};
/** The comparison that holds where the result is the first operand. */
const CHOICES: Readonly<Partial<Record<Calculation, number>>> = {
  min: Int.lt,
  minu: Int.ltu,
  max: Int.gt,
  maxu: Int.gtu,
};
const LOW_HALF = 0xffff_ffff;

/** The upper half of a product. Each signed operand that is negative takes the other one away. */
function multiplyHigh(code: HartCode, name: string, a: Operand, b: Operand, isWide: boolean): void {
  const [isFirstSigned, isSecondSigned] = [name !== "mulhu", name === "mulh"];
  if (!isWide) {
    a();
    code.op(isFirstSigned ? Op.extendSigned : Op.extendUnsigned);
    b();
    code.op(isSecondSigned ? Op.extendSigned : Op.extendUnsigned);
    code.int(Int.mul, true).with(Int.srl, 32, true).op(Op.wrap);
    return;
  }
  const [middle] = code.wide;
  const product = (isHighA: boolean, isHighB: boolean): HartCode => {
    for (const [operand, isHigh] of [[a, isHighA] as const, [b, isHighB] as const]) {
      operand();
      code.with(isHigh ? Int.srl : Int.and, isHigh ? 32 : LOW_HALF, true);
    }
    return code.int(Int.mul, true);
  };
  product(false, false).with(Int.srl, 32, true);
  product(true, false).int(Int.add, true).tee(middle).with(Int.and, LOW_HALF, true);
  product(false, true).int(Int.add, true).with(Int.srl, 32, true);
  code.get(middle).with(Int.srl, 32, true).int(Int.add, true);
  product(true, true).int(Int.add, true);
  const correct = (signed: Operand, other: Operand): void => {
    signed();
    code.with(Int.sra, 63, true);
    other();
    code.int(Int.and, true).int(Int.sub, true);
  };
  if (isFirstSigned) correct(a, b);
  if (isSecondSigned) correct(b, a);
}

/** WebAssembly traps on a divisor of 0, and on the one quotient that overflows. RISC-V does not. */
function divide(
  code: HartCode,
  name: "div" | "divu" | "rem" | "remu",
  a: Operand,
  b: Operand,
  isWide: boolean,
): void {
  b();
  if (name === "div") code.with(Int.add, 1, isWide).with(Int.gtu, 1, isWide);
  else code.with(Int.ne, 0, isWide);
  code.if(isWide ? I64 : I32);
  a();
  b();
  code.int(Int[name], isWide).op(Op.else);
  if (name === "divu") code.number(-1, isWide);
  else if (name === "div") {
    code.number(-1, isWide).number(0, isWide);
    a();
    code.int(Int.sub, isWide);
    b();
    code.int(Int.eqz, isWide).op(Op.select);
  } else a();
  code.end();
}

function reverseBytes(code: HartCode, isWide: boolean): void {
  const [value] = isWide ? code.wide : code.narrow;
  const masks = isWide ? [0x00ff_00ff_00ff_00ffn, 0x0000_ffff_0000_ffffn] : [0x00ff_00ffn];
  masks.forEach((mask, step) => {
    code
      .tee(value)
      .big(mask, isWide)
      .int(Int.and, isWide)
      .with(Int.shl, 8 << step, isWide);
    code
      .get(value)
      .with(Int.srl, 8 << step, isWide)
      .big(mask, isWide)
      .int(Int.and, isWide);
    code.int(Int.or, isWide);
  });
  code.with(Int.rol, isWide ? 32 : 16, isWide);
}

/** Pushes the result of a calculation, on i64 if `isWide` and else on i32. */
export function writeCalculation(
  code: HartCode,
  name: Calculation,
  a: Operand,
  b: Operand,
  isWide: boolean,
): void {
  const apply = (opcode: number, operand: Operand): unknown => (
    operand(),
    code.int(opcode, isWide)
  );
  const inverted = (operand: Operand) => (): unknown => (operand(), code.with(Int.xor, -1, isWide));
  const bit = (): unknown => (code.number(1, isWide), apply(Int.shl, b));
  switch (name) {
    case "mulh":
    case "mulhsu":
    case "mulhu":
      return multiplyHigh(code, name, a, b, isWide);
    case "div":
    case "divu":
    case "rem":
    case "remu":
      return divide(code, name, a, b, isWide);
    case "swap":
      return void b();
    default:
      a();
  }
  const [direct, unary, choice] = [DIRECT[name], UNARY[name], CHOICES[name]];
  if (direct) return void apply(direct, b);
  if (unary) return void code.int(unary, isWide);
  if (choice) {
    b();
    a();
    apply(choice, b);
    return void code.op(Op.select);
  }
  switch (name) {
    case "slt":
    case "sltu":
      apply(name === "slt" ? Int.lt : Int.ltu, b);
      return void (isWide && code.op(Op.extendUnsigned));
    case "sh1add":
    case "sh2add":
    case "sh3add":
      code.with(Int.shl, Number(name[2]), isWide);
      return void apply(Int.add, b);
    case "andn":
      return void apply(Int.and, inverted(b));
    case "orn":
      return void apply(Int.or, inverted(b));
    case "xnor":
      return void apply(Int.xor, inverted(b));
    case "bclr":
      return void apply(Int.and, inverted(bit));
    case "binv":
      return void apply(Int.xor, bit);
    case "bset":
      return void apply(Int.or, bit);
    case "bext":
      apply(Int.srl, b);
      return void code.with(Int.and, 1, isWide);
    case "zext.h":
      return void code.with(Int.and, 0xffff, isWide);
    case "rev8":
      return reverseBytes(code, isWide);
    default: {
      // orc.b. Adding 0x7f to the low seven bits of a byte carries into its top bit if any is set.
      const sevens = 0x7f7f_7f7f_7f7f_7f7fn;
      code.big(sevens, isWide).int(Int.and, isWide).big(sevens, isWide).int(Int.add, isWide);
      apply(Int.or, a);
      code
        .big(~sevens, isWide)
        .int(Int.and, isWide)
        .with(Int.srl, 7, isWide)
        .with(Int.mul, 0xff, isWide);
    }
  }
}
