import { defineDevice, findUncoveredState } from "@tickback/memory-if";
import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { A0, A1, A2, A3, exit, li, load, put, repeat, store, T0 } from "../test/assembler.js";
import { boot, DATA } from "../test/guest.js";
import { Machine } from "./index.js";

const [UART, MTIME] = [0x10000000, 0x200bff8];

test("run to exit, rewind, and it runs on", () => {
  const { machine, history, output } = boot([put(UART, 0x41, 0), exit(300)]);
  expect(machine.run(3)).toEqual({ reason: "limit" });
  const id = history.createCheckpoint();
  expect(machine.run(7)).toEqual({ reason: "exit", exitCode: 300 });
  expect(machine.run(7)).toEqual({ reason: "exit", exitCode: 300 });
  expect(machine.instructions).toBe(10);
  history.loadCheckpoint(id);
  expect([machine.instructions, machine.scheduler.currentTick]).toEqual([3, 3]);
  expect(machine.readPc(0)).toBe(0x8000_000c);
  expect(() => machine.readPc(1)).toThrow(/hart is 1/);
  expect(machine.run(6)).toEqual({ reason: "limit" });
  expect(output()).toBe("AA");
});

test("the devices' registers are state in the tree", () => {
  const { machine, history } = boot([
    put(UART + 7, 0x5a, 0),
    put(0x2004000, 99),
    put(0x2000000, 1),
    put(MTIME, 1000),
    exit(),
  ]);
  const look = () => [
    machine.bus.readUint8(UART + 7),
    ...[0x2004000, 0x2000000, MTIME].map((at) => machine.bus.readUint32(at)),
  ];
  machine.run(100);
  expect(look()).toEqual([0x5a, 99, 1, 1006]);
  history.loadCheckpoint(0);
  expect(look()).toEqual([0, 0, 0, 0]);
  expect(findUncoveredState(machine.bus, machine.root)).toEqual([]);
});

test("the UART's divisor latch and loopback print nothing", () => {
  const divisor = [put(UART + 3, 0x80, 0), put(UART, 3, 0), load(4, A0, T0), put(UART + 3, 3, 0)];
  const loopback = [
    put(UART + 4, 0x10, 0),
    put(UART, 0x42, 0),
    load(4, A1, T0, 5),
    load(4, A2, T0),
    load(4, A3, T0, 5),
  ];
  const { machine, x, output } = boot([divisor, loopback, exit()]);
  machine.run(100);
  expect([x(A0), x(A1), x(A2), x(A3), output()]).toEqual([3, 0x61, 0x42, 0x60, ""]);
});

test("much output comes in a few batches", () => {
  const { program } = boot([repeat(150_000, put(UART, 0x41, 0)), exit()]).machine;
  const sizes = [];
  new Machine(program, { onOutput: (bytes) => sizes.push(bytes.length) }).run(Infinity);
  expect(sizes).toEqual([65536, 65536, 150_000 - 2 * 65536]);
});

test("the hash goes by content, as it is at the call", async () => {
  const { machine } = boot(exit());
  const before = machine.stateHash();
  machine.bus.writeUint8(DATA, 1);
  const changed = machine.stateHash();
  machine.bus.writeUint8(DATA, 0);
  expect(await before).toMatch(/^[0-9a-f]{64}$/);
  expect(await changed).not.toBe(await before);
  expect(await machine.stateHash()).toBe(await before);
  machine.bus.writeUint8(DATA + 4096, 1);
  expect(await machine.stateHash()).not.toBe(await changed);
});

test("bad options and counts are refused", () => {
  const { machine } = boot(exit());
  const refusal = expect.objectContaining({ code: "BAD_OPTION" });
  for (const options of [
    { ramSize: 0 },
    { ramSize: 5000 },
    { ramSize: 2 ** 32 },
    { ram: 4096 },
    ...[0, 1.5, 33, "2"].map((harts) => ({ harts })),
    { onOutput: 1 },
  ]) {
    expect(() => new Machine(machine.program, options)).toThrow(refusal);
  }
  for (const count of [-1, 0.5, NaN, "1", undefined])
    expect(() => machine.run(count)).toThrow(refusal);
  expect(machine.instructions).toBe(0);
});

test("a bus observer cannot checkpoint, load, hash or run half an instruction", async () => {
  const code = [put(UART, 0x41, 0), exit(3)];
  const { machine, history, output } = boot(code);
  const codes = [];
  let hash;
  const stopObserving = machine.bus.addWriteObserver(() => {
    stopObserving();
    hash = machine.stateHash();
    for (const call of [
      () => history.createCheckpoint(),
      () => history.loadCheckpoint(0),
      () => machine.run(1),
    ]) {
      const error = thrownBy(call);
      codes.push((error.cause ?? error).code);
    }
  });
  expect(machine.run(Infinity)).toEqual({ reason: "exit", exitCode: 3 });
  await expect(hash).rejects.toMatchObject({ code: "MACHINE_RUNNING" });
  expect(codes).toEqual(Array(3).fill("MACHINE_RUNNING"));
  expect([output(), history.numCheckpoints]).toEqual(["A", 1]);
  const unobserved = boot(code).machine;
  unobserved.run(Infinity);
  expect(await machine.stateHash()).toBe(await unobserved.stateHash());
});

test("a tool may invalidate the DMI of a page that the guest uses", () => {
  const { machine } = boot([put(DATA, 1), put(DATA, 2), exit()]);
  while (machine.bus.readUint32(DATA) === 0) machine.run(1);
  const { target, address } = machine.bus.mapAddress(DATA);
  target.getDMI(address, 4).clearValid();
  expect(machine.run(Infinity)).toEqual({ reason: "exit", exitCode: 0 });
  expect(machine.bus.readUint32(DATA)).toBe(2);
});

test("a device that holds raw data of RAM shares it with the guest at each access", () => {
  const device = 0x2000_0000;
  const { machine } = boot([
    put(DATA, 20),
    put(device, 1),
    li(T0, DATA),
    load(2, A0, T0),
    put(DATA + 4, 0),
    store(2, A0, T0),
    exit(),
  ]);
  const { rawData } = machine.bus.getDMI(DATA, 4);
  const write = () => void (rawData[DATA & 0xfff] *= 2);
  const doubler = defineDevice({
    description: "DMA",
    size: 4096,
    blockSize: 4096,
    read() {},
    peek() {},
    write,
  });
  machine.bus.addMapping(device, device + 4096, doubler);
  expect(machine.run(100).reason).toBe("exit");
  expect(machine.bus.readUint32(DATA + 4)).toBe(40);
});
