import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { guestPath } from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { afterAll, expect, test } from "vitest";
import { Machine, parseProgram } from "../index.js";
import { describeBoard } from "./device-tree.js";
import { flattenTree, parseTree } from "./flat-tree.js";

const folder = mkdtempSync(join(tmpdir(), "tickback-boot-"));
afterAll(() => rmSync(folder, { recursive: true }));

const decompile = (input, ...flags) =>
  execFileSync(
    requireProgram("dtc", "device-tree-compiler"),
    [...flags, "-I", "dtb", "-O", "dts", "-"],
    { input, stdio: "pipe" },
  ).toString();

function qemuTree(xlen) {
  const path = join(folder, `${xlen}.dtb`);
  const flags = ["-M", `virt,dumpdtb=${path}`, "-bios", "none", "-smp", "3", "-m", "64M"];
  execFileSync(
    requireProgram(`qemu-system-riscv${xlen}`, "qemu-system-misc"),
    [...flags, "-display", "none"],
    { stdio: "pipe" },
  );
  const file = readFileSync(path);
  return file.subarray(0, file.readUint32BE(4));
}

/** Each property by its path, with the path of a node in place of a reference to it. */
function listProperties(file) {
  const walk = (node, path) => [
    [path, node],
    ...node.children.flatMap((child) => walk(child, `${path}/${child.name}`)),
  ];
  const nodes = walk(parseTree(file, "tree").root, "");
  const hex = (value) => Buffer.from(value ?? []).toString("hex");
  const paths = new Map(nodes.map(([path, node]) => [hex(node.properties.get("phandle")), path]));
  const show = (key, value) =>
    /^(phandle|cpu|regmap|interrupt-parent|interrupts-extended)$/.test(key)
      ? hex(value).replace(/(.{8})(.{8})?/g, (_, handle, cell) => `${paths.get(handle)} ${cell} `)
      : hex(value);
  return new Map(
    nodes.flatMap(([path, { properties }]) =>
      [...properties].map(([key, value]) => [`${path}:${key}`, show(key, value)]),
    ),
  );
}

test.each([32, 64])("the tree for RV%i satisfies dtc, and says what QEMU's says", (xlen) => {
  const own = flattenTree(describeBoard(64 * 2 ** 20, 3, xlen));
  const checks = ["reg_format", "unit_address_vs_reg", "interrupt_provider", "simple_bus_reg"];
  expect(decompile(own, ...checks.map((check) => `-E${check}`))).toContain("cpu@2");
  const theirs = listProperties(qemuTree(xlen));
  const differing = [...listProperties(own)].filter(([path, value]) => theirs.get(path) !== value);
  expect(new Set(differing.map(([path]) => path.split(":")[1]))).toEqual(
    new Set([
      "model",
      "riscv,isa",
      "riscv,ndev",
      "#address-cells",
      ...(xlen === 64 ? ["mmu-type"] : []),
    ]),
  );
});

test("QEMU's tree is the same after it is read and written", () => {
  const file = qemuTree(64);
  expect(decompile(flattenTree(parseTree(file, "tree")))).toBe(decompile(file));
});

test.each(["ihex", "binary"])("what objcopy writes as %s runs as its ELF file does", (format) => {
  const [elf, copy] = [guestPath("interrupts"), join(folder, format)];
  const objcopy = requireProgram("riscv64-unknown-elf-objcopy", "binutils-riscv64-unknown-elf");
  execFileSync(objcopy, ["-O", format, elf, copy]);
  const [expected, actual] = [elf, copy].map((path) => {
    const machine = new Machine(parseProgram(readFileSync(path), path), { machine: "basic" });
    return [machine.run(1e6), machine.instructions];
  });
  expect(actual).toEqual(expected);
  expect(actual[0]).toEqual({ reason: "exit", exitCode: 0 });
});
