import { once } from "node:events";
import { existsSync, readFileSync, watch as watchFolder, mkdirSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { FileStorage } from "@tickback/checkpoint-file";
import { StoredHistory } from "@tickback/checkpoint-storage";
import { guestPath } from "@tickback/guests";
import { openStoredRun } from "@tickback/harness";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { tickback, useScratchFolder } from "../../test/command.js";
import { json, reported, ticksOf, watch } from "../../test/stores.js";
import { CHATTERS } from "../../test/tiny-guests.js";

const scratch = useScratchFolder();
const CHATTY = scratch("chatters.elf");
writeFileSync(CHATTY, CHATTERS);

/** Kills a command once the store's folder has changed `changes` times, which is mid-save. */
async function killAfter(changes, store, ...args) {
  const { child, ended } = watch(...args);
  const watcher = watchFolder(store, () => --changes === 0 && child.kill("SIGKILL"));
  const [stdout, end] = await Promise.all([buffer(child.stdout), ended]);
  watcher.close();
  return { ...end, stdout };
}

/** Checks that every checkpoint is whole, and gives the newest one's instruction count. */
async function verifiedPosition(store) {
  const history = await StoredHistory.open(await FileStorage.open(store, { readOnly: true }));
  expect((await history.verify()).errors).toEqual([]);
  const newest = history.getCheckpoints().at(-1);
  await history.close();
  return newest === undefined ? undefined : history.findCheckpoint(newest).tick;
}

test("under repeated SIGKILL with --keep 1, a run ends with the unbroken run's hash", async () => {
  const [guest, store, report] = [guestPath("wildfire"), scratch("store"), scratch("killed.json")];
  const unbroken = reported(scratch("unbroken.json"), "run", guest).report;
  const random = new Random(3);
  mkdirSync(store);
  let saved;
  let kills = 0;
  for (; !existsSync(report) || readFileSync(report).length === 0; kills++) {
    const start = ["run", guest, "--store", store, "--every=250k", "--keep=1"];
    const args = [...(saved === undefined ? start : ["resume", store]), "--report", report];
    const end = await killAfter(1 + random.below(30 * (kills + 1)), store, ...args);
    expect(end.signal ?? end.status, end.stderr).toBeOneOf(["SIGKILL", 0]);
    const newest = await verifiedPosition(store);
    if (saved !== undefined) expect(newest).toBeGreaterThanOrEqual(saved);
    saved = newest;
  }
  expect(kills).toBeGreaterThan(3);
  expect(JSON.parse(readFileSync(report, "utf8"))).toEqual(unbroken);
  expect(ticksOf(store)).toEqual([unbroken.instructions]);
});

test("four harts killed with stores in flight end with the unbroken run's hash", async () => {
  const [run, store] = [["run", guestPath("spinlock"), "--harts=4"], scratch("harts")];
  const unbroken = reported(scratch("unbroken.json"), ...run).report;
  tickback(...run, "--store", store, "--every=1001", "--max-instructions=0");
  let inFlight = 0;
  for (let kills = 0; kills < 2 || (inFlight === 0 && kills < 20); kills++) {
    expect((await killAfter(40, store, "resume", store)).signal).toBe("SIGKILL");
    const { machine, checkpointer } = await openStoredRun(
      await FileStorage.open(store, { readOnly: true }),
    );
    inFlight += machine.numStoresInFlight;
    await checkpointer.close();
  }
  expect(inFlight).toBeGreaterThan(0);
  expect(reported(scratch("harts.json"), "resume", store, "--every=1G").report).toEqual(unbroken);
});

test("all that the guest printed before the surviving checkpoint was written out", async () => {
  const store = scratch("chatty");
  tickback("run", CHATTY, "--store", store, "--every=300", "--keep=1", "--max-instructions=0");
  const random = new Random(4);
  let before = 0;
  for (let round = 0; round < 3; round++) {
    const { stdout } = await killAfter(20 + random.below(40), store, "resume", store);
    const after = (await verifiedPosition(store)) / 3;
    const expected = Uint8Array.from({ length: after - before }, (_, index) => before + index);
    expect(stdout.subarray(0, after - before)).toEqual(Buffer.from(expected));
    before = after;
  }
  expect(before).toBeGreaterThan(0);
});

test("list, verify and diff work while a run saves and compacts", async () => {
  const store = scratch("busy");
  const { child, ended } = watch("run", CHATTY, "--store", store, "--every=300", "--keep=2");
  try {
    // Back-pressure keeps the guest a few checkpoints ahead at most, so there are two by then.
    for (let bytes = 0; bytes < 1000;) bytes += (await once(child.stdout, "data"))[0].length;
    for (let round = 0; round < 2; round++) {
      expect(json("list", store).checkpoints.filter(({ isDamaged }) => isDamaged)).toEqual([]);
      expect(json("verify", store)).toMatchObject({ ok: true, damaged: [] });
      expect(json("diff", store).bytes).toBeGreaterThan(0);
    }
  } finally {
    child.kill("SIGKILL");
    await ended;
  }
});
