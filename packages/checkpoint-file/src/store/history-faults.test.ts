import { StoredHistory } from "@tickback/checkpoint-storage";
import { jam, library, startJob } from "@tickback/storage-suite";
import { expect, test } from "vitest";
import { crashAtEveryStep, recordSteps } from "../../test/crash-driver.js";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { FileStorage } from "./file-storage.js";

const LINES = 17;
const open = (fs) => FileStorage.open("/store", { fs });
const filesOf = async (fs) =>
  (await fs.readdir("/store"))
    .filter((name) => !name.includes("lock"))
    .map((name) => `/store/${name}`);

/** The disk has no byte free until a file of the store is removed. */
function fillUntilRemoval(fs) {
  const unlink = fs.unlink.bind(fs);
  fs.isFull = true;
  fs.unlink = async (path) => {
    await unlink(path);
    fs.isFull = false;
  };
}

test.each([
  ["removed", (fs, path) => fs.unlink(path)],
  ["emptied", (fs, path) => fs.writeFile(path, new Uint8Array())],
  ["cut short", (fs, path) => fs.writeFile(path, fs.readFile(path).subarray(0, 2000))],
])("whichever file is %s under a writer, its next save loads", async (_, harm) => {
  // The reserve, two logs, a volume's own file, and the marker.
  for (let victim = 0; victim < 5; victim++) {
    const fs = new SimulatedDisk();
    const storage = await open(fs);
    const job = await startJob(library, storage, 260);
    await job.save();
    await job.save(1, 1);
    storage.upkeep.separate();
    for (const line of [2, 3]) await job.save(line, 1);
    await harm(fs, (await filesOf(fs)).sort()[victim]);
    await job.save(0, 1);
    await job.checkResumes();
  }
});

test("with no byte free, pruning takes its room from the reserve", async () => {
  const fs = new SimulatedDisk();
  const storage = await open(fs);
  const job = await startJob(library, storage, 4);
  for (let i = 0; i < 4; i++) await job.save();
  fillUntilRemoval(fs);
  await (await StoredHistory.open(storage)).prune([0, 1, 2]);
  expect(await (await StoredHistory.open(storage)).verify()).toMatchObject({ whole: [3] });
});

test("if even the reserve gives no room, pruning deletes nothing and says so", async () => {
  const fs = new SimulatedDisk();
  const storage = await open(fs);
  const job = await startJob(library, storage, 4);
  for (let i = 0; i < 4; i++) await job.save();
  fs.isFull = true;
  await expect((await StoredHistory.open(storage)).prune([0, 1, 2])).rejects.toMatchObject({
    code: "NO_SPACE",
    message: expect.stringContaining("nothing was deleted"),
  });
  const { whole } = await (await StoredHistory.open(storage)).verify();
  expect(whole).toEqual([0, 1, 2, 3]);
});

test.each([
  ["with room", () => {}],
  ["with no byte free", fillUntilRemoval],
])("a jammed store comes free %s, and a crash at any moment loses nothing", async (_, prepare) => {
  const jammed = new SimulatedDisk();
  const first = await jam(library, await open(jammed), LINES, 3);
  const fs = jammed.afterKill();
  const states = new Map([[2, first.bytes()]]);
  let newest = 2;
  const steps = await recordSteps(
    fs,
    () => newest,
    async () => {
      const job = await startJob(library, await open(fs), LINES, 1);
      prepare(fs);
      for (let id = 3; id < 5; id++) {
        const saving = job.save();
        states.set(id, job.bytes());
        newest = await saving;
      }
    },
  );
  expect(
    (await filesOf(fs)).filter((path) => /log|volume-0/.test(path)).length,
  ).toBeLessThanOrEqual(3);
  const check = async (disk, promised) => {
    const { history, bytes } = await startJob(library, await open(disk), LINES);
    expect(history.getCheckpoints()).toEqual([history.currentId]);
    expect(history.currentId).toBeGreaterThanOrEqual(promised);
    expect(Buffer.compare(bytes(), states.get(history.currentId))).toBe(0);
  };
  await crashAtEveryStep(steps, check, 1);
});
