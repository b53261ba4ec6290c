import { TrackedBuffer, TreeNode } from "@tickback/archdata";
import { FileStorage } from "@tickback/checkpoint-file";
import { MemoryStorage, PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { expect, test } from "vitest";
import { copyFixture } from "./fixture.js";

function open(view, storage) {
  const top = new TreeNode(null, "top");
  new TrackedBuffer(top, "data", view);
  top.finalize();
  return PersistentCheckpointer.open(top, { storage });
}

test("the fixture of a typed buffer loads into its own type of array, and into no other", async () => {
  const storage = await FileStorage.open(copyFixture("v1-typed-buffer"));
  const data = new Int32Array(3);
  await (await open(data, storage)).loadLatest();
  expect(data).toEqual(Int32Array.of(1, -2, 3));
  const other = await open(new Float32Array(3), storage);
  await expect(other.loadLatest()).rejects.toMatchObject({ code: "SHAPE" });
  await storage.close();
});

test("a checkpoint loads into its own type of array and into bytes, and into no other type", async () => {
  const storage = new MemoryStorage();
  class Samples extends Int32Array {}
  await (await open(Int32Array.of(1, 2), storage)).createCheckpoint();
  for (const view of [new Float32Array(2), new Uint32Array(2), new BigInt64Array(1)]) {
    await expect((await open(view, storage)).loadLatest()).rejects.toMatchObject({
      code: "SHAPE",
      message: expect.stringMatching(`${view.constructor.name}.* here .*Int32Array`),
    });
  }
  for (const view of [new Samples(2), new DataView(new ArrayBuffer(8)), new Int8Array(8)]) {
    await (await open(view, storage)).loadLatest();
    expect(new Int32Array(view.buffer)).toEqual(Int32Array.of(1, 2));
  }
  // Each save names the type of the array that it was taken from, whatever was loaded before it.
  for (const view of [new Uint8Array(8), new Float32Array(2)]) {
    const history = await open(view, storage);
    await history.loadLatest();
    await history.createCheckpoint();
  }
  await expect((await open(new Int32Array(2), storage)).loadLatest()).rejects.toThrow(
    "Float32Array",
  );
});
