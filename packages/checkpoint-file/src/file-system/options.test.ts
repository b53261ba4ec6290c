import nodeFs from "node:fs";
import { join } from "node:path";
import { TreeNode } from "@tickback/archdata";
import { expect, test } from "vitest";
import { realDirectory } from "../../test/real-directory.js";
import * as files from "../index.js";

const top = new TreeNode(null, "top");
top.finalize();

test.each([
  ["FileStorage.open", "BAD_ARGUMENT", (path, options) => files.FileStorage.open(path, options)],
  [
    "FileCheckpoint.open",
    "BAD_OPTION",
    (path, options) => files.FileCheckpoint.open(path, options),
  ],
  [
    "FileCheckpoint.openReadOnly",
    "BAD_OPTION",
    (path, options) => files.FileCheckpoint.openReadOnly(path, options),
  ],
  [
    "TumblerCheckpoint",
    "BAD_OPTION",
    (path, options) =>
      new files.TumblerCheckpoint(path, options && { aMax: 1, bMax: 1, ...options }),
  ],
  ...["saveSnapshotFile", "restoreSnapshotFile", "exportSpartaFile", "importSpartaFile"].map(
    (name) => [name, "BAD_OPTION", (path, options) => files[name](path, top, options)],
  ),
])(
  "%s refuses a mistyped option or a wrong fs with %s, and makes nothing",
  async (_, code, call) => {
    const directory = realDirectory();
    for (const options of [null, { readonly: true }, { fs: nodeFs }, { fs: nodeFs.promises }]) {
      await expect(async () => call(join(directory, "a"), options)).rejects.toMatchObject({ code });
    }
    expect(nodeFs.readdirSync(directory)).toEqual([]);
  },
);
