import { readFileSync, writeFileSync } from "node:fs";
import { guestPath, SEMIHOST_FLAGS } from "@tickback/guests";
import { expect, test } from "vitest";
import { tickback, useScratchFolder } from "../../test/command.js";
import { expectRefusal, json } from "../../test/stores.js";
import { exitsWith } from "../../test/tiny-guests.js";

const scratch = useScratchFolder();
function file(name, content) {
  writeFileSync(scratch(name), content);
  return scratch(name);
}

const CODE = exitsWith(7).subarray(-16);
const RAW = file("seven.bin", CODE);

function hexRecord(type, data) {
  const bytes = [data.length, 0, 0, type, ...data];
  const checksum = -bytes.reduce((sum, byte) => sum + byte) & 0xff;
  return `:${Buffer.from([...bytes, checksum]).toString("hex")}\n`;
}

test("a HEX program runs, and a raw one at the width that is given", () => {
  const hex = file("seven.hex", hexRecord(4, [0x80, 0]) + hexRecord(0, CODE) + hexRecord(1, []));
  expect(tickback("run", hex, "--bios", "none")).toEqual({ status: 7, stdout: "", stderr: "" });
  const store = scratch("raw");
  expect(tickback("run", RAW, "--xlen=32", "--append=a b", "--store", store).status).toBe(7);
  expect(json("list", store).run).toMatchObject({ machine: "virt", xlen: 32, append: "a b" });
  expect(tickback("list", store).stdout).toContain('--machine virt (RV32), --append "a b"');
});

test("firmware runs in place of the program's start", () => {
  expect(tickback("run", RAW, "--bios", file("nine.elf", exitsWith(9))).status).toBe(9);
});

test.each([
  [["--machine=big"], /basic, virt/],
  [["--xlen=16"], /32 or 64/],
  [["--bios", scratch("absent")], /absent: no such file/],
  [["--initrd", file("empty", "")], /initrd.*empty/],
  [["--initrd", file("large", Buffer.alloc(2 ** 21, 1)), "--ram=1M"], /initrd.*RAM/],
  [["--dtb", file("tree.dts", "/dts-v1/;")], /device tree/],
  [["--initrd", RAW, "--machine=basic"], /virt/],
  [["--initrd", file("kept", "x"), "--report", scratch("kept")], /would overwrite/],
])("bad boot flags %# are one line and status 125", (flags, cause) => {
  expectRefusal(tickback("run", RAW, ...flags), cause);
});

test("a stop at the limit gives each hart's pc and its function", () => {
  const stop = (guest, ...flags) =>
    tickback("run", guestPath(guest), "--max-instructions=5000", ...flags).stderr;
  expect(stop("wildfire")).toMatch(/5,000 instructions, at pc 0x8000\w{4} in \w+\n$/);
  expect(stop("spinlock", "--harts=2")).toMatch(
    /with hart 0 at pc \w+ in \w+, hart 1 at pc \w+ in/,
  );
});

test("the help and the manual give the same command to build a C program", () => {
  const command = (text) =>
    /riscv64-unknown-elf-gcc --specs[^]*?hello\.elf/.exec(text)[0].split(/[\s\\]+/);
  const manual = readFileSync(new URL("../../../../docs/command.md", import.meta.url), "utf8");
  expect(command(tickback("run", "--help").stdout)).toEqual(command(manual));
  expect(command(manual)).toEqual(expect.arrayContaining(SEMIHOST_FLAGS));
});
