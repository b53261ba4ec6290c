import { execFileSync } from "node:child_process";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { requireProgram, thrownBy, toHex } from "@tickback/test-kit";
import { expect, test, vi } from "vitest";
import { realDirectory } from "../../test/real-directory.js";
import { FileCheckpoint } from "../index.js";

const installation = vi.hoisted(() => ({ directory: "" }));

// The module is the real one; only the place where it is looked for changes.
vi.mock("node:module", async (original) => {
  const { createRequire } = await original<{ createRequire: (from: string) => unknown }>();
  return { createRequire: () => createRequire(join(installation.directory, "package.json")) };
});

test("the mode mmap works with a real build of @riaskov/mmap-io", ({ skip }) => {
  skip(process.platform === "win32", "the build needs g++ and make, which Windows lacks");
  for (const program of ["g++", "make", "python3"]) requireProgram(program, program);
  const cwd = (installation.directory = realDirectory());
  writeFileSync(join(cwd, "package.json"), "{}");
  const nodedir = dirname(dirname(process.execPath));
  const env = {
    ...process.env,
    npm_config_build_from_source: "true",
    npm_config_nodedir: nodedir,
    CXXFLAGS: "-std=c++20", // which Node 24's headers need
    CPATH: join(nodedir, "include"), // where a Node with a shared libuv has its headers
  };
  execFileSync("npm", ["install", "--no-audit", "--no-fund", "@riaskov/mmap-io@1.4.3"], {
    cwd,
    env,
    stdio: "pipe",
  });

  const path = join(cwd, "writer.chk");
  const mapped = FileCheckpoint.open(path, { mode: "mmap", initialValue: 3 });
  mapped.write(-2);
  expect([mapped.read(), toHex(readFileSync(path))]).toEqual([3n, "0300000000000000"]);
  mapped.flush();
  expect([mapped.read(), toHex(readFileSync(path))]).toEqual([-2n, "feffffffffffffff"]);
  const plain = FileCheckpoint.open(path);
  plain.write(2n ** 62n);
  plain.close();
  expect(mapped.read()).toBe(2n ** 62n);
  truncateSync(path);
  expect(thrownBy(() => mapped.read())).toMatchObject({ code: "DAMAGED" });
  mapped.close();
});
