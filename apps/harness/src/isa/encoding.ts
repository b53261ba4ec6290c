// The fields of 32-bit instructions, which are held as signed numbers.

export const LOAD = 0x03;
export const LOAD_FLOAT = 0x07;
export const MISC_MEM = 0x0f;
export const OP_IMM = 0x13;
export const AUIPC = 0x17;
export const OP_IMM_32 = 0x1b;
export const STORE = 0x23;
export const STORE_FLOAT = 0x27;
export const AMO = 0x2f;
export const OP = 0x33;
export const LUI = 0x37;
export const OP_32 = 0x3b;
export const OP_FLOAT = 0x53;
export const BRANCH = 0x63;
export const JALR = 0x67;
export const JAL = 0x6f;
export const SYSTEM = 0x73;

export const ECALL = 0x0000_0073;
export const EBREAK = 0x0010_0073;
export const MRET = 0x3020_0073;
export const WFI = 0x1050_0073;

export function storeOffset(word: number): number {
  return ((word >> 25) << 5) | ((word >> 7) & 31);
}

export function branchOffset(word: number): number {
  return (
    ((word >> 31) << 12) | ((word << 4) & 0x800) | ((word >> 20) & 0x7e0) | ((word >> 7) & 0x1e)
  );
}

export function jumpOffset(word: number): number {
  return ((word >> 31) << 20) | (word & 0xff000) | ((word >> 9) & 0x800) | ((word >> 20) & 0x7fe);
}

/** Whether an instruction of the base set or of M is defined. Atomics and SYSTEM give false. */
export function isPlain(word: number): boolean {
  const funct3 = (word >> 12) & 7;
  const funct7 = word >>> 25;
  switch (word & 0x7f) {
    case OP_IMM:
      return (funct3 & 3) !== 1 || funct7 === 0 || (funct7 === 0x20 && funct3 === 5);
    case OP:
      return funct7 <= 1 || (funct7 === 0x20 && (funct3 === 0 || funct3 === 5));
    case LOAD:
      return funct3 !== 3 && funct3 < 6;
    case STORE:
      return funct3 < 3;
    case BRANCH:
      return funct3 >> 1 !== 1;
    case JALR:
      return funct3 === 0;
    case MISC_MEM:
      return funct3 < 2;
    case LUI:
    case AUIPC:
    case JAL:
      return true;
    default:
      return false;
  }
}

/** Names the operation of a plain OP or OP_IMM: funct3, plus 8 for SUB and SRA, or 16 for M. */
export function operationOf(word: number): number {
  const funct3 = (word >> 12) & 7;
  if ((word & 0x7f) === OP_IMM && funct3 !== 5) return funct3;
  return funct3 | ((word >> 27) & 8) | ((word >> 21) & 16);
}

/** The length in bytes of the instruction that starts with these bits. */
export function lengthOf(bits: number): number {
  return (bits & 3) === 3 ? 4 : 2;
}
