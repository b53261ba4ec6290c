import { createHash } from "node:crypto";
import { createReadStream, readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import {
  FileCheckpoint,
  FileStorage,
  restoreSnapshotFile,
  restoreSnapshotStream,
  TumblerCheckpoint,
} from "@tickback/checkpoint-file";
import { SqliteStorage } from "@tickback/checkpoint-sqlite";
import { withChecksum, withCompression, withHmac, withValues } from "@tickback/checkpoint-storage";
import { restoreCheckpoint, Serializer } from "@tickback/serialization";
import { expect, test } from "vitest";
import { copyFixture, FIXTURES, listFiles } from "./fixture.js";
import { createValues, expectHistory, expectNotes, Model, pattern } from "./v1-content.js";

test.each([
  ["v1", "aef1a54e72ee058695ddefd66a0431e320d0cd1fc2a6352ccaf8b77f7dba4744"],
  ["v2", "6db608ff9b49f71826c06d6d85555b8ef930bcfde64859555ee9f23ca5958a1c"],
  ["v2-runs", "d3ecb815347fa1d56cecc7fbdf494386759ebcbd0d88e930e1d97d29690568f3"],
])("the fixtures of %s are as they were written", (name, digest) => {
  const [folder, hash] = [join(FIXTURES, name), createHash("sha256")];
  for (const path of listFiles(folder)) hash.update(path).update(readFileSync(join(folder, path)));
  expect(hash.digest("hex")).toBe(digest);
});

test("a value of every form", () => {
  const [values, inner] = restoreCheckpoint(readFileSync(copyFixture("v1/value.bin")));
  const expected = createValues();
  const keys = Object.keys(expected);
  expect(Object.keys(values)).toEqual(keys);
  expect(keys.filter((key) => !isDeepStrictEqual(values[key], expected[key]))).toEqual([]);
  expect([values.error.stack, values.error.cause]).toEqual(["at", 7]);
  expect(values.buffers[1].maxByteLength).toBe(8);
  expect(values.cycle.self).toBe(values.cycle);
  expect(values.containers[0].get(values.cycle)).toBe("keyed");
  expect(values.views[1].buffer).toBe(values.views[0]);
  expect(restoreCheckpoint(inner)).toEqual(["inner"]);
});

test("a stream of class instances, one of which has a later version by now", async () => {
  class Point {}
  class Counter {}
  const counter = {
    type: Counter,
    version: 2,
    save: ({ count }) => count,
    restore: (instance, count) => (instance.count = count),
    migrate: (count, version) => ({ count, version }),
  };
  const serializer = new Serializer({ classes: [Point, counter] });
  const values = [];
  for await (const one of serializer.readCheckpoints(
    createReadStream(copyFixture("v1/values.stream")),
  )) {
    values.push(serializer.restoreCheckpoint(one));
  }
  expect(values).toStrictEqual([
    [Object.assign(new Point(), { x: 3, y: 4 })],
    [Object.assign(new Counter(), { count: { count: 41, version: 1 } }), "last"],
  ]);
});

test("a file store", async () => {
  const storage = await FileStorage.open(copyFixture("v1/file-store"));
  await expectNotes(storage, 1000);
  await expectHistory(storage);
});

test("a SQLite store", async () => {
  const storage = await SqliteStorage.open(copyFixture("v1/store.sqlite"));
  await expectNotes(storage, 2 ** 18 + 100);
  await expectHistory(storage);
});

test("a snapshot file", async () => {
  const model = new Model([7]);
  await restoreSnapshotFile(copyFixture("v1/model.snapshot"), model.top);
  expect(model.content).toEqual(new Model([0, 1, 2]).content);
});

test("a snapshot file, read as a stream", async () => {
  const model = new Model([7]);
  await restoreSnapshotStream(createReadStream(copyFixture("v1/model.snapshot")), model.top);
  expect(model.content).toEqual(new Model([0, 1, 2]).content);
});

test("values under the wrappers", async () => {
  const files = await FileStorage.open(copyFixture("v1/wrapped-store"));
  const storage = withValues(withChecksum(withHmac(withCompression(files), pattern(32))));
  const saved = await storage.load("step-1");
  expect(await saved.keys()).toEqual(["grid", "~checksum"]);
  expect(isDeepStrictEqual(await saved.get("grid"), { step: 1, cells: pattern(300_000) })).toBe(
    true,
  );
  expect(await saved.get("~checksum")).toBe("a key like a manifest's");
  await storage.close();
});

test("a file checkpoint", () => {
  const checkpoint = FileCheckpoint.open(copyFixture("v1/writer.chk"), { mustExist: true });
  expect(checkpoint.read()).toBe(-(2n ** 62n) - 5n);
  checkpoint.close();
});

test("a tumbler", async () => {
  const prefix = join(copyFixture("v1/tumbler"), "run");
  const tumbler = new TumblerCheckpoint(prefix, { aMax: 2, bMax: 2, md5: true });
  expect(readFileSync(await tumbler.latest(), "utf8")).toBe("save 4");
});
