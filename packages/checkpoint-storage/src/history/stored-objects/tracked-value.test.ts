import { TreeNode } from "@tickback/archdata";
import { TrackedValue } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { Serializer } from "@tickback/serialization";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { Shelf } from "../../../test/history-rig.js";
import { PersistentCheckpointer } from "../../index.js";

class Job {
  cost = -0;
  next = this;
}

function makeProgram() {
  const program = { top: new TreeNode(null, "top"), value: undefined };
  new TrackedValue(program.top, "value", {
    save: () => program.value,
    restore: (value) => (program.value = value),
    serializer: new Serializer({ classes: [Job] }),
  });
  program.top.finalize();
  return program;
}

test("a value that grows and shrinks comes back from memory, and from a reopened store", async () => {
  const [shelf, program, random] = [new Shelf(), makeProgram(), new Random(1)];
  const fast = new FastCheckpointer(program.top);
  const stored = await PersistentCheckpointer.open(program.top, { storage: shelf.storage });
  fast.createHead();
  const saves = [];
  // Zeros make a shorter value look like a longer one, on each side of a line's end.
  for (const length of [
    0,
    20_000,
    19_999,
    3,
    ...Array.from({ length: 40 }, (_, i) => 8030 + 4 * i),
    0,
  ]) {
    const bytes = random.below(4) > 0 ? new Uint8Array(length) : random.bytes(length);
    program.value = new Map([["\ud800", [new Job(), 2n ** 70n, NaN, bytes]]]);
    const storedId = await stored.createCheckpoint();
    saves.push({ value: program.value, fastId: fast.createCheckpoint(), storedId });
  }
  await stored.deleteCheckpoint(saves.splice(1, 1)[0].storedId);
  await stored.compact();
  await stored.close();

  const later = makeProgram();
  const reopened = await PersistentCheckpointer.open(later.top, { storage: shelf.storage });
  while (saves.length > 0) {
    const [{ value, fastId, storedId }] = saves.splice(random.below(saves.length), 1);
    program.value = later.value = "changed";
    fast.loadCheckpoint(fastId);
    await reopened.loadCheckpoint(storedId);
    expect([program.value, later.value]).toStrictEqual([value, value]);
  }
});
