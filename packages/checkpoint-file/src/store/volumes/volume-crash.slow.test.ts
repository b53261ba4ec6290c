import { expect, test } from "vitest";
import {
  crashAtEveryStep,
  failEveryCall,
  recordSteps,
  skipEverySync,
} from "../../../test/crash-driver.js";
import { SimulatedDisk } from "../../../test/simulated-disk.js";
import {
  bytesOnDisk,
  isExact,
  LARGE,
  MARKER,
  nameOf,
  openStore,
  pathsOf,
  saveOldVolume,
  saveVolume,
  wipeSectors,
} from "../../../test/volume-rig.js";

// A promise gives, for each volume, the sizes that it may be found with; 0 stands for absent.

const DISKS = new WeakMap();

async function openWriter(fs) {
  const storage = await openStore(fs);
  DISKS.set(storage, fs);
  return storage;
}

const ACTIONS = {
  async save(storage, promised, volume, size) {
    const before = promised[volume] ?? [0];
    promised[volume] = [...before, size];
    await saveVolume(storage, volume, size);
    promised[volume] = [size];
  },
  async remove(storage, promised, volume) {
    promised[volume] = [...promised[volume], 0];
    await storage.remove(nameOf(volume));
    promised[volume] = [0];
  },
  async discard(storage, promised, volume, thorough) {
    promised[volume] = [...promised[volume], 0];
    await storage.upkeep.discard([nameOf(volume)], thorough);
  },
  /** The kernel writes the marker out unasked. */
  writeBack: async (storage) => DISKS.get(storage).persist(MARKER),
  separate: async (storage) => storage.upkeep.separate(),
  reserve: (storage) => storage.upkeep.withReserve(async () => {}),
};

/** Upgrades, appends, seals, purges, rewrites and unlinks, and uses names again. */
const SMALL = [
  ["save", 2, 100],
  ["save", 3, 9000],
  ["save", 4, 100],
  ["writeBack"],
  ["remove", 3],
  ["separate"],
  ["save", 3, 200],
  ["discard", 2, false],
  ["save", 2, 300],
  ["discard", 1, true],
  ["reserve"],
  ["discard", 4, false],
  ["remove", 2],
  ["remove", 3],
];
/** The third volume follows a table in one write, and the last has a file of its own. */
const BIG = [
  ["save", 2, 100],
  ["save", 3, 600_000],
  ["save", 4, 100],
  ["save", 5, LARGE],
  ["discard", 5, false],
];

async function find(storage, promised) {
  const names = await storage.list();
  expect(Object.keys(promised).map(nameOf)).toEqual(expect.arrayContaining(names));
  const found = {};
  for (const [volume, sizes] of Object.entries(promised)) {
    if (!names.includes(nameOf(volume))) found[volume] = [0];
    for (const size of found[volume] ? [] : sizes) {
      if (size > 0 && (await isExact(storage, Number(volume), size))) found[volume] = [size];
    }
    expect(sizes, nameOf(volume)).toContain(found[volume]?.[0]);
  }
  return found;
}

async function check(fs, promised) {
  const seen = await find(await openStore(fs, true), promised);
  const storage = await openStore(fs);
  expect(await find(storage, promised)).toEqual(seen);
  expect(await storage.upkeep.measure()).toBe(await bytesOnDisk(fs));
  if ((await pathsOf(fs, /^log/)).length > 0) expect(await pathsOf(fs)).toContain(MARKER);
  // Only a table that was being added to an older log can be left torn.
  const flaws = await storage.upkeep.scan();
  expect(flaws.filter(({ volumes, isRepairable }) => volumes.length || !isRepairable)).toEqual([]);
}

/** What a new writer lists must stay. What it does not list may have been discarded. */
function record(fs, before, actions) {
  const promised = structuredClone(before);
  return recordSteps(
    fs,
    () => structuredClone(promised),
    async () => {
      const storage = await openWriter(fs);
      for (const [volume, [size]] of Object.entries(await find(storage, promised))) {
        if (size > 0 && promised[volume].at(-1) === size) promised[volume] = [size];
      }
      for (const [action, ...args] of actions) await ACTIONS[action](storage, promised, ...args);
      await storage.close();
    },
  );
}

async function crashTest(disk, actions, numSeeds, recovers) {
  await saveOldVolume(disk, 1, 50);
  const steps = await record(disk, { 1: [50] }, actions);
  await crashAtEveryStep(steps, check, numSeeds);
  for (const killed of steps.filter(({ where }) => recovers?.test(where))) {
    const recovery = await record(killed.disk.afterKill(), killed.promised, [["save", 9, 70]]);
    await crashAtEveryStep(recovery, check, numSeeds && 1);
  }
}

test("a crash at any step leaves each volume as it was promised, and a torn one is no flaw", async () => {
  await crashTest(new SimulatedDisk(), SMALL, 6);
  await crashTest(new SimulatedDisk(), BIG, 1);
});

test("so does a crash in the recovery from a kill", () =>
  crashTest(new SimulatedDisk(), SMALL, 1, /sync|unlink/));

test("a writer takes a torn record away for good before it uses the name again", async () => {
  const disk = new SimulatedDisk();
  const storage = await openStore(disk);
  await saveVolume(storage, 1, 100);
  const marker = disk.readFile(MARKER);
  await saveVolume(storage, 2, 20_000);
  const fs = disk.afterKill();
  fs.writeFile(MARKER, marker);
  wipeSectors(fs, (await pathsOf(fs, /^log/))[0], 2, 3);
  const steps = await record(fs, { 1: [100], 2: [0] }, [["save", 2, 100]]);
  await crashAtEveryStep(steps, check, 8);
});

/** Mends a record, crashing at each step. Once that has resolved, no flaw may be left. */
async function mendTest(fs, numSeeds) {
  const first = await openStore(fs);
  for (const volume of [1, 2]) await saveVolume(first, volume, 9000);
  await first.close();
  wipeSectors(fs, (await pathsOf(fs, /^log/))[0], 1, 7);
  const storage = await openStore(fs);
  let isMended = false;
  const steps = await recordSteps(
    fs,
    () => isMended,
    () => storage.upkeep.mend().then(() => (isMended = true)),
  );
  const checkMended = async (disk, mustBeClean) => {
    const reader = await openStore(disk, true);
    await find(reader, { 1: [9000], 2: [9000] });
    if (mustBeClean) expect(await reader.upkeep.scan()).toEqual([]);
  };
  await crashAtEveryStep(steps, checkMended, numSeeds);
}

test("a crash while mending loses nothing", () => mendTest(new SimulatedDisk(), 8));

/** A record that was whole when its commit failed must not come back after a power cut. */
async function wipeTest(fs) {
  const storage = await openStore(fs);
  await saveVolume(storage, 1);
  const [log] = await pathsOf(fs, /^log/);
  // The bytes reach the medium, and the sync fails all the same.
  fs.beforeCall = ({ kind }) => {
    if (kind !== "sync") return;
    fs.beforeCall = undefined;
    fs.persist(log);
    throw new Error("lost");
  };
  await saveVolume(storage, 2).catch(() => {});
  await find(await openStore(fs.afterPowerCut(), true), { 1: [1000], 2: [0] });
}

test("skipping any one sync is noticed", async () => {
  const results = await skipEverySync(async (disk) => {
    await wipeTest(disk.afterKill());
    await mendTest(disk.afterKill(), 0);
    await crashTest(disk.afterKill(), SMALL, 0, /sync \S+log$|syncDirectory/);
  });
  expect(results.filter(({ isNoticed }) => !isNoticed)).toEqual([]);
  expect(results.filter(({ site }) => /^(log|marker)\./.test(site))).toHaveLength(5);
});

test("when any one call fails, the error is typed, nothing is lost, and a second try works", async () => {
  const numFailures = await failEveryCall(async (fs, arm, errno) => {
    await saveOldVolume(fs, 1, 50);
    const promised = { 1: [50] };
    const disarm = arm();
    const twice = (action) =>
      action().catch(async (error) => {
        expect(error.code).toBe(errno === "EIO" ? "IO" : "NO_SPACE");
        await find(await openStore(fs.afterKill(), true), promised);
        return action().catch(({ code }) => expect(["EXISTS", "NOT_FOUND"]).toContain(code));
      });
    const storage = await twice(() => openWriter(fs));
    for (const [action, volume, size] of SMALL) {
      await twice(() => ACTIONS[action](storage, promised, volume, size));
      if (action === "save" || action === "remove") promised[volume] = [size ?? 0];
      await find(await openStore(fs.afterPowerCut(), true), promised);
    }
    const hasStruck = disarm();
    await storage.close();
    expect(fs.numOpenFiles).toBe(0);
    if (hasStruck) await check(fs.afterPowerCut(), promised);
  });
  expect(numFailures).toBeGreaterThan(150);
});
