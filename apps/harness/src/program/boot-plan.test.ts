import { Random, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { A0, A1, A2, assemble, exit, jal, NOP, sw, T0, ZERO } from "../../test/assembler.js";
import { bytesOf, peek, programOf } from "../../test/bare-machine.js";
import { Machine, parseProgram, ProgramError, RAM_BASE } from "../index.js";
import { describeBoard } from "./device-tree.js";
import { flattenTree, parseTree } from "./flat-tree.js";

const MIB = 2 ** 20;
const AUIPC_T0 = (T0 << 7) | 0x17;
/** Stores a0 to a2 at 0x100 past its start. */
const REPORT = [AUIPC_T0, [A0, A1, A2].map((x, i) => sw(x, T0, 0x100 + 4 * i)), exit()];
const raw = (code, name, xlen?) => parseProgram(assemble(code), name, { xlen });
const kernel = raw([NOP, jal(ZERO, 0)], "kernel");
const initrd = bytesOf("files");

function handOver(program, options) {
  const machine = new Machine(program, options);
  machine.run(100);
  const [, tree, info] = [0, 4, 8].map((at) => machine.bus.readUint32(RAM_BASE + 0x100 + at));
  const size = new DataView(peek(machine, tree, 8).buffer).getUint32(4);
  const { root } = parseTree(peek(machine, tree, size), "tree");
  const chosen = root.children.find(({ name }) => name === "chosen").properties;
  return { machine, tree, info, root, chosen };
}

// The addresses are those that QEMU 7.2 lists with `info roms`.
test.each([
  [64, 128 * MIB, 0x8020_0000, 0x8420_0000, 0x87e0_0000],
  [32, 128 * MIB, 0x8040_0000, 0x8440_0000, 0x87e0_0000],
  [64, 2048 * MIB, 0x8020_0000, 0x8820_0000, 0xbfe0_0000],
])("RV%i with %i bytes boots as QEMU does", (xlen, ramSize, kernelAt, initrdAt, treeAt) => {
  const options = { bios: raw(REPORT, "bios", xlen), initrd, append: "quiet", ramSize };
  const { machine, tree, info, chosen } = handOver(kernel, options);
  expect([machine.program.entry, tree, info]).toEqual([kernelAt, treeAt, 0x1028]);
  expect(machine.bus.readUint32(kernelAt)).toBe(NOP);
  expect(peek(machine, initrdAt, 5)).toEqual(initrd);
  const fields = [0, 1, 2, 3, 4, 5].map((i) => machine.bus.readUint32(info + (i * xlen) / 8));
  expect(fields).toEqual([0x4942534f, 2, kernelAt, 1, 0, 0]);
  const number = (key) => Number(Buffer.from(chosen.get(key)).readBigUint64BE());
  expect([number("linux,initrd-start"), number("linux,initrd-end")]).toEqual([
    initrdAt,
    initrdAt + 5,
  ]);
  expect(chosen.get("bootargs")).toEqual(bytesOf("quiet\0"));
});

test.each([4096, MIB])("%i bytes of RAM still hold a device tree", (ramSize) => {
  const { chosen } = handOver(raw(REPORT, "a"), { ramSize });
  expect([...chosen.keys()]).toEqual(["stdout-path"]);
});

test("a given tree replaces the machine's, and gains the command line", () => {
  const root = { name: "", properties: new Map([["model", "mine"]]), children: [] };
  const booted = handOver(raw(REPORT, "a"), { dtb: flattenTree({ root }), append: "a=b" });
  expect(booted.root.properties).toEqual(new Map([["model", bytesOf("mine\0")]]));
  expect(booted.chosen).toEqual(new Map([["bootargs", bytesOf("a=b\0")]]));
});

const TREE = flattenTree(describeBoard(MIB, 1, 64));
const bios = raw(REPORT, "bios", 64);
const at = (address, size) => programOf({ [address]: new Uint8Array(size) }, { xlen: 64 });

test.each([
  [kernel, { bios, ramSize: 2 * MIB }, "OUTSIDE_RAM", /^kernel: .* at 0x80200000 is outside RAM/],
  [at(RAM_BASE + 8, 4), { bios }, "OVERLAP", /^guest: at 0x80000008 .* overlaps "bios"/],
  [at(RAM_BASE, 0x1001), { initrd, ramSize: 0x2000 }, "OVERLAP", /^the initrd: .* "guest"/],
  [kernel, { initrd: new Uint8Array(MIB), ramSize: MIB }, "OUTSIDE_RAM", /^the initrd: /],
  [kernel, { initrd: new Uint8Array() }, "TRUNCATED", /^the initrd: the file is empty/],
  [kernel, { dtb: new Uint8Array() }, "TRUNCATED", /^the device tree: the file is empty/],
  [kernel, { dtb: bytesOf("/dts-v1/;") }, "MALFORMED", /^the device tree: .*dtc -O dtb/],
  [kernel, { dtb: TREE.subarray(0, 500) }, "TRUNCATED", /^the device tree: .* cut off/],
  [at(RAM_BASE, 4000), { ramSize: 4096 }, "OUTSIDE_RAM", /^the device tree: RAM has no/],
  [raw(NOP, "narrow", 32), { bios }, "UNSUPPORTED", /^narrow: .* firmware is 64-bit/],
  [bios, { machine: "basic" }, "UNSUPPORTED", /^bios: a 64-bit program/],
  [kernel, { machine: "basic", initrd }, "BAD_OPTION", /"virt" when initrd is given/],
  [kernel, { machine: "spike" }, "BAD_OPTION", /"basic" or "virt"/],
  [kernel, { initrd: "initrd.gz" }, "BAD_OPTION", /initrd .* Uint8Array/],
  [kernel, { bios: initrd }, "BAD_OPTION", /bios .* parseProgram/],
  [kernel, { append: 1 }, "BAD_OPTION", /append is 1/],
])("boot %# is refused", (program, options, code, cause) => {
  const error = thrownBy(() => new Machine(program, options));
  expect(error).toMatchObject({ code, message: expect.stringMatching(cause) });
});

test("a damaged tree gives a ProgramError, or one that survives being written again", () => {
  const random = new Random(1);
  let accepted = 0;
  for (let round = 0; round < 300; round++) {
    const file = TREE.with(random.below(TREE.length), random.pick([0, 1, 2, 3, 9, 0xff]));
    let written;
    try {
      written = flattenTree(parseTree(file, "a"));
    } catch (error) {
      expect(error).toBeInstanceOf(ProgramError);
      continue;
    }
    accepted++;
    expect(Buffer.compare(flattenTree(parseTree(written, "a")), written)).toBe(0);
  }
  expect(accepted).toBeGreaterThan(50);
  expect(accepted).toBeLessThan(250);
});
