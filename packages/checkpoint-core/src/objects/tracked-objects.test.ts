import { EventEmitter } from "node:events";
import { PassThrough } from "node:stream";
import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { StateSet, TrackedObjects } from "../index.js";

const track = (roots, options) => new TrackedObjects(null, "m", roots, options);
const failure = (code, text) =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });
const detach = (buffer) => structuredClone(buffer, { transfer: [buffer] });

test("any changes, captures and restores agree with a printout of the graph", () => {
  for (let seed = 1; seed <= 15; seed++) {
    const random = new Random(seed);
    const pick = (list) => list[random.below(list.length)];
    const shared = new ArrayBuffer(9000);
    const pool = [{}, {}, [], [], new Map(), new Set(), new Date(0), /a/g, Object.create(null)];
    pool.push(new Uint8Array(shared, 1, 6000), new Uint8Array(shared, 5000), new Uint8Array(5));
    const keys = ["a", "b", "c", "__proto__", "0", "3", Symbol("s"), Symbol("t")];
    const value = () => pick([0, -0, NaN, undefined, 1n, "x", pick, pick(pool), pick(pool)]);
    const print = (object) =>
      object instanceof Uint8Array
        ? Buffer.from(object).toString("hex")
        : inspect(object, { showHidden: true, depth: 0 }) + inspect(Reflect.ownKeys(object));
    const reachable = () => {
      const found = new Set(pool.slice(0, 5));
      const lines = [];
      for (const object of found) {
        const held =
          object instanceof Uint8Array ? [] : Reflect.ownKeys(object).map((k) => object[k]);
        if (object instanceof Map || object instanceof Set)
          held.push(...[...object.entries()].flat());
        for (const child of held) if (pool.includes(child)) found.add(child);
        lines.push(print(object), held.map((child) => pool.indexOf(child)).join());
      }
      return lines.join("\n");
    };
    const state = track(pool.slice(0, 5));
    const saved = [];
    for (let step = 0; step < 300; step++) {
      const object = pick(pool);
      const action = random.below(10);
      if (action === 0) saved.push([state.capture(), reachable()]);
      else if (action === 1 && saved.length > 0) {
        const [[image, text], [other, otherText]] = [pick(saved), pick(saved)];
        state.restore(image);
        expect(reachable()).toBe(text);
        expect(state.compare(image, other).length === 0).toBe(text === otherText);
      } else if (object instanceof Uint8Array) object[random.below(object.length)]++;
      else if (action < 4) delete object[pick(keys)];
      else if (action < 7) {
        const property = { value: value(), writable: true, configurable: true };
        Object.defineProperty(object, pick(keys), { ...property, enumerable: action < 6 });
      } else if (object instanceof Map)
        void (object.delete(value()) || object.set(value(), value()));
      else if (object instanceof Set) void (object.delete(value()) || object.add(value()));
      else if (object instanceof Date) object.setTime(step);
      else if (object instanceof RegExp) object.lastIndex = step;
      else if (Array.isArray(object)) object.length = random.below(6);
    }
  }
});

test("an object that was unreachable comes back as itself, with what it held", () => {
  const job = { cost: 1, data: new Float64Array(2000) };
  const root = { job };
  const state = track([root]);
  const image = state.capture();
  root.job = null;
  state.capture();
  job.cost = job.data[1999] = 2;
  state.restore(image);
  expect(root.job).toBe(job);
  expect([job.cost, job.data[1999]]).toEqual([1, 0]);
});

test("accessors are put back but never run, and functions are not entered", () => {
  const refuse = () => expect.unreachable();
  const callback = Object.assign(() => {}, { calls: 0 });
  const root = { callback, map: new Map([[1, 2]]), bytes: new Uint8Array(2) };
  for (const key of ["x", "path", "constructor", Symbol.toStringTag, "byteLength", "size"]) {
    for (const object of [root, root.map, root.bytes]) {
      Object.defineProperty(object, key, { get: refuse, set: refuse, configurable: true });
    }
  }
  const state = track([root]);
  const image = state.capture();
  Object.defineProperty(root, "x", { value: 1 });
  callback.calls++;
  root.callback = null;
  state.restore(image);
  expect(Object.getOwnPropertyDescriptor(root, "x").get).toBe(refuse);
  expect(root.callback.calls).toBe(1);
});

test("a ring 100,000 long is captured, compared and restored", { timeout: 30_000 }, () => {
  const last = { value: 0, next: null };
  let head = last;
  for (let i = 0; i < 100_000; i++) head = { next: head };
  last.next = head;
  const state = track([head]);
  const image = state.capture();
  last.value = 1;
  expect(state.compare(image, state.capture())).toEqual([{ offset: 100_001, size: 1 }]);
  state.restore(image);
  expect(last.value).toBe(0);
});

test("subclasses, prototypes and the collections of another realm are restored", () => {
  class Fifo extends Uint8Array {
    head = 0;
  }
  class Timeout extends EventEmitter {
    left = 3;
  }
  const root = runInNewContext("({ map: new Map(), date: new Date(5) })");
  Object.assign(root, {
    fifo: new Fifo(1000),
    timer: new Timeout(),
    fake: Object.create(Map.prototype),
  });
  const state = track([root]);
  const image = state.capture();
  root.map.set(1, 1);
  root.date.setTime(6);
  root.fifo.head = root.timer.left = 9;
  Object.setPrototypeOf(root.timer, null);
  state.restore(image);
  expect([root.map.size, +root.date, root.fifo.head, root.timer.left]).toEqual([0, 5, 0, 3]);
  expect(root.timer).toBeInstanceOf(Timeout);
});

test("a view does not drag along the rest of its buffer", () => {
  const pool = Buffer.alloc(20_000);
  const state = track([pool.subarray(8, 16), pool.subarray(101, 9001)]);
  const image = state.capture();
  pool.fill(1);
  state.restore(image);
  expect([7, 8, 15, 16, 100, 101, 9000, 9001].map((i) => pool[i])).toEqual([
    1, 0, 0, 1, 1, 0, 0, 1,
  ]);
});

test("a meter counts shared views, unchanged objects and unchanged lines once", () => {
  const bytes = new Uint8Array(1 << 20).fill(1);
  const root = { bytes, words: new Uint32Array(bytes.buffer), view: new DataView(bytes.buffer) };
  root.items = Array.from({ length: 1000 }, (_, id) => ({ id }));
  const state = track([root]);
  const meter = state.createMeter();
  const images = [state.capture()];
  meter.add(images[0]);
  const first = meter.contentBytes;
  expect(first).toBeGreaterThan(1 << 20);
  expect(first).toBeLessThan(1.1 * (1 << 20));
  bytes[5000] = root.items[7].id = 2;
  images.push(state.capture());
  meter.add(images[1]);
  // One line, and the numbers of the page of 128 objects that holds the item.
  expect(meter.contentBytes - first).toBeGreaterThan(4096);
  expect(meter.contentBytes - first).toBeLessThanOrEqual(4096 + 128 * 8);
  expect(state.compareProperties(...images)).toEqual([
    { property: "[0].bytes", offset: 5000, size: 1 },
    { property: "[0].items[7].id", offset: 0, size: 8 },
  ]);
  for (const image of images) meter.remove(image);
  expect([meter.contentBytes, meter.totalBytes]).toEqual([0, 0]);
});

test("a buffer that no image holds is let go", async () => {
  (await import("node:v8")).setFlagsFromString("--expose-gc");
  const root = { bytes: new Uint8Array(10_000) };
  const old = new WeakRef(root.bytes.buffer);
  const state = track([root]);
  const image = state.capture();
  root.bytes = new Uint8Array(10_000);
  const later = state.capture();
  state.release(image);
  await new Promise((resolve) => setTimeout(resolve));
  runInNewContext("gc")();
  expect(old.deref()).toBeUndefined();
  expect(() => state.restore(image)).toThrow(failure("RELEASED_IMAGE", "m"));
  expect(() => track([root]).restore(later)).toThrow(failure("FOREIGN_IMAGE", "m"));
});

test("Wasm memory and resizable buffers may grow, and a load zeroes the excess", () => {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const bytes = new Uint8Array(new ArrayBuffer(2, { maxByteLength: 4 }));
  const state = track([{ memory, bytes }]);
  const small = state.capture();
  memory.grow(1);
  bytes.buffer.resize(4);
  const heap = new Uint8Array(memory.buffer).fill(7);
  bytes.fill(7);
  const large = state.capture();
  state.restore(small);
  expect([heap[0], heap[70_000], ...bytes]).toEqual([0, 0, 0, 0, 0, 0]);
  state.restore(large);
  expect([heap[0], heap[70_000], ...bytes]).toEqual([7, 7, 7, 7, 7, 7]);
});

test("the runtime, Tickback's own state and what is excluded are not entered", () => {
  const top = new TreeNode(null, "top");
  const timer = setTimeout(() => {}, 1);
  const log = [];
  const ram = new MemoryObject(top, "ram", { blockSize: 64, size: 64 });
  const leaves = [globalThis, process, console, Array.prototype, new PassThrough(), timer];
  leaves.push(Promise.resolve(), new AbortController(), top, ram, new StateSet(top), track([{}]));
  const sizeOf = (list, options) => track([list], options).capture().byteSize;
  for (const leaf of leaves) {
    expect(sizeOf([leaf]), inspect(leaf, { depth: -1 })).toBe(sizeOf([0]));
    expect(() => track([leaf])).toThrow(failure("BAD_OPTION", "m[0]"));
  }
  expect(sizeOf([log])).toBeGreaterThan(sizeOf([0]));
  expect(sizeOf([log], { exclude: [log] })).toBe(sizeOf([0]));
  expect(sizeOf([log], { exclude: Array.isArray })).toBe(sizeOf([0]));
});

test("an equal copy in an object's place is a difference, and so is a new order", () => {
  const root = { a: {}, b: 1 };
  const state = track([root]);
  const first = state.capture();
  const a = (root.a = {});
  const second = state.capture();
  delete root.a;
  root.a = a;
  expect(state.compareProperties(first, second)).toMatchObject([{ property: "[0].a" }]);
  expect(state.compareProperties(second, state.capture())).toMatchObject([{ property: "[0]" }]);
});

test("frozen and sealed objects are fine while they are not in the way", () => {
  const root = Object.freeze({ inner: { n: 1 }, config: { n: 1 } });
  const state = track([root]);
  const image = state.capture();
  Object.seal(root.inner).n = 2;
  Object.freeze(root.config);
  state.restore(image);
  expect(root.inner.n).toBe(1);
});

test.each([
  ["OBJECT_FROZEN", "[0].o.n", (root) => Object.freeze(Object.assign(root.o, { n: 2 }))],
  ["OBJECT_FROZEN", "[0].o.extra", (root) => Object.seal(Object.assign(root.o, { extra: 2 }))],
  ["OBJECT_FROZEN", "[0].o.n", (root) => delete root.o.n && Object.preventExtensions(root.o)],
  [
    "BUFFER_LOST",
    '[0].map.get("k")',
    (root) => detach(root.map.get("k").buffer) && root.map.clear(),
  ],
  ["BUFFER_LOST", "[0].elastic", (root) => root.elastic.resize(1)],
])("%s at %s is refused before anything changes", (code, property, spoil) => {
  const root = { count: 0, bytes: new Uint8Array(1), o: { n: 1 } };
  root.map = new Map([["k", new Uint8Array(9000)]]);
  root.elastic = new ArrayBuffer(8, { maxByteLength: 8 });
  const state = track([root]);
  const image = state.capture();
  root.count = root.bytes[0] = 1;
  spoil(root);
  expect(() => state.restore(image)).toThrow(failure(code, `m${property}`));
  expect([root.count, root.bytes[0]]).toEqual([1, 1]);
});

test("a capture of a detached buffer names it, and earlier images still load", () => {
  const root = { n: 0 };
  const state = track([root]);
  const image = state.capture();
  for (const make of [(b) => b, (b) => new DataView(b), (b) => new Uint8Array(b)]) {
    const buffer = new ArrayBuffer(8);
    root.gone = make(buffer);
    detach(buffer);
    expect(() => state.capture()).toThrow(failure("BUFFER_LOST", "m[0].gone"));
  }
  state.restore(image);
  expect(root).toEqual({ n: 0 });
});

test("bad arguments are refused, and leave nothing in the tree", () => {
  const top = new TreeNode(null, "top");
  for (const rest of [
    [{}],
    [[]],
    [[1]],
    [[() => {}]],
    [[{}], { exclude: ["a"] }],
    [[{}], { x: 1 }],
  ]) {
    expect(() => new TrackedObjects(top, "m", ...rest)).toThrow(failure("BAD_OPTION", "top.m"));
  }
  expect(top.states).toEqual([]);
});
