import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { guestPath } from "@tickback/guests";
import { requireProgram, startCeph } from "@tickback/test-kit";
import { Queue } from "bullmq";
import {
  afterAll,
  afterEach,
  beforeAll,
  beforeEach,
  expect,
  onTestFinished,
  test,
  vi,
} from "vitest";
import { COMMAND, startTickback, tickback, useScratchFolder } from "../../test/command.js";
import { PASSWORD, startRedis } from "../../test/redis.js";
import { tourStore } from "../../test/store-tour.js";
import { expectRefusal, json } from "../../test/stores.js";
import { LOOPS } from "../../test/tiny-guests.js";
import { quoteForShell } from "../store/wording.js";

const scratch = useScratchFolder();
const STORE = "s3://runs/workload";
const running = [];
let ceph, redis, queue;

const useCeph = () => Object.entries(ceph.env).forEach(([name, value]) => vi.stubEnv(name, value));
const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

function follow(child) {
  const command = { child, stdout: "", stderr: "", ended: once(child, "close") };
  child.stdout.on("data", (text) => (command.stdout += text));
  child.stderr.on("data", (text) => (command.stderr += text));
  running.push(command);
  return Object.assign(command, {
    says: (text) => until(() => expect(command.stderr).toMatch(text)),
  });
}
const start = (...args) => follow(startTickback(...args));
const startWorker = () => start("worker", "--queue", redis.url);
const startProfile = (store, url = redis.url) => start("profile", store, "--queue", url, "--json");

async function resultOf(profile) {
  expect(await profile.ended, profile.stderr).toEqual([0, null]);
  return JSON.parse(profile.stdout);
}

async function expectNothingLeft() {
  await until(async () =>
    expect(Object.values(await queue.getJobCounts()).filter(Boolean)).toEqual([]),
  );
  expect(await redis.client.keys("tickback:*")).toEqual([]);
}

function storeLoop(name, every, length) {
  writeFileSync(scratch("loop.elf"), LOOPS);
  tickback(
    "run",
    scratch("loop.elf"),
    "--store",
    scratch(name),
    "--every",
    every,
    "--max-instructions",
    length,
  );
  return scratch(name);
}

const isWindows = process.platform === "win32";
beforeEach(({ skip }) => skip(isWindows, "Redis and Ceph have no server for Windows"));

beforeAll(async () => {
  if (isWindows) return;
  redis = await startRedis();
  queue = new Queue("tickback-profile", { connection: redis.client });
  ceph = await startCeph();
  await ceph.createBucket("runs");
  useCeph();
  expect(tickback("run", guestPath("workload"), "--store", STORE, "--every", "40M").status).toBe(0);
});
afterEach(async () => {
  if (isWindows) return;
  useCeph();
  for (const { child, ended } of running.splice(0)) {
    child.kill("SIGKILL");
    await ended;
  }
  await queue.obliterate({ force: true });
});
afterAll(async () => {
  await queue?.close();
  await Promise.all([redis?.stop(), ceph?.stop()]);
});

test("one of two workers is killed mid-job, and the profile equals the single-process one", async () => {
  const [victim, survivor] = [startWorker(), startWorker()];
  await Promise.all([victim.says("waiting for jobs"), survivor.says("waiting for jobs")]);
  const profile = startProfile(STORE);
  await victim.says(/replaying #\d+ to #\d+/);
  victim.child.kill("SIGKILL");
  expect(await resultOf(profile)).toEqual(json("profile", STORE, "--jobs", "1"));
  expect(survivor.stderr).toContain(victim.stderr.match(/replaying #\d+ to #\d+/g).at(-1));
  await expectNothingLeft();
  survivor.child.kill("SIGINT");
  expect(await survivor.ended).toEqual([0, null]);
  expect(profile.stderr + survivor.stderr).not.toContain("hunter2");
});

test("a run of RV64 on virt is profiled by a worker as it is on threads", async () => {
  const store = scratch("wide");
  tickback("run", guestPath("hello"), "--store", store, "--every", "1k");
  startWorker();
  const profile = await resultOf(startProfile(store));
  expect(profile).toEqual(json("profile", store, "--jobs", "2"));
  expect([profile.functions.main, profile.mix.float]).not.toContain(undefined);
});

test("two profiles wait for a worker and do not mix, and a job that runs twice counts once", async () => {
  const profiles = [storeLoop("a", "3k", "9k"), storeLoop("b", "6k", "12k")].map((store) =>
    startProfile(store),
  );
  for (const profile of profiles)
    await profile.says(
      `start one that can reach the store: tickback worker --queue ${redis.name}\n`,
    );
  const jobs = await queue.getWaiting();
  expect(jobs).toHaveLength(5);
  expect(JSON.stringify(jobs)).not.toContain("hunter2");

  // With the profiles held, each job is run and then run again under its own id.
  const worker = startWorker();
  for (const { child } of profiles) child.kill("SIGSTOP");
  const drained = () =>
    until(async () => expect(await queue.getJobCountByTypes("waiting", "active")).toBe(0));
  await drained();
  await queue.addBulk(jobs.map(({ name, data, opts }) => ({ name, data, opts })));
  await drained();
  await until(() => expect(worker.stderr.match(/replaying/g)).toHaveLength(10));
  for (const { child } of profiles) child.kill("SIGCONT");
  expect((await resultOf(profiles[0])).mix).toEqual({ arithmetic: 6000, jump: 3000 });
  expect((await resultOf(profiles[1])).mix).toEqual({ arithmetic: 8000, jump: 4000 });
  await expectNothingLeft();
});

test("Ctrl-C takes a profile's jobs off the queue", async () => {
  const profile = startProfile(storeLoop("interrupted", "1k", "5k"));
  await profile.says("waiting for a worker, with 5 jobs");
  profile.child.kill("SIGINT");
  expect(await profile.ended).toEqual([130, null]);
  await expectNothingLeft();
});

test.each([
  ["with", () => redis.client.flushall()],
  ["without", () => queue.drain()],
])("jobs that Redis loses %s the lease are queued again", async (name, lose) => {
  const profile = startProfile(storeLoop(`lost-${name}`, "1k", "3k"));
  await profile.says("waiting for a worker");
  await lose();
  startWorker();
  expect((await resultOf(profile)).instructions).toBe(3000);
});

test("a terminal shows progress before a worker's first job ends", async () => {
  const silent = createServer((socket) => socket.on("error", () => {})).listen(0, "127.0.0.1");
  onTestFinished(() => void silent.close());
  await once(silent, "listening");
  vi.stubEnv("AWS_ENDPOINT_URL", `http://127.0.0.1:${silent.address().port}`);
  startWorker();
  useCeph();
  vi.stubEnv("TERM", "xterm");
  const words = [process.execPath, COMMAND, "profile", STORE].map(quoteForShell);
  const line = `exec ${words.join(" ")} --queue ${quoteForShell(redis.url)}`;
  const terminal = follow(spawn(requireProgram("script", "bsdutils"), ["-qec", line, "/dev/null"]));
  await until(() => expect(terminal.stdout).toContain("0%: replayed 0 of"));
  terminal.child.stdin.write("\x03");
  expect(await terminal.ended).toEqual([130, null]);
  await expectNothingLeft();
});

test("a worker that cannot use the store fails the profile with the cause", async () => {
  const profile = startProfile(STORE);
  vi.stubEnv("AWS_SECRET_ACCESS_KEY", "not-the-secret");
  startWorker();
  expect(await profile.ended).toEqual([125, null]);
  expect(profile.stderr).toMatch(/credentials.*\(worker \d+ on /);
  await expectNothingLeft();
});

test("the password may come from the environment", async () => {
  const store = storeLoop("by-environment", "1k", "2k");
  expectRefusal(tickback("profile", store, "--queue", redis.name), /NOAUTH/);
  vi.stubEnv("TICKBACK_QUEUE_PASSWORD", PASSWORD);
  onTestFinished(() => void vi.stubEnv("TICKBACK_QUEUE_PASSWORD", undefined));
  await startProfile(store, redis.name).says("waiting for a worker");
});

test("a Redis that refuses the password, goes away or is not there is an error", async () => {
  const store = storeLoop("unserved", "1k", "2k");
  const wrong = redis.url.replace("hunter2", "hunter3");
  expectRefusal(tickback("profile", store, "--queue", wrong), /^(?!.*hunter).*WRONGPASS/);
  const doomed = await startRedis();
  const profile = startProfile(store, doomed.url);
  await profile.says("waiting for a worker").finally(doomed.stop);
  expectRefusal(
    tickback("profile", store, "--queue", doomed.url),
    `${doomed.name}: connection refused`,
  );
  expectRefusal(tickback("worker", "--queue", doomed.url), `${doomed.name}: connection refused`);
  expect(await profile.ended).toEqual([125, null]);
  expect(profile.stderr).toContain(`lost the queue at ${doomed.name}`);
});

test("every command takes an S3 store", () => {
  tourStore("s3://runs/tour/", scratch);
  expect(json("prune", "s3://runs/tour").deadUploads).toEqual({ objects: 0, bytes: 0 });
});

test("a missing bucket, an empty prefix and wrong credentials are named", () => {
  expectRefusal(
    tickback("run", guestPath("workload"), "--store", "s3://typo/run"),
    /typo.*bucket|bucket.*typo/,
  );
  expectRefusal(tickback("verify", "s3://runs/typo"), /no checkpoint is stored there/);
  vi.stubEnv("AWS_SECRET_ACCESS_KEY", "not-the-secret");
  expectRefusal(tickback("list", STORE), /^(?!.*not-the-secret).*credentials/);
});
