import type { Program } from "@tickback/harness";
import { formatCount, formatDuration, formatSize } from "../quantity.js";
import type { UnbrokenRun } from "./crash-act.js";
import { describeDifferences } from "./differences.js";
import { paintMap, show, showStep, sideBySide } from "./screen.js";
import { INTERVAL, TimedMachine, type Ending } from "./timed-machine.js";

/** Late enough for the fire to be well on its way, and before it reaches the village. */
const TURNING_MINUTE = 80;

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

function describeRun({ instructions, milliseconds, consoleLines }: Ending): string {
  const speed = `${formatCount(instructions)} instructions in ${formatDuration(milliseconds)}`;
  return `${speed}: ${consoleLines.at(-1)}`;
}

/** Steps back from checkpoint `id` to the turning point, and gives the checkpoint there. */
function rewind(timed: TimedMachine, id: number): number {
  for (const earlier of timed.checkpointer.getCheckpointChain(id).reverse().slice(1)) {
    timed.load(earlier);
    if (timed.readGlobal("minute") <= TURNING_MINUTE) return earlier;
  }
  throw new Error(`the demo has no checkpoint by minute ${TURNING_MINUTE}`);
}

async function showCosts(timed: TimedMachine): Promise<void> {
  const { checkpointer, checkpointMilliseconds, loadMilliseconds, machine } = timed;
  const count = checkpointer.numCheckpoints;
  await showStep(
    "Cost",
    `${formatDuration(median(checkpointMilliseconds))} a checkpoint and ` +
      `${formatDuration(median(loadMilliseconds))} a load (medians of ` +
      `${checkpointMilliseconds.length} and ${loadMilliseconds.length})`,
    `${formatSize(checkpointer.totalMemoryUse)} holds all ${count}; full copies of RAM would take ` +
      formatSize(count * Number(machine.ram.size)),
  );
}

/** Runs the wildfire, goes back, turns the wind, and compares the two outcomes. */
export async function playRewindAct(program: Program): Promise<UnbrokenRun> {
  const timed = new TimedMachine(program);
  const { checkpointer, machine } = timed;
  const wind = timed.readGlobal("wind");
  await show(
    `A C program simulates a wildfire on a RISC-V machine with ` +
      `${formatSize(Number(machine.ram.size))} of RAM.`,
    "",
  );

  await showStep(
    "Run",
    `wind = ${wind}, with a checkpoint each ${formatCount(INTERVAL)} instructions`,
  );
  const first = await timed.runToExit();
  const firstHash = await machine.stateHash();
  await showStep("", describeRun(first));

  const fork = rewind(timed, first.id);
  const minute = timed.readGlobal("minute");
  const standing = timed.readGlobal("houses") - timed.readGlobal("houses_lost");
  await showStep("Rewind", `to #${fork}: it is minute ${minute}, and ${standing} houses stand`);

  timed.writeGlobal("wind", -wind);
  const turned = `wind = ${timed.readGlobal("wind")}`;
  timed.checkpoint(turned);
  await showStep("Branch", `write ${turned} into the guest's memory, and run on`);
  const second = await timed.runToExit();
  await showStep("", describeRun(second));

  await show(
    "",
    ...sideBySide(
      [`#${first.id}: wind = ${wind}`],
      [`#${second.id}: ${turned} from minute ${minute}`],
    ),
    ...sideBySide(first.consoleLines, second.consoleLines).slice(0, -1).map(paintMap),
    paintMap("  . forest   * fire   # ash   H house"),
    "",
  );
  await showStep("Tree", ...checkpointer.dumpTree({ fold: true }).trimEnd().split("\n"));
  await show("");
  await showStep("Diff", ...describeDifferences(timed, first.id, second.id));

  timed.load(fork);
  machine.run(first.instructions - machine.instructions);
  const replayHash = await machine.stateHash();
  if (replayHash !== firstHash) {
    throw new Error(`a replay from #${fork} ended in state ${replayHash}, not ${firstHash}`);
  }
  await showStep(
    "Replay",
    `from #${fork}, untouched, ends exactly as #${first.id} did: SHA-256 ${replayHash.slice(0, 12)}…`,
  );
  await showCosts(timed);
  return { instructions: first.instructions, stateHash: firstHash };
}
