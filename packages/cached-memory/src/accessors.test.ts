import { ArchData, MemoryObject, Segment, TreeNode } from "@tickback/archdata";
import { BlockingMemoryObjectIF, defineDevice, DMIBlockingMemoryIF } from "@tickback/memory-if";
import { SimpleMemoryMapIF } from "@tickback/memory-map";
import { Random, thrownBy } from "@tickback/test-kit";
import { describe, expect, test } from "vitest";
import { CachedMemory } from "./index.js";

// This package is the one that sees every class with accessors.

const SIZE = 32;
const memory = () => new MemoryObject(null, "ram", { blockSize: SIZE, size: SIZE, fill: 0 });
const port = () => new BlockingMemoryObjectIF(memory());

const windows = {
  Line: () => new MemoryObject(null, "ram", { blockSize: SIZE, size: 64, fill: 0 }).getLine(SIZE),
  Segment() {
    const top = new TreeNode(null, "top");
    const data = new ArchData(top, "data", { fill: 0 });
    const segments = ["a", "b"].map((name) => new Segment(data, name, { size: SIZE }));
    top.finalize();
    return segments[1];
  },
};
const interfaces = {
  port,
  DMI: () => port().getDMI(0, SIZE),
  "DMI over bytes": () => new DMIBlockingMemoryIF(new Uint8Array(SIZE), 0),
  cache: () => new CachedMemory(null, "cache", { downstream: port() }),
  bus() {
    const bus = new SimpleMemoryMapIF({ blockSize: SIZE, size: SIZE });
    bus.addMapping(0, SIZE, port());
    return bus;
  },
  device() {
    const held = new Uint8Array(SIZE);
    return defineDevice({
      description: "device",
      size: SIZE,
      blockSize: SIZE,
      read: (offset, into) => into.set(held.subarray(offset, offset + into.length)),
      write: (offset, bytes) => held.set(bytes, offset),
    });
  },
};

const accessors = ["Int8", "Int16", "Int32", "BigInt64", "Float32", "Float64"].flatMap((type) => {
  const bits = Number(/\d+/.exec(type));
  const unsigned = bits === 64 ? "BigUint64" : `Uint${bits}`;
  return (bits === 8 ? [""] : ["", "BE"]).map((order) => {
    const [name, size, isLittle] = [type + order, bits / 8, order === ""];
    return { type, name, unsigned: unsigned + order, size, isLittle };
  });
});

function valueFor(type, random) {
  const noise = new DataView(random.bytes(8).buffer);
  if (type === "BigInt64") return random.pick([noise.getBigInt64(0), -(2n ** 63n), 2n ** 64n + 1n]);
  if (type.startsWith("Int"))
    return random.pick([noise.getInt32(0), -1, 128, 2 ** 31, 1 - 2 ** 53]);
  const edge = random.pick([-0, NaN, Infinity, -Infinity, 5e-324, 1e-45, 1e39, 0.1]);
  return random.pick([noise.getFloat64(0), noise.getFloat32(0), edge]);
}

describe.each(Object.entries({ memory, ...windows, ...interfaces }))("%s", (_, create) => {
  test("signed and floating-point accessors agree with a DataView", () => {
    const [subject, random] = [create(), new Random(17)];
    const [expected, actual] = [new Uint8Array(SIZE), new Uint8Array(SIZE)];
    const view = new DataView(expected.buffer);
    const pick = () => {
      const accessor = random.pick(accessors);
      const at = random.below(SIZE - accessor.size + 1);
      return { ...accessor, at, address: random.pick([at, at, BigInt(at)]) };
    };
    for (let step = 0; step < 400; step++) {
      const [write, read] = [pick(), pick()];
      const value = valueFor(write.type, random);
      subject[`write${write.name}`](write.address, value);
      view[`set${write.type}`](write.at, value, write.isLittle);
      subject.read(0, actual);
      if (Number.isNaN(value)) {
        // The engine chooses the bits of a NaN.
        expect(new DataView(actual.buffer)[`get${write.type}`](write.at, write.isLittle)).toBeNaN();
        expected.set(actual.subarray(write.at, write.at + write.size), write.at);
      }
      expect(actual.join()).toBe(expected.join());
      for (const { type, name, at, address, isLittle } of [write, read]) {
        expect(subject[`read${name}`](address)).toBe(view[`get${type}`](at, isLittle));
      }
    }
  });

  test("they refuse what the unsigned ones refuse, and values of another type", () => {
    const subject = create();
    for (const { type, name, unsigned, size } of accessors) {
      const [one, unsignedOne] = [type === "BigInt64" ? 1n : 1, size === 8 ? 1n : 1];
      for (const at of [SIZE - size + 1, -1, 0.5, "0"]) {
        const refusal = (method, ...value) => String(thrownBy(() => subject[method](at, ...value)));
        expect(refusal(`read${name}`)).toBe(refusal(`read${unsigned}`));
        expect(refusal(`write${name}`, one)).toBe(refusal(`write${unsigned}`, unsignedOne));
      }
      const wrong = type === "BigInt64" ? [1] : type.startsWith("Int") ? [1n, 0.5, NaN] : [1n];
      for (const value of [...wrong, undefined, null, "1"]) {
        expect(thrownBy(() => subject[`write${name}`](0, value)).code).toBe("BAD_VALUE");
      }
    }
    expect([subject.readBigUint64(0), subject.readBigUint64(SIZE - 8)]).toEqual([0n, 0n]);
  });
});

test.each(Object.entries(windows))("%s: the offset may be left out", (_, create) => {
  const subject = create();
  for (const [index, { type, name }] of accessors.entries()) {
    const value = type === "BigInt64" ? BigInt(-1 - index) : -1 - index;
    subject[`write${name}`](value);
    expect([subject[`read${name}`](), subject[`read${name}`](0)]).toEqual([value, value]);
  }
});

test("each accessor is one access, which observers see whole", () => {
  const [subject, sizes] = [port(), []];
  subject.addReadObserver(({ bytes }) => sizes.push(bytes.length));
  subject.addWriteObserver(({ bytes }) => sizes.push(bytes.length));
  for (const { name } of accessors) subject[`write${name}`](0, subject[`read${name}`](0));
  expect(sizes).toEqual(accessors.flatMap(({ size }) => [size, size]));
});

test.each(Object.entries(interfaces))(
  "%s: an empty access needs allowsEmptyAccess",
  (_, create) => {
    const [subject, none] = [create(), new Uint8Array()];
    const tries = (at, bytes = none) => [subject.tryRead(at, bytes), subject.tryWrite(at, bytes)];
    expect(tries(1)).toEqual([false, false]);
    expect(thrownBy(() => subject.read(1, none)).code).toBe("BAD_SIZE");
    subject.allowsEmptyAccess = true;
    // Stored objects that reach an interface refuse to load if it has gained a property.
    expect(Object.keys(subject)).not.toContain("allowsEmptyAccess");
    subject.read(1, none);
    subject.write(1n, none);
    expect([...tries(0), ...tries(SIZE - 1)]).toEqual([true, true, true, true]);
    expect([...tries(SIZE), ...tries(-1), ...tries(1, [])]).not.toContain(true);
    expect(thrownBy(() => subject.read(SIZE, none)).code).toBe("OUT_OF_RANGE");
    expect([subject.numReads, subject.numWrites]).toEqual([0, 0]);
  },
);

test("a DMI gives no DMI, and allows no empty access once it is invalid", () => {
  const dmi = Object.assign(interfaces.DMI(), { allowsEmptyAccess: true });
  expect(dmi.getDMI(0, 4)).toBeUndefined();
  dmi.clearValid();
  expect(thrownBy(() => dmi.read(0, new Uint8Array())).code).toBe("INVALID_DMI");
});
