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
  /** Whether a calculation takes the immediate in place of rs2. */
  readonly hasImmediate: boolean;
  /** The bytes of an access, or of a calculation's operands. */
  readonly size: number;
  readonly isUnsigned: boolean;
}

const BASIC_EXTENSIONS: readonly Extension[] = ["I", "M", "A", "Zicsr", "Zifencei", "M-mode"];

/** The places whose last instruction a `Decoder` remembers. */
const PLACES = 0x1_0000;
const [BITS, WORD, IMMEDIATE, FORM, RECORD_SIZE] = [0, 1, 2, 3, 4];

type Blank = { -readonly [Key in keyof Decoded]: Decoded[Key] };

/** A row of the table, as one width matches it. */
interface Pattern {
  readonly mask: number;
  readonly match: number;
  /** Its place in the table, plus one. */
  readonly form: number;
}

/** The length in bytes of the instruction that starts with these bits. */
export function lengthOf(bits: number): number {
  return (bits & 3) === 3 ? 4 : 2;
}

/** Whether a machine's harts have an extension. */
export function hasExtension({ isFull }: Architecture, extension: Extension): boolean {
  return isFull || BASIC_EXTENSIONS.includes(extension);
}

/** The opcode and funct3. */
function groupOf(word: number): number {
  return (word & 0x7f) | ((word >> 5) & 0x380);
}

function listPatterns(architecture: Architecture): Pattern[][] {
  const { xlen } = architecture;
  const groups = Array.from({ length: 0x400 }, (): Pattern[] => []);
  INSTRUCTIONS.forEach((row, index) => {
    if ((row.xlen ?? xlen) !== xlen || !hasExtension(architecture, row.extension)) return;
    const isNarrowShift = row.operands === "dsh" && (xlen === 32 || row.size === 4);
    const { match } = row;
    const pattern = { mask: row.mask | (isNarrowShift ? 32 << 20 : 0), match, form: index + 1 };
    for (let funct3 = 0; funct3 < 0x8000; funct3 += 0x1000) {
      if (((funct3 ^ match) & row.mask & 0x7000) !== 0) continue;
      groups[groupOf((match & 0x7f) | funct3)].push(pattern);
    }
  });
  return groups;
}

const patternsByArchitecture: Pattern[][][] = [];

function findForm(word: number, architecture: Architecture): number {
  const key = architecture.xlen / 16 + (architecture.isFull ? 1 : 0);
  const patterns = (patternsByArchitecture[key] ??= listPatterns(architecture))[groupOf(word)];
  for (let i = 0; i < patterns.length; i++) {
    if ((word & patterns[i].mask) === patterns[i].match) return patterns[i].form;
  }
  return 0;
}

function immediateOf(word: number, operands: string): number {
  switch (operands[operands.length - 1]) {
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

/** By form. Every row has each field here, so reading one costs the same for all. */
const FORMS = [undefined, ...INSTRUCTIONS].map((instruction) => ({
  instruction,
  name: instruction?.name ?? "illegal",
  operation: instruction?.operation ?? "illegal",
  kind: instruction?.kind ?? "illegal",
  calculation: instruction?.calculation ?? "add",
  operands: instruction?.operands ?? "",
  size: instruction?.size ?? 0,
  isUnsigned: instruction?.isUnsigned ?? false,
}));

function createBlank(form: number, xlen: Xlen): Blank {
  const { instruction, name, operation, kind, calculation, operands, size, isUnsigned } =
    FORMS[form];
  return {
    operation,
    calculation,
    bits: 0,
    word: 0,
    length: 0,
    rd: 0,
    rs1: 0,
    rs2: 0,
    rs3: 0,
    funct3: 0,
    immediate: 0,
    hasImmediate: operands !== "dst",
    size: size || xlen >> 3,
    isUnsigned,
    instruction,
    name,
    kind,
  };
}

function fill(blank: Blank, bits: number, word: number, immediate: number): Decoded {
  blank.bits = bits;
  blank.word = word;
  blank.length = lengthOf(bits);
  blank.rd = (word >> 7) & 31;
  blank.rs1 = (word >> 15) & 31;
  blank.rs2 = (word >> 20) & 31;
  blank.rs3 = word >>> 27;
  blank.funct3 = (word >> 12) & 7;
  blank.immediate = immediate;
  return blank;
}

/** Takes apart the 16 or 32 bits of an instruction. One that the machine lacks is illegal. */
export function decode(bits: number, architecture: Architecture): Decoded {
  const word = expand(bits, architecture.xlen);
  const form = findForm(word, architecture);
  const immediate = immediateOf(word, FORMS[form].operands);
  return fill(createBlank(form, architecture.xlen), bits | 0, word, immediate);
}

/**
 * Decodes for an interpreter, into one object for each row of the table. An object for each distinct
 * instruction would make cold code, such as a kernel's boot, wait for the host's memory.
 */
export class Decoder {
  readonly #architecture: Architecture;
  readonly #blanks: Blank[];
  /** By place, so straight code reads straight on. An empty record is right for the illegal instruction 0. */
  readonly #recent = new Int32Array(RECORD_SIZE * PLACES);

  constructor(architecture: Architecture) {
    this.#architecture = architecture;
    this.#blanks = FORMS.map((_, form) => createBlank(form, architecture.xlen));
  }

  /** As `decode`, but the result holds only until the next call. `place` is where the bits were. */
  lend(bits: number, place: number): Decoded {
    const recent = this.#recent;
    const at = ((place >> 1) & (PLACES - 1)) * RECORD_SIZE;
    if (recent[at + BITS] !== bits) this.#record(at, bits);
    return fill(this.#blanks[recent[at + FORM]], bits, recent[at + WORD], recent[at + IMMEDIATE]);
  }

  #record(at: number, bits: number): void {
    const recent = this.#recent;
    const word = expand(bits, this.#architecture.xlen);
    const form = findForm(word, this.#architecture);
    recent[at + BITS] = bits;
    recent[at + WORD] = word;
    recent[at + IMMEDIATE] = immediateOf(word, FORMS[form].operands);
    recent[at + FORM] = form;
  }
}
