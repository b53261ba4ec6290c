import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ensureFolder } from "./cache.js";

let parent, folder;
beforeEach(() => {
  parent = mkdtempSync(join(tmpdir(), "tickback-linux-"));
  folder = join(parent, "built");
});
afterEach(() => rmSync(parent, { recursive: true }));

const writing = (text) => async (scratch) => {
  writeFileSync(join(scratch, "file"), text);
  return [join(scratch, "file")];
};

test("of two builders at once, one builds and the other waits for it", async () => {
  let onWait;
  const hasWaited = new Promise((resolve) => (onWait = resolve));
  const build = vi.fn((scratch) => hasWaited.then(() => writing("once")(scratch)));
  await Promise.all([ensureFolder(folder, build, onWait), ensureFolder(folder, build, onWait)]);
  expect(build).toHaveBeenCalledOnce();
  expect(readFileSync(join(folder, "file"), "utf8")).toBe("once");
});

test("a build that fails leaves nothing", async () => {
  const build = async (scratch) => [...(await writing("half")(scratch)), join(scratch, "absent")];
  await expect(ensureFolder(folder, build, vi.fn())).rejects.toThrow("ENOENT");
  expect(readdirSync(parent)).toEqual(["lock"]);
});

test("a builder that is killed holds up no other, and its files are cleared away", async () => {
  const cache = fileURLToPath(new URL("cache.ts", import.meta.url));
  const script = `require("jiti").createJiti("/")(process.argv[1]).ensureFolder(process.argv[2],
    () => new Promise(() => (console.log("building"), process.stdin.resume())))`;
  const child = spawn(process.execPath, ["-e", script, cache, folder]);
  await once(child.stdout, "data");
  child.kill("SIGKILL");
  await once(child, "close");
  expect([existsSync(folder), readdirSync(parent).length]).toEqual([false, 2]);
  await ensureFolder(folder, writing("second"), vi.fn());
  expect(readdirSync(parent).sort()).toEqual(["built", "lock"]);
});
