import { MemoryObject, TreeNode } from "@tickback/archdata";
import { keepLast } from "@tickback/checkpoint-core";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { crashAtEveryStep, failEveryCall, recordSteps } from "../../test/crash-driver.js";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { FileStorage } from "./file-storage.js";

const LINE = 512;
const NUM_LINES = 6;

/** Each tick rewrites line 0 and one other, so a checkpoint needs lines of the saves before it. */
const linesOf = (tick) => [0, 1 + (tick % (NUM_LINES - 1))];

/** A memory, its history on `fs`, and the ticks that must and must not be found there. */
async function open(fs, retention, before = { kept: [], gone: [], newest: 0 }) {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: LINE, size: LINE * NUM_LINES, fill: 0 });
  top.finalize();
  const scheduler = { currentTick: 0, restartAt: (tick) => void (scheduler.currentTick = tick) };
  const storage = await FileStorage.open("/store", { fs });
  const history = await PersistentCheckpointer.open(top, { storage, scheduler, retention });
  const promised = structuredClone(before);
  const ticks = () => history.getCheckpoints().map((id) => history.findCheckpoint(id).tick);
  return {
    history,
    promised,
    ticks,
    async save() {
      const tick = ++scheduler.currentTick;
      for (const line of linesOf(tick)) ram.write(line * LINE, new Random(tick).bytes(LINE));
      await history.createCheckpoint();
      promised.newest = tick;
      if (retention) promised.gone = [...Array(tick).keys()];
      else promised.kept.push(tick);
    },
    async deleteOldest() {
      const [tick] = ticks();
      promised.kept = promised.kept.filter((other) => other !== tick);
      await history.deleteCheckpoint(history.getCheckpoints()[0]);
      promised.gone.push(tick);
    },
    async expectExact(id) {
      await history.loadCheckpoint(id);
      const expected = Array.from({ length: NUM_LINES }, () => new Uint8Array(LINE));
      for (let tick = 1; tick <= scheduler.currentTick; tick++) {
        for (const line of linesOf(tick)) expected[line] = new Random(tick).bytes(LINE);
      }
      const found = expected.map(() => new Uint8Array(LINE));
      found.forEach((bytes, line) => ram.read(line * LINE, bytes));
      expect(Buffer.concat(found).equals(Buffer.concat(expected))).toBe(true);
    },
  };
}

async function check(fs, { kept, gone, newest }) {
  const { history, ticks, expectExact } = await open(fs);
  expect(ticks()).toEqual(expect.arrayContaining(kept));
  expect(ticks().filter((tick) => gone.includes(tick))).toEqual([]);
  expect(Math.max(0, ...ticks())).toBeGreaterThanOrEqual(newest);
  for (const id of history.getCheckpoints()) await expectExact(id);
  expect(await history.verify()).toMatchObject({ ok: true });
}

async function record(fs, retention, before, actions) {
  let run;
  const promised = () => structuredClone(run?.promised ?? before);
  return recordSteps(fs, promised, async () => {
    run = await open(fs, retention, before);
    await run.history.loadLatest();
    for (const action of actions) await act(run, action);
  });
}

const act = (run, action) => (action === "compact" ? run.history.compact() : run[action]());
const NOTHING = { kept: [], gone: [], newest: 0 };
const RUNS = [
  [
    "saves, deletions and compaction",
    undefined,
    ["save", "save", "save", "deleteOldest", "compact", "save", "deleteOldest"],
  ],
  ["keep = 1", keepLast(1), ["save", "save", "save", "compact", "save", "save"]],
];

test.each(RUNS)(
  "%s: a crash at any moment leaves every promised checkpoint",
  async (_, retention, actions) => {
    await crashAtEveryStep(
      await record(new SimulatedDisk(), retention, NOTHING, actions),
      check,
      2,
    );
  },
);

test.each(RUNS)(
  "%s: so does a crash in the recovery from a kill",
  async (_, retention, actions) => {
    const steps = await record(new SimulatedDisk(), retention, NOTHING, actions.slice(1, 5));
    for (const { disk, promised, where } of steps) {
      if (!/syncDirectory|unlink|rename/.test(where)) continue;
      await crashAtEveryStep(await record(disk, retention, promised, ["save"]), check, 0);
    }
  },
);

test.each(RUNS)(
  "%s: a failure reaches the caller, and the next save holds every change",
  async (_, retention, actions) => {
    let numReported = 0;
    await failEveryCall(async (fs, arm, errno) => {
      const run = await open(fs, retention);
      const disarm = arm();
      for (const action of actions) {
        await act(run, action).catch(async (error) => {
          expect(error.code).toBe(errno === "EIO" ? "IO" : "NO_SPACE");
          numReported++;
          await check(fs.afterKill(), run.promised);
        });
      }
      disarm();
      await check(fs.afterPowerCut(), run.promised);
      await run.save();
      await check(fs.afterPowerCut(), run.promised);
    });
    expect(numReported).toBeGreaterThan(50);
  },
);

test("after a full disk, earlier checkpoints load, and saving works again once there is room", async () => {
  const before = new SimulatedDisk();
  const first = await open(before);
  await first.save();
  before.isFull = true;
  await expect(first.save()).rejects.toMatchObject({ code: "NO_SPACE" });

  const fs = Object.assign(before.afterKill(), { isFull: true });
  const run = await open(fs, undefined, first.promised);
  await run.expectExact((await run.history.loadLatest()).id);
  await expect(run.save()).rejects.toMatchObject({ code: "NO_SPACE" });
  fs.isFull = false;
  await run.save();
  expect(run.ticks()).toEqual([1, 3]);
  await check(fs.afterPowerCut(), run.promised);
});
