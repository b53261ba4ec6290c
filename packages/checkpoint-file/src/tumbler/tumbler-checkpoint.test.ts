import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import {
  crashAtEveryStep,
  failEveryCall,
  recordSteps,
  skipEverySync,
} from "../../test/crash-driver.js";
import { realDirectory } from "../../test/real-directory.js";
import { SimulatedDisk } from "../../test/simulated-disk.js";
import { nodeFileSystem, TumblerCheckpoint } from "../index.js";

const md5Of = (text: string) => createHash("md5").update(text).digest("hex");
const textOf = (fs: SimulatedDisk, path?: string) =>
  path && Buffer.from(fs.readFile(path)).toString();
const on = (fs: SimulatedDisk, md5 = false, aMax = 2, bMax = 2) =>
  new TumblerCheckpoint("/d/p", { aMax, bMax, md5, fs });

async function save(tumbler: TumblerCheckpoint, text: string) {
  const writer = await tumbler.create();
  writer.write(text);
  return writer.commit();
}

test("names and counters follow the Go package, across restarts", async () => {
  const fs = new SimulatedDisk();
  const seen = [];
  expect(await on(fs).latest()).toBeUndefined();
  for (let n = 0; n < 7; n++) {
    const path = await save(on(fs), `${n}`);
    expect([await on(fs).latest(), textOf(fs, path)]).toEqual([path, `${n}`]);
    seen.push(`${path.slice(5, 7)} ${textOf(fs, "/d/p.ckpt")}`);
  }
  expect(seen.join("")).toBe("a1 1 0\nb1 1 1\nb2 1 2\na2 2 0\nb1 2 1\nb2 2 2\na1 1 0\n");
  expect((await fs.readdir("/d")).sort().join(" ")).toBe(
    "p.ckpt p_a1.ckpt p_a2.ckpt p_b1.ckpt p_b2.ckpt",
  );
});

test("a writer commits after a pipeline or an end, and takes no slot if it fails or aborts", async () => {
  const directory = realDirectory();
  const tumbler = new TumblerCheckpoint(join(directory, "p"), { aMax: 2, bMax: 2 });
  const [piped, ended, aborted, broken] = await Promise.all(
    [0, 1, 2, 3].map(() => tumbler.create()),
  );
  await pipeline(Readable.from(["é", Buffer.from("b")]), piped);
  ended.end("c");
  aborted.write("x");
  await aborted.abort();
  await expect(aborted.commit()).rejects.toMatchObject({ code: "CLOSED" });
  const failing = new Readable({ read: () => failing.destroy(new Error("source")) });
  await expect(pipeline(failing, broken)).rejects.toThrow("source");
  await expect(broken.commit()).rejects.toThrow("source");
  const paths = [await piped.commit(), await ended.commit(), await piped.commit()];
  expect(paths.map((path) => readFileSync(path, "utf8"))).toEqual(["éb", "c", "éb"]);
  expect(readdirSync(directory)).toEqual(["p.ckpt", "p_a1.ckpt", "p_b1.ckpt"]);
});

test("with md5, latest falls back past damage in order of age, and slots do not pile up", async () => {
  const fs = new SimulatedDisk();
  const paths = [];
  for (let n = 0; n < 8; n++) paths.push(await save(on(fs, true), `${n}`));
  expect(paths[7]).toBe(`/d/p_b1-${md5Of("7")}.ckpt`);
  expect(await fs.readdir("/d")).toHaveLength(5);
  const damaged = [];
  for (const n of [7, 6, 5, 3]) {
    expect(await on(fs, true).findLatest()).toEqual({ path: paths[n], damaged });
    fs.writeFile(paths[n], Buffer.from("rot"));
    damaged.push(paths[n]);
  }
  await expect(on(fs, true).latest()).rejects.toMatchObject({ code: "DAMAGED" });
});

test("a file that the Go package left unfinished is passed over", async () => {
  const fs = new SimulatedDisk();
  const path = await save(on(fs, true), "whole");
  fs.writeFile("/d/p_b1.ckpt", Buffer.from("ha"));
  fs.writeFile("/d/p.ckpt", Buffer.from("1 1\n"));
  expect(await on(fs, true).latest()).toBe(path);
});

test.each([undefined, { ...nodeFileSystem }])(
  "a lost counter is worked out from names in the first round, and from times after it (fs %#)",
  async (fs) => {
    const prefix = join(realDirectory(), "p");
    const tumbler = new TumblerCheckpoint(prefix, { aMax: 2, bMax: 2, fs });
    for (const [n, slot] of "a1 b1 b2 a2 b1 b2 a1 b1".split(" ").entries()) {
      const path = await save(tumbler, `${n}`);
      const time = n < 3 ? 10 - n : 100 + n;
      utimesSync(path, time, time);
      rmSync(`${prefix}.ckpt`);
      expect([basename(path), await tumbler.latest()]).toEqual([`p_${slot}.ckpt`, path]);
    }
    for (const slot of ["a1", "a2"]) utimesSync(`${prefix}_${slot}.ckpt`, 1, 1);
    await expect(tumbler.latest()).rejects.toMatchObject({ code: "DAMAGED" });
  },
);

test("the counter is read as editors save it, and nonsense is refused", async () => {
  const fs = new SimulatedDisk();
  for (let n = 0; n < 6; n++) await save(on(fs), `${n}`);
  const wide = Buffer.from("\ufeff2 1\r\n", "utf16le");
  const texts = ["2,1", "\ufeff2, 1\r\n", "\n 02\t1 \n\n", '"2";"1"', "2\u00a01\x1a"];
  for (const bytes of [...texts, wide, wide.subarray(2), Buffer.from(wide).swap16()]) {
    fs.writeFile("/d/p.ckpt", Buffer.from(bytes));
    expect(await on(fs).latest()).toBe("/d/p_b1.ckpt");
  }
  for (const text of ["2", "2 1 1", "2 -1", "2.0 1", "a b", `2 1${" ".repeat(5000)}7`]) {
    fs.writeFile("/d/p.ckpt", Buffer.from(text));
    await expect(save(on(fs), "x")).rejects.toMatchObject({ code: "DAMAGED" });
  }
});

test("it leaves others' files alone, whatever its prefix holds", async () => {
  const directory = realDirectory();
  const others = [
    "pxq_a1.ckpt",
    "p.q_a1.ckpt.bak",
    "p.q_a01.ckpt",
    "p.q_a1-old.ckpt",
    "p.q2_a1.ckpt",
    "p.q_a_a1.ckpt",
  ];
  for (const name of others) writeFileSync(join(directory, name), "theirs");
  const tumbler = new TumblerCheckpoint(join(directory, "p.q"), { aMax: 1, bMax: 0, md5: true });
  expect(await tumbler.latest()).toBeUndefined();
  await save(tumbler, "1");
  const ours = [basename(await save(tumbler, "2")), "p.q.ckpt"];
  expect(readdirSync(directory).sort()).toEqual([...others, ...ours].sort());
  expect(thrownBy(() => new TumblerCheckpoint("p_a1", { aMax: 1, bMax: 1 }))).toMatchObject({
    code: "BAD_NAME",
  });
  expect(thrownBy(() => new TumblerCheckpoint("p", { aMax: 0, bMax: 1 }))).toMatchObject({
    code: "BAD_OPTION",
  });
});

/** Saves `texts`. After any crash, `latest` is the newest whole file there is. */
async function crashTest(
  fs: SimulatedDisk,
  open: (fs: SimulatedDisk) => TumblerCheckpoint,
  texts: string[],
  seeds: number,
) {
  let acknowledged = textOf(fs, await open(fs).latest()) ?? "";
  const steps = await recordSteps(
    fs,
    () => acknowledged,
    async () => {
      for (const text of texts) {
        await save(open(fs), text);
        acknowledged = text;
      }
    },
  );
  await crashAtEveryStep(
    steps,
    async (fs, acknowledged) => {
      const names = (await fs.readdir("/d").catch(() => [])).filter((name) =>
        name.startsWith("p_"),
      );
      const found = names.map((name) => textOf(fs, `/d/${name}`)).sort();
      for (const text of found) expect(text).toMatch(/^\d!$/);
      expect(textOf(fs, await open(fs).latest())).toBe(found.at(-1));
      expect((found.at(-1) ?? "") >= acknowledged).toBe(true);
    },
    seeds,
  );
  expect(textOf(fs.afterPowerCut(), "/d/p.ckpt")).toBe(textOf(fs, "/d/p.ckpt"));
  return steps;
}

test.each([false, true])(
  "a crash at any step leaves the newest whole file (md5: %s)",
  async (md5) => {
    await crashTest(
      new SimulatedDisk(),
      (fs) => on(fs, md5, 2, 1),
      ["1!", "2!", "3!", "4!", "5!"],
      6,
    );
  },
);

test("a crash during recovery is survived too, and every sync is needed", async () => {
  const results = await skipEverySync(async (fs) => {
    const open = (fs: SimulatedDisk) => on(fs, true, 1, 0);
    await save(open(fs), "1!");
    for (const { disk } of await crashTest(fs, open, ["2!"], 12)) {
      // What a killed process showed but never acknowledged may still be lost.
      const steps = await recordSteps(
        disk,
        () => 0,
        () => save(open(disk), "3!"),
      );
      await crashAtEveryStep(
        steps,
        async (fs) => expect(textOf(fs, await open(fs).latest())).toMatch(/^\d!$/),
        6,
      );
      expect(await disk.readdir("/d")).toHaveLength(2);
    }
  });
  expect(results.filter(({ isNoticed }) => !isNoticed)).toEqual([]);
  expect(results).toHaveLength(5);
});

test.each([false, true])(
  "any failed call is typed, and saving works again (md5: %s)",
  async (md5) => {
    await failEveryCall(async (fs, arm, errno) => {
      const tumbler = on(fs, md5, 1, 1);
      for (const text of ["1", "2"]) await save(tumbler, text);
      const disarm = arm();
      const error = await save(tumbler, "3").then(
        () => undefined,
        (error: unknown) => error,
      );
      disarm();
      if (error) expect(error).toMatchObject({ code: errno === "EIO" ? "IO" : "NO_SPACE" });
      const cut = fs.afterPowerCut();
      expect(error ? ["2", "3"] : ["3"]).toContain(textOf(cut, await on(cut, md5, 1, 1).latest()));
      await save(tumbler, "4");
      expect([textOf(fs, await tumbler.latest()), fs.numOpenFiles]).toEqual(["4", 0]);
      expect(await fs.readdir("/d")).toHaveLength(3);
    });
  },
);
