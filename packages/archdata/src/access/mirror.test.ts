import { expect, test } from "vitest";
import { MemoryObject } from "../memory-object.js";

test("what the holder writes is in the next image, and a restore shows in its bytes", () => {
  const memory = new MemoryObject(null, "ram", { blockSize: 16, size: 64, fill: 7 });
  const bytes = new Uint8Array(70).subarray(3, 67);
  const heard = [];
  const mirror = memory.mirrorInto(bytes, {
    onRevoke: () => heard.push("revoke"),
    onChange: (offset) => heard.push(offset),
  });
  const before = memory.capture();
  mirror.openForWrite(20);
  bytes[20] = 1;
  memory.writeUint8(21, 2);
  expect(memory.readUint32(20)).toBe(0x07070201);
  const after = memory.capture();
  memory.restore(before);
  expect(bytes[20]).toBe(7);
  memory.restore(after);
  expect([...bytes.subarray(19, 23)]).toEqual([7, 1, 2, 7]);
  expect(heard).toEqual([16, "revoke", 16, 16]);
});
