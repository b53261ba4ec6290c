import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { watch } from "node:fs";
import {
  Dialogue,
  ensureLinux,
  OPENSBI,
  PROMPT,
  qemuArguments,
  tickbackArguments,
  U_BOOT,
} from "@tickback/linux";
import { Random, requireProgram } from "@tickback/test-kit";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { COMMAND, tickback, useScratchFolder } from "../../test/command.js";
import { json, reported } from "../../test/stores.js";
import { commandLine, HOST, openTerminal } from "../../test/terminal.js";

const scratch = useScratchFolder();
let system, LINUX;
beforeAll(async () => {
  system = await ensureLinux();
  LINUX = tickbackArguments(system);
}, 1_800_000);

function talkTo(program, args) {
  const guest = new Dialogue(program, args);
  onTestFinished(() => guest.kill());
  return guest;
}
const start = (...args) => talkTo(process.execPath, [COMMAND, ...args]);

test("OpenSBI and U-Boot reach the prompt, and run commands", async () => {
  const guest = start("run", U_BOOT, "--bios", OPENSBI);
  expect(await guest.until("=> ")).toMatch(/OpenSBI v[^]*U-Boot 20[^]*DRAM: +128 MiB/);
  await guest.ask("mw.l 0x84000000 0x64636261 4", "=> ");
  expect(await guest.ask("md.b 0x84000000 8", "=> ")).toMatch(/61 62 63 64 61 62 63 64 +abcdabcd/);
  guest.type("poweroff\n");
  expect(await guest.ended).toBe(0);
});

const PIPELINES = [
  "nproc; uname -srm",
  "seq 3000 | sort -r | gzip | gunzip | tr 0-9 a-j | sha256sum",
  "seq 500 | awk '{ s += 1 / $1 } END { printf \"%.17g\\n\", s }'",
  "for n in 1 2 3; do md5sum /bin/busybox & done | uniq -c; wait",
];

test.each([1, 2])("Linux on %i harts answers pipelines as it does under QEMU", async (harts) => {
  requireProgram("qemu-system-riscv64", "qemu-system-misc");
  const answersOf = async (guest) => {
    await guest.until(PROMPT);
    const answers = [];
    for (const pipeline of PIPELINES) answers.push(await guest.ask(pipeline));
    guest.type("exit\n");
    return { answers, status: await guest.ended };
  };
  const qemu = await answersOf(
    talkTo("qemu-system-riscv64", [...qemuArguments(system), "-smp", `${harts}`]),
  );
  expect(qemu.answers.join("")).toMatch(
    new RegExp(`^${harts}\nLinux .*\n\\w{64}  -\n6\\.7928\\d+\n +3 `),
  );
  expect(await answersOf(start(...LINUX, `--harts=${harts}`))).toEqual(qemu);
});

test("piped input reaches the shell whole, and a batch that sleeps does not wait", () => {
  const data = Array.from({ length: 3000 }, (_, line) => `line ${line}\n`).join("");
  const input = `echo $((6 * 7))\nhead -n 3000 | md5sum\n${data}sleep 3600; cat /proc/uptime; exit\n`;
  const options = { input, encoding: "latin1", timeout: 100_000 };
  const { status, stdout } = spawnSync(process.execPath, [COMMAND, ...LINUX], options);
  expect(status).toBe(0);
  expect(stdout).toContain(`${PROMPT}echo $((6 * 7))\r\n42\r\n`);
  expect(stdout).toContain(createHash("md5").update(data).digest("hex"));
  expect(stdout).toMatch(/^36\d\d\.\d\d /m);
});

test("a boot that is killed again and again ends with the unbroken run's hash", async () => {
  const script = 'rdinit=/bin/sh -- -c "seq 2000 | sort -r | md5sum; sleep 1; poweroff -f"';
  const run = [...LINUX, "--harts=2", "--append", script];
  const { report, stdout } = reported(scratch("unbroken.json"), ...run);
  expect([report.reason, stdout]).toEqual(["exit", expect.stringMatching(/\w{32} {2}-/)]);
  const store = scratch("killed");
  const every = Math.ceil(report.instructions / 60);
  tickback(...run, "--store", store, `--every=${every}`, "--keep=2", "--max-instructions=0");
  const random = new Random(5);
  const positions = [];
  for (let kills = 0; kills < 5; kills++) {
    const guest = start("resume", store);
    // The guest is at most five checkpoints ahead of the store, so it is still far from its end.
    let changes = 2 + random.below(6);
    const watcher = watch(store, (_, name) => {
      if (!name.includes("lock") && --changes === 0) guest.child.kill("SIGKILL");
    });
    expect(await guest.ended, guest.errors).toBe("SIGKILL");
    watcher.close();
    positions.push(json("list", store).checkpoints.at(-1).tick);
  }
  expect(new Set(positions).size).toBeGreaterThan(2);
  expect(reported(scratch("resumed.json"), "resume", store).report).toEqual(report);
});

test("at a terminal, Ctrl-C reaches the guest, and a deleted file is there again in the past", async () => {
  const store = scratch("typed");
  const terminal = await openTerminal();
  terminal.type(`${commandLine(...LINUX, "--store", store)}\n`);
  await terminal.until(PROMPT);
  await terminal.until("Ctrl-A x quits");
  await terminal.ask("echo precious > notes");
  terminal.type("sh -c 'echo $((6 * 7)); sleep 1000'\r");
  await terminal.until("42");
  terminal.type("\x03");
  await terminal.until(PROMPT);
  terminal.type("\x01s");
  await terminal.until("saved #1");
  expect(await terminal.ask("rm notes; cat notes")).toContain("No such file");
  terminal.type("\x01x");
  await terminal.until(HOST);

  terminal.type(`${commandLine("resume", store, "--from=1", "--new-input")}\n`);
  await terminal.until("Ctrl-A x quits");
  expect(await terminal.ask("cat notes")).toBe("precious\n");
  // The sleep was cut short, so a clock that raced while the guest waited would show.
  expect(parseFloat(await terminal.ask("cat /proc/uptime"))).toBeLessThan(500);
  terminal.type("exit\r");
  await terminal.until(HOST);
});
