import { rewindable } from "@tickback/adopt";
import { reportedChanges } from "@tickback/archdata";
import { describe, expect, test } from "vitest";
import { machine, PAGE, store } from "../../test/programs.js";
import { wat } from "../../test/sample-modules.js";
import { adoptWasm } from "../index.js";

const PEEK = wat(`
  (import "env" "memory" (memory 1))
  (func (export "size") (result i32) memory.size)
  (func (export "peek") (param i32) (result i32) (i32.load8_u (local.get 0)))`);

describe("after a rewind, glue gets the pages that it lacks", () => {
  test.each([undefined, reportedChanges()])(
    "if it first measures when used (%#)",
    async (changes) => {
      const { vm, state } = await machine();
      const history = rewindable({ state }, { changes });
      for (const pages of [10, 10, 15, 15, 16]) {
        const lacking = pages - vm.memory.buffer.byteLength / PAGE;
        if (lacking > 0) vm.memory.grow(lacking);
        expect(new Uint8Array(vm.memory.buffer).length).toBe(pages * PAGE);
        history.loadCheckpoint(history.headId);
      }
    },
  );

  test("if it made the memory and its view before the instance", async () => {
    const { value: write, state } = await adoptWasm(async () => {
      const memory = new WebAssembly.Memory({ initial: 1 });
      let view = new Uint8Array(memory.buffer);
      const { exports } = (await WebAssembly.instantiate(PEEK, { env: { memory } })).instance;
      return (pages) => {
        if (view.length < pages * PAGE) {
          memory.grow(pages - view.length / PAGE);
          view = new Uint8Array(memory.buffer);
        }
        view[pages * PAGE - 1] = 7;
        return [exports.size(), view[pages * PAGE - 1]];
      };
    });
    const history = rewindable({ state });
    for (const pages of [10, 15, 16]) {
      expect(write(pages)).toEqual([pages, 7]);
      history.loadCheckpoint(history.headId);
    }
  });
});

test("a listed view keeps its bytes beside a Wasm program, though no entry holds it", async () => {
  const [{ state }, ram] = [await machine(), new Uint8Array(4)];
  const options = { exclude: [ram.subarray(2)] };
  const [history, saves] = [
    rewindable({ state, ram }, options),
    await store()({ state, ram }, options),
  ];
  const stored = await saves.createCheckpoint();
  ram.fill(1);
  history.loadCheckpoint(history.headId);
  expect([...ram]).toEqual([0, 0, 1, 1]);
  ram.fill(2);
  await saves.loadCheckpoint(stored);
  expect([...ram]).toEqual([0, 0, 2, 2]);
});

test("a Wasm program in any field of an entry is refused, unless it is an entry too", async () => {
  const { vm, state } = await machine();
  const app = { wasm: state };
  expect(() => rewindable({ app })).toThrow("app.wasm is a Wasm program");
  const history = rewindable({ app, state });
  vm.tick();
  history.loadCheckpoint(history.headId);
  expect(vm.tick()).toBe(1);
});
