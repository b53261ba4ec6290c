import { execFileSync, spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { TumblerCheckpoint } from "@tickback/checkpoint-file";
import { restoreCheckpoint } from "@tickback/serialization";
import { describe, expect, onTestFinished, test } from "vitest";

const programOf = (name) => fileURLToPath(new URL(`../dist/${name}.js`, import.meta.url));
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const split = (text) => text.trimEnd().split("\n");
const run = (name, ...args) =>
  split(execFileSync(process.execPath, [programOf(name), ...args], { stdio: "pipe" }).toString());

function scratch() {
  const directory = mkdtempSync(join(tmpdir(), "tickback-examples-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  return directory;
}

test("wasm-memory: a rewind and a new process both agree with a plain model", () => {
  const words = new Uint32Array(120_001);
  for (let i = 1; i < words.length; i++) words[i] = words[i - 1] * 33 + 4 * i;
  const line = (moment, appended, pages) => {
    const data = words.subarray(0, appended + 1);
    const hash = sha256(data).slice(0, 16);
    return `${moment}: ${data.byteLength} bytes, sha256 ${hash}, pages ${pages}, the rest zero`;
  };
  const store = scratch();
  expect(run("wasm-memory", store)).toEqual([
    line("started", 0, 1),
    line("early", 10_000, 1),
    line("late", 60_000, 4),
    line("rewound", 10_000, 4),
    line("replayed", 60_000, 4),
  ]);
  expect(run("wasm-memory", store)).toEqual([
    line("started", 0, 1),
    line("resumed", 60_000, 4),
    line("early", 70_000, 5),
    line("late", 120_000, 8),
    line("rewound", 70_000, 8),
    line("replayed", 120_000, 8),
  ]);
});

describe("heat", () => {
  const latestIn = (directory) =>
    new TumblerCheckpoint(join(directory, "heat"), { aMax: 2, bMax: 3, md5: true }).latest();

  /** Kills a run that cannot finish first, and gives the step that it was seen to have saved. */
  async function killAfterSaves(directory, saves) {
    const child = spawn(process.execPath, [programOf("heat"), directory, "1000000000000"]);
    onTestFinished(() => child.kill("SIGKILL"));
    const exit = once(child, "exit");
    const steps = [];
    for await (const line of createInterface(child.stdout)) {
      if (line.startsWith("saved") && steps.push(Number(line.split(" ")[2])) === saves) break;
    }
    child.kill("SIGKILL");
    expect(await exit).toEqual([null, "SIGKILL"]);
    return steps.at(-1);
  }

  test("after three kills it ends with the bits of a run that was left alone", async () => {
    const directory = scratch();
    let acknowledged;
    for (const saves of [1, 5, 3]) acknowledged = await killAfterSaves(directory, saves);
    const [step] = restoreCheckpoint(readFileSync(await latestIn(directory)));
    expect(acknowledged).toBeGreaterThanOrEqual(45_000);
    expect(step).toBeGreaterThanOrEqual(acknowledged);

    const last = String(step + 1234);
    const resumed = run("heat", directory, last);
    expect(resumed[0]).toBe(`resumed at step ${step}`);
    expect(resumed.at(-1)).toBe(run("heat", scratch(), last).at(-1));
  }, 30_000);

  test("past a damaged save it resumes from the one before, and agrees with a model", async () => {
    const directory = scratch();
    run("heat", directory, "5100");
    appendFileSync(await latestIn(directory), "damage");
    let rod = Array.from({ length: 2000 }, (_, i) => (i >= 900 && i < 1100 ? 100 : 0));
    for (let step = 0; step < 5201; step++) {
      rod = rod.map((u, i, all) =>
        i === 0 || i === 1999 ? 0 : u + 0.23 * (all[i - 1] - 2 * u + all[i + 1]),
      );
    }
    expect(run("heat", directory, "5201")).toEqual([
      "resumed at step 5000",
      "saved step 5201",
      `step 5201: sha256 ${sha256(Float64Array.from(rod))}`,
    ]);
  }, 30_000);
});

describe("event-log", () => {
  function setUp() {
    const directory = scratch();
    const [log, output] = [join(directory, "log"), join(directory, "output")];
    writeFileSync(log, "");
    let size = 0;
    const expected = Array.from({ length: 250 }, (_, i) => {
      const [offset, event] = [size, `événement ${i} ${"x".repeat(3 * i)}`];
      appendFileSync(log, `${event}\n`);
      size += Buffer.byteLength(event) + 1;
      return `${offset} ${event}`;
    });
    return { log, output, size, expected, delivered: () => split(readFileSync(output, "utf8")) };
  }

  /** A module that kills its own process just before the `count`th call of `fs[name]`. */
  const killer = (name, count) => `
    import fs from "node:fs";
    import { syncBuiltinESMExports } from "node:module";
    const real = fs.${name};
    let calls = 0;
    fs.${name} = (...args) => {
      if (++calls === ${count}) process.kill(process.pid, "SIGKILL");
      return real(...args);
    };
    syncBuiltinESMExports();`;

  test("without a kill each event comes once, and half a line waits for its end", () => {
    const { log, output, size, expected, delivered } = setUp();
    appendFileSync(log, "ha");
    expect(run("event-log", log, output)).toEqual([`handled 250 events, from byte 0 to ${size}`]);
    appendFileSync(log, "lf\n");
    run("event-log", log, output);
    expect(delivered()).toEqual([...expected, `${size} half`]);
  });

  test.each([
    [1, 0],
    [100, 0],
    [101, 100],
    [138, 100],
    [250, 200],
  ])("a kill before event %i loses none, and repeats only those after %i", (event, flushed) => {
    const { log, output, expected, delivered } = setUp();
    const hook = `data:text/javascript,${encodeURIComponent(killer("appendFileSync", event))}`;
    const args = ["--import", hook, programOf("event-log"), log, output];
    expect(spawnSync(process.execPath, args).signal).toBe("SIGKILL");
    run("event-log", log, output);
    expect(delivered()).toEqual([...expected.slice(0, event - 1), ...expected.slice(flushed)]);
  });

  test("a log that ends before the position is refused", () => {
    const { log, output, size } = setUp();
    run("event-log", log, output);
    writeFileSync(log, "another log\n");
    expect(() => run("event-log", log, output)).toThrow(`before the saved position, ${size}`);
  });
});
