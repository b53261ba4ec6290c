import { rewindable } from "@tickback/adopt";
import { afterEach, expect, test } from "vitest";
import { IMPORTS, MACHINE } from "../../test/programs.js";
import { wat } from "../../test/sample-modules.js";
import { adoptWasm } from "../index.js";

const W = WebAssembly;
const globals = () => [Object.getOwnPropertyDescriptors(W), FinalizationRegistry];
const before = globals();
afterEach(() => expect(globals()).toStrictEqual(before));

const response = () => new Response(MACHINE, { headers: { "content-type": "application/wasm" } });
const instantiate = async () => (await W.instantiate(MACHINE, IMPORTS)).instance;
const pause = () => new Promise((resolve) => setTimeout(resolve, 1));

function expectTracked({ value: instance, state }) {
  const history = rewindable({ state });
  const count = instance.exports.tick();
  history.loadCheckpoint(history.headId);
  expect(instance.exports.tick()).toBe(count);
  expect(state.memories).toHaveLength(1);
}

test.each(
  Object.entries({
    bytes: instantiate,
    "an ArrayBuffer": async () => (await W.instantiate(MACHINE.slice().buffer, IMPORTS)).instance,
    compile: async () => W.instantiate(await W.compile(MACHINE), IMPORTS),
    compileStreaming: async () => new W.Instance(await W.compileStreaming(response()), IMPORTS),
    instantiateStreaming: async () =>
      (await W.instantiateStreaming(Promise.resolve(response()), IMPORTS)).instance,
    constructors: () => new W.Instance(new W.Module(MACHINE), IMPORTS),
  }),
)("a loader that uses %s is seen, and notices nothing", async (_, load) => {
  const [adopted, plain] = [await adoptWasm(load), await load()];
  expectTracked(adopted);
  const looks = (instance) => [
    instance instanceof W.Instance,
    Object.isFrozen(instance.exports),
    Reflect.ownKeys(instance.exports),
    [instance, instance.exports.memory, instance.exports.functions].map(Object.keys),
  ];
  expect(looks(adopted.value)).toEqual(looks(plain));
});

test("the library's module is its own, and works after the call and in a later one", async () => {
  const { module } = (await adoptWasm(() => W.instantiate(MACHINE, IMPORTS))).value;
  expect(W.Module.exports(module)).toEqual(W.Module.exports(new W.Module(MACHINE)));
  expect(new W.Instance(module, IMPORTS).exports.tick()).toBe(1);
  expectTracked(await adoptWasm(() => W.instantiate(module, IMPORTS)));
});

test("probes and failed attempts get the engine's answers, and are no part of the state", async () => {
  const adopted = await adoptWasm(async () => {
    new W.Instance(new W.Module(wat("(memory 1)")));
    await W.instantiate(wat(`(func (export "f"))`));
    expect(() => new W.Module(new Uint8Array(8))).toThrow(W.CompileError);
    await expect(W.compile("text")).rejects.toThrow(TypeError);
    await expect(W.instantiate(MACHINE)).rejects.toThrow(TypeError);
    await expect(W.instantiate(MACHINE, { env: {} })).rejects.toThrow(W.LinkError);
    await expect(W.instantiateStreaming(new Response(MACHINE), IMPORTS)).rejects.toThrow(TypeError);
    return instantiate();
  });
  expectTracked(adopted);
});

test("modules share the sizes of a memory and a table that JavaScript made", async () => {
  const bytes = wat(`
    (import "e" "m" (memory 1)) (import "e" "t" (table 0 externref)) (import "e" "g" (global (mut i32)))
    (func (export "grow") (result i32 i32)
      (memory.grow (i32.const 1)) (table.grow 0 (ref.null extern) (i32.const 1)))`);
  const e = {
    m: new W.Memory({ initial: 1 }),
    t: new W.Table({ element: "externref", initial: 0 }),
    g: new W.Global({ value: "i32", mutable: true }, 3),
  };
  const load = () => Promise.all([W.instantiate(bytes, { e }), W.instantiate(bytes, { e })]);
  const { value, state } = await adoptWasm(load);
  const history = rewindable({ state });
  expect(state.memories).toHaveLength(1);
  for (let round = 0; round < 3; round++) {
    expect(value.flatMap(({ instance }) => instance.exports.grow())).toEqual([1, 0, 2, 1]);
    expect([e.m.grow(1), e.t.grow(1), e.t.get(2), e.g.value++]).toEqual([3, 2, undefined, 3]);
    history.loadCheckpoint(history.headId);
  }
});

test("overlapping and nested calls each get their own modules", async () => {
  const quick = adoptWasm(() => pause().then(instantiate));
  let inner;
  const slow = adoptWasm(async () => {
    const instance = await instantiate();
    await quick;
    inner = await adoptWasm(instantiate);
    return instance;
  });
  for (const adopted of [await quick, await slow, inner]) expectTracked(adopted);
});

test("a callback that belongs to neither of two calls fails both", async () => {
  const outside = pause().then(instantiate);
  for (const { reason } of await Promise.allSettled([1, 2].map(() => adoptWasm(() => outside)))) {
    expect(reason.code).toBe("AMBIGUOUS_CALL");
  }
  await outside;
});

test("a loader's error is passed on", async () => {
  await expect(adoptWasm(() => JSON.parse("{"))).rejects.toThrow(SyntaxError);
});

test("a refusal is reported even if the loader swallows it and hangs", async () => {
  const hang = (source) => () => W.instantiate(source, IMPORTS).catch(() => new Promise(() => {}));
  const precompiled = adoptWasm(hang(new W.Module(MACHINE)));
  await expect(precompiled).rejects.toMatchObject({ code: "PRECOMPILED" });
});

test("a call with no module, or with bad arguments, is refused", async () => {
  await expect(adoptWasm(() => 1)).rejects.toMatchObject({ code: "NO_MODULE" });
  for (const options of [
    { change: 1 },
    { changes: 1 },
    { scriptName: 1 },
    { trackReferences: 1 },
  ]) {
    await expect(adoptWasm(instantiate, options)).rejects.toMatchObject({ code: "BAD_OPTION" });
  }
  await expect(adoptWasm(Promise.resolve())).rejects.toMatchObject({ code: "BAD_OPTION" });
});
