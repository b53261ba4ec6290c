import { Random } from "@tickback/test-kit";
import { afterEach, expect, test, vi } from "vitest";
import {
  A0,
  add,
  addi,
  amo,
  assemble,
  branch,
  CSR,
  csrr,
  csrw,
  ECALL,
  exit,
  half,
  jal,
  jalr,
  li,
  load,
  lui,
  lw,
  MRET,
  op,
  opImm,
  put,
  RA,
  repeat,
  S0,
  S1,
  setCsr,
  SP,
  store,
  sw,
  T1,
  T2,
  WFI,
  ZERO,
} from "../../test/assembler.js";
import { boot, DATA, HANDLER } from "../../test/guest.js";
import { Image } from "../../test/streams/stream.js";
import { JUMP_ENTRIES } from "../cpu/slots.js";
import { RAM_BASE, Replay } from "../index.js";

afterEach(() => vi.restoreAllMocks());

const { Module } = WebAssembly;

/** Calls `listener` whenever code is compiled. */
function onCompile(listener) {
  vi.spyOn(WebAssembly, "Module").mockImplementation(function (bytes) {
    listener();
    return new Module(bytes);
  });
}

// The instruction straddles two pages, and only its upper half holds the step.
const ROUTINE = DATA - 2;
const routine = { [ROUTINE]: [addi(A0, A0, 1), jalr(ZERO, RA)] };
const calls = repeat(2000, [li(T2, ROUTINE), jalr(RA, T2)]);
const stepOf = (step) => addi(A0, A0, step) >> 16;

test("a store to hot code counts at once, and a load undoes it", () => {
  const { machine, history, x } = boot([calls, put(DATA, stepOf(100), 1), calls, exit()], routine);
  for (let pass = 0; pass < 2; pass++) {
    machine.run(Infinity);
    expect(x(A0)).toBe(2000 * 101);
    history.loadCheckpoint(0);
  }
});

test("hot code may change the very next instruction", () => {
  const patch = [
    opImm(1, T1, S1, 4),
    opImm(7, T1, T1, 0x7f0),
    addi(T1, T1, stepOf(0)),
    store(1, T1, T2, 18),
    addi(A0, A0, 0),
  ];
  const { machine, x } = boot([li(T2, HANDLER + 8), jalr(ZERO, T2, -8)], {
    [HANDLER]: [repeat(128 * 30, patch), exit()],
  });
  machine.run(Infinity);
  expect(x(A0)).toBe((30 * 127 * 128) / 2);
});

test.each([
  ["bus", (machine) => machine.bus.poke(DATA, assemble(half(stepOf(3))))],
  ["ram", (machine) => machine.ram.writeUint16(0x4000, stepOf(3))],
  [
    "bus, with every DMI invalidated",
    (machine) => (machine.bus.invalidateAllDMI(), machine.bus.writeUint16(DATA, stepOf(3))),
  ],
])("a tool changes hot code through %s", (_name, change) => {
  const { machine, x } = boot([calls, exit()], routine);
  machine.run(2 + 7 * 1500);
  change(machine);
  machine.run(Infinity);
  expect(x(A0)).toBe(1500 + 500 * 3);
});

test("a hot call drops the low bit of its target", () => {
  const auipc = lui(T2, 0) ^ 0x20;
  const call = [jal(ZERO, 12), addi(A0, A0, 1), jalr(ZERO, RA), auipc, jalr(RA, T2, -7)];
  const { machine, x } = boot([repeat(2000, call), exit()]);
  expect(machine.run(1e5)).toEqual({ reason: "exit", exitCode: 0 });
  expect(x(A0)).toBe(2000);
});

test("neither a load nor a store beside code costs a translation", () => {
  let compiled = 0;
  onCompile(() => compiled++);
  const { machine, history } = boot([li(T2, HANDLER), jalr(ZERO, T2, 4)], {
    [HANDLER]: [0, repeat(5000, sw(S1, T2)), exit()],
  });
  for (let pass = 0; pass < 3; pass++) {
    machine.run(Infinity);
    history.loadCheckpoint(0);
  }
  // The dispatcher, and the loop.
  expect(compiled).toBe(2);
});

test("a loop and its callee may share a place in the jump table, just after all is dropped", () => {
  const distance = 2 * JUMP_ENTRIES;
  const image = new Image(32, 2 * distance);
  const warmUp = repeat(200, []);
  image.place(RAM_BASE, [warmUp, csrr(T1, CSR.time), warmUp, li(T2, HANDLER), jalr(ZERO, T2)]);
  image.place(HANDLER, [jal(RA, distance), jal(ZERO, -4)]);
  image.place(HANDLER + distance, [addi(A0, A0, 1), jalr(ZERO, RA)]);
  const replay = new Replay(image.boot());
  replay.goTo({ branch: 0, instructions: 808 }).advance(Infinity);
  // Watching loads drops the translations of the two loops that have run.
  replay.addWatchpoint({ kind: "read", address: DATA, size: 4 });
  replay.run("forward").advance(4000);
  expect(replay.readRegister(0, A0)).toBe(1000);
});

function randomInstruction(random) {
  const rd = random.pick([0, 10, 11, 12, 13, 14, 15, 16]);
  const [a, b] = [random.pick([0, S1, 10, 11, 12, 13, 20, 21]), 9 + random.below(13)];
  const [funct3, offset] = [random.below(8), random.below(64) - 32];
  return random.pick([
    op(random.below(2), funct3, rd, a, b),
    op(random.below(2), funct3, rd, a, b),
    op(0x20, random.pick([0, 5]), rd, a, b),
    opImm(
      funct3,
      rd,
      a,
      funct3 % 4 === 1
        ? random.below(32) | (funct3 === 5 ? random.pick([0, 0x400]) : 0)
        : random.below(4096),
    ),
    lui(rd, random.uint32()) ^ random.pick([0, 0x20]),
    load(random.pick([0, 1, 2, 4, 5]), rd, S0, offset),
    store(random.below(3), b, S0, offset),
    [branch(random.pick([0, 1, 4, 5, 6, 7]), a, b, 6), half(0x157d)],
    [jal(rd, 8), ECALL],
    random.pick([
      ECALL,
      lw(rd, ZERO),
      amo(0, rd, S0, b),
      csrr(rd, CSR.minstret),
      jalr(RA, SP),
      put(0x10000000, 65, 0),
    ]),
  ]);
}

test.each([1, 2, 3, 4, 5, 6])(
  "random program %i ends the same interpreted, translated, sliced and rewound",
  async (seed) => {
    const random = new Random(seed);
    const body = Array.from({ length: 70 }, () => [
      randomInstruction(random),
      sw(10 + random.below(7), S0, 40),
      lw(T2, S0, 40),
      add(22, 22, T2),
    ]);
    const code = [
      setCsr(CSR.mtvec, DATA + 0x1000),
      setCsr(CSR.mie, 0x80),
      setCsr(CSR.mstatus, 8),
      li(S0, DATA),
      li(SP, DATA + 0x2000),
      li(20, 2 ** 31),
      li(21, -1),
      repeat(600, body),
      WFI,
      exit(),
    ];
    // Exceptions are stepped over. The timer is set again, and where it struck is added up.
    const onTimer = [
      csrr(23, CSR.mepc),
      add(24, 24, 23),
      csrr(23, CSR.time),
      addi(23, 23, 997),
      lui(25, 0x2004000),
      sw(23, 25),
      MRET,
    ];
    const handler = [
      csrr(23, CSR.mcause),
      branch(4, 23, ZERO, 20),
      csrr(23, CSR.mepc),
      addi(23, 23, 4),
      csrw(CSR.mepc, 23),
      MRET,
      onTimer,
    ];
    const start = () =>
      boot(code, { [DATA + 0x1000]: handler, [DATA + 0x2000]: [add(A0, A0, RA), jalr(ZERO, RA)] });
    const [whole, sliced, interpreted] = [start(), start(), start()];

    let compiled = 0;
    onCompile(() => compiled++);
    expect(whole.machine.run(1e6)).toEqual({ reason: "exit", exitCode: 0 });
    expect(compiled).toBeGreaterThan(0);
    while (sliced.machine.run(random.pick([0, 1, 7, random.below(3000)])).reason === "limit") {
      const id = sliced.history.createCheckpoint();
      sliced.machine.run(random.below(300));
      sliced.history.loadCheckpoint(id);
    }
    onCompile(() => {
      throw new WebAssembly.CompileError("forbidden by a content security policy");
    });
    interpreted.machine.run(1e6);

    const hash = await interpreted.machine.stateHash();
    expect([await whole.machine.stateHash(), await sliced.machine.stateHash()]).toEqual([
      hash,
      hash,
    ]);
    expect(whole.output()).toBe(interpreted.output());
  },
);
