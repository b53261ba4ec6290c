import { join } from "node:path";
import { type Row, type Sample, type Settings, summarize } from "../measurement.js";
import { SavedState } from "../saved-state.js";
import { inScratchDirectory } from "../scratch-disk.js";
import { formatCost } from "../table.js";

const MAX_STATE_BYTES = 64 * 2 ** 20;
/** Each round starts two processes. One more, the first, is a warm-up. */
const MAX_ROUNDS = 5;

export async function measure(settings: Settings): Promise<Row[]> {
  const run = (what: string, numBytes: number): Promise<Row[]> =>
    inScratchDirectory((directory) => measureHistory(directory, settings, what, numBytes));
  return [...(await run("4 bytes", 4)), ...(await run("a whole line", settings.lineBytes))];
}

/** Each save changes `numBytes` of one random line. */
async function measureHistory(
  directory: string,
  settings: Settings,
  what: string,
  numBytes: number,
): Promise<Row[]> {
  const stateBytes = Math.min(MAX_STATE_BYTES, settings.stateBytes);
  const state = new SavedState(join(directory, "store"), stateBytes, settings.lineBytes);
  const lengths = settings.isShort ? [10, 30] : [3000, 30_000];
  const rows: Row[] = [];
  await state.withHistory((history) => history.createCheckpoint());
  for (const length of lengths) {
    const after = `after ${length.toLocaleString("en")} saves of ${what}`;
    const account = await state.withHistory(async (history) => {
      for (let count = history.numCheckpoints; count <= length; count++) {
        state.change(1, numBytes);
        await history.createCheckpoint();
      }
      return state.compareStoredBytes(history, after);
    });
    const files = { subject: state.measureFolder().numFiles, floor: 1 };

    const once = join(directory, `once-${length}`);
    await state.withHistory((history) => history.createCheckpoint(), { folder: once });
    const round = (): Sample => ({ floor: state.timeRestore(once), subject: state.timeRestore() });
    const numRounds = Math.min(settings.rounds, MAX_ROUNDS);
    const samples = settings.isShort
      ? [round()]
      : Array.from({ length: numRounds + 1 }, round).slice(1);
    const work = `Open and restore ${formatCost(stateBytes, "bytes")} ${after}`;
    const target = length === lengths[0] ? 100 : undefined;
    rows.push(
      summarize({ work, floor: "saved once", target: 4 }, "ns", samples),
      summarize({ work: `Files ${after}`, floor: "a count of", target }, "count", [files]),
      account,
    );
  }
  return rows;
}
