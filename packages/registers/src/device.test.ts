import { TreeNode } from "@tickback/archdata";
import { defineDevice, findUncoveredState } from "@tickback/memory-if";
import { SimpleMemoryMapIF } from "@tickback/memory-map";
import { fromHex, thrownBy, toHex } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { RegisterSet } from "./index.js";

function make(table, options) {
  const set = new RegisterSet(null, "set", table);
  return { set, ...set.registers, device: defineDevice(set.toDevice(options)) };
}

test("an interrupt controller on a bus: arrays, strides and a claim with a side effect", () => {
  const top = new TreeNode(null, "top");
  const plic = new RegisterSet(top, "plic", {
    priority: { size: 4, count: 32, offset: 0, mask: 7 },
    pending: { size: 4, offset: 0x1000, writeMask: 0 },
    claim: { size: 4, count: 2, offset: 0x20_0004, stride: 0x1000, writeMask: 0 },
  });
  const { priority, pending, claim } = plic.registers;
  const completed = [];
  claim.forEach((register, context) => {
    register.setReadCallback(() => {
      const source = Math.max(0, 31 - Math.clz32(pending.peek()));
      pending.pokeUnmasked(pending.peek() & ~(1 << source));
      return source;
    });
    register.setWriteCallback(({ written }) => void completed.push([context, written]));
  });
  const bus = new SimpleMemoryMapIF({ blockSize: 4096 });
  const device = defineDevice(plic.toDevice());
  bus.addMapping(0xc00_0000, 0xc00_0000 + device.range, device);
  bus.writeUint32(0xc00_0028, 0xff);
  pending.pokeUnmasked(1 << 10);
  bus.peek(0xc20_1004, new Uint8Array(4));
  expect([bus.readUint32(0xc20_1004), bus.readUint32(0xc20_1004)]).toEqual([10, 0]);
  bus.writeUint32(0xc20_1004, 10);
  expect([priority[10].peek(), completed, device.range]).toEqual([7, [[1, 10]], 0x20_2000]);
  expect(findUncoveredState(bus, top)).toEqual([]);
  expect(findUncoveredState(bus, new TreeNode(null, "other"))).toHaveLength(1);
});

test("part of a register is read and written in place", () => {
  const { device, r } = make({ r: { size: 8, offset: 8, initial: 0x1122334455667788n } });
  const seen = [];
  r.setWriteCallback(({ written }) => void seen.push(written));
  device.writeUint16(13, 0xaabb);
  expect([device.readUint32(12), r.peek(), seen]).toEqual([
    0x11aabb44,
    0x11aabb4455667788n,
    [0xaabbn << 40n],
  ]);
});

test("only peeks and pokes may reach two registers", () => {
  const { device, a, b } = make({
    a: { size: 2, offset: 0 },
    b: { size: 2, offset: 2, writeMask: 0x0f },
  });
  expect([device.tryWrite(0, fromHex("01020304")), device.tryRead(1, new Uint8Array(2))]).toEqual([
    false,
    false,
  ]);
  expect(device.tryPoke(0, fromHex("0102030405"))).toBe(false);
  expect([a.peek(), b.peek()]).toEqual([0, 0]);
  device.poke(1, fromHex("ffff"));
  const bytes = new Uint8Array(4);
  device.peek(0, bytes);
  expect(toHex(bytes)).toBe("00ff0f00");
});

test("a gap refuses an access, or is ignored", () => {
  const table = { r: { size: 1, offset: 5 } };
  const strict = make(table);
  expect(thrownBy(() => strict.device.writeUint16(5, 1))).toMatchObject({ code: "REFUSED" });
  expect(strict.r.peek()).toBe(0);
  const { device } = make(table, { gaps: "ignore" });
  device.writeUint32(4, 0x11223344);
  device.writeUint32(8, 1);
  expect([device.readUint32(4), device.readUint32(8)]).toEqual([0x3300, 0]);
});

test("the bank and the direction choose among the registers at an offset", () => {
  const { set, device, thr, dll, lcr } = make({
    rbr: { size: 1, offset: 0, banks: [0], access: "read-only", initial: 9 },
    thr: { size: 1, offset: 0, banks: [0], access: "write-only" },
    dll: { size: 1, offset: 0, banks: [1] },
    lcr: { size: 1, offset: 3 },
  });
  set.setBankSelector(() => lcr.peek());
  device.writeUint8(0, 1);
  expect(device.readUint8(0)).toBe(9);
  device.writeUint8(3, 1);
  device.writeUint8(0, 2);
  expect([thr.peek(), dll.peek(), device.readUint8(0)]).toEqual([1, 2, 2]);
  dll.setReadCallback(() => false);
  dll.setWriteCallback(() => false);
  expect([device.tryRead(0, new Uint8Array(1)), device.tryWrite(0, fromHex("00"))]).toEqual([
    false,
    false,
  ]);
});

test.each([
  [{ size: 4 }, {}, /registers with an offset is 0/],
  [{ size: 4, offset: 4096 }, { size: 4096 }, /size is 4096; .* from 4100/],
  [{ size: 4, offset: 0 }, { gaps: "zero" }, /gaps is "zero"/],
  [{ size: 4, offset: 0 }, { blockSize: 0 }, /blockSize is 0/],
])("%o makes no device with %o", (r, options, rule) => {
  expect(() => make({ r }, options)).toThrow(rule);
});
