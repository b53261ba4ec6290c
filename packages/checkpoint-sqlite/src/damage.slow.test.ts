import * as fs from "node:fs";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { fails, newPath, open, save, withDatabase } from "../test/stores.js";
import { SqliteStorage } from "./index.js";

const IS_LONG = process.env.TICKBACK_FUZZ === "long";
const TIMEOUT_MS = IS_LONG ? 4 * 3600_000 : 120_000;
const [PAGE, FRAME] = [8192, 8192 + 24];
const NOISE = new Random(1).bytes(40_000);
const contentOf = (n) => ({ header: NOISE.subarray(n, n + 9), pack: NOISE.subarray(n, n + 20) });

/** The files of a store as a killed writer leaves them, with free pages, and as a closed one. */
async function build() {
  const path = newPath();
  const model = { large: { value: NOISE.subarray(0, 20_000) }, none: {} };
  for (let n = 0; n < 3; n++) model[`volume-${n}`] = contentOf(n);
  const storage = await open(path);
  await save(storage, "removed", { NOISE });
  for (const [name, content] of Object.entries(model)) await save(storage, name, content);
  await storage.remove("removed");
  await withDatabase(path, (database) => database.emptyLog());
  for (const n of [3, 4]) await save(storage, `volume-${n}`, (model[`volume-${n}`] = contentOf(n)));
  const log = fs.readFileSync(`${path}-wal`);
  const killed = fs.readFileSync(path);
  await storage.close();
  return { model, killed, log, closed: fs.readFileSync(path) };
}

function lay(path, file, log = undefined) {
  for (const suffix of ["-wal", "-shm"]) fs.rmSync(path + suffix, { force: true });
  fs.writeFileSync(path, file);
  if (log) fs.writeFileSync(`${path}-wal`, log);
  return path;
}

function flipped(bytes, bit) {
  const copy = Buffer.from(bytes);
  copy[bit >> 3] ^= 1 << (bit & 7);
  return copy;
}

/** "whole", the code of an error, or what was wrong without an error. */
async function outcomeOf(path, model, readOnly) {
  let storage;
  try {
    storage = await SqliteStorage.open(path, { readOnly });
    if (`${await storage.list()}` !== `${Object.keys(model).sort()}`) return "other names";
    for (const [name, content] of Object.entries(model)) {
      const saved = await storage.load(name);
      for (const [key, value] of Object.entries(content)) {
        const read = await saved.get(key);
        if (!read || Buffer.compare(read, value) !== 0) return "another value";
      }
      if (`${await saved.keys()}` !== `${Object.keys(content).sort()}`) return "other keys";
    }
    return "whole";
  } catch (error) {
    return error.code === "DAMAGED" ? error.code : `${error.code}: ${error.message}`;
  } finally {
    await storage?.close();
  }
}

/** Flips each bit of these bytes in a long run, and a sample of them otherwise. */
async function sweep(offsets, samples, tryBit) {
  const random = new Random(3);
  const all = offsets.flatMap((at) => Array.from({ length: 8 }, (_, bit) => 8 * at + bit));
  const bits = IS_LONG ? all : Array.from({ length: samples }, () => random.pick(all));
  const [wrong, seen] = [[], new Set()];
  for (const bit of bits) {
    const outcome = await tryBit(bit);
    seen.add(outcome);
    if (outcome !== "whole" && outcome !== "DAMAGED") wrong.push([bit >> 3, bit & 7, outcome]);
  }
  expect(wrong).toEqual([]);
  expect(seen).toContain("DAMAGED");
}

/** SQLite's own bytes: the header, the start of each page, and all near a byte in use but values. */
function structureOf(file) {
  const isNoise = (at) => Buffer.from(NOISE).includes(file.subarray(at, at + 32));
  const noisy = new Set();
  for (let at = 0; at < file.length; at += 32) if (isNoise(at)) noisy.add(at / 32);
  const isUsed = (at) => file.subarray(Math.max(0, at - 1), at + 4).some(Boolean);
  return [...file.keys()].filter(
    (at) => at < 100 || at % PAGE < 12 || (isUsed(at) && !noisy.has(at >> 5)),
  );
}

test(
  "a flipped bit in SQLite's own pages gives DAMAGED or everything",
  { timeout: TIMEOUT_MS },
  async () => {
    const [{ model, closed }, path] = [await build(), newPath()];
    const tryBit = (bit) => outcomeOf(lay(path, flipped(closed, bit)), model, bit % 3 > 0);
    await sweep([...Array(100).keys()], 60, tryBit);
    await sweep(structureOf(closed).slice(100), 200, tryBit);
  },
);

test(
  "so does one in the file that a killed writer left, with its free pages",
  { timeout: TIMEOUT_MS },
  async () => {
    const [{ model, killed, log }, path] = [await build(), newPath()];
    expect(killed.readUInt32BE(36)).toBeGreaterThan(0);
    expect(await outcomeOf(lay(path, killed, log), model, false)).toBe("whole");
    await sweep(structureOf(killed), 60, (bit) =>
      outcomeOf(lay(path, flipped(killed, bit), log), model, false),
    );
  },
);

test(
  "a flipped bit in the log is DAMAGED, and the log is kept",
  { timeout: TIMEOUT_MS },
  async () => {
    const [{ killed, log }, path] = [await build(), newPath()];
    const tryBit = async (bit) => {
      const bytes = flipped(log, bit);
      await fails(SqliteStorage.open(lay(path, killed, bytes)), "DAMAGED", "in its log");
      expect(bytes.equals(fs.readFileSync(`${path}-wal`))).toBe(true);
      return "DAMAGED";
    };
    const offsets = [...log.keys()];
    await sweep(
      offsets.filter((at) => at < 32 || (at - 32) % FRAME < 24),
      150,
      tryBit,
    );
    // The last commit is the hard case, since a crash may tear it.
    await sweep(offsets.slice(-FRAME), 50, tryBit);
    await sweep(
      offsets.filter((at) => at % 101 === 0),
      50,
      tryBit,
    );
  },
);

test("a last commit that a crash tore is dropped, and the same hole in an earlier one is DAMAGED", async () => {
  const [{ model, killed, log }, path] = [await build(), newPath()];
  const holed = (at) => Buffer.from(log).fill(0x55, at, at + 512);
  delete model["volume-4"];
  for (const torn of [
    log.subarray(0, -100),
    holed(log.length - 512),
    holed(log.length - 2 * FRAME),
  ]) {
    expect(await outcomeOf(lay(path, killed, torn), model, false)).toBe("whole");
  }
  delete model["volume-3"];
  const restart = flipped(log.subarray(0, 32 + FRAME), 8 * (32 + 24 + 27));
  expect(await outcomeOf(lay(path, killed, restart), model, false)).toBe("whole");
  await fails(open(lay(path, killed, holed(32 + FRAME))), "DAMAGED", "frame 2");
});

test("a store that is cut short does not open as new", async () => {
  const [{ closed, killed, log }, path] = [await build(), newPath()];
  for (const size of [100, 512, PAGE, 2 * PAGE, closed.length - PAGE]) {
    await fails(open(lay(path, closed.subarray(0, size))), "DAMAGED", path);
  }
  await fails(open(lay(path, killed.subarray(0, PAGE), log)), "DAMAGED", path);
  await fails(open(lay(path, "", log)), "DAMAGED", "has a log");
  expect(log.equals(fs.readFileSync(`${path}-wal`))).toBe(true);
});

test("a removal that a damaged index leads to another checkpoint's chunk deletes nothing", async () => {
  const path = newPath();
  const first = await open(path);
  for (const name of ["a", "b", "c"])
    await save(first, name, { [`key ${name}`]: NOISE.subarray(0, 9) });
  await first.close();
  const bytes = fs.readFileSync(path);
  // The index is the last page, and an entry ends with its chunk's id: 2 becomes 3.
  const storage = await open(lay(path, flipped(bytes, 8 * (bytes.lastIndexOf("key b") + 5))));
  await fails(storage.remove("b"), "DAMAGED", "index of keys");
  expect(Buffer.compare(await (await storage.load("c")).get("key c"), NOISE.subarray(0, 9))).toBe(
    0,
  );
});
