import { MemoryStorage, StoredHistory } from "@tickback/checkpoint-storage";
import { expect, test } from "vitest";
import {
  createStoredRun,
  findRunLabels,
  listStateFields,
  Machine,
  openStoredRun,
  RAM_BASE,
  readRunDescription,
} from "../index.js";

/** Three times `addi a0, a0, 1`, then a store of 0x5555 to the exit device. */
const CODE = [0x150513, 0x150513, 0x150513, 0x1002b7, 0x5337, 0x55530313, 0x62a023];
const bytes = new Uint8Array(Uint32Array.from(CODE).buffer);
const PROGRAM = {
  name: "count.elf",
  entry: RAM_BASE,
  segments: [{ address: RAM_BASE, bytes, size: bytes.length }],
  symbols: [
    { name: "main", address: RAM_BASE, size: 28, isFunction: true },
    { name: "alias", address: RAM_BASE + 4, size: 4, isFunction: true },
    { name: "outside", address: RAM_BASE + 8190, size: 4, isFunction: false },
  ],
};
const boot = () => new Machine(PROGRAM, { ramSize: 8192 });

test("a storage alone gives back the machine, its symbols and its schedule", async () => {
  const storage = new MemoryStorage();
  const { machine, checkpointer } = await createStoredRun(storage, boot(), { every: 2 });
  const startHash = await boot().stateHash();
  machine.run(2);
  await checkpointer.createCheckpoint();
  expect(machine.run(Infinity)).toEqual({ reason: "exit", exitCode: 0 });

  expect(await (await openStoredRun(storage, { from: 0 })).machine.stateHash()).toBe(startHash);
  const resumed = await openStoredRun(storage);
  expect([resumed.machine.instructions, resumed.schedule]).toEqual([2, { every: 2 }]);
  expect(resumed.machine.program).toEqual({ ...PROGRAM, segments: [] });
  resumed.machine.run(Infinity);
  expect(await resumed.machine.stateHash()).toBe(await machine.stateHash());

  await resumed.checkpointer.createCheckpoint();
  const labels = await findRunLabels(await StoredHistory.open(storage));
  expect(Object.fromEntries(labels)).toEqual({ 0: "start", 2: "exit" });
});

test("a run starts only in an empty storage, and an empty one has none to open", async () => {
  const storage = new MemoryStorage();
  expect(await readRunDescription(await StoredHistory.open(storage))).toBeUndefined();
  await expect(openStoredRun(storage)).rejects.toMatchObject({ code: "NOT_FOUND" });
  await expect(createStoredRun(storage, boot(), { every: 0.5 })).rejects.toThrow(/schedule.every/);
  await createStoredRun(storage, boot());
  await expect(createStoredRun(storage, boot())).rejects.toMatchObject({ code: "EXISTS" });
});

test("fields say where the registers are, and leave out symbols that overlap or overhang", () => {
  const machine = boot();
  machine.run(3);
  const fields = listStateFields(machine);
  const read = (path, name) => {
    const data = machine.root.collectStates().find((state) => state.path === path);
    return data.readUint32(fields.get(path).find((field) => field.name === name).offset);
  };
  expect(read("top.hart0.registers", "a0")).toBe(3);
  expect(read("top.hart0.registers", "pc")).toBe(RAM_BASE + 12);
  expect(read("top.hart0.csrs", "privilege")).toBe(3);
  expect(fields.get("top.ram")).toEqual([{ name: "main", offset: 0, size: 28 }]);
});
