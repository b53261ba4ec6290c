import { BytesState, TreeNode } from "@tickback/archdata";
import { MemoryStorage, StoredHistory } from "@tickback/checkpoint-storage";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { createStoredRun, Machine, openStoredRun, RAM_BASE } from "../index.js";
import { encodeInput } from "../devices/input-log.js";
import { InputState } from "./input-state.js";

const JUMP_TO_SELF = Uint8Array.of(0x6f, 0, 0, 0);
const segments = [{ address: RAM_BASE, bytes: JUMP_TO_SELF, size: 4 }];
const boot = () =>
  new Machine({ name: "loop", entry: RAM_BASE, segments, symbols: [] }, { ramSize: 4096 });
const hex = (bytes) => Buffer.from(bytes).toString("hex");

test("any sequence of input, cuts, saves and loads stores the whole log's encoding", async () => {
  const [random, storage, saved] = [new Random(20), new MemoryStorage(), new Map([[0, ""]])];
  const { machine, checkpointer } = await createStoredRun(storage, boot());
  for (let step = 0; step < 150; step++) {
    const choice = random.below(8);
    if (choice === 0) {
      const id = random.below(saved.size);
      await checkpointer.loadCheckpoint(id);
      expect(hex(encodeInput(machine.inputLog))).toBe(saved.get(id));
    } else if (choice === 1) {
      machine.inputLog = machine.inputLog.slice(0, random.below(machine.inputLog.length + 1));
    }
    for (let count = random.below(3); count > 0; count--) {
      const length = [1, 4084, 4090, random.below(9000)][random.below(4)];
      machine.sendInput(Uint8Array.from({ length }, () => random.below(256)));
    }
    machine.run(random.below(3));
    saved.set(await checkpointer.createCheckpoint(), hex(encodeInput(machine.inputLog)));
  }
  const history = await StoredHistory.open(storage);
  for (const [id, expected] of saved) {
    const bytes = new Uint8Array(Number((await history.getShapes(id)).get("run.input").size));
    (await history.readState(id, "run.input")).read(0, bytes);
    expect(hex(bytes)).toBe(expected);
  }
});

test("the shape is that of a BytesState, as in runs that are stored already", () => {
  const [machine, options] = [boot(), { kind: "tickback-input", restore: () => undefined }];
  machine.sendInput(Uint8Array.of(1));
  const plain = new BytesState(null, "input", { ...options, save: () => new Uint8Array(13) });
  const state = new InputState(new TreeNode(null, "run"), machine);
  expect(JSON.stringify(state.capture().shape)).toBe(JSON.stringify(plain.capture().shape));
});

test("a save does not read old input again, in a new run or a resumed one", async () => {
  const storage = new MemoryStorage();
  for (const open of [() => createStoredRun(storage, boot()), () => openStoredRun(storage)]) {
    const { machine, checkpointer } = await open();
    machine.sendInput(new Uint8Array(2 ** 20));
    await checkpointer.createCheckpoint();
    // Only a save that read the old bytes could store this mark.
    machine.inputLog[0].bytes[0] = 1;
    machine.sendInput(Uint8Array.of(7));
    await checkpointer.createCheckpoint();
    const { inputLog } = (await openStoredRun(storage)).machine;
    expect([inputLog[0].bytes[0], inputLog.at(-1).bytes[0]]).toEqual([0, 7]);
  }
});
