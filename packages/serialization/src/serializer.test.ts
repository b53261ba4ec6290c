import { deepStrictEqual } from "node:assert";
import { runInNewContext } from "node:vm";
import { thrownBy, toHex } from "@tickback/test-kit";
import { decode } from "cbor2";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SerializedCheckpoint, Serializer } from "./index.js";

class Account {
  #entries = [];
  get entries() {
    return this.#entries;
  }
  set entries(entries) {
    this.#entries = entries;
    if (entries.includes("bad")) throw new Error("refused");
  }
}
class Fault extends RangeError {}
const account = { type: Account, save: (a) => a.entries, restore: (a, list) => (a.entries = list) };
const serializer = new Serializer({ classes: [account, Fault] });
const save = (...values) => serializer.saveCheckpointSync(...values);
const copy = (value) => serializer.restoreCheckpoint(save(value))[0];
const codeOf = (action) => thrownBy(action).code;

test("any value comes back as structuredClone gives it, and saves to the same bytes again", () => {
  const kinds = "BigInt BoxedValues Date Map Set TypedArray SparseArray".split(" ");
  const flags = Object.fromEntries(kinds.map((kind) => [`with${kind}`, true]));
  const anything = fc.anything({ ...flags, stringUnit: "binary" });
  fc.assert(
    fc.property(anything, (value) => {
      expect(copy([value, value])).toEqual(structuredClone([value, value]));
      expect(save(copy(value)).equals(save(value))).toBe(true);
    }),
    { numRuns: 500 },
  );
});

test("the values that other encoders change are exact", () => {
  const values = [
    [-0, NaN, 2 ** 53, 1 - 2 ** 53, 0n, -1n, -(2n ** 99n), "\ufeffa", "é\ud800😀\udc00\ud800"],
    JSON.parse('{"z":1,"__proto__":{"x":1},"\\ud800":2,"toString":3}'),
    Object.assign(Object.create(null), { a: undefined }),
    Object.assign(new Array(2), { 1: 1, extra: 2 }),
    [new Date(8.64e15 - 1), new Date(-1), /a/giu, Object.assign(/b/g, { lastIndex: 2 })],
    [Object(1n), Object("\ud800"), Object(-0), new DataView(new ArrayBuffer(4), 1, 2)],
    [new AggregateError([new TypeError("t")], "all", { cause: 1 }), new Fault("f", { cause: 2 })],
    [new Float64Array(5000).fill(1.5), "é".repeat(20_000), new SharedArrayBuffer(2)],
  ];
  const restored = copy(values);
  deepStrictEqual(restored, values);
  expect(Object.keys(restored[1])).toEqual(Object.keys(values[1]));
  expect(restored[6].map((error) => error.stack)).toEqual(values[6].map((error) => error.stack));
  expect(copy(new Date(NaN)).getTime()).toBeNaN();
  expect(Object.keys(copy(Object.assign([], { 4294967294: 1 })))).toEqual(["4294967294"]);
  const payload = new Float32Array(Uint32Array.of(0x7fa00001).buffer);
  expect(new Uint32Array(copy(payload).buffer)[0]).toBe(0x7fa00001);
  const source = "[{ a: new Map([[1, new Set([/x/])]]) }, new Date(5), Int8Array.of(1)]";
  deepStrictEqual(copy(runInNewContext(source)), structuredClone(runInNewContext(source)));
});

test("views keep sharing, and a Buffer takes none of its pool along", () => {
  const whole = new Uint16Array(20_000);
  const pooled = Buffer.from("abcdef");
  const values = [whole, whole.subarray(1), Buffer.from(whole.buffer, 2, 1), whole.buffer];
  const [a, b, c, buffer] = copy(values);
  a[1] = 7;
  expect([b[0], c[0], a.buffer === buffer, Buffer.isBuffer(c)]).toEqual([7, 7, true, true]);
  const [outer, inner, other] = copy([pooled, pooled.subarray(2, 4), Buffer.from("x")]);
  inner.write("XY");
  expect([`${outer}`, outer.buffer.byteLength, other.buffer.byteLength]).toEqual(["abXYef", 6, 1]);
});

test.each([8, 16])("a view follows a buffer that can grow to %i only if it did", (max) => {
  const buffer = new ArrayBuffer(8, { maxByteLength: max });
  const values = [new Uint16Array(buffer).fill(9), new Uint16Array(buffer, 0, 4)];
  const [follows, fixed] = copy(values);
  expect([...values[0], ...follows]).toEqual(Array(8).fill(9));
  follows.buffer.resize(4);
  expect([follows.length, fixed.length, follows.buffer.maxByteLength]).toEqual([2, 0, max]);
});

test("a ring of 100,000 nodes is restored, and a fault at its end has a short path", () => {
  const last = {};
  let head = last;
  for (let count = 1; count < 100_000; count++) head = { next: head };
  last.next = head;
  const ring = copy(head);
  let length = 1;
  for (let node = ring.next; node !== ring; node = node.next) length++;
  expect(length).toBe(100_000);
  last.next = new Map([["k", () => {}]]);
  expect(thrownBy(() => save(head)).path).toMatch(/^values\[0\].{0,120}next\.get\("k"\)$/);
});

test("what cannot be saved is refused with its path", () => {
  for (const value of [Symbol(), new WeakMap(), Promise.resolve(), new (class Other {})()]) {
    expect(thrownBy(() => save(1, { a: [value] })).path).toBe("values[1].a[0]");
  }
  const shrinking = {
    get a() {
      return delete this.b;
    },
    b: 1,
    c: 2,
  };
  expect(copy(shrinking)).toStrictEqual({ a: true, c: 2 });
  const failing = {
    get a() {
      throw new Error("no");
    },
  };
  expect(thrownBy(() => save(failing))).toMatchObject({ code: "SAVE_FAILED", path: "values[0].a" });
  expect(codeOf(() => new Serializer({ classes: [Account] }))).toBe("BAD_CLASS");
});

test.each([{ maxBytes: 20 }, { maxDepth: 1 }, { maxItems: 2 }])("%o holds both ways", (limits) => {
  const strict = new Serializer({ limits });
  expect(codeOf(() => strict.saveCheckpointSync([[1]]))).toBe("LIMIT");
  expect(codeOf(() => strict.restoreCheckpoint(save([[1]])))).toBe("LIMIT");
});

test("a class keeps cycles and private fields, and migrates only forwards", () => {
  const original = new Account();
  original.entries.push(original);
  const restored = copy(original);
  expect(restored.entries[0]).toBe(restored);
  const at = (version, migrate) => new Serializer({ classes: [{ ...account, version, migrate }] });
  const [migrated] = at(2, (list, from) => [list.length, from]).restoreCheckpoint(save(original));
  expect(migrated.entries).toEqual([1, 1]);
  expect(codeOf(() => at(2).restoreCheckpoint(save(original)))).toBe("NO_MIGRATION");
  expect(codeOf(() => at(0).restoreCheckpoint(save(original)))).toBe("NEWER_CLASS");
  expect(codeOf(() => new Serializer().restoreCheckpoint(save(original)))).toBe("UNKNOWN_CLASS");
});

test("an asynchronous save awaits promises and captures the rest at the call", async () => {
  const value = new Account();
  const expected = save(1, value, value);
  const saving = serializer.saveCheckpoint(Promise.resolve(1), value, value);
  value.entries.push("late");
  expect((await saving).equals(expected)).toBe(true);
});

test("a prepared checkpoint is filled in place, and saved bytes are never overwritten", async () => {
  const checkpoint = await serializer.prepareCheckpoint("one");
  const room = checkpoint.bytes;
  expect(codeOf(() => serializer.restoreCheckpoint(checkpoint))).toBe("BAD_ARGUMENT");
  await serializer.saveCheckpointInto(checkpoint, "one");
  expect(checkpoint.bytes.buffer).toBe(room.buffer);
  await serializer.saveCheckpointInto(checkpoint, "two");
  expect(serializer.restoreCheckpoint(SerializedCheckpoint.from([...room]))).toEqual(["one"]);
});

test("restoring in place points references at the targets, and is all or nothing", () => {
  const [list, owner] = [[1], new Account()];
  owner.entries = list;
  const checkpoint = save(new Map([[list, owner]]), list, owner, Int8Array.of(4), 5);
  const targets = [new Map([[0, 0]]), [7, 8], new Account(), new Int8Array(1)];
  const [map, array, target, bytes] = targets;
  expect(serializer.restoreCheckpointInto(checkpoint, ...targets, undefined)[4]).toBe(5);
  expect([map.size, array, bytes[0]]).toEqual([1, [1], 4]);
  expect([map.get(array) === target, target.entries === array]).toEqual([true, true]);
  list.push("bad");
  const into = (...all) => codeOf(() => serializer.restoreCheckpointInto(save([2], owner), ...all));
  expect([into(array, target), into(array, {})]).toEqual(["RESTORE_FAILED", "TARGET_MISMATCH"]);
  expect([array, target.entries]).toEqual([[1], [1]]);
});

test("an independent library reads the format, whose bytes are fixed", () => {
  const values = [{ a: [1, -0, 2n ** 70n] }, new Set(["é"]), new Date(1500), /x/g, "\ud800"];
  values.push(Float64Array.of(1.5));
  expect(decode(save(...values).bytes)).toEqual(["tickback", 1, values, expect.any(Number)]);
  const cycle = [];
  cycle.push(cycle);
  expect(toHex(save(cycle).bytes.slice(0, -4))).toBe(
    "d9d9f784687469636b6261636b0181d81c81d81d001a",
  );
});

test("a mistyped or malformed option is refused", () => {
  const limits = [null, 5, { maxByte: 1 }, { maxBytes: 0 }].map((limits) => ({ limits }));
  for (const options of [null, "classes", { clases: [] }, [Fault], ...limits]) {
    expect(codeOf(() => new Serializer(options))).toBe("BAD_OPTION");
  }
});

test("an error prints its code, as Tickback's other errors do", () => {
  expect(String(thrownBy(() => SerializedCheckpoint.from(Buffer.from("text"))))).toBe(
    "SerializationError [WRONG_FORMAT]: the bytes do not start as a checkpoint does",
  );
});

test("hooks that are async, or that give a promise, are refused", () => {
  const old = save(new Account());
  const withHooks = (hooks) =>
    new Serializer({ classes: [{ ...account, version: 2, migrate: (state) => state, ...hooks }] });
  for (const hook of ["restore", "migrate"]) {
    expect(codeOf(() => withHooks({ [hook]: async () => {} }))).toBe("BAD_CLASS");
    const late = withHooks({ [hook]: () => Promise.reject(new Error("late")) });
    expect(thrownBy(() => late.restoreCheckpoint(old))).toMatchObject({
      code: "RESTORE_FAILED",
      message: expect.stringContaining(`${hook} gave a promise`),
    });
  }
  const [saving, creating] = [{ save: async () => [] }, { create: async () => new Account() }].map(
    withHooks,
  );
  expect(codeOf(() => saving.saveCheckpointSync(new Account()))).toBe("UNSUPPORTED_VALUE");
  expect(codeOf(() => creating.restoreCheckpoint(old))).toBe("RESTORE_FAILED");
});
