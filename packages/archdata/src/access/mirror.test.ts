import { Random, thrownBy, toHex } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { ArchData, MemoryObject } from "../index.js";

function setUp({ size = 64, blockSize = 16, bytes = new Uint8Array(size) } = {}) {
  const memory = new MemoryObject(null, "ram", { blockSize, size, fill: 7 });
  const heard = [];
  const listeners = {
    onRevoke: () => heard.push("revoke"),
    onChange: (offset) => heard.push(offset),
  };
  return { memory, bytes, heard, listeners, mirror: memory.mirrorInto(bytes, listeners) };
}

const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

test("what the holder writes is in the next image, and a restore shows in its bytes", () => {
  const { memory, mirror, bytes, heard } = setUp();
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

test("lines that are only read, or opened for write and left alone, cost nothing", () => {
  const { memory, mirror, bytes, heard } = setUp({ size: 2 ** 31, blockSize: 4096 });
  memory.writeUint8(0, 1);
  const image = memory.capture();
  mirror.openForRead(2 ** 31 - 1);
  memory.release(memory.capture());
  memory.restore(image);
  expect(heard).toEqual([]);
  mirror.openForWrite(0);
  mirror.openForWrite(4096);
  expect([memory.numAllocatedLines, memory.heldBytes, heard]).toEqual([1, 4096, ["revoke"]]);
  expect([bytes[0], bytes[4096], bytes[8192], bytes[2 ** 31 - 1]]).toEqual([1, 7, 0, 7]);
});

test("a restore is silent about a line whose bytes it leaves as they are", () => {
  const { memory, mirror, heard } = setUp();
  const empty = memory.capture();
  memory.writeUint8(0, 7);
  memory.writeUint8(16, 1);
  for (const offset of [0, 16]) mirror.openForRead(offset);
  memory.restore(empty);
  expect(heard).toEqual([16]);
});

test("an image is watched only while the holder may not write", () => {
  const { memory, mirror, heard } = setUp();
  const image = memory.capture();
  const listener = () => heard.push("changed");
  expect(memory.watchImage(image, listener)).toBe(true);
  mirror.openForRead(0);
  expect(heard).toEqual([]);
  mirror.openForWrite(0);
  expect([heard, memory.watchImage(image, listener)]).toEqual([["changed"], false]);
});

test("writes to different bytes of a line, through its pin and by the holder, are both kept", () => {
  const { memory, mirror, bytes, heard } = setUp();
  const pin = memory.pinLine(16);
  mirror.openForWrite(16);
  bytes[16] = 1;
  pin.bytes[1] = 2;
  mirror.sync();
  mirror.sync();
  expect([bytes[16], bytes[17], pin.bytes[0], pin.bytes[1], heard]).toEqual([1, 2, 1, 2, [16]]);
});

test("a read or write may use the mirror's own bytes as its buffer", () => {
  const { memory, mirror, bytes } = setUp();
  mirror.openForWrite(16);
  bytes.set([1, 2, 3], 16);
  memory.read(16, bytes.subarray(17, 20));
  memory.write(18, bytes.subarray(16, 20));
  expect([...bytes.subarray(16, 22)]).toEqual([1, 1, 1, 1, 2, 3]);
});

test("a detached buffer fails every use, and its unsaved writes are never dropped in silence", () => {
  const { memory, mirror, bytes } = setUp();
  const image = memory.capture();
  mirror.openForWrite(0);
  memory.readUint32(0);
  detach(bytes);
  for (const use of [
    () => memory.capture(),
    () => memory.restore(image),
    () => memory.readUint32(0),
    () => memory.read(0, new Uint8Array(1)),
    () => memory.writeUint8(0, 1),
    () => memory.pinLine(0),
    () => mirror.openForWrite(0),
    () => mirror.openForRead(16),
    () => mirror.sync(),
    () => mirror.release(),
  ]) {
    expect(thrownBy(use)).toMatchObject({ name: "MemoryAccessError", code: "INVALID_DMI" });
  }
});

test("a detached mirror with nothing unsaved can be replaced", () => {
  const wasm = new WebAssembly.Memory({ initial: 1 });
  const { memory, mirror, bytes, listeners } = setUp({ bytes: new Uint8Array(wasm.buffer, 8, 64) });
  mirror.openForWrite(0);
  bytes[0] = 1;
  memory.capture();
  wasm.grow(1);
  mirror.release();
  const next = new Uint8Array(wasm.buffer, 100, 64);
  memory.mirrorInto(next, listeners).openForRead(0);
  expect(next[0]).toBe(1);
});

test("bad arguments are refused, and leave the memory as it was", () => {
  const { memory, mirror, bytes, listeners } = setUp();
  const codeOf = (action) => thrownBy(action).code;
  expect([64, -1, 0.5, NaN, "1"].map((at) => codeOf(() => mirror.openForRead(at)))).toEqual([
    "OUT_OF_RANGE",
    ...Array(4).fill("BAD_ADDRESS"),
  ]);
  expect(codeOf(() => memory.mirrorInto(bytes, listeners))).toBe("OVERLAP");
  mirror.release();
  expect(codeOf(() => mirror.openForRead(0))).toBe("INVALID_DMI");
  expect(codeOf(() => memory.mirrorInto(new Int8Array(64), listeners))).toBe("BAD_BUFFER");
  expect(codeOf(() => memory.mirrorInto(bytes.subarray(1), listeners))).toBe("BAD_OPTION");
  for (const bad of [undefined, {}, { ...listeners, onChange: async () => {} }]) {
    expect(codeOf(() => memory.mirrorInto(bytes, bad))).toBe("BAD_OPTION");
  }
  memory.mirrorInto(bytes, listeners);
  mirror.release();
  expect(codeOf(() => memory.mirrorInto(bytes, listeners))).toBe("OVERLAP");
});

test.each([
  [16, 100, true],
  [16, 96, false],
  [4, 30, true],
  [0, 40, true],
  [2048, 5000, true],
])(
  "any use of a mirror of %i-byte lines in %i bytes agrees with full copies (canFreeLines: %s)",
  (lineSize, size, canFreeLines) => {
    const random = new Random(size);
    const fill = 0x0807060504030201n;
    const data = new ArchData(null, "data", { lineSize, fill, fillSize: 8, canFreeLines });
    data.layoutRange(size);
    const blank = Uint8Array.from({ length: size }, (_, at) => (at % 8) + 1);
    const model = blank.slice();
    const images = [];
    const pins = [];
    const shortcut = data.getShortcut(0);
    const startOf = (at) => (lineSize ? at - (at % lineSize) : 0);
    const lineIn = (array, start) => toHex(array.subarray(start, start + (lineSize || size)));

    // The holder keeps a note of each open line, as it would keep code translated from it.
    const notes = new Map();
    const writable = new Set();
    const listeners = {
      onRevoke: () => {
        expect(writable.size).toBeGreaterThan(0);
        writable.clear();
      },
      onChange: (start) => {
        expect(notes.has(start)).toBe(true);
        notes.set(start, undefined);
      },
    };
    let bytes;
    const attach = () => {
      bytes = random.bytes(size + 5).subarray(3, size + 3);
      return data.mirrorInto(bytes, listeners);
    };
    let mirror = attach();
    let watched;
    const onWatchedChange = () => (watched = undefined);
    const watch = ({ image, content }) => {
      watched = data.watchImage(image, onWatchedChange) ? toHex(content) : undefined;
    };
    const open = (at, forWrite) => {
      if (forWrite) mirror.openForWrite(at);
      else mirror.openForRead(at);
      if (forWrite) writable.add(startOf(at));
      if (!notes.has(startOf(at))) notes.set(startOf(at), undefined);
    };

    const holderWrites = (at, value) => {
      mirror.sync();
      if (!writable.has(startOf(at))) open(at, true);
      bytes[at] = model[at] = value;
      notes.set(startOf(at), undefined);
      if (random.below(2)) expect(data.readUint8(at)).toBe(value);
      mirror.sync();
    };
    const steps = [
      holderWrites,
      holderWrites,
      (at) => open(at, random.below(4) === 0),
      (at, value) => data.writeUint8(at, (model[at] = value)),
      (at, value) => shortcut.writeUint8(at, (model[at] = value)),
      (at, value) => data.write(at, Uint8Array.of((model[at] = value))),
      (at) => expect([data.readUint8(at), shortcut.readUint8(at)]).toEqual([model[at], model[at]]),
      (at) => data.getLine(at),
      (at) => random.below(4) === 0 && pins.push({ start: startOf(at), pin: data.pinLine(at) }),
      () => random.below(3) === 0 && pins.splice(random.below(pins.length), 1)[0]?.pin.release(),
      (at, value) => {
        const held = pins.find(({ start }) => start === startOf(at));
        if (held) held.pin.bytes[at - held.start] = model[at] = value;
      },
      () => {
        const taken = { image: data.capture(), content: model.slice() };
        const read = new Uint8Array(size);
        taken.image.read(0, read);
        expect([toHex(read), writable.size]).toEqual([toHex(model), 0]);
        images.push(taken);
        watch(taken);
        if (images.length > 4) data.release(images.splice(random.below(4), 1)[0].image);
      },
      () => {
        const taken = random.below(5) > 0 ? random.pick(images) : undefined;
        if (taken) data.restore(taken.image);
        else data.clean();
        model.set(taken?.content ?? blank);
        expect(writable.size).toBe(0);
        if (taken) watch(taken);
      },
      () => {
        mirror.sync();
        for (const [start, note] of notes) {
          const line = lineIn(model, start);
          expect([lineIn(bytes, start), note ?? line]).toEqual([line, line]);
          notes.set(start, line);
        }
      },
      () => {
        if (random.below(4) > 0) return;
        mirror.release();
        expect(writable.size).toBe(0);
        bytes.fill(0xee);
        notes.clear();
        mirror = attach();
      },
    ];
    for (let step = 0; step < (size > 1000 ? 600 : 4000); step++) {
      // Few values, so that a write often leaves a line as it was.
      random.pick(steps)(random.below(size), random.below(4));
      if (watched) expect(toHex(model)).toBe(watched);
      for (const { start, pin } of pins) expect(toHex(pin.bytes)).toBe(lineIn(model, start));
    }
  },
);
