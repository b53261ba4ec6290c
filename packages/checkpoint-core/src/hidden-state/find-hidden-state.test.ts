import { EventEmitter } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { TrackedBuffer, TreeNode } from "@tickback/archdata";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { findHiddenState, TrackedObjects, TrackedValue } from "../index.js";

afterEach(() => vi.restoreAllMocks());

function track(roots, options = {}, attach = undefined) {
  const top = new TreeNode(null, "top");
  new TrackedObjects(top, "state", roots, options);
  attach?.(top);
  top.finalize();
  return top;
}

const summary = (found) => found.map(({ kind, name, path }) => `${kind} ${name} ${path}`).sort();

function makeTimer() {
  let ticks = 0;
  const stats = { deep: { calls: 0 } };
  const constants = { rate: 2 };
  const timer = { now: 0, tick: () => (timer.now = ++ticks * constants.rate + stats.deep.calls++) };
  return { timer, stats };
}

test("a closure's variables are named, and one that is an object is handed back", () => {
  const { timer, stats } = makeTimer();
  const found = findHiddenState(track({ timer }), () => timer.tick());
  expect(summary(found)).toEqual(["variable stats stats.deep.calls", "variable ticks ticks"]);
  const byName = Object.fromEntries(found.map((state) => [state.name, state]));
  expect(byName.stats.value).toBe(stats);
  expect(byName.stats.message).toMatch(/^stats\.deep\.calls changed.*add this finding's value/);
  expect(byName.ticks).not.toHaveProperty("value");
  expect(byName.ticks.message).toContain("save and restore");
  expect(byName.ticks.script).toMatch(/find-hidden-state\.test\.ts$/);
  const rest = findHiddenState(track({ timer, stats }), () => timer.tick());
  expect(summary(rest)).toEqual(["variable ticks ticks"]);
});

test("each closure of one factory is watched, though they look alike", () => {
  const timers = [makeTimer().timer, makeTimer().timer];
  const found = findHiddenState(track({ timers }), () => timers[1].tick(), { ignore: ["stats"] });
  expect(summary(found)).toEqual(["variable ticks ticks"]);
});

test("private fields are named once for a class, and each object in one is handed back", () => {
  class Base {
    static #made = 0;
    #count = 0;
    #log = [];
    #fixed = 1;
    step() {
      this.#log.push((this.#count += this.#fixed), Base.#made++);
      return this.#log;
    }
  }
  class Part extends Base {}
  const parts = [new Part(), new Part()];
  const found = findHiddenState(track({ parts }), () => parts.forEach((part) => part.step()));
  expect(summary(found)).toEqual([
    "private #count top.state.parts[0].#count",
    "private #log top.state.parts[0].#log.length",
    "private #log top.state.parts[1].#log.length",
    "private #made Base.#made",
  ]);
  expect(found.find(({ path }) => path.includes("[1]")).value).toBe(parts[1].step());
});

test("privates in a WeakMap are named, but not the entries of objects that the step made", () => {
  const [counts, marked, notes] = [new WeakMap(), new WeakSet(), new WeakMap()];
  const part = {
    step() {
      counts.set(part, counts.get(part) + 1);
      marked.add(part);
      notes.set((part.child = {}), 1);
    },
  };
  counts.set(part, 0);
  expect(summary(findHiddenState(track({ part }), () => part.step()))).toEqual([
    "weak counts counts.get(top.state.part)",
    "weak marked marked",
  ]);
});

test("static fields, properties of functions and of prototypes, and bound objects are found", () => {
  class Body {
    static nextId = 0;
  }
  function Shape() {}
  Shape.prototype.shared = [];
  function random() {
    return (random.seed = (random.seed ?? 0) + 1);
  }
  const world = {
    body: new Body(),
    shape: new Shape(),
    random,
    bump: function (by) {
      this.n += ++by.n;
    }.bind({ n: 0 }, { n: 0 }),
  };
  const step = () => {
    world.shape.shared.push(world.body.constructor.nextId++, world.random(), world.bump());
  };
  const found = findHiddenState(track({ world }), step);
  expect(summary(found)).toEqual([
    "bound arguments[0] top.state.world.bump.[[arguments[0]]].n",
    "bound this top.state.world.bump.[[this]].n",
    "static Body Body.nextId",
    "static Shape.prototype Shape.prototype.shared.length",
    "static random random.seed",
  ]);
  const added = found.map(({ value }) => value);
  expect(findHiddenState(track([world, ...added]), step)).toEqual([]);
});

test.each([
  ["a Map", () => new Map([["a", 1]]), (map) => map.set("a", 2), 'held.get("a")'],
  ["a Set", () => new Set(), (set) => set.add(1), "held.size"],
  ["a Date", () => new Date(0), (date) => date.setTime(1), "held.getTime()"],
  ["bytes", () => ({ ram: new Uint16Array(900) }), ({ ram }) => ram[899]++, "held.ram"],
  ["a deleted key", () => ({ a: undefined }), (held) => delete held.a, "held.a"],
  ["a replaced object", () => ({ a: { n: 0 } }), (held) => (held.a = { n: 1 }), "held.a.n"],
  ["a reordered list", () => [{}, {}], (list) => list.reverse(), "held[0]"],
])("a change to %s is found", (_, make, change, path) => {
  const held = make();
  const [found, ...rest] = findHiddenState(track([{}]), () => void change(held));
  expect([found.path, rest]).toEqual([path, []]);
  expect(found.value).toBe(held);
});

test("a variable that is given another object has nothing to hand back", () => {
  let queue = [];
  const found = findHiddenState(track([{}]), () => void (queue = [...queue, 1]));
  expect(found.map(({ name, value }) => [name, value])).toEqual([["queue", undefined]]);
});

test("what callbacks, a buffer's state or a load listener put back is not hidden", () => {
  let [seed, table, cache, loads] = [1, { rows: [1] }, { stale: true }, 0];
  const ram = new Uint8Array(64);
  const top = track([{}], {}, (top) => {
    new TrackedBuffer(top, "ram", ram);
    new TrackedValue(top, "rest", {
      save: () => [seed, table],
      restore: (saved) => ([seed, table] = saved),
    });
    top.onAfterLoad(() => ((cache = undefined), loads++));
  });
  const step = () => void (table.rows.push(++seed), ram[3]++, (cache ??= { loads }));
  expect(findHiddenState(top, step)).toEqual([]);
  expect([seed, table, ram[3]]).toEqual([2, { rows: [1, 2] }, 1]);
});

test("the program is left as the step left it, even in objects that it let go of", () => {
  const pool = [];
  const world = { live: [{ isFree: false }], frame: 0 };
  const scheduler = { currentTick: 4, restartAt: (tick) => (scheduler.currentTick = tick) };
  const step = () => {
    pool.push(Object.assign(world.live.pop(), { isFree: true }));
    scheduler.currentTick += ++world.frame;
  };
  const found = findHiddenState(track({ world }), step, { scheduler });
  expect(summary(found)).toEqual(["variable pool pool.length"]);
  expect([world, pool, scheduler.currentTick]).toEqual([
    { live: [], frame: 1 },
    [{ isFree: true }],
    5,
  ]);
});

test("excluded objects and Node's modules are passed over, and no getter or trap runs", () => {
  const [log, events, trap] = [[], new EventEmitter(), vi.fn()];
  const proxy = new Proxy({}, { ownKeys: trap, getPrototypeOf: trap, has: trap, get: trap });
  class Part {
    #n = 0;
    get #secret() {
      return trap(this.#n);
    }
    get open() {
      return this.#secret;
    }
    static get shared() {
      return trap();
    }
  }
  const hidden = Object.defineProperty({ proxy, part: new Part() }, "lazy", { get: trap });
  const step = () => void (log.push(hidden), events.emit("tick"), Buffer.from("abc"));
  expect(findHiddenState(track([new Part()], { exclude: [log] }), step)).toEqual([]);
  expect(trap).not.toHaveBeenCalled();
});

test("a global of the program's is found", () => {
  vi.stubGlobal("frameCount", 0);
  const found = findHiddenState(track([{}]), () => void frameCount++);
  vi.unstubAllGlobals();
  expect(summary(found)).toEqual(["variable frameCount frameCount"]);
});

test("a step that throws or is async leaves no image and no session", () => {
  const images = new Set();
  const capture = () => [...images.add({ byteSize: 0 })].at(-1);
  const release = (image) => images.delete(image);
  const top = track([{}], {}, (top) =>
    top.attach({ path: "top.probe", capture, restore() {}, compare: () => [], release }),
  );
  const { Session } = process.getBuiltinModule("node:inspector");
  const disconnect = vi.spyOn(Session.prototype, "disconnect");
  const halt = () => {
    throw new Error("halt");
  };
  expect(() => findHiddenState(top, halt)).toThrow("halt");
  expect(() => findHiddenState(top, async () => {})).toThrow(/gave a promise/);
  expect(findHiddenState(top, () => {})).toEqual([]);
  expect([images.size, disconnect.mock.calls.length]).toEqual([0, 3]);
});

test("bad arguments, and a runtime with no inspector, are refused before the step", () => {
  const [top, step] = [track([{}]), vi.fn()];
  expect(() => findHiddenState(top, 3)).toThrow(/step is 3/);
  expect(() => findHiddenState({}, step)).toThrow(/not a TreeNode/);
  expect(() => findHiddenState(top, step, { all: true })).toThrow(/not an option/);
  expect(() => findHiddenState(top, step, { ignore: [3] })).toThrow(/ignore\[0\] is 3/);
  vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  expect(() => findHiddenState(top, step)).toThrow(
    expect.objectContaining({ code: "NO_INSPECTOR" }),
  );
  expect(step).not.toHaveBeenCalled();
});

function makeSolver() {
  const [temp, bytes, stats, pool] = [{ x: 0 }, new Uint8Array(4), { calls: 0 }, [{}, {}]];
  const body = { x: 1, parts: [] };
  const solve = () => {
    stats.calls++;
    body.x = bytes[0] = temp.x = body.x * 2;
    body.parts.push(pool.pop());
  };
  return { top: track({ body }), solve, seen: { temp, stats, pool, body } };
}

test("changes of structure come first, and skipScratch leaves out what is only overwritten", () => {
  const all = makeSolver();
  expect(findHiddenState(all.top, all.solve).map(({ name }) => name)).toEqual([
    "pool",
    "stats",
    "bytes",
    "temp",
  ]);
  const { top, solve, seen } = makeSolver();
  const found = findHiddenState(top, solve, { skipScratch: true });
  expect(found.map(({ name }) => name)).toEqual(["pool", "stats"]);
  expect(seen).toEqual(all.seen);
  expect(() => findHiddenState(top, solve, { skipScratch: 1 })).toThrow(/skipScratch is 1/);
});

test.each([
  ["changes tracked state", (body, last) => (body.moved = body.x - last.x)],
  ["makes the step throw", (body, last) => new Array(body.x - last.x - 1)],
])("an overwritten value that %s is not scratch", (_, use) => {
  const [body, last] = [{ x: 5 }, { x: 0 }];
  const step = () => void (use(body, last), (last.x = body.x));
  const found = findHiddenState(track({ body }), step, { skipScratch: true });
  expect(summary(found)).toEqual(["variable last last.x"]);
});

test("skipScratch does not repeat a step whose variables it cannot put back", () => {
  const temp = { x: 0 };
  let calls = 0;
  const found = findHiddenState(track([{}]), () => void (calls++, (temp.x = 1)), {
    skipScratch: true,
  });
  expect([found.map(({ name }) => name), calls]).toEqual([["calls", "temp"], 1]);
});

test("the variables of an ES module and of a CommonJS module are found, with their scripts", () => {
  const directory = mkdtempSync(join(tmpdir(), "hidden-state-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const files = {
    "ids.mjs": "let last = 0; export const used = []; export const nextId = () => ++last;",
    "part.mjs": `import * as ids from "./ids.mjs";
      export class Part { step() { ids.used.push(ids.nextId()); } }`,
    "pool.cjs": `const { Part } = require("./part.mjs"); const fs = require("node:fs");
      const pool = []; exports.part = new Part();
      exports.free = (item) => pool.push(item, fs.existsSync(__filename));`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(directory, name), text);
  const library = createRequire(import.meta.url)(join(directory, "pool.cjs"));
  const found = findHiddenState(track({ library }), () => library.free(library.part.step()));
  expect(found.map(({ path, script }) => `${basename(script)} ${path}`).sort()).toEqual([
    "ids.mjs last",
    "part.mjs ids.used.length",
    "pool.cjs pool.length",
  ]);
});
