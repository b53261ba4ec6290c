import { Random, thrownBy, toHex } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { ArchData, MemoryObject, Segment } from "../index.js";
import { SlotPool } from "../lines/slot-pool.js";

const memory = (options = {}) =>
  new MemoryObject(null, "ram", { blockSize: 64, size: 4096, ...options });

const FILL = Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8);
const narrow = (address) => (address < 2 ** 53 ? Number(address) : address);

/** Lines that collide in the cache and lie far apart in the index. */
function scatteredLines(blockSize) {
  const last = 2n ** 64n / BigInt(blockSize) - 1n;
  const lines = [
    0n,
    1n,
    2n,
    17n,
    4096n,
    4097n,
    2n ** 30n,
    2n ** 32n,
    2n ** 32n + 1n,
    last - 1n,
    last,
  ];
  return lines.map((line) => line * BigInt(blockSize));
}

function modelRanges(starts, a, b) {
  const ranges = [];
  for (const [n, start] of starts.entries()) {
    for (let i = 0; i < a[n].length; i++) {
      if (a[n][i] === b[n][i]) continue;
      const last = ranges.at(-1);
      if (last && BigInt(last.offset) + BigInt(last.size) === start + BigInt(i)) last.size++;
      else ranges.push({ offset: narrow(start + BigInt(i)), size: 1 });
    }
  }
  return ranges;
}

test.each([1, 4, 64, 4096])(
  "any sequence of writes, pins, captures and restores agrees with full copies, at block size %i",
  (blockSize) => {
    const random = new Random(blockSize);
    const ram = memory({ blockSize, size: 2n ** 64n, fill: 0x0807060504030201n, fillSize: 8 });
    const starts = scatteredLines(blockSize);
    const blank = starts.map((start) =>
      Uint8Array.from({ length: blockSize }, (_, i) => FILL[(start + BigInt(i)) % 8n]),
    );
    const copyOf = (lines) => lines.map((line) => line.slice());
    let model = copyOf(blank);
    const saved = [];
    const pins = [];
    const meter = ram.createMeter();
    for (let step = 0; step < 6000; step++) {
      const n = random.below(starts.length);
      const size = Math.min(blockSize, random.pick([1, 2, 4, 4, 7, blockSize]));
      const within = random.below(blockSize - size + 1);
      const exact = starts[n] + BigInt(within);
      const address = random.below(4) ? narrow(exact) : exact;
      const type = { 1: "Uint8", 2: "Uint16", 4: "Uint32" }[size];
      const view = new DataView(model[n].buffer);
      const action = random.below(100);
      if (action < 35) {
        model[n].set(random.bytes(size), within);
        if (type) ram[`write${type}`](address, view[`get${type}`](within, true));
        else ram.write(address, model[n].slice(within, within + size));
      } else if (action < 70) {
        const bytes = new Uint8Array(size);
        if (type) expect(ram[`read${type}`](address)).toBe(view[`get${type}`](within, true));
        ram.read(address, bytes);
        expect(toHex(bytes)).toBe(toHex(model[n].subarray(within, within + size)));
      } else if (action < 78) {
        saved.push({ image: ram.capture(), model: copyOf(model) });
        meter.add(saved.at(-1).image);
      } else if (action < 84 && saved.length > 0) {
        const chosen = random.pick(saved);
        ram.restore(chosen.image);
        model = copyOf(chosen.model);
      } else if (action < 90 && saved.length > 0) {
        const [{ image }] = saved.splice(random.below(saved.length), 1);
        meter.remove(image);
        ram.release(image);
      } else if (action < 91 && saved.length > 0) {
        const [a, b] = [random.pick(saved), random.pick(saved)];
        expect(ram.compare(a.image, b.image)).toEqual(modelRanges(starts, a.model, b.model));
      } else if (action < 93) {
        pins.push({ n, pin: ram.pinLine(address) });
      } else if (action < 97 && pins.length > 0) {
        const { n, pin } = random.pick(pins);
        expect(toHex(pin.bytes)).toBe(toHex(model[n]));
        model[n][within] = pin.bytes[within] = random.below(256);
      } else if (action < 99) {
        pins.pop()?.pin.release();
      } else {
        ram.clean();
        model = copyOf(blank);
      }
    }
    for (const { pin } of pins) pin.release();
    ram.clean();
    expect(meter.contentBytes).toBe(ram.heldBytes);
    for (const { image } of saved) {
      meter.remove(image);
      ram.release(image);
    }
    expect([ram.heldBytes, meter.totalBytes]).toEqual([0, 0]);
  },
);

test("a capture copies no line, and a write copies only its own", () => {
  const ram = memory();
  for (let at = 0; at < 4096; at += 64) ram.writeUint8(at, 1);
  const first = ram.capture();
  expect(ram.heldBytes).toBe(4096);
  ram.writeUint8(130, 2);
  ram.writeUint8(131, 2);
  const second = ram.capture();
  expect([ram.heldBytes, [...second.lines(first)]]).toEqual([4096 + 64, [2]]);
  ram.release(first);
  expect(ram.heldBytes).toBe(4096);
});

test("a view kept after its pin is released reaches neither the state nor its history", () => {
  const ram = memory();
  const pin = ram.pinLine(64);
  pin.bytes[0] = 7;
  const image = ram.capture();
  pin.bytes[1] = 8;
  pin.release();
  pin.release();
  pin.bytes.fill(0);
  expect(ram.readUint16(64)).toBe(0x0807);
  ram.restore(image);
  expect([ram.readUint16(64), pin.bytes.buffer.byteLength]).toEqual([0xcc07, 64]);
});

test("a pinned buffer that was transferred away is an error, not a line of zeros", () => {
  const ram = memory();
  const pin = ram.pinLine(0);
  structuredClone(pin.bytes.buffer, { transfer: [pin.bytes.buffer] });
  expect(thrownBy(() => ram.capture())).toMatchObject({ code: "INVALID_DMI" });
  pin.release();
  expect(ram.readUint8(0)).toBe(0xcc);
});

test("an image that is another's, or was released, is refused", () => {
  const [a, b] = [memory(), memory()];
  a.writeUint8(0, 1);
  a.writeUint8(64, 1);
  const image = a.capture();
  expect(thrownBy(() => b.restore(image))).toMatchObject({ code: "FOREIGN_IMAGE" });
  const lines = image.lines()[Symbol.iterator]();
  lines.next();
  a.release(image);
  for (const use of [
    () => a.restore(image),
    () => a.release(image),
    () => image.read(0, new Uint8Array(1)),
    () => lines.next(),
  ]) {
    expect(thrownBy(use)).toMatchObject({ code: "RELEASED_IMAGE" });
  }
});

test("an image is rebuilt elsewhere from its shape and lines, whole or on a base", () => {
  const [a, b] = [memory(), memory()];
  const carry = (image, base, rebuiltBase) => {
    const builder = b.rebuild(JSON.parse(JSON.stringify(image.shape)), rebuiltBase);
    const bytes = new Uint8Array(64);
    for (const line of image.lines(base)) {
      if (image.copyLine(line, bytes, 0) > 0) builder.setLine(line, bytes);
      else builder.removeLine(line);
    }
    return builder.finish();
  };
  a.writeUint8(0, 1);
  const first = a.capture();
  a.clean();
  a.writeUint8(64, 2);
  const second = a.capture();
  const rebuilt = carry(first);
  expect(b.numAllocatedLines).toBe(0);
  b.restore(carry(second, first, rebuilt));
  expect([b.readUint8(0), b.readUint8(64), b.numAllocatedLines]).toEqual([0xcc, 2, 1]);
  b.restore(rebuilt);
  expect([b.readUint8(0), b.readUint8(64), first.hasLine(0), first.hasLine(64)]).toEqual([
    1,
    0xcc,
    true,
    false,
  ]);
});

test("another shape is refused with the path and both shapes", () => {
  const { shape } = memory({ size: 2 ** 26 }).capture();
  expect(String(thrownBy(() => memory({ size: 2 ** 27 }).rebuild(shape)))).toBe(
    "StateMismatchError [SHAPE]: ram is 128 MiB here but 64 MiB in the checkpoint",
  );
  const registers = (...names) => {
    const data = new ArchData(null, "regs");
    for (const name of names) new Segment(data, name, { size: 4 });
    data.layout();
    return data;
  };
  const swapped = () => registers("pc", "sp").rebuild(registers("sp", "pc").capture().shape);
  expect(swapped).toThrow(/pc: 4 bytes at 0.* here but .*sp: 4 bytes at 0/);
});

test("the pool gives free slabs back, and keeps the lines that are held", () => {
  const slotBytes = 2 ** 20;
  const pool = new SlotPool(slotBytes, 1000);
  const slots = Array.from({ length: 200 }, () => pool.allocate());
  const kept = slots.filter((slot) => slot % 50 === 0);
  for (const slot of kept) pool.slabOf(slot).bytes[pool.offsetOf(slot)] = slot;
  for (const slot of slots) if (!kept.includes(slot)) pool.release(slot);
  pool.trim();
  expect(pool.reservedBytes).toBeLessThan(40 * slotBytes);
  const fresh = Array.from({ length: 300 }, () => pool.allocate());
  for (const slot of fresh) pool.slabOf(slot).view.setUint8(pool.offsetOf(slot), 1);
  expect(new Set([...fresh, ...kept]).size).toBe(304);
  expect(kept.map((slot) => pool.slabOf(slot).bytes[pool.offsetOf(slot)])).toEqual(kept);
});

test.each([1, 8, 32, 33, 60])("%i bytes move within a pinned line, in either direction", (size) => {
  for (const [from, to] of [
    [0, 3],
    [3, 0],
  ]) {
    const ram = memory();
    const { bytes } = ram.pinLine(64);
    const start = new Random(size).bytes(64);
    const expected = toHex(start.slice().copyWithin(to, from, from + size));
    bytes.set(start);
    ram.read(64 + from, bytes.subarray(to, to + size));
    expect(toHex(bytes)).toBe(expected);
    bytes.set(start);
    ram.write(64 + to, bytes.subarray(from, from + size));
    expect(toHex(bytes)).toBe(expected);
  }
});
