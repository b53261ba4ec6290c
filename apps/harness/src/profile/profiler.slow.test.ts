import { readFileSync } from "node:fs";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { guestHarts, guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import * as asm from "../../test/assembler.js";
import { boot, DATA } from "../../test/guest.js";
import { createStoredRun, Machine, parseElf, Profiler, RAM_BASE } from "../index.js";

const start = (name) =>
  new Machine(parseElf(readFileSync(guestPath(name)), name), { harts: guestHarts(name) });

/** Saves at the start and after each step, and opens a profiler on that. */
async function record(machine, steps) {
  const storage = new MemoryStorage();
  const { checkpointer } = await createStoredRun(storage, machine);
  for (const step of steps) {
    step();
    await checkpointer.createCheckpoint();
  }
  return Profiler.open(storage);
}

const sum = (counts) => [...counts.values()].reduce((a, b) => a + b, 0);

/** The plain model: one instruction at a time, asking whose turn and which pc it is. */
function countByStepping(machine, limit) {
  const port = machine.debugPort;
  const counts = new Map();
  while (machine.instructions < limit) {
    const pc = port.open(() => {
      port.settle();
      return port.processor.cores[port.processor.current].hart.x[32] >>> 0;
    });
    machine.run(1);
    counts.set(pc, (counts.get(pc) ?? 0) + 1);
  }
  return counts;
}

test.each([
  "wildfire",
  "traps",
  "interrupts",
  "self-modifying",
  "misaligned",
  "htif-console",
  "spinlock",
])("%s is counted as single steps count it, in intervals of any order", async (name) => {
  const machine = start(name);
  const profiler = await record(
    machine,
    [777, 20_001, 15_000].map((count) => () => machine.run(count)),
  );
  const counts = new Map();
  for (const id of [1, 2, 0]) {
    const { instructions, addresses, functions, mix } = await profiler.profile(id, id + 1);
    expect([sum(functions), sum(mix)]).toEqual([instructions, instructions]);
    for (const [pc, count] of addresses) counts.set(pc, (counts.get(pc) ?? 0) + count);
  }
  expect(sum(counts)).toBe(machine.instructions);
  expect(counts).toEqual(countByStepping(start(name), machine.instructions));
});

test("the mix is exact where translated code is left in the middle of a block", async () => {
  const { A0, A1, S0, T2 } = asm;
  const body = [
    asm.op(1, 0, A0, A0, A1),
    asm.lw(A1, S0, 1),
    asm.op(1, 4, A0, A0, A1),
    asm.sw(A0, S0),
    asm.amo(0, T2, S0, A0),
    asm.csrr(T2, asm.CSR.mhartid),
    asm.half(1),
    0x0f,
    asm.jal(0, 4),
  ];
  const { machine } = boot([asm.li(S0, DATA), asm.repeat(5000, body), asm.exit()]);
  const profiler = await record(machine, [() => machine.run(Infinity)]);
  expect(Object.fromEntries((await profiler.profile(0, 1)).mix)).toEqual({
    ...{ multiply: 5000, load: 5000, divide: 5000, store: 5001, atomic: 5000, csr: 5000 },
    ...{ fence: 5000, jump: 5000, branch: 5000, arithmetic: 10_008 },
  });
});

test("input that arrived within an interval is replayed", async () => {
  const machine = start("echo");
  const profiler = await record(machine, [
    () => {
      machine.run(5000);
      machine.sendInput(new TextEncoder().encode("abc."));
      expect(machine.run(1e6).reason).toBe("exit");
    },
  ]);
  expect(sum((await profiler.profile(0, 1)).functions)).toBe(machine.instructions);
});

test.each([1, 2])("a run of %i harts that was saved stuck is reached", async (harts) => {
  const { machine } = boot([asm.put(DATA, 7), asm.sw(0, 0)], {}, undefined, harts);
  const profiler = await record(machine, [() => expect(machine.run(1000).reason).toBe("stuck")]);
  expect(sum((await profiler.profile(0, 1)).mix)).toBe(machine.instructions);
});

test("a state that the replay does not reach is an error, and the profiler stays good", async () => {
  const machine = start("wildfire");
  const edit = () => machine.bus.poke(RAM_BASE + 0x400000, Uint8Array.of(1));
  const profiler = await record(machine, [
    () => (machine.run(1000), edit()),
    () => machine.run(1000),
  ]);
  await expect(profiler.profile(0, 1)).rejects.toMatchObject({
    code: "DIVERGED",
    message: expect.stringMatching(/#0 .* #1: .*top\.ram/),
  });
  await expect(profiler.profile(2, 1)).rejects.toMatchObject({ code: "BAD_INTERVAL" });
  const first = profiler.profile(1, 2);
  await expect(profiler.profile(1, 2)).rejects.toMatchObject({ code: "BUSY" });
  expect(sum((await first).mix)).toBe(1000);
});
