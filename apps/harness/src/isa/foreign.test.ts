import { expect, test } from "vitest";
import { BASIC } from "./architecture.js";
import { describeIllegal } from "./foreign.js";

const VIRT_32 = { xlen: 32, isFull: true };
const VIRT_64 = { xlen: 64, isFull: true };

test("an instruction that only virt has is disassembled, with the flag that gives it", () => {
  expect(describeIllegal(0x02c5f553, BASIC)).toBe(
    "fadd.d fa0, fa1, fa2, of the D extension, which the basic machine lacks; use --machine virt",
  );
});

test.each([
  [0x20c5a533, BASIC, /^sh1add a0, a1, a2, of the Zba extension.*--machine virt$/],
  [0xffff6588, BASIC, /^flw fa0, 8\(a1\), of the F extension.*--machine virt$/],
  [0x10200073, BASIC, /^sret, of supervisor mode.*--machine virt$/],
  [0x18002573, BASIC, /^csrr a0, satp, of supervisor mode.*--machine virt$/],
  [0x00302573, BASIC, /^csrr a0, fcsr, of the F extension.*--machine virt$/],
  [0x0085b503, VIRT_32, /^ld a0, 8\(a1\), which only RV64 has/],
  [0x02c5f553, VIRT_64, /^fadd.d .* needs mstatus.FS to be on, and a valid frm$/],
  [0x30200073, VIRT_64, /^mret, which the hart's present mode may not run$/],
  [0x7c002573, VIRT_64, /^csrr a0, 0x7c0, whose CSR does not exist/],
  [0xc0001073 | 0, VIRT_64, /^unimp, /],
  [0x0000000b, VIRT_64, /^.4byte 0xb, of a vendor's own extension$/],
  [0, VIRT_64, /^.2byte 0x0, which is no instruction/],
  [-1, BASIC, /^.4byte 0xffffffff, which is no instruction/],
])("%i on %o is %s", (bits, architecture, pattern) => {
  expect(describeIllegal(bits, architecture)).toMatch(pattern);
});

test.each([
  ["vsetvli", "V", 0x0d05f557],
  ["vse32.v", "V", 0x02056027],
  ["csrr vlenb", "V", 0xc2202573],
  ["flh", "Zfh", 0x00059507],
  ["fmadd.h", "Zfh", 0x6cc5f543],
  ["fcvt.d.h", "Zfh", 0x42258553],
  ["fadd.q", "Q", 0x06c5f553],
  ["fround.d", "Zfa", 0x4245f553],
  ["clmul", "Zbc", 0x0ac59533],
  ["czero.nez", "Zicond", 0x0ec5f533],
  ["cbo.flush", "Zicbom", 0x0025200f],
  ["cbo.zero", "Zicboz", 0x0045200f],
  ["c.lbu", "Zcb", 0x8188],
  ["c.mul", "Zcb", 0x9d4d],
  ["hlv.w", "H", 0x6805c573],
  ["csrr hstatus", "H", 0x60002573],
])("%s is named as part of %s", (_name, extension, bits) => {
  for (const architecture of [BASIC, VIRT_64]) {
    expect(describeIllegal(bits, architecture)).toContain(
      `of the ${extension} extension, which Tickback lacks`,
    );
  }
});
