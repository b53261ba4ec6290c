import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { LastingStorage, Model } from "../../../test/recorded-program.js";
import { rewindable } from "../../rewindable.js";
import { Recording } from "../recording.js";

class Link {
  constructor(input, next) {
    Object.assign(this, { input, next });
  }
}

/** A program that makes, shares and drops objects, and keeps its inputs among them. */
function setUp() {
  const world = {
    first: new Link(null, null),
    recent: [],
    byFrame: new Map(),
    cells: new Uint8Array(8),
  };
  const step = (input, frame) => {
    const link = new Link(input, frame % 4 === 0 ? world.first : world.recent[0]);
    world.recent.unshift(link);
    world.recent.splice(5);
    world.byFrame.delete((frame + 3) % 7);
    world.byFrame.set(frame % 7, link);
    world.cells[frame % 8] += JSON.stringify(input).length;
  };
  return { world, step };
}

test.each([0, 1, 2, 3, 4, 5])(
  "a recording of objects agrees with a replay from scratch, across reopenings: %i",
  async (seed) => {
    const random = new Random(seed);
    const storage = new LastingStorage();
    const model = new Model();
    for (let run = 0; run < 6; run++) {
      const { world, step } = setUp();
      const { first } = world;
      const recording = await Recording.open(rewindable({ world }), step, storage);
      for (let round = 0; round < 30; round++) {
        const scratch = setUp();
        model.inputs.slice(0, model.frame).forEach(scratch.step);
        expect(world).toStrictEqual(scratch.world);
        expect(world.first).toBe(first);
        if (model.frame > 0) expect(world.byFrame.get((model.frame - 1) % 7)).toBe(world.recent[0]);
        model.act(random, recording);
        if (random.below(5) === 0) await recording.save();
      }
      await recording.save();
      await recording.close();
    }
  },
);
