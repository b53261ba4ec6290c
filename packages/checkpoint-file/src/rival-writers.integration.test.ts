import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Worker } from "node:worker_threads";
import { describe, expect, onTestFinished, test } from "vitest";
import { byteTree } from "../test/byte-tree.js";
import { realDirectory } from "../test/real-directory.js";
import { FileStorage, restoreSnapshotFile, saveSnapshotFile } from "./index.js";

const WRITER = join(import.meta.dirname, "../test/writer.mjs");
/** Each such writer is process 1, and has a network of its own. */
const CONTAINER = ["-Urpnf", "--mount-proc", "--kill-child"];
const hasContainers = spawnSync("unshare", [...CONTAINER, "true"]).status === 0;

/** Starts a writer, and waits for its first line. */
async function start(place, ...args) {
  const writer =
    place === "thread"
      ? new Worker(WRITER, { argv: args, stdin: true, stdout: true })
      : place === "process"
        ? spawn(process.execPath, [WRITER, ...args])
        : spawn("unshare", [...CONTAINER, process.execPath, WRITER, ...args]);
  const ended = once(writer, place === "thread" ? "exit" : "close");
  const lines = createInterface({ input: writer.stdout })[Symbol.asyncIterator]();
  const kill = async () => {
    await (place === "thread" ? writer.terminate() : writer.kill("SIGKILL"));
    await ended;
  };
  onTestFinished(kill);
  await lines.next();
  const proceed = async () => {
    writer.stdin.write("\n");
    return (await lines.next()).value;
  };
  return { proceed, kill };
}

describe.for(["thread", "process", "container"])("with each writer in its own %s", (place) => {
  const check = (skip) => skip(place === "container" && !hasContainers, "unshare does not work");

  test("overlapping saves to one path all finish, and the last wins", async ({ skip }) => {
    check(skip);
    const path = join(realDirectory(), "a");
    const first = await start(place, "save", path, "1");
    const second = await start(place, "save", path, "2");
    await saveSnapshotFile(path, byteTree(3).top);
    expect([await second.proceed(), await first.proceed()]).toEqual(["done", "done"]);
    const tree = byteTree(0);
    await restoreSnapshotFile(path, tree.top);
    expect(tree.read()).toBe(1);
  });

  test("every commit to one tumbler gets a slot of its own", async ({ skip }) => {
    check(skip);
    const directory = realDirectory();
    const prefix = join(directory, "t");
    const writers = await Promise.all(
      ["x", "y"].map((name) => start(place, "tumble", prefix, name)),
    );
    expect(await Promise.all(writers.map((writer) => writer.proceed()))).toEqual(["done", "done"]);
    expect(readFileSync(`${prefix}.ckpt`, "utf8")).toBe("10 0\n");
    expect(readdirSync(directory)).toHaveLength(11);
  });

  test("a store without the addon has one writer, and a kill frees it", async ({ skip }) => {
    check(skip);
    const directory = join(realDirectory(), "too long for a socket ".repeat(6).trim());
    const lock = (setting) => start(place, "lock", directory, setting);
    const [first, second, third] = await Promise.all([1, 2, 3].map(() => lock("no addon")));
    const storage = await FileStorage.open(directory);
    expect(await first.proceed()).toBe("LOCKED");
    await storage.close();
    expect(await second.proceed()).toBe("open");
    await expect(FileStorage.open(directory)).rejects.toMatchObject({ code: "LOCKED" });
    await second.kill();
    expect([await third.proceed(), await third.proceed()]).toEqual(["open", "done"]);
    expect(readdirSync(directory)).toEqual([".tickback.lock"]);
  });
});

test.for(["thread", "process"])(
  "the next save clears up after a killed %s",
  async (place, { skip }) => {
    skip(
      place === "thread" && process.platform !== "linux",
      "only Linux shows that a thread ended",
    );
    const directory = realDirectory();
    await (await start(place, "save", join(directory, "a"), "1")).kill();
    expect(readdirSync(directory)).toHaveLength(1);
    await saveSnapshotFile(join(directory, "a"), byteTree(2).top);
    expect(readdirSync(directory)).toEqual(["a"]);
  },
);

test.each([
  ["no addon", "no addon", "no addon", "no addon"],
  ["no sockets", "no sockets", "no addon"],
  ["addon", "no addon", "no sockets", "addon"],
])("of writers that start together, one wins: %s, %s, %s", async (...settings) => {
  const directory = realDirectory();
  const writers = await Promise.all(
    settings.map((kind) => start("process", "lock", directory, kind)),
  );
  const results = await Promise.all(writers.map((writer) => writer.proceed()));
  expect(results.filter((result) => result !== "LOCKED")).toEqual(["open"]);
  await Promise.all(writers.map((writer) => writer.kill()));
  await (await FileStorage.open(directory)).close();
  expect(readdirSync(directory)).toEqual([".tickback.lock"]);
});

test("the claim of a writer out of sight holds until it is ten minutes old", async () => {
  const directory = realDirectory();
  const claim = join(directory, ".tickback.lock.0123456789ab-1-1-0123456789ab");
  writeFileSync(claim, "");
  await expect(FileStorage.open(directory)).rejects.toMatchObject({ code: "LOCKED" });
  utimesSync(claim, 0, Date.now() / 1000 - 610);
  await (await FileStorage.open(directory)).close();
  expect(readdirSync(directory)).toEqual([".tickback.lock"]);
});
