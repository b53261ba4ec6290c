import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { FillPattern } from "../values/fill-pattern.js";
import { CopyOnWriteTree } from "./copy-on-write-tree.js";
import { LineArena } from "./line-arena.js";
import { LineGeometry } from "./line-geometry.js";
import { NO_SLOT } from "./slot-pool.js";

const createArena = (numLines) =>
  new LineArena({ path: "ram" }, new LineGeometry(4 * numLines, 4), new FillPattern(0, 1, "ram"));

function valueOf(tree, line) {
  const slot = tree.find(line);
  const { pool } = tree.arena;
  return slot === NO_SLOT ? undefined : pool.slabOf(slot).view.getInt32(pool.offsetOf(slot), true);
}

test.each([1, 8, 20, 64, 600, 2 ** 40])(
  "trees of %i lines that branch, change and go in any order agree with full copies, and leak nothing",
  (numLines) => {
    const random = new Random(numLines % 1000);
    const arena = createArena(numLines);
    const lines = Array.from({ length: 24 }, (_, i) =>
      i < 12 ? i % numLines : Math.floor((random.below(1000) / 1000) * numLines),
    );
    // Each write stores a value of its own, so equal values mean a shared slot.
    const all = Array.from({ length: 10 }, () => ({
      tree: new CopyOnWriteTree(arena),
      model: new Map(),
    }));
    for (let step = 1; step <= 2000; step++) {
      const [one, other] = [random.pick(all), random.pick(all)];
      const line = random.pick(lines);
      const action = random.below(100);
      if (action < 55) {
        one.tree.set(line, new Uint8Array(Int32Array.of(step).buffer), 0);
        one.model.set(line, step);
      } else if (action < 70) {
        one.tree.remove(line);
        one.model.delete(line);
      } else if (action < 97 && one !== other) {
        one.tree.adopt(other.tree);
        one.model = new Map(other.model);
      } else if (action >= 97) {
        one.tree.clear();
        one.model.clear();
      }
      const isRight = ({ tree, model }) =>
        tree.numLines === model.size && lines.every((n) => valueOf(tree, n) === model.get(n));
      const value = other.model.get(line);
      const holders = all.filter(({ model }) => value && model.get(line) === value);
      const values = new Set(all.flatMap(({ model }) => [...model.values()]));
      expect([step, all.every(isRight), other.tree.isDirty(line), arena.pool.usedBytes]).toEqual([
        step,
        true,
        holders.length === 1,
        4 * values.size,
      ]);
    }
    for (const { tree } of all) tree.clear();
    expect(arena.pool.usedBytes).toBe(0);
    expect(arena.forest.numNodes).toBe(0);
  },
);
