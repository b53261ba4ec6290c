import { StoredHistory } from "@tickback/checkpoint-storage";
import { library, startJob } from "@tickback/storage-suite";
import { describe, expect, test } from "vitest";
import { Site } from "./site.js";

/** Changes `length` bytes of an object, and expects the history to read as before. */
async function expectHealed(site, job, key, at, length) {
  const object = await site.read(key);
  const damaged = Buffer.from(object);
  for (let i = at; i < at + length; i++) damaged[i] ^= 0x55;
  await site.write(key, damaged);
  const history = await StoredHistory.open(await site.open(), { onRepair() {} });
  const { damaged: lost, flaws } = await history.verify();
  expect([lost, flaws.length > 0], `${key} at ${at}`).toEqual([[], true]);
  expect(flaws.every((flaw) => flaw.isRepairable)).toBe(true);
  const bytes = Buffer.alloc(job.bytes().length);
  (await history.readState(job.history.currentId, "top.ram")).read(0, bytes);
  expect(bytes.equals(job.bytes())).toBe(true);
  await site.write(key, object);
}

export function describeHealing(server) {
  describe("a history", () => {
    test("survives damage to each value in an object, and a small save is one PUT", async () => {
      const site = await Site.start(server());
      const storage = await site.open();
      const job = await startJob(library, storage, 20);
      await job.save();
      expect((await site.measure(() => job.save(2, 1))).requests.PUT).toBe(1);
      for (const name of await storage.list("volume-")) {
        const [entry, key] = [await storage.load(name), `commits/${name}.commit`];
        const object = await site.read(key);
        for (const value of await Promise.all((await entry.keys()).map((key) => entry.get(key)))) {
          const at = object.indexOf(value);
          await expectHealed(site, job, key, at + (value.length >> 1), 1);
          await expectHealed(site, job, key, at + 1, Math.min(4096, value.length - 1));
        }
      }
    });

    test("survives a lost run in a part", async () => {
      const site = await Site.start(server());
      const job = await startJob(library, await site.open(), 1100);
      await job.save();
      const key = (await site.objects("data/")).find((key) => key.endsWith(".part"));
      await expectHealed(site, job, key, 2 ** 20 - 1000, 4096);
    });
  });
}
