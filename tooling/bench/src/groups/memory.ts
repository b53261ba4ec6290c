import { CHANGED_LINES, History, HISTORY_LENGTH } from "../history.js";
import { bytesInUse, residentBytes, summarize, type Row, type Settings } from "../measurement.js";

export function measure(settings: Settings): Row[] {
  const residentBefore = residentBytes();
  const history = new History(settings);
  const planned = history.plan(HISTORY_LENGTH);
  const before = bytesInUse();
  planned.forEach(() => history.advance());
  const added = bytesInUse() - before;
  // The plain array that results are checked against is not the checkpointer's.
  const real = {
    subject: residentBytes() - residentBefore - history.bytes.length,
    floor: history.checkpointer.totalMemoryUse,
  };

  history.checkpointer.loadCheckpoint(HISTORY_LENGTH / 2);
  history.checkIsAt(HISTORY_LENGTH / 2);

  const work = `Memory that ${HISTORY_LENGTH} checkpoints add`;
  const sample = { subject: added, floor: HISTORY_LENGTH * CHANGED_LINES * settings.lineBytes };
  return [
    summarize({ work, floor: "changed lines", target: 1.25 }, "bytes", [sample]),
    summarize(
      { work: "Real memory of state and history (RSS)", floor: "totalMemoryUse" },
      "bytes",
      [real],
    ),
  ];
}
