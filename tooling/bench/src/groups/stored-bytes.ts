import { CHANGED_LINES } from "../history.js";
import { type Row, type Settings, summarize } from "../measurement.js";
import { SavedState } from "../saved-state.js";
import { inScratchDirectory } from "../scratch-disk.js";
import { formatCost } from "../table.js";

/** The smallest state that the target is for, where fixed costs weigh most. */
const FIRST_SAVE_BYTES = 16 * 2 ** 20;

export async function measure(settings: Settings): Promise<Row[]> {
  return [
    await inScratchDirectory((folder) => measureFirstSave(folder, settings)),
    ...(await inScratchDirectory((folder) => measureSmallSaves(folder, settings))),
  ];
}

async function measureFirstSave(folder: string, settings: Settings): Promise<Row> {
  const stateBytes = Math.min(FIRST_SAVE_BYTES, settings.stateBytes);
  const state = new SavedState(folder, stateBytes, settings.lineBytes);
  const subject = await state.withHistory(async (history) => {
    await history.createCheckpoint();
    return state.measureFolder().numBytes;
  });
  state.checkRestore();
  const work = `Bytes stored by a first save of ${formatCost(stateBytes, "bytes")}`;
  const goal = { work, floor: "the state", target: 1.07 };
  return summarize(goal, "bytes", [{ subject, floor: stateBytes }]);
}

async function measureSmallSaves(folder: string, settings: Settings): Promise<Row[]> {
  const { stateBytes, lineBytes, isShort } = settings;
  const numSaves = isShort ? 10 : 500;
  const state = new SavedState(folder, stateBytes, lineBytes);
  const rows = await state.withHistory(async (history) => {
    await history.createCheckpoint();
    const before = state.measureFolder().numBytes;
    for (let save = 0; save < numSaves; save++) {
      state.change(CHANGED_LINES, 1);
      await history.createCheckpoint();
    }
    const subject = (state.measureFolder().numBytes - before) / numSaves;
    const work = `Bytes stored when one byte changes in each of ${CHANGED_LINES} lines`;
    const goal = { work, floor: "those lines", target: 0.05 };
    return [
      summarize(goal, "bytes", [{ subject, floor: CHANGED_LINES * lineBytes }]),
      state.compareStoredBytes(history, `after ${numSaves} such saves`),
    ];
  });
  state.checkRestore();
  return rows;
}
