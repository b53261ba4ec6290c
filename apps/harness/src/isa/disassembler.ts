import { expand } from "./compressed.js";
import * as code from "./encoding.js";
import { hex } from "./layout.js";
import { REGISTER_NAMES } from "./registers.js";

/** One instruction, as an assembler would take it. */
export interface Disassembly {
  /** In bytes: 2 or 4. */
  readonly length: number;
  /** `.2byte` or `.4byte` for bits that are no instruction of this machine. */
  readonly mnemonic: string;
  /** In the order in which they are written. */
  readonly operands: readonly string[];
  /** Where a branch or a direct jump goes. It is also the last operand. */
  readonly target?: number;
}

type Parts = readonly [mnemonic: string, ...operands: (string | number)[]];

/** The lists below are indexed by `operationOf` or by funct3. A dash is a gap. */
const names = (list: string): string[] => list.split(" ");
const OPERATIONS = names(
  "add sll slt sltu xor srl or and sub - - - - sra - - mul mulh mulhsu mulhu div divu rem remu",
);
const IMMEDIATE_OPERATIONS = names("addi slli slti sltiu xori srli ori andi - - - - - srai");
const LOADS = names("lb lh lw - lbu lhu");
const STORES = names("sb sh sw");
const BRANCHES = names("beq bne - - blt bge bltu bgeu");
/** By funct5, for those that are not a multiple of four; then by funct5 / 4. */
const LOW_ATOMICS = names("- amoswap lr sc");
const ATOMICS = names("amoadd amoxor amoor amoand amomin amomax amominu amomaxu");
const ORDERINGS = ["", ".rl", ".aq", ".aqrl"];

const PRIVILEGED = new Map([
  [code.ECALL, "ecall"],
  [code.EBREAK, "ebreak"],
  [code.MRET, "mret"],
  [code.WFI, "wfi"],
]);

const CSR_NAMES = new Map(
  (
    [
      [0x300, "mstatus misa medeleg mideleg mie mtvec mcounteren"],
      [0x320, "mcountinhibit"],
      [0x340, "mscratch mepc mcause mtval mip"],
      [0x3a0, "pmpcfg0 pmpcfg1 pmpcfg2 pmpcfg3"],
      [0x3b0, Array.from({ length: 16 }, (_, i) => `pmpaddr${i}`).join(" ")],
      [0xb00, "mcycle - minstret"],
      [0xb80, "mcycleh - minstreth"],
      [0xc00, "cycle time instret"],
      [0xc80, "cycleh timeh instreth"],
      [0xf11, "mvendorid marchid mimpid mhartid"],
    ] as const
  )
    .flatMap(([first, list]) => names(list).map((name, i) => [first + i, name] as const))
    .filter(([, name]) => name !== "-"),
);

const shortHex = (value: number): string => `0x${value.toString(16)}`;
const funct3Of = (word: number): number => (word >> 12) & 7;
const registersOf = (word: number): string[] =>
  [7, 15, 20].map((shift) => REGISTER_NAMES[(word >> shift) & 31]);

function describeImmediate(word: number): Parts {
  const [rd, rs1] = registersOf(word);
  const name = IMMEDIATE_OPERATIONS[code.operationOf(word)];
  const value = word >> 20;
  if ((funct3Of(word) & 3) === 1) return [name, rd, rs1, value & 31];
  if (word === code.OP_IMM) return ["nop"];
  if (name === "addi" && rs1 === "zero") return ["li", rd, value];
  if (name === "addi" && value === 0) return ["mv", rd, rs1];
  if (name === "xori" && value === -1) return ["not", rd, rs1];
  if (name === "sltiu" && value === 1) return ["seqz", rd, rs1];
  return [name, rd, rs1, value];
}

function describeOperation(word: number): Parts {
  const [rd, rs1, rs2] = registersOf(word);
  const name = OPERATIONS[code.operationOf(word)];
  const alias = rs1 === "zero" && { add: "mv", sub: "neg", sltu: "snez" }[name];
  return alias ? [alias, rd, rs2] : [name, rd, rs1, rs2];
}

function describeBranch(word: number): Parts {
  const [, rs1, rs2] = registersOf(word);
  const name = BRANCHES[funct3Of(word)];
  if (rs2 === "zero" && !name.endsWith("u")) return [`${name}z`, rs1];
  const alias = rs1 === "zero" && { blt: "bgtz", bge: "blez" }[name];
  return alias ? [alias, rs2] : [name, rs1, rs2];
}

function describeIndirectJump(word: number): Parts {
  const [rd, rs1] = registersOf(word);
  const place = word >> 20 === 0 ? rs1 : `${word >> 20}(${rs1})`;
  if (rd === "zero") return place === "ra" ? ["ret"] : ["jr", place];
  return rd === "ra" ? ["jalr", place] : ["jalr", rd, place];
}

function describeFence(word: number): Parts {
  if (funct3Of(word) === 1) return ["fence.i"];
  if (word >>> 20 === 0x833) return ["fence.tso"];
  const sets = [24, 20].map((shift) =>
    [..."iorw"].filter((_, i) => (word >> shift) & (8 >> i)).join(""),
  );
  return sets.every((set) => set === "iorw") ? ["fence"] : ["fence", ...sets.map((s) => s || 0)];
}

function describeAtomic(word: number): Parts | undefined {
  const [rd, rs1, rs2] = registersOf(word);
  const funct5 = word >>> 27;
  const name = funct5 % 4 === 0 ? ATOMICS[funct5 / 4] : LOW_ATOMICS.at(funct5);
  if (funct3Of(word) !== 2 || name === undefined) return undefined;
  const mnemonic = `${name}.w${ORDERINGS[(word >> 25) & 3]}`;
  if (name !== "lr") return [mnemonic, rd, rs2, `(${rs1})`];
  return rs2 === "zero" ? [mnemonic, rd, `(${rs1})`] : undefined;
}

function describeSystem(word: number): Parts | undefined {
  const funct3 = funct3Of(word);
  if ((funct3 & 3) === 0) return PRIVILEGED.has(word) ? [PRIVILEGED.get(word)!] : undefined;
  const [rd, rs1] = registersOf(word);
  const csr = CSR_NAMES.get(word >>> 20) ?? shortHex(word >>> 20);
  const action = "-wsc"[funct3 & 3] + (funct3 & 4 ? "i" : "");
  const source = funct3 & 4 ? (word >> 15) & 31 : rs1;
  if (action === "s" && source === "zero") return ["csrr", rd, csr];
  return rd === "zero" ? [`csr${action}`, csr, source] : [`csrr${action}`, rd, csr, source];
}

/** All but the target of a branch or a direct jump. */
function describe(word: number): Parts | undefined {
  const opcode = word & 0x7f;
  if (opcode === code.AMO) return describeAtomic(word);
  if (opcode === code.SYSTEM) return describeSystem(word);
  if (!code.isPlain(word)) return undefined;
  const [rd, rs1, rs2] = registersOf(word);
  switch (opcode) {
    case code.OP_IMM:
      return describeImmediate(word);
    case code.OP:
      return describeOperation(word);
    case code.LOAD:
      return [LOADS[funct3Of(word)], rd, `${word >> 20}(${rs1})`];
    case code.STORE:
      return [STORES[funct3Of(word)], rs2, `${code.storeOffset(word)}(${rs1})`];
    case code.BRANCH:
      return describeBranch(word);
    case code.JAL:
      return rd === "zero" ? ["j"] : rd === "ra" ? ["jal"] : ["jal", rd];
    case code.JALR:
      return describeIndirectJump(word);
    case code.MISC_MEM:
      return describeFence(word);
    default:
      return [opcode === code.LUI ? "lui" : "auipc", rd, shortHex(word >>> 12)];
  }
}

/**
 * Decodes the RV32IMAC or Zicsr instruction at `address`, whose first four bytes are `bits`
 * (little-endian). A compressed one is given in its full form, and common aliases are used.
 */
export function disassemble(bits: number, address: number): Disassembly {
  const length = code.lengthOf(bits);
  const own = length === 2 ? bits & 0xffff : bits | 0;
  const word = expand(own);
  const [mnemonic, ...parts] = describe(word) ?? [`.${length}byte`, shortHex(own >>> 0)];
  const operands = parts.map(String);
  const opcode = code.isPlain(word) && word & 0x7f;
  if (opcode !== code.JAL && opcode !== code.BRANCH) return { length, mnemonic, operands };
  const offset = opcode === code.JAL ? code.jumpOffset(word) : code.branchOffset(word);
  const target = (address + offset) >>> 0;
  return { length, mnemonic, operands: [...operands, hex(target)], target };
}
