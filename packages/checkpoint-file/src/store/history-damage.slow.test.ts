import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { MemoryObject, TreeNode } from "@tickback/archdata";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { expect, test } from "vitest";
import { crashAtEveryStep, naming, recordSteps } from "../../test/crash-driver.js";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { loseEverySector, openStore, pathsOf, wipeSectors } from "../../test/volume-rig.js";

const LINE = 4096;
const noise = (text, length = LINE) =>
  createHash("shake256", { outputLength: length }).update(text).digest();

async function open(fs, numLines, { readOnly = false, ...options } = {}) {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: LINE, size: numLines * LINE });
  top.finalize();
  const storage = await openStore(fs, readOnly);
  const history = await PersistentCheckpointer.open(top, { storage, onRepair() {}, ...options });
  const bytes = () => {
    const all = Buffer.alloc(numLines * LINE);
    for (let at = 0; at < all.length; at += LINE) ram.read(at, all.subarray(at, at + LINE));
    return all;
  };
  async function expectExact(states) {
    for (const [id, state] of states) {
      await history.loadCheckpoint(id);
      expect(bytes().equals(state), `checkpoint ${id}`).toBe(true);
    }
  }
  return { ram, history, bytes, expectExact };
}

/** Fills three lines, and then changes a whole line or a few bytes for each save. */
async function saveSome(run, count) {
  const states = new Map();
  for (let line = 0; line < 3; line++) run.ram.write(line * LINE, noise(`first ${line}`));
  for (let save = 0; save < count; save++) {
    run.ram.write((save % 3) * LINE, noise(`save ${save}`, save % 2 ? LINE : 4));
    states.set(await run.history.createCheckpoint(), run.bytes());
  }
  return states;
}

test.each(["before", "after"])(
  "%s a compaction, any one lost sector costs no checkpoint, and is found and repaired",
  async (when) => {
    const fs = new SimulatedDisk();
    const first = await open(fs, 3);
    const states = await saveSome(first, 6);
    if (when === "after") {
      for (const id of [0, 3])
        await first.history.deleteCheckpoint(id).then(() => states.delete(id));
      await first.history.compact();
    }
    await first.history.close();
    let [numRepairable, numInReserve] = [0, 0];
    const numLosses = await loseEverySector(fs, async (disk, path) => {
      const reader = await open(disk, 3, { readOnly: true });
      await reader.expectExact(states);
      const { ok, whole, flaws, repairable } = await reader.history.verify();
      expect([ok, whole]).toEqual([true, [...states.keys()]]);
      expect(flaws.map((flaw) => flaw.isRepairable)).toEqual(
        path.includes("reserve") ? [] : [true],
      );
      if (repairable.length > 0) numRepairable++;
      if (path.includes("reserve")) numInReserve++;
      const { history } = await open(disk, 3);
      expect(await history.repair()).toMatchObject({ ok: true, flaws: [], repairable: [] });
      await (await open(disk.afterPowerCut(), 3)).expectExact(states);
    });
    expect(numRepairable).toBeGreaterThan((numLosses - numInReserve) / 4);
  },
);

test.each(["before", "after"])(
  "with independentEvery, the loss of any whole file leaves a checkpoint, %s a compaction",
  async (when) => {
    const fs = new SimulatedDisk();
    const first = await open(fs, 3, { independentEvery: 3 });
    const states = await saveSome(first, 8);
    if (when === "after") {
      for (const id of [0, 4]) await first.history.deleteCheckpoint(id);
      await first.history.compact();
    }
    await first.history.close();
    for (const path of await pathsOf(fs)) {
      await naming(`without ${path}`, async () => {
        const disk = fs.afterKill();
        await disk.unlink(path);
        const { history, bytes } = await open(disk, 3);
        const { id } = await history.loadLatest();
        expect(bytes().equals(states.get(id))).toBe(true);
        // Only one group of three can be lost.
        expect(id).toBeGreaterThanOrEqual(5);
      });
    }
  },
);

test("a newest save that is beyond repair is reported, and the one before it loads", async () => {
  const fs = new SimulatedDisk();
  const states = await saveSome(await open(fs, 3), 3);
  const [log] = await pathsOf(fs, /^log/);
  const numSectors = fs.readFile(log).length / 4096;
  const disk = fs.afterKill();
  wipeSectors(disk, log, numSectors - 2, numSectors - 1);
  const { history, bytes } = await open(disk, 3);
  const { id, damaged } = await history.loadLatest();
  expect([id, damaged.length, bytes().equals(states.get(1))]).toEqual([1, 1, true]);
});

test("a crash at any step of the upgrade of a version 1 store loses nothing", async () => {
  const fixture = new URL("../../../../tooling/release/fixtures/v1-kept-volumes/", import.meta.url);
  const fs = new SimulatedDisk();
  for (const name of readdirSync(fixture))
    fs.writeFile(`/s/${name}`, readFileSync(new URL(name, fixture)));
  // Its first save filled all 20 lines, and each later one filled the last two again.
  const stateOf = (id) =>
    Buffer.concat(Array.from({ length: 20 }, (_, line) => noise(`${line < 18 ? 0 : id} ${line}`)));
  const states = new Map([12, 13].map((id) => [id, stateOf(id)]));
  const steps = await recordSteps(
    fs,
    () => new Map(states),
    async () => {
      const { ram, history } = await open(fs, 20);
      await history.loadLatest();
      for (const line of [18, 19]) ram.write(line * LINE, noise(`14 ${line}`));
      states.set(await history.createCheckpoint(), stateOf(14));
      await history.repair();
      await history.close();
    },
  );
  const check = async (disk, promised) => {
    const { history, expectExact } = await open(disk, 20);
    expect(history.getCheckpoints()).toEqual(expect.arrayContaining([...promised.keys()]));
    await expectExact(history.getCheckpoints().map((id) => [id, stateOf(id)]));
    expect(await history.verify()).toMatchObject({ ok: true });
  };
  await crashAtEveryStep(steps, check, 2);
  expect(await pathsOf(fs, /^volume-0/)).toEqual([]);
});
