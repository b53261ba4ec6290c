import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { BytesState, TreeNode } from "@tickback/archdata";
import { Random, thrownBy } from "@tickback/test-kit";
import { describe, expect, test } from "vitest";
import { StateSet, TrackedObjects } from "../index.js";

class Point {}

/** A full copy of all that `root` reaches, one level at a time, with each object as its number. */
function fullCopy(root, numbers) {
  const found = new Set([root]);
  const show = (value) => {
    if (typeof value !== "object" || value === null) {
      return Object.is(value, -0) ? "-0" : `${typeof value} ${String(value)}`;
    }
    found.add(value);
    if (!numbers.has(value)) numbers.set(value, numbers.size);
    return `#${numbers.get(value)}`;
  };
  const lines = [];
  for (const object of found) {
    const parts = [show(object), Object.getPrototypeOf(object)?.constructor.name];
    if (ArrayBuffer.isView(object)) parts.push(object.join());
    else parts.push(...Reflect.ownKeys(object).map((key) => `${key}=${show(object[key])}`));
    if (object instanceof Map || object instanceof Set) {
      parts.push(...[...object.entries()].flat().map(show));
    } else if (object instanceof Date) parts.push(+object);
    lines.push(parts.join(" "));
  }
  return lines.join("\n");
}

/** Changes a graph of some hundreds of objects at random, as assignment and `delete` can. */
function createProgram(random) {
  const pick = (list) => list[random.below(list.length)];
  const shared = new ArrayBuffer(12_000);
  const makers = [
    ...Array(6).fill(() => ({ x: 0.5, y: 1 })),
    ...Array(3).fill(() => []),
    () => new Point(),
    () => Object.create(null),
    () => new Map(),
    () => new Set(),
    () => new Date(0),
    () => new Float32Array(3),
    () => new Uint8Array(random.below(6)),
    () => new Uint8Array(shared, random.below(6000), pick([5, 16, 5000])),
    () => Array.from({ length: pick([3, 256, 257, 600]) }, (_, i) => i),
    () => new Array(pick([4, 300, 5000])),
  ];
  const root = { all: [] };
  const objects = [root];
  const make = () => objects[objects.push(pick(makers)()) - 1];
  const primitives = [0, -0, 1, 2.5, NaN, 2 ** 40, undefined, null, true, "", "x", 1n];
  const value = () =>
    [make, () => pick(objects), () => pick(primitives)][Math.min(random.below(4), 2)]();
  for (let i = 0; i < 400; i++) root.all.push(make());
  const change = () => {
    const object = random.below(8) === 0 ? root.all : pick(objects);
    const action = random.below(10);
    const key = pick(["x", "y", "z", "0", "7"]);
    if (object === root) root[key] = value();
    else if (ArrayBuffer.isView(object)) object[random.below(object.length + 1)]++;
    else if (Array.isArray(object) && action < 9) {
      const at = random.below(object.length + 2);
      if (action < 3) object[at] = value();
      else if (action < 5) object.push(value());
      else if (action === 5) object.splice(at, 1 + random.below(3));
      else if (action === 6) object.unshift(value());
      else if (action === 7) delete object[at];
      else object.length = Math.max(0, object.length + random.below(9) - 4);
    } else if (object instanceof Map && action < 8)
      void (object.delete(key) || object.set(key, value()));
    else if (object instanceof Set && action < 8) void (object.delete(key) || object.add(value()));
    else if (object instanceof Date) object.setTime(action);
    else if (action === 0) Object.setPrototypeOf(object, pick([Point.prototype, Object.prototype]));
    else if (action < 3 || (action === 9 && key in object)) delete object[key];
    else object[key] = value();
  };
  return { root, change, pick };
}

describe.each(["everything", "values"])("watching %s", (watch) => {
  const track = (roots, options) => new TrackedObjects(null, "m", roots, { watch, ...options });

  test.each([1, 2, 3, 4, 5, 6])("a graph that churns agrees with full copies (seed %i)", (seed) => {
    const random = new Random(seed);
    const { root, change, pick } = createProgram(random);
    const numbers = new Map();
    const state = track([root], seed % 3 === 0 ? { exclude: () => false } : {});
    const meter = state.createMeter();
    const saved = [];
    for (let step = 0; step < 80; step++) {
      for (let i = random.below(30); i > 0; i--) change();
      const action = saved.length < 2 ? 0 : random.below(10);
      if (action < 5) {
        saved.push([state.capture(), fullCopy(root, numbers)]);
        meter.add(saved.at(-1)[0]);
      } else if (action < 7) {
        const [image, copy] = pick(saved);
        state.restore(image);
        expect(fullCopy(root, numbers) === copy).toBe(true);
      } else if (action < 9) {
        const [present, [image, copy]] = [fullCopy(root, numbers), pick(saved)];
        const undo = state.restoreWithUndo(image);
        expect(fullCopy(root, numbers) === copy).toBe(true);
        state.restore(undo);
        state.release(undo);
        expect(fullCopy(root, numbers) === present).toBe(true);
      } else {
        const [[image]] = saved.splice(random.below(saved.length), 1);
        meter.remove(image);
        state.release(image);
      }
    }
    expect(state.findMissedChanges()).toEqual([]);
    for (const [image] of saved) meter.remove(image);
    expect([meter.contentBytes, meter.totalBytes]).toEqual([0, 0]);
  });

  test("named roots are tracked themselves, and a class for its static fields", () => {
    class Ids {
      static next = 1;
      static free = [];
    }
    const roots = { Ids, list: [1] };
    const state = track(roots);
    const { list } = roots;
    const image = state.capture();
    Ids.next++;
    Ids.free.push(list.push(2));
    roots.list = [];
    expect(state.compareProperties(image, state.capture()).map((each) => each.property)).toEqual([
      ".list",
      ".Ids.next",
      ".Ids.free.length",
      ".Ids.free[0]",
    ]);
    state.restore(image);
    expect([Ids.next, Ids.free, list, roots.list === list]).toEqual([1, [], [1], true]);
  });

  test("a property that is added is seen, whatever it is added to", () => {
    const root = { object: {}, list: [1, 2], bytes: new Uint8Array(4), map: new Map() };
    const state = track([root]);
    const image = state.capture();
    for (const object of Object.values(root)) object.extra = 1;
    // A hole and a named property leave the number of values as it was.
    delete root.list[0];
    Object.defineProperty(root.object, "hidden", { value: 1, configurable: true });
    state.restore(image);
    expect(Object.values(root).map(Reflect.ownKeys)).toEqual([
      [],
      ["0", "1", "length"],
      ["0", "1", "2", "3"],
      [],
    ]);
  });

  test.each([
    ["an object", (root) => Object.freeze(root.last.object), "m[0].last.object.n"],
    ["an array", (root) => Object.freeze(root.last.list), "m[0].last.list[0]"],
    [
      "a shortened array",
      (root) => root.last.list.pop() && Object.preventExtensions(root.last.list),
      "m[0].last.list[1]",
    ],
  ])("a load that %s refuses changes nothing", (_, spoil, path) => {
    const items = Array.from({ length: 100 }, (_, n) => ({ n, list: [n] }));
    const root = { items, bytes: new Uint8Array(9000), last: { object: { n: 0 }, list: [0, 1] } };
    root.more = structuredClone(items);
    const state = track([root]);
    const image = state.capture();
    for (const item of [...items, ...root.more]) item.list.push(item.n++);
    root.bytes[0] = root.last.object.n = root.last.list[0] = 5;
    spoil(root);
    const before = structuredClone(root);
    const error = thrownBy(() => state.restore(image));
    expect([error.code, error.message.split(":")[0]]).toEqual(["OBJECT_FROZEN", path]);
    expect(root).toEqual(before);
  });

  test("a failed load puts back two states that share objects", () => {
    const top = new TreeNode(null, "top");
    const shared = { n: 0 };
    for (const name of ["a", "b"]) new TrackedObjects(top, name, { shared }, { watch });
    const restore = ([byte]) => byte === 0 && expect.unreachable();
    new BytesState(top, "c", { kind: "c", save: () => Uint8Array.of(present), restore });
    top.finalize();
    let present = 0;
    const states = new StateSet(top);
    const images = states.capture();
    shared.n = present = 1;
    expect(thrownBy(() => states.load(images)).code).toBe("RESTORE_FAILED");
    expect(shared.n).toBe(1);
  });

  test("a proxy is restored without its set trap, and a revoked one may be dropped", () => {
    const target = { n: 0 };
    const { proxy, revoke } = Proxy.revocable(target, { set: () => expect.unreachable() });
    const root = { proxy };
    const state = track([root]);
    const image = state.capture();
    target.n = 1;
    state.restore(image);
    expect(target.n).toBe(0);
    revoke();
    root.proxy = 1;
    const later = state.capture();
    root.proxy = 2;
    state.restore(later);
    expect(root.proxy).toBe(1);
  });

  test.each([
    ["the buffer", ({ flash }) => [flash.buffer], [7, 7, 7]],
    [
      "the buffer, by a test",
      ({ flash }) =>
        (value) =>
          value === flash.buffer,
      [7, 7, 7],
    ],
    ["a view", ({ flash }) => [flash], [7, 7, 7]],
    ["a part", ({ part }) => [part], [0, 7, 0]],
    [
      "a part, by a test",
      ({ part }) =>
        (value) =>
          value === part,
      [0, 7, 0],
    ],
    ["a part that is not reached", ({ flash }) => [flash.subarray(100, 101)], [0, 7, 0]],
    ["every class but views", () => (value) => !ArrayBuffer.isView(value), [0, 0, 0]],
    ["a class of views", () => (value) => value instanceof DataView, [0, 0, 0]],
  ])("excluding %s holds through every view", (_, choose, expected) => {
    const flash = new Uint8Array(16_384);
    const root = { flash, view: new DataView(flash.buffer), part: flash.subarray(100, 9000) };
    const state = track([root], { exclude: choose(root) });
    const image = state.capture();
    flash.fill(7);
    state.restore(image);
    expect([flash[99], flash[100], flash[9000]]).toEqual(expected);
  });

  test("a root is tracked though a second view of it is excluded, but not though its buffer is", () => {
    const [ram, flash] = [new Uint8Array(8), new Uint8Array(8)];
    const cpu = { view: new DataView(ram.buffer) };
    const state = track({ cpu, ram, flash }, { exclude: [cpu.view, flash.buffer] });
    const image = state.capture();
    ram[0] = flash[0] = 7;
    state.restore(image);
    expect([ram[0], flash[0]]).toEqual([0, 7]);
  });

  test("the getter of a frozen object is never run", () => {
    const namespace = Object.freeze({
      get n() {
        return expect.unreachable();
      },
    });
    const root = { namespace, frozen: Object.freeze({ n: 1 }), n: 0 };
    const state = track([root]);
    const image = state.capture();
    root.n++;
    expect(state.compareProperties(image, state.capture())).toMatchObject([{ property: "[0].n" }]);
    state.restore(image);
    expect(root.n).toBe(0);
  });

  test("an excluded buffer may be transferred, and an excluded view leaves its memory tracked", () => {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const root = { memory, heap: new Uint8Array(memory.buffer), frame: new Uint8Array(8) };
    const state = track([root], { exclude: [root.heap, root.frame.buffer] });
    const image = state.capture();
    root.heap[0] = 1;
    structuredClone(0, { transfer: [root.frame.buffer] });
    state.capture();
    state.restore(image);
    expect(root.heap[0]).toBe(0);
  });

  test.each([
    ["numbers", (item) => (item.x += 0.1)],
    ["new objects", (item, n) => (item.next = { x: n + 0.5, y: n, list: [n] })],
    ["new text", (item, n) => (item.text = JSON.stringify({ n, padding: "some text".repeat(5) }))],
    ["new typed arrays", (item, n) => (item.bytes = new Float32Array(40).fill(n))],
    [
      "views of new buffers",
      (item, n) => n % 50 || (item.head = new Uint8Array(20_000).subarray(0, 16)),
    ],
    ["new empty arrays", (item, n) => n % 100 || (item.list = new Array(20_000))],
    [
      "new keys",
      (item, n) => (item.table = { [`a key of some length, number ${n}`.repeat(4)]: 1 }),
    ],
  ])("the meter is near what the engine holds for %s", async (_, change) => {
    setFlagsFromString("--expose-gc");
    const used = async () => {
      // Buffers are freed in the background, after a collection has found them.
      for (let i = 0; i < 3; i++)
        await runInNewContext("gc")({ execution: "async", type: "major" });
      return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
    };
    const items = Array.from({ length: 500 }, () => ({ x: 0.5, y: 0.5, z: 0.5, w: 0.5 }));
    const state = track([items]);
    const meter = state.createMeter();
    const images = [];
    const before = await used();
    while (meter.totalBytes < 8 << 20) {
      items.forEach((item, i) => change(item, 500 * images.length + i));
      images.push(state.capture());
      meter.add(images.at(-1));
    }
    const ratio = ((await used()) - before) / meter.totalBytes;
    expect(images.length > 1 && ratio).toBeGreaterThan(0.7);
    expect(ratio).toBeLessThan(1.25);
  });
});

test.each([
  [".a[Symbol(s)]", (a) => (a[Symbol("s")] = 1)],
  [".a.n", (a) => Object.defineProperty(a, "n", { writable: false })],
  [".a.n", (a) => Object.defineProperty(a, "n", { get: () => 0 })],
  [".a", (a) => Object.preventExtensions(a)],
  [".a.list.tag", (a) => Object.defineProperty(a.list, "tag", { value: 1 })],
])("watching values misses %s, and says so", (property, change) => {
  const a = { n: 0, list: [] };
  const [quick, full] = ["values", "everything"].map(
    (watch) => new TrackedObjects(null, "m", { a }, { watch }),
  );
  const [, image] = [quick.capture(), full.capture()];
  change(a);
  expect(quick.findMissedChanges()).toMatchObject([{ property }]);
  expect(full.compareProperties(image, full.capture())).toMatchObject([{ property }]);
});

test("a load calls the restore of a subclass", () => {
  const calls = [];
  class Logged extends TrackedObjects {
    restore(image) {
      calls.push(super.restore(image));
    }
  }
  const top = new TreeNode(null, "top");
  new Logged(top, "m", [{}]);
  top.finalize();
  const states = new StateSet(top);
  states.load(states.capture());
  expect(calls).toHaveLength(1);
});
