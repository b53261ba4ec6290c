import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  closeSync,
  existsSync,
  linkSync,
  lstatSync,
  openSync,
  readFileSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { buffer, text } from "node:stream/consumers";
import { guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import {
  COMMAND,
  execute,
  needsPosix,
  startTickback,
  tickback,
  useScratchFolder,
} from "../../test/command.js";
import { CHATTERS, exitsWith, TRAPS, WAITS } from "../../test/tiny-guests.js";

const scratch = useScratchFolder();
const REPORT = scratch("report.json");
const ELF = readFileSync(guestPath("exit-status"));

function file(name, bytes) {
  writeFileSync(scratch(name), bytes);
  return scratch(name);
}

function runReported(...args) {
  writeFileSync(REPORT, "");
  const result = tickback("run", ...args, "--report", REPORT);
  return { ...result, report: JSON.parse(readFileSync(REPORT, "utf8")) };
}

function expectFailure({ status, stdout, stderr }, cause) {
  expect([status, stdout]).toEqual([125, ""]);
  expect(stderr).toMatch(/^tickback: .*\n$/);
  expect(stderr).toMatch(cause);
}

test("standard output is the guest's bytes, and the status is the guest's", () => {
  expect(runReported(guestPath("exit-status"))).toEqual({
    status: 42,
    stdout: String.fromCharCode(...Array(256).keys()),
    stderr: "",
    report: {
      exitCode: 42,
      instructions: expect.any(Number),
      stateHash: expect.stringMatching(/^[0-9a-f]{64}$/),
      reason: "exit",
    },
  });
});

test("HTIF's write call prints, and returns its count", () => {
  const stdout = "hello through the write call\n";
  expect(tickback("run", guestPath("htif-write"))).toEqual({
    status: stdout.length,
    stdout,
    stderr: "",
  });
});

test.each([
  [255, 255],
  [256, 255],
  [257, 1],
])("exit code %i is status %i, and whole in the report", (exitCode, status) => {
  const result = runReported(file("exits.elf", exitsWith(exitCode)));
  expect(result).toMatchObject({ status, report: { exitCode } });
});

test.each(["interrupts", "self-modifying"])("--every changes nothing in a run of %s", (name) => {
  const plain = runReported(guestPath(name));
  expect(plain.status).toBe(0);
  expect(runReported(guestPath(name), "--every", "100")).toEqual(plain);
});

test.each([0, 1001])("--max-instructions %i stops exactly there", (instructions) => {
  const result = runReported(file("chatters.elf", CHATTERS), `--max-instructions=${instructions}`);
  expect(result).toMatchObject({
    status: 124,
    report: { exitCode: 124, instructions, reason: "limit" },
  });
  expect(result.stdout).toHaveLength(Math.floor(instructions / 3));
});

test("a guest that exits on its last allowed instruction has exited", () => {
  const path = file("exits.elf", exitsWith(7));
  const { instructions } = runReported(path).report;
  expect(tickback("run", path, "--max-instructions", `${instructions}`).status).toBe(7);
});

test.each([
  ["traps with no handler", TRAPS],
  ["waits for nothing", WAITS],
])("a guest that %s ends with its pc and a report", (_, bytes) => {
  const result = runReported(file("stuck.elf", bytes), "--every", "100");
  expectFailure(result, /stuck after .* at pc 0x80000004/);
  expect(result.stderr.match(/0x80000004/g)).toHaveLength(1);
  expect(result.report).toMatchObject({ exitCode: 125, reason: "stuck" });
});

test("a reader that starts late gets every byte in order", async () => {
  const count = 3_000_000;
  const path = file("chatters.elf", CHATTERS);
  const child = startTickback("run", path, "--max-instructions", `${3 * count}`);
  const closed = once(child, "close");
  await once(child.stdout, "readable");
  await new Promise((resolve) => setTimeout(resolve, 200));
  const bytes = await buffer(child.stdout);
  expect(bytes.length).toBe(count);
  expect(bytes.findIndex((byte, index) => byte !== index % 256)).toBe(-1);
  expect(await closed).toEqual([124, null]);
});

test("one write call larger than every buffer waits for a slow reader", async () => {
  const child = startTickback("run", guestPath("htif-flood"));
  const closed = once(child, "close");
  await once(child.stdout, "readable");
  await new Promise((resolve) => setTimeout(resolve, 200));
  const expected = Buffer.from(new Uint32Array(2 ** 20).map((_, index) => index).buffer);
  expect((await buffer(child.stdout)).equals(expected)).toBe(true);
  expect(await closed).toEqual([0, null]);
});

test("a report sent to redirected standard output follows the guest's bytes", ({ skip }) => {
  needsPosix(skip, "/dev/stdout");
  const log = openSync(scratch("log"), "w");
  const args = [COMMAND, "run", guestPath("htif-console"), "--report", "/dev/stdout"];
  spawnSync(process.execPath, args, { stdio: ["ignore", log, "inherit"] });
  closeSync(log);
  expect(readFileSync(scratch("log"), "utf8")).toMatch(/^hello.*\n\{\n {2}"exitCode": 3,/);
});

test("a signal ends a run that has no store, and the report is written", async ({ skip }) => {
  needsPosix(skip, "signals");
  const child = startTickback(
    "run",
    file("chatters.elf", CHATTERS),
    "--report",
    scratch("signalled.json"),
  );
  await once(child.stdout.resume(), "data");
  child.kill("SIGTERM");
  expect(await once(child, "close")).toEqual([143, null]);
  expect(JSON.parse(readFileSync(scratch("signalled.json"), "utf8"))).toMatchObject({
    exitCode: 143,
    reason: "stopped",
  });
});

test("a closed pipe ends an endless guest, and the report is written", async () => {
  const report = scratch("closed.json");
  const child = startTickback("run", file("chatters.elf", CHATTERS), "--report", report);
  child.stdout.once("data", () => child.stdout.destroy());
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, "close")]);
  expectFailure({ status, stdout: "", stderr }, /cannot write the guest's output/);
  expect(JSON.parse(readFileSync(report, "utf8")).reason).toBe("stopped");
});

function huge() {
  truncateSync(file("huge.elf", ELF), 2 ** 33);
  return scratch("huge.elf");
}

function fifo() {
  execFileSync("mkfifo", [scratch("fifo")]);
  return scratch("fifo");
}

test.for([
  ["missing", () => scratch("missing.elf"), /missing\.elf: no such file/],
  ["oddly named", () => scratch("a\nb\x1b[2J"), /a\\x0ab\\x1b\[2J: no such file/],
  ["a directory", () => scratch("."), /is a directory/],
  ["a device", () => "/dev/zero", /not a regular file/],
  ["a FIFO", fifo, /not a regular file/],
  ["huge", huge, /8 GiB.*1 GiB at most/],
  ["empty", () => file("nothing.elf", ""), /nothing\.elf.*empty/],
  ["cut off", () => file("part.elf", ELF.subarray(0, 100)), /part\.elf/],
  ["64-bit", () => file("wide.elf", ELF.with(4, 2)), /wide\.elf.*64-bit/],
  ["big-endian", () => file("big.elf", ELF.with(5, 2)), /big\.elf.*big-endian/],
  ["for another processor", () => file("arm.elf", ELF.with(18, 40)), /arm\.elf.*RISC-V/],
])("a program that is %s is one line and status 125", ([kind, path, cause], { skip }) => {
  if (/device|FIFO|oddly|huge/.test(kind))
    needsPosix(skip, "FIFOs, /dev, such names or sparse files by default");
  expectFailure(tickback("run", path()), cause);
});

test("a program that does not fit in RAM leaves no report", () => {
  const report = scratch("never.json");
  expectFailure(tickback("run", guestPath("wildfire"), "--ram", "4K", "--report", report), /RAM/);
  expect(existsSync(report)).toBe(false);
});

test.each([
  ["no/such/report.json", /no such file/],
  [".", /is a directory/],
  ["program.elf", /would overwrite/],
])("--report %s is refused before the guest runs", (name, cause) => {
  const program = file("program.elf", ELF);
  expectFailure(tickback("run", program, "--report", scratch(name)), cause);
  expect(readFileSync(program).equals(ELF)).toBe(true);
});

test("a report keeps the links and the mode of the file that it replaces", ({ skip }) => {
  needsPosix(skip, "file modes");
  const [real, soft, hard] = ["real.json", "soft.json", "hard.json"].map(scratch);
  const report = (code) => tickback("run", file("exit.elf", exitsWith(code)), "--report", soft);
  symlinkSync("real.json", soft);
  report(1);
  chmodSync(real, 0o640);
  linkSync(real, hard);
  report(2);
  expect([lstatSync(soft).isSymbolicLink(), lstatSync(real).mode & 0o777]).toEqual([true, 0o640]);
  expect(JSON.parse(readFileSync(hard, "utf8")).exitCode).toBe(2);
});

test.each(["self-modifying", "calls"])("%s ends the same where Node has no WebAssembly", (name) => {
  const args = [guestPath(name), "--max-instructions", "200000", "--every", "50000"];
  const { status, stdout, report } = runReported(...args);
  const file = scratch(`${name}-jitless.json`);
  const flags = ["--jitless", COMMAND, "run", ...args, "--report", file];
  expect(execute(process.execPath, flags)).toMatchObject({ status, stdout });
  const { instructions, stateHash } = JSON.parse(readFileSync(file, "utf8"));
  expect(instructions).toBeGreaterThan(100_000);
  expect(report).toMatchObject({ instructions, stateHash });
});
