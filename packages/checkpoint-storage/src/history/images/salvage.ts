import {
  type Address,
  addAddress,
  type ByteRange,
  describeValue,
  toAddress,
} from "@tickback/archdata";
import type { Shape } from "@tickback/archdata";
import { CheckpointError } from "@tickback/checkpoint-core";
import { type LineIndex, mergeIndexes, type StateIndex } from "../format/checkpoint-index.js";
import { damaged, isDamage, orDamage } from "../format/damage.js";
import { PatchList } from "../format/patch-list.js";
import { appendRun, countLines, cutRun, NO_VOLUME, type Run } from "../format/runs.js";
import { PACK_BYTES } from "../format/volume-format.js";
import type { Ledger } from "../log/ledger.js";
import { packsOf, type VolumeReader } from "../log/volume-reader.js";
import { LineRequests } from "./line-reading.js";
import { StoredLines, type StoredState } from "./stored-state.js";

/** Where a checkpoint's own shapes are lost, those of this many neighbours are looked at. */
const MAX_NEIGHBOURS = 64;

/** What is left of one piece of state. */
export interface SalvagedState extends StoredState {
  /** The ranges whose content is lost, ascending. They read as the fill; all else is exact. */
  readonly missing: ByteRange[];
}

/** The changes since the newest index that is lost. With no `base`, nothing was lost. */
async function readableIndex(ledger: Ledger, reader: VolumeReader, id: number): Promise<LineIndex> {
  const indexes: LineIndex[] = [];
  try {
    for await (const { index } of reader.eachLink(ledger.addressOf(id))) indexes.push(index);
  } catch (error) {
    if (!isDamage(error)) throw error;
  }
  if (indexes.length > 0) return mergeIndexes(indexes.reverse());
  return { base: { volume: NO_VOLUME, id }, states: new Map() };
}

/** The checkpoint's own shapes, and for a broken index, the rest from the nearest whole one. */
export async function salvageShapes(
  ledger: Ledger,
  reader: VolumeReader,
  id: number,
): Promise<Map<string, Shape>> {
  ledger.tree.get(id);
  const ids = ledger.tree.nodes().map((node) => node.id);
  const shapes = new Map<string, Shape>();
  for (const near of ids
    .sort((a, b) => Math.abs(a - id) - Math.abs(b - id))
    .slice(0, MAX_NEIGHBOURS)) {
    const { base, states } = await readableIndex(ledger, reader, near);
    for (const [path, { shape }] of states) if (shape && !shapes.has(path)) shapes.set(path, shape);
    if (!base) return shapes;
  }
  if (shapes.size > 0) return shapes;
  throw damaged(
    `checkpoint ${id}`,
    "has lost its index, and no checkpoint near it says what it held",
  );
}

/** The parts of a run whose packs can be read. */
async function readableParts(reader: VolumeReader, run: Run, lineSize: number): Promise<Run[]> {
  const parts: Run[] = [];
  let first = 0;
  const keepUpTo = (end: number): void => {
    if (end > first) appendRun(parts, cutRun(run, first, end - first, lineSize), lineSize);
  };
  for (let [pack, end] = packsOf(run); pack < end; pack++) {
    const from = Math.max(run.offset, pack * PACK_BYTES);
    const to = Math.min(run.offset + run.length, (pack + 1) * PACK_BYTES);
    const span = { volume: run.volume, offset: from, length: to - from };
    if (!(await orDamage(reader.checkSpan(span)))) continue;
    keepUpTo(Math.floor((from - run.offset) / lineSize));
    first = Math.ceil((to - run.offset) / lineSize);
  }
  keepUpTo(countLines(run, lineSize));
  return parts;
}

function byteRange({ line, length }: Run, lineSize: number): [bigint, bigint] {
  const start = BigInt(line) * BigInt(lineSize);
  return [start, start + BigInt(length)];
}

/** What `wanted` covers and `known` does not. Each of `known` lies within one of `wanted`. */
function subtract(
  wanted: readonly [bigint, bigint][],
  known: readonly [bigint, bigint][],
): ByteRange[] {
  const ranges: { offset: Address; size: number }[] = [];
  const add = (start: bigint, end: bigint): void => {
    // A size is a number, so a range of a 64-bit memory may take several.
    for (let size; start < end; start += BigInt(size)) {
      size = Math.min(Number(end - start), 2 ** 52);
      const [last, offset] = [ranges.at(-1), toAddress(start, "a range")];
      if (last && last.size + size <= 2 ** 52 && addAddress(last.offset, last.size) === offset)
        last.size += size;
      else ranges.push({ offset, size });
    }
  };
  let next = 0;
  for (const [start, end] of wanted) {
    let at = start;
    for (; next < known.length && known[next][0] < end; at = known[next++][1])
      add(at, known[next][0]);
    add(at, end);
  }
  return ranges;
}

export async function salvageState(
  ledger: Ledger,
  reader: VolumeReader,
  { id, path, maxBytes }: { id: number; path: string; maxBytes: number },
): Promise<SalvagedState> {
  const shape = (await salvageShapes(ledger, reader, id)).get(path);
  if (!shape) {
    throw new CheckpointError(
      "UNKNOWN_STATE",
      `checkpoint ${id} holds no state ${describeValue(path)}`,
    );
  }
  const { base, states } = await readableIndex(ledger, reader, id);
  const { lineSize } = shape;
  const own = states.get(path);
  const state: StateIndex = {
    runs: [],
    patches: PatchList.EMPTY,
    ...(own?.lineSize === lineSize && own),
    shape,
    lineSize,
  };
  const [known, stored]: Run[][] = [[], []];
  const requests = new LineRequests(maxBytes);
  for (const run of state.runs) {
    if (run.volume === NO_VOLUME) known.push(run);
    // A borrowed shape may be shorter than the state was.
    else if (byteRange(run, lineSize)[1] <= BigInt(shape.size)) {
      requests.checkRoom(run.length);
      for (const part of await readableParts(reader, run, lineSize)) {
        known.push(part);
        stored.push(part);
      }
    }
  }
  const lines = new StoredLines(path, state, stored, requests);
  await reader.readSpans(requests.spans);
  // Where an index is lost, any line that the later ones do not place may have changed.
  const wanted: [bigint, bigint][] = base
    ? [[0n, BigInt(shape.size)]]
    : state.runs.map((run) => byteRange(run, lineSize));
  const missing = subtract(
    wanted,
    known.map((run) => byteRange(run, lineSize)),
  );
  return Object.assign(lines, { missing });
}
