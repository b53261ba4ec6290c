import { describe, expect, test } from "vitest";
import {
  A0,
  A1,
  addi,
  EBREAK,
  jal,
  li,
  NOP,
  opImm,
  store,
  T0,
  ZERO,
} from "../../test/assembler.js";
import { bytesOf, peek, start } from "../../test/bare-machine.js";
import { DATA } from "../../test/guest.js";
import { buildMachine, RAM_BASE } from "../index.js";

const [OPEN, CLOSE, WRITEC, WRITE0, WRITE, READ, READC, ISERROR, ISTTY, SEEK] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
];
const [FLEN, TMPNAM, REMOVE, RENAME, CLOCK, TIME, SYSTEM, ERRNO] = [12, 13, 14, 15, 16, 17, 18, 19];
const [GET_CMDLINE, HEAPINFO, EXIT, EXIT_EXTENDED, ELAPSED, TICKFREQ] = [21, 22, 24, 32, 48, 49];
const [BLOCK, TEXT] = [DATA + 0x100, DATA + 0x200];
const SEQUENCE = [opImm(1, ZERO, ZERO, 31), EBREAK, opImm(5, ZERO, ZERO, 0x407)];

describe.each([
  ["basic", 32],
  ["virt", 32],
  ["virt", 64],
])("on %s with RV%i", (kind, xlen) => {
  const width = xlen / 8;
  const access = xlen === 32 ? 2 : 3;
  const loadField = (rd, offset) => (offset << 20) | (T0 << 15) | (access << 12) | (rd << 7) | 3;
  /** For ever: makes the call whose a0 and a1 are at DATA, and puts the result after them. */
  const SERVER = [
    ((DATA - RAM_BASE) | (T0 << 7) | 0x17) >>> 0,
    [loadField(A0, 0), loadField(A1, width), SEQUENCE, store(access, A0, T0, 2 * width)],
    jal(ZERO, -28),
  ];

  function serve(options = {}) {
    const guest = start(SERVER, { machine: kind, xlen, ...options });
    const { bus } = guest.machine;
    const put = (address, values) =>
      values.forEach((value, i) => {
        const bytes = new Uint8Array(BigInt64Array.of(BigInt(value)).buffer, 0, width);
        bus.write(address + i * width, bytes);
      });
    const get = (address) =>
      xlen === 32 ? bus.readUint32(address) : Number(bus.readBigUint64(address));
    const result = () => bus.readUint32(DATA + 2 * width) | 0;
    const begin = (operation, argument = 0) => {
      if (Array.isArray(argument)) put(BLOCK, argument);
      put(DATA, [operation, Array.isArray(argument) ? BLOCK : argument]);
      return guest.machine.run(8);
    };
    const call = (operation, argument?) => (begin(operation, argument), result());
    const text = (value) => (bus.write(TEXT, bytesOf(`${value}\0`)), TEXT);
    const open = (name, mode) => call(OPEN, [text(name), mode, name.length]);
    const read = (size) => new TextDecoder().decode(peek(guest.machine, TEXT, size));
    return { ...guest, begin, call, result, get, text, open, read };
  }

  test("the console prints characters, strings and buffers", () => {
    const { call, text, open, output } = serve();
    call(WRITEC, text("ab"));
    call(WRITE0, text("cd"));
    for (const handle of [open(":tt", 4), open(":tt", 8), 1]) {
      expect([call(WRITE, [handle, text("efg"), 2]), call(ISTTY, [handle])]).toEqual([0, 1]);
    }
    expect(output()).toBe("acdefefef");
  });

  test("the feature file is read, sought and closed, and its position is state", () => {
    const { call, open, read, history } = serve();
    const file = open(":semihosting-features", 0);
    expect([call(FLEN, [file]), call(ISTTY, [file]), call(READ, [file, TEXT, 4])]).toEqual([
      5, 0, 0,
    ]);
    expect(read(4)).toBe("SHFB");
    const id = history.createCheckpoint();
    expect([call(SEEK, [file, 1]), call(READ, [file, TEXT, 1]), read(1)]).toEqual([0, 0, "H"]);
    history.loadCheckpoint(id);
    expect([call(READ, [file, TEXT, 4]), read(1)]).toEqual([3, "\x03"]);
    expect([call(CLOSE, [file]), call(CLOSE, [file]), call(ERRNO)]).toEqual([0, -1, 9]);
  });

  test("the host's files and commands, and bad arguments, fail with an errno", () => {
    const { call, open, text, output } = serve();
    const failures = [
      () => open("data.txt", 0),
      () => open("data.txt", 4),
      () => open(":tt", 12),
      () => call(REMOVE, [text("a"), 1]),
      () => call(SYSTEM, [text("ls"), 2]),
      () => call(RENAME, [TEXT, 1, TEXT, 1]),
      () => call(TMPNAM, [TEXT, 0, 64]),
      () => call(SEEK, [1, 0]),
      () => call(WRITE, [9, TEXT, 3]),
      () => call(WRITE, [1, 16, 3]),
      () => call(0x99),
      () => call(CLOSE, 16),
    ].map((attempt) => `${attempt()} ${call(ERRNO)}`);
    expect(failures.join()).toBe(
      "-1 2,-1 13,-1 22,-1 2,-1 13,-1 2,-1 13,-1 29,3 9,3 14,-1 22,-1 14",
    );
    expect([call(ISERROR, [-1]), call(ISERROR, [5]), output()]).toEqual([1, 0, ""]);
  });

  test("a read waits for input, takes what has come, and meets the end, also in a replay", async () => {
    const { machine, history, begin, call, result, open, read } = serve();
    const input = open(":tt", 0);
    machine.endInput();
    begin(READ, [input, TEXT, 8]);
    expect(machine.wantsInput).toBe(true);
    const waiting = history.createCheckpoint();
    machine.run(100);
    machine.sendInput(bytesOf("abc"));
    machine.run(4);
    expect([result(), read(3), machine.wantsInput]).toEqual([5, "abc", false]);
    machine.run(50);
    machine.endInput();
    machine.run(4);
    expect(result()).toBe(8);
    const hash = await machine.stateHash();
    machine.sendInput(bytesOf("de"));
    history.loadCheckpoint(waiting);
    machine.run(158);
    expect(await machine.stateHash()).toBe(hash);
    expect([call(READC), call(READC)]).toEqual([0x64, 0x65]);
  });

  test.each([1, 2])(
    "READC at the end of the input is stuck until more comes (%i harts)",
    (harts) => {
      const { machine, history, begin } = serve({ harts });
      begin(READC);
      machine.run(100);
      machine.endInput();
      const stop = machine.run(10_000);
      expect(stop).toMatchObject({ pc: RAM_BASE + 16, message: expect.stringMatching(/READC/) });
      const { instructions } = machine;
      history.loadCheckpoint(0);
      begin(READC);
      expect([machine.run(10_000), machine.instructions]).toEqual([stop, instructions]);
      machine.sendInput(bytesOf("a"));
      expect(machine.run(1000)).toEqual({ reason: "limit" });
    },
  );

  test("the clocks follow the count", () => {
    const { machine, call, get } = serve();
    call(TICKFREQ);
    machine.run(200_000);
    expect([call(CLOCK), call(TIME), call(TICKFREQ)]).toEqual([2, 0, 10_000_000]);
    const before = machine.instructions;
    expect([call(ELAPSED, BLOCK), get(BLOCK)]).toEqual([0, before + 4]);
  });

  test("the command line and the free RAM are given", () => {
    const { call, get, read } = serve({ append: "-v x" });
    expect([call(GET_CMDLINE, [TEXT, 10]), call(ERRNO)]).toEqual([-1, 7]);
    expect([call(GET_CMDLINE, [TEXT, 11]), read(11), get(BLOCK + width)]).toEqual([
      0,
      "guest -v x\0",
      10,
    ]);
    call(HEAPINFO, [TEXT]);
    const [heap, limit, stack] = [0, 1, 2].map((i) => get(TEXT + i * width) - RAM_BASE);
    expect([heap, stack]).toEqual([32, limit]);
    expect(limit).toBeGreaterThan(0xe000);
  });

  test.each([
    [EXIT_EXTENDED, [0x20026, 7], 7],
    [EXIT_EXTENDED, [0x20023, 7], 1],
    xlen === 32 ? [EXIT, 0x20026, 0] : [EXIT, [0x20026, 5], 5],
  ])("call %i with %j exits with %i", (operation, argument, exitCode) => {
    expect(serve().begin(operation, argument)).toEqual({ reason: "exit", exitCode });
  });
});

test("in a run of version 1, the sequence is a plain ebreak", () => {
  const code = [addi(A0, ZERO, EXIT), li(A1, 0x20026), SEQUENCE, NOP];
  const { machine } = start(code, { machine: "basic" });
  const old = buildMachine({ program: machine.program, ramSize: 0x10000, harts: 1 });
  old.bus.poke(RAM_BASE, machine.program.segments[0].bytes);
  expect(old.run(100).message).toMatch(/^ebreak/);
  expect(machine.run(100)).toEqual({ reason: "exit", exitCode: 0 });
});
