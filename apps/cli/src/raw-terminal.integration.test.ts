import { guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import { useScratchFolder } from "../test/command.js";
import { json } from "../test/stores.js";
import { commandLine, HOST, openTerminal } from "../test/terminal.js";

const scratch = useScratchFolder();
const ECHO = ["run", guestPath("echo"), "--machine=virt"];

/** Starts the echoing guest, and waits until it has the keys. */
async function start(...args) {
  const terminal = await openTerminal();
  const settings = await terminal.ask("stty -g", HOST);
  terminal.type(`sh -c 'echo pid=$$.; exec "$@"' - ${commandLine(...args)}\n`);
  const pid = Number(/pid=(\d+)\./.exec(await terminal.until("Ctrl-A x quits"))[1]);
  const expectPrompt = async (status) => {
    const output = await terminal.until(HOST);
    expect(await terminal.ask("echo $?; stty -g", HOST)).toBe(`${status}\n${settings}`);
    return output;
  };
  return { terminal, pid, expectPrompt };
}

test("each key reaches the guest as typed and unechoed, and its exit puts the terminal back", async () => {
  const { terminal, expectPrompt } = await start(...ECHO);
  terminal.type("q");
  await terminal.until("Q");
  terminal.type("b\x03\x1a\x01\x01c");
  expect(await terminal.until("C")).toBe("B\x03\x1a\x01C");
  terminal.type(".");
  expect(await expectPrompt(0)).toContain("7 bytes");
});

test("Ctrl-A s saves, Ctrl-A x saves and ends, and the run goes on from there", async () => {
  const store = scratch("store");
  const first = await start(...ECHO, "--store", store);
  first.terminal.type("q\x01h");
  await first.terminal.until("Ctrl-A z suspends");
  first.terminal.type("\x01s");
  await first.terminal.until("Ctrl-A s: saved #1");
  first.terminal.type("w");
  await first.terminal.until("W");
  first.terminal.type("\x01x");
  expect(await first.expectPrompt(130)).toMatch(/stopped by Ctrl-A x[^]*saved as #2/);
  expect(json("list", store).run).toMatchObject({ machine: "virt", xlen: 32 });
  const second = await start("resume", store);
  second.terminal.type(".");
  expect(await second.expectPrompt(0)).toContain("3 bytes");
});

test.each([
  ["SIGTERM", 143],
  ["SIGQUIT", 131],
])("%s puts the terminal back, with no store", async (signal, status) => {
  const { pid, expectPrompt } = await start(...ECHO);
  process.kill(pid, signal);
  expect(await expectPrompt(status)).toContain(`stopped by ${signal}`);
});

test("a suspended run gives the terminal back, and takes it again in the foreground", async () => {
  const { terminal, pid, expectPrompt } = await start(...ECHO);
  for (const suspend of [() => terminal.type("\x01z"), () => process.kill(pid, "SIGTSTP")]) {
    suspend();
    await expectPrompt(148);
    // With no newline, this can reach the guest only through a terminal that is raw again.
    terminal.type("fg\nxyz");
    await terminal.until("XYZ");
  }
  terminal.type(".");
  await expectPrompt(0);
});

test("on the basic machine the terminal keeps its line editing and its Ctrl-C", async () => {
  const terminal = await openTerminal();
  terminal.type(`${commandLine("run", guestPath("echo"))}\n`);
  await terminal.until("ends it.");
  terminal.type("ax\x7fb\n");
  await terminal.until("AB");
  terminal.type("\x03");
  await terminal.until(HOST);
  expect(await terminal.ask("echo $?", HOST)).toBe("130\n");
});
