import { ConfigurationError, describeValue } from "@tickback/archdata";
import { formatWord } from "./architecture.js";
import { CSR_NUMBERS } from "./csr-numbers.js";
import { decode, type Decoded, lengthOf } from "./decode.js";
import { FLOAT_REGISTER_NAMES, REGISTER_NAMES } from "./registers.js";

/** One instruction, as an assembler would take it. */
export interface Disassembly {
  /** In bytes: 2 or 4. */
  readonly length: number;
  /** `.2byte` or `.4byte` for bits that are no instruction of either machine. */
  readonly mnemonic: string;
  /** In the order in which they are written. */
  readonly operands: readonly string[];
  /** Where a branch or a direct jump goes. It is also the last operand. */
  readonly target?: number;
}

const CSR_NAMES = new Map([...CSR_NUMBERS].map(([name, number]) => [number, name]));
const ORDERINGS = ["", ".rl", ".aq", ".aqrl"];
/** By funct3. The two gaps are reserved. */
const ROUNDING_MODES = ["rne", "rtz", "rdn", "rup", "rmm", undefined, undefined, "dyn"];

/** Rewritings of the full form, `name operand,operand`. The first that fits is used. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^addi zero,zero,0$/, "nop"],
  [/^addi (\w+),zero,/, "li $1,"],
  [/^addi (.*),0$/, "mv $1"],
  [/^addiw (.*),0$/, "sext.w $1"],
  [/^xori (.*),-1$/, "not $1"],
  [/^sltiu (.*),1$/, "seqz $1"],
  [/^add (\w+),zero,/, "mv $1,"],
  [/^add\.uw (.*),zero$/, "zext.w $1"],
  [/^sub(w?) (\w+),zero,/, "neg$1 $2,"],
  [/^sltu (\w+),zero,/, "snez $1,"],
  [/^(beq|bne|blt|bge) (\w+),zero,/, "$1z $2,"],
  [/^blt zero,/, "bgtz "],
  [/^bge zero,/, "blez "],
  [/^jal zero,/, "j "],
  [/^jal ra,/, "jal "],
  [/^jalr zero,ra$/, "ret"],
  [/^jalr zero,/, "jr "],
  [/^jalr ra,/, "jalr "],
  [/^fence iorw,iorw$/, "fence"],
  [/^(sfence\.vma) zero,zero$/, "$1"],
  [/^(sfence\.vma \w+),zero$/, "$1"],
  [/^csrrs (.*),zero$/, "csrr $1"],
  [/^csrr(\w+) zero,/, "csr$1 "],
  [/^fsgnj(\.. \w+,(\w+)),\2$/, "fmv$1"],
  [/^fsgnjn(\.. \w+,(\w+)),\2$/, "fneg$1"],
  [/^fsgnjx(\.. \w+,(\w+)),\2$/, "fabs$1"],
  // A rounding mode is left out where it is what an assembler chooses.
  [/^(fcvt\.d\.(?:s|wu?) .*),rne$/, "$1"],
  [/^(?!fcvt\.d\.(?:s|wu?) )(.*),dyn$/, "$1"],
];

const shortHex = (value: number): string => `0x${value.toString(16)}`;

function describeFenceSet(set: number): string {
  return [..."iorw"].filter((_, i) => set & (8 >> i)).join("") || "0";
}

/** One operand, by its letter in the table of instructions. A reserved value gives nothing. */
function describeOperand(letter: string, decoded: Decoded, target: string): string | undefined {
  const { rd, rs1, rs2, rs3, immediate, word } = decoded;
  switch (letter) {
    case "d":
    case "s":
    case "t":
      return REGISTER_NAMES[{ d: rd, s: rs1, t: rs2 }[letter]];
    case "D":
    case "S":
    case "T":
    case "R":
      return FLOAT_REGISTER_NAMES[{ D: rd, S: rs1, T: rs2, R: rs3 }[letter]];
    case "u":
      return shortHex(immediate >>> 12);
    case "z":
      return String(rs1);
    case "o":
    case "q":
      if (decoded.operation === "jalr" && immediate === 0) return REGISTER_NAMES[rs1];
      return `${immediate}(${REGISTER_NAMES[rs1]})`;
    case "a":
      return `(${REGISTER_NAMES[rs1]})`;
    case "b":
    case "j":
      return target;
    case "c":
      return CSR_NAMES.get(immediate) ?? shortHex(immediate);
    case "m":
      return ROUNDING_MODES[decoded.funct3];
    case "f":
      return `${describeFenceSet(word >> 24)},${describeFenceSet(word >> 20)}`;
    default:
      return String(immediate);
  }
}

function describe(decoded: Decoded, target: string): string | undefined {
  const { instruction, name, word } = decoded;
  if (!instruction) return undefined;
  if (name === "fence" && word >>> 20 === 0x833) return "fence.tso";
  const operands = [...instruction.operands].map((each) => describeOperand(each, decoded, target));
  if (operands.includes(undefined)) return undefined;
  const ordering = instruction.kind === "atomic" ? ORDERINGS[(word >> 25) & 3] : "";
  const full = `${name}${ordering} ${operands.join()}`;
  const alias = ALIASES.find(([pattern]) => pattern.test(full));
  return alias ? full.replace(...alias) : full;
}

/**
 * Decodes the instruction at `address`, whose first four bytes are `bits` (little-endian), for
 * harts of `xlen` bits. It knows every instruction of the `virt` machine. A compressed one is given
 * in its full form, and common aliases are used.
 */
export function disassemble(bits: number, address: number, xlen: 32 | 64 = 32): Disassembly {
  if (xlen !== 32 && xlen !== 64) {
    const message = `disassemble: xlen is ${describeValue(xlen)}; it must be 32 or 64`;
    throw new ConfigurationError("BAD_OPTION", message);
  }
  const length = lengthOf(bits);
  const own = length === 2 ? bits & 0xffff : bits | 0;
  const decoded = decode(own, { xlen, isFull: true });
  const isDirect = decoded.operation === "jal" || decoded.operation === "branch";
  const sum = address + decoded.immediate;
  const target = xlen === 32 ? sum >>> 0 : sum;
  const text = describe(decoded, isDirect ? formatWord(target, xlen) : "");
  const [mnemonic, list] = (text ?? `.${length}byte ${shortHex(own >>> 0)}`).split(" ");
  return { length, mnemonic, operands: list ? list.split(",") : [], ...(isDirect && { target }) };
}
