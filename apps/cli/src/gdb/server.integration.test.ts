import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { guestHarts, type GuestName, guestPath } from "@tickback/guests";
import { ensureLinux, PROMPT } from "@tickback/linux";
import { requireProgram } from "@tickback/test-kit";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { needsPosix, tickback } from "../../test/command.js";
import { startServer } from "../../test/gdb-server.js";

const DONE = "<done>";

beforeEach(({ skip }) => needsPosix(skip, "sh"));

/** Runs `tickback run` under a real GDB, which reads `elf`. `type` gives what some commands print. */
async function attach(elf: string, args: string[]) {
  const program = requireProgram("gdb-multiarch", "gdb-multiarch");
  const server = await startServer("run", ...args);
  const gdb = spawn("sh", ["-c", 'exec "$0" -nx -q "$1" 2>&1', program, elf]);
  onTestFinished(() => void gdb.kill("SIGKILL"));
  let output = "";
  gdb.stdout.on("data", (chunk) => (output += chunk));
  const type = async (...commands: string[]) => {
    output = "";
    gdb.stdin.write(`${commands.join("\n")}\necho ${DONE}\\n\n`);
    // GDB writes the newline apart, and it must not spill into the next answer.
    while (!output.includes(`${DONE}\n`)) await once(gdb.stdout, "data");
    return output.slice(0, output.indexOf(DONE));
  };
  await type("set prompt", "set confirm off");
  const greeting = await type(`target remote 127.0.0.1:${server.port}`);
  const count = async () =>
    Number(/At ([\d,]+)/.exec(await type("monitor where"))![1].replaceAll(",", ""));
  return { ...server, gdb, type, count, greeting };
}

async function debug(name: GuestName) {
  const path = guestPath(name);
  const session = await attach(path, [path, "--harts", String(guestHarts(name))]);
  expect(session.greeting).toContain("_start ()");
  return session;
}

const FLUSH = ["maintenance flush register-cache", "maintenance flush dcache"];

test("a watchpoint and reverse-continue find a stray store, with the old value in place", async () => {
  const { type } = await debug("stray-store");
  await type("break summarize", "continue");
  expect(await type("output pass_mark")).toBe("51");
  const stop = await type("watch pass_mark", "reverse-continue");
  expect(stop).toMatch(/Old value = 51\nNew value = 50\n.*tally/);
  expect(await type("x/i $pc")).toMatch(/<tally\+\d+>:\s+sw\s/);
  expect(await type("output pass_mark")).toBe("50");
  expect(await type("up", "print score")).toContain("= 100");
  expect(await type("reverse-continue")).toMatch(/New value = 0\n.*main/);
});

test("steps in both directions report a watched store", async () => {
  const { type, count } = await debug("stray-store");
  await type("watch pass_mark if pass_mark == 51", "continue", "condition 1");
  const after = await count();
  await type("stepi", "reverse-stepi");
  expect(await type("reverse-stepi")).toContain("Old value = 51\nNew value = 50");
  expect(await count()).toBe(after - 1);
  expect(await type("stepi")).toContain("Old value = 50\nNew value = 51");
  expect(await count()).toBe(after);
});

test("the guest runs to its exit, comes back, and exits with its output printed once", async () => {
  const { type, ended } = await debug("exit-status");
  expect(await type("continue")).toContain("exited with code 42");
  expect(await type("break main", "reverse-continue")).toContain("Breakpoint 1, main");
  expect(await type("delete", "reverse-continue")).toContain("No more reverse-execution history");
  expect(await type("continue")).toContain("Program stopped");
  expect(await type("continue")).toContain("exited with code 052");
  const { status, stdout } = tickback("run", guestPath("exit-status"));
  expect(await ended).toMatchObject({ status, stdout });
});

test("GDB goes on after it meets the start of history on a breakpoint", async () => {
  const { type } = await debug("stray-store");
  await type("break *_start", "break main", "stepi", "reverse-continue");
  expect(await type("reverse-continue")).toContain("No more reverse-execution history");
  expect(await type("continue")).toContain("Breakpoint 2, main");
});

test("Ctrl-C interrupts a long run in both directions", async () => {
  const { type, count, gdb } = await debug("workload");
  await type("monitor goto 150M", ...FLUSH, "watch *(int *)0x87000000");
  // An interrupt that comes before the guest has moved is tried again, later.
  const interrupt = async (command) => {
    const start = await count();
    for (let wait = 50; (await count()) === start; wait *= 2) {
      const stop = type(command);
      await delay(wait);
      gdb.kill("SIGINT");
      expect(await stop).toMatch(/SIGINT|Quit/);
    }
    return (await count()) - start;
  };
  expect(await interrupt("reverse-continue")).toBeLessThan(0);
  expect(await count()).toBeGreaterThan(0);
  expect(await interrupt("continue")).toBeGreaterThan(0);
});

test("two harts are two threads, which stop and step in both directions", async () => {
  const { type, ended } = await debug("litmus");
  expect(await type("info threads")).toMatch(/1 +Thread 1 \(hart 0\).*\n.*2 +Thread 2 \(hart 1\)/);
  expect(await type("break hart_main", "continue")).toContain("Thread 2 hit Breakpoint 1");
  expect(await type("output $mhartid")).toBe("1");
  await type("delete", "watch seen[1]", "continue", "delete");
  for (const thread of [1, 2]) {
    await type(`thread ${thread}`, "stepi", "info threads");
    const pc = await type("output $pc");
    await type("stepi");
    expect(await type("output $pc")).not.toBe(pc);
    expect(await type("info threads", "reverse-stepi")).not.toContain("SIGTRAP");
    expect(await type("output $pc")).toBe(pc);
    expect(await type("output $mhartid")).toBe(String(thread - 1));
  }
  expect(await type("watch flag[0]", "reverse-continue")).toContain("Thread 1 hit Hardware");
  await type("detach");
  const { status, stdout } = tickback("run", guestPath("litmus"), "--harts", "2");
  expect(await ended).toMatchObject({ status, stdout });
});

test("a value set in the past changes the future", async () => {
  const { type, ended } = await debug("stray-store");
  await type("break summarize", "continue", "watch pass_mark", "reverse-continue", "delete");
  await type("stepi", "set var pass_mark = 50", "detach");
  expect((await ended).stdout).toContain("the pass mark of 50\n");
});

test("functions are called at the exit stop, and the history is still there", async () => {
  const { type, ended } = await debug("stray-store");
  await type("continue");
  const before = Number(await type("output bands[0]"));
  await type("call tally(1)", "call tally(2)");
  expect(await type("output bands[0]")).toBe(String(before + 2));
  expect(await type("monitor checkpoints")).toMatch(/Branch 1 .*off branch 0/);
  expect(await type("watch pass_mark", "reverse-continue")).toContain("New value = 50");
  expect(await type("delete", "continue")).toContain("exited with code 0");
  expect(await type("continue")).toContain("exited normally");
  expect((await ended).status).toBe(0);
});

test("RV64 has 64-bit and floating-point registers, which calls and edits use", async () => {
  const { type, ended } = await debug("hello");
  await type("break *printf", "continue");
  expect(await type("output/x $a1")).toBe("0x4000f876ccdf6cda");
  await type("set $format = $a0");
  expect(await type("info registers fcsr")).toContain("NX:1");
  expect(await type("output $misa >> 62 & 3")).toBe("2");
  await type("delete", "rwatch two", "reverse-continue", "delete");
  const load = await type("x/i $pc");
  expect(load).toMatch(/<main\+\d+>:\s+fld\s/);
  const [register] = /(?<=fld\s)\w+/.exec(load)!;
  expect(await type("stepi", `print $${register}.double`)).toMatch(/= 2\n/);
  await type(`set $${register}.double = 16`, "continue");
  expect(await type("output (int)printf($format, 0x4004000000000000)")).toBe("9");
  expect(await type("continue", "continue")).toContain("exited normally");
  expect((await ended).stdout).toBe("6.000000\n2.500000\n");
});

// The first test that needs Linux builds it.
test(
  "the kernel runs backwards to a watched store, and takes other input there",
  { timeout: 900_000 },
  async () => {
    const { bios, image, initrd, vmlinux } = await ensureLinux();
    const args = [image, "--bios", bios, "--initrd", initrd, "--harts", "2"];
    const { type, child, ended } = await attach(vmlinux, args);
    let screen = "";
    child.stdout.on("data", (chunk) => (screen += chunk));
    await type("break *sys_syslog", "break *machine_power_off");
    const stop = type("continue");
    while (!screen.endsWith(PROMPT)) await once(child.stdout, "data");
    child.stdin.write("dmesg -n 3; exit\n");
    expect(await stop).toMatch(/Breakpoint 1, 0xffffffff8.* in \w*sys_syslog/);
    // Supervisor mode, after an ecall from user mode, with the level as an argument, under Sv39.
    expect(await type('printf "%d %d %d", $priv, $scause, $a2')).toBe("1 8 3");
    expect(await type("output/x $satp")).toMatch(/^0x8\w{15}$/);
    expect(await type("continue")).toContain("Breakpoint 2");

    const level = "*(int *)&console_printk";
    const found = await type("delete", `watch ${level}`, "reverse-continue");
    expect(found).toMatch(/Old value = 3\nNew value = 7\n0xffffffff8.* in do_syslog/);
    expect(await type("x/i $pc")).toMatch(/:\s+sw\s/);

    // The shell asks for the host's name as it starts, which is before the line was typed.
    await type("delete", "break *sys_newuname", "reverse-continue", "delete", "monitor branch");
    screen = "";
    const end = type("break *machine_power_off", "continue");
    while (!screen.endsWith(PROMPT)) await once(child.stdout, "data");
    child.stdin.write("echo is $((6 * 7)); exit\n");
    await end;
    expect(await type(`output ${level}`)).toBe("7");
    expect(await type("continue", "continue")).toContain("exited normally");
    expect(await ended).toMatchObject({ status: 0, stdout: expect.stringContaining("is 42") });
  },
);
