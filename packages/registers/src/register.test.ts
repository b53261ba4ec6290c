import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { RegisterSet } from "./index.js";

const make = (table) => new RegisterSet(null, "set", table).registers;

test.each([1, 2, 4, 8, 16, 1024])("a %i-byte register keeps the low bits, unsigned", (size) => {
  const { r } = make({ r: { size } });
  const all = 2n ** BigInt(size * 8) - 1n;
  for (const value of [-1, -1n, all, all * 2n + 1n]) {
    r.reset();
    r.write(value);
    expect(r.read()).toBe(size <= 4 ? Number(all) : all);
  }
});

test.each([1.5, NaN, 2 ** 53, "1", undefined, null, true])("%s is no value", (value) => {
  const set = new RegisterSet(null, "set", {
    a: { size: 4, initial: 5 },
    b: { size: 8, initial: 5 },
    c: { size: 16, initial: 5 },
  });
  for (const register of set.all) {
    for (const target of [register, register.bits(0, 32)]) {
      for (const method of ["write", "writeUnmasked", "poke", "pokeUnmasked"]) {
        expect(thrownBy(() => target[method](value))).toMatchObject({ code: "BAD_VALUE" });
      }
    }
    expect(Number(register.peek())).toBe(5);
  }
});

test.each([4, -1, 2 ** 32, 4n, -1n])("a 2-bit field refuses %s", (value) => {
  const { r } = make({ r: { size: 4, fields: { f: { bit: 30, width: 2 } } } });
  expect(thrownBy(() => r.fields.f.write(value)).message).toMatch(/^set\.r\.f: .* 0 to 0x3$/);
  expect(r.peek()).toBe(0);
});

test("read-only and write-only registers refuse, through their views and fields too", () => {
  const { ro, wo, roView, woView } = make({
    ro: { size: 4, access: "read-only", initial: 3 },
    wo: { size: 4, access: "write-only" },
    roView: { size: 1, viewOf: "ro" },
    woView: { size: 1, viewOf: "wo" },
  });
  expect([ro.tryWrite(0), roView.tryWrite(0), wo.tryRead(), woView.tryRead()]).toEqual([
    false,
    false,
    undefined,
    undefined,
  ]);
  expect(String(thrownBy(() => ro.bits(0, 1).write(0)))).toBe(
    "MemoryAccessError [REFUSED]: set.ro: the write was refused; it is read-only",
  );
  expect(thrownBy(() => wo.bits(0, 1).read()).message).toMatch(/it is write-only/);
  ro.poke(0);
  expect(ro.read()).toBe(3);
  ro.writeUnmasked(9);
  expect(roView.read()).toBe(9);
});

test("a read callback gives a value without storing it, or refuses", () => {
  const { time, timeh } = make({
    time: { size: 8 },
    timeh: { size: 4, viewOf: "time", subsetOffset: 4 },
  });
  time.setReadCallback((stored) => stored + (7n << 32n));
  timeh.setReadCallback((stored) => stored + 1);
  expect([time.read(), timeh.read(), time.bits(32, 2).read(), time.peek()]).toEqual([
    7n << 32n,
    8,
    3,
    0n,
  ]);
  time.setReadCallback(() => false);
  expect(thrownBy(() => timeh.read())).toMatchObject({ code: "REFUSED" });
  time.setReadCallback(undefined);
  expect(timeh.read()).toBe(1);
});

test("a write that a callback refuses, or throws on, changes nothing and tells nobody", () => {
  const { r, view } = make({ r: { size: 4, initial: 1 }, view: { size: 2, viewOf: "r" } });
  const seen = [];
  for (const register of [r, view]) register.addWriteObserver((write) => seen.push(write));
  r.setWriteCallback(() => false);
  expect(view.tryWrite(2)).toBe(false);
  r.setWriteCallback(() => {
    throw new Error("trap");
  });
  expect(() => view.write(2)).toThrow("trap");
  r.setWriteCallback(() => true);
  expect(thrownBy(() => r.write(2)).message).toMatch(/^set\.r: the write callback: true/);
  r.setWriteCallback(() => Promise.resolve(2));
  expect(thrownBy(() => r.write(2)).message).toMatch(/gave a promise/);
  expect([r.peek(), seen]).toEqual([1, []]);
});

test("bits that a 1 clears are cleared only where a field or a view wrote", () => {
  const { pending, high } = make({
    pending: { size: 2, initial: 0xffff, writeMask: 0 },
    high: { size: 1, viewOf: "pending", subsetOffset: 1, writeMask: 0x0f },
  });
  pending.setWriteCallback(({ prior, written }) => prior & ~written);
  pending.bits(4, 2).write(1);
  high.write(0x33);
  expect(pending.read()).toBe(0xfcef);
});

test("an observer may remove itself, and a function added twice is removed once", () => {
  const { r } = make({ r: { size: 1 } });
  const seen = [];
  const note = ({ value }) => seen.push(value);
  const once = r.addWriteObserver(() => (once(), seen.push("once")));
  const remove = r.addWriteObserver(note);
  r.addWriteObserver(note);
  r.write(1);
  remove();
  remove();
  r.write(2);
  expect(seen).toEqual(["once", 1, 1, 2]);
});

test.each(["setReadCallback", "setWriteCallback", "addReadObserver", "addWriteObserver"])(
  "%s takes only a synchronous function",
  (method) => {
    const { r } = make({ r: { size: 1 } });
    for (const given of [5, null, async () => await 0]) {
      expect(thrownBy(() => r[method](given))).toMatchObject({ code: "BAD_OPTION" });
    }
  },
);
