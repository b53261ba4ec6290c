import { cpSync, readFileSync } from "node:fs";
import { FileStorage } from "@tickback/checkpoint-file";
import { guestPath } from "@tickback/guests";
import { createStoredRun, Machine, openStoredRun, parseElf, RAM_BASE } from "@tickback/harness";
import { beforeAll, expect, test } from "vitest";
import { tickback, useScratchFolder } from "../../test/command.js";
import { contentOf, damage, expectRefusal, json } from "../../test/stores.js";
import { LOOPS } from "../../test/tiny-guests.js";

const scratch = useScratchFolder();
const RUN = scratch("run");
const sum = (counts) => Object.values(counts).reduce((a, b) => a + b, 0);
let whole;

beforeAll(() => {
  tickback(
    "run",
    guestPath("workload"),
    "--store",
    RUN,
    "--every",
    "500k",
    "--max-instructions",
    "2M",
  );
  whole = json("profile", RUN, "--jobs", "1");
});

function copy(name) {
  cpSync(RUN, scratch(name), { recursive: true });
  return scratch(name);
}

function profile(store) {
  const { status, stdout, stderr } = tickback("profile", store, "--json");
  expect(status).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

/** A store of a loop of three instructions, which runs 3000 between its two checkpoints. */
async function storeLoop(name, functions, edit = (_machine) => {}) {
  const symbols = functions.map((name, i) => ({
    name,
    address: RAM_BASE + 4 * i,
    size: 4,
    isFunction: true,
  }));
  const machine = new Machine({ ...parseElf(LOOPS, "loop"), symbols });
  const { checkpointer } = await createStoredRun(await FileStorage.open(scratch(name)), machine);
  machine.run(3000);
  edit(machine);
  await checkpointer.createCheckpoint();
  await checkpointer.close();
  return scratch(name);
}

test("a profile adds up, is the same on any number of threads, and writes nothing", () => {
  const before = contentOf(RUN);
  expect([whole.instructions, sum(whole.functions), sum(whole.mix)]).toEqual([2e6, 2e6, 2e6]);
  const { symbols } = parseElf(readFileSync(guestPath("workload")), "workload");
  expect(
    Object.keys(whole.functions).filter((name) => symbols.some((s) => s.name === name)).length,
  ).toBeGreaterThan(1);
  expect(whole.coverage).toEqual({
    from: 0,
    to: 2e6,
    intervals: 4,
    pruned: false,
    damaged: [],
    leftOut: [],
  });
  expect(JSON.stringify(json("profile", RUN, "--jobs", "3"))).toBe(JSON.stringify(whole));
  expect(contentOf(RUN)).toEqual(before);
});

test("any name is text, and functions of one name are one", async () => {
  const { functions } = json("profile", await storeLoop("proto", ["__proto__", "__proto__"]));
  expect(Object.entries(functions)).toEqual([
    ["__proto__", 2000],
    ["(unknown)", 1000],
  ]);
  const { stdout } = tickback("profile", await storeLoop("escape", ["\x1b[2J\n"]));
  expect(stdout).toMatch(/^ +1,000 +33\.3% {2}\\x1b\[2J\\x0a$/m);
  expect(stdout).toMatch(/^ +2,000 +66\.7% {2}arithmetic$/m);
});

test("the table has the top functions and a row for the rest, unless all are asked for", async () => {
  const program = parseElf(readFileSync(guestPath("workload")), "workload");
  const symbols = Array.from({ length: 1000 }, (_, i) => ({
    name: `part${i}`,
    address: RAM_BASE + 8 * i,
    size: 8,
    isFunction: true,
  }));
  const machine = new Machine({ ...program, symbols });
  const store = scratch("many");
  const { checkpointer } = await createStoredRun(await FileStorage.open(store), machine);
  machine.run(1e6);
  await checkpointer.createCheckpoint();
  await checkpointer.close();
  const rows = (...flags) =>
    Array.from(
      tickback("profile", store, ...flags)
        .stdout.split("Kind")[0]
        .matchAll(/^ *([\d,]+) +[\d.]+% +(.*)$/gm),
      ([, count, name]) => [name, Number(count.replaceAll(",", ""))],
    );
  const all = rows("--all");
  expect(all).toEqual(Object.entries(json("profile", store).functions));
  const rest = all.slice(20);
  expect(rows()).toEqual([
    ...all.slice(0, 20),
    [`(${rest.length} more functions; --all shows them)`, sum(Object.fromEntries(rest))],
  ]);
});

test("a program in place of a store gets the commands that make one", () => {
  expectRefusal(
    tickback("profile", guestPath("workload")),
    /tickback run \S*workload\.elf --store run1 --every 100M; then: tickback profile run1/,
  );
});

test("a Callgrind file that cannot be written is refused before the replay", () => {
  const result = tickback("profile", RUN, "--callgrind", scratch("absent/out"));
  expectRefusal(result, /cannot write .*absent.*no such file/);
  expect(result.stdout).toBe("");
});

test("a replay that ends in another state fails, and names both checkpoints", async () => {
  const store = await storeLoop("edited", [], ({ bus }) =>
    bus.poke(RAM_BASE + 99, Uint8Array.of(1)),
  );
  expectRefusal(tickback("profile", store), /#0 does not end in the state of #1.*top\.ram/);
});

test("a pruned store is profiled from what it has, and says so", () => {
  const store = copy("pruned");
  tickback("prune", store, "--drop", "2");
  expect(profile(store)).toMatchObject({
    functions: whole.functions,
    coverage: { intervals: 3, pruned: true },
  });
  tickback("prune", store, "--keep", "2");
  expect(profile(store)).toMatchObject({
    instructions: 5e5,
    stderr: expect.stringMatching(/pruned.*1,500,000 to 2,000,000/),
  });
  tickback("prune", store, "--keep", "1");
  expect(profile(store)).toMatchObject({
    instructions: 0,
    stderr: expect.stringMatching(/nothing to replay/),
  });
});

test("a store that lost only its newest checkpoint says that it was pruned", () => {
  const store = copy("beheaded");
  tickback("prune", store, "--drop", "4");
  expect(profile(store)).toMatchObject({
    coverage: { to: 15e5, pruned: true },
    stderr: expect.stringMatching(/pruned of 1 checkpoint.*0 to 1,500,000/),
  });
});

test("an edit starts a new root, which list marks and a profile starts from", async () => {
  const store = copy("rooted");
  const { machine, checkpointer } = await openStoredRun(await FileStorage.open(store));
  machine.bus.poke(RAM_BASE + 0x4000000, Uint8Array.of(1));
  await checkpointer.forgetCurrent();
  await checkpointer.createCheckpoint();
  machine.run(1000);
  await checkpointer.createCheckpoint();
  await checkpointer.close();
  expect(tickback("list", store).stdout.match(/#\d+(?=.*new root)/g)).toEqual(["#5"]);
  expect(profile(store)).toMatchObject({
    instructions: 1000,
    coverage: { from: 2e6, leftOut: [0, 1, 2, 3, 4] },
  });
});

test("no stretch of a store with branches counts twice", () => {
  const store = copy("branched");
  tickback("resume", store, "--from", "2", "--every", "1M", "--max-instructions", "2M");
  expect(profile(store)).toMatchObject({
    functions: whole.functions,
    coverage: { leftOut: [3, 4] },
    stderr: expect.stringMatching(/left out 2 checkpoints.*#3, #4/),
  });
});

test.each([2, 4])("damage to checkpoint %i is passed over", async (id) => {
  const store = copy(`damaged${id}`);
  await damage(store, id);
  const verdict = json("verify", store);
  expect(verdict.damaged).toContain(id);
  expect(profile(store)).toMatchObject({
    instructions: 5e5 * verdict.whole.at(-1),
    coverage: { damaged: verdict.damaged },
    stderr: expect.stringMatching(/damaged checkpoint/),
  });
});

test("bad flags are refused", () => {
  expectRefusal(tickback("profile", RUN, "--jobs", "0"), /at least 1/);
  expectRefusal(tickback("profile", RUN, "--jobs", "1M"), /the most is/);
  expectRefusal(
    tickback("profile", RUN, "--queue", "me:secret@127.0.0.1"),
    /^(?!.*secret).*redis:\/\/HOST/,
  );
  expectRefusal(tickback("worker", "--queue", "redis://:%ff@127.0.0.1:1"), /percent-encode/);
  expectRefusal(tickback("worker"), /--queue/);
});
