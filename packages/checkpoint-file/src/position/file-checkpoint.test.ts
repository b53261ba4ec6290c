import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { thrownBy, toHex } from "@tickback/test-kit";
import { describe, expect, test } from "vitest";
import {
  crashAtEveryStep,
  failEveryCall,
  recordSteps,
  skipEverySync,
} from "../../test/crash-driver.js";
import { realDirectory } from "../../test/real-directory.js";
import { errno, SimulatedDisk } from "../../test/simulated-disk.js";
import { FileCheckpoint, InMemoryCheckpoint } from "../index.js";

const newPath = () => join(realDirectory(), "writer.chk");
const stored = (fs: SimulatedDisk) => {
  expect(fs.readFile("/c")).toHaveLength(8);
  return Buffer.from(fs.readFile("/c")).readBigInt64LE();
};
const MODES = ["sync", "direct"] as const;

describe.each([
  ["in memory", () => new InMemoryCheckpoint({ initialValue: -1 })],
  ["uncached", () => FileCheckpoint.open(newPath(), { initialValue: -1 })],
  ["cached", () => FileCheckpoint.open(newPath(), { initialValue: -1, cached: true })],
])("a checkpoint %s", (_, open) => {
  test("shows a write once it is flushed, to its view and its listeners too", () => {
    const checkpoint = open();
    const view = checkpoint.asReadOnly();
    const heard: bigint[] = [];
    view.on("flush", (position) => heard.push(position));
    for (const position of [-(2n ** 63n), 2n ** 63n - 1n, 7]) {
      const before = view.read();
      checkpoint.write(position);
      expect([view.read(), view.readNonFlushed()]).toEqual([before, BigInt(position)]);
      checkpoint.flush();
      checkpoint.flush();
      expect(view.read()).toBe(BigInt(position));
    }
    expect(heard).toEqual([-(2n ** 63n), 2n ** 63n - 1n, 7n]);
    expect(view).not.toHaveProperty("write");
    checkpoint.close();
    checkpoint.close();
    expect(thrownBy(() => view.read())).toMatchObject({ code: "CLOSED" });
  });

  test("refuses a position that it would have to round or wrap", () => {
    const checkpoint = open();
    for (const bad of [2n ** 63n, -(2n ** 63n) - 1n, 2 ** 53, 1.5, NaN, "1", undefined]) {
      expect(thrownBy(() => checkpoint.write(bad as number))).toMatchObject({
        code: "BAD_ARGUMENT",
      });
    }
    expect(checkpoint.readNonFlushed()).toBe(-1n);
    checkpoint.close();
  });
});

test.each(process.platform === "linux" ? MODES : MODES.slice(0, 1))(
  "the mode %s keeps exactly 8 little-endian bytes, which others follow",
  (mode) => {
    const path = newPath();
    const writer = FileCheckpoint.open(path, { mode });
    const follower = FileCheckpoint.openReadOnly(path);
    const [cached, uncached] = [true, false].map((cached) =>
      FileCheckpoint.open(path, { cached, mode }),
    );
    writer.write(-2);
    writer.close();
    expect([follower.read(), uncached.read(), cached.read()]).toEqual([-2n, -2n, 0n]);
    uncached.write(5);
    uncached.close({ flush: false });
    cached.close();
    follower.close();
    expect(toHex(readFileSync(path))).toBe("feffffffffffffff");
    expect(readdirSync(join(path, ".."))).toEqual(["writer.chk"]);
  },
);

test.each([0, 7, 9, 4096])("a file of %i bytes is refused and never resized", (length) => {
  const path = newPath();
  const code = length < 8 ? "DAMAGED" : "WRONG_FORMAT";
  const open = FileCheckpoint.open(path);
  writeFileSync(path, Buffer.alloc(length, 1));
  open.write(1);
  for (const use of [
    () => open.read(),
    () => open.close(),
    () => FileCheckpoint.open(path),
    () => FileCheckpoint.openReadOnly(path),
  ]) {
    expect(thrownBy(use)).toMatchObject({ code });
  }
  expect(readFileSync(path)).toEqual(Buffer.alloc(length, 1));
});

test("bad options, a missing file and a missing driver make no file", () => {
  const path = newPath();
  const codeOf = (options: object) => thrownBy(() => FileCheckpoint.open(path, options));
  expect(codeOf({ mustExist: true })).toMatchObject({ code: "NOT_FOUND" });
  expect(codeOf({ mode: "fast" })).toMatchObject({ code: "BAD_OPTION" });
  expect(codeOf({ cached: "no" })).toMatchObject({ code: "BAD_OPTION" });
  expect(codeOf({ mode: "mmap" })).toMatchObject({ code: "MISSING_DRIVER" });
  expect(String(codeOf({ mode: "mmap" }))).toContain("npm install @riaskov/mmap-io");
  expect(readdirSync(join(path, ".."))).toEqual([]);
});

test("a file system without direct I/O is a typed error", () => {
  const fs = new SimulatedDisk();
  const open = fs.openSync.bind(fs);
  fs.openSync = (path, mode, options?: { direct?: boolean }) => {
    if (options?.direct) throw errno("EINVAL", path);
    return open(path, mode);
  };
  expect(thrownBy(() => FileCheckpoint.open("/c", { fs, mode: "direct" }))).toMatchObject({
    code: "BAD_ARGUMENT",
  });
  expect(fs.numOpenFiles).toBe(0);
});

test("two racing creators agree on the winner's position", () => {
  const fs = new SimulatedDisk();
  let winner: FileCheckpoint | undefined;
  fs.beforeCall = ({ kind }) => {
    if (kind !== "link") return;
    fs.beforeCall = undefined;
    winner = FileCheckpoint.open("/c", { fs, initialValue: 2 });
  };
  expect([FileCheckpoint.open("/c", { fs, initialValue: 1 }).read(), winner?.read()]).toEqual([
    2n,
    2n,
  ]);
});

async function crashTest(fs: SimulatedDisk) {
  let allowed: (bigint | undefined)[] = [undefined, 9n];
  const steps = await recordSteps(
    fs,
    () => allowed,
    () => {
      for (const [index, mode] of MODES.entries()) {
        const checkpoint = FileCheckpoint.open("/c", { fs, mode, initialValue: 9 });
        const next = BigInt(-1 - index);
        allowed = [checkpoint.read(), next];
        checkpoint.write(next);
        checkpoint.close();
        allowed = [next];
      }
    },
  );
  await crashAtEveryStep(steps, async (fs, allowed) => {
    expect(allowed).toContain((await fs.readdir("/")).includes("c") ? stored(fs) : undefined);
    const seen = FileCheckpoint.open("/c", { fs, initialValue: 9 }).read();
    expect(stored(fs.afterPowerCut())).toBe(seen);
  });
}

test("a crash at any step keeps the flushed position, and needs every sync", async () => {
  const results = await skipEverySync(crashTest);
  expect(results.map(({ isNoticed }) => isNoticed)).toEqual(Array(5).fill(true));
});

test.each(MODES)(
  "in the mode %s, a failed call is typed and never passes for a flush",
  async (mode) => {
    await failEveryCall((fs, arm, errno) => {
      const disarm = arm();
      let checkpoint: FileCheckpoint | undefined;
      try {
        checkpoint = FileCheckpoint.open("/c", { fs, mode, initialValue: 1 });
        checkpoint.write(2);
        checkpoint.flush();
        disarm();
      } catch (error) {
        disarm();
        expect(error).toMatchObject({ code: errno === "EIO" ? "IO" : "NO_SPACE" });
        checkpoint ??= FileCheckpoint.open("/c", { fs, mode, initialValue: 1 });
        expect([checkpoint.read(), stored(fs)]).toEqual([1n, 1n]);
        checkpoint.write(2);
      }
      checkpoint.close();
      expect([fs.numOpenFiles, stored(fs.afterPowerCut())]).toEqual([0, 2n]);
    });
  },
);
