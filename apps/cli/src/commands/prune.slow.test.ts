import { cpSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { guestPath } from "@tickback/guests";
import { mountSmallDisk } from "@tickback/storage-suite";
import { expect, test } from "vitest";
import { tickback, useScratchFolder } from "../../test/command.js";
import { contentOf, expectRefusal, json, volumesOf } from "../../test/stores.js";

const scratch = useScratchFolder();
const STORE = scratch("store");
tickback("run", guestPath("wildfire"), "--store", STORE, "--every=5M");

test("a store with no whole checkpoint is not pruned, and no command advises it", () => {
  const store = scratch("lost");
  cpSync(STORE, store, { recursive: true });
  truncateSync(volumesOf(store)[0], 100);
  const before = contentOf(store);
  for (const flag of ["--damaged", "--keep=1", "--drop=1"]) {
    expectRefusal(
      tickback("prune", store, flag),
      /no checkpoint of .* is whole.*nothing was deleted/,
    );
  }
  for (const command of ["prune", "verify"]) {
    expect(tickback(command, store).stderr).not.toContain("--damaged");
  }
  expect(tickback("verify", store).stderr).toContain("keep the store");
  expect(contentOf(store)).toEqual(before);
});

test("on a full disk prune frees space, and without its reserve it deletes nothing and says so", (context) => {
  const disk = mountSmallDisk(context, 16 * 2 ** 20);
  const store = join(disk.path, "store");
  cpSync(STORE, store, { recursive: true });
  truncateSync(join(store, ".tickback.reserve"));
  disk.fill(0);
  const before = contentOf(store);
  expectRefusal(tickback("prune", store, "--keep=1"), /nothing was deleted.*make some room/);
  expect(contentOf(store)).toEqual(before);
  disk.unfill();
  cpSync(STORE, store, { recursive: true });
  disk.fill(0);
  expect(tickback("prune", store, "--keep=1").stdout).toContain("Kept 1 checkpoint: #5");
  expect(disk.free()).toBeGreaterThan(0);
  expect(json("verify", store).whole).toEqual([5]);
});
