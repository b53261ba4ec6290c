import { rewindable, savedBy } from "@tickback/adopt";
import { reportedChanges, TreeNode } from "@tickback/archdata";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { Random, thrownBy } from "@tickback/test-kit";
import { describe, expect, test } from "vitest";
import { loadBindgenLike, loadEmscriptenLike, machine, machineText } from "../../test/programs.js";
import { IMPORTS, MACHINE, PAGE, store, toWasmFunction } from "../../test/programs.js";
import { wat } from "../../test/sample-modules.js";
import { adoptWasm } from "../index.js";

function fullCopy(vm) {
  return {
    globals: vm.globals(),
    memory: Buffer.from(new Uint8Array(vm.memory.buffer, 0, vm.size() * PAGE)).toString("latin1"),
    functions: Array.from({ length: vm.functions.length }, (_, slot) => vm.call(slot)),
    references: Array.from({ length: vm.length() }, (_, slot) => vm.at(slot)),
    held: vm.held(),
  };
}

const VALUES = [null, undefined, -0, NaN, 7, 2n ** 70n, "text \ud800", true, globalThis];

function act(vm, random) {
  const below = (limit) => random.below(limit);
  const pages = vm.size() < 4 ? below(2) : 0;
  [
    () => vm.tick(),
    () => expect(vm.size()).toBe(vm.grow(pages)),
    () => expect(vm.size()).toBe(vm.memory.grow(pages)),
    () => vm.store(below(vm.size() * PAGE), 1 + below(255)),
    () => vm.copy(below(vm.functions.length), below(vm.functions.length)),
    () => expect(vm.functions.length).toBe(vm.functions.grow(1, vm.functions.get(below(2)))),
    () => expect(vm.length()).toBe(vm.push(VALUES[below(VALUES.length)])),
    () => vm.hold(VALUES[below(VALUES.length)]),
  ][below(8)]();
}

test.each([1, 2, 3])("any rewind or resume agrees with a full copy (seed %i)", async (seed) => {
  const [random, open] = [new Random(seed), store()];
  let { vm, state } = await machine();
  let [history, saves] = [rewindable({ state }), await open({ state })];
  let rewinds = [];
  const stored = [];
  for (let step = 0; step < 150; step++) {
    act(vm, random);
    const choice = random.below(14);
    if (choice < 2) rewinds.push([history.createCheckpoint(), fullCopy(vm)]);
    if (choice === 2) stored.push([await saves.createCheckpoint(), fullCopy(vm)]);
    if (choice === 3) {
      ({ vm, state } = await machine());
      [history, saves, rewinds] = [rewindable({ state }), await open({ state }), []];
    }
    const [from, copies] = choice < 6 ? [saves, stored] : [history, rewinds];
    if (choice < 3 || choice > 7 || copies.length === 0) continue;
    const [id, copy] = copies[random.below(copies.length)];
    await from.loadCheckpoint(id);
    expect(fullCopy(vm)).toStrictEqual(copy);
    // Reading the buffer's own length would make this glue that grows from there.
    expect(new Uint8Array(vm.memory.buffer).length).toBeLessThanOrEqual(4 * PAGE);
  }
});

describe("growth", () => {
  test("pages that a rewind took back are used again, and are zero", async () => {
    const { vm, state } = await machine();
    const history = rewindable({ state });
    for (let round = 0; round < 20; round++) {
      expect(round % 2 ? vm.grow(3) : vm.memory.grow(3)).toBe(1);
      expect(new Uint8Array(vm.memory.buffer)[3 * PAGE]).toBe(0);
      vm.store(3 * PAGE, 9);
      history.loadCheckpoint(history.headId);
    }
    expect(vm.memory.buffer.byteLength).toBe(4 * PAGE);
    expect(() => vm.memory.grow(40)).toThrow(RangeError);
    expect(vm.size()).toBe(1);
  });

  test("growth by Emscripten's glue is repeated exactly, and leaks nothing", async () => {
    const { value: lib, state } = await adoptWasm(loadEmscriptenLike);
    const history = rewindable({ state, lib: { Module: lib.Module, view: lib.heap() } });
    const run = () => [9, 1, 1].flatMap((pages) => [lib.malloc(pages * PAGE), lib.size()]);
    const [first, { byteLength }] = [run(), lib.memory.buffer];
    for (let round = 0; round < 20; round++) {
      history.loadCheckpoint(history.headId);
      expect(lib.size()).toBe(2);
      expect(run()).toEqual(first);
    }
    expect(lib.Module.HEAPU8.length).toBe(byteLength);
    expect(lib.malloc(500 * PAGE)).toBe(-1);
  });

  test("a larger checkpoint renews the views of fresh glue, or is not loaded", async () => {
    const open = store();
    const first = await adoptWasm(loadEmscriptenLike);
    const saves = await open({ vm: first.state });
    const end = first.value.malloc(9 * PAGE) + 9 * PAGE;
    first.value.heap()[end - 1] = 7;
    await saves.createCheckpoint();

    const twin = await adoptWasm(loadEmscriptenLike);
    await open({ vm: twin.state });
    expect([twin.value.heap()[end - 1], twin.value.malloc(0)]).toEqual([7, end]);

    for (const options of [{ canResize: false }, { maximum: 5 }]) {
      const { value: lib, state } = await adoptWasm(() => loadEmscriptenLike(options));
      const before = lib.malloc(0);
      await expect(open({ vm: state })).rejects.toMatchObject({ cause: { code: "CANNOT_GROW" } });
      expect([lib.size(), lib.malloc(0), lib.heap()[0]]).toEqual([2, before, before % 256]);
    }
  });

  test("glue that measures the buffer gets the pages that it lacks after a rewind", async () => {
    const { value: reserve, state } = await adoptWasm(async () => {
      const { memory } = (await WebAssembly.instantiate(MACHINE, IMPORTS)).instance.exports;
      let view = new Uint8Array(memory.buffer);
      return (pages) => {
        if (view.length < pages * PAGE) memory.grow(pages - view.length / PAGE);
        return (view = new Uint8Array(memory.buffer)).length / PAGE;
      };
    });
    const history = rewindable({ state });
    for (const pages of [10, 10, 15, 15]) {
      expect(reserve(pages)).toBe(pages);
      history.loadCheckpoint(history.headId);
    }
  });

  test("a load never detaches the views of other glue that grows the memory itself", async () => {
    const [open, first] = [store(), await machine()];
    const saves = await open({ vm: first.state });
    first.vm.memory.grow(2);
    first.vm.store(2 * PAGE, 7);
    await saves.createCheckpoint();
    const viewOf = ({ vm }) => new Uint8Array(vm.memory.buffer);

    const refused = await machine();
    let view = viewOf(refused);
    await expect(open({ vm: refused.state })).rejects.toThrow(/3 pages.*onGrowth/);
    expect(view.length).toBe(PAGE);

    const renewed = await machine({ onGrowth: () => void (view = viewOf(renewed)) });
    view = viewOf(renewed);
    await open({ vm: renewed.state });
    expect(view[2 * PAGE]).toBe(7);
  });
});

describe("a store refuses", () => {
  test("another module", async () => {
    const open = store();
    await (await open({ vm: (await machine()).state })).createCheckpoint();
    const { state } = await machine({ bytes: wat(machineText(2)) });
    await expect(open({ vm: state })).rejects.toMatchObject({
      name: "StateMismatchError",
      message: expect.stringMatching(/module hashes are \w{16} here but \w{16} in checkpoint/),
    });
  });

  test("a script name of another length, and gives the remedy", async () => {
    const [open, argv] = [store(), [...process.argv]];
    const start = async (scriptName) =>
      open({ vm: (await adoptWasm(loadEmscriptenLike, { scriptName })).state });
    await (await start("a.js")).createCheckpoint();
    await expect(start(undefined)).rejects.toThrow(/process\.argv\[1\].*scriptName: "a\.js"/);
    expect((await start("b.js")).currentId).toBeDefined();
    expect(process.argv).toEqual(argv);
  });

  test("a run whose set-up left other references", async () => {
    const [open, first] = [store(), await machine()];
    first.vm.push({});
    await (await open({ vm: first.state })).createCheckpoint();
    await expect(open({ vm: (await machine()).state })).rejects.toThrow(/same set-up.*table 1/);
  });
});

describe("host references", () => {
  test.each([
    ["table 1[1]", (vm) => vm.push({})],
    ["global 3", (vm) => vm.hold(Symbol())],
    [
      "table 0",
      (vm) =>
        vm.functions.set(
          0,
          toWasmFunction(() => 5),
        ),
    ],
  ])("a new one in %s is rewound in memory, and refused on disk", async (name, add) => {
    const { vm, state } = await machine();
    const [history, saves] = [rewindable({ state }), await store()({ state })];
    add(vm);
    const [id, copy] = [history.createCheckpoint(), fullCopy(vm)];
    const refusal = { code: "NOT_STORABLE", message: expect.stringContaining(name) };
    await expect(saves.createCheckpoint()).rejects.toMatchObject(refusal);
    expect(history.diff(history.headId, id)[0].path).toBe("program.wasm.state.machine");
    history.loadCheckpoint(history.headId);
    await saves.createCheckpoint();
    history.loadCheckpoint(id);
    expect(fullCopy(vm)).toStrictEqual(copy);
  });

  test("those of set-up are paired with the twin's, wherever they have moved", async () => {
    const open = store();
    const start = async (answer) => {
      const [{ vm, state }, own] = [await machine(), {}];
      vm.push(own);
      vm.functions.grow(
        1,
        toWasmFunction(() => answer),
      );
      return { vm, own, saves: await open({ state }) };
    };
    const first = await start(5);
    first.vm.hold(first.own);
    first.vm.copy(0, 2);
    await first.saves.createCheckpoint();
    const { vm, own } = await start(6);
    expect(vm.held()).toBe(own);
    expect(vm.call(0)).toBe(6);
  });

  test("trackReferences rewinds and stores their content, shared with other entries", async () => {
    const open = store();
    const start = async () => {
      const [{ vm, state }, shared] = [await machine({ trackReferences: true }), { n: 0 }];
      const entries = { state, shared };
      return { vm, shared, history: rewindable(entries), saves: await open(entries) };
    };
    const first = await start();
    first.vm.push({ x: 1, shared: first.shared });
    const id = first.history.createCheckpoint();
    first.vm.at(1).x = 2;
    const stored = await first.saves.createCheckpoint();
    first.history.loadCheckpoint(id);
    expect(first.vm.at(1).x).toBe(1);
    const { vm, shared, saves } = await start();
    expect(vm.at(1).x).toBe(2);
    expect(vm.at(1).shared).toBe(shared);
    vm.hold(() => {});
    await expect(saves.createCheckpoint()).rejects.toMatchObject({ code: "NOT_STORABLE" });
    await saves.loadCheckpoint(stored);
    expect([vm.held(), vm.at(1).x]).toEqual([null, 2]);
    await saves.createCheckpoint();
  });

  test("wasm-bindgen's array and its free list are rewound and stored", async () => {
    const [open, { value: lib, state }] = [store(), await adoptWasm(loadBindgenLike)];
    const [history, saves, kept] = [rewindable({ state }), await open({ state }), {}];
    lib.keep(kept);
    const id = history.createCheckpoint();
    await expect(saves.createCheckpoint()).rejects.toThrow("wasm-bindgen heap[4]");
    const run = ({ keep, exports }) => ["a", "b", "c"].map((x) => (keep(x), exports.index()));
    const indexes = run(lib);
    history.loadCheckpoint(id);
    expect(lib.kept()).toBe(kept);
    expect(run(lib)).toEqual(indexes);
    await saves.createCheckpoint();
    const twin = await adoptWasm(loadBindgenLike);
    await open({ state: twin.state });
    expect(twin.value.kept()).toBe("c");
    expect(run(twin.value)).toEqual(run(lib));
    expect(Object.getOwnPropertyNames(Array.prototype).join()).not.toContain("tickback");
  });
});

test("wasm-bindgen's finalizers free nothing, and its free() does", async () => {
  const { exports } = (await adoptWasm(loadBindgenLike)).value;
  exports.__wbg_thing_free(8, 1);
  exports.__wbg_thing_free(9, 0);
  expect([...new Uint8Array(exports.memory.buffer, 8, 2)]).toEqual([0, 1]);
});

test("a checkpoint or a load under a host function is refused", async () => {
  let action;
  const { vm, state } = await machine({ host: () => action() });
  vm.functions.set(
    0,
    toWasmFunction(() => action()),
  );
  const history = rewindable({ state });
  vm.tick();
  for (action of [() => history.createCheckpoint(), () => history.loadCheckpoint(history.headId)]) {
    for (const enter of [vm.callHost, () => vm.call(0)]) {
      expect(thrownBy(enter).cause.code).toBe("ON_STACK");
    }
  }
  expect(vm.tick()).toBe(2);
  action();
  expect(vm.tick()).toBe(1);
});

test("a load that another entry fails changes no program", async () => {
  const [a, b] = [await machine(), await machine()];
  let n = 0;
  const restore = (value) => expect(value).toBe(n);
  const history = rewindable({ a: a.state, b: b.state, n: savedBy({ save: () => n, restore }) });
  a.vm.grow(2);
  a.vm.store(PAGE, 1);
  b.vm.push("x");
  n = b.vm.tick();
  const before = [fullCopy(a.vm), fullCopy(b.vm)];
  expect(thrownBy(() => history.loadCheckpoint(history.headId)).code).toBe("RESTORE_FAILED");
  expect([fullCopy(a.vm), fullCopy(b.vm)]).toStrictEqual(before);
});

test("the state goes in a tree of one's own, and nowhere but in an entry", async () => {
  const [adopted, top] = [await machine(), new TreeNode(null, "top")];
  expect(() => rewindable({ adopted })).toThrow("adopted.state is a Wasm program");
  adopted.state.attachTo(top, "vm");
  top.finalize();
  expect(top.collectStates().map(({ path }) => path)).toEqual(["top.vm.machine", "top.vm.memory0"]);
  const history = new FastCheckpointer(top);
  const head = history.createHead();
  adopted.vm.tick();
  history.loadCheckpoint(head);
  expect(adopted.vm.tick()).toBe(1);
});

test.each([
  ["rewindable", false],
  ["adoptWasm", true],
])("the memories use the changes given to %s", async (_, isOwn) => {
  const [changes, other] = [reportedChanges(), reportedChanges()];
  const { vm, state } = await machine(isOwn ? { changes } : {});
  const reporter = changes.reporterFor(state.memories[0]);
  const history = rewindable({ state }, { changes: isOwn ? other : changes });
  vm.store(0, 1);
  vm.store(9000, 1);
  reporter.mark(9000, 1);
  const differences = history.diff(history.headId, history.createCheckpoint());
  expect(differences.map(({ offset }) => offset)).toEqual([9000]);
});
