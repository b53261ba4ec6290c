import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { SqliteStorage } from "@tickback/checkpoint-sqlite";
import { guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import { COMMAND, execute, tickback, useScratchFolder } from "../../test/command.js";
import { tourStore } from "../../test/store-tour.js";
import { expectRefusal } from "../../test/stores.js";
import { redact } from "../message.js";
import { absoluteLocation, parseLocation } from "./location.js";

const scratch = useScratchFolder();
const run = (store, ...flags) =>
  tickback("run", guestPath("exit-status"), "--store", store, ...flags);

test("every command takes an SQLite store", () =>
  tourStore(`sqlite:${scratch("new/run.db")}`, scratch));

test("only run creates a database, and no command harms a file that is none", () => {
  for (const command of ["resume", "list", "prune", "profile"]) {
    expectRefusal(
      tickback(command, `sqlite:${scratch("typo.db")}`),
      /typo.db as a store: no such file/,
    );
  }
  expect(existsSync(scratch("typo.db"))).toBe(false);
  writeFileSync(scratch("notes"), "notes\n".repeat(100));
  expectRefusal(run(`sqlite:${scratch("notes")}`), /notes.*database/);
  expectRefusal(run(scratch("notes")), `for a database, write sqlite:${scratch("notes")}`);
  expect(readFileSync(scratch("notes"), "utf8")).toBe("notes\n".repeat(100));
  expectRefusal(run(`sqlite:${scratch("both")}`, "--report", scratch("both")), /would overwrite/);
});

test("a loss that a back end outside the bundle reports is known for damage", async () => {
  const path = scratch("lossy.db");
  tickback(
    "run",
    guestPath("workload"),
    "--store",
    `sqlite:${path}`,
    "--every",
    "1k",
    "--max-instructions",
    "2k",
  );
  const storage = await SqliteStorage.open(path);
  await storage.remove((await storage.list())[1]);
  await storage.close();
  expect(tickback("verify", `sqlite:${path}`)).toMatchObject({ status: 1, stderr: "" });
});

test("a missing driver is named with its install command, and threads need none", () => {
  cpSync(dirname(COMMAND), scratch("bare"), { recursive: true });
  writeFileSync(scratch("bare/package.json"), '{ "type": "module" }');
  const commander = dirname(createRequire(COMMAND).resolve("commander"));
  cpSync(commander, scratch("bare/node_modules/commander"), { recursive: true });
  const bare = (...args) => execute(process.execPath, [scratch("bare/tickback.js"), ...args]);
  expectRefusal(bare("list", "sqlite:run.db"), "npm install @tickback/checkpoint-sqlite");
  run(scratch("folder"));
  expect(bare("profile", scratch("folder")).status).toBe(0);
});

test("a location is made absolute", () => {
  expect(absoluteLocation("a")).toBe(resolve("a"));
  expect(absoluteLocation("SQLite:a.db")).toBe(`sqlite:${resolve("a.db")}`);
  expect(absoluteLocation("sqlite:///a.db")).toBe(`sqlite:${resolve("/a.db")}`);
  expect(absoluteLocation("sqlite:~/a.db")).toBe(`sqlite:${join(homedir(), "a.db")}`);
  expect(absoluteLocation("s3://bucket/a//b@2/")).toBe("s3://bucket/a/b@2");
  expect(parseLocation("s3://bucket")).toEqual({ kind: "s3", bucket: "bucket", prefix: "" });
});

test.each([
  ...[
    "sqlite:",
    "sqlite://a.db",
    "s3://",
    "s3:bucket",
    "s3://host:9000/bucket",
    "s3://b/p?key=secret",
  ],
  ...["s3://key:secret@b/p", "s3://key:a/secret b@b/p", "s3://secret@b", "https://key:secret@b/p"],
])("%s is refused, and no secret is repeated", (location) => {
  expect(() => parseLocation(location)).toThrow(/^cannot use (?!.*secret).* as a store/);
});

test("messages hide the user and password of a URL, and nothing else", () => {
  expect(redact("at redis://me:a/b@c@host:1/2, s3://b/run@2 and me@x")).toBe(
    "at redis://***@host:1/2, s3://b/run@2 and me@x",
  );
  expectRefusal(
    tickback("profile", "x", "--queu=redis://me:secret@127.0.0.1"),
    /^(?!.*secret).*unknown option/,
  );
});
