// Records without end, and plays on during each save. It prints the frame of each save that has
// resolved, at once, so that a kill loses no line.
import { writeSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { Recording, rewindable } from "../../src/index.js";
import { createSwarm, inputAt } from "./swarm.js";

const { swarm, step } = createSwarm();
const recording = await Recording.open(rewindable({ swarm }), step, process.argv[2]);
const play = () => recording.advance(inputAt(recording.frame));
for (;;) {
  const { frame } = recording;
  const saving = recording.save();
  for (let count = 0; count < 5; count++) await setImmediate().then(play);
  await saving;
  writeSync(1, `${frame}\n`);
}
