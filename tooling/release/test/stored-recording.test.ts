import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyFixture, FIXTURES, listFiles } from "./fixture.js";
import { BRANCHES, openProgram, writeRecording } from "./recording-v1-content.js";

async function expectRecording(folder) {
  const { program, recording } = await openProgram(folder, "another set-up");
  expect([recording.branchId, recording.frame, program.clock.currentTick]).toEqual([2, 8, 800]);
  expect(program.seen).toStrictEqual(["recorded", ...BRANCHES[1].inputs.slice(0, 8)]);
  expect(recording.branches).toEqual(
    BRANCHES.map(({ inputs, ...branch }) => ({ ...branch, length: inputs.length })),
  );
  recording.switchBranch(0, 12);
  recording.seek(5);
  expect(program.numSteps, "frames 5 and 12 are stored keyframes").toBe(0);
  for (const { id, inputs } of BRANCHES) {
    for (let frame = inputs.length; frame >= 0; frame--) {
      recording.switchBranch(id, frame);
      expect(program.seen).toStrictEqual(["recorded", ...inputs.slice(0, frame)]);
      if (frame < inputs.length) expect(recording.inputAt(frame)).toStrictEqual(inputs[frame]);
    }
  }
  expect(recording.branch()).toBe(3);
  recording.advance("new");
  await recording.save();
  await recording.close();
  const reopened = await openProgram(folder, "a third set-up");
  expect(reopened.program.seen).toEqual(["recorded", "new"]);
  await reopened.recording.close();
}

test("the fixture of a recording is as it was written", () => {
  const [folder, hash] = [join(FIXTURES, "v1-recording"), createHash("sha256")];
  for (const path of listFiles(folder)) hash.update(path).update(readFileSync(join(folder, path)));
  expect(hash.digest("hex")).toBe(
    "0092222515057446260c5e17c09489bc6325daa4488221f08d6f6d69857a7677",
  );
});

test("a recording of version 1 opens with its branches and keyframes, and takes more", async () => {
  await expectRecording(copyFixture("v1-recording"));
});

test("the calls that wrote the fixture still store the same recording", async () => {
  const folder = `${copyFixture("v1-recording")}-new`;
  await writeRecording(folder);
  await expectRecording(folder);
});
