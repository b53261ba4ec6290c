import { describe, expect, test } from "vitest";
import { fullCopy, openRun, throughStore } from "../../../test/twins.js";

const box = () => ({ box: {} });

/** Saves `first` after `change`, and loads that into `second`. */
async function resume(first, second, change = () => {}, options = []) {
  const { history, storage } = await openRun(first, undefined, options[0]);
  change(first);
  await history.createCheckpoint();
  const run = await openRun(second, storage, options[1]);
  await run.history.loadLatest();
  return run;
}

const mismatch = (text) => ({
  name: "StateMismatchError",
  code: "SHAPE",
  message: expect.stringMatching(text),
});
const refusal = (text) => ({ code: "NOT_STORABLE", message: expect.stringMatching(text) });

describe("remake", () => {
  class Counter {
    #count;
    constructor(count) {
      this.#count = count;
    }
    add(amount) {
      return (this.#count += amount);
    }
  }
  const closure = (count) => Object.assign((amount) => (count += amount), { counts: true });
  const holding = (inner) => Object.assign((amount) => inner(amount), { inner });
  const remake = {
    counter: {
      match: (v) => v instanceof Counter,
      save: (v) => [v.add(0)],
      make: ([n]) => new Counter(n),
    },
    closure: { match: (v) => v.counts, save: (v) => v(0), make: closure },
    holding: { match: (v) => v.inner, save: (v) => v.inner, make: holding },
  };
  const add = ({ box }, amount) => [
    box.counter.add(amount),
    box.closure(amount),
    box.outer(amount),
  ];
  const fill = ({ box }, n) =>
    Object.assign(box, {
      counter: new Counter(n),
      closure: closure(n),
      outer: holding(closure(n)),
    });

  test.each(["everything", "values"])("stores what each capture saw (%s)", async (watch) => {
    const options = { remake, watch };
    const first = await openRun(box(), undefined, options);
    fill(first.roots, 0);
    const saves = [1, 2, 3].map((n) => {
      if (n === 3) first.roots.box.closure = closure(2);
      add(first.roots, 1);
      return first.history.createCheckpoint();
    });
    add(first.roots, 100);
    const ids = await Promise.all(saves);
    const second = await openRun(box(), first.storage, options);
    for (const { roots, history } of [first, second]) {
      for (const i of [2, 2, 0, 1]) {
        await history.loadCheckpoint(ids[i]);
        expect(add(roots, 10)).toEqual([i + 11, i + 11, i + 11]);
      }
    }
    const last = await second.history.createCheckpoint();
    const third = await openRun(box(), first.storage, options);
    await third.history.loadCheckpoint(last);
    expect(add(third.roots, 0)).toEqual([12, 12, 12]);
  });

  test("keeps a value whose data is as it was stored", async () => {
    const { roots, history } = await openRun(box(), undefined, { remake });
    const before = Object.values(fill(roots, 1));
    await history.loadCheckpoint(await history.createCheckpoint());
    expect(Object.values(roots.box).map((one, i) => one === before[i])).toEqual([true, true, true]);
  });

  test("takes a long chain of values, and refuses a cycle at the save", async () => {
    const options = () => ({ remake });
    const chain = ({ box }) => {
      box.outer = closure(4);
      for (let i = 0; i < 2000; i++) box.outer = holding(box.outer);
    };
    expect((await throughStore(box, chain, options)).box.outer(1)).toBe(5);
    const cycle = ({ box }) => ((box.outer = holding(null)).inner = holding(box.outer));
    await expect(throughStore(box, cycle, options)).rejects.toMatchObject(
      refusal(/box\.outer cannot be stored.*leads back to it/),
    );
  });
});

describe("a frozen object", () => {
  test("of set-up may have its keys in another order, and an error another stack", async () => {
    const [first, second] = [
      { box: { fixed: Object.freeze({ a: 1, b: 2 }), sealed: Object.seal({ a: 1, b: 2 }) } },
      { box: { fixed: Object.freeze({ b: 2, a: 1 }), sealed: Object.seal({ b: 0, a: 0 }) } },
    ];
    first.box.error = Object.freeze(new Error("same"));
    second.box.error = Object.freeze(new Error("same"));
    await resume(first, second, ({ box }) => (box.later = Object.freeze(new Error("later"))));
    expect(second.box.sealed).toEqual({ a: 1, b: 2 });
    expect(Object.isFrozen(second.box.later)).toBe(true);
  });

  test.each([
    (at) => Object.freeze({ at }),
    (at) => Object.defineProperty({}, "at", { value: at }),
  ])("of set-up with another value is a mismatch (%#)", async (make) => {
    const [first, second] = [1, 2].map((n) => ({ box: { n, meta: make(n) } }));
    await expect(resume(first, second)).rejects.toMatchObject(
      mismatch(/^top\.state\.box\.meta\.at differs.*leave it writable/),
    );
    expect(second.box.n).toBe(2);
  });

  test("whose freezing went unseen is kept, unless its values differ", async () => {
    const { roots, history } = await openRun(box(), undefined, { watch: "values" });
    const made = [{ a: 1 }, [1], { a: 1 }];
    roots.box.list = [...made];
    const id = await history.createCheckpoint();
    made[2].a = 2;
    made.forEach(Object.freeze);
    await history.loadCheckpoint(id);
    expect(roots.box.list.map((each, i) => each === made[i])).toEqual([true, true, false]);
    expect(roots.box.list[2]).toEqual({ a: 1 });
  });
});

describe("statics", () => {
  const setUp = (size = 4) => {
    Buffer.from("moves the pool on");
    class Chip {
      static TABLE = new Uint8Array(size);
      static RAW = new ArrayBuffer(4);
      static MAGIC = Buffer.from("magic");
      static MODES = { run: { steps: [{}] }, byName: new Map([["a", new Uint16Array(2)]]) };
      static FREE = [{ n: 0 }];
    }
    return { box: { chip: new Chip() } };
  };
  const staticsOf = ({ box }) => {
    const { TABLE, RAW, MAGIC, MODES } = box.chip.constructor;
    return [TABLE, RAW, MAGIC, MODES.run.steps[0], MODES.byName.get("a")];
  };

  test("come back as themselves, however deep, with their bytes", async () => {
    const first = setUp();
    const previous = await resume(first, setUp(), (roots) => {
      const [table, , magic] = (roots.box.held = staticsOf(roots));
      roots.box.tails = [table.subarray(2).fill(7), magic.subarray(3).fill("X")];
    });
    await previous.history.createCheckpoint();
    const next = await openRun(setUp(), previous.storage);
    await next.history.loadLatest();
    for (const { roots } of [previous, next]) {
      const statics = staticsOf(roots);
      roots.box.held.forEach((held, i) => expect(held).toBe(statics[i]));
      roots.box.tails.forEach((tail) => (tail[0] = 65));
      expect([[...statics[0]], String(statics[2])]).toEqual([[0, 0, 65, 7], "magAX"]);
    }
  });

  test("do not name an object that has been taken out of them", async () => {
    const take = ({ box }) => (box.taken = box.chip.constructor.FREE.pop());
    const twin = await throughStore(setUp, (roots) => (take(roots).n = 1));
    expect([twin.box.taken, twin.box.chip.constructor.FREE]).toEqual([{ n: 1 }, [{ n: 0 }]]);
  });

  test("that are views of another size are a mismatch", async () => {
    const hold = (roots) => (roots.box.table = staticsOf(roots)[0]);
    await expect(resume(setUp(4), setUp(8), hold)).rejects.toMatchObject(mismatch(/\.TABLE/));
  });
});

describe("bytes", () => {
  test.each([
    [16, (part) => [part]],
    [9000, (part) => (value) => value === part],
  ])("that are excluded now are left alone (%i)", async (size, toExclude) => {
    const [first, second] = [0, 1].map(() => ({ box: { ram: new Uint8Array(size) } }));
    const part = second.box.ram.subarray(4, 8).fill(200);
    const exclude = toExclude(part);
    // A function is asked only about what the roots reach.
    const { history, storage } = await openRun(first);
    first.box.ram.forEach((_, i, ram) => (ram[i] = i));
    await history.createCheckpoint();
    const run = await openRun(second, storage, { exclude });
    second.box.part = part;
    await run.history.loadLatest();
    expect(second.box.ram).toEqual(first.box.ram.slice().fill(200, 4, 8));
  });

  test("of the pool may be under a plain view, but the pool itself is refused", async () => {
    const setUp = () => {
      const { buffer, byteOffset } = Buffer.from("abcd");
      return { box: { rom: new Uint8Array(buffer, byteOffset, 4) } };
    };
    const twin = await throughStore(setUp, ({ box }) => (box.rom[0] = 1));
    expect([...twin.box.rom]).toEqual([1, 98, 99, 100]);
    const whole = () => ({ box: { pool: Buffer.from("abcd").buffer } });
    await expect(throughStore(whole, () => {})).rejects.toMatchObject(refusal(/box\.pool.*pool/));
  });

  const shared = () => new WebAssembly.Memory({ initial: 1, maximum: 4, shared: true });

  test("of a shared memory stay shared with the views from before it grew", async () => {
    const setUp = () => ({ box: { other: shared(), memory: shared() } });
    const { box } = await throughStore(setUp, ({ box }) => {
      box.views = [1, 2].map((n) => {
        const view = new Uint8Array(box.memory.buffer);
        box.memory.grow(1);
        view[n] = n;
        return view;
      });
    });
    box.views.forEach((view, i) => (view[3 + i] = 9));
    expect(box.views.map(({ length }) => length)).toEqual([65536, 131072]);
    expect([...new Uint8Array(box.memory.buffer, 0, 5)]).toEqual([0, 1, 2, 9, 9]);
    expect([...new Uint8Array(box.other.buffer, 0, 5)]).toEqual([0, 0, 0, 0, 0]);
  });

  test("of a shared memory are refused as a buffer that it has outgrown", async () => {
    const change = ({ box }) => {
      box.memory.grow(1);
      box.old = box.memory.buffer;
      box.memory.grow(1);
    };
    await expect(throughStore(() => ({ box: { memory: shared() } }), change)).rejects.toMatchObject(
      refusal(/box\.old cannot be stored.*before it grew/),
    );
  });

  test("of a Wasm memory can have excluded views that are made after growth", async () => {
    const setUp = () => {
      const memory = new WebAssembly.Memory({ initial: 1 });
      return { box: { memory, heap: new Uint8Array(memory.buffer) } };
    };
    const change = ({ box }) => {
      box.memory.grow(1);
      box.stale = new Uint8Array(box.memory.buffer);
      box.memory.grow(1);
      box.heap = new Uint8Array(box.memory.buffer).fill(3);
    };
    const { box } = await throughStore(setUp, change, () => ({ exclude: ArrayBuffer.isView }));
    expect(box.heap.buffer).toBe(box.memory.buffer);
    expect([box.heap.length, box.heap.at(-1), box.stale.length]).toEqual([3 * 65536, 3, 0]);
  });
});

test("a long chain of prototypes is loaded", async () => {
  const change = ({ box }) => {
    box.scopes = [{ depth: "outermost" }];
    for (let i = 0; i < 1200; i++) box.scopes.unshift(Object.create(box.scopes[0]));
  };
  const { scopes } = (await throughStore(box, change)).box;
  expect(scopes[0].depth).toBe("outermost");
  expect(scopes.slice(1).every((one, i) => Object.getPrototypeOf(scopes[i]) === one)).toBe(true);
});

test.each([
  ["set", (members) => new Set(members)],
  ["map", (members) => new Map(members.map((member) => [member, 0]))],
])("a %s that set-up filled in another order is a mismatch", async (_, collect) => {
  const setUp = (...names) => ({ all: collect(names.map((name) => ({ name }))) });
  const swapped = setUp("b", "a");
  await expect(resume(setUp("a", "b"), swapped)).rejects.toMatchObject(
    mismatch(/^top\.state\.all\.\w+\(\)\[0\] is at another position.*same order/),
  );
  expect(fullCopy(swapped)).toEqual(fullCopy(setUp("b", "a")));
  const { roots } = await resume(setUp("a", "b"), setUp("c", "a"));
  expect(fullCopy(roots)).toEqual(fullCopy(setUp("a", "b")));
});
