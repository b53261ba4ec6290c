import { MemoryObject, TreeNode } from "@tickback/archdata";
import { expect, test } from "vitest";
import { checkReplay, checkReplayAsync, TrackedObjects } from "./index.js";

function makeMachine() {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: 64, size: 256, fill: 0 });
  const [cpu, timer] = [{ pc: 0, queue: [], regs: new Uint8Array(8) }, { tcnt: 0 }];
  new TrackedObjects(top, "parts", [cpu, timer]);
  const images = new Set();
  top.attach({
    path: "top.probe",
    capture: () => [...images.add({ byteSize: 0 })].at(-1),
    restore() {},
    compare: () => [],
    release: (image) => images.delete(image),
  });
  top.finalize();
  return { top, ram, cpu, timer, images };
}

test("a run that is wholly tracked replays, though it makes new objects and closures", () => {
  const { top, ram, cpu, images } = makeMachine();
  const difference = checkReplay(top, () => {
    ram.writeUint8(++cpu.pc, 7);
    const event = { bytes: Buffer.from("abc"), big: new Uint8Array(9000), id: Symbol("event") };
    cpu.queue.push(event, new Map([[event, () => event]]), Promise.resolve());
  });
  expect(difference).toBeUndefined();
  expect([cpu.pc, cpu.queue.length, images.size]).toEqual([1, 3, 0]);
});

test.each([
  [
    { path: "top.ram", offset: 70 },
    "top.ram differs at offset 0x46",
    (m, n) => m.ram.writeUint8(70, n),
  ],
  [{ property: "[1].tcnt" }, "top.parts[1].tcnt differs after", (m, n) => (m.timer.tcnt = n)],
  [
    { property: "[0].regs", offset: 3 },
    "regs differs at offset 0x3",
    (m, n) => (m.cpu.regs[3] = n),
  ],
  [{ property: "[0].queue[0].at" }, "queue[0].at", (m, at) => m.cpu.queue.push({ at })],
  [
    { property: "[0].queue[0]", offset: 1 },
    "queue[0]",
    (m, n) => m.cpu.queue.push(Buffer.from([0, n])),
  ],
  [{ property: "[0].next" }, "next", (m, n) => (m.cpu.next = n === 1 ? () => 1 : () => 2)],
  [{ property: "[0].next" }, "next", (m, n) => (m.cpu.next = n === 1 ? m.timer : { tcnt: 0 })],
  [{ property: "[0].b" }, "[0].b", (m, n) => ((m.cpu.a = {}), (m.cpu.b = n === 1 ? m.cpu.a : {}))],
])("a forgotten counter is found at %j", (place, text, use) => {
  const machine = makeMachine();
  let forgotten = 0;
  const difference = checkReplay(machine.top, () => use(machine, ++forgotten));
  expect(difference).toMatchObject({ ...place, message: expect.stringContaining(text) });
  expect(machine.images.size).toBe(0);
});

test("a stale cache is found, until a load listener drops it", () => {
  const { top, cpu } = makeMachine();
  let cached;
  const run = () => (cpu.pc = cached = (cached ?? cpu.pc) + 1);
  expect(checkReplay(top, run)).toMatchObject({ property: "[0].pc" });
  expect(cpu.pc).toBe(2);
  top.onAfterLoad(() => (cached = undefined));
  expect(checkReplay(top, run)).toBeUndefined();
});

test("the scheduler is restarted, and must end at the same tick", () => {
  const { top } = makeMachine();
  const scheduler = { currentTick: 5, restartAt: (tick) => (scheduler.currentTick = tick) };
  expect(checkReplay(top, () => (scheduler.currentTick += 2), { scheduler })).toBeUndefined();
  let delay = 0;
  expect(checkReplay(top, () => (scheduler.currentTick += ++delay), { scheduler })).toMatchObject({
    path: "scheduler",
    message: expect.stringContaining("tick 8 and the second at 9"),
  });
});

test.each([1, 2])("an error in run %i reaches the caller, and nothing is held", async (failing) => {
  const { top, images } = makeMachine();
  let runs = 0;
  const run = () => {
    if (++runs === failing) throw new Error("halt");
  };
  expect(() => checkReplay(top, run)).toThrow("halt");
  runs = 0;
  await expect(checkReplayAsync(top, async () => run())).rejects.toThrow("halt");
  expect(images.size).toBe(0);
});

test("an async run is awaited by the async form and refused by the other", async () => {
  const { top, timer } = makeMachine();
  let forgotten = 0;
  const run = async () => (timer.tcnt = await Promise.resolve(++forgotten));
  expect(await checkReplayAsync(top, run)).toMatchObject({ property: "[1].tcnt" });
  expect(await checkReplayAsync(top, async () => (timer.tcnt += await 1))).toBeUndefined();
  expect(() => checkReplay(top, run)).toThrow(/checkReplayAsync/);
  expect(() => checkReplay(top, 3)).toThrow(/run is 3/);
  expect(() => checkReplay(top, run, { schedular: 1 })).toThrow(/not an option/);
});

function makeClocks() {
  const top = new TreeNode(null, "top");
  const engine = { timing: { lastElapsed: 0, last: 0 }, laps: [{ at: 0 }] };
  new TrackedObjects(top, "state", [engine]);
  top.finalize();
  let now = 0;
  const run = () =>
    void (engine.timing.lastElapsed = engine.timing.last = engine.laps[0].at = ++now);
  return { top, run };
}

const [ELAPSED, LAST, LAP] = ["[0].timing.lastElapsed", "[0].timing.last", "[0].laps[0].at"];

test.each([
  [[], [ELAPSED, LAST, LAP]],
  [["timing.lastElapsed"], [LAST, LAP]],
  [["top.state[0].timing.last"], [ELAPSED, LAP]],
  [["last", "at"], [ELAPSED]],
  [["timing"], [LAP]],
  [["laps"], [ELAPSED, LAST]],
  [["[0].at"], [ELAPSED, LAST]],
  [["top.state"], []],
  [
    ["Elapsed", "tim", "op.state"],
    [ELAPSED, LAST, LAP],
  ],
  [[/\.last/g], [LAP]],
  [({ property }) => property !== LAST, [LAST]],
])("ignoring %s leaves %j", async (ignore, left) => {
  const { top, run } = makeClocks();
  const properties = (differences) => differences.map(({ property }) => property);
  expect(properties(checkReplay(top, run, { all: true, ignore }))).toEqual(left);
  expect(properties(await checkReplayAsync(top, run, { all: true, ignore }))).toEqual(left);
  expect(checkReplay(top, run, { ignore })?.property).toBe(left[0]);
});

test("a bad all or ignore is refused before the run", () => {
  const { top, cpu } = makeMachine();
  const run = () => cpu.pc++;
  expect(() => checkReplay(top, run, { all: 1 })).toThrow(/all is 1/);
  expect(() => checkReplay(top, run, { ignore: "pc" })).toThrow(/an array of paths/);
  expect(() => checkReplay(top, run, { ignore: ["pc", ""] })).toThrow(/ignore\[1\]/);
  expect(cpu.pc).toBe(0);
});

test.each([
  ["an attribute", (cpu) => Object.defineProperty(cpu, "pc", { writable: false }), ".cpu.pc"],
  ["a symbol key", (cpu) => (cpu[Symbol.for("tag")] = 1), ".cpu[Symbol(tag)]"],
])('%s that watch: "values" misses is reported once, with the remedy', (_, change, property) => {
  const check = (watch) => {
    const top = new TreeNode(null, "top");
    const cpu = { pc: 0 };
    new TrackedObjects(top, "state", { cpu }, { watch });
    top.finalize();
    return checkReplay(top, () => void change(cpu), { all: true });
  };
  const message = expect.stringContaining('use watch: "everything"');
  expect(check("values")).toMatchObject([{ path: "top.state", property, message }]);
  expect(check("everything")).toEqual([]);
});
