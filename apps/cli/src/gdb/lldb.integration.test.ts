import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { guestPath } from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { startServer } from "../../test/gdb-server.js";

/** Runs a guest under a real LLDB, and gives what each command printed. */
async function debug(name, commands: string[]) {
  const lldb = requireProgram("lldb-22", "lldb-22");
  const { port, ended } = await startServer("run", guestPath(name));
  const script = [`gdb-remote 127.0.0.1:${port}`, ...commands].flatMap((line) => ["-o", line]);
  const args = ["--no-lldbinit", "--batch", guestPath(name), ...script];
  const { stdout } = await promisify(execFile)(lldb, args, { timeout: 60_000 });
  return { answers: stdout.split("(lldb) ").slice(-commands.length), ...(await ended) };
}

test("LLDB stops at the exit, goes back to a watched store and on again, and kills", async () => {
  const { answers, status } = await debug("stray-store", [
    "continue",
    "watchpoint set variable pass_mark",
    "process continue -R",
    "process continue -R",
    "process continue -F",
    "kill",
  ]);
  expect(answers[0]).toContain("stop reason = The guest has exited with code 0");
  expect(answers[2]).toMatch(/old value: 51\nnew value: 50\n.*`tally/s);
  expect(answers[3]).toMatch(/old value: 50\nnew value: 0\n.*`main/s);
  expect(answers[4]).toContain("old value: 0\nnew value: 50");
  expect([answers[5], status]).toEqual([expect.stringContaining("exited with status = 9"), 137]);
});

test("on RV64, LLDB knows its watchpoint from a store to a later byte of it", async () => {
  const { answers } = await debug("hello", [
    "continue",
    "watchpoint set expression -w write -s 8 -- &two",
    "process continue -R",
    "process plugin packet monitor goto 5",
    "kill",
  ]);
  expect(answers[2]).toMatch(/stop reason = watchpoint 1\n.*`memcpy/);
  expect(answers[3]).toContain("LLDB still shows the old place");
});
