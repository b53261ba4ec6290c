import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { FileStorage } from "@tickback/checkpoint-file";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { expect, test } from "vitest";
import { copyFixture, FIXTURES, listFiles } from "./fixture.js";
import { openProgram } from "./objects-v1-content.js";

test("the fixture of stored objects is as it was written", () => {
  const [folder, hash] = [join(FIXTURES, "v1-objects"), createHash("sha256")];
  for (const path of listFiles(folder)) hash.update(path).update(readFileSync(join(folder, path)));
  expect(hash.digest("hex")).toBe(
    "1f1febf99fe1f64567fb6809c6ffc66a3bc4f412957c9e75a8881f0ab6dcb1c9",
  );
});

test.each([1, 2])("stored objects load into a twin as %i steps left them", async (numSteps) => {
  const expected = await openProgram(new MemoryStorage());
  for (const step of expected.steps.slice(0, numSteps)) step();
  const storage = await FileStorage.open(copyFixture("v1-objects"));
  const { machine, Part, Bullet, secret, history } = await openProgram(storage);
  await history.loadCheckpoint(history.getCheckpoints()[numSteps - 1]);

  for (const key of ["data", "ram", "name", "heap", "twice"]) {
    expect(machine[key]).toEqual(expected.machine[key]);
  }
  const { data, named, memory } = machine;
  expect([machine[secret], machine.global.value, machine.flexible.byteLength]).toEqual([5, 5, 9]);
  expect(memory.buffer.byteLength).toBe(numSteps * 65536);
  expect([Object.isFrozen(data.frozen), 0 in data.holes]).toEqual([true, false]);
  expect([Object.keys(data.own), data.others[2].stack]).toEqual([["__proto__"], "at"]);
  expect(data.bytes[1].buffer).toBe(data.bytes[2]);
  expect(data.bytes[3].buffer).toBe(machine.flexible);
  expect(named[0]).toBeInstanceOf(Bullet);
  const own = [Part.NONE, Part.prototype.grow, machine.tick, machine.log];
  expect(own.map((value) => named.indexOf(value))).toEqual([1, 2, 3, 4]);
  expect([machine.event(), machine.part.size]).toEqual([5, 5]);
  await history.createCheckpoint();
  expect((await history.verify()).ok).toBe(true);
  await history.close();
});
