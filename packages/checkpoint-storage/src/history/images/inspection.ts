import { type Address, addAddress, type ByteRange, compareLines } from "@tickback/archdata";
import type { StateDifference } from "@tickback/checkpoint-core";
import type { StorageError } from "../../storage-error.js";
import { inContextIfStorage, isDamage } from "../format/damage.js";
import { IndexChain } from "../format/index-chain.js";
import type { Ledger } from "../log/ledger.js";
import { type LineIndex, mergeIndexes, type StateIndex } from "../format/checkpoint-index.js";
import { LineRequests } from "./line-reading.js";
import { countLines, NO_VOLUME, type Run, sweepDifferences } from "../format/runs.js";
import { StoredLines } from "./stored-state.js";
import type { VolumeLog } from "../log/volume-log.js";
import type { VolumeReader } from "../log/volume-reader.js";

/** What `verify` found. */
export interface Verification {
  /** Whether every checkpoint is whole. */
  readonly ok: boolean;
  /** The ids of the checkpoints that are whole, ascending. */
  readonly whole: number[];
  /** The ids of the others, ascending. */
  readonly damaged: number[];
  /** Why, for each of `damaged`. */
  readonly errors: StorageError[];
}

/** Runs a read of one checkpoint, so that a failure of the storage names it. */
export async function reading<T>(id: number, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw inContextIfStorage(`checkpoint ${id} cannot be read`, error);
  }
}

export async function readIndexChain(
  ledger: Ledger,
  reader: VolumeReader,
  id: number,
): Promise<IndexChain> {
  const address = ledger.addressOf(id);
  return new IndexChain(address, await reader.readChain(address));
}

export function readWholeIndex(
  ledger: Ledger,
  reader: VolumeReader,
  id: number,
): Promise<LineIndex> {
  return reading(id, async () => (await readIndexChain(ledger, reader, id)).whole);
}

async function checkLines(reader: VolumeReader, index: LineIndex): Promise<void> {
  for (const { runs } of index.states.values()) {
    for (const run of runs) if (run.volume !== NO_VOLUME) await reader.checkSpan(run);
  }
}

/** Reads each index and each pack once, unless there is damage. */
export function verify(log: VolumeLog): Promise<Verification> {
  const { ledger } = log;
  return log.readFresh(async (reader) => {
    const whole = new Set<number>();
    const [damaged, errors]: [number[], StorageError[]] = [[], []];
    const check = async (id: number): Promise<void> => {
      const links = await reader.readChain(
        ledger.addressOf(id),
        (base) => ledger.isLive(base) && whole.has(base.id),
      );
      await checkLines(reader, mergeIndexes(links.map((link) => link.index)));
    };
    for (const { id } of ledger.tree.nodes()) {
      try {
        await reading(id, () => check(id));
        whole.add(id);
      } catch (error) {
        if (!isDamage(error)) throw error;
        damaged.push(id);
        errors.push(error);
      }
    }
    if (errors.length > 0 && (await log.isStale())) throw errors[0];
    return { ok: errors.length === 0, whole: [...whole], damaged, errors };
  });
}

function* eachLine(runs: readonly Run[], lineSize: number): Generator<Address, void, undefined> {
  for (const run of runs) {
    for (let i = 0; i < countLines(run, lineSize); i++) yield addAddress(run.line, i);
  }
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
  sweepDifferences(a.runs, b.runs, a.lineSize, (left, right) => {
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
