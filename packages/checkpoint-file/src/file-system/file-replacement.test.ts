import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { basename, join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { byteTree } from "../../test/byte-tree.js";
import { realDirectory } from "../../test/real-directory.js";
import { temporaryName } from "./file-replacement.js";
import * as files from "../index.js";

let at;
beforeEach(({ skip }) => {
  skip(process.platform === "win32", "Windows lacks modes and mkfifo, and links need a privilege");
  const directory = realDirectory();
  at = (name = "") => join(directory, name);
});
const modeOf = (path) => fs.statSync(path).mode & 0o7777;

describe.each([
  ["a snapshot", files.saveSnapshotFile, files.restoreSnapshotFile],
  ["a Sparta file", files.exportSpartaFile, files.importSpartaFile],
])("replacing %s", (_, write, read) => {
  const save = (name, value, options) => write(at(name), byteTree(value).top, options);
  async function load(name) {
    const tree = byteTree(0);
    await read(at(name), tree.top);
    return tree.read();
  }

  test("follows a chain of links, dangling or not, and the last save by any name wins", async () => {
    fs.mkdirSync(at("far/deep"), { recursive: true });
    fs.symlinkSync("far/deep", at("near"));
    fs.symlinkSync("../real", at("far/deep/second"));
    fs.symlinkSync("near/../deep/second", at("first"));
    await save("first", 1);
    expect(await load("far/real")).toBe(1);
    await Promise.all([save("far/real", 2), save("near/second", 3), save("first", 4)]);
    expect(await load("far/real")).toBe(4);
    expect(fs.readlinkSync(at("first"))).toBe("near/../deep/second");
    expect(fs.readlinkSync(at("near/second"))).toBe("../real");
  });

  test("keeps the mode, and shows nobody else the bytes meanwhile", async () => {
    await save("a", 1);
    const open = async (path, ...rest) => {
      const file = await files.nodeFileSystem.open(path, ...rest);
      expect(modeOf(path)).toBe(0o600);
      return file;
    };
    for (const mode of [0o600, 0o666, 0o440]) {
      fs.chmodSync(at("a"), mode);
      await save("a", 2, { fs: { ...files.nodeFileSystem, open } });
      expect(modeOf(at("a"))).toBe(mode);
    }
  });

  test("keeps the owner and the group", async ({ skip }) => {
    skip(process.getuid() !== 0, "only root can give a file away");
    await save("a", 1);
    fs.chownSync(at("a"), 1234, 5678);
    await save("a", 2);
    expect(fs.statSync(at("a"))).toMatchObject({ uid: 1234, gid: 5678 });
  });

  test("leaves the old bytes under another hard link", async () => {
    await save("a", 1);
    fs.linkSync(at("a"), at("backup"));
    await save("a", 2);
    expect([await load("a"), await load("backup")]).toEqual([2, 1]);
  });

  test("refuses a pipe and a loop of links, and leaves them", async () => {
    execFileSync("mkfifo", [at("pipe")]);
    fs.symlinkSync("pipe", at("link"));
    fs.symlinkSync("loop", at("loop"));
    await expect(save("link", 1)).rejects.toMatchObject({ code: "BAD_ARGUMENT" });
    await expect(save("loop", 1)).rejects.toMatchObject({ code: "IO" });
    expect(fs.statSync(at("link")).isFIFO()).toBe(true);
    expect(fs.readdirSync(at()).sort()).toEqual(["link", "loop", "pipe"]);
  });

  test("spares the temporary file of a writer out of sight, until it is an hour old", async () => {
    const hex = "0123456789ab";
    const tags = [`${hex}-${process.pid}-0-${hex}`, `${process.pid}-${hex}`];
    const names = tags.map((tag) => temporaryName("a", tag));
    for (const name of names) fs.writeFileSync(at(name), "");
    await save("a", 1);
    expect(fs.readdirSync(at()).sort()).toEqual([...names, "a"].sort());
    for (const name of names) fs.utimesSync(at(name), 0, Date.now() / 1000 - 3700);
    await save("a", 2);
    expect(fs.readdirSync(at())).toEqual(["a"]);
  });
});

async function commit(tumbler, text) {
  const writer = await tumbler.create();
  writer.write(text);
  return writer.commit();
}

test("a tumbler writes through a slot and a counter that are links", async () => {
  const tumbler = new files.TumblerCheckpoint(at("saves/run"), { aMax: 2, bMax: 0 });
  fs.mkdirSync(at("saves"));
  fs.symlinkSync("../slot", at("saves/run_a1.ckpt"));
  fs.symlinkSync("../counter", at("saves/run.ckpt"));
  for (const text of ["one", "two", "three"]) await commit(tumbler, text);
  expect(fs.readFileSync(at("slot"), "utf8")).toBe("three");
  expect(fs.readFileSync(at("counter"), "utf8")).toBe("1 0\n");
  expect(basename(await tumbler.latest())).toBe("run_a1.ckpt");
  expect(fs.readdirSync(at("saves"))).toHaveLength(3);
});

test.each([false, true])("a tumbler keeps a slot's mode (md5: %s)", async (md5) => {
  const tumbler = new files.TumblerCheckpoint(at("run"), { aMax: 1, bMax: 0, md5 });
  fs.chmodSync(await commit(tumbler, "one"), 0o640);
  fs.chmodSync(at("run.ckpt"), 0o604);
  expect([modeOf(await commit(tumbler, "two")), modeOf(at("run.ckpt"))]).toEqual([0o640, 0o604]);
});

test("a position is made where a dangling link leads", () => {
  fs.symlinkSync("real", at("link"));
  files.FileCheckpoint.open(at("link"), { initialValue: 7 }).close();
  expect(fs.readFileSync(at("real")).readBigInt64LE()).toBe(7n);
  expect(fs.readlinkSync(at("link"))).toBe("real");
});
