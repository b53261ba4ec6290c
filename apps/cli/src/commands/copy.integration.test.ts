import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { guestPath } from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { expect, onTestFinished, test } from "vitest";
import { COMMAND, execute, tickback, useScratchFolder } from "../../test/command.js";
import { damage, expectRefusal, json, reported, volumesOf, watch } from "../../test/stores.js";

const scratch = useScratchFolder();
const RUN = ["run", guestPath("workload")];
const hashAt = (count, ...args) =>
  reported(scratch("report.json"), ...args, "--max-instructions", `${count}`).report.stateHash;

test.each(["", "sqlite:"])(
  "copies of a %s store that a run keeps compacting resume exactly",
  async (kind) => {
    const store = kind + scratch(`live-${kind.length}`);
    tickback(...RUN, "--store", store, "--every=20k", "--keep=1", "--max-instructions=1M");
    const { child, ended } = watch("resume", store);
    onTestFinished(() => child.kill("SIGKILL"));
    child.stdout.resume();
    while (json("list", store).checkpoints.at(-1).tick === 1e6) await sleep(50);
    const copies = ["", "sqlite:", "", "sqlite:"].map(
      (to, i) => to + scratch(`copy-${kind.length}-${i}`),
    );
    for (const copy of copies) expect(json("copy", store, copy).checkpoints).toHaveLength(1);
    child.kill("SIGKILL");
    expect((await ended).signal).toBe("SIGKILL");
    const ticks = copies.map((copy) => json("list", copy).checkpoints[0].tick);
    expect(ticks).toEqual(ticks.toSorted((a, b) => a - b));
    const end = ticks.at(-1) + 1000;
    const expected = hashAt(end, ...RUN);
    for (const copy of copies) expect(hashAt(end, "resume", copy, "--every=1G")).toBe(expected);
  },
);

test("a missing or damaged source, and a target in use, are refused and nothing is written", async () => {
  const [store, target] = [scratch("still"), scratch("target")];
  expectRefusal(tickback("copy", store, target), "no such file");
  expect(existsSync(target)).toBe(false);
  tickback(...RUN, "--store", store, "--every=1M", "--max-instructions=2M");
  expectRefusal(tickback("copy", store, store), "holds checkpoints already");
  await damage(store, 1);
  expectRefusal(tickback("copy", store, target), /not copied.*tickback verify/);
  expect(volumesOf(target)).toEqual([]);
});

test("on a terminal it shows its progress, and erases it", () => {
  const store = scratch("long");
  tickback(...RUN, "--store", store, "--every=1k", "--max-instructions=1500k");
  const line = `TERM=xterm '${process.execPath}' '${COMMAND}' copy '${store}' '${scratch("shown")}'`;
  const { stdout } = execute(requireProgram("script", "bsdutils"), ["-qec", line, "/dev/null"]);
  expect(stdout).toMatch(/copying: [\d,]+ of [\d,]+ entries/);
  expect(stdout).toContain("\x1b[Kcopied and verified 1,501 checkpoints");
});
