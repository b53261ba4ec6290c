import { readFileSync } from "node:fs";
import { join } from "node:path";
import { FileStorage } from "@tickback/checkpoint-file";
import { SqliteStorage } from "@tickback/checkpoint-sqlite";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { describe, expect, test } from "vitest";
import { copyFixture, listFiles } from "./fixture.js";
import { expectUpgrade, fill, hashCheckpoints, OLD_FOLDERS } from "./upgrade.js";

const filesOf = (folder) =>
  listFiles(folder).map((path) => [path, readFileSync(join(folder, path), "base64")]);

describe.each(OLD_FOLDERS)("%s takes further saves and a compaction", (fixture, wrap) => {
  test("in its folder", async () => {
    const folder = copyFixture(fixture);
    const files = filesOf(folder);
    const reader = wrap(await FileStorage.open(folder, { readOnly: true }));
    await hashCheckpoints(reader);
    await reader.close();
    expect(filesOf(folder)).toEqual(files);
    await expectUpgrade(await FileStorage.open(folder), wrap);
  });

  test("in memory", async () => expectUpgrade(await fill(new MemoryStorage(), fixture), wrap));

  test("in SQLite", async () => {
    const database = await SqliteStorage.open(`${copyFixture(fixture)}.db`);
    await expectUpgrade(await fill(database, fixture), wrap);
  });
});

test("v1/store.sqlite takes further saves and a compaction", async () => {
  await expectUpgrade(await SqliteStorage.open(copyFixture("v1/store.sqlite")));
});
