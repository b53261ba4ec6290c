import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, constants, openSync, writeFileSync, writeSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { COMMAND, execute, needsPosix, tickback, useScratchFolder } from "../test/command.js";
import { ticksOf } from "../test/stores.js";
import { CHATTERS } from "../test/tiny-guests.js";

const scratch = useScratchFolder();

/** A pipe that nobody reads, and that takes no more. */
function openFullPipe(path) {
  execute("mkfifo", [path]);
  const pipe = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  expect(() => {
    for (;;) writeSync(pipe, Buffer.alloc(4096));
  }).toThrow(/EAGAIN/);
  return pipe;
}

test("nothing is saved while output waits for its reader, and a second Ctrl-C ends the wait", async ({
  skip,
}) => {
  needsPosix(skip, "FIFOs or signals");
  const [store, pipe] = [scratch("store"), openFullPipe(scratch("pipe"))];
  writeFileSync(scratch("chatters.elf"), CHATTERS);
  tickback("run", scratch("chatters.elf"), "--store", store, "--every=3", "--max-instructions=0");
  const child = spawn(process.execPath, [COMMAND, "resume", store], {
    stdio: ["ignore", pipe, "pipe"],
  });
  const closed = once(child, "close");
  // The guest starts in the same turn as this message, and prints before its first checkpoint.
  expect(String(await once(child.stderr, "data"))).toContain("resuming");
  child.kill("SIGINT");
  expect(String(await once(child.stderr, "data"))).toContain("Ctrl-C quits at once");
  child.kill("SIGINT");
  expect(await closed).toEqual([null, "SIGINT"]);
  closeSync(pipe);
  expect(ticksOf(store)).toEqual([0]);
});

/** Starts an endless guest, and resolves once it runs. `signal` gives the message that answers it. */
async function startChatter(launcher, ...flags) {
  writeFileSync(scratch("chatters.elf"), CHATTERS);
  const [program, ...args] = [...launcher, process.execPath, COMMAND];
  const child = spawn(program, [...args, "run", scratch("chatters.elf"), ...flags]);
  onTestFinished(() => void child.kill("SIGKILL"));
  const closed = once(child, "close");
  await once(child.stdout.resume(), "data");
  const signal = async (name) => {
    child.kill(name);
    return String(await once(child.stderr, "data"));
  };
  return { signal, closed };
}

test("SIGUSR1 and SIGUSR2 save, and the run goes on", async ({ skip }) => {
  needsPosix(skip, "signals");
  const store = scratch("warned");
  const { signal, closed } = await startChatter([], "--store", store);
  expect(await signal("SIGUSR1")).toBe("tickback: SIGUSR1: saved #1; the run goes on\n");
  expect(await signal("SIGUSR2")).toBe("tickback: SIGUSR2: saved #2; the run goes on\n");
  expect(ticksOf(store)).toHaveLength(3);
  await signal("SIGTERM");
  expect(await closed).toEqual([143, null]);
});

test("a warning does not end a run that has no store", async ({ skip }) => {
  needsPosix(skip, "signals");
  const { signal } = await startChatter([]);
  for (const name of ["SIGUSR2", "SIGUSR1"]) expect(await signal(name)).toContain("it goes on");
});

test("under nohup, SIGHUP still saves and ends the run", async ({ skip }) => {
  needsPosix(skip, "nohup");
  const { signal, closed } = await startChatter(["nohup"], "--store", scratch("nohup"));
  expect(await signal("SIGHUP")).toContain("stopped by SIGHUP");
  expect(await closed).toEqual([129, null]);
  expect(ticksOf(scratch("nohup"))).toHaveLength(2);
});
