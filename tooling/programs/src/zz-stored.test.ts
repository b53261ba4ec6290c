import { TreeNode } from "@tickback/archdata";
import { StorableObjects } from "@tickback/checkpoint-core";
import {
  MemoryStorage,
  PersistentCheckpointer,
} from "../../../packages/checkpoint-storage/src/index.js";
import { expect, test } from "vitest";
import { PROGRAMS } from "./index.js";
for (const [name, setUp] of Object.entries(PROGRAMS))
  test(
    name,
    async () => {
      const storage = new MemoryStorage();
      const log = [name];
      const time = async (what, f) => {
        const t = performance.now();
        const r = await f();
        log.push(`${what} ${(performance.now() - t).toFixed(1)}ms`);
        return r;
      };
      const open = async () => {
        const p = setUp();
        const top = new TreeNode(null, "program");
        await time(
          "setup",
          () => new StorableObjects(top, "state", p.entries, { ...p.options, watch: "values" }),
        );
        top.finalize();
        return [p, await PersistentCheckpointer.open(top, { storage })];
      };
      const save = async (h) => {
        const b = h.storedBytes;
        const id = await time("save", () => h.createCheckpoint());
        log.push(`${((h.storedBytes - b) / 1024).toFixed(0)}K`);
        return id;
      };
      const [a, h] = await open();
      const d = [];
      const ids = [];
      for (let f = 0; f < 70; f++) {
        if (f >= 40 && f < 45) ids[f] = await save(h);
        a.step(f);
        d.push(a.digest());
      }
      const [b, g] = await open();
      for (const from of [43, 40, 44]) {
        await time("load", () => g.loadCheckpoint(ids[from]));
        await save(g);
        for (let f = from; f < 70; f++) {
          b.step(f);
          expect(b.digest()).toBe(d[f]);
        }
      }
      console.log(log.join(" | "));
    },
    60000,
  );
