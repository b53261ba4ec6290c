import type { Architecture, Xlen } from "./architecture.js";
import { expand } from "./compressed.js";
import {
  type Calculation,
  type Extension,
  type Instruction,
  type InstructionKind,
  INSTRUCTIONS,
  type Operation,
} from "./instructions.js";

/** A fetched instruction, taken apart. All have one shape, which keeps the interpreter fast. */
export interface Decoded {
  /** Its row of the table. There is none if it is illegal. */
  readonly instruction: Instruction | undefined;
  readonly name: string;
  readonly operation: Operation;
  readonly kind: InstructionKind;
  readonly calculation: Calculation;
  /** As they were fetched: 16 or 32. */
  readonly bits: number;
  /** The 32-bit form. */
  readonly word: number;
  /** In bytes. */
  readonly length: number;
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  readonly rs3: number;
  readonly funct3: number;
  /** Signed, but for a CSR's number. */
  readonly immediate: number;
  readonly bigImmediate: bigint;
  /** Whether a calculation takes the immediate in place of rs2. */
  readonly hasImmediate: boolean;
  /** The bytes of an access, or of a calculation's operands. */
  readonly size: number;
  readonly isUnsigned: boolean;
}

const BASIC_EXTENSIONS: readonly Extension[] = ["I", "M", "A", "Zicsr", "Zifencei", "M-mode"];

const byOpcode: Instruction[][] = Array.from({ length: 0x80 }, () => []);
for (const instruction of INSTRUCTIONS) byOpcode[instruction.match & 0x7f].push(instruction);

/** The length in bytes of the instruction that starts with these bits. */
export function lengthOf(bits: number): number {
  return (bits & 3) === 3 ? 4 : 2;
}

/** Whether a machine's harts have an extension. */
export function hasExtension({ isFull }: Architecture, extension: Extension): boolean {
  return isFull || BASIC_EXTENSIONS.includes(extension);
}

function find(word: number, xlen: Xlen): Instruction | undefined {
  for (const row of byOpcode[word & 0x7f]) {
    if ((word & row.mask) !== row.match || (row.xlen ?? xlen) !== xlen) continue;
    const isNarrow = xlen === 32 || row.size === 4;
    return isNarrow && word & (32 << 20) && row.operands === "dsh" ? undefined : row;
  }
  return undefined;
}

function immediateOf(word: number, operands: string): number {
  switch (operands.at(-1)) {
    case "u":
      return word & ~0xfff;
    case "h":
      return (word >> 20) & 63;
    case "q":
      return ((word >> 25) << 5) | ((word >> 7) & 31);
    case "b":
      return (
        ((word >> 31) << 12) | ((word << 4) & 0x800) | ((word >> 20) & 0x7e0) | ((word >> 7) & 0x1e)
      );
    case "j":
      return (
        ((word >> 31) << 20) | (word & 0xff000) | ((word >> 9) & 0x800) | ((word >> 20) & 0x7fe)
      );
    case "i":
    case "o":
      return word >> 20;
    default:
      return operands[1] === "c" ? word >>> 20 : 0;
  }
}

/** Takes apart the 16 or 32 bits of an instruction. One that the machine lacks is illegal. */
export function decode(bits: number, architecture: Architecture): Decoded {
  const { xlen } = architecture;
  const word = expand(bits, xlen);
  const found = find(word, xlen);
  const instruction = found && hasExtension(architecture, found.extension) ? found : undefined;
  const operands = instruction?.operands ?? "";
  const immediate = immediateOf(word, operands);
  return {
    instruction,
    name: instruction?.name ?? "illegal",
    operation: instruction?.operation ?? "illegal",
    kind: instruction?.kind ?? "illegal",
    calculation: instruction?.calculation ?? "add",
    bits,
    word,
    length: lengthOf(bits),
    rd: (word >> 7) & 31,
    rs1: (word >> 15) & 31,
    rs2: (word >> 20) & 31,
    rs3: word >>> 27,
    funct3: (word >> 12) & 7,
    immediate,
    bigImmediate: BigInt(immediate),
    hasImmediate: operands !== "dst",
    size: instruction?.size ?? xlen / 8,
    isUnsigned: instruction?.isUnsigned ?? false,
  };
}
