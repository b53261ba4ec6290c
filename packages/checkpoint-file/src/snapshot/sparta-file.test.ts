import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ArchData, MemoryObject, TreeNode } from "@tickback/archdata";
import { fromHex, Random, toHex } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { realDirectory } from "../../test/real-directory.js";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { testStateFile } from "../../test/state-file-suite.js";
import { exportSpartaFile, importSpartaFile } from "../index.js";

const fixture = (name: string) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));

function range(lineSize: number, size: number | bigint) {
  const root = new TreeNode(null, "top");
  const data = new ArchData(root, "data", { lineSize, fill: 0xbbaa, fillSize: 2 });
  data.layoutRange(size);
  root.finalize();
  return { root, data };
}

testStateFile(exportSpartaFile, importSpartaFile, false);

test("Sparta's own file imports, and exports again to the same bytes", async () => {
  const recipe = JSON.parse(readFileSync(fixture("snapshot.json"), "utf8")) as {
    memories: { blockSize: number; size: string; fill: number }[];
    writes: [number, string, string][];
  };
  const root = new TreeNode(null, "top");
  const memories = recipe.memories.map(
    (options, index) =>
      new MemoryObject(root, `m${index}`, { ...options, size: BigInt(options.size) }),
  );
  root.finalize();
  await importSpartaFile(fixture("snapshot.data"), root);
  for (const [index, address, hex] of recipe.writes) {
    const bytes = new Uint8Array(8);
    memories[index].read(BigInt(address), bytes);
    expect(toHex(bytes)).toBe(hex);
  }
  const path = join(realDirectory(), "again.data");
  await exportSpartaFile(path, root);
  expect(readFileSync(path)).toEqual(readFileSync(fixture("snapshot.data")));
});

test.each([
  ["a short last line is padded with the fill", 4, 7, 6, "4c0100000000000000aabb01bb45"],
  ["with a line size of 0 the line is the whole", 0, 3, 2, "4c0000000000000000aabb0145"],
  ["an index has all 64 bits", 1, 2n ** 64n, 2n ** 64n - 1n, "4cffffffffffffffff0145"],
])("%s", async (_, lineSize, size, at, hex) => {
  const fs = new SimulatedDisk();
  const [from, to] = [range(lineSize, size), range(lineSize, size)];
  from.data.writeUint8(at, 1);
  await exportSpartaFile("/f", from.root, { fs });
  await importSpartaFile("/f", to.root, { fs });
  expect([toHex(fs.readFile("/f")), to.data.readUint8(at)]).toEqual([hex, 1]);
});

test.each([512, 2 ** 21])(
  "lines of %i bytes cross the chunks of a large file",
  async (lineSize) => {
    const path = join(realDirectory(), "large.data");
    const [from, to] = [range(lineSize, 2 ** 22), range(lineSize, 2 ** 22)];
    const random = new Random(1);
    for (let at = 0; at < 2 ** 22; at += 256) from.data.writeUint32(at, random.uint32());
    await exportSpartaFile(path, from.root);
    await importSpartaFile(path, to.root);
    const content = ({ data }: typeof to) =>
      Buffer.concat(data.saveAll().map(({ bytes }) => bytes));
    expect(content(to).equals(content(from))).toBe(true);
  },
);

test.each([
  ["", "DAMAGED"],
  ["4545", "DAMAGED"],
  ["4c000000000000000001", "DAMAGED"],
  ["4c0000000000000000014c00000000000000000245", "DAMAGED"],
  ["4c04000000000000000145", "SHAPE"],
])("the file '%s' is refused with %s", async (hex, code) => {
  const fs = new SimulatedDisk();
  fs.writeFile("/f", fromHex(hex));
  await expect(importSpartaFile("/f", range(1, 4).root, { fs })).rejects.toMatchObject({ code });
});

test("an export keeps the imported order, and puts new lines after it", async () => {
  const fs = new SimulatedDisk();
  const { root, data } = range(1, 4);
  const file = (...lines: number[]) => `${lines.map((n) => `4c0${n}0000000000000007`).join("")}45`;
  fs.writeFile("/f", fromHex(file(2, 1)));
  await importSpartaFile("/f", root, { fs });
  for (const at of [3, 0]) data.writeUint8(at, 7);
  await exportSpartaFile("/f", root, { fs });
  expect(toHex(fs.readFile("/f"))).toBe(file(2, 1, 0, 3));
});

test("state that is not ArchData is refused by its path", async () => {
  const root = new TreeNode(null, "top");
  const nothing = () => undefined;
  root.attach({
    path: "top.heap",
    capture: () => ({ byteSize: 0 }),
    restore: nothing,
    compare: () => [],
    release: nothing,
  });
  root.finalize();
  for (const transfer of [importSpartaFile, exportSpartaFile]) {
    await expect(transfer("/f", root, { fs: new SimulatedDisk() })).rejects.toThrow(
      /only ArchData, so not top\.heap/,
    );
  }
});
