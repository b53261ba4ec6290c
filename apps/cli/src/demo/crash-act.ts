import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { StoredHistory } from "@tickback/checkpoint-storage";
import { formatCount } from "../quantity.js";
import type { Report } from "../report-file.js";
import { readStore } from "../store/store-access.js";
import { showStep } from "./screen.js";
import { INTERVAL } from "./timed-machine.js";

const COMMAND = fileURLToPath(new URL("tickback.js", import.meta.url));
const POLL_MILLISECONDS = 2;
/** On a busy computer a child can finish before this process gets a turn to kill it. */
const ATTEMPTS = 5;

/** How a run that nothing disturbed ends. */
export type UnbrokenRun = Pick<Report, "instructions" | "stateHash">;

function start(...args: string[]): { child: ChildProcess; ended: Promise<void> } {
  const child = spawn(process.execPath, [COMMAND, ...args], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const ended = Promise.all([text(child.stderr), once(child, "close")]).then(([messages]) => {
    if (child.exitCode === 0 || child.killed) return;
    throw new Error(`the demo's ${args[0]} failed: ${messages.trim()}`);
  });
  // The caller awaits it later, and may be busy when it fails.
  ended.catch(() => undefined);
  return { child, ended };
}

function savedInstructions(store: string): Promise<number> {
  return readStore(store, async (storage) => {
    const history = await StoredHistory.open(storage);
    return history.findCheckpoint(history.getCheckpoints().at(-1) ?? 0)?.tick ?? 0;
  });
}

/** Starts a run, and kills it once it has saved `instructions`. Gives its process id. */
async function runAndKill(guest: string, store: string, instructions: number): Promise<number> {
  const { child, ended } = start("run", guest, "--store", store, "--every", String(INTERVAL));
  try {
    while (child.exitCode === null && child.signalCode === null) {
      if ((await savedInstructions(store)) >= instructions) break;
      await sleep(POLL_MILLISECONDS);
    }
  } finally {
    child.kill("SIGKILL");
    await ended;
  }
  return child.pid!;
}

async function killAndResume(guest: string, folder: string, unbroken: UnbrokenRun): Promise<void> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const store = await mkdtemp(join(folder, "store-"));
    const pid = await runAndKill(guest, store, unbroken.instructions / 3);
    const saved = await savedInstructions(store);
    if (saved === unbroken.instructions) continue;
    await showStep(
      "Crash",
      `process ${pid} runs it again, saving to disk, and gets SIGKILL`,
      `its last whole checkpoint is at ${formatCount(saved)} instructions`,
    );

    const reportPath = join(folder, "report.json");
    await start("resume", store, "--report", reportPath).ended;
    const { stateHash } = JSON.parse(await readFile(reportPath, "utf8")) as Report;
    if (stateHash !== unbroken.stateHash) {
      throw new Error(`the resumed run ended in state ${stateHash}, not ${unbroken.stateHash}`);
    }
    const hash = `SHA-256 ${stateHash.slice(0, 12)}…`;
    return showStep("Resume", `a new process ends exactly as the first run did: ${hash}`);
  }
  throw new Error(`the demo's run finished before it could be killed, ${ATTEMPTS} times`);
}

/** Kills a real process part of the way through `guest`, and resumes it in another. */
export async function playCrashAct(guest: string, unbroken: UnbrokenRun): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "tickback-demo-"));
  try {
    await killAndResume(guest, folder, unbroken);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
