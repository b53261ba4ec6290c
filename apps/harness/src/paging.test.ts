// A supervisor's hot loop calls a routine and adds to a word, both through pages that can be moved.
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { describe, expect, test } from "vitest";
import {
  A0,
  A1,
  A2,
  A3,
  addi,
  type Code,
  CSR,
  csrr,
  csrw,
  ECALL,
  exit,
  half,
  jalr,
  li,
  lw,
  MRET,
  RA,
  repeat,
  S0,
  sw,
  T0,
  T1,
  T2,
  ZERO,
} from "../test/assembler.js";
import { constant, Image, withoutTranslation, withTranslation } from "../test/streams/stream.js";
import { CSR_NUMBERS, RAM_BASE, Replay } from "./index.js";

/** Pages of RAM. The window shows each at its own number, but for the two spare ones. */
const [MAIN, ROUTINE, DATA, SPARE_ROUTINE, SPARE_DATA, ROOT, MIDDLE, LEAF] = [
  1, 2, 3, 4, 5, 6, 7, 8,
];
/** A second virtual page for the routine, and one for the data. */
const [ROUTINE_ALIAS, DATA_ALIAS] = [9, 10];
const HANDLER = RAM_BASE + 0x800;
const [VALID, READABLE, WRITABLE, EXECUTABLE] = [1, 2, 4, 8];
const [FETCH_PAGE_FAULT, STORE_PAGE_FAULT, SUPERVISOR_CALL] = [12, 15, 9];
const TURNS = 300;

const physical = (page) => RAM_BASE + 4096 * page;
const entry = (page, flags = VALID | READABLE | WRITABLE | EXECUTABLE) =>
  physical(page) / 4 + flags;

describe.each([32, 64])("on RV%i", (xlen) => {
  const size = xlen / 8;
  /** The window is the last gigabyte of the address space, where a kernel lives. */
  const virtual = (page) => (xlen === 32 ? 2 ** 32 : 0) - 2 ** 30 + 4096 * page;
  const write = (name, value) => [constant(xlen, T0, value), csrw(CSR_NUMBERS.get(name), T0)];
  const put = (address, value) => [constant(xlen, T0, address), li(T1, value), sw(T1, T0)];
  const remap = (page, value) => put(virtual(LEAF) + size * page, value);
  const loop = repeat(TURNS, [jalr(RA, T2), lw(A1, S0), addi(A1, A1, 1), sw(A1, S0)]);

  /** Runs the loop, `change`, and the loop again. The first trap leaves its cause and value, and exits. */
  function boot(change: Code) {
    const image = new Image(xlen, 4096 * (LEAF + 1));
    const mode = xlen === 32 ? 1n << 31n : 8n << 60n;
    image.place(RAM_BASE, [
      ...[write("mtvec", HANDLER), write("pmpaddr0", -1), write("pmpcfg0", 0x1f)],
      ...[write("satp", mode | BigInt(physical(ROOT) / 4096)), write("mstatus", 0x800)],
      ...[constant(xlen, T2, virtual(ROUTINE)), constant(xlen, S0, virtual(DATA))],
      ...[write("mepc", virtual(MAIN)), MRET],
    ]);
    image.place(HANDLER, [csrr(A2, CSR.mcause), csrr(A3, CSR.mtval), exit()]);
    image.place(physical(MAIN), [loop, change, loop, ECALL]);
    image.place(physical(ROUTINE), [addi(A0, A0, 1), jalr(ZERO, RA)]);
    image.place(physical(SPARE_ROUTINE), [addi(A0, A0, 10), jalr(ZERO, RA)]);
    image.placeWords(physical(SPARE_DATA), [5000]);
    if (xlen === 32) image.placeWords(physical(ROOT) + 4 * 768, [entry(LEAF, VALID)]);
    else image.placeWords(physical(ROOT) + 8 * 511, [entry(MIDDLE, VALID)]);
    image.placeWords(physical(MIDDLE), [entry(LEAF, VALID)]);
    for (const page of [MAIN, ROUTINE, DATA, LEAF])
      image.placeWords(physical(LEAF) + size * page, [entry(page)]);
    image.placeWords(physical(LEAF) + size * ROUTINE_ALIAS, [entry(ROUTINE), entry(DATA)]);
    return image.boot({ ramSize: 0x10000 });
  }

  const unchanged = { calls: 2 * TURNS, word: 2 * TURNS, cause: SUPERVISOR_CALL, value: 0 };
  const CHANGES = [
    ["moves its code", remap(ROUTINE, entry(SPARE_ROUTINE)), { calls: 11 * TURNS }],
    ["moves its data", remap(DATA, entry(SPARE_DATA)), { word: 5000 + TURNS }],
    [
      "patches its code through an alias",
      put(virtual(ROUTINE_ALIAS), addi(A0, A0, 3)),
      { calls: 4 * TURNS },
    ],
    [
      "forbids its code to run",
      remap(ROUTINE, entry(ROUTINE, VALID | READABLE)),
      { calls: TURNS, word: TURNS, cause: FETCH_PAGE_FAULT, value: virtual(ROUTINE) },
    ],
    [
      "makes its data read-only",
      remap(DATA, entry(DATA, VALID | READABLE)),
      { calls: TURNS + 1, word: TURNS + 1, cause: STORE_PAGE_FAULT, value: virtual(DATA) },
    ],
  ];

  test.each(CHANGES)("a guest that %s sees that at once, with no fence", (_, change, expected) => {
    const machine = boot(change);
    expect(withTranslation(() => machine.run(1e5))).toEqual({ reason: "exit", exitCode: 0 });
    const replay = new Replay(machine);
    const [calls, word, cause, value] = [A0, A1, A2, A3].map((n) =>
      Number(BigInt.asIntN(64, replay.readBigRegister(0, n))),
    );
    expect({ calls, word, cause, value }).toEqual({ ...unchanged, ...expected });
  });

  test.each(CHANGES)("a load from before or after a guest %s ends the same", async (_, change) => {
    const unbroken = boot(change);
    withoutTranslation(() => unbroken.run(1e5));
    const machine = boot(change);
    const history = new FastCheckpointer(machine.root, { scheduler: machine.scheduler });
    history.createHead();
    const ids = [];
    while (machine.run(997).reason === "limit") ids.push(history.createCheckpoint());
    expect(ids.length).toBeGreaterThan(1);
    for (const id of ids) {
      history.loadCheckpoint(id);
      machine.run(1e5);
      expect(await machine.stateHash()).toBe(await unbroken.stateHash());
    }
  });

  test("a watchpoint is on a virtual address: it follows a moved page, and ignores an alias", () => {
    const change = [put(virtual(DATA_ALIAS), 77), remap(DATA, entry(SPARE_DATA))];
    const replay = new Replay(boot(change));
    const word = new Int32Array(1);
    const watchpoint = { kind: "write", address: virtual(DATA), size: 4 };
    const wordsAtStops = (direction) => {
      const values = [];
      for (;;) {
        const stop = replay.run(direction).advance(Infinity);
        if (stop.reason !== "watchpoint") return values;
        expect(stop.address).toBe(watchpoint.address);
        expect(replay.tryPeek(stop.address, new Uint8Array(word.buffer), 0)).toBe(true);
        values.push(word[0]);
      }
    };
    // The first loop is translated, and its page is in the TLB, before the watchpoint is set.
    withTranslation(() => replay.goTo({ branch: 0, instructions: 2000 }).advance(Infinity));
    replay.addWatchpoint(watchpoint);
    const first = replay.machine.bus.readUint32(physical(DATA));
    const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
    // A motion stops as it meets the store: forward before it, and in reverse after it.
    expect(wordsAtStops("forward")).toEqual([
      ...range(first, TURNS - 1),
      ...range(5000, 4999 + TURNS),
    ]);
    expect(wordsAtStops("reverse").reverse()).toEqual([
      ...range(1, TURNS),
      ...range(5001, 5000 + TURNS),
    ]);
  });
});

test("on RV32, hot code that wraps around the address space sees page 0 move", () => {
  const image = new Image(32, 4096 * (LEAF + 1));
  const write = (name, value) => [li(T0, value), csrw(CSR_NUMBERS.get(name), T0)];
  const loop = repeat(TURNS, jalr(RA, ZERO, -2));
  const move = [li(T0, physical(LEAF)), li(T1, entry(SPARE_ROUTINE)), sw(T1, T0)];
  image.place(RAM_BASE, [
    ...[write("mtvec", HANDLER), write("pmpaddr0", -1), write("pmpcfg0", 0x1f)],
    ...[write("satp", 2 ** 31 + physical(ROOT) / 4096), write("mstatus", 0x800)],
    ...[write("mepc", physical(MAIN)), MRET],
  ]);
  image.place(HANDLER, exit());
  image.place(physical(MAIN), [loop, move, loop, ECALL]);
  // The last two bytes of the address space are the lower half of an `addi`, and page 0 has its step.
  image.place(physical(DATA + 1) - 2, half(addi(A0, A0, 0)));
  image.place(physical(ROUTINE), [half(addi(A0, A0, 1) >> 16), jalr(ZERO, RA)]);
  image.place(physical(SPARE_ROUTINE), [half(addi(A0, A0, 10) >> 16), jalr(ZERO, RA)]);
  for (const index of [0, 1023]) image.placeWords(physical(ROOT) + 4 * index, [entry(LEAF, VALID)]);
  image.placeWords(physical(ROOT) + 4 * 512, [entry(0)]);
  image.placeWords(physical(LEAF), [entry(ROUTINE)]);
  image.placeWords(physical(LEAF) + 4 * 1023, [entry(DATA)]);
  const machine = image.boot({ ramSize: 0x10000 });
  expect(withTranslation(() => machine.run(1e5))).toEqual({ reason: "exit", exitCode: 0 });
  expect(new Replay(machine).readRegister(0, A0)).toBe(11 * TURNS);
});
