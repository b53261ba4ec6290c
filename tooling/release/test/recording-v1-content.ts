import { TreeNode } from "@tickback/archdata";
import { Recording } from "@tickback/adopt";
import { TrackedValue } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";

const FIRST = [0, 0, 0, -0, 1.5, "left", "left", null, undefined, true, 7n, { keys: ["a"] }];

/** The inputs of each branch. Branch 1 was deleted, and branch 2 was made from it. */
export const BRANCHES = [
  { id: 0, parentId: undefined, forkFrame: 0, inputs: [...FIRST, new Uint8Array([1, 2]), 9] },
  {
    id: 2,
    parentId: 1,
    forkFrame: 7,
    inputs: [...FIRST.slice(0, 6).with(1, "late"), "one", "two", "two"],
  },
];

/** A program whose state is all that it has been given, after a first item from its set-up. */
export async function openProgram(folder, setUp) {
  const clock = { currentTick: 0, restartAt: (tick) => (clock.currentTick = tick) };
  const program = { seen: [setUp], clock, numSteps: 0 };
  const top = new TreeNode(null, "top");
  new TrackedValue(top, "seen", {
    save: () => program.seen,
    restore: (seen) => (program.seen = seen),
  });
  top.finalize();
  const step = (input) => {
    program.seen.push(input);
    program.numSteps++;
    clock.currentTick += 100;
  };
  const history = new FastCheckpointer(top, { scheduler: clock });
  return { program, recording: await Recording.open(history, step, folder) };
}

/** The calls that wrote the fixture. */
export async function writeRecording(folder) {
  const { recording } = await openProgram(folder, "recorded");
  for (const [frame, input] of BRANCHES[0].inputs.entries()) {
    recording.advance(input);
    if (frame === 4 || frame === 11) await recording.save();
  }
  recording.seek(6);
  recording.branch();
  recording.advance("one");
  await recording.save();
  recording.branch();
  recording.advance("two");
  recording.advance("two");
  await recording.save();
  recording.correct(1, "late");
  recording.deleteBranch(1);
  recording.seek(8);
  await recording.save();
  await recording.close();
}
