import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { contentOf } from "../test/content.js";
import * as stores from "../test/stores.js";

const { countUnnamed, expectContent, MIB, newPath, open, save, start, withDatabase } = stores;

test("under SIGKILL, what was acknowledged stands and what was in flight is whole or absent", async () => {
  const [path, random] = [newPath(), new Random(1)];
  await (await open(path)).close();
  let present = new Set();
  for (let round = 0; round < 10; round++) {
    const writer = start("writer.js", "churn", path, `${round * 1001}`);
    const said = [];
    for (let left = 1 + random.below(30); left > 0; left--) said.push(await writer.nextLine());
    await setTimeout(random.below(12));
    expect(await writer.kill()).toEqual([null, "SIGKILL"]);
    for (let line; (line = await writer.nextLine());) said.push(line);
    let inFlight;
    for (const [verb, name] of said.map((line) => line.split(" "))) {
      if (verb === "saved") present.add(name);
      if (verb === "removed") present.delete(name);
      inFlight = verb === "save" || verb === "remove" ? name : undefined;
    }

    // With no time to wait, a lock that outlived the writer would fail the test.
    const first = await open(path, { readOnly: round % 2 === 0, lockTimeoutMs: 0 });
    const names = await first.list();
    const settled = (all) => [...all].filter((name) => name !== inFlight).sort();
    expect(settled(names)).toEqual(settled(present));
    for (const name of names) await expectContent(first, name, contentOf(Number(name)));
    await first.close();
    const next = await open(path, { lockTimeoutMs: 0 });
    expect(await countUnnamed(path)).toBe(0);
    await save(next, `${round * 1001 + 1000}`, contentOf(round * 1001 + 1000));
    present = new Set([...names, `${round * 1001 + 1000}`]);
    await next.close();
    expect(readdirSync(dirname(path))).toEqual(["store.db"]);
  }
  expect(await withDatabase(path, (database) => database.pragma("integrity_check"))).toBe("ok");
});

test("processes that race to make a store and to take names have one winner for each", async () => {
  const path = newPath();
  const bases = [100, 200, 301];
  const racers = bases.map((base) => start("writer.js", "race", path, `${base}`));
  for (const racer of racers) await racer.nextLine();
  for (const racer of racers) racer.child.stdin.end("go");
  const wins = await Promise.all(racers.map(async (racer) => JSON.parse(await racer.nextLine())));
  expect(wins.flat().sort((a, b) => a - b)).toEqual([...Array(12).keys()]);
  const storage = await open(path);
  for (const [racer, rounds] of wins.entries()) {
    for (const round of rounds) {
      await expectContent(storage, `${round}`, contentOf(bases[racer] + round));
    }
  }
});

test("a dead writer's staged rows are collected, and a live one's are not", async () => {
  const path = newPath();
  const [dead, live] = ["dead", "live"].map((name) => start("writer.js", "stage", path, name));
  for (const writer of [dead, live]) expect(await writer.nextLine()).toBe("staged");
  await dead.kill();
  const visitor = await open(path);
  expect(await visitor.list()).toEqual([]);
  await visitor.close();
  expect(await countUnnamed(path)).toBe(2);
  live.child.stdin.end("go");
  expect(await live.ended).toEqual([0, null]);
  expect(await countUnnamed(path)).toBe(0);
  expect(statSync(path).size).toBeLessThan(9 * MIB);
  await expectContent(await open(path), "live", contentOf(3));
});

test("a reader beside a writer in another process sees only whole checkpoints", async () => {
  const path = newPath();
  await (await open(path)).close();
  start("writer.js", "churn", path, "0");
  const seen = new Set();
  while (seen.size < 16) {
    const reader = await open(path, { readOnly: true, lockTimeoutMs: 60_000 });
    for (const name of await reader.list()) {
      try {
        await expectContent(reader, name, contentOf(Number(name)));
        seen.add(name);
      } catch (error) {
        if (error.code !== "NOT_FOUND") throw error;
        expect(await reader.list()).not.toContain(name);
      }
    }
    await reader.close();
  }
});

const IS_WINDOWS = process.platform === "win32";

// The first limit is below one staged batch, and the second above the log's usual size.
test.for([4000, 40_000])(
  "a limit of %i blocks on file size loses nothing",
  async (blocks, { skip }) => {
    skip(IS_WINDOWS, "Windows has no sh and no ulimit");
    const [path, writer] = [newPath(), join(import.meta.dirname, "../test/writer.js")];
    const command = ["-c", `ulimit -f ${blocks} && exec "$@"`, "sh", process.execPath, writer];
    const { saved, code, message } = JSON.parse(execFileSync("sh", [...command, "fill", path]));
    expect([saved > 0, code, message]).toEqual([true, "IO", expect.stringContaining("file size")]);
    const storage = await open(path);
    await save(storage, `${saved}`, contentOf(saved));
    expect(await storage.list()).toHaveLength(saved + 1);
    for (let n = 0; n <= saved; n++) await expectContent(storage, `${n}`, contentOf(n));
    expect(await countUnnamed(path)).toBe(0);
  },
);

test("a write-protected store can be read, and a writer is refused", async ({ skip }) => {
  skip(IS_WINDOWS, "Windows has no user ids to change between");
  const path = newPath();
  const storage = await open(path);
  await save(storage, "a");
  await storage.close();
  chmodSync(dirname(path), 0o777);
  chmodSync(path, 0o444);
  const visitor = start("writer.js", "visit", path);
  expect([await visitor.nextLine(), await visitor.nextLine()]).toEqual(["a", "READ_ONLY"]);
  expect(readdirSync(dirname(path))).toEqual(["store.db"]);
});
