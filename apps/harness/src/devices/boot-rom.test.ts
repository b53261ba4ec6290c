import { MemoryStorage } from "@tickback/checkpoint-storage";
import { expect, test } from "vitest";
import { A0, addi, branch, exit, li, lw, put, sw, T0, T1, ZERO } from "../../test/assembler.js";
import { peek, programOf, start } from "../../test/bare-machine.js";
import { DATA } from "../../test/guest.js";
import { createStoredRun, Machine, openStoredRun, RAM_BASE } from "../index.js";

const [UART, COUNTER, PRIORITY] = [0x1000_0000, DATA + 0x3000, 0xc00_0028];
const RESET = put(0x10_0000, 0x7777);
/** Counts its boots in RAM that no file covers, spoils what a file covers, and exits in the third. */
const REBOOT = [
  [li(T0, COUNTER), lw(A0, T0), addi(A0, A0, 1), sw(A0, T0), li(T1, 3)],
  [branch(1, A0, T1, 24), exit(3)],
  [put(DATA, 0), put(DATA + 0x1800, 9), put(UART + 7, 9, 0), put(PRIORITY, 1), put(UART, 0x41, 0)],
  [RESET, exit(1)],
];

function rebooter(harts = 1) {
  const { segments, ...program } = programOf({ [RAM_BASE]: REBOOT });
  const data = { address: DATA - 2, bytes: Uint8Array.of(1, 2, 3, 4), size: 0x2000 };
  const options = { machine: "virt", ramSize: 0x10000, harts };
  return new Machine({ ...program, segments: [...segments, data] }, options);
}

test("a reset loads the files again and resets the devices, and other RAM stays", () => {
  const machine = rebooter();
  expect(machine.run(1000)).toEqual({ reason: "exit", exitCode: 3 });
  expect([...peek(machine, DATA - 2, 4)]).toEqual([1, 2, 3, 4]);
  const { bus } = machine;
  expect([
    bus.readUint32(DATA + 0x1800),
    bus.readUint8(UART + 7),
    bus.readUint32(PRIORITY),
  ]).toEqual([0, 0, 0]);
  expect(bus.readUint32(0x200_bff8)).toBeLessThan(20);
});

test.each([1, 2])("with %i harts, a store is enough to reset, after any instruction", async (n) => {
  const whole = rebooter(n);
  const stop = whole.run(1000);
  const storage = new MemoryStorage();
  await createStoredRun(storage, rebooter(n));
  const { machine } = await openStoredRun(storage);
  while (machine.instructions < whole.instructions) machine.run(1);
  expect([machine.run(0), await machine.stateHash()]).toEqual([stop, await whole.stateHash()]);
});

test("the basic machine ignores the command, and has no ROM", () => {
  const { machine } = start([RESET, addi(ZERO, ZERO, 0), exit(1)], { machine: "basic" });
  expect(machine.run(100)).toEqual({ reason: "exit", exitCode: 1 });
  expect(machine.bus.tryPeek(0x1000, new Uint8Array(4))).toBe(false);
});
