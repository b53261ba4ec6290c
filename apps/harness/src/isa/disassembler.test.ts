import { expect, test } from "vitest";
import { disassemble } from "./disassembler.js";

test.each([
  [0x00000013, "nop"],
  [0xfff00513, "li a0,-1"],
  [0x40355513, "srai a0,a0,3"],
  [0x02b54533, "div a0,a0,a1"],
  [0x40b00533, "neg a0,a1"],
  [0xfea12e23, "sw a0,-4(sp)"],
  [0x00354583, "lbu a1,3(a0)"],
  [0x800005b7, "lui a1,0x80000"],
  [0xfe051ee3, "bnez a0,0x800000fc"],
  [0x008000ef, "jal 0x80000108"],
  [0x0cb6252f, "amoswap.w.aq a0,a1,(a2)"],
  [0x1005a52f, "lr.w a0,(a1)"],
  [0xf1402573, "csrr a0,mhartid"],
  [0x30046073, "csrsi mstatus,8"],
  [0x7c059573, "csrrw a0,0x7c0,a1"],
  [0x0330000f, "fence rw,rw"],
  [0x30200073, "mret"],
  [0x8082, "ret"],
  [0x1141, "addi sp,sp,-16"],
  [0x0000, ".2byte 0x0"],
  [0xffffffff, ".4byte 0xffffffff"],
  [0x00002063, ".4byte 0x2063"],
  [0x2800202f, ".4byte 0x2800202f"],
])("%i is %s", (bits, text) => {
  const { mnemonic, operands } = disassemble(bits, 0x8000_0100);
  expect(`${mnemonic} ${operands.join()}`.trim()).toBe(text);
});

test.each([
  [0x6588, "flw fa0,8(a1)", "ld a0,8(a1)"],
  [0x2505, "jal 0x00000620", "addiw a0,a0,1"],
  [0x02051513, ".4byte 0x2051513", "slli a0,a0,32"],
  [0x0005851b, ".4byte 0x5851b", "sext.w a0,a1"],
  [0x02c5f553, "fadd.d fa0,fa1,fa2", "fadd.d fa0,fa1,fa2"],
  [0xc2259553, ".4byte 0xc2259553", "fcvt.l.d a0,fa1,rtz"],
  [0x02c5d553, ".4byte 0x2c5d553", ".4byte 0x2c5d553"],
  [0x12000073, "sfence.vma", "sfence.vma"],
])("%i is %s on RV32, and %s on RV64", (bits, ...texts) => {
  const both = [disassemble(bits, 0), disassemble(bits, 0, 64)];
  expect(both.map((each) => `${each.mnemonic} ${each.operands}`.trim())).toEqual(texts);
});

test("on RV64 a target in the upper half is negative, and is shown unsigned", () => {
  expect(disassemble(0xbffd, -0x7fff_f000, 64)).toMatchObject({
    operands: ["0xffffffff80000ffe"],
    target: -0x7fff_f002,
  });
  expect(disassemble(0xbffd, 2 ** 37, 64).target).toBe(2 ** 37 - 2);
});

test("a width other than 32 or 64 is refused", () => {
  expect(() => disassemble(0x13, 0, 128)).toThrow("xlen is 128; it must be 32 or 64");
});

test("a compressed instruction ignores the bytes after it, and a target wraps", () => {
  expect(disassemble(0xffff_bffd, 0)).toEqual({
    length: 2,
    mnemonic: "j",
    operands: ["0xfffffffe"],
    target: 0xffff_fffe,
  });
});

test("every opcode, funct3 and funct7 gives a name and defined operands", () => {
  for (let n = 0; n < 1 << 15; n++) {
    const bits = 3 | ((n & 31) << 2) | (((n >> 5) & 7) << 12) | ((n >> 8) << 25);
    const { mnemonic, operands } = disassemble(bits, 0);
    expect(`${mnemonic} ${operands.join()}`).toMatch(/^(?!.*undefined)[a-z0-9.]+ /);
  }
});
