import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PROGRAMS } from "../src/index.js";
import { afterAll, beforeAll, expect, test } from "vitest";
import { prepareLives } from "./lives.js";
import { unbrokenRun } from "./unbroken-run.js";
import { MemoryStorage, resumable } from "@tickback/adopt";

const NUM_FRAMES = 180;
const INTERVAL = 7;

// The lives of one store, in order. With `killIn`, the kill comes inside that call of the file
// system, in the first save from `killAtFrame` on that makes the call.
const KILLS = [
  { killAtFrame: 7, killIn: "write" }, // in the very first save
  { killAtFrame: 7, killIn: "syncDirectory" }, // when that save has made the first files
  { killAtFrame: 25 },
  { killAtFrame: 23 }, // again, before this life has saved
  { killAtFrame: 49, killIn: "write" },
  { killAtFrame: 56, killIn: "sync" },
  { killAtFrame: 63, killIn: "rename" }, // as space is reclaimed
  { killAtFrame: 70, killIn: "unlink" },
  { killAtFrame: 165 },
];

const folder = mkdtempSync(join(tmpdir(), "tickback-programs-"));
let live;
beforeAll(async () => void (live = await prepareLives(folder)));
afterAll(() => rmSync(folder, { recursive: true }));

test.each(Object.keys(PROGRAMS))(
  "%s, killed again and again, resumes to the frames of an unbroken run",
  async (name) => {
    const expected = unbrokenRun(PROGRAMS[name], NUM_FRAMES);
    const run = { name, store: join(folder, name), numFrames: NUM_FRAMES, interval: INTERVAL };
    let starts = [0];
    for (const kill of [...KILLS, undefined]) {
      const where = JSON.stringify(kill);
      const { ending, resumedAt, digests, lastSaved = resumedAt } = await live({ ...run, ...kill });
      expect(ending, where).toEqual({ exit: kill ? "SIGKILL" : 0, errors: "" });
      expect(starts, where).toContain(resumedAt);
      const end = kill ? resumedAt + digests.length : NUM_FRAMES;
      expect(digests, where).toEqual(expected.slice(resumedAt, end));
      // A save that was cut short may have committed. One that resolved must have.
      starts = kill?.killIn ? [lastSaved, end] : [lastSaved];
    }
  },
);

test("without `remake`, the closure of avr8js's UART is refused with its path", async () => {
  const { entries, step } = PROGRAMS.avr8js();
  const saves = await resumable(entries, new MemoryStorage());
  step(0);
  const error = await saves.createCheckpoint().catch((error) => error);
  expect(error.message).toMatch(/cpu\.\S+\.callback.*remake/s);
  expect(saves.getCheckpoints()).toEqual([]);
  await saves.close();
});
