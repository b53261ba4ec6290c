import { expect, test } from "vitest";
import {
  A0,
  A1,
  add,
  addi,
  branch,
  EBREAK,
  jal,
  jalr,
  lui,
  lw,
  op,
  opImm,
  RA,
  SP,
  sw,
  ZERO,
} from "../../test/assembler.js";
import { expand } from "./compressed.js";
import { BASIC } from "./architecture.js";
import { decode } from "./decode.js";

test.each([
  ["c.addi4spn a0, sp, 1020", 0x1fe8, addi(A0, SP, 1020)],
  ["c.lw a0, 124(a1)", 0x5de8, lw(A0, A1, 124)],
  ["c.sw a0, 124(a1)", 0xdde8, sw(A0, A1, 124)],
  ["c.addi a0, -1", 0x157d, addi(A0, A0, -1)],
  ["c.li a0, 1", 0x4505, addi(A0, ZERO, 1)],
  ["c.lui a0, 0xfffff", 0x757d, lui(A0, -4096)],
  ["c.addi16sp -64", 0x7139, addi(SP, SP, -64)],
  ["c.srai a0, 31", 0x857d, opImm(5, A0, A0, 0x400 | 31)],
  ["c.sub a0, a1", 0x8d0d, op(0x20, 0, A0, A0, A1)],
  ["c.j -2", 0xbffd, jal(ZERO, -2)],
  ["c.jal 2046", 0x2ffd, jal(RA, 2046)],
  ["c.bnez a0, -2", 0xfd7d, branch(1, A0, ZERO, -2)],
  ["c.lwsp ra, 12", 0x40b2, lw(RA, SP, 12)],
  ["c.swsp ra, 12", 0xc606, sw(RA, SP, 12)],
  ["c.jr ra", 0x8082, jalr(ZERO, RA)],
  ["c.mv a0, a1", 0x852e, add(A0, ZERO, A1)],
  ["c.ebreak", 0x9002, EBREAK],
])("%s", (_name, bits, word) => expect(expand(bits)).toBe(word));

test.each([0x0000, 0x2000, 0x4002, 0x6101, 0x8002, 0x9c01, 0x1502])("%i is illegal", (bits) => {
  expect(decode(bits, BASIC).operation).toBe("illegal");
});
