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
    const hart = port.open(() => {
      port.settle();
      return port.currentHart;
    });
    const pc = machine.readPc(hart);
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
  "calls",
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

/** A program for `virt` from parts, each at its offset in RAM. */
function virtProgram(xlen, parts, symbols = []) {
  const segments = Object.entries(parts).map(([offset, code]) => {
    const bytes = asm.assemble(code);
    return { address: RAM_BASE + Number(offset), bytes, size: bytes.length };
  });
  return { name: "parts", entry: RAM_BASE, segments, symbols, xlen, needsVirt: true };
}

test("code in the upper half is counted at its virtual address, with its floating point", async () => {
  const { T0, T1 } = asm;
  const [SATP, PMPCFG, PMPADDR, MSTATUS, MEPC] = [0x180, 0x3a0, 0x3b0, 0x300, 0x341];
  const [SUPERVISOR, FLOAT_ON, FADD_D] = [0x800, 0x2000, 0x02c5f553];
  const spin = -0x7fff_f000;
  const program = virtProgram(
    64,
    {
      0: [
        [asm.setCsr(PMPADDR, -1), asm.setCsr(PMPCFG, 0x1f)],
        [asm.li(T1, 8), asm.opImm(1, T1, T1, 60), asm.li(T0, 0x80002), asm.add(T0, T0, T1)],
        [asm.csrw(SATP, T0), asm.setCsr(MSTATUS, SUPERVISOR | FLOAT_ON), asm.setCsr(MEPC, spin)],
        asm.MRET,
      ],
      0x1000: [FADD_D, asm.jal(0, -4)],
      // One Sv39 entry, which maps the gigabyte at 0xffffffff80000000 to RAM.
      [0x2000 + 510 * 8]: [0x2000_00cf, 0],
    },
    [{ name: "spin", address: spin, size: 8, isFunction: true }],
  );
  const machine = new Machine(program);
  const profiler = await record(machine, [() => machine.run(100), () => machine.run(10_000)]);
  expect(await profiler.profile(1, 2)).toEqual({
    instructions: 10_000,
    addresses: new Map([spin, spin + 4].map((pc) => [pc, 5000])),
    functions: new Map([["spin", 10_000]]),
    mix: new Map(["float", "jump"].map((kind) => [kind, 5000])),
  });
});

test.each([1, 2])("the count that %i harts spend waiting for input adds up", async (harts) => {
  const [PLIC, UART_SOURCE, MIE] = [0xc00_0000, 10, 0x304];
  const code = [
    [asm.put(0x1000_0001, 1, 0), asm.put(PLIC + 4 * UART_SOURCE, 1)],
    [asm.put(PLIC + 0x2000, 1 << UART_SOURCE), asm.setCsr(MIE, 0x800), asm.WFI, asm.exit()],
  ];
  const machine = new Machine(virtProgram(32, { 0: code }), { harts });
  machine.inputLog = [{ instructions: 5000, bytes: Uint8Array.of(1) }];
  const profiler = await record(machine, [() => expect(machine.run(1e6).reason).toBe("exit")]);
  const { instructions, addresses, mix } = await profiler.profile(0, 1);
  expect([sum(addresses), sum(mix)]).toEqual([instructions, instructions]);
  expect(mix.get("system")).toBeGreaterThan(4900);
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
