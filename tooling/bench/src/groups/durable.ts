import { join } from "node:path";
import { FileStorage } from "@tickback/checkpoint-file";
import { PersistentCheckpointer } from "@tickback/checkpoint-storage";
import { readAfresh } from "../fresh-read.js";
import { createFullCopy } from "../full-copy.js";
import { CHANGED_LINES } from "../history.js";
import { collectGarbage, summarize, type Row, type Sample, type Settings } from "../measurement.js";
import { observe } from "../observation.js";
import { createState, Xorshift } from "../random-state.js";
import { inScratchDirectory, timeReadFile, timeWriteAndSync } from "../scratch-disk.js";

/** Each round builds, saves and restores the whole state. One more, the first, is a warm-up. */
const MAX_ROUNDS = 5;
const SMALL_SAVES = 20;

const GOALS = {
  firstSave: { work: "First durable save", floor: "write+fsync", target: 1.5 },
  smallSave: {
    work: `Durable save of ${CHANGED_LINES} changed lines`,
    floor: "write+fsync",
    target: 2.5,
  },
  stall: { work: "Longest event-loop stall in either save", floor: "full copy", target: 0.5 },
  restore: { work: "Restore from disk, checksums verified", floor: "readFile", target: 2 },
  saveMemory: { work: "Extra memory during a save", floor: "the state", target: 0.25 },
  restoreMemory: { work: "Extra memory during a restore", floor: "the state", target: 0.25 },
};
type Round = Record<keyof typeof GOALS, Sample>;

export async function measure(settings: Settings): Promise<Row[]> {
  const random = new Xorshift();
  const bytes = random.bytes(settings.stateBytes);
  const fullCopy = createFullCopy(bytes);
  const rounds: Round[] = [];
  while (rounds.length <= Math.min(settings.rounds, MAX_ROUNDS)) {
    const run = (directory: string): Promise<Round> =>
      runRound(directory, bytes, settings.lineBytes, random, fullCopy);
    rounds.push(await inScratchDirectory(run));
  }
  return (Object.keys(GOALS) as (keyof Round)[]).map((row) => {
    const samples = rounds.slice(1).map((round) => round[row]);
    return summarize(GOALS[row], row.endsWith("Memory") ? "bytes" : "ns", samples);
  });
}

/** `bytes` follows every write to the state, so that the restore can be checked against it. */
async function runRound(
  directory: string,
  bytes: Uint8Array,
  lineBytes: number,
  random: Xorshift,
  fullCopy: () => number,
): Promise<Round> {
  const [store, plainFile] = [join(directory, "store"), join(directory, "plain")];
  const { root, memory } = createState(bytes, lineBytes);
  const storage = await FileStorage.open(store);
  const checkpointer = await PersistentCheckpointer.open(root, { storage });
  collectGarbage();
  const writeFloor = timeWriteAndSync(plainFile, bytes);
  const first = await observe(() => checkpointer.createCheckpoint());

  const smallSave = { subject: 0, floor: 0 };
  let stall = first.stallNanoseconds;
  for (let save = 0; save < SMALL_SAVES; save++) {
    const changed = random.bytes(CHANGED_LINES * lineBytes);
    random.lines(CHANGED_LINES, bytes.length, lineBytes).forEach((address, index) => {
      const line = changed.subarray(index * lineBytes, (index + 1) * lineBytes);
      memory.write(address, line);
      bytes.set(line, address);
    });
    smallSave.floor += timeWriteAndSync(join(directory, `small-${save}`), changed) / SMALL_SAVES;
    const small = await observe(() => checkpointer.createCheckpoint());
    smallSave.subject += small.nanoseconds / SMALL_SAVES;
    stall = Math.max(stall, small.stallNanoseconds);
  }
  await checkpointer.close();

  const readFloor = timeReadFile(join(directory, "latest"), bytes);
  const restore = readAfresh({ by: "tickback", store, stateBytes: bytes.length, lineBytes }, bytes);
  // Starting a process makes every page here fault at its next write, which would slow the floor.
  fullCopy();
  return {
    firstSave: { subject: first.nanoseconds, floor: writeFloor },
    smallSave,
    stall: { subject: stall, floor: fullCopy() },
    restore: { subject: restore.nanoseconds, floor: readFloor },
    saveMemory: { subject: first.peakBytes, floor: bytes.length },
    restoreMemory: { subject: Math.max(restore.peakBytes - bytes.length, 0), floor: bytes.length },
  };
}
