import { equal, ok } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { FileStorage } from "@tickback/checkpoint-file";
import { createStoredRun, Machine, parseProgram } from "@tickback/harness";
import {
  Dialogue,
  ensureLinux,
  type LinuxSystem,
  PROMPT,
  qemuArguments,
  replyIn,
  tickbackArguments,
} from "@tickback/linux";
import { quantile, type Row, type Settings, summarize, timeEach } from "../measurement.js";
import { TICKBACK } from "../programs.js";
import { inScratchDirectory } from "../scratch-disk.js";

// Each side boots and saves. Then it writes a file, saves, deletes the file, goes back and reads it.

const QEMU = "qemu-system-riscv64";
const WRITE = "echo precious > notes";
const DELETE = "rm notes";
const READ = "cat notes";
const CONTENT = "precious\n";
const CYCLES = 9;
const REST_MILLISECONDS = 50;
/** A process that takes longer has hung. Its end fails the group. */
const PATIENCE_MILLISECONDS = 120_000;

async function time(work: () => Promise<unknown>): Promise<number> {
  const start = process.hrtime.bigint();
  await work();
  return Number(process.hrtime.bigint() - start);
}

/** Waits for this process's compiler threads, which go on optimizing a guest that has run here. */
async function untilAtRest(): Promise<void> {
  for (let busy = Infinity; busy > REST_MILLISECONDS / 10;) {
    const before = process.cpuUsage();
    await sleep(REST_MILLISECONDS);
    busy = process.cpuUsage(before).user / 1000;
  }
}

/** The time from the start of a process to the end of `talk`. */
async function timeProcess(
  program: string,
  args: string[],
  talk: (guest: Dialogue) => Promise<unknown>,
): Promise<number> {
  await untilAtRest();
  let guest: Dialogue | undefined;
  const watchdog = setTimeout(() => void guest?.kill(), PATIENCE_MILLISECONDS);
  try {
    return await time(() => talk((guest = new Dialogue(program, args))));
  } finally {
    clearTimeout(watchdog);
    await guest?.kill();
  }
}

const reachShell = (guest: Dialogue): Promise<string> => guest.until(PROMPT);
const readNotes = async (guest: Dialogue): Promise<void> => equal(await guest.ask(READ), CONTENT);

/** Connects to QEMU's control socket. The result runs a command of its monitor, which must be silent. */
async function openMonitor(path: string): Promise<(command: string) => Promise<void>> {
  const socket = connect(path);
  await once(socket, "connect");
  // QEMU is killed in the end, which may reset the connection.
  const reader = createInterface(socket).on("error", () => undefined);
  const lines = reader[Symbol.asyncIterator]();
  const call = async (execute: string, args: object = {}): Promise<unknown> => {
    socket.write(JSON.stringify({ execute, arguments: args }));
    for (;;) {
      const reply = JSON.parse(String((await lines.next()).value)) as Record<string, unknown>;
      ok(!reply.error, JSON.stringify(reply));
      if ("return" in reply) return reply.return;
    }
  };
  await call("qmp_capabilities");
  return async (command) =>
    equal(await call("human-monitor-command", { "command-line": command }), "");
}

type QemuCosts = Record<"boot" | "save" | "bytes" | "load" | "resume", number>;

async function measureQemu(system: LinuxSystem, folder: string): Promise<QemuCosts> {
  const [disk, socket] = [join(folder, "snapshots.qcow2"), join(folder, "monitor")];
  execFileSync("qemu-img", ["create", "-q", "-f", "qcow2", disk, "16M"]);
  const args = [
    ...qemuArguments(system),
    ...["-drive", `file=${disk},if=none,id=snapshots`],
    // With this extension, which Tickback lacks too, Linux hangs after a loadvm in QEMU 7.2.
    ...["-cpu", "rv64,sstc=off"],
  ];
  let [save, load] = [0, 0];
  await timeProcess(QEMU, [...args, "-qmp", `unix:${socket},server=on,wait=off`], async (guest) => {
    await reachShell(guest);
    const monitor = await openMonitor(socket);
    await monitor("savevm booted");
    await guest.ask(WRITE);
    save = await time(() => monitor("savevm written"));
    await guest.ask(DELETE);
    // QEMU 7.2 does not wake a guest that was saved asleep, so a new process checks the snapshot.
    load = await time(() => monitor("loadvm written"));
  });
  const info = execFileSync("qemu-img", ["info", "--output=json", disk], { encoding: "utf8" });
  const { snapshots } = JSON.parse(info) as { snapshots: { "vm-state-size": number }[] };
  return {
    boot: await timeProcess(QEMU, qemuArguments(system), reachShell),
    save,
    bytes: snapshots[1]["vm-state-size"],
    load,
    resume: await timeProcess(QEMU, [...args, "-loadvm", "written"], readNotes),
  };
}

/** Linux in this process. */
interface Guest {
  readonly machine: Machine;
  /** Types a command, and runs until the guest waits at the next prompt. */
  readonly ask: (command: string) => string;
}

function boot({ image, bios, initrd }: LinuxSystem): Guest {
  let transcript = "";
  const machine = new Machine(parseProgram(readFileSync(image), image), {
    bios: parseProgram(readFileSync(bios), bios),
    initrd: readFileSync(initrd),
    onOutput: (bytes) => (transcript += Buffer.from(bytes).toString("latin1")),
  });
  const runToPrompt = (): string => {
    for (transcript = ""; !transcript.endsWith(PROMPT);) {
      equal(machine.run(Infinity, { pauseWhenIdle: true }).reason, "limit");
    }
    return replyIn(transcript);
  };
  runToPrompt();
  const ask = (command: string): string => {
    machine.sendInput(Buffer.from(`${command}\n`));
    return runToPrompt();
  };
  return { machine, ask };
}

type RewindCosts = Record<"checkpoint" | "checkpointBytes" | "load", number>;
type TickbackCosts = QemuCosts & RewindCosts & Record<"firstSave" | "firstBytes", number>;

function measureRewinds({ machine, ask }: Guest): RewindCosts {
  const history = new FastCheckpointer(machine.root, { scheduler: machine.scheduler });
  history.createHead();
  const cycles = Array.from({ length: CYCLES }, (): RewindCosts => {
    ask(DELETE);
    history.createCheckpoint();
    const before = history.totalMemoryUse;
    ask(WRITE);
    let written = 0;
    const checkpoint = timeEach(1, () => (written = history.createCheckpoint()));
    const checkpointBytes = history.totalMemoryUse - before;
    ask(DELETE);
    const load = timeEach(1, () => history.loadCheckpoint(written));
    // Or else the log would type the deletion again.
    machine.inputLog = machine.inputLog.slice(0, -1);
    equal(ask(READ), CONTENT);
    return { checkpoint, checkpointBytes, load };
  });
  const median = (cost: keyof RewindCosts): number =>
    quantile(
      cycles.map((cycle) => cycle[cost]),
      0.5,
    );
  return {
    checkpoint: median("checkpoint"),
    checkpointBytes: median("checkpointBytes"),
    load: median("load"),
  };
}

async function measureTickback(system: LinuxSystem, folder: string): Promise<TickbackCosts> {
  const store = join(folder, "store");
  const storedBytes = (): number =>
    readdirSync(store).reduce((sum, name) => sum + statSync(join(store, name)).size, 0);
  const guest = boot(system);
  const { machine, ask } = guest;
  const storage = await FileStorage.open(store);
  await untilAtRest();
  let run!: Awaited<ReturnType<typeof createStoredRun>>;
  const firstSave = await time(async () => (run = await createStoredRun(storage, machine)));
  const firstBytes = storedBytes();
  ask(WRITE);
  const save = await time(() => run.checkpointer.createCheckpoint());
  const bytes = storedBytes() - firstBytes;
  await run.checkpointer.close();

  return {
    ...{ firstSave, firstBytes, save, bytes },
    ...measureRewinds(guest),
    boot: await timeProcess(process.execPath, [TICKBACK, ...tickbackArguments(system)], reachShell),
    resume: await timeProcess(process.execPath, [TICKBACK, "resume", store], readNotes),
  };
}

export async function measure({ rounds, isShort }: Settings): Promise<Row[]> {
  const system = await ensureLinux();
  const turns: { qemu: QemuCosts; tickback: TickbackCosts }[] = [];
  while (turns.length < (isShort ? 1 : rounds)) {
    turns.push({
      qemu: await inScratchDirectory((folder) => measureQemu(system, folder)),
      tickback: await inScratchDirectory((folder) => measureTickback(system, folder)),
    });
  }
  const floors = {
    boot: "QEMU",
    save: "savevm",
    bytes: "savevm",
    load: "loadvm",
    resume: "QEMU -loadvm",
  };
  const row = (
    work: string,
    ours: keyof TickbackCosts,
    theirs: keyof QemuCosts,
    target?: number,
  ): Row =>
    summarize(
      { work, floor: floors[theirs], target },
      theirs === "bytes" ? "bytes" : "ns",
      turns.map(({ qemu, tickback }) => ({ subject: tickback[ours], floor: qemu[theirs] })),
    );
  return [
    row("Linux to its shell, whole process", "boot", "boot", 4),
    row("Linux: checkpoint after a command", "checkpoint", "save"),
    row("Linux: bytes of that checkpoint", "checkpointBytes", "bytes"),
    row("Linux: rewind over a command", "load", "load"),
    row("Linux: first durable save", "firstSave", "save"),
    row("Linux: bytes of the first save", "firstBytes", "bytes"),
    row("Linux: durable save after a command", "save", "save"),
    row("Linux: bytes of that save", "bytes", "bytes"),
    row("Linux: resume and answer a command, whole process", "resume", "resume"),
  ];
}
