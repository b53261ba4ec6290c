import { keepLast } from "@tickback/checkpoint-storage";
import { quantile, type Row, type Settings, summarize } from "../measurement.js";
import { SavedState } from "../saved-state.js";
import { inScratchDirectory } from "../scratch-disk.js";

export async function measure(settings: Settings): Promise<Row[]> {
  const run = (what: string, numBytes: number): Promise<Row[]> =>
    inScratchDirectory((folder) => measureSaves(folder, settings, what, numBytes));
  return [
    ...(await run("1% of the lines", settings.lineBytes)),
    ...(await run("4 bytes in 1% of the lines", 4)),
  ];
}

async function measureSaves(
  folder: string,
  { stateBytes, lineBytes, isShort }: Settings,
  what: string,
  numBytes: number,
): Promise<Row[]> {
  // Whole lines add up to four times the state, so space must be reclaimed many times over.
  const numSaves = isShort ? 10 : 400;
  const state = new SavedState(folder, stateBytes, lineBytes);
  const rows = await state.withHistory(
    async (history) => {
      await history.createCheckpoint();
      const times: number[] = [];
      while (times.length < numSaves) {
        state.change(Math.round(stateBytes / lineBytes / 100), numBytes);
        const start = process.hrtime.bigint();
        await history.createCheckpoint();
        times.push(Number(process.hrtime.bigint() - start));
      }
      const saves = `${numSaves} saves of ${what}, keepLast(2)`;
      const goal = { work: `Slowest of ${saves}`, floor: "the median", target: 10 };
      return [
        summarize(goal, "ns", [{ subject: Math.max(...times), floor: quantile(times, 0.5) }]),
        state.compareStoredBytes(history, `after ${saves}`),
      ];
    },
    { retention: keepLast(2) },
  );
  state.checkRestore();
  return rows;
}
