import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { guestPath } from "@tickback/guests";
import { fromHex, Random, thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { assemble, exit } from "../../test/assembler.js";
import { bytesOf } from "../../test/bare-machine.js";
import { Machine, parseProgram, ProgramError, RAM_BASE } from "../index.js";
import { needsMoreThanBasic } from "./attributes.js";

const ELF32 = new Uint8Array(readFileSync(guestPath("echo")));
const ELF64 = new Uint8Array(readFileSync(guestPath("calls")));
const HEX = [
  ":0200000480007A",
  ":0400040005060708DE",
  ":0400000001020304F2",
  ":02FFFF00AABB9B",
  ":040000058000000473",
  ":00000001FF",
  "",
].join("\n");
const parseText = (text, name = "a") => parseProgram(bytesOf(text), name);

/** ELF64 with its type, its entry and its first segment's addresses replaced, and no other segment. */
function relinked(type, entry, virtual, physical) {
  const file = ELF64.slice();
  const view = new DataView(file.buffer);
  const headers = Array.from({ length: view.getUint16(56, true) }, (_, i) => 64 + 56 * i);
  const [first, ...rest] = headers.filter((at) => view.getUint32(at, true) === 1);
  for (const at of rest) view.setUint32(at, 0, true);
  view.setUint16(16, type, true);
  view.setBigInt64(24, BigInt(entry), true);
  view.setBigInt64(first + 16, BigInt(virtual), true);
  view.setBigInt64(first + 24, BigInt(physical), true);
  return file;
}

test("an ELF file's class, flags and attributes choose the machine", () => {
  const describe = (file) => {
    const { kind, xlen } = new Machine(parseProgram(file, "a"));
    return [kind, xlen];
  };
  const withFloat = Buffer.from(ELF32);
  withFloat.write("f", withFloat.indexOf("_a2p1") + 1);
  expect(describe(ELF32)).toEqual(["basic", 32]);
  expect(describe(ELF32.with(36, 5))).toEqual(["virt", 32]);
  expect(describe(withFloat)).toEqual(["virt", 32]);
  expect(describe(ELF64)).toEqual(["virt", 64]);
});

test.each([
  ["rv32imac", false],
  ["rv32e1p9_m2p0_zicsr2p0_zmmul1p0_zaamo1p0_zalrsc1p0_zca1p0", false],
  ["rv32i2p0m2p0a2p0c2p0_zifencei", false],
  ["rv32gc", true],
  ["rv32i2p1_m2p0_zbb1p0", true],
  ["rv32i2p1_zve32x1p0", true],
  ["nonsense", false],
])("%s needs more than basic: %s", (isa, expected) => {
  const tags = [4, 16, 5, ...bytesOf(isa), 0];
  const file = [1, 5 + tags.length, 0, 0, 0, ...tags];
  const section = Uint8Array.of(65, 10 + file.length, 0, 0, 0, ...bytesOf("riscv\0"), ...file);
  expect(needsMoreThanBasic(section)).toBe(expected);
});

test("a virtual entry point is made physical", () => {
  const program = parseProgram(relinked(2, -0x7fff_fffc, -0x8000_0000, RAM_BASE + 0x1000), "a");
  expect([program.entry, program.isMovable]).toEqual([RAM_BASE + 0x1004, undefined]);
});

test.each([
  ["a kernel", 2, -0x8000_0000],
  ["position-independent firmware", 3, 0],
])("%s that is linked at 0 is put in RAM", (_name, type, virtual) => {
  expect(parseProgram(relinked(type, virtual + 4, virtual, 0), "a")).toMatchObject({
    entry: RAM_BASE + 4,
    segments: [{ address: RAM_BASE }],
    isMovable: true,
  });
});

test("a damaged ELF64 file gives a ProgramError, or a program that lies in RAM", () => {
  const random = new Random(2);
  const sections = Number(new DataView(ELF64.buffer).getBigUint64(40, true));
  let accepted = 0;
  for (let round = 0; round < 1000; round++) {
    const file = ELF64.slice();
    for (let n = random.below(4); n >= 0; n--) {
      const at = random.pick([random.below(256), sections + random.below(file.length - sections)]);
      file[at] = random.pick([0, 0x80, 0xff, random.below(256)]);
    }
    let program;
    try {
      program = parseProgram(file, "a.elf");
    } catch (error) {
      expect(error).toBeInstanceOf(ProgramError);
      continue;
    }
    accepted++;
    const { segments, symbols } = program;
    expect(segments.every((s) => s.address >= RAM_BASE && s.address + s.size <= 2 ** 32)).toBe(
      true,
    );
    expect(symbols.every(({ address }) => Number.isSafeInteger(address))).toBe(true);
  }
  expect(accepted).toBeGreaterThan(300);
  expect(accepted).toBeLessThan(950);
});

test("Intel HEX gives its records in any order, and its start address", () => {
  expect(parseText(HEX)).toMatchObject({
    entry: RAM_BASE + 4,
    segments: [
      { address: RAM_BASE, bytes: fromHex("0102030405060708"), size: 8 },
      { address: RAM_BASE + 0xffff, bytes: fromHex("aabb"), size: 2 },
    ],
  });
  expect(parseText(HEX.replace(/:04000005.*/, "")).entry).toBe(RAM_BASE);
});

test.each([
  ["DOS's line ends and end mark", bytesOf(`${HEX.replaceAll("\n", "\r\n")}\x1a`)],
  ["a byte-order mark, blanks and lower case", bytesOf(`\ufeff\n ${HEX.toLowerCase()} \n`)],
  ["UTF-16", Buffer.from(`\ufeff${HEX}`, "utf16le")],
])("Intel HEX may have %s", (_name, file) => {
  expect(parseProgram(file, "a")).toEqual(parseText(HEX));
});

test.each([
  ["0708DE", "0708DF", "MALFORMED", /line 2 .* wrong checksum/],
  ["0708DE", "0708", "TRUNCATED", /line 2 .* cut off/],
  ["0708DE", "0708DE0", "MALFORMED", /line 2 .* longer/],
  ["0708DE", "07O8DE", "MALFORMED", /line 2 .* hexadecimal/],
  [":00000001FF", "", "TRUNCATED", /no end record/],
  [":00000001FF", ":00000006FA", "MALFORMED", /type 6/],
  [":00000001FF", ":00000004FC", "MALFORMED", /type 4 has 2/],
  [":00000001FF", `:00000001FF\n${HEX}`, "MALFORMED", /line 7 .* after the end/],
  [":02FFFF00AABB9B", ":02000700AABB92", "MALFORMED", /overlap at 0x80000007/],
  [":0200000480007A", ":020000021000EC", "OUTSIDE_RAM", /at 0x00010000/],
])("Intel HEX with %s changed to %j is refused", (from, to, code, cause) => {
  const error = thrownBy(() => parseText(HEX.replace(from, to)));
  expect(error).toMatchObject({ code, message: expect.stringMatching(cause) });
});

test("a raw binary runs from the start of RAM, as RV64 unless something says otherwise", () => {
  const code = assemble(exit(3));
  const raw = parseProgram(code, "a.bin");
  const widths = [
    new Machine(raw),
    new Machine(raw, { machine: "basic" }),
    new Machine(raw, { bios: parseProgram(ELF32, "bios") }),
    new Machine(parseProgram(code, "a.bin", { xlen: 32 })),
  ].map(({ kind, xlen }) => `${kind} ${xlen}`);
  expect(widths).toEqual(["virt 64", "basic 32", "virt 32", "virt 32"]);
  expect(new Machine(raw).run(100)).toEqual({ reason: "exit", exitCode: 3 });
  expect(() => parseProgram(ELF32, "a", { xlen: 64 })).toThrow(/32-bit ELF file, but RV64/);
  expect(() => parseProgram(code, "a", { xlen: 16 })).toThrow(/xlen is 16/);
});

/** A file that starts with "MZ", and points to a PE header. */
function portableExecutable() {
  const file = Buffer.alloc(256);
  file.write("MZ");
  file.writeUint32LE(64, 60);
  file.write("PE", 64);
  return file;
}

test("a Linux Image gives its width and its size in memory, though it looks like an EFI file", () => {
  const image = portableExecutable();
  image.write("RSC\x05", 56);
  image.writeUint32LE(0x40_0000, 8);
  image.writeUint32LE(0x5000, 16);
  expect(parseProgram(image, "Image")).toMatchObject({ xlen: 32, segments: [{ size: 0x5000 }] });
});

test.each([
  ["a", new Uint8Array(), /empty/],
  ["hello.c", bytesOf("int main(void) {\n\treturn 0; // é\n}\n"), /it is text/],
  ["notes.txt", Buffer.from("\ufeffhello", "utf16le"), /it is text/],
  ["a.exe", portableExecutable(), /Windows/],
  ["a.out", fromHex("cffaedfe07000001"), /macOS/],
  ["Image.gz", gzipSync(ELF64), /compressed/],
  ["a.dtb", fromHex("d00dfeed00000100"), /device tree/],
  ["x86", ELF64.with(18, 62), /not a RISC-V program/],
  ["a.o", ELF64.with(16, 1), /not an executable/],
  ["damaged.elf", ELF64.with(0, 0), /not an ELF file/],
])("%s is refused in one line", (name, file, cause) => {
  const error = thrownBy(() => parseProgram(file, name));
  expect(error).toBeInstanceOf(ProgramError);
  expect(error.message).toMatch(new RegExp(`^${name}: .*${cause.source}.*$`));
});
