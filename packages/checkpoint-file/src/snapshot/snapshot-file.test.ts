import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { expect, test } from "vitest";
import { realDirectory } from "../../test/real-directory.js";
import { testStateFile } from "../../test/state-file-suite.js";
import { restoreSnapshotFile, saveSnapshotFile } from "../index.js";

function machine(size: number) {
  const root = new TreeNode(null, "top");
  const ram = new MemoryObject(root, "ram", { blockSize: 4096, size });
  root.finalize();
  return { root, ram };
}

const restoreQuietly = (path, root, options) =>
  restoreSnapshotFile(path, root, { ...options, onRepair: () => undefined });
testStateFile(saveSnapshotFile, restoreQuietly, true);

test("a state of many packs comes back from the one file", async () => {
  const directory = realDirectory();
  const [from, to] = [machine(2 ** 23), machine(2 ** 23)];
  const addresses = Array.from({ length: 2048 }, (_, line) => line * 4096);
  for (const at of addresses) from.ram.writeUint32(at, at);
  await saveSnapshotFile(join(directory, "s"), from.root);
  await restoreSnapshotFile(join(directory, "s"), to.root);
  expect(addresses.map((at) => to.ram.readUint32(at))).toEqual(addresses);
  expect(readdirSync(directory)).toEqual(["s"]);
});

test("a missing file, a foreign one and another shape are told apart", async () => {
  const path = join(realDirectory(), "s");
  const refusal = () => restoreSnapshotFile(path, machine(4096).root).then(() => "loaded", String);
  expect(await refusal()).toContain(`[NOT_FOUND]: cannot restore ${path}`);
  writeFileSync(path, "some notes\n".repeat(20));
  expect(await refusal()).toMatch(/DAMAGED.*not a checkpoint/);
  await saveSnapshotFile(path, machine(8192).root);
  expect(await refusal()).toMatch(/SHAPE.*top\.ram/s);
});

test("migrations carry a snapshot into state of another shape", async () => {
  const path = join(realDirectory(), "s");
  const [from, to] = [machine(4096), machine(8192)];
  from.ram.writeUint8(9, 5);
  await saveSnapshotFile(path, from.root);
  await restoreSnapshotFile(path, to.root, {
    migrations: {
      "top.ram": {
        convert(stored) {
          for (const { offset, bytes } of stored.lines()) to.ram.write(offset, bytes);
        },
      },
    },
  });
  expect(to.ram.readUint8(9)).toBe(5);
});
