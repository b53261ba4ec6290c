import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { build } from "tsup";
import { expect, onTestFinished, test } from "vitest";
import { createSwarm, inputAt } from "../../../test/recording/swarm.js";
import { Recording, rewindable } from "../../index.js";

const PACKAGE = join(import.meta.dirname, "../../..");

async function compileRecorder(folder) {
  await build({
    config: false,
    entry: [join(PACKAGE, "test/recording/recorder.ts")],
    tsconfig: join(PACKAGE, "tsconfig.json"),
    outDir: folder,
    outExtension: () => ({ js: ".mjs" }),
    format: "esm",
    target: "node20",
    noExternal: [/^@tickback\//],
    removeNodeProtocol: false,
    silent: true,
  });
  // The file storage requires its lock driver only when it runs.
  symlinkSync(join(PACKAGE, "../checkpoint-file/node_modules"), join(folder, "node_modules"));
  return join(folder, "recorder.mjs");
}

/** Kills the recorder `delay` ms after its `numSaves`th save. Gives the last frame that it saved. */
async function recordAndKill(script, store, numSaves, delay) {
  // The timeout only ends a child that hangs.
  const options = { stdio: ["ignore", "pipe", "inherit"], timeout: 100_000 };
  const child = spawn(process.execPath, [script, store], options);
  const closing = once(child, "close");
  const saved = [];
  for await (const line of createInterface(child.stdout)) {
    if (saved.push(Number(line)) === numSaves)
      void setTimeout(delay).then(() => child.kill("SIGKILL"));
  }
  expect(await closing).toEqual([null, "SIGKILL"]);
  return saved.at(-1);
}

function unbrokenRun(numFrames) {
  const { swarm, step } = createSwarm();
  for (let frame = 0; frame < numFrames; frame++) step(inputAt(frame), frame);
  return swarm;
}

test("a recorder that is killed while it saves leaves the frames of an unbroken run", async () => {
  const folder = mkdtempSync(join(tmpdir(), "tickback-recorder-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [script, store] = [await compileRecorder(folder), join(folder, "store")];
  // The delays spread the kills over the parts of a save.
  for (const [delay, numSaves] of [2, 3, 15, 2, 6, 4].entries()) {
    const lastSaved = await recordAndKill(script, store, numSaves, delay * 2);
    const { swarm, step } = createSwarm();
    const recording = await Recording.open(rewindable({ swarm }), step, store);
    const { frame, length, damagedSaves } = recording;
    // A save that resolved must be there. The one that was cut short may be.
    expect(frame).toBeGreaterThanOrEqual(lastSaved);
    expect([length, damagedSaves]).toEqual([frame, []]);
    expect(swarm).toEqual(unbrokenRun(frame));
    for (let at = 0; at < length; at++) expect(recording.inputAt(at)).toEqual(inputAt(at));
    for (const target of [frame - 1, frame >> 1, 0, frame]) {
      recording.seek(target);
      expect(swarm).toEqual(unbrokenRun(target));
    }
    await recording.close();
  }
});
