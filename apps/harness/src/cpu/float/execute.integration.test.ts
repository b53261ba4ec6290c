import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Random, requireProgram } from "@tickback/test-kit";
import { expect, onTestFinished, test } from "vitest";
import { drawOperands, FLOAT_NAMES, shapeOf } from "../../../test/float-cases.js";
import { executeFloat } from "./execute.js";

const CASES = process.env.TICKBACK_FUZZ === "long" ? 50_000 : 1500;

/** A case is three operands and a rounding mode. The guest puts the result and the flags in the first two. */
function loop(name) {
  const { arity, readsX, writesX } = shapeOf(name);
  const sources = readsX ? "a1" : ["f1", "f2", "f3"].slice(0, arity);
  return `
    li s1, ${CASES}
1:  ld a1, 0(s0); fld f1, 0(s0); fld f2, 8(s0); fld f3, 16(s0)
    ld t0, 24(s0); fsrm t0; fsflags zero
    ${name} ${writesX ? "a0" : "f0"}, ${sources}
    ${writesX ? "sd a0" : "fsd f0"}, 0(s0)
    frflags t0; sd t0, 8(s0)
    addi s0, s0, 32; addi s1, s1, -1; bnez s1, 1b`;
}

const SOURCE = `
    .option norvc
    .option norelax
    .macro semihost call, block
    li a0, \\call; la a1, \\block
    slli zero, zero, 31; ebreak; srai zero, zero, 7
    .endm
    .globl _start
_start:
    li t0, 1 << 13; csrs mstatus, t0
    la s0, cases
    ${FLOAT_NAMES.map(loop).join("")}
    j 1f
    .balign 256
1:  semihost 0x01, open
    sd a0, write, t0
    semihost 0x05, write
    semihost 0x18, exit
    .data
    .balign 4096
open:  .dword path, 5, 7
write: .dword 0, cases, ${32 * CASES * FLOAT_NAMES.length}
exit:  .dword 0x20026, 0
path:  .asciz "results"
cases: .incbin "cases"
`;

function runOnQemu(cases) {
  const compiler = requireProgram("riscv64-unknown-elf-gcc", "gcc-riscv64-unknown-elf");
  const qemu = requireProgram("qemu-system-riscv64", "qemu-system-misc");
  const cwd = mkdtempSync(join(tmpdir(), "tickback-float-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, "cases"), cases);
  writeFileSync(join(cwd, "guest.s"), SOURCE);
  const build = "-nostdlib -Wl,-Ttext=0x80000000,--nmagic,--no-warn-rwx-segments guest.s -o guest";
  execFileSync(compiler, build.split(" "), { cwd });
  const run = "-M virt -m 256 -bios none -nographic -semihosting -kernel guest";
  execFileSync(qemu, run.split(" "), { cwd, timeout: 60_000 });
  return new BigUint64Array(new Uint8Array(readFileSync(join(cwd, "results"))).buffer);
}

test("every instruction gives QEMU's bits and flags in every rounding mode", () => {
  const random = new Random(2);
  const cases = new BigUint64Array(4 * CASES * FLOAT_NAMES.length);
  const nameAt = (at) => FLOAT_NAMES[Math.floor(at / 4 / CASES)];
  for (let at = 0; at < cases.length; at += 4) {
    cases.set([...drawOperands(random, nameAt(at)), BigInt(random.below(5))], at);
  }
  const expected = runOnQemu(cases);
  const x = new BigInt64Array(1);
  const differences = [];
  for (let at = 0; at < cases.length && differences.length < 10; at += 4) {
    const name = nameAt(at);
    const f = cases.slice(at, at + 3);
    x[0] = f[0];
    const decoded = { name, rd: 0, rs1: 0, rs2: 1, rs3: 2 };
    const flags = BigInt(executeFloat(decoded, x, f, Number(cases[at + 3])));
    const bits = shapeOf(name).writesX ? BigInt.asUintN(64, x[0]) : f[0];
    if (bits === expected[at] && flags === expected[at + 1]) continue;
    const hex = (values) => Array.from(values, (each) => each.toString(16)).join(" ");
    const [ours, theirs] = [hex([bits, flags]), hex(expected.subarray(at, at + 2))];
    differences.push(`${name} ${hex(cases.subarray(at, at + 4))}: ${ours}, not ${theirs}`);
  }
  expect(differences).toEqual([]);
});
