import { expect, test } from "vitest";
import { defineDevice } from "./index.js";

const coded = (code) => expect.objectContaining({ code });
const create = (parts) =>
  defineDevice({ description: "uart", size: 16, blockSize: 8, read() {}, write() {}, ...parts });

test("callbacks get offsets and supplements, and refuse with false", () => {
  const calls = [];
  const device = create({
    read(offset, into) {
      into[0] = 9;
      return offset === 0;
    },
    write: (offset, bytes, supplement) => void calls.push([offset, ...bytes, supplement]),
  });
  device.write(9n, Uint8Array.of(1), "cpu0");
  expect(calls).toEqual([[9, 1, "cpu0"]]);
  const into = Uint8Array.of(5, 5);
  expect(() => device.read(4, into)).toThrow("uart: 2-byte read at 0x4 was refused");
  expect([...into]).toEqual([5, 5]);
  device.read(0, into);
  expect([...into]).toEqual([9, 0]);
});

test("a callback may read its own device", () => {
  const device = create({
    read(offset, into) {
      into[0] = offset + 1;
      if (offset === 0) into[1] = device.readUint16(8);
    },
  });
  expect([device.readUint16(0), device.readUint16(8)]).toEqual([0x0901, 9]);
});

test("debug access needs callbacks of its own", () => {
  const byte = new Uint8Array(1);
  expect([create().tryPeek(0, byte), create().tryPoke(0, byte)]).toEqual([false, false]);
  expect(create().getDMI(0, 1)).toBeUndefined();
  let held = 0;
  const device = create({
    peek: (_, into) => void into.fill(held),
    poke: (_, bytes) => void (held = bytes[0]),
  });
  device.poke(0, Uint8Array.of(3));
  device.peek(0, byte);
  expect(byte[0]).toBe(3);
});

test.each([{ read: undefined }, { peek: 1 }, { reed() {} }, { size: 2n ** 60n }])(
  "%o is refused",
  (parts) => expect(() => create(parts)).toThrow(coded("BAD_OPTION")),
);

test("a callback that would finish after the access is refused", () => {
  for (const name of ["read", "write", "peek", "poke"]) {
    expect(() => create({ [name]: async () => {} })).toThrow(`uart: ${name} is async`);
  }
  const device = create({ read: () => Promise.resolve(), peek: () => Promise.resolve() });
  expect(() => device.read(0, new Uint8Array(1))).toThrow("uart: read gave a promise");
  expect(() => device.peek(0, new Uint8Array(1))).toThrow("uart: peek gave a promise");
});
