import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { byteTree } from "../../test/byte-tree.js";
import { realDirectory } from "../../test/real-directory.js";
import * as files from "../index.js";

test.each([
  ["a URL", (url) => url],
  ["text", (url) => url.href],
  ["text with one slash", (url) => `FILE:${url.pathname}`],
])("every call takes a file: URL as %s", async (_, spell) => {
  const directory = realDirectory();
  const url = (name) => spell(pathToFileURL(join(directory, `${name} é#`)));
  const { top } = byteTree(1);
  await (await files.FileStorage.open(url("store"))).close();
  await files.saveSnapshotFile(url("snapshot"), top);
  await files.restoreSnapshotFile(url("snapshot"), top);
  await files.exportSpartaFile(url("sparta"), top);
  await files.importSpartaFile(url("sparta"), top);
  files.FileCheckpoint.open(url("position")).close();
  files.FileCheckpoint.openReadOnly(url("position")).close();
  const writer = await new files.TumblerCheckpoint(url("t"), { aMax: 1, bMax: 0 }).create();
  expect(await writer.commit()).toBe(join(directory, "t é#_a1.ckpt"));
  expect(readdirSync(directory).sort().join()).toBe(
    "position é#,snapshot é#,sparta é#,store é#,t é#.ckpt,t é#_a1.ckpt",
  );
});

test("a URL that names no file is refused", async () => {
  const directory = realDirectory();
  const { href } = pathToFileURL(directory);
  for (const url of [new URL("data:,a"), `${href}/a%2Fb`, `${href}/a#b`, `${href}/a?b`]) {
    await expect(files.FileStorage.open(url)).rejects.toMatchObject({ code: "BAD_ARGUMENT" });
  }
  expect(readdirSync(directory)).toEqual([]);
});
