import type { Architecture } from "./architecture.js";
import { decode, type Decoded, lengthOf } from "./decode.js";
import { disassemble } from "./disassembler.js";
import type { Extension } from "./instructions.js";

/**
 * Extensions that neither machine has, each with patterns of its encodings: a mask, then the values
 * that the masked bits may have. The first that fits is used.
 */
const FOREIGN: readonly (readonly [extension: string, mask: number, ...matches: number[]])[] = [
  ["V", 0x7f, 0x57, 0x77],
  ["V", 0x705f, 0x07, 0x5007, 0x6007, 0x7007],
  // Floating point of other widths: accesses, operations, fused operations and conversions.
  ["Zfh", 0x705f, 0x1007],
  ["Zfh", 0x0600_007f, 0x0400_0053],
  ["Zfh", 0x0600_0073, 0x0400_0043],
  ["Zfh", 0xfdf0_007f, 0x4020_0053],
  ["Q", 0x705f, 0x4007],
  ["Q", 0x0600_007f, 0x0600_0053],
  ["Q", 0x0600_0073, 0x0600_0043],
  ["Q", 0xfdf0_007f, 0x4030_0053],
  ["Zfa", 0xfdf0_707f, 0xf010_0053, 0xe010_0053, 0xc080_1053],
  ["Zfa", 0xfc00_607f, 0x2800_2053, 0xa000_4053],
  ["Zfa", 0xfde0_007f, 0x4040_0053],
  ["Zfa", 0xfe00_707f, 0xb200_0053],
  ["Zbc", 0xfe00_707f, 0x0a00_1033, 0x0a00_2033, 0x0a00_3033],
  ["Zbkb", 0xfe00_707f, 0x0800_4033, 0x0800_7033, 0x0800_403b],
  ["Zbkb", 0xfff0_707f, 0x6870_5013, 0x08f0_1013, 0x08f0_5013],
  ["Zicond", 0xfe00_507f, 0x0e00_5033],
  ["Zicbom", 0xfff0_7fff, 0x0000_200f, 0x0010_200f, 0x0020_200f],
  ["Zicboz", 0xfff0_7fff, 0x0040_200f],
  ["Zacas", 0xf800_007f, 0x2800_002f],
  ["Zabha", 0x607f, 0x2f],
  ["Zawrs", 0xffff_ffff, 0x00d0_0073, 0x01d0_0073],
  ["Zimop", 0xb000_707f, 0x8000_4073],
  ["H", 0xf000_707f, 0x6000_4073],
  ["H", 0xfe00_7fff, 0x2200_0073, 0x6200_0073],
  ["Svinval", 0xfe00_7fff, 0x1600_0073, 0x1800_0073, 0x2600_0073, 0x6600_0073],
  ["Zcb", 0xf003, 0x8000],
  ["Zcb", 0xfc43, 0x9c41],
  ["Zcmop", 0xf8ff, 0x6081],
];

const CUSTOM_OPCODES = [0x0b, 0x2b, 0x5b, 0x7b];
const VECTOR_CSRS = [0x008, 0x009, 0x00a, 0x00f, 0xc20, 0xc21, 0xc22];
/** A write to the read-only `cycle`, which assemblers give for `unimp`. */
const UNIMP = 0xc000_1073;

function spell(bits: number, xlen: 32 | 64): string {
  const { mnemonic, operands } = disassemble(bits, 0, xlen);
  return `${mnemonic} ${operands.join(", ")}`.trim();
}

function needsVirt(extension: Extension): string {
  const part = extension === "S-mode" ? "supervisor mode" : `the ${extension} extension`;
  return `of ${part}, which the basic machine lacks; use --machine virt`;
}

function isForeign(extension: string): string {
  return `of the ${extension} extension, which Tickback lacks; build the program without it`;
}

function explainCsr(csr: number, { isFull }: Architecture): string {
  // Two bits of a CSR's number give the lowest mode that may use it.
  const level = (csr >> 8) & 3;
  if (VECTOR_CSRS.includes(csr)) return isForeign("V");
  if (level === 2) return isForeign("H");
  if (!isFull && level === 1) return needsVirt("S-mode");
  if (!isFull && csr >= 1 && csr <= 3) return needsVirt("F");
  return "whose CSR does not exist, is read-only or may not be used in the hart's present state";
}

/** Why a hart would refuse an instruction that it has. */
function explainRefusal(decoded: Decoded, architecture: Architecture): string {
  const { extension, operands } = decoded.instruction!;
  if (extension === "Zicsr") return explainCsr(decoded.immediate, architecture);
  if (extension !== "F" && extension !== "D") return "which the hart's present mode may not run";
  const rounding = operands.endsWith("m") && decoded.funct3 === 7 ? ", and a valid frm" : "";
  return `of the ${extension} extension, which needs mstatus.FS to be on${rounding}`;
}

function explainUnknown(bits: number): string {
  const found = FOREIGN.find(([, mask, ...matches]) => matches.includes((bits & mask) >>> 0));
  if (found) return isForeign(found[0]);
  if (CUSTOM_OPCODES.includes(bits & 0x7f)) return "of a vendor's own extension";
  return "which is no instruction that Tickback knows; the program may have jumped into data";
}

/** For messages: an instruction that a hart found illegal, why it is, and what to do about it. */
export function describeIllegal(bits: number, architecture: Architecture): string {
  const own = lengthOf(bits) === 2 ? bits & 0xffff : bits >>> 0;
  if (own === UNIMP) return "unimp, which marks code that must not be reached";
  const { xlen } = architecture;
  const text = spell(own, xlen);
  if (text.startsWith(".")) {
    const wide = spell(own, 64);
    return wide.startsWith(".")
      ? `${text}, ${explainUnknown(own)}`
      : `${wide}, which only RV64 has; this machine is RV32`;
  }
  const decoded = decode(own, architecture);
  if (decoded.instruction) return `${text}, ${explainRefusal(decoded, architecture)}`;
  return `${text}, ${needsVirt(decode(own, { xlen, isFull: true }).instruction!.extension)}`;
}
