import { spawnSync } from "node:child_process";
import { rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Random } from "@tickback/test-kit";
import { expect, onTestFinished, test } from "vitest";
import { expectContent, fails, MIB, newPath, open, save } from "../test/stores.js";

const NOISE = new Random(1).bytes(6 * MIB);

/** A path on a disk of its own. */
function pathOnDisk(sizeMib, skip) {
  const path = newPath();
  const mount = ["-t", "tmpfs", "-o", `size=${sizeMib}m`, "tmpfs", dirname(path)];
  skip(spawnSync("mount", mount).status !== 0, "a small disk needs Linux and the right to mount");
  onTestFinished(() => void spawnSync("umount", [dirname(path)]));
  return path;
}

test.for([
  [2, 3000],
  [6, 100_000],
  [12, MIB],
  [30, 5 * MIB],
])(
  "a disk of %i MiB that saves of %i bytes fill loses nothing, and removals make room",
  async ([sizeMib, bytes], { skip }) => {
    const path = pathOnDisk(sizeMib, skip);
    const contentOf = (n) => ({ key: NOISE.subarray(n, n + bytes) });
    const kept = [];
    let [storage, next, firstCount] = [await open(path), 0, 0];
    for (let round = 0; round < 4; round++) {
      const fill = async () => {
        for (; ; kept.push(next++)) await save(storage, `${next}`, contentOf(next));
      };
      await fails(fill(), "NO_SPACE", "the disk is full");
      firstCount ||= kept.length;
      expect(kept.length * bytes).toBeGreaterThan((sizeMib * MIB) / 2);
      expect(kept.length).toBeGreaterThanOrEqual(0.9 * firstCount);
      if (round % 2) storage = await storage.close().then(() => open(path));
      expect(await storage.list()).toEqual(kept.map(String).sort());
      for (const n of kept) await expectContent(storage, `${n}`, contentOf(n));
      for (const n of kept.splice(0, Math.ceil(kept.length / 2))) await storage.remove(`${n}`);
    }
    await storage.close();
    expect(statSync(path).size).toBeLessThan(0.6 * sizeMib * MIB);
  },
);

test("a disk that another program filled can be read, and written once it has a little room", async ({
  skip,
}) => {
  const path = pathOnDisk(8, skip);
  const content = { key: NOISE.subarray(0, MIB) };
  const first = await open(path);
  for (const name of ["a", "b"]) await save(first, name, content);
  await first.close();
  writeFileSync(`${path}.little`, NOISE.subarray(0, MIB / 4));
  expect(() => writeFileSync(`${path}.filler`, NOISE)).toThrow("ENOSPC");
  await fails(open(path), "NO_SPACE", "the disk is full");
  await expectContent(await open(path, { readOnly: true }), "a", content);
  rmSync(`${path}.little`);
  const storage = await open(path);
  await fails(save(storage, "c", content), "NO_SPACE");
  await storage.remove("a");
  await save(storage, "c", { key: NOISE.subarray(0, MIB / 8) });
  await expectContent(storage, "b", content);
});
