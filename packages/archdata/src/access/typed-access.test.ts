import { expect, test } from "vitest";
import { TypedAccess } from "../index.js";

class Hooked extends TypedAccess {
  accessName = "hooked";
  bytes = new Uint8Array(16);
  hook = () => {};

  read(address, into) {
    into.set(this.bytes.subarray(address, address + into.length));
    this.hook();
  }

  write(address, bytes) {
    this.hook();
    this.bytes.set(bytes, address);
  }
}

test("a typed access in the middle of another does not disturb it", () => {
  const [outer, inner] = [new Hooked(), new Hooked()];
  outer.hook = () => inner.writeBigUint64(0, -1n);
  outer.writeUint32(0, 0x11223344);
  expect([outer.readUint32(0), outer.readUint16BE(0), inner.readUint8(7)]).toEqual([
    0x11223344, 0x4433, 0xff,
  ]);
});

test("a value is stored modulo its width", () => {
  const memory = new Hooked();
  memory.writeUint32(0, -2);
  memory.writeUint16BE(4, 0x12345);
  expect([memory.readUint32(0), memory.readUint16(4), memory.bytes[6]]).toEqual([
    0xfffffffe, 0x4523, 0,
  ]);
});
