// SQLite takes the first frame of its log that fails a checksum for the end of a write that a crash
// cut short, and drops it and every later commit without a word. This tells damage from such an end.
// SQLite keeps no lock on the log's file, so opening it here drops none.
import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { StorageError } from "@tickback/checkpoint-storage";
import { PAGE_BYTES } from "./schema.js";
import { sqliteFailure } from "./sqlite-failure.js";

const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;
const FRAME_BYTES = FRAME_HEADER_BYTES + PAGE_BYTES;
/** The words that a frame's checksum covers: the page's number, the commit mark, and the page. */
const SUMMED_WORDS = 2 + PAGE_BYTES / 4;
const COMMIT_WORD = 1;

type Sum = readonly [number, number];

function extend([a, b]: Sum, bytes: DataView, start: number, end: number, little: boolean): Sum {
  for (let at = start; at < end; at += 8) {
    a = (a + bytes.getInt32(at, little) + b) | 0;
    b = (b + bytes.getInt32(at + 4, little) + a) | 0;
  }
  return [a, b];
}

/** Which word, with one bit flipped, would put the checksum off by this much. The sum is linear. */
function flippedWord([offA, offB]: Sum): number | undefined {
  // The stored checksum comes first, as two words past the last.
  const weights: Sum[] = [
    [0, 1],
    [1, 0],
    [0, 1],
  ];
  while (weights.length < SUMMED_WORDS + 2) {
    const [a, b] = weights.at(-1)!;
    weights.push([b, (a + b) | 0]);
  }
  const explains = ([a, b]: Sum): boolean => {
    for (let bit = 0; bit < 32; bit++) {
      if (a << bit === offA && b << bit === offB) return true;
      if (-a << bit === offA && -b << bit === offB) return true;
    }
    return false;
  };
  const word = weights.reverse().findIndex(explains);
  return word < 0 ? undefined : word;
}

/** Describes the fault, if SQLite would drop a commit that was once whole. */
function findFault(file: number): string | undefined {
  const header = new DataView(new ArrayBuffer(HEADER_BYTES));
  const frame = new DataView(new ArrayBuffer(FRAME_BYTES));
  const tryRead = (index: number): boolean =>
    readSync(file, frame, 0, FRAME_BYTES, HEADER_BYTES + index * FRAME_BYTES) === FRAME_BYTES;
  if (!tryRead(0) || readSync(file, header, 0, HEADER_BYTES, 0) < HEADER_BYTES) return undefined;
  // The header is synced before any frame is written, so a crash cannot tear it.
  const little = (header.getUint32(0) & 1) === 0;
  let sum = extend([0, 0], header, 0, 24, little);
  if (sum[0] !== header.getInt32(24) || sum[1] !== header.getInt32(28)) return "its header";
  if (header.getUint32(8) !== PAGE_BYTES) return undefined;
  // The salt tells these frames from those of an earlier use of the file.
  const salt = header.getBigUint64(16);
  const hasSalt = (): boolean => frame.getBigUint64(8) === salt;
  const isCommit = (): boolean => frame.getUint32(4) !== 0;

  for (let index = 0; tryRead(index); index++) {
    sum = extend(extend(sum, frame, 0, 8, little), frame, FRAME_HEADER_BYTES, FRAME_BYTES, little);
    const off: Sum = [(sum[0] - frame.getInt32(16)) | 0, (sum[1] - frame.getInt32(20)) | 0];
    const isSumRight = off[0] === 0 && off[1] === 0;
    if (isSumRight && hasSalt()) continue;
    const word = hasSalt() ? flippedWord(off) : undefined;
    const isFlip = isSumRight || word !== undefined;
    let commits = (isFlip || hasSalt()) && (isCommit() || word === COMMIT_WORD) ? 1 : 0;
    // A crash tears only the last commit, and by more than a bit. The exception is a first commit
    // of one frame, which holds no save and may overwrite a page that is nearly the same.
    const mostTorn = isFlip && !(index === 0 && commits === 1) ? 0 : 1;
    for (let later = index + 1; commits < 2 && tryRead(later); later++) {
      if (hasSalt() && isCommit()) commits++;
    }
    return commits > mostTorn ? `frame ${index + 1} (salt ${salt.toString(16)})` : undefined;
  }
  return undefined;
}

/** Refuses a store whose log is damaged. Call it before SQLite opens the store and cuts the log. */
export function checkLog(path: string): void {
  const log = `${path}-wal`;
  let file: number | undefined;
  try {
    if (!existsSync(log)) return;
    file = openSync(log, "r");
    const fault = findFault(file);
    // A live writer can overtake one reading, but cannot leave the same fault for the next.
    if (fault === undefined || fault !== findFault(file)) return;
    const message = `${path} is damaged: in its log ${log}, ${fault} fails its checksum`;
    throw new StorageError("DAMAGED", `${message}; both were left as they are`);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw sqliteFailure(error, path);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
