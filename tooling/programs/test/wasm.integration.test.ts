import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { GROWTH_FRAME, WASM_PROGRAMS } from "../src/index.js";
import { adoptWasm } from "@tickback/wasm";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { prepareLives } from "./lives.js";
import { MemoryStorage, resumable, rewindable } from "@tickback/adopt";

const NUM_FRAMES = 30;
/** Added to a frame's number, this gives the same kind of frame with another input. */
const DETOUR = 840;

const folder = mkdtempSync(join(tmpdir(), "tickback-wasm-"));
let live;
beforeAll(async () => void (live = await prepareLives(folder)));
afterAll(() => rmSync(folder, { recursive: true }));

/** Runs the tests that every library must pass, and gives what its own tests start from. */
function useProgram(name) {
  const it = {
    /** Runs the frames from `start` up to `end`, and compares each with the unbroken run. */
    run(start, end) {
      for (let frame = start; frame < end; frame++) {
        it.program.step(frame);
        expect(it.program.digest(), `frame ${frame}`).toBe(it.expected[frame]);
      }
    },
    rewind: () => it.history.loadCheckpoint(it.history.headId),
    memory: () => it.program.entries.wasm.memories[0].buffer,
  };
  beforeAll(async () => {
    const [unbroken, program] = await Promise.all([
      live({ name, numFrames: NUM_FRAMES }),
      WASM_PROGRAMS[name](adoptWasm),
    ]);
    expect(unbroken.ending).toEqual({ exit: 0, errors: "" });
    expect(new Set(unbroken.digests).size).toBe(NUM_FRAMES);
    const history = rewindable(program.entries, program.options);
    Object.assign(it, { program, history, library: program.library, expected: unbroken.digests });
  });

  test("rewinds out of order, across a growth and arguments of 100 KB", () => {
    const before = [it.history.headId];
    const sizes = [it.memory().byteLength];
    for (let frame = 0; frame < NUM_FRAMES; frame++) {
      it.run(frame, frame + 1);
      before.push(it.history.createCheckpoint());
      sizes.push(it.memory().byteLength);
    }
    expect(sizes[GROWTH_FRAME + 1]).toBeGreaterThan(sizes[GROWTH_FRAME]);
    for (const start of [3, 22, 0, 9, 8, 15, 2, 24, 6, 14]) {
      it.history.loadCheckpoint(before[start]);
      it.run(start, start + 6);
      // Later rounds also load checkpoints of a branch, and leave from a state that was never saved.
      before[start + 6] = it.history.createCheckpoint();
      it.program.step(start + 6 + DETOUR);
    }
  });

  test("resumes after SIGKILL, into a smaller memory and under another script name", async () => {
    const store = join(folder, name);
    const run = { name, store, numFrames: NUM_FRAMES, interval: 3 };
    const lives = [
      { killAtFrame: 8 },
      { killAtFrame: 20 },
      { script: "a-script-with-a-much-longer-name-than-the-first.mjs" },
    ];
    let start = 0;
    for (const life of lives) {
      const { ending, resumedAt, digests, lastSaved, memoryBytes } = await live({
        ...run,
        ...life,
      });
      expect(ending).toEqual({ exit: life.killAtFrame ? "SIGKILL" : 0, errors: "" });
      expect(resumedAt).toBe(start);
      expect(digests).toEqual(it.expected.slice(start, life.killAtFrame));
      if (life.script) expect(memoryBytes[1]).toBeGreaterThan(memoryBytes[0]);
      start = lastSaved;
    }
  });
  return it;
}

/** Collects garbage, and lets the finalizers run. */
async function finalize() {
  setFlagsFromString("--expose-gc");
  for (let i = 0; i < 3; i++) {
    runInNewContext("gc")();
    await setTimeout(10);
  }
}

describe("QuickJS", () => {
  const it = useProgram("quickjs");

  test("a rewind undoes runaway recursion, which leaves the stack pointer astray", () => {
    // Together these would use more than the whole stack.
    for (let round = 0; round < 30; round++) {
      it.rewind();
      expect(() => it.library.evalCode("(function f() { f(); })()")).toThrow(RangeError);
    }
    it.rewind();
    it.run(0, 6);
  });

  test("a handle from an abandoned future says it is alive, and reads another value", () => {
    const vm = it.library;
    it.rewind();
    const stale = vm.newString("abandoned");
    it.rewind();
    vm.newString("another");
    expect([stale.alive, vm.getString(stale)]).toEqual([true, "another"]);
  });

  test("a handle in an entry comes back to life", () => {
    it.rewind();
    const { last } = it.program.entries.host;
    it.run(0, 1);
    expect(last.alive).toBe(false);
    it.rewind();
    expect(it.library.dump(last)).toEqual({});
  });

  test("without `scriptName`, another script's store is refused with the cause", async () => {
    const run = {
      name: "quickjs",
      store: join(folder, "renamed"),
      numFrames: 1,
      interval: 1,
      wasmOptions: {},
    };
    expect((await live(run)).lastSaved).toBe(1);
    const { ending, resumedAt } = await live({ ...run, script: `${"long-".repeat(20)}name.mjs` });
    expect(resumedAt).toBeUndefined();
    expect(ending.errors).toMatch(/StateMismatchError.*scriptName/s);
  });
});

describe("sql.js", () => {
  const it = useProgram("sql.js");

  test("a statement from an abandoned future runs another statement", () => {
    it.rewind();
    const stale = it.library.prepare("SELECT 1");
    it.rewind();
    it.library.prepare("SELECT 2");
    expect(stale.get([])).toEqual([2]);
  });

  test("a function made after set-up is rewound, and refused by a store", async () => {
    const db = it.library;
    it.rewind();
    const saves = await resumable(it.program.entries, new MemoryStorage());
    const marks = [1, 2].map((n) => {
      db.create_function("late", () => n);
      return it.history.createCheckpoint();
    });
    it.history.loadCheckpoint(marks[0]);
    expect(db.exec("SELECT late()")[0].values).toEqual([[1]]);
    await expect(saves.createCheckpoint()).rejects.toThrow(/table/);
    await saves.close();
    it.rewind();
    expect(() => db.exec("SELECT late()")).toThrow("no such function");
  });
});

describe("Rapier", () => {
  const it = useProgram("rapier");

  test("20 rewinds across a growth leak nothing", () => {
    const sizes = Array.from({ length: 21 }, () => {
      it.rewind();
      it.run(0, GROWTH_FRAME + 2);
      return it.memory().byteLength;
    });
    expect(new Set(sizes).size).toBe(1);
  });

  test("the finalizers of an abandoned future write nothing", async () => {
    it.rewind();
    let numCollected = 0;
    const witness = new FinalizationRegistry(() => numCollected++);
    for (let i = 0; i < 20; i++) witness.register(new it.library.RAPIER.EventQueue(true).raw, i);
    it.rewind();
    it.run(0, 3);
    const bytes = Buffer.from(it.memory().slice());
    await finalize();
    expect(numCollected).toBeGreaterThan(0);
    expect(bytes.equals(Buffer.from(it.memory()))).toBe(true);
    it.run(3, 12);
    witness.unregister(witness);
  });

  test("a body from an abandoned future is invalid, until another takes its place", () => {
    const { RAPIER, world } = it.library;
    const bodyAt = (x) =>
      world.createRigidBody(RAPIER.RigidBodyDesc.fixed().setTranslation(x, 0, 0));
    it.rewind();
    const stale = bodyAt(1);
    it.rewind();
    expect(stale.isValid()).toBe(false);
    bodyAt(2);
    expect([stale.isValid(), stale.translation().x]).toEqual([true, 2]);
  });
});

describe("Pyodide", () => {
  const it = useProgram("pyodide");

  test("a proxy from an abandoned future reads another object", () => {
    it.rewind();
    const stale = it.library.runPython("[1]");
    it.rewind();
    it.library.runPython("[2]");
    expect(stale.toString()).toBe("[2]");
  });

  test("the finalizers of an abandoned future write nothing", async () => {
    it.rewind();
    for (let i = 0; i < 20; i++) it.library.runPython("[1]");
    it.rewind();
    it.run(0, 3);
    const bytes = Buffer.from(it.memory().slice());
    await finalize();
    expect(bytes.equals(Buffer.from(it.memory()))).toBe(true);
  });
});
