import { once } from "node:events";
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import { COMMAND, execute, needsPosix, tickback, useScratchFolder } from "../../test/command.js";
import {
  contentOf,
  damage,
  expectRefusal,
  json,
  reported,
  ticksOf,
  volumesOf,
  watch,
} from "../../test/stores.js";
import { CHATTERS, TRAPS, WAITS } from "../../test/tiny-guests.js";

const scratch = useScratchFolder();
const REPORT = scratch("report.json");
const WILDFIRE = guestPath("wildfire");
const CHATTY = scratch("chatters.elf");
writeFileSync(CHATTY, CHATTERS);
const unbroken = reported(REPORT, "run", WILDFIRE);
const M = 1_000_000;

test("a run resumes without its program, remembers --every and forgets the limit", () => {
  const [store, program] = [scratch("moved"), scratch("moved.elf")];
  copyFileSync(WILDFIRE, program);
  const first = tickback("run", program, "--store", store, "--every=10M", "--max-instructions=13M");
  expect(first.status).toBe(124);
  expect(first.stderr).toContain(`to go on: tickback resume ${store}\n`);
  rmSync(program);
  const second = reported(REPORT, "resume", store);
  expect([second.status, second.report]).toEqual([0, unbroken.report]);
  expect(first.stdout + second.stdout).toBe(unbroken.stdout);
  expect(ticksOf(store)).toEqual([0, 10 * M, 13 * M, 20 * M, unbroken.report.instructions]);
});

test("no position is saved twice, and the limit counts from the program's start", () => {
  const store = scratch("positions");
  tickback("run", CHATTY, "--store", store, "--every=100", "--max-instructions=0");
  for (const limit of ["200", "200", "50"]) {
    expect(tickback("resume", store, "--max-instructions", limit).status).toBe(124);
  }
  expect(ticksOf(store)).toEqual([0, 100, 200]);
});

test("--every and --keep hold until they are given again", () => {
  const store = scratch("schedule");
  tickback("run", CHATTY, "--store", store, "--every=10", "--keep=2", "--max-instructions=50");
  expect(ticksOf(store)).toEqual([40, 50]);
  tickback("resume", store, "--every=7", "--max-instructions=65");
  expect(ticksOf(store)).toEqual([63, 65]);
  tickback("resume", store, "--keep=all", "--max-instructions=70");
  tickback("resume", store, "--max-instructions=80");
  expect(ticksOf(store)).toEqual([63, 65, 70, 77, 80]);
});

test.each([
  ["exits", guestPath("exit-status"), 42],
  ["exits through HTIF", guestPath("htif-console"), 3],
  ["waits for ever", WAITS, 125],
  ["traps", TRAPS, 125],
])("resuming a guest that %s reports that again and writes nothing", (name, guest, status) => {
  const store = scratch(name);
  const program = typeof guest === "string" ? guest : scratch(`${name}.elf`);
  if (program !== guest) writeFileSync(program, guest);
  const first = reported(REPORT, "run", program, "--store", store, "--ram=16M");
  const before = contentOf(store);
  const again = reported(REPORT, "resume", store);
  expect([first.status, again.status, again.stdout]).toEqual([status, status, ""]);
  expect(again.report).toEqual(first.report);
  expect(contentOf(store)).toEqual(before);
});

test("--from takes an id or a label, and starts a branch", () => {
  const store = scratch("branches");
  tickback("run", WILDFIRE, "--store", store, "--every=15M");
  expect(reported(REPORT, "resume", store, "--from=1").report).toEqual(unbroken.report);
  expect(tickback("resume", store, "--from=start").stdout).toBe(unbroken.stdout);
  const parents = json("list", store).checkpoints.map(({ parentId }) => parentId);
  expect(parents).toEqual([null, 0, 1, 1, 0, 4]);
  expectRefusal(tickback("resume", store, "--from=9"), /no checkpoint #9/);
  expectRefusal(tickback("resume", store, "--from=end"), /no checkpoint labelled "end"/);
  expectRefusal(tickback("resume", store, "--ram=64M"), /67108864 .* 134217728; RAM cannot change/);
  expect(tickback("resume", store, "--ram=128M").status).toBe(0);
});

test("damaged checkpoints are passed over by name, unless one was asked for", async () => {
  const store = scratch("damaged");
  tickback("run", WILDFIRE, "--store", store, "--every=5M", "--max-instructions=10M");
  tickback("resume", store, "--max-instructions=15M");
  await damage(store, 3);
  expectRefusal(tickback("resume", store, "--from=3"), /checkpoint 3/);
  const { report, stderr } = reported(REPORT, "resume", store);
  expect(stderr).toMatch(/passed over 1 damaged checkpoint: #3\n.* from #2, at 10,000,000/);
  expect(report).toEqual(unbroken.report);
});

test("a store with nothing whole is left as it is by run and by resume", () => {
  const store = scratch("ruined");
  tickback("run", WILDFIRE, "--store", store, "--max-instructions=1M");
  for (const volume of volumesOf(store)) writeFileSync(volume, "");
  const before = contentOf(store);
  expectRefusal(tickback("resume", store), /whole|damaged/);
  expectRefusal(tickback("run", WILDFIRE, "--store", store), /already holds a run/);
  expect(tickback("verify", store).status).toBe(1);
  expect(contentOf(store)).toEqual(before);
});

test("a report that cannot be written leaves no store, and one may go in the store's new folder", () => {
  const store = scratch("new/store");
  const run = (report) =>
    tickback("run", CHATTY, "--store", store, "--max-instructions=0", "--report", report);
  for (const report of [scratch("missing/report.json"), store, CHATTY]) {
    expectRefusal(run(report), /cannot write the report/);
    expect(existsSync(scratch("new"))).toBe(false);
  }
  expect(run(scratch("new/report.json")).status).toBe(124);
  expect(existsSync(scratch("new/report.json"))).toBe(true);
});

test("run refuses a store that holds a run, and takes one that never got a checkpoint", () => {
  const store = scratch("it's taken");
  const run = () => tickback("run", guestPath("exit-status"), "--store", store);
  run();
  expectRefusal(run(), `tickback resume '${store.replace("'", "'\\''")}'`);
  for (const name of readdirSync(store)) if (name !== ".tickback.lock") rmSync(`${store}/${name}`);
  expectRefusal(tickback("resume", store), /nothing to resume/);
  expect(tickback("verify", store).status).toBe(0);
  expect(run().status).toBe(42);
});

test.each(["resume", "list", "verify", "repair", "diff", "prune", "profile"])(
  "%s creates no store",
  (command) => {
    expectRefusal(tickback(command, scratch("typo")), /typo as a store: no such file/);
    expect(existsSync(scratch("typo"))).toBe(false);
    expectRefusal(tickback(command, CHATTY), /it is a file|or is not a checkpoint/);
    mkdirSync(scratch(command));
    writeFileSync(scratch(`${command}/notes.txt`), "");
    expectRefusal(tickback(command, scratch(command)), /other files and no checkpoint/);
    expect(readdirSync(scratch(command))).toEqual(["notes.txt"]);
  },
);

test.each(["gs://bucket/prefix", "redis://127.0.0.1"])(
  "%s is not taken for a folder",
  (location) => {
    expectRefusal(tickback("run", CHATTY, "--store", location), /stores are not supported/);
    expect(existsSync(location)).toBe(false);
  },
);

test.for([
  ["SIGINT", 130],
  ["SIGQUIT", 131],
  ["SIGABRT", 134],
  ["SIGALRM", 142],
  ["SIGXCPU", 152],
  ["SIGPROF", 155],
  ["SIGTERM", 143],
  ["SIGHUP", 129],
])(
  "%s saves exactly what was printed, and gives status %i",
  async ([signal, expected], { skip }) => {
    needsPosix(skip, "signals");
    const store = scratch(signal);
    const { child, ended } = watch("run", CHATTY, "--store", store);
    await once(child.stdout, "readable");
    const printed = buffer(child.stdout);
    child.kill(signal);
    const { status, stderr } = await ended;
    expect(status).toBe(expected);
    expect(stderr).toMatch(new RegExp(`stopped by ${signal}[^]*tickback resume`));
    const [, saved] = ticksOf(store);
    expect((await printed).length).toBe(Math.floor(saved / 3));
  },
);

test("a closed pipe saves, and a second writer is kept out until then", async () => {
  const store = scratch("piped");
  const { child, ended } = watch("run", CHATTY, "--store", store);
  await once(child.stdout, "readable");
  expectRefusal(tickback("resume", store), /writer|lock/);
  expectRefusal(tickback("prune", store), /writer|lock/);
  child.stdout.destroy();
  expect(await ended).toMatchObject({
    status: 125,
    stderr: expect.stringContaining("saved as #1"),
  });
  expect(ticksOf(store)).toEqual([0, expect.any(Number)]);
});

test("a failed save ends the run with its cause, and the run resumes once there is room", ({
  skip,
}) => {
  needsPosix(skip, "ulimit");
  const store = scratch("full");
  tickback("run", WILDFIRE, "--store", store, "--every=1M", "--max-instructions=1M");
  const limited = ["-c", 'ulimit -f 0; exec "$@"', "sh", process.execPath, COMMAND];
  const { status, stderr } = execute("sh", [...limited, "resume", store]);
  expect(stderr).toMatch(/cannot save to .*full at 2,000,000 instructions: .*\n.*saved as #1/);
  expect(status).toBe(125);
  expect(reported(REPORT, "resume", store).report).toEqual(unbroken.report);
  expect(tickback("verify", store).status).toBe(0);
});
