import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { setUpRandomProgram } from "../../../test/random-program.js";
import { fullCopy, openRun } from "../../../test/twins.js";
import { MemoryStorage } from "../../index.js";

const SEEDS = Array.from(
  { length: process.env.TICKBACK_FUZZ === "long" ? 300 : 12 },
  (_, i) => i + 1,
);

test.each(SEEDS)(
  "changes, saves, loads and new twins agree with full copies (seed %i)",
  async (seed) => {
    const random = new Random(1000 + seed);
    const storage = new MemoryStorage();
    const copies = new Map();
    let [program, history] = [];
    const start = async () => {
      program = setUpRandomProgram(seed);
      ({ history } = await openRun(program.roots, storage, { classes: program.classes }));
    };
    const load = async (id) => {
      await history.loadCheckpoint(id);
      expect(fullCopy(program.roots, program.names)).toEqual(copies.get(id));
    };
    await start();
    for (let step = 0; step < 40; step++) {
      const choice = copies.size === 0 ? 0 : random.below(10);
      program.change(random, random.pick([1, 5, 40]));
      if (choice < 5) {
        const copy = fullCopy(program.roots, program.names);
        copies.set(await history.createCheckpoint(), copy);
      } else if (choice < 6) {
        program.roots.b.closure = () => {};
        await expect(history.createCheckpoint()).rejects.toMatchObject({ code: "NOT_STORABLE" });
        delete program.roots.b.closure;
      } else {
        if (choice >= 8) await start();
        await load(random.pick([...copies.keys()]));
      }
    }
    await start();
    for (const id of [...copies.keys()].reverse()) await load(id);
  },
);
