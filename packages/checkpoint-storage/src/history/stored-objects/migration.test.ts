import { expect, test } from "vitest";
import { fullCopy, openRun } from "../../../test/twins.js";

/** Saves `was` after `change`, and opens `is` on the same store. */
async function upgrade(was, change, is, migrations) {
  const first = await openRun(was);
  change(was);
  await first.history.createCheckpoint();
  return openRun(is, first.storage, { migrations });
}

test("a property is added, dropped, renamed and moved, and the next save needs no migration", async () => {
  const was = { cpu: { pc: 0, cache: { lines: [] }, regs: { a: 0 }, cycles: 0 }, clock: {} };
  const setUp = () => ({ cpu: { pc: 0, fpu: { f: 5 }, registers: { a: 0 } }, clock: { ticks: 0 } });
  const is = setUp();
  const { registers } = is.cpu;
  const change = ({ cpu }) => Object.assign(cpu, { pc: 1, cycles: 9, last: cpu.regs }).regs.a++;
  const { history, storage } = await upgrade(was, change, is, {
    "top.state.cpu.fpu": "add",
    "top.state.cpu.cache": "drop",
    "top.state.cpu.registers": { from: "top.state.cpu.regs" },
    "top.state.clock.ticks": { from: "top.state.cpu.cycles" },
    "top.state.cpu.pc": "add",
  });
  await history.loadLatest();
  expect(is).toEqual({
    cpu: { pc: 1, fpu: { f: 5 }, registers: { a: 1 }, last: { a: 1 } },
    clock: { ticks: 9 },
  });
  expect([is.cpu.registers === registers, is.cpu.last === registers]).toEqual([true, true]);
  await history.createCheckpoint();
  const third = await openRun(setUp(), storage);
  await third.history.loadLatest();
  expect(fullCopy(third.roots)).toEqual(fullCopy(is));
});

test("a root is added to a list of roots", async () => {
  const [a, b] = [{ n: 0 }, { n: 7 }];
  const run = await upgrade([{ n: 0 }], ([old]) => old.n++, [a, b], { "top.state[1]": "add" });
  await run.history.loadLatest();
  b.n++;
  const id = await run.history.createCheckpoint();
  b.n++;
  await run.history.loadCheckpoint(id);
  expect([a.n, b.n]).toEqual([1, 8]);
});

test("what was dropped must not be in use elsewhere", async () => {
  const was = { cpu: { cache: {} } };
  const change = ({ cpu }) => (cpu.alias = cpu.cache);
  const { history } = await upgrade(was, change, { cpu: {} }, { "top.state.cpu.cache": "drop" });
  await expect(history.loadLatest()).rejects.toMatchObject({
    code: "SHAPE",
    message: expect.stringContaining("still refers to top.state.cpu.cache"),
  });
});

test("convert gets the old value of a part that differs, and all else is loaded first", async () => {
  const was = { cpu: { pc: 0, ram: new Uint8Array(4), flags: 0, same: {} } };
  const cpu = { pc: 0, ram: new Uint8Array(8), flags: { zero: false }, same: {} };
  const change = ({ cpu }) => Object.assign(cpu, { pc: 3, flags: 1 }).ram.set([1, 2, 3, 4]);
  const { history } = await upgrade(
    was,
    change,
    { cpu },
    {
      "top.state.cpu.ram": { convert: ({ value }) => cpu.ram.set(value, cpu.pc) },
      "top.state.cpu.flags": { convert: ({ value }) => (cpu.flags.zero = value === 1) },
      "top.state.cpu.same": { convert: () => expect.unreachable() },
    },
  );
  await history.loadLatest();
  expect([cpu.pc, [...cpu.ram], cpu.flags]).toEqual([3, [0, 0, 0, 1, 2, 3, 4, 0], { zero: true }]);
});

test("convert on the state's own path reads all the old values, and applies only on a mismatch", async () => {
  class Body {}
  const was = { world: { bodies: [new Body()], step() {} } };
  const world = { count: 0 };
  const change = ({ world }) => world.bodies.push(new Map([[1, new Set([world])]]));
  const seen = [];
  const convert = ({ value }) => (world.count = seen.push(value) + value.world.bodies.length);
  const { history } = await upgrade(was, change, { world }, { "top.state": { convert } });
  await history.loadLatest();
  const [{ world: old }] = seen;
  expect(old).toStrictEqual({ bodies: [{}, new Map([[1, new Set([old])]])], step: undefined });
  const id = await history.createCheckpoint();
  world.count = 0;
  await history.loadCheckpoint(id);
  expect([world.count, seen.length]).toEqual([3, 1]);
});

test("a convert that throws leaves the program as it was", async () => {
  const cpu = { pc: 0, flags: { zero: false } };
  const convert = () => {
    cpu.flags.zero = cpu.extra = true;
    throw new Error("no");
  };
  const migrations = { "top.state.cpu.flags": { convert } };
  const run = await upgrade(
    { cpu: { pc: 0, flags: 0 } },
    ({ cpu }) => cpu.pc++,
    { cpu },
    migrations,
  );
  await expect(run.history.loadLatest()).rejects.toMatchObject({
    code: "RESTORE_FAILED",
    message: "top.state.cpu.flags: the migration failed (no); nothing was loaded",
  });
  expect(cpu).toStrictEqual({ pc: 0, flags: { zero: false } });
});
