import { expect, test } from "vitest";
import { MIB, newPath, start } from "../test/stores.js";

const COUNT = 100_000;

test("100,000 checkpoints open reading few of them, in bounded memory", async () => {
  const path = newPath();
  expect(await start("long-history.js", "build", path, `${COUNT}`).ended).toEqual([0, null]);
  const seen = JSON.parse(await start("long-history.js", "open", path).nextLine());
  expect(seen).toMatchObject({ checkpoints: COUNT, id: COUNT - 1 });
  const lastIds = Array.from({ length: 64 }, (_, back) => COUNT - 1 - back);
  expect(seen.words).toEqual(lastIds.sort((a, b) => (a % 64) - (b % 64)));
  // Two pages of the catalog for every 512, and the headers since its root.
  expect(seen.loadsToOpen).toBeLessThan((2 * COUNT) / 512 + 80);
  expect(seen.loadsToLoad).toBeLessThan(COUNT / 100);
  expect(seen.heapBytes).toBeLessThan(64 * MIB);
}, 600_000);
