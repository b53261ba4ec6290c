import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { thrownBy } from "@tickback/test-kit";
import { expect, onTestFinished, test } from "vitest";
import { keepLast, resumable, rewindable, savedBy } from "./index.js";

function makeFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tickback-adopt-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, "my saves");
}

/** One entry of each kind, and a step that changes them all. */
function setUp() {
  class Ids {
    static next = 0;
  }
  let hidden = 0;
  const shared = { n: 0 };
  const entries = {
    object: { shared },
    list: [shared],
    bytes: new Uint8Array(4),
    memory: new WebAssembly.Memory({ initial: 1 }),
    Ids,
    hidden: savedBy({ save: () => hidden, restore: (saved) => (hidden = saved) }),
  };
  const heap = new Uint8Array(entries.memory.buffer);
  const { object, list, bytes } = entries;
  return {
    entries,
    step: () => void [shared.n++, list.push({}), bytes[1]++, heap[9]++, Ids.next++, hidden++],
    read: () => [object.shared.n, list[0].n, list.length - 1, bytes[1], heap[9], Ids.next, hidden],
  };
}

test("rewindable takes the head, and rewinds every kind of entry", () => {
  const { entries, step, read } = setUp();
  const history = rewindable(entries, { retention: keepLast(1) });
  step();
  const first = history.createCheckpoint();
  step();
  history.loadCheckpoint(first);
  expect(read()).toEqual(Array(7).fill(1));
  history.loadCheckpoint(history.headId);
  expect(read()).toEqual(Array(7).fill(0));
});

test.each([
  ["an array", [{ n: 0 }]],
  ["an instance", new (class Stack extends Array {})()],
])("%s given as the state is tracked itself", (_, list) => {
  const { length } = list;
  const history = rewindable(list);
  list.push({});
  history.loadCheckpoint(history.headId);
  expect(list).toHaveLength(length);
});

test("a pair may be the only entry", () => {
  let n = 0;
  const history = rewindable({ n: savedBy({ save: () => n, restore: (saved) => (n = saved) }) });
  n = 1;
  history.loadCheckpoint(history.headId);
  expect(n).toBe(0);
});

test.each([
  ["the state is undefined", undefined, {}],
  ["roots is empty", {}, {}],
  ["program.state.frame is 0", { frame: 0 }, {}],
  ["program.state.step", { step: () => {} }, {}],
  ["excluded", { a: {} }, { excluded: [] }],
  ["watch", { a: {} }, { watch: true }],
])("rewindable refuses bad input: %s", (text, state, options) => {
  expect(thrownBy(() => rewindable(state, options))).toMatchObject({
    code: "BAD_OPTION",
    message: expect.stringContaining(text),
  });
});

test("resumable goes on from a folder, given as a path or as a URL", async () => {
  const folder = makeFolder();
  const places = [folder, pathToFileURL(folder), pathToFileURL(folder).href];
  for (const [run, place] of places.entries()) {
    const { entries, step, read } = setUp();
    const saves = await resumable(entries, place);
    expect([saves.currentId === undefined, read()]).toEqual([run === 0, Array(7).fill(run)]);
    step();
    await saves.createCheckpoint();
    await saves.close();
  }
});

test("resumable never starts afresh over a store that it cannot load, and lets go of it", async () => {
  const folder = makeFolder();
  const saves = await resumable({ job: { grid: new Uint8Array(9000).fill(1) } }, folder);
  await saves.createCheckpoint();
  await saves.close();
  await expect(resumable({ job: { grid: new Uint8Array(10) } }, folder)).rejects.toMatchObject({
    code: "SHAPE",
    message: expect.stringContaining("program.state.job.grid"),
  });
  const file = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith("log")),
  );
  const whole = readFileSync(file);
  writeFileSync(file, whole.subarray(0, 100));
  const job = { grid: new Uint8Array(9000) };
  await expect(resumable({ job }, folder)).rejects.toMatchObject({ code: "DAMAGED" });
  expect(job.grid[0]).toBe(0);
  writeFileSync(file, whole);
  const again = await resumable({ job }, folder);
  await again.createCheckpoint();
  await again.close();
  expect(job.grid[0]).toBe(1);
});

test.each([
  undefined,
  "",
  7,
  {},
  "s3://bucket/run",
  "file:saves",
  new URL("https://example.invalid/"),
])("resumable refuses %s as a store", async (place) => {
  await expect(resumable({ a: {} }, place)).rejects.toMatchObject({ code: "BAD_OPTION" });
});

test("resumable refuses a file URL with a fragment, which would lead to another folder", async () => {
  const place = `${pathToFileURL(makeFolder()).href}#2`;
  await expect(resumable({ a: {} }, place)).rejects.toMatchObject({ code: "BAD_ARGUMENT" });
});

// A module whose function `f` gives a new struct. Node 20 has no such types.
const MAKES_STRUCT = Buffer.from(
  "0061736d010000000107025f006000016f03020101070501016600000a09010700fb0100fb1b0b",
  "hex",
);

test.skipIf(!WebAssembly.validate(MAKES_STRUCT))(
  "a garbage-collected Wasm object from after set-up is refused, and not stored as an empty one",
  async () => {
    const { instance } = await WebAssembly.instantiate(MAKES_STRUCT);
    const app = { early: instance.exports.f(), late: Object.freeze(Object.create(null)) };
    const saves = await resumable({ app }, new MemoryStorage());
    app.late = Object.freeze(Object.create(null));
    await saves.createCheckpoint();
    app.late = instance.exports.f();
    await expect(saves.createCheckpoint()).rejects.toThrow(/app.late.*garbage-collected Wasm/);
  },
);
