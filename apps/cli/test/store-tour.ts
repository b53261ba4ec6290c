import { guestPath } from "@tickback/guests";
import { expect } from "vitest";
import { tickback } from "./command.js";
import { expectRefusal, json, reported, ticksOf } from "./stores.js";

/** Uses every command on a new store, and expects what a folder gives. */
export function tourStore(store: string, scratch: (name: string) => string): void {
  const run = ["run", guestPath("workload"), "--every", "1M", "--max-instructions"];
  const [folder, report] = [scratch("tour"), scratch("tour.json")];
  const unbroken = reported(report, ...run, "4M", "--store", folder).report;

  expect(reported(report, ...run, "2M", "--store", store).report.instructions).toBe(2e6);
  expectRefusal(tickback(...run, "2M", "--store", store), /already holds a run/);
  expect(reported(report, "resume", store, "--max-instructions", "4M").report).toEqual(unbroken);
  expect(ticksOf(store)).toEqual([0, 1e6, 2e6, 3e6, 4e6]);
  expect(json("verify", store)).toMatchObject({ ok: true, whole: [0, 1, 2, 3, 4] });
  expect(json("diff", store, "1", "3")).toEqual(json("diff", folder, "1", "3"));
  expect(json("profile", store)).toEqual(json("profile", folder));
  const [out, back] = [scratch("tour-copy"), store.replace(/\/?$/, "-copy")];
  expect(json("copy", store, out).checkpoints).toEqual([0, 1, 2, 3, 4]);
  expect(json("copy", out, back).checkpoints).toEqual([0, 1, 2, 3, 4]);
  expect(json("diff", back, "1", "3")).toEqual(json("diff", folder, "1", "3"));
  expect(json("prune", store, "--keep", "2")).toMatchObject({ deleted: [0, 1, 2], kept: [3, 4] });
  expect(JSON.parse(tickback("profile", store, "--json").stdout)).toMatchObject({
    instructions: 1e6,
    coverage: { from: 3e6, pruned: true },
  });
}
