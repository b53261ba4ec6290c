import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { Random } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { CAUSES, generatePrivilegedStream, LAPS } from "../test/streams/privileged-stream.js";
import { withoutTranslation, withTranslation } from "../test/streams/stream.js";
import { createStoredRun, openStoredRun, Replay } from "./index.js";

const SEEDS = process.env.TICKBACK_FUZZ === "long" ? 40 : 1;
const COUNT = 600_000;

const CASES = Array.from({ length: SEEDS }).flatMap((_, i) =>
  [32, 64].flatMap((xlen) => [1, 2].map((harts) => [xlen, harts, 1000 * i + xlen + harts])),
);

/** Mostly short, so that runs end inside handlers, turns and translated code. */
const drawSlice = (random, machine) =>
  Math.min(COUNT - machine.instructions, 1 + random.below(random.pick([4, 100, 3000])));

test.each(CASES)(
  "RV%i with %i harts, seed %i: every way to run ends in one state",
  async (xlen, harts, seed) => {
    const image = generatePrivilegedStream(seed, xlen);
    const random = new Random(seed);
    const boot = () => image.boot({ harts });
    const finish = (machine) => {
      expect(machine.run(COUNT - machine.instructions)).toEqual({ reason: "limit" });
      return machine;
    };
    const interpreted = withoutTranslation(() => finish(boot()));
    const expected = await interpreted.stateHash();
    const check = async (way, machine) => expect(await machine.stateHash(), way).toBe(expected);

    await check(
      "translated",
      withTranslation(() => finish(boot())),
    );

    const sliced = boot();
    while (sliced.instructions < COUNT) sliced.run(drawSlice(random, sliced));
    await check("in slices", sliced);

    // What ran ahead has filled the TLB and translated code from a future that is then dropped.
    const rewound = boot();
    const history = new FastCheckpointer(rewound.root, { scheduler: rewound.scheduler });
    history.createHead();
    while (rewound.instructions < COUNT) {
      const id = history.createCheckpoint();
      rewound.run(random.below(3000));
      history.loadCheckpoint(id);
      rewound.run(drawSlice(random, rewound) + (COUNT - rewound.instructions > 6000 ? 3000 : 0));
    }
    await check("rewound", rewound);

    const storage = new MemoryStorage();
    let stored = await createStoredRun(storage, boot());
    for (let i = 0; i < 4; i++) {
      stored.machine.run(random.below(COUNT / 4));
      await stored.checkpointer.createCheckpoint();
      stored = await openStoredRun(storage);
    }
    await check("resumed in new machines", finish(stored.machine));

    // The program was alive to the end, and met faults of many sorts.
    const replay = new Replay(interpreted);
    expect(replay.readBigRegister(0, LAPS)).toBeGreaterThan(3n);
    expect(
      replay.readBigRegister(0, CAUSES).toString(2).replaceAll("0", "").length,
    ).toBeGreaterThan(7);
  },
);
