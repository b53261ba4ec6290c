import { execFileSync } from "node:child_process";
import { GUEST_NAMES, guestPath } from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { disassemble } from "./disassembler.js";

/** Numbers are compared by value, and binutils may write `add` for `addi`, by its version. */
function normalize(mnemonic: string, operands: readonly string[]) {
  const name = mnemonic.replace(/^(add|and|or|xor|sll|srl|sra|csrr?[wsc])i$/, "$1");
  return `${name} ${operands.map((each) => (/^0x\w+$/.test(each) ? Number(each) : each)).join()}`;
}

/** Aliases that only binutils uses. */
const SPELLED_OUT = [
  [/^zext\.b (.*)/, "and $1,255"],
  [/^rd(cycle|time|instret)(h?) (.*)/, "csrr $3,$1$2"],
] as const;

test.each(GUEST_NAMES)("the code of %s reads as it does in objdump", (guest) => {
  const objdump = requireProgram("riscv64-unknown-elf-objdump", "binutils-riscv64-unknown-elf");
  const listing = execFileSync(objdump, ["-d", guestPath(guest)], { encoding: "utf8" });
  const lines = [
    ...listing.matchAll(/^([0-9a-f]{8}):\t([0-9a-f]{4,8}) +\t([a-z]\S*)\t?(\S*)( <)?/gm),
  ];
  expect(lines.length).toBeGreaterThan(20);
  for (const [line, address, bits, mnemonic, text, isJump] of lines) {
    if (mnemonic === "unimp") continue;
    const operands = (isJump ? text.replace(/\w+$/, "0x$&") : text).split(",");
    let expected = normalize(mnemonic, operands);
    for (const [alias, full] of SPELLED_OUT) expected = expected.replace(alias, full);
    const ours = disassemble(parseInt(bits, 16), parseInt(address, 16));
    expect.soft(normalize(ours.mnemonic, ours.operands), line).toBe(expected);
    expect(ours.length).toBe(bits.length / 2);
  }
});
