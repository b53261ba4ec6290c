import type { AddressRange } from "../address-range.js";
import { type Hart, RA, SP } from "../hart.js";

const MRET = 0x30200073;
const SRET = 0x10200073;
export const MEPC = 0x341;
export const SEPC = 0x141;
/** No real function is longer, but a label with no size can seem to be. */
const MAX_SCAN_BYTES = 2 ** 18;

/**
 * What an instruction does to the flow of control or to the stack. The target of a jump or a branch,
 * the sum of an "add" and the address of a "load" or a "store" are all `base` plus `offset`. As x0 is
 * zero, a direct target has base 0.
 */
export interface Instruction extends AddressRange {
  readonly kind: "jump" | "branch" | "trap return" | "add" | "load" | "store" | "other";
  /** The register that it writes, or stores. For "other" it is 0 unless it may be sp. */
  readonly register: number;
  readonly base: number;
  /** For a trap return, the CSR that holds the target. */
  readonly offset: number;
}

type Effect = [kind: Instruction["kind"], register: number, base: number, offset: number];

const NONE: Effect = ["other", 0, 0, 0];

/** Gathers an immediate. `places` gives, for each bit from `top` down, its place there, or -1. */
function gather(bits: number, top: number, places: readonly number[], isSigned: boolean): number {
  const value = places.reduce(
    (sum, at, i) => (at < 0 ? sum : sum | (((bits >> (top - i)) & 1) << at)),
    0,
  );
  return isSigned && (bits >> top) & 1 ? value - 2 ** (places[0] + 1) : value;
}

const GAP = [-1, -1, -1, -1, -1];

function decodeCompressed(bits: number, pc: number, wordSize: number): Effect {
  const [rd, rs2] = [(bits >> 7) & 31, (bits >> 2) & 31];
  const signed = (...places: number[]): number => gather(bits, 12, places, true);
  const unsigned = (...places: number[]): number => gather(bits, 12, places, false);
  const jump = (link: number): Effect => [
    "jump",
    link,
    0,
    pc + signed(11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5),
  ];
  // The quadrant, then funct3.
  switch (((bits & 3) << 4) | (bits >> 13)) {
    case 0x00:
      return ["add", 8 + (rs2 & 7), SP, unsigned(5, 4, 9, 8, 7, 6, 2, 3)];
    case 0x10:
      return ["add", rd, rd, signed(5, ...GAP, 4, 3, 2, 1, 0)];
    case 0x11:
      return wordSize === 4 ? jump(RA) : NONE;
    case 0x13:
      return rd === SP ? ["add", SP, SP, signed(9, ...GAP, 4, 6, 8, 7, 5)] : NONE;
    case 0x15:
      return jump(0);
    case 0x16:
    case 0x17:
      return ["branch", 0, 0, pc + signed(8, 4, 3, -1, -1, -1, 7, 6, 2, 1, 5)];
    case 0x22:
      return ["load", rd, SP, unsigned(5, ...GAP, 4, 3, 2, 7, 6)];
    case 0x23:
      return wordSize === 8 ? ["load", rd, SP, unsigned(5, ...GAP, 4, 3, 8, 7, 6)] : NONE;
    case 0x24: {
      const isSet = (bits >> 12) & 1;
      if (rs2 === 0) return rd === 0 ? NONE : ["jump", isSet ? RA : 0, rd, 0];
      return isSet ? ["other", rd, 0, 0] : ["add", rd, rs2, 0];
    }
    case 0x26:
      return ["store", rs2, SP, unsigned(5, 4, 3, 2, 7, 6)];
    case 0x27:
      return wordSize === 8 ? ["store", rs2, SP, unsigned(5, 4, 3, 8, 7, 6)] : NONE;
    default:
      return NONE;
  }
}

function decodeFull(bits: number, pc: number): Effect {
  const [rd, funct3, rs1] = [(bits >> 7) & 31, (bits >> 12) & 7, (bits >> 15) & 31];
  if (bits === MRET || bits === SRET) return ["trap return", 0, 0, bits === MRET ? MEPC : SEPC];
  switch (bits & 0x7f) {
    case 0x6f: {
      const low = (bits & 0xff000) | ((bits >> 9) & 0x800) | ((bits >> 20) & 0x7fe);
      return ["jump", rd, 0, pc + (((bits >> 31) << 20) | low)];
    }
    case 0x67:
      return ["jump", rd, rs1, bits >> 20];
    case 0x63: {
      const low = ((bits << 4) & 0x800) | ((bits >> 20) & 0x7e0) | ((bits >> 7) & 0x1e);
      return ["branch", 0, 0, pc + (((bits >> 31) << 12) | low)];
    }
    case 0x03:
      return ["load", rd, rs1, bits >> 20];
    case 0x23:
      return ["store", (bits >> 20) & 31, rs1, ((bits >> 25) << 5) | rd];
    case 0x13:
      return funct3 === 0 ? ["add", rd, rs1, bits >> 20] : ["other", rd, 0, 0];
    // OP, LUI, AUIPC and SYSTEM.
    case 0x33:
    case 0x37:
    case 0x17:
    case 0x73:
      return ["other", rd, 0, 0];
    default:
      return NONE;
  }
}

function decode(bytes: Uint8Array, at: number, start: number, wordSize: number): Instruction {
  const low = bytes[at] | (bytes[at + 1] << 8);
  const isFull = (low & 3) === 3;
  const [kind, register, base, offset] = isFull
    ? decodeFull(low | (bytes[at + 2] << 16) | (bytes[at + 3] << 24), start)
    : decodeCompressed(low, start, wordSize);
  return { start, end: start + (isFull ? 4 : 2), kind, register, base, offset };
}

/** Gives `undefined` where nothing is mapped. */
export function readInstruction(hart: Hart, address: number): Instruction | undefined {
  const bytes = hart.read(address, 4) ?? hart.read(address, 2);
  return bytes && decode(bytes, 0, address, hart.wordSize);
}

/** The instructions of a range, or none if it is not all mapped. */
export function readInstructions(hart: Hart, { start, end }: AddressRange): Instruction[] {
  const bytes = hart.read(start, Math.min(end - start, MAX_SCAN_BYTES)) ?? new Uint8Array(0);
  const instructions: Instruction[] = [];
  for (let at = 0; at + 2 <= bytes.length; at = instructions.at(-1)!.end - start) {
    instructions.push(decode(bytes, at, start + at, hart.wordSize));
  }
  return instructions;
}

export function isCall(instruction: Instruction | undefined): boolean {
  return instruction?.kind === "jump" && instruction.register !== 0;
}

/** The call that returns to `address`, if there is one. */
export function findCallBefore(hart: Hart, address: number): Instruction | undefined {
  return [4, 2]
    .map((size) => readInstruction(hart, address - size))
    .find((instruction) => instruction?.end === address && isCall(instruction));
}

/** Whether it jumps to `offset`, with no link. */
export function isDirectJump({ kind, register, base }: Instruction): boolean {
  return kind === "jump" && register === 0 && base === 0;
}

export function isReturn({ kind, register, base }: Instruction): boolean {
  return kind === "jump" && register === 0 && base === RA;
}

/** Where the instruction would send the hart, with the registers as they are now. */
export function targetOf(hart: Hart, { kind, base, offset }: Instruction): number | undefined {
  if (kind === "trap return") return hart.csr(offset);
  return kind === "jump" || kind === "branch" ? hart.register(base) + offset : undefined;
}
