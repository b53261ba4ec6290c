import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { assemble, exit } from "../../test/assembler.js";
import { CONTENT_OFFSET, writeElf } from "../../test/elf-writer.js";
import { Machine, parseElf, ProgramError, RAM_BASE } from "../index.js";

const text = { address: RAM_BASE, bytes: assemble(exit(7)) };
const good = writeElf(RAM_BASE, [text], { main: RAM_BASE, tohost: RAM_BASE + 64 });
const patched = (at, value, file = good) => file.with(at, value);
const withHeaders = writeElf(RAM_BASE, [{ ...text, withHeaders: true }]);
/** A file with these words in a note, in place of its symbol table. */
function withNote(address, words) {
  const file = writeElf(address, [{ address, bytes: assemble(words) }], { main: address });
  const view = new DataView(file.buffer, file.byteOffset);
  let section = view.getUint32(32, true);
  while (view.getUint32(section + 4, true) !== 2) section += 40;
  view.setUint32(section + 4, 7, true);
  view.setUint32(section + 16, view.getUint32(52 + 4, true), true);
  return file;
}
const LINUX_NOTE = [4, 16, 1, 0x55_4e47, 0];
const run = (file) => new Machine(parseElf(file, "a.elf")).run(100);

test("segments load by physical address, and symbols are read", () => {
  expect(parseElf(good, "a.elf")).toEqual({
    name: "a.elf",
    entry: RAM_BASE,
    segments: [{ ...text, size: text.bytes.length }],
    symbols: [
      { name: "main", address: RAM_BASE, size: 8, isFunction: true },
      { name: "tohost", address: RAM_BASE + 64, size: 8, isFunction: false },
    ],
  });
});

test("a stripped file runs, and so does one whose headers are mapped below RAM", () => {
  expect(run(writeElf(RAM_BASE, [text]))).toEqual({ reason: "exit", exitCode: 7 });
  expect(run(withHeaders)).toEqual({ reason: "exit", exitCode: 7 });
});

test("a huge bss stays sparse", () => {
  const program = parseElf(writeElf(RAM_BASE, [{ ...text, size: 2 ** 31 }]), "a.elf");
  expect(new Machine(program, { ramSize: 2 ** 31 }).ram.numAllocatedLines).toBe(1);
});

test.each([
  ["empty", new Uint8Array(), "NOT_ELF"],
  ["not an ELF", patched(1, 0), "NOT_ELF"],
  ["64-bit", patched(4, 2), "UNSUPPORTED"],
  ["big-endian", patched(5, 2), "UNSUPPORTED"],
  ["not a RISC-V", patched(18, 40), "UNSUPPORTED"],
  ["not an executable but an object file", patched(16, 1), "UNSUPPORTED"],
  ["not an executable .ELF type 4", patched(16, 4), "UNSUPPORTED"],
  ["a Linux program", withNote(0x10000, LINUX_NOTE), "OUTSIDE_RAM"],
  ["link the code and the data", withNote(0x10000, LINUX_NOTE.with(2, 3)), "OUTSIDE_RAM"],
  ["more RAM", writeElf(RAM_BASE + 2 ** 27, [text]), "OUTSIDE_RAM"],
  ["cut off", patched(52 + 19, 0x7f), "TRUNCATED"],
  ["no segment", patched(44, 0), "MALFORMED"],
  ["overlap", writeElf(RAM_BASE, [text, text]), "MALFORMED"],
  ["is odd", writeElf(RAM_BASE + 1, [text]), "MALFORMED"],
  ["entry point 0x00000004", writeElf(4, [text]), "OUTSIDE_RAM"],
  ["at 0x00010000", writeElf(RAM_BASE, [{ ...text, address: 0x10000 }]), "OUTSIDE_RAM"],
  ["at 0x7fffff00", patched(CONTENT_OFFSET - 1, 1, withHeaders), "OUTSIDE_RAM"],
  ["to 0x87ffffff", writeElf(RAM_BASE, [{ ...text, size: 2 ** 27 + 1 }]), "OUTSIDE_RAM"],
])("a bad file is refused in one line: %s", (cause, file, code) => {
  const message = expect.stringMatching(new RegExp(`^a\\.elf: .*${cause}.*$`));
  expect(() => run(file)).toThrow(expect.objectContaining({ code, message }));
});

test("a file with Linux's note still loads if it is linked for RAM", () => {
  expect(parseElf(withNote(RAM_BASE, LINUX_NOTE), "a.elf").entry).toBe(RAM_BASE);
});

test("a file cut at any length is refused", () => {
  for (let length = 1; length < good.length; length++) {
    expect(() => parseElf(good.subarray(0, length), "a.elf")).toThrow(/cut off/);
  }
});

test("a damaged file gives a ProgramError, or a program no larger than itself", () => {
  const random = new Random(1);
  let accepted = 0;
  for (let round = 0; round < 5000; round++) {
    const file = good.slice();
    for (let n = random.below(6); n >= 0; n--)
      file[random.below(file.length)] = random.pick([0, 0x80, 0xff, random.below(256)]);
    let program;
    try {
      program = parseElf(file, "a.elf");
    } catch (error) {
      expect(error).toBeInstanceOf(ProgramError);
      continue;
    }
    accepted++;
    expect(program.symbols.length * 16).toBeLessThan(file.length);
    for (const { address, size, bytes } of program.segments) {
      expect(
        address >= RAM_BASE &&
          address + size <= 2 ** 32 &&
          bytes.length <= Math.min(size, file.length),
      ).toBe(true);
    }
  }
  expect(accepted).toBeGreaterThan(500);
  expect(accepted).toBeLessThan(4500);
});
