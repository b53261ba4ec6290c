import { type ByteRange, compareLines } from "@tickback/archdata";
import type { StateDifference } from "@tickback/checkpoint-core";
import { type LineIndex, type StateIndex, sweepDifferences } from "../format/checkpoint-index.js";
import { inContextIfStorage } from "../format/damage.js";
import { IndexChain } from "../format/index-chain.js";
import { eachLine, type Run } from "../format/runs.js";
import type { Ledger } from "../log/ledger.js";
import type { VolumeLog } from "../log/volume-log.js";
import type { VolumeReader } from "../log/volume-reader.js";
import { LineRequests } from "./line-reading.js";
import { StoredLines } from "./stored-state.js";

/** Runs a read of one checkpoint, so that a failure of the storage names it. */
export async function reading<T>(id: number, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw inContextIfStorage(`checkpoint ${id} cannot be read`, error);
  }
}

/** What it has in common with `known` is not read again. */
export async function readIndexChain(
  ledger: Ledger,
  reader: VolumeReader,
  id: number,
  known?: IndexChain,
): Promise<IndexChain> {
  const address = ledger.addressOf(id);
  const same = known?.upTo(address);
  if (same) return same;
  const links = await reader.readChain(address, (base) => known?.upTo(base) !== undefined);
  const { base } = links[0].index;
  return IndexChain.of(links, base && known?.upTo(base));
}

export function readWholeIndex(
  ledger: Ledger,
  reader: VolumeReader,
  id: number,
): Promise<LineIndex> {
  return reading(id, async () => (await readIndexChain(ledger, reader, id)).whole);
}

/** Asks for the lines that differ, and gives what compares them once they are read. */
function planComparison(
  path: string,
  a: StateIndex | undefined,
  b: StateIndex | undefined,
  requests: readonly [LineRequests, LineRequests],
): () => ByteRange[] {
  if (!a || !b || a.lineSize !== b.lineSize || a.shape!.fill !== b.shape!.fill) {
    const size = Math.max(Number(a?.shape?.size ?? 0), Number(b?.shape?.size ?? 0));
    return () => [{ offset: 0, size }];
  }
  const [inA, inB, inEither]: Run[][] = [[], [], []];
  sweepDifferences(a, b, (left, right) => {
    if (left) inA.push(left);
    if (right) inB.push(right);
    inEither.push((left ?? right)!);
  });
  const first = new StoredLines(path, a, inA, requests[0]);
  const second = new StoredLines(path, b, inB, requests[1]);
  return () => compareLines(first, second, eachLine(inEither, a.lineSize));
}

/** State that only one side has, or that is cut or filled another way, differs as a whole. */
export function diff(
  log: VolumeLog,
  ids: readonly [number, number],
  maxStateBytes: number,
): Promise<StateDifference[]> {
  return log.readFresh(async (reader) => {
    const a = (await readWholeIndex(log.ledger, reader, ids[0])).states;
    const b = (await readWholeIndex(log.ledger, reader, ids[1])).states;
    const requests = [new LineRequests(maxStateBytes), new LineRequests(maxStateBytes)] as const;
    const paths = [...new Set([...a.keys(), ...b.keys()])];
    const comparisons = paths.map((path) =>
      planComparison(path, a.get(path), b.get(path), requests),
    );
    await reading(ids[0], () => reader.readSpans(requests[0].spans));
    await reading(ids[1], () => reader.readSpans(requests[1].spans));
    return paths.flatMap((path, i) => comparisons[i]().map((range) => ({ path, ...range })));
  });
}
