import { TreeNode } from "@tickback/archdata";
import { StorableObjects } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { describe, expect, test } from "vitest";
import { fullCopy, openRun, throughStore } from "../../../test/twins.js";

const box = () => ({ box: {} });
const hasResizable = "resize" in ArrayBuffer.prototype;

describe("a twin", () => {
  test("is restored in place, so the closures of set-up stay good", async () => {
    const setUp = () => {
      const counter = { count: 0 };
      return { machine: { counter, tick: () => ++counter.count, spare: () => "spare" } };
    };
    const { machine } = await throughStore(setUp, ({ machine }) => {
      machine.tick();
      machine.queue = [machine.tick, machine.spare];
      delete machine.spare;
    });
    expect([machine.tick(), machine.counter.count]).toEqual([2, 2]);
    expect(machine.queue[0]).toBe(machine.tick);
    expect(machine.queue[1]()).toBe("spare");
  });

  test("gets back an object of set-up that it has dropped since", async () => {
    const setUp = () => ({ box: { part: { value: 0 } } });
    const first = await openRun(setUp());
    first.roots.box.part.value = 1;
    const id = await first.history.createCheckpoint();
    const { roots, history } = await openRun(setUp(), first.storage);
    const { part } = roots.box;
    roots.box.part = null;
    await history.loadCheckpoint(id);
    expect(roots.box.part).toBe(part);
    expect(part.value).toBe(1);
  });

  test("may differ in primitives and in the order of its keys", async () => {
    const first = await openRun({ a: { x: { n: 1 }, y: { n: 2 }, at: 5, list: [1, 2, 3] } });
    const id = await first.history.createCheckpoint();
    const a = { list: [], at: "later", y: { n: 0 }, x: { n: 0 } };
    const { x } = a;
    await (await openRun({ a }, first.storage)).history.loadCheckpoint(id);
    expect(fullCopy(a)).toEqual(fullCopy(first.roots.a));
    expect(a.x).toBe(x);
  });

  class Cpu {}
  class Gpu {}
  const shared = {};
  test.each([
    [{ pc: 0 }, { pc: 0, sp: 0 }, "a.sp is here but not in the checkpoint"],
    [{ pc: 0, sp: 0 }, { pc: 0 }, "a.sp is in the checkpoint but not here"],
    [
      { p: new Cpu() },
      { p: new Gpu() },
      "a.p is an object of class Gpu here but an object of class Cpu",
    ],
    [{ p: [] }, { p: new Map() }, "a.p is a map here but an array"],
    [{ p: null }, { p: {} }, "a.p is an object here but a primitive"],
    [{ p: [{}] }, { p: [{}, {}] }, "a.p[1] is here but not"],
    [
      { p: new Int8Array(4) },
      { p: new Int8Array(8) },
      "a.p is a view (Int8Array) of 8 bytes at 0 here",
    ],
    [
      { p: {}, q: {} },
      { p: shared, q: shared },
      "a.q is the same object as top.state.a.p here but not",
    ],
    [
      { p: shared, q: shared },
      { p: {}, q: {} },
      "a.q is the same object as top.state.a.p in the checkpoint",
    ],
  ])("that differs is refused with the path, and nothing is loaded (%#)", async (was, is, text) => {
    const first = await openRun({ a: was, b: { value: 1 } });
    const id = await first.history.createCheckpoint();
    const { roots, history } = await openRun({ a: is, b: { value: 2 } }, first.storage);
    const before = fullCopy(roots);
    await expect(history.loadCheckpoint(id)).rejects.toMatchObject({
      name: "StateMismatchError",
      code: "SHAPE",
      message: expect.stringContaining(`top.state.${text}`),
    });
    expect(fullCopy(roots)).toEqual(before);
  });

  test("is neither changed nor frozen by a load that fails at the scheduler", async () => {
    const setUp = () => ({ box: { part: { value: 0 }, bytes: new Uint8Array(9000) } });
    const first = await openRun(setUp());
    Object.freeze(Object.assign(first.roots.box.part, { value: 1, more: [] }));
    first.roots.box.bytes.fill(7);
    const id = await first.history.createCheckpoint();
    let isBroken = true;
    const scheduler = { currentTick: 0, restartAt: () => void (isBroken && null.fail) };
    const { roots, history } = await openRun(setUp(), first.storage, { scheduler });
    await expect(history.loadCheckpoint(id)).rejects.toMatchObject({ code: "SCHEDULER_FAILED" });
    expect(fullCopy(roots)).toEqual(fullCopy(setUp()));
    isBroken = false;
    await history.loadCheckpoint(id);
    expect(fullCopy(roots)).toEqual(fullCopy(first.roots));
  });

  test("keeps its excluded objects, and the statics of a class that is a root are stored", async () => {
    const setUp = () => ({
      box: { log: [] },
      Ids: class Ids {
        static next = 0;
      },
    });
    const twin = await throughStore(
      setUp,
      ({ box, Ids }) => (box.log.push(Ids.next++), (box.again = box.log), (box.id = new Ids())),
      ({ box }) => ({ exclude: [box.log] }),
    );
    expect([twin.box.log, twin.Ids.next]).toEqual([[], 1]);
    expect(twin.box.again).toBe(twin.box.log);
    expect(twin.box.id).toBeInstanceOf(twin.Ids);
  });
});

describe("what was made after set-up", () => {
  test("comes back with every form of value", async () => {
    const error = Object.assign(new RangeError("far", { cause: 3 }), { code: "E" });
    const values = {
      numbers: [0, -0, NaN, -Infinity, 2 ** 53, 5e-324, -(2n ** 300n), 0n],
      texts: ["", "\0", "sixsix", "seven 7", "ÿ", "\ud800", "é€😀".repeat(900)],
      holes: Object.assign(new Array(5), { 2: undefined }),
      sparse: Object.assign([], { 4e9: 1, name: "far" }),
      bare: Object.create(null),
      hidden: Object.defineProperty({ 2: 0, b: 0, a: 0 }, Symbol.for("key"), { value: 1 }),
      frozen: Object.freeze([Object.seal({ a: 1 })]),
      others: [new Date(NaN), new Date(7), Object.assign(/a+/gy, { lastIndex: 2 }), error],
      builtIn: [Math.sin, Math, Symbol.iterator, Float32Array],
      own: JSON.parse('{ "__proto__": { "polluted": true }, "constructor": 1 }'),
    };
    values.cycle = new Map([[values, new Set([values.bare, NaN])]]);
    const twin = await throughStore(box, ({ box }) => (box.values = values));
    expect(twin.box.values).not.toBe(values);
    expect(fullCopy(twin.box.values)).toEqual(fullCopy(values));
    expect(twin.box.values.builtIn[1]).toBe(Math);
    expect(Object.prototype.toString.call(twin.box.values.others[3])).toBe("[object Error]");
    expect({}.polluted).toBeUndefined();
  });

  test("may use the classes, parents, methods and statics that set-up reached", async () => {
    const setUp = () => {
      class Shape {
        static NONE = { area: 0 };
        draw() {}
      }
      class Circle extends Shape {}
      return { box: { first: new Circle() } };
    };
    const parentOf = ({ box }) => Object.getPrototypeOf(box.first.constructor);
    const twin = await throughStore(setUp, (roots) => {
      const Shape = parentOf(roots);
      Shape.NONE.area = -1;
      roots.box.later = [new Shape(), Shape.prototype.draw, Shape.NONE];
    });
    const Shape = parentOf(twin);
    expect(Object.getPrototypeOf(twin.box.later[0])).toBe(Shape.prototype);
    expect(twin.box.later[1]).toBe(Shape.prototype.draw);
    expect(twin.box.later[2]).toBe(Shape.NONE);
    expect(Shape.NONE.area).toBe(-1);
  });

  test("may use what the classes option names, and namesakes are told apart", async () => {
    const types = [
      class Node {
        a() {}
      },
      class Node {
        b() {}
      },
    ];
    class Inner {}
    const step = () => 1;
    const classes = [types[0], { held: new Map([[1, [new Inner(), new types[1]()]]]) }, step];
    const change = ({ box }) =>
      (box.all = [...types, Inner].map((Type) => new Type()).concat(step));
    const orders = [classes, classes.toReversed()];
    const optionsOf = () => ({ classes: orders.pop() });
    const { all } = (await throughStore(box, change, optionsOf)).box;
    expect(all.slice(0, 3).map((one) => one.constructor)).toEqual([...types, Inner]);
    expect(all[3]).toBe(step);
  });

  test("needs a record for two classes with one name and one source", async () => {
    const [A, B] = [0, 1].map(() => class Twin {});
    const change = ({ box }) => (box.all = [new A(), new B()]);
    await expect(throughStore(box, change, () => ({ classes: [A, B] }))).rejects.toThrow(
      /box\.all\[0\] cannot be stored.*"Twin".*as a record/,
    );
    const { all } = (await throughStore(box, change, () => ({ classes: { A, b: new B() } }))).box;
    expect([all[0] instanceof A, all[1] instanceof B]).toEqual([true, true]);
  });

  test("is made again by remake, from plain data and tracked objects", async () => {
    const adder = (to, amounts) => Object.assign(() => (to.sum += amounts[0]), { to, amounts });
    const remake = {
      adder: {
        match: (value) => typeof value === "function" && "amounts" in value,
        save: ({ to, amounts }) => ({ to, amounts }),
        make:
          ({ to, amounts }) =>
          () =>
            (to.sum += amounts[0]),
      },
    };
    const first = await openRun(box(), undefined, { remake });
    const total = (first.roots.box.total = { sum: 1 });
    first.roots.box.events = [adder(total, [2]), adder(total, [2]), adder(total, [5])];
    await first.history.createCheckpoint();
    // What make gives does not match, and is stored again all the same.
    const second = await openRun(box(), first.storage, { remake });
    await second.history.loadLatest();
    second.roots.box.total.sum++;
    await second.history.createCheckpoint();
    const third = await openRun(box(), first.storage, { remake });
    await third.history.loadLatest();
    expect(third.roots.box.events.map((event) => event())).toEqual([4, 6, 11]);
    expect(new Set(third.roots.box.events).size).toBe(3);
    const lacking = await openRun(box(), first.storage);
    await expect(lacking.history.loadLatest()).rejects.toMatchObject({
      code: "SHAPE",
      message: expect.stringContaining("remake.adder"),
    });
  });

  class Secret {
    #key;
    constructor(key) {
      this.#key = key;
    }
    get key() {
      return this.#key;
    }
  }

  test("can have private members if remake makes it", async () => {
    const secret = {
      match: (value) => value instanceof Secret,
      save: ({ key }) => key,
      make: (key) => new Secret(key),
    };
    const change = ({ box }) => (box.secret = Object.assign(new Secret(7), { uses: [1] }));
    const twin = await throughStore(box, change, () => ({ remake: { secret } }));
    expect([twin.box.secret.key, twin.box.secret.uses]).toEqual([7, [1]]);
  });

  function* count() {}
  class Pool extends WeakMap {}
  test.each([
    [() => () => 0, /a function.*remake option/],
    [() => new (class Bullet {})(), /the class Bullet.*classes option/],
    [() => new Secret(1), /#private members.*remake option/],
    [() => count(), /position.*remake option/],
    [() => new Pool(), /inside of a WeakMap/],
    [() => Promise.resolve(), /class Promise.*remake option/],
    [() => new WeakMap(), /class WeakMap/],
    [() => new Proxy({}, {}), /a proxy/],
    [() => Symbol("mine"), /Symbol\(mine\).*Symbol\.for/],
    [() => new WebAssembly.Memory({ initial: 1 }), /Wasm memory/],
    [() => [Object.prototype], /built-in prototype/],
    [() => Function, /the function Function/],
  ])("is refused with its path and the remedy, and later saves work (%#)", async (make, text) => {
    const options = { classes: [Secret, Pool] };
    const setUp = () => ({ box: { count, list: [] } });
    const { roots, history, storage } = await openRun(setUp(), undefined, options);
    await history.createCheckpoint();
    roots.box.list.push({ kept: "a long text" }, make());
    for (let i = 0; i < 2; i++) {
      const error = await history.createCheckpoint().catch((error) => error);
      expect(error).toMatchObject({ name: "CheckpointError", code: "NOT_STORABLE" });
      expect(error.message).toMatch(/^top\.state\.box\.list\[1\] cannot be stored/);
      expect(error.message).toMatch(text);
    }
    expect(history.getCheckpoints()).toHaveLength(1);
    roots.box.list.pop();
    await history.createCheckpoint();
    const twin = await openRun(setUp(), storage, options);
    await twin.history.loadLatest();
    expect(fullCopy(twin.roots)).toEqual(fullCopy(roots));
  });

  test("keeps its identity through loads in one process, unless it has been frozen since", async () => {
    const { roots, history } = await openRun(box());
    const empty = await history.createCheckpoint();
    const made = [{ n: 1 }, new Uint8Array(3), Object.freeze({ n: 2 }), { n: 3 }];
    roots.box.list = [...made];
    const full = await history.createCheckpoint();
    const copy = fullCopy(roots);
    await history.loadCheckpoint(empty);
    made[0].n = made[1][0] = 9;
    Object.freeze(made[3]);
    await history.loadCheckpoint(full);
    expect(roots.box.list.map((each, i) => each === made[i])).toEqual([true, true, true, false]);
    expect(fullCopy(roots)).toEqual(copy);
  });

  test("is stored as it was at the call, though the save is written later", async () => {
    const { roots, history } = await openRun(box());
    roots.box.list = [new Uint8Array(5000)];
    const saves = [1, 2, 3].map((n) => {
      roots.box.list[0].fill(n);
      roots.box.list.push({ n });
      return { copy: fullCopy(roots), saving: history.createCheckpoint() };
    });
    roots.box.list = () => "cannot be stored";
    for (const { copy, saving } of saves) {
      await history.loadCheckpoint(await saving);
      expect(fullCopy(roots)).toEqual(copy);
    }
  });
});

describe("bytes", () => {
  test("later views share the buffers of set-up, and each other's", async () => {
    const setUp = () => ({ box: { ram: new Uint8Array(10_000) } });
    const { box } = await throughStore(setUp, ({ box }) => {
      box.window = new DataView(box.ram.buffer, 9000, 8);
      box.words = new Uint32Array([1, 2, 3]);
      box.last = box.words.subarray(2);
      box.window.setUint8(1, 5);
    });
    expect([box.ram[9001], box.window.byteOffset, [...box.last]]).toEqual([5, 9000, [3]]);
    expect(box.window.buffer).toBe(box.ram.buffer);
    expect(box.last.buffer).toBe(box.words.buffer);
  });

  test("pooled Buffers are restored, and their neighbours are left alone", async () => {
    const neighbours = [];
    const setUp = () => {
      neighbours.push(Buffer.from("neighbour".repeat(neighbours.length + 1)));
      const name = Buffer.from("first");
      neighbours.push(Buffer.from("neighbour".repeat(neighbours.length + 1)));
      return { box: { name } };
    };
    const { box } = await throughStore(setUp, ({ box }) => {
      box.name.write("FIR");
      [box.tail, box.later] = [box.name.subarray(2), Buffer.from("later")];
    });
    box.tail.write("_");
    expect([box.name, box.tail, box.later].map(String)).toEqual(["FI_st", "_st", "later"]);
    expect(neighbours.join("")).toBe("neighbour".repeat(10));
  });

  test.runIf(hasResizable)(
    "resizable buffers get their sizes, and views go on following",
    async () => {
      const setUp = () => ({ box: { old: new ArrayBuffer(8, { maxByteLength: 9000 }) } });
      const { box } = await throughStore(setUp, ({ box }) => {
        box.old.resize(8000);
        const later = new ArrayBuffer(4, { maxByteLength: 64 });
        box.views = [new Uint8Array(box.old), new Uint16Array(later), new Uint16Array(later, 0, 2)];
        for (const view of box.views) view.fill(3);
      });
      box.views[1].buffer.resize(8);
      expect(box.views.map((view) => view.length)).toEqual([8000, 4, 2]);
      expect(box.views.map((view) => view.at(-1))).toEqual([3, 0, 3]);
    },
  );

  test.runIf(hasResizable)(
    "a resizable buffer keeps what lies beyond its tracked views",
    async () => {
      const setUp = () => {
        const buffer = new ArrayBuffer(16, { maxByteLength: 64 });
        new Uint8Array(buffer).fill(5);
        return { box: { head: new Uint8Array(buffer, 0, 2) } };
      };
      const { box } = await throughStore(setUp, ({ box }) => box.head.fill(1));
      expect([...new Uint8Array(box.head.buffer)]).toEqual([1, 1, ...new Array(14).fill(5)]);
    },
  );

  test("a Wasm memory grows to the stored size, and an older checkpoint clears the excess", async () => {
    const setUp = () => {
      const memory = new WebAssembly.Memory({ initial: 1, maximum: 4 });
      return { box: { memory, buffer: memory.buffer, heap: new Uint8Array(memory.buffer) } };
    };
    const first = await openRun(setUp());
    const ids = [];
    for (const pages of [1, 1]) {
      const { box } = first.roots;
      box.memory.grow(pages);
      box.heap = new Uint8Array((box.buffer = box.memory.buffer)).fill(ids.length + 1);
      ids.push(await first.history.createCheckpoint());
    }
    const { roots, history } = await openRun(setUp(), first.storage);
    for (const i of [1, 0, 1]) {
      await history.loadCheckpoint(ids[i]);
      const { memory, buffer, heap } = roots.box;
      expect([buffer === memory.buffer, heap.buffer === buffer]).toEqual([true, true]);
      expect([heap.length, heap.at(-1)]).toEqual([(i + 2) * 65536, i + 1]);
      expect(new Uint8Array(buffer).at(-1)).toBe(2 * i);
      await history.createCheckpoint();
    }
  });
});

describe("a save writes", () => {
  /** The uncompressed bytes of the lines that differ between captures before and after `change`. */
  function bytesWritten(state, change) {
    const before = state.capture();
    before.lines();
    change();
    const after = state.capture();
    const bytes = [...after.lines(before)].length * after.shape.lineSize;
    for (const image of [before, after]) state.release(image);
    return bytes;
  }
  const item = (i) => ({ id: i, name: `item number ${i}`, at: { x: i / 3, y: i / 7 } });
  const items = () => Array.from({ length: 10_000 }, (_, i) => item(i));

  test("one line for one object or one byte, and a few for an insertion into a long array", () => {
    const roots = {
      list: items(),
      ram: new Uint8Array(2 ** 20),
      numbers: items().map(({ at }) => at.x),
    };
    const state = new StorableObjects(null, "state", roots);
    const held = state.capture();
    expect([...held.lines()].length * 1024).toBeGreaterThan(10 ** 6);
    expect(bytesWritten(state, () => {})).toBe(0);
    expect(bytesWritten(state, () => roots.list[5000].at.x++)).toBe(1024);
    expect(bytesWritten(state, () => roots.ram[70_000]++)).toBe(1024);
    expect(bytesWritten(state, () => roots.numbers[5000]++)).toBeLessThanOrEqual(8 * 1024);
    for (let i = 0; i < 6; i++) {
      expect(bytesWritten(state, () => roots.list.unshift(item(-i)))).toBeLessThanOrEqual(
        12 * 1024,
      );
    }
  });

  test("next to nothing after a resume", async () => {
    const setUp = () => ({ list: [], ram: new Uint32Array(50_000) });
    const first = await openRun(setUp());
    first.roots.list.push(...items().slice(0, 3000));
    first.roots.ram.forEach((_, i, ram) => (ram[i] = Math.imul(i, i * 2654435761)));
    await first.history.createCheckpoint();
    const { roots, history } = await openRun(setUp(), first.storage);
    const { id } = await history.loadLatest();
    const before = history.storedBytes;
    roots.list[7].id = -1;
    const next = await history.createCheckpoint();
    expect(before).toBeGreaterThan(100_000);
    expect(history.storedBytes - before).toBeLessThan(2000);
    expect(await history.diff(id, next)).toEqual([expect.objectContaining({ path: "top.state" })]);
    expect((await history.verify()).ok).toBe(true);
  });

  test("into the space of dead objects", () => {
    const roots = { queue: [] };
    const state = new StorableObjects(null, "state", roots);
    const sizes = [];
    for (let round = 0, before; round < 40; round++) {
      roots.queue.splice(0, 100, ...Array.from({ length: 100 }, (_, i) => item(100 * round + i)));
      roots.queue[0].bytes = new Uint8Array(5000).fill(round + 1);
      const image = state.capture();
      sizes.push([...image.lines()].length);
      if (before) state.release(before);
      before = image;
    }
    expect(Math.max(...sizes)).toBeLessThanOrEqual(2 * sizes[0]);
  });
});

test("in memory it takes what cannot be stored, and a dump says why it cannot show it", () => {
  const top = new TreeNode(null, "top");
  const roots = box();
  new StorableObjects(top, "state", roots);
  top.finalize();
  const history = new FastCheckpointer(top);
  history.createHead();
  const callback = (roots.box.callback = () => {});
  const id = history.createCheckpoint();
  delete roots.box.callback;
  history.loadCheckpoint(id);
  expect(roots.box.callback).toBe(callback);
  expect(history.dumpData()).toMatch(/top\.state\.box\.callback cannot be stored/);
});

test("an image that was read from lines can be compared without being loaded", () => {
  const roots = { box: { value: 1 } };
  const state = new StorableObjects(null, "state", roots);
  const saved = state.capture();
  const builder = state.rebuild(saved.shape, saved);
  roots.box.value = 2;
  const [read, now] = [builder.finish(), state.capture()];
  expect(state.compare(saved, read)).toEqual([]);
  expect(state.compareProperties(read, now).map(({ property }) => property)).toEqual([
    ".box.value",
  ]);
  expect(roots.box.value).toBe(2);
});

test.each([
  [{ classes: 5 }, /classes is 5/],
  [{ classes: [null] }, /classes\[0\] is null/],
  [{ remake: [] }, /remake is/],
  [{ remake: { a: { match() {} } } }, /remake\.a must have/],
  [{ class: [] }, /class/],
])("a bad option is refused, and attaches nothing (%#)", (options, text) => {
  const top = new TreeNode(null, "top");
  expect(() => new StorableObjects(top, "state", box(), options)).toThrow(text);
  expect(top.states).toEqual([]);
});
