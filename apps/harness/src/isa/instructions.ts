import type { Xlen } from "./architecture.js";
import {
  AMO,
  AUIPC,
  BRANCH,
  JAL,
  JALR,
  LOAD,
  LOAD_FLOAT,
  LUI,
  MISC_MEM,
  OP,
  OP_32,
  OP_FLOAT,
  OP_IMM,
  OP_IMM_32,
  STORE,
  STORE_FLOAT,
  SYSTEM,
} from "./encoding.js";

/** A class of the instruction mix. A compressed instruction is of the kind that it expands to. */
export type InstructionKind =
  | "arithmetic"
  | "multiply"
  | "divide"
  | "load"
  | "store"
  | "branch"
  | "jump"
  | "atomic"
  | "fence"
  | "csr"
  | "float"
  | "system"
  | "illegal";

/** "M-mode" and "S-mode" are the privileged instructions of those modes. */
export type Extension =
  "I" | "M" | "A" | "F" | "D" | "Zicsr" | "Zifencei" | "Zba" | "Zbb" | "Zbs" | "M-mode" | "S-mode";

/** A function of two integers. Those of one operand ignore the second. */
export type Calculation =
  | ("add" | "sub" | "sll" | "srl" | "sra" | "slt" | "sltu" | "xor" | "or" | "and")
  | ("mul" | "mulh" | "mulhsu" | "mulhu" | "div" | "divu" | "rem" | "remu")
  | ("sh1add" | "sh2add" | "sh3add" | "andn" | "orn" | "xnor" | "rol" | "ror")
  | ("min" | "minu" | "max" | "maxu" | "clz" | "ctz" | "cpop" | "orc.b" | "rev8")
  | ("sext.b" | "sext.h" | "zext.h" | "bclr" | "bext" | "binv" | "bset" | "swap");

/** What the interpreter and the translator switch on. */
export type Operation =
  | ("calculate" | "lui" | "auipc" | "jal" | "jalr" | "branch")
  | ("load" | "store" | "loadFloat" | "storeFloat" | "float" | "lr" | "sc" | "amo")
  | ("fence" | "csr" | "ecall" | "ebreak" | "mret" | "sret" | "wfi" | "sfence" | "illegal");

/**
 * An operand, in the order of the assembly language.
 *
 * - `d`, `s`, `t`: the integer registers rd, rs1 and rs2. `D`, `S`, `T`, `R`: floating-point rd to rs3.
 * - `i`: a 12-bit immediate. `h`: a shift amount. `u`: an upper immediate. `z`: rs1 as a number.
 * - `o`, `q`: `offset(rs1)` of a load or `jalr`, and of a store. `a`: `(rs1)`, with ordering bits.
 * - `b`, `j`: the target of a branch, and of a jump.
 * - `c`: a CSR. `m`: a rounding mode. `f`: the two sets of a fence.
 */
export type Operands = string;

/** One instruction. Decoding, disassembly and the profile's mix all follow from these. */
export interface Instruction {
  readonly name: string;
  readonly extension: Extension;
  readonly kind: InstructionKind;
  readonly operation: Operation;
  readonly operands: Operands;
  /** A word is this instruction if `word & mask` is `match`. */
  readonly mask: number;
  readonly match: number;
  /** The only width that has it, if there is one. */
  readonly xlen?: Xlen;
  /** Of "calculate" and "amo". */
  readonly calculation?: Calculation;
  /** The bytes of an access. A calculation with 4 works on 32 bits, whatever the width. */
  readonly size?: number;
  /** A load zero-extends. A calculation takes only the low 32 bits of rs1, zero-extended. */
  readonly isUnsigned?: boolean;
}

/** The bits of a word that each operand leaves open. */
const FIELDS: Readonly<Record<string, number>> = {
  d: 0xf80,
  D: 0xf80,
  s: 0xf_8000,
  S: 0xf_8000,
  z: 0xf_8000,
  t: 0x1f0_0000,
  T: 0x1f0_0000,
  R: 0xf800_0000,
  i: 0xfff0_0000,
  c: 0xfff0_0000,
  h: 0x3f0_0000,
  u: 0xffff_f000,
  j: 0xffff_f000,
  o: 0xffff_8000,
  q: 0xfe0f_8f80,
  a: 0x60f_8000,
  b: 0xfe00_0f80,
  m: 0x7000,
  f: 0xffff_8f80,
};

type Details = Partial<Instruction>;

const table: Instruction[] = [];

function kindOf(operation: Operation, calculation = ""): InstructionKind {
  switch (operation) {
    case "calculate":
      if (calculation.startsWith("mul")) return "multiply";
      return /^(div|rem)/.test(calculation) ? "divide" : "arithmetic";
    case "lui":
    case "auipc":
      return "arithmetic";
    case "jal":
    case "jalr":
      return "jump";
    case "loadFloat":
      return "load";
    case "storeFloat":
      return "store";
    case "lr":
    case "sc":
    case "amo":
      return "atomic";
    case "branch":
    case "load":
    case "store":
    case "float":
    case "fence":
    case "csr":
      return operation;
    default:
      return "system";
  }
}

function define(
  extension: Extension,
  operation: Operation,
  name: string,
  operands: Operands,
  match: number,
  details: Details = {},
): void {
  const mask = ~[...operands].reduce((open, operand) => open | FIELDS[operand], 0);
  const kind = kindOf(operation, details.calculation);
  table.push({ name, extension, kind, operation, operands, mask, match: match | 0, ...details });
}

const RV64: Details = { xlen: 64 };
const WORD: Details = { xlen: 64, size: 4 };

function code(opcode: number, funct3: number, funct7 = 0, rs2 = 0): number {
  return (funct7 << 25) | (rs2 << 20) | (funct3 << 12) | opcode;
}

define("I", "lui", "lui", "du", LUI);
define("I", "auipc", "auipc", "du", AUIPC);
define("I", "jal", "jal", "dj", JAL);
define("I", "jalr", "jalr", "do", JALR);
["beq", "bne", "", "", "blt", "bge", "bltu", "bgeu"].forEach((name, funct3) => {
  if (name) define("I", "branch", name, "stb", code(BRANCH, funct3));
});
[..."bhwd"].forEach((letter, log) => {
  const size = 1 << log;
  const details = { size, ...(size === 8 && RV64) };
  define("I", "load", `l${letter}`, "do", code(LOAD, log), details);
  define("I", "store", `s${letter}`, "tq", code(STORE, log), details);
  const unsigned = { size, isUnsigned: true, ...(size === 4 && RV64) };
  if (size < 8) define("I", "load", `l${letter}u`, "do", code(LOAD, 4 + log), unsigned);
});
define("I", "fence", "fence", "f", code(MISC_MEM, 0));
define("Zifencei", "fence", "fence.i", "", code(MISC_MEM, 1), { mask: ~FIELDS.f });
define("I", "ecall", "ecall", "", SYSTEM);
define("I", "ebreak", "ebreak", "", code(SYSTEM, 0, 0, 1));
define("M-mode", "mret", "mret", "", code(SYSTEM, 0, 0x18, 2));
define("M-mode", "wfi", "wfi", "", code(SYSTEM, 0, 0x08, 5));
define("S-mode", "sret", "sret", "", code(SYSTEM, 0, 0x08, 2));
define("S-mode", "sfence", "sfence.vma", "st", code(SYSTEM, 0, 0x09));
["csrrw", "csrrs", "csrrc"].forEach((name, i) => {
  define("Zicsr", "csr", name, "dcs", code(SYSTEM, 1 + i));
  define("Zicsr", "csr", `${name}i`, "dcz", code(SYSTEM, 5 + i));
});

/**
 * Each row is a calculation, its funct3 and funct7, and then its other forms: `w` for 32 bits on
 * RV64, `u` for the `.uw` form, and the name of the one with an immediate.
 */
const BINARY: Readonly<
  Partial<Record<Extension, readonly (readonly [Calculation, number, number, string?, string?])[]>>
> = {
  I: [
    ["add", 0, 0, "w", "addi"],
    ["sub", 0, 0x20, "w"],
    ["sll", 1, 0, "w", "slli"],
    ["slt", 2, 0, "", "slti"],
    ["sltu", 3, 0, "", "sltiu"],
    ["xor", 4, 0, "", "xori"],
    ["srl", 5, 0, "w", "srli"],
    ["sra", 5, 0x20, "w", "srai"],
    ["or", 6, 0, "", "ori"],
    ["and", 7, 0, "", "andi"],
  ],
  M: [
    ["mul", 0, 1, "w"],
    ["mulh", 1, 1],
    ["mulhsu", 2, 1],
    ["mulhu", 3, 1],
    ["div", 4, 1, "w"],
    ["divu", 5, 1, "w"],
    ["rem", 6, 1, "w"],
    ["remu", 7, 1, "w"],
  ],
  Zba: [
    ["sh1add", 2, 0x10, "u"],
    ["sh2add", 4, 0x10, "u"],
    ["sh3add", 6, 0x10, "u"],
  ],
  Zbb: [
    ["xnor", 4, 0x20],
    ["orn", 6, 0x20],
    ["andn", 7, 0x20],
    ["min", 4, 5],
    ["minu", 5, 5],
    ["max", 6, 5],
    ["maxu", 7, 5],
    ["rol", 1, 0x30, "w"],
    ["ror", 5, 0x30, "w", "rori"],
  ],
  Zbs: [
    ["bclr", 1, 0x24, "", "bclri"],
    ["bext", 5, 0x24, "", "bexti"],
    ["binv", 1, 0x34, "", "binvi"],
    ["bset", 1, 0x14, "", "bseti"],
  ],
};
const UNSIGNED_WORD: Details = { xlen: 64, isUnsigned: true };

for (const [extension, rows] of Object.entries(BINARY)) {
  for (const [calculation, funct3, funct7, wide, immediate] of rows) {
    const add = (name: string, operands: Operands, opcode: number, details?: Details): void => {
      const match = code(opcode, funct3, funct7);
      define(extension as Extension, "calculate", name, operands, match, {
        calculation,
        ...details,
      });
    };
    add(calculation, "dst", OP);
    if (wide === "w") add(`${calculation}w`, "dst", OP_32, WORD);
    if (wide === "u") add(`${calculation}.uw`, "dst", OP_32, UNSIGNED_WORD);
    if (!immediate) continue;
    const operands = funct3 % 4 === 1 ? "dsh" : "dsi";
    add(immediate, operands, OP_IMM);
    if (wide === "w") add(`${immediate}w`, operands, OP_IMM_32, WORD);
  }
}
define("Zba", "calculate", "add.uw", "dst", code(OP_32, 0, 4), {
  calculation: "add",
  ...UNSIGNED_WORD,
});
define("Zba", "calculate", "slli.uw", "dsh", code(OP_IMM_32, 1, 4), {
  calculation: "sll",
  ...UNSIGNED_WORD,
});

function defineUnary(calculation: Calculation, match: number, details: Details = {}): void {
  const name = details.size ? `${calculation}w` : calculation;
  define("Zbb", "calculate", name, "ds", match, { calculation, ...details });
}

(["clz", "ctz", "cpop"] as const).forEach((calculation, rs2) => {
  defineUnary(calculation, code(OP_IMM, 1, 0x30, rs2));
  defineUnary(calculation, code(OP_IMM_32, 1, 0x30, rs2), WORD);
});
defineUnary("sext.b", code(OP_IMM, 1, 0x30, 4));
defineUnary("sext.h", code(OP_IMM, 1, 0x30, 5));
defineUnary("zext.h", code(OP, 4, 4), { xlen: 32 });
defineUnary("zext.h", code(OP_32, 4, 4), RV64);
defineUnary("orc.b", code(OP_IMM, 5, 0x14, 7));
defineUnary("rev8", code(OP_IMM, 5, 0x34, 24), { xlen: 32 });
defineUnary("rev8", code(OP_IMM, 5, 0x35, 24), RV64);

/** By funct5. */
const ATOMICS: readonly (readonly [Calculation, number])[] = [
  ["add", 0x00],
  ["swap", 0x01],
  ["xor", 0x04],
  ["or", 0x08],
  ["and", 0x0c],
  ["min", 0x10],
  ["max", 0x14],
  ["minu", 0x18],
  ["maxu", 0x1c],
];

for (const [letter, funct3] of [["w", 2] as const, ["d", 3] as const]) {
  const details = { size: 1 << funct3, ...(letter === "d" && RV64) };
  define("A", "lr", `lr.${letter}`, "da", code(AMO, funct3, 2 << 2), details);
  define("A", "sc", `sc.${letter}`, "dta", code(AMO, funct3, 3 << 2), details);
  for (const [calculation, funct5] of ATOMICS) {
    const match = code(AMO, funct3, funct5 << 2);
    define("A", "amo", `amo${calculation}.${letter}`, "dta", match, { calculation, ...details });
  }
}

for (const [format, p] of [..."sd"].entries()) {
  const extension = format === 0 ? "F" : "D";
  const [size, letter] = format === 0 ? [4, "w"] : [8, "d"];
  const add = (name: string, operands: Operands, funct5: number, funct3 = 0, rs2 = 0): void => {
    const match = code(OP_FLOAT, funct3, (funct5 << 2) | format, rs2);
    const isWide = /\.lu?\b|^fmv.*\.d/.test(name);
    define(extension, "float", name, operands, match, isWide ? RV64 : {});
  };
  define(extension, "loadFloat", `fl${letter}`, "Do", code(LOAD_FLOAT, 2 + format), { size });
  define(extension, "storeFloat", `fs${letter}`, "Tq", code(STORE_FLOAT, 2 + format), { size });
  ["fmadd", "fmsub", "fnmsub", "fnmadd"].forEach((name, i) => {
    define(extension, "float", `${name}.${p}`, "DSTRm", code(0x43 + 4 * i, 0, format));
  });
  ["fadd", "fsub", "fmul", "fdiv"].forEach((name, i) => add(`${name}.${p}`, "DSTm", i));
  ["fsgnj", "fsgnjn", "fsgnjx"].forEach((name, i) => add(`${name}.${p}`, "DST", 0x04, i));
  ["fmin", "fmax"].forEach((name, i) => add(`${name}.${p}`, "DST", 0x05, i));
  ["fle", "flt", "feq"].forEach((name, i) => add(`${name}.${p}`, "dST", 0x14, i));
  ["w", "wu", "l", "lu"].forEach((integer, rs2) => {
    add(`fcvt.${integer}.${p}`, "dSm", 0x18, 0, rs2);
    add(`fcvt.${p}.${integer}`, "Dsm", 0x1a, 0, rs2);
  });
  add(`fsqrt.${p}`, "DSm", 0x0b);
  add(`fclass.${p}`, "dS", 0x1c, 1);
  add(`fmv.x.${letter}`, "dS", 0x1c);
  add(`fmv.${letter}.x`, "Ds", 0x1e);
}
define("D", "float", "fcvt.s.d", "DSm", code(OP_FLOAT, 0, 0x20, 1));
define("D", "float", "fcvt.d.s", "DSm", code(OP_FLOAT, 0, 0x21, 0));

/** Every 32-bit instruction of both widths. */
export const INSTRUCTIONS: readonly Instruction[] = table;
