import { TreeNode } from "@tickback/archdata";
import { TrackedObjects } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { expect, test } from "vitest";
import { MemoryStorage, PersistentCheckpointer } from "../../index.js";

function makeProgram() {
  const top = new TreeNode(null, "top");
  const machine = { pc: 0, timer: { count: 0 } };
  new TrackedObjects(top, "machine", [machine]);
  top.finalize();
  return { top, machine };
}

test("a persistent checkpointer refuses an object graph by path, and points to TrackedValue", async () => {
  const opening = PersistentCheckpointer.open(makeProgram().top, { storage: new MemoryStorage() });
  await expect(opening).rejects.toMatchObject({
    code: "NOT_STORABLE",
    message: expect.stringMatching(/top\.machine .*TrackedValue/),
  });
});

test("a history in memory takes it, names properties in a diff, and survives a failed load", () => {
  const { top, machine } = makeProgram();
  const history = new FastCheckpointer(top);
  const head = history.createHead();
  machine.pc = machine.timer.count = 1;
  const later = history.createCheckpoint();
  expect(history.diff(head, later).map(({ path, property }) => path + property)).toEqual([
    "top.machine[0].pc",
    "top.machine[0].timer.count",
  ]);
  machine.pc = 2;
  Object.freeze(machine.timer);
  expect(() => history.loadCheckpoint(head)).toThrow(
    /top\.machine\[0\]\.timer\.count.*nothing was loaded/,
  );
  expect(machine.pc).toBe(2);
  history.loadCheckpoint(later);
  expect(machine.pc).toBe(1);
});
