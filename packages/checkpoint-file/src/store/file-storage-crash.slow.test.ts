import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import {
  crashAtEveryStep,
  failEveryCall,
  recordSteps,
  skipEverySync,
} from "../../test/crash-driver.js";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { FileStorage } from "./file-storage.js";

const STORE = "/new/parents/store";
const VALUES = { large: new Random(1).bytes(33_000), small: new Random(2).bytes(90) };

/** Notes in `promised` whether each name must exist; while a call is in flight, it may or may not. */
async function change(storage, promised, name, exists) {
  delete promised[name];
  if (exists) {
    const checkpoint = await storage.create(name);
    await Promise.allSettled(
      Object.entries(VALUES).map(([key, bytes]) => checkpoint.put(key, bytes)),
    );
    await checkpoint.commit();
  } else {
    await storage.remove(name);
  }
  promised[name] = exists;
}

async function check(fs, promised) {
  const storage = await FileStorage.open(STORE, { fs });
  const names = await storage.list();
  for (const [name, exists] of Object.entries(promised)) expect(names.includes(name)).toBe(exists);
  for (const name of names) {
    const checkpoint = await storage.load(name);
    for (const [key, bytes] of Object.entries(VALUES)) {
      expect(Buffer.compare(await checkpoint.get(key), bytes)).toBe(0);
    }
  }
  expect(await fs.readdir(STORE)).toHaveLength(names.length + 1);
}

/** Opens the store, takes what it finds there as promised, and makes the changes. */
function record(fs, before, changes) {
  const promised = { ...before };
  return recordSteps(
    fs,
    () => ({ ...promised }),
    async () => {
      const storage = await FileStorage.open(STORE, { fs });
      const found = await storage.list();
      for (const name of ["a", "b"]) promised[name] ??= found.includes(name);
      for (const [name, exists] of changes) await change(storage, promised, name, exists);
    },
  );
}

async function crashTest(disk, numSeeds) {
  const steps = await record(disk, {}, [
    ["a", true],
    ["b", true],
    ["a", false],
  ]);
  await crashAtEveryStep(steps, check, numSeeds);
  for (const killed of steps) {
    const recovery = await record(killed.disk.afterKill(), killed.promised, [["c", true]]);
    await crashAtEveryStep(recovery, check, 0);
  }
}

test("acknowledged means it survives power loss, at any step of a run or of the recovery from a kill", () =>
  crashTest(new SimulatedDisk(), 8));

test("skipping any one sync is noticed", async () => {
  const results = await skipEverySync((disk) => crashTest(disk, 0));
  expect(results.map(({ site, isNoticed }) => [site.split(".")[0], isNoticed])).toEqual(
    ["atomic-file", "atomic-file", "file-io", "store-directory", "store-directory"].map((file) => [
      file,
      true,
    ]),
  );
});

test("when any one call fails, the error is typed, nothing is lost, and a second try works", async () => {
  const numFailures = await failEveryCall(async (fs, arm, errno) => {
    const promised = {};
    const disarm = arm();
    const twice = (action) =>
      action().catch((error) => {
        expect(error.code).toBe(errno === "EIO" ? "IO" : "NO_SPACE");
        return action().catch(({ code }) => expect(["EXISTS", "NOT_FOUND"]).toContain(code));
      });
    const storage = await twice(() => FileStorage.open(STORE, { fs }));
    for (const [name, exists] of [
      ["a", true],
      ["b", true],
      ["a", false],
    ]) {
      await twice(() => change(storage, promised, name, exists));
      await check(fs.afterPowerCut(), { ...promised, [name]: exists });
    }
    disarm();
    expect(fs.numOpenFiles).toBe(0);
  });
  expect(numFailures).toBeGreaterThan(50);
});
