import { crc32 } from "@tickback/serialization";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { MemoryStorage, withChecksum, withGuard, withHmac, withValues } from "../index.js";
import { withParity } from "./with-parity.js";

const NAME = "volume-000000000001";
const random = new Random(15);
const noise = (length) => random.bytes(length);
const code = (expected) => expect.objectContaining({ code: expected });
const isSame = (a, b) => Buffer.compare(a, b) === 0;

async function write(storage, values, name = NAME) {
  const draft = await storage.create(name);
  for (const [key, value] of Object.entries(values)) if (value) await draft.put(key, value);
  await draft.commit();
  return storage;
}

async function read(storage, name = NAME) {
  const entry = await storage.load(name);
  const values = {};
  for (const key of await entry.keys()) values[key] = await entry.get(key);
  await entry.close();
  return values;
}

/** What the back end holds once `values` have gone through a wrapper. */
async function storedForm(values, wrap = withParity) {
  const storage = new MemoryStorage();
  await write(wrap(storage), values);
  return read(storage);
}

const holding = (stored) => write(new MemoryStorage(), stored);

function flipped(bytes, at) {
  const copy = bytes.slice();
  copy[at] ^= 0x10;
  return copy;
}

async function expectHealed(values, stored, changes) {
  const storage = withParity(await holding({ ...stored, ...changes }));
  const repairs = [];
  storage.upkeep.watchRepairs((flaw) => repairs.push(flaw));
  const got = await read(storage);
  expect(Object.keys(got)).toEqual(Object.keys(values).sort());
  for (const key in values) expect(isSame(got[key], values[key]), key).toBe(true);
  const flaws = await storage.upkeep.scan();
  const keys = Object.keys(changes);
  expect(
    flaws.map((flaw) => [flaw.message.split(" ")[0], flaw.isRepairable, flaw.volumes]),
  ).toEqual(keys.map((key) => [key, true, [NAME]]));
  expect(repairs).toEqual(keys[0] === "~parity" ? [] : flaws);
}

test("every byte of a small volume may be damaged, and every value lost", async () => {
  const values = { header: noise(60), empty: noise(0), indexes: noise(40) };
  const stored = await storedForm(values);
  for (const [key, bytes] of Object.entries(stored)) {
    await expectHealed(values, stored, { [key]: undefined });
    await expectHealed(values, stored, { [key]: Uint8Array.of(...bytes, 0) });
    for (let at = 0; at < bytes.length; at++) {
      await expectHealed(values, stored, { [key]: flipped(bytes, at) });
      await expectHealed(values, stored, { [key]: bytes.slice(0, at) });
    }
  }
  await expectHealed(values, stored, { header: undefined, indexes: new Uint8Array(40) });
});

test("a run of 4 KiB may be lost at any alignment, across shards and segments", async () => {
  const values = { a: noise(3000), b: noise(4096), c: noise(5001), d: noise(270_000) };
  const stored = await storedForm(values);
  const boundary = 2 ** 18 - 5001;
  for (const [key, bytes] of Object.entries(stored)) {
    const edges = key === "d" ? [boundary - 4096, boundary - 4095, boundary - 1, boundary] : [];
    for (const at of [0, bytes.length - 9, random.below(bytes.length - 9), ...edges]) {
      await expectHealed(values, stored, { [key]: bytes.slice().fill(0, at, at + 4096) });
    }
  }
  await expectHealed(values, stored, { b: undefined });
  await expectHealed(values, stored, { d: flipped(flipped(stored.d, 100), 99_999) });
});

test("more damage is refused, and spares the other values", async () => {
  const values = { header: noise(300), a: noise(40_000), b: noise(40_000) };
  const stored = await storedForm(values);
  const storage = withParity(await holding({ ...stored, a: stored.a.fill(0, 0, 20_000) }));
  const entry = await storage.load(NAME);
  await expect(entry.get("a")).rejects.toEqual(code("DAMAGED"));
  expect(isSame(await entry.get("b"), values.b)).toBe(true);
  expect(await storage.upkeep.scan()).toMatchObject([{ isRepairable: false }]);
});

test("a volume that has lost both tables does not pass for one without parity", async () => {
  const stored = await storedForm({ header: noise(300) });
  for (const table of [undefined, new Uint8Array(0), flipped(stored["~table"], 20)]) {
    const changes = { "~table": table, "~parity": flipped(stored["~parity"], 20) };
    const storage = withParity(await holding({ ...stored, ...changes }));
    await expect(storage.load(NAME)).rejects.toEqual(code("DAMAGED"));
    expect(await storage.upkeep.scan()).toMatchObject([{ isRepairable: false }]);
  }
});

test("other entries, and volumes without parity, pass through", async () => {
  const values = { header: noise(30) };
  const inner = await holding(values);
  const storage = await write(withParity(inner), values, "volume-1");
  expect([await read(storage), await read(inner, "volume-1")]).toEqual([values, values]);
  expect(await storage.upkeep.scan()).toEqual([]);
  expect(withParity(storage)).toBe(storage);
});

test("values stay as they are, and parity stays small", async () => {
  for (const [sizes, most] of [
    [[300, 100], 1000],
    [[300, 500, 81_920], 81_920 * 1.075],
    [[300, 500, 2 ** 21], 2 ** 21 * 1.02],
    [Array(1000).fill(2000), 2e6 * 1.04],
  ]) {
    const values = Object.fromEntries(sizes.map((size, at) => [`pack/${at}`, noise(size)]));
    const stored = await storedForm(values);
    for (const key in values) expect(isSame(stored[key], values[key])).toBe(true);
    expect(Object.values(stored).reduce((sum, { length }) => sum + length, 0)).toBeLessThan(most);
  }
});

test("a clean read adds one call, fetches no parity, and uses the spare buffer", async () => {
  const values = { header: noise(300), pack: noise(9000) };
  const inner = await holding(await storedForm(values));
  const asked = [];
  const load = async (name) => {
    const entry = await inner.load(name);
    return { get: (key, ...rest) => (asked.push(key), entry.get(key, ...rest)), close() {} };
  };
  const entry = await withParity({ load }).load(NAME);
  const spare = new Uint8Array(10_000);
  expect((await entry.get("pack", undefined, spare)).buffer).toBe(spare.buffer);
  expect(await entry.get("header", { offset: 290, length: 50 })).toEqual(values.header.slice(290));
  expect(asked).toEqual(["~table", "pack", "header"]);
});

test("keys that are replaced, removed or named like parity's own are covered", async () => {
  const inner = new MemoryStorage();
  const values = { a: noise(9000), "~table": noise(5), "~~parity": noise(6) };
  const draft = await withParity(inner).create(NAME);
  const calls = [draft.put("a", noise(7)), draft.put("gone", noise(8)), draft.remove("gone")];
  for (const key in values) calls.push(draft.put(key, values[key]));
  await Promise.all([...calls, draft.commit()]);
  const stored = await read(inner);
  await expectHealed(values, stored, { a: flipped(stored.a, 5000) });
});

test("it shows that the storage is exclusive or closed", async () => {
  const inner = Object.assign(new MemoryStorage(), { isExclusive: true });
  const storage = await write(withParity(inner), { header: noise(9) });
  const [entry, draft] = [await storage.load(NAME), await storage.create("volume-000000000002")];
  expect(storage.isExclusive).toBe(true);
  await inner.close();
  const calls = [entry.get("header"), entry.get("none"), entry.keys(), draft.commit()];
  const results = await Promise.allSettled([...calls, storage.load(NAME), storage.upkeep.scan()]);
  expect(results.map(({ reason }) => reason?.code)).toEqual(Array(6).fill("CLOSED"));
});

function resealed(table) {
  const view = new DataView(table.buffer);
  view.setUint32(0, crc32(table.subarray(4), crc32(new TextEncoder().encode(NAME))), true);
  return table;
}

test("a later version of the table is refused as that", async () => {
  const stored = await storedForm({ header: noise(9) });
  resealed(stored["~table"].fill(2, 8, 9));
  await expect(withParity(await holding(stored)).load(NAME)).rejects.toEqual(code("NEWER_FORMAT"));
});

test("whatever is stored, a read gives the right bytes or a typed error", async () => {
  const values = { a: noise(50), b: noise(0), c: noise(4200) };
  const stored = await storedForm(values);
  const outcomes = new Set();
  for (let round = 0; round < 500; round++) {
    const changed = { ...stored };
    for (let count = 1 + random.below(3); count > 0; count--) {
      const key = Object.keys(stored)[random.below(5)];
      const bytes = stored[key].slice();
      const at = random.below(Math.min(bytes.length, 80) + 1);
      bytes.set(noise(Math.min(bytes.length - at, 1 + random.below(4))), at);
      // A false table with a true checksum reaches the checks behind that one.
      if (key === "~table" && random.below(2)) resealed(bytes);
      changed[key] = random.below(5) ? bytes : bytes.slice(0, at);
    }
    const storage = withParity(await holding(changed));
    try {
      await storage.upkeep.scan();
      const got = await read(storage);
      for (const key in values) if (got[key]) expect(isSame(got[key], values[key])).toBe(true);
      outcomes.add("read");
    } catch (error) {
      if (error.name !== "StorageError") throw error;
      outcomes.add(error.code);
    }
  }
  outcomes.delete("NEWER_FORMAT");
  expect([...outcomes].sort()).toEqual(["DAMAGED", "read"]);
});

test("the HMAC is checked on what parity mends", async () => {
  const wrap = (storage) => withHmac(storage, Uint8Array.of(1));
  const values = { header: noise(300) };
  const stored = await storedForm(values, wrap);
  const mended = await holding({ ...stored, "~hmac": flipped(stored["~hmac"], 9) });
  expect(await read(wrap(mended))).toEqual(values);
  const forged = await storedForm({ header: noise(300), "~hmac": stored["~hmac"] });
  const storage = await holding({ ...forged, header: values.header });
  await expect(read(wrap(storage))).rejects.toEqual(code("AUTHENTICATION"));
});

test("wrappers pass upkeep on, add parity once, and mark a volume's manifest as version 2", async () => {
  const inner = new MemoryStorage();
  const checked = withChecksum(inner);
  const stack = withGuard(withChecksum(checked));
  expect(withValues(stack).upkeep).toBe(checked.upkeep);
  await write(withParity(stack), { header: noise(9) });
  await write(checked, { header: noise(9) }, "other");
  const [volume, other] = [await read(inner), await read(inner, "other")];
  expect(Object.keys(volume)).toEqual(["header", "~checksum", "~parity", "~table", "~~checksum"]);
  expect(Object.keys(other)).toEqual(["header", "~checksum"]);
  expect([volume["~checksum"][0], other["~checksum"][0]]).toEqual([2, 1]);
});
