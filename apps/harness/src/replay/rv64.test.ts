import { MemoryStorage } from "@tickback/checkpoint-storage";
import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { A0, A1, addi, assemble, jal, MRET, store } from "../../test/assembler.js";
import { CSR_NUMBERS, Machine, RAM_BASE, Replay, StoredReplay } from "../index.js";

const [PC, F1] = [32, 34];
/** 0xffffffff80000000. Its first three pages lie apart in RAM, and the fourth is unmapped. */
const HIGH = -0x8000_0000;
const FRAMES = [0x4000, 0x8000, 0x6000].map((offset) => RAM_BASE + offset);
const COUNTER = HIGH + 0x1008;
const csr = (name) => CSR_NUMBERS.get(name)!;

/** A hart in supervisor mode, which counts in a0 and stores each count to `COUNTER`. */
function start() {
  const segment = (address, bytes) => ({ address, bytes, size: bytes.length });
  const entries = (flags, ...frames) =>
    new Uint8Array(BigUint64Array.from(frames, (frame) => BigInt(frame / 4 + flags)).buffer);
  const segments = [
    segment(RAM_BASE, assemble(MRET)),
    segment(RAM_BASE + 0x1000 + 8 * 510, entries(1, RAM_BASE + 0x2000)),
    segment(RAM_BASE + 0x2000, entries(1, RAM_BASE + 0x3000)),
    segment(RAM_BASE + 0x3000, entries(0xcf, ...FRAMES)),
    segment(FRAMES[0], assemble([addi(A0, A0, 1), store(3, A0, A1), jal(0, -8)])),
  ];
  const program = { name: "paged", xlen: 64, entry: RAM_BASE, segments, symbols: [] } as const;
  const replay = new Replay(new Machine(program, { ramSize: 2 ** 22 }));
  const satp = (8n << 60n) | BigInt(RAM_BASE / 4096 + 1);
  const csrs = { pmpaddr0: -1, pmpcfg0: 0x1f, satp, mstatus: 1 << 11, mepc: HIGH };
  for (const [name, value] of Object.entries(csrs)) replay.tryWriteCsr(0, csr(name), value);
  replay.writeRegister(0, A1, COUNTER);
  replay.step("forward").advance(1);
  return replay;
}

const goTo = (replay, instructions, branch = 0) =>
  replay.goTo({ branch, instructions }).advance(Infinity);

test("registers have 64 bits, and a number is never given for one that it cannot hold", () => {
  const replay = start();
  expect([replay.readPc(0), replay.readPrivilege(0)]).toEqual([HIGH, 1]);
  expect(replay.readBigRegister(0, PC)).toBe(0xffff_ffff_8000_0000n);
  replay.writeRegister(0, A0, 2 ** 40);
  expect(replay.readRegister(0, A0)).toBe(2 ** 40);
  for (const refused of [
    () => replay.readRegister(0, PC),
    () => replay.readCsr(0, csr("satp")),
    () => replay.writeRegister(0, A0, 1n << 64n),
    () => replay.writeRegister(0, A0, 2 ** 53),
    () => replay.readBigRegister(0, 65),
  ]) {
    expect(thrownBy(refused)).toMatchObject({ code: "BAD_OPTION" });
  }
});

test("a hart's addresses are virtual, and a poke that meets an unmapped page changes nothing", async () => {
  const replay = start();
  const peek = (address, size, hart?) => {
    const bytes = new Uint8Array(size);
    return replay.tryPeek(address, bytes, hart) && [...bytes];
  };
  expect(replay.tryPoke(HIGH + 0x1ffe, Uint8Array.of(1, 2, 3), 0)).toBe(true);
  expect([peek(FRAMES[1] + 0xffe, 3), peek(FRAMES[2], 1)]).toEqual([[1, 2, 0], [3]]);
  const hash = await replay.machine.stateHash();
  expect(peek(HIGH + 0x1ffe, 3, 0)).toEqual([1, 2, 3]);
  expect([peek(HIGH, 1), peek(RAM_BASE, 1, 0)]).toEqual([false, false]);
  expect(replay.tryPoke(HIGH + 0x2fff, Uint8Array.of(1, 2), 0)).toBe(false);
  expect(await replay.machine.stateHash()).toBe(hash);
});

test("breakpoints and watchpoints are met at virtual addresses, in hot code too", () => {
  const replay = start();
  goTo(replay, 1 + 3 * 50_000);
  const found = replay.findLastWrite(COUNTER + 4, 1).advance(Infinity);
  expect(found).toMatchObject({ reason: "watchpoint", address: COUNTER + 4 });
  expect([replay.readPc(0), replay.readRegister(0, A0)]).toEqual([HIGH + 4, 50_000]);
  expect(replay.findLastWrite(FRAMES[1] + 8, 8).advance(Infinity).reason).toBe("start");
  replay.addBreakpoint(HIGH + 8);
  expect(replay.run("reverse").advance(Infinity).reason).toBe("breakpoint");
  expect(replay.readRegister(0, A0)).toBe(49_999);
  expect(replay.run("forward").advance(Infinity).reason).toBe("breakpoint");
  expect(replay.readRegister(0, A0)).toBe(50_000);
});

test("a stored replay makes its 64-bit edits again", async () => {
  const replay = start();
  replay.writeRegister(0, F1, 0x4009_21fb_5444_2d18n);
  replay.writeRegister(0, A0, -(2n ** 60n) - 1n);
  goTo(replay, 100);
  const storage = new MemoryStorage();
  await StoredReplay.create(storage, replay);
  const opened = (await StoredReplay.open(storage))!.replay;
  goTo(opened, 1);
  expect(opened.readBigRegister(0, F1)).toBe(0x4009_21fb_5444_2d18n);
  goTo(opened, 100);
  expect(await opened.machine.stateHash()).toBe(await replay.machine.stateHash());
});
