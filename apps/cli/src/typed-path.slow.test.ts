import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import { COMMAND, needsPosix, useScratchFolder } from "../test/command.js";
import { localPathOf } from "./store/location.js";
import { expandPath } from "./typed-path.js";

const scratch = useScratchFolder();
const SPACED = resolve("/a b/é%");
const { href, pathname } = pathToFileURL(SPACED);

/** A user with an empty working folder, and a program at home. */
function createUser(name) {
  const [cwd, home] = [scratch(`${name}-work`), scratch(`${name}-home`)];
  for (const folder of [cwd, home]) mkdirSync(folder);
  copyFileSync(guestPath("wildfire"), join(home, "a.elf"));
  const options = { cwd, env: { ...process.env, HOME: home, USERPROFILE: home }, encoding: "utf8" };
  return { cwd, home, type: (...args) => spawnSync(process.execPath, [COMMAND, ...args], options) };
}

test.each([
  ["~", homedir()],
  ["~/a", join(homedir(), "a")],
  ["file:~/a", join(homedir(), "a")],
  [href, SPACED],
  [`FILE:${pathname}`, SPACED],
  [`file://localhost${pathname}`, SPACED],
  ["file:a%20b", "a b"],
  ...["./~/a", "~a", "a/~", "./file:a", "a%20b"].map((path) => [path, path]),
])("%s is %s, for a file, a folder store and a database", (text, path) => {
  const paths = [resolve(expandPath(text)), localPathOf(text), localPathOf(`sqlite:${text}`)];
  expect(paths).toEqual(Array(3).fill(resolve(path)));
});

test.each(["file:", "file:/a?b", "file:/a#b", "file:/100%", "file:/a%2Fb"])(
  "%s is refused",
  (text) => {
    expect(() => expandPath(text)).toThrow(`cannot use ${text} as a path`);
  },
);

test("every command takes ~ and file: for programs, stores and reports", () => {
  const { cwd, home, type } = createUser("modern");
  const url = pathToFileURL(home).href;
  const first = type("run", "~/a.elf", "--store=~/run", "--report=~/1", "--max-instructions=1k");
  expect(first.status).toBe(124);
  expect(type("resume", `${url}/run`, `--report=${url}/2`, "--max-instructions=2k").status).toBe(
    124,
  );
  for (const command of ["list", "verify", "diff", "prune", "profile"]) {
    expect(type(command, "~/run").status, command).toBe(0);
  }
  expect(type("web", `${url}/1`).stderr).toContain(`${join(home, "1")}`);
  expect([readdirSync(cwd), readdirSync(home).sort()]).toEqual([[], ["1", "2", "a.elf", "run"]]);
});

test("a store in a folder named ~ or file: is found by the name that made it", ({ skip }) => {
  needsPosix(skip, "colons in file names");
  const { home, type } = createUser("literal");
  for (const store of ["~/run", `file:${home}/run`]) {
    type("run", "~/a.elf", `--store=./${store}`, "--max-instructions=1k");
    expect(type("resume", store, "--max-instructions=2k").status).toBe(124);
  }
  expect(readdirSync(home)).toEqual(["a.elf"]);
});
