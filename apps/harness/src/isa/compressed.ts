import type { Xlen } from "./architecture.js";
import {
  BRANCH,
  EBREAK,
  JAL,
  JALR,
  LOAD,
  LOAD_FLOAT,
  LUI,
  OP,
  OP_32,
  OP_IMM,
  OP_IMM_32,
  STORE,
  STORE_FLOAT,
} from "./encoding.js";

/** No opcode has these bits. */
const ILLEGAL = -1;
const SP = 2;

/** The 32-bit form of a fetched instruction. A reserved compressed one gives an illegal word. */
export function expand(bits: number, xlen: Xlen = 32): number {
  return (bits & 3) === 3 ? bits | 0 : expandCompressed(bits, xlen === 64);
}

function typeI(opcode: number, funct3: number, rd: number, rs1: number, immediate: number): number {
  return (immediate << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | opcode;
}

function typeS(opcode: number, funct3: number, rs1: number, rs2: number, offset: number): number {
  return typeI(opcode, funct3, offset & 31, rs1, (offset & ~31) | rs2);
}

function expandCompressed(c: number, isWide: boolean): number {
  /** Moves `count` bits of the instruction from bit `from` to bit `to`. */
  const bits = (from: number, count: number, to: number): number =>
    ((c >> from) & ((1 << count) - 1)) << to;
  const sign = (c << 19) >> 31;
  const rd = bits(7, 5, 0);
  const rs2 = bits(2, 5, 0);
  const high = 8 + (rd & 7);
  const low = 8 + (rs2 & 7);
  const immediate = (sign << 5) | rs2;
  const shift = bits(12, 1, 5) | rs2;
  // The low two bits of funct3 choose what an access moves: a double, a word, or else a doubleword
  // on RV64 and a single on RV32.
  const moved = bits(13, 2, 0);
  const isFloat = moved === 1 || (moved === 3 && !isWide);
  const width = moved === 1 || (moved === 3 && isWide) ? 3 : 2;
  const load = isFloat ? LOAD_FLOAT : LOAD;
  const store = isFloat ? STORE_FLOAT : STORE;
  const offset = bits(10, 3, 3) | (width === 3 ? bits(5, 2, 6) : bits(6, 1, 2) | bits(5, 1, 6));

  // The quadrant, then funct3.
  switch (bits(0, 2, 3) | bits(13, 3, 0)) {
    case 0o00: {
      const offset = bits(11, 2, 4) | bits(7, 4, 6) | bits(6, 1, 2) | bits(5, 1, 3);
      return offset === 0 ? ILLEGAL : typeI(OP_IMM, 0, low, SP, offset); // c.addi4spn
    }
    case 0o01:
    case 0o02:
    case 0o03:
      return typeI(load, width, low, high, offset); // c.fld, c.lw, c.ld, c.flw
    case 0o05:
    case 0o06:
    case 0o07:
      return typeS(store, width, high, low, offset); // c.fsd, c.sw, c.sd, c.fsw
    case 0o10:
      return typeI(OP_IMM, 0, rd, rd, immediate); // c.addi
    case 0o11:
    case 0o15: {
      const link = c & 0x8000 ? 0 : 1;
      if (link && isWide) return rd === 0 ? ILLEGAL : typeI(OP_IMM_32, 0, rd, rd, immediate); // c.addiw
      const offset =
        (sign << 11) |
        bits(11, 1, 4) |
        bits(9, 2, 8) |
        bits(8, 1, 10) |
        bits(7, 1, 6) |
        bits(6, 1, 7) |
        bits(3, 3, 1) |
        bits(2, 1, 5);
      return (sign & 0x801f_f000) | ((offset & 0x7fe) << 20) | (link << 7) | JAL; // c.jal, c.j
    }
    case 0o12:
      return typeI(OP_IMM, 0, rd, 0, immediate); // c.li
    case 0o13: {
      if (immediate === 0) return ILLEGAL;
      if (rd !== SP) return (immediate << 12) | (rd << 7) | LUI; // c.lui
      const offset = (sign << 9) | bits(6, 1, 4) | bits(5, 1, 6) | bits(3, 2, 7) | bits(2, 1, 5);
      return typeI(OP_IMM, 0, SP, SP, offset); // c.addi16sp
    }
    case 0o14: {
      const kind = bits(10, 2, 0);
      if (kind === 2) return typeI(OP_IMM, 7, high, high, immediate); // c.andi
      if (sign && !isWide) return ILLEGAL;
      if (kind < 2) return typeI(OP_IMM, 5, high, high, (kind << 10) | shift); // c.srli, c.srai
      if (sign && c & 0x40) return ILLEGAL;
      if (sign) return typeI(OP_32, 0, high, high, (c & 0x20 ? 0 : 0x400) | low); // c.subw, c.addw
      const funct3 = [0, 4, 6, 7][bits(5, 2, 0)];
      return typeI(OP, funct3, high, high, (funct3 === 0 ? 0x400 : 0) | low); // c.sub, xor, or, and
    }
    case 0o16:
    case 0o17: {
      const offset = (sign << 8) | bits(10, 2, 3) | bits(5, 2, 6) | bits(3, 2, 1) | bits(2, 1, 5);
      return typeI(BRANCH, bits(13, 1, 0), (offset & 30) | (sign & 1), high, offset & ~31); // c.beqz, c.bnez
    }
    case 0o20:
      return sign && !isWide ? ILLEGAL : typeI(OP_IMM, 1, rd, rd, shift); // c.slli
    case 0o21:
    case 0o22:
    case 0o23: {
      if (rd === 0 && !isFloat) return ILLEGAL;
      const rest = width === 3 ? bits(5, 2, 3) | bits(2, 3, 6) : bits(4, 3, 2) | bits(2, 2, 6);
      return typeI(load, width, rd, SP, bits(12, 1, 5) | rest); // c.fldsp, c.lwsp, c.ldsp, c.flwsp
    }
    case 0o24:
      if (rs2 !== 0) return typeI(OP, 0, rd, sign ? rd : 0, rs2); // c.add, c.mv
      if (rd !== 0) return typeI(JALR, 0, sign & 1, rd, 0); // c.jalr, c.jr
      return sign ? EBREAK : ILLEGAL;
    case 0o25:
    case 0o26:
    case 0o27: {
      const offset = width === 3 ? bits(10, 3, 3) | bits(7, 3, 6) : bits(9, 4, 2) | bits(7, 2, 6);
      return typeS(store, width, SP, rs2, offset); // c.fsdsp, c.swsp, c.sdsp, c.fswsp
    }
    default:
      return ILLEGAL;
  }
}
