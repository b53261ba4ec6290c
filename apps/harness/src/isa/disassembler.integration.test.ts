import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { GUEST_NAMES, guestPath } from "@tickback/guests";
import { Random, requireProgram } from "@tickback/test-kit";
import { expect, onTestFinished, test } from "vitest";
import { CSR_NUMBERS } from "./csr-numbers.js";
import { disassemble } from "./disassembler.js";
import { INSTRUCTIONS } from "./instructions.js";

const binutil = (name) =>
  requireProgram(`riscv64-unknown-elf-${name}`, "binutils-riscv64-unknown-elf");

/** Numbers are compared by value, and binutils may write `add` for `addi`, by its version. */
function normalize(text) {
  return text
    .replace(
      /^(add|and|or|xor|sll|srl|sra|ror|b(?:clr|ext|inv|set)|csrr?[wsc])i(w?|\.uw) /,
      "$1$2 ",
    )
    .replace(/^sltiu /, "sltu ")
    .replace(/^slti /, "slt ")
    .replace(/\b0x\w+/g, (number) => BigInt(number));
}

const FLOAT_CSRS = { flags: "fflags", rm: "frm", csr: "fcsr" };

/** Aliases that only binutils uses, its forms of compressed hints, and how each is written here. */
const SPELLED_OUT = [
  [/^zext\.b (.*)/, "and $1,255"],
  [/^sltz (.*)/, "slt $1,zero"],
  [/^sgtz (\w+),/, "slt $1,zero,"],
  [/^blez zero,/, "bgez zero,"],
  [/^rd(cycle|time|instret)(h?) (.*)/, "csrr $3,$1$2"],
  [/^fr(flags|rm|csr) (.*)/, (_, csr, rd) => `csrr ${rd},${FLOAT_CSRS[csr]}`],
  [/^fs(flags|rm|csr)i? (?:(\w+),)?/, (_, csr, rd = "zero") => `csrrw ${rd},${FLOAT_CSRS[csr]},`],
  [/^csrrw zero,/, "csrw "],
  [/^(fence .*)/, (text) => text.replaceAll("unknown", "0")],
  [/^c\.(s..)i64 (.*)/, "$1 $2,$2,0"],
  [/^c\.nop /, "li zero,"],
  [/^c\.slli zero,/, "sll zero,zero,"],
  [/^c\.(li|lui|mv) /, "$1 "],
  [/^c\.add zero,/, "mv zero,"],
  [/^li zero,0$/, "nop "],
  [/^add (\w+),zero,/, "mv $1,"],
  [/^add (.*),0$/, "mv $1"],
];

/** Whether the two differ only where binutils departs from the specification, or knows more CSRs. */
function isExcused({ bits, ours, theirs, xlen }) {
  const word = parseInt(bits, 16);
  if (ours.startsWith(".")) {
    // Reserved encodings, and instructions of drafts, which binutils reads all the same.
    const shift = /^(s[lr][la]|ror|b(clr|ext|inv|set)) .*,(\d+)$/.exec(theirs)?.[3];
    if (xlen === 32 && shift >= 32) return true;
    return [0, 0x6101].includes(word) || /,unknown$|^([uhd]ret|sfence\.vm) /.test(theirs);
  }
  // A hart ignores the spare fields of a fence, and takes any rounding mode for an exact conversion.
  if (theirs.startsWith(".")) {
    if (ours.startsWith("fence")) return (word & (word & 0x1000 ? ~0x100f : 0xf00f_8f80)) !== 0;
    return /^fcvt\.d\.(s|wu?) \w+,\w+,/.test(ours);
  }
  if (theirs === "unimp ") return word === 0xc000_1073;
  const csr = word >>> 20;
  if (!ours.startsWith("csr") || [...CSR_NUMBERS.values()].includes(csr)) return false;
  return new RegExp(`^${ours.replace(new RegExp(`\\b${csr}\\b`), "\\w+")}$`).test(theirs);
}

function list(file) {
  const listing = String(execFileSync(binutil("objdump"), ["-dz", file], { maxBuffer: 2 ** 26 }));
  const xlen = Number(/elf(\d+)-/.exec(listing)[1]);
  const lines = listing.matchAll(/^ *(\w+):\t(\w{4,8}) +\t(\S+)\t?(\S*)( <)?/gm);
  return Array.from(lines, ([, address, bits, mnemonic, operands, isJump]) => {
    const text = normalize(`${mnemonic} ${isJump ? operands.replace(/\w+$/, "0x$&") : operands}`);
    const theirs = SPELLED_OUT.reduce((each, [alias, full]) => each.replace(alias, full), text);
    const ours = disassemble(parseInt(bits, 16), parseInt(address, 16), xlen);
    const isSameLength = ours.length === bits.length / 2;
    return {
      bits,
      xlen,
      theirs,
      ours: normalize(`${ours.mnemonic} ${ours.operands}`),
      isSameLength,
    };
  });
}

function listWords(words, xlen) {
  const folder = mkdtempSync(join(tmpdir(), "tickback-words-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "words.o");
  const input = words.map((word) => `.insn ${word >>> 0}\n`).join("");
  execFileSync(binutil("as"), [`-march=rv${xlen}gc_zba_zbb_zbs`, "-o", file], { input });
  const lines = list(file);
  expect(lines.length).toBe(words.length);
  return lines;
}

const disagreements = (lines) =>
  lines
    .filter((line) => !line.isSameLength || (line.ours !== line.theirs && !isExcused(line)))
    .slice(0, 20);

test.each(GUEST_NAMES)("the code of %s reads as it does in objdump", (guest) => {
  const lines = list(guestPath(guest)).filter(({ theirs }) => !theirs.startsWith("."));
  expect(lines.length).toBeGreaterThan(20);
  expect(disagreements(lines)).toEqual([]);
});

test.each([32, 64])("every 16-bit word reads as it does in objdump, on RV%i", (xlen) => {
  const words = Array.from({ length: 0x10000 }, (_, word) => word).filter((w) => (w & 3) !== 3);
  expect(disagreements(listWords(words, xlen))).toEqual([]);
});

test.each([32, 64])("32-bit words read as they do in objdump, on RV%i", (xlen) => {
  const random = new Random(xlen);
  // Zero, one and all ones are the values of a field that aliases and special cases turn on.
  const field = (shift, bits) =>
    (random.pick([0, 0, 1, -1, random.uint32(), random.uint32()]) & ((1 << bits) - 1)) << shift;
  const draw = () => field(7, 5) | field(12, 3) | field(15, 5) | field(20, 5) | field(25, 7);
  const words = [...CSR_NUMBERS.values()].map((csr) => (csr << 20) | 0x59573);
  for (const { mask, match } of INSTRUCTIONS) {
    for (let i = 0; i < 60; i++) words.push(match | (draw() & ~mask));
    for (let bit = 2; bit < 32; bit++) words.push((match | (draw() & ~mask)) ^ (1 << bit));
  }
  // Every opcode, funct3 and funct7, so that a row which the table lacks is found too.
  for (let n = 0; n < 1 << 15; n++) {
    const registers = draw() & 0x1ff_8f80;
    words.push(3 | ((n & 31) << 2) | (((n >> 5) & 7) << 12) | ((n >> 8) << 25) | registers);
  }
  // The others start instructions of more than 32 bits.
  const short = words.filter((word) => (word & 0x1f) !== 0x1f);
  expect(disagreements(listWords(short, xlen))).toEqual([]);
});
