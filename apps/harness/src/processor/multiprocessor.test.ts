import { readFileSync } from "node:fs";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { guestHarts, guestPath } from "@tickback/guests";
import { Random } from "@tickback/test-kit";
import { expect, test, vi } from "vitest";
import {
  A0,
  A1,
  A2,
  A3,
  addi,
  amo,
  assemble,
  branch,
  CSR,
  csrr,
  exit,
  jal,
  jalr,
  li,
  load,
  lw,
  NOP,
  put,
  RA,
  repeat,
  S0,
  setCsr,
  sw,
  T2,
  WFI,
  ZERO,
} from "../../test/assembler.js";
import { boot, DATA, HANDLER } from "../../test/guest.js";
import { PC } from "../cpu/slots.js";
import { createStoredRun, Machine, openStoredRun, parseElf, RAM_BASE } from "../index.js";

const [FENCE, FENCE_I, SPIN] = [0x0ff0000f, 0x100f, jal(ZERO, 0)];
const [AMOADD, LR, SC] = [0, 2, 3];
const [MSIP, MTIMECMP, UART] = [0x2000000, 0x2004000, 0x10000000];
const [TOHOST, SECOND] = [DATA + 0x100, RAM_BASE + 0x1000];
const EXITED = { reason: "exit", exitCode: 0 };

/** Hart 0 runs `first`, and the others `second`. */
const bootHarts = (first, second, more = {}, harts = 2) =>
  boot(
    [branch(0, A0, ZERO, 8), jal(ZERO, SECOND - RAM_BASE - 4), first],
    { [SECOND]: second, ...more },
    { tohost: TOHOST },
    harts,
  );
const awaitFlag = (address) => [li(T2, address), lw(A3, T2), branch(0, A3, ZERO, -4)];

function bootGuest(name, harts = guestHarts(name)) {
  let output = "";
  const machine = new Machine(parseElf(readFileSync(guestPath(name)), name), {
    harts,
    onOutput: (bytes) => (output += Buffer.from(bytes).toString("latin1")),
  });
  return { machine, output: () => output };
}

function stepUntil(machine, isThere) {
  for (let steps = 0; !isThere(); steps++) {
    expect(steps).toBeLessThan(20_000);
    expect(machine.run(1)).toEqual({ reason: "limit" });
  }
}

test("every hart starts at the entry with its id, and counts its own instructions", () => {
  const code = [csrr(A1, CSR.mhartid), repeat(3000, NOP), csrr(A2, CSR.minstret), WFI];
  const { machine, x } = boot(code, {}, undefined, 3);
  machine.run(1);
  expect([x(PC, 0), x(PC, 1)]).toEqual([RAM_BASE + 4, RAM_BASE]);
  expect(machine.run(Infinity).message).toMatch(/^all 3 harts wait; hart \d: wfi at pc 0x8000001c/);
  expect([0, 1, 2].map((hart) => [A0, A1, A2].map((r) => x(r, hart)))).toEqual(
    [0, 1, 2].map((hart) => [hart, hart, 9003]),
  );
  expect(machine.instructions).toBe(3 * 9005);
});

test("both harts read zero without fences, and never with them", () => {
  const { machine, output } = bootGuest("litmus");
  expect(machine.run(1e8)).toEqual(EXITED);
  expect(output()).toMatch(/^without fences, .* in [1-9]\d* of .*\nwith fences, .* in 0 of/);
});

test.each([
  ["a fence", FENCE, 0],
  ["fence.i", FENCE_I, 0],
  ["an AMO", amo(AMOADD, ZERO, S0, ZERO), 0],
  ["a device load", load(4, A1, T2, 5), 0],
  ["a device store", sw(ZERO, T2, 4), 0],
  ["a store to tohost", sw(ZERO, S0, TOHOST + 4 - DATA), 0],
  ["a wfi", WFI, 0],
  ["a load from RAM", lw(A1, S0), 1],
])("what is in flight after %s", (_name, instruction, left) => {
  const prepare = [li(S0, DATA), li(T2, UART), addi(A2, ZERO, 7), sw(A2, S0, 8)];
  const { machine } = bootHarts([prepare, instruction, SPIN], WFI);
  stepUntil(machine, () => machine.numStoresInFlight === 1);
  expect(machine.bus.readUint32(DATA + 8)).toBe(0);
  machine.run(1);
  expect([machine.numStoresInFlight, machine.bus.readUint32(DATA + 8)]).toEqual([
    left,
    left ? 0 : 7,
  ]);
});

test("a spin on a plain flag ends", () => {
  const { machine } = bootHarts([put(DATA, 1), SPIN], [awaitFlag(DATA), exit()]);
  expect(machine.run(20_000)).toEqual(EXITED);
});

test.each([
  ["a store to the word", put(DATA + 1, 0, 0), 1],
  ["an AMO on the word", [li(S0, DATA), amo(AMOADD, ZERO, S0, ZERO)], 1],
  ["a store to the next word", put(DATA + 4, 0), 0],
])("sc.w after another hart's %s", (_name, interference, result) => {
  const { machine, x } = bootHarts(
    [
      li(S0, DATA),
      amo(LR, A1, S0, ZERO),
      put(DATA + 64, 1),
      awaitFlag(DATA + 68),
      amo(SC, A2, S0, S0),
      exit(),
    ],
    [awaitFlag(DATA + 64), interference, put(DATA + 68, 1), WFI],
  );
  expect(machine.run(50_000)).toEqual(EXITED);
  expect([x(A2), machine.bus.readUint32(DATA)]).toEqual([result, result ? 0 : DATA]);
});

test("the longest constrained LR/SC loop gets through another hart's endless stores", () => {
  const loop = [
    amo(LR, A1, S0, ZERO),
    Array(13).fill(NOP),
    amo(SC, A2, S0, S0),
    branch(1, A2, ZERO, -60),
  ];
  const { machine } = bootHarts(
    [li(S0, DATA), repeat(500, loop), exit()],
    [li(S0, DATA), sw(ZERO, S0), jal(ZERO, -4)],
  );
  expect(machine.run(100_000)).toEqual(EXITED);
});

test("hot code that another hart rewrites is run anew", () => {
  const call = [li(T2, HANDLER), jalr(RA, T2)];
  const { machine } = bootHarts(
    [call, branch(0, A1, ZERO, -assemble(call).length), exit()],
    [repeat(20_000, NOP), put(HANDLER, addi(A1, ZERO, 1)), SPIN],
    { [HANDLER]: [addi(A1, ZERO, 0), jalr(ZERO, RA)] },
  );
  expect(machine.run(200_000)).toEqual(EXITED);
});

test("a hart runs its own store to hot code at once, with no fence", () => {
  const patch = [li(S0, HANDLER), li(A2, addi(A1, A1, 1000)), sw(A2, S0), jalr(RA, S0)];
  const { machine, x } = bootHarts(
    [li(S0, HANDLER), repeat(2000, jalr(RA, S0)), patch, exit()],
    WFI,
    {
      [HANDLER]: [addi(A1, A1, 1), jalr(ZERO, RA)],
    },
  );
  expect([machine.run(20_000), x(A1)]).toEqual([EXITED, 3000]);
});

test("when all wait, time moves to the first alarm; an interrupt wakes only its hart", () => {
  const sleepUntil = (hart, time) => [
    put(MTIMECMP + 8 * hart, time),
    setCsr(CSR.mie, 0x88),
    WFI,
    csrr(A1, CSR.time),
  ];
  const { machine, x } = bootHarts(
    [sleepUntil(0, 2e9), exit()],
    [sleepUntil(1, 1e9), put(MSIP, 1), WFI],
  );
  expect(machine.run(1000)).toEqual(EXITED);
  expect(x(A1, 1)).toBe(1e9);
  expect(x(A1, 0) - 1e9).toBeLessThan(100);
});

test("one stuck hart ends the run, and stays as it is", async () => {
  const { machine } = bootHarts(SPIN, [NOP, 0]);
  const stop = machine.run(10_000);
  expect(stop).toMatchObject({ reason: "stuck", pc: SECOND + 4 });
  expect(stop.message).toMatch(/^hart 1: illegal instruction/);
  const hash = await machine.stateHash();
  expect([machine.run(10_000), await machine.stateHash()]).toEqual([stop, hash]);
});

test("busy harts do not part the halves of an HTIF command", () => {
  const send = (low, high) => [put(TOHOST, low), put(TOHOST + 4, high)];
  const { machine, output } = bootHarts(
    [repeat(500, send(0x61, 0x01010000)), send(1, 0), SPIN],
    SPIN,
    {},
    32,
  );
  expect([machine.run(1e7), output()]).toEqual([EXITED, "a".repeat(500)]);
});

test.each([
  "atomics",
  "htif-console",
  "htif-write",
  "interrupts",
  "misaligned",
  "self-modifying",
  "traps",
])("%s does through a store buffer what it does without", (name) => {
  const [alone, buffered] = [1, 2].map((harts) => {
    const { machine, output } = bootGuest(name, harts);
    return [machine.run(1e8), output()];
  });
  expect(alone[0].reason).toBe("exit");
  expect(buffered).toEqual(alone);
});

test.each(["spinlock", "litmus"])(
  "%s has the same hash however it is sliced and rewound",
  async (name) => {
    const END = 300_000;
    const whole = bootGuest(name).machine;
    whole.run(END);
    const { machine } = bootGuest(name);
    const history = new FastCheckpointer(machine.root, { scheduler: machine.scheduler });
    history.createHead();
    const random = new Random(5);
    const inFlight = [];
    while (machine.instructions < END) {
      machine.run(Math.min(1 + random.below(2 << random.below(10)), END - machine.instructions));
      if (machine.numStoresInFlight === 0 || random.below(20) !== 0) continue;
      const [count, hash, id] = [
        machine.numStoresInFlight,
        machine.stateHash(),
        history.createCheckpoint(),
      ];
      inFlight.push(id);
      machine.run(random.below(3000));
      history.loadCheckpoint(id);
      expect([machine.numStoresInFlight, await machine.stateHash()]).toEqual([count, await hash]);
    }
    expect(inFlight.length).toBeGreaterThan(5);
    expect(await machine.stateHash()).toBe(await whole.stateHash());
    history.loadCheckpoint(inFlight[2]);
    machine.run(END - machine.instructions);
    expect(await machine.stateHash()).toBe(await whole.stateHash());
  },
);

test("translated and interpreted harts reach the same state", async () => {
  const [translated, interpreted] = [0, 1].map(() => bootGuest("spinlock").machine);
  translated.run(500_000);
  const forbid = vi.fn(function () {
    throw new WebAssembly.CompileError("forbidden");
  });
  vi.spyOn(WebAssembly, "Module").mockImplementation(forbid);
  try {
    interpreted.run(500_000);
  } finally {
    vi.restoreAllMocks();
  }
  expect(forbid).toHaveBeenCalled();
  expect(await interpreted.stateHash()).toBe(await translated.stateHash());
});

test("a stored run comes back with its harts and its stores in flight", async () => {
  const { machine } = bootGuest("spinlock");
  machine.run(100_000);
  stepUntil(machine, () => machine.numStoresInFlight >= 2);
  const storage = new MemoryStorage();
  await createStoredRun(storage, machine);
  const resumed = (await openStoredRun(storage)).machine;
  expect([resumed.harts, resumed.numStoresInFlight]).toEqual([4, machine.numStoresInFlight]);
  expect([resumed.run(1e8), machine.run(1e8)]).toEqual([EXITED, EXITED]);
  expect(await resumed.stateHash()).toBe(await machine.stateHash());
});
