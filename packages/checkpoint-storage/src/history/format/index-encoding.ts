import { type Address, addAddress, isAddress } from "@tickback/archdata";
import { type IndexAddress, isShape, type LineIndex, MAX_LINE_SIZE } from "./checkpoint-index.js";
import type { StateIndex } from "./checkpoint-index.js";
import { JsonReader } from "./json-reader.js";
import { PatchList } from "./patch-list.js";
import { countLines, type Run } from "./runs.js";
import { ByteReader, ByteWriter } from "./varints.js";

/** The tag that the ledger has for a volume, if it knows of it. */
export type TagOf = (volume: number) => number | undefined;

/** An index, and what is stored with it. */
export interface StoredIndex {
  readonly index: LineIndex;
  /** How often changes were merged to make it. */
  readonly level: number;
  /** The number and the tag of each earlier volume that it names. Another store has the same numbers. */
  readonly tags: readonly (readonly [number, number])[];
}

/** Each volume that has its base, or lines that it names. */
export function volumesOf({ base, states }: LineIndex): Set<number> {
  const volumes = new Set(base ? [base.volume] : []);
  for (const { runs } of states.values()) for (const run of runs) volumes.add(run.volume);
  return volumes;
}

function gap(from: Address, to: Address): Address {
  return typeof from === "number" && typeof to === "number" ? to - from : BigInt(to) - BigInt(from);
}

export function encodeIndex(index: LineIndex, level: number, tagOf: TagOf): Uint8Array {
  const { base, states } = index;
  const out = new ByteWriter();
  const tagged = [...volumesOf(index)].filter((volume) => tagOf(volume) !== undefined);
  for (const value of [level, base?.volume ?? 0, base?.id ?? 0, tagged.length]) out.count(value);
  for (const volume of tagged) {
    out.count(volume);
    out.count(tagOf(volume)!);
  }
  for (const [path, { shape, lineSize, runs, patches }] of states) {
    out.text(JSON.stringify({ path, lineSize, shape }));
    out.count(runs.length);
    let end: Address = 0;
    for (const run of runs) {
      out.count(gap(end, run.line));
      out.count(run.length);
      out.count(run.volume);
      out.count(run.offset);
      end = addAddress(run.line, countLines(run, lineSize));
    }
    const { lines, starts, bytes } = patches;
    out.count(lines.length);
    end = 0;
    for (let i = 0; i < lines.length; i++) {
      out.count(gap(end, lines[i]));
      out.count(starts[i + 1] - starts[i]);
      end = addAddress(lines[i], 1);
    }
    out.raw(bytes);
  }
  return out.bytes;
}

/** Checks what both versions say of a state. Every address must lie before the index's own. */
export function addState(
  { base, states }: { base: IndexAddress | undefined; states: Map<string, StateIndex> },
  own: IndexAddress,
  json: JsonReader,
  fields: Record<string, unknown>,
  readLines: (lineSize: number) => Pick<StateIndex, "runs" | "patches">,
): void {
  const lineSize = json.count(fields.lineSize, "line size");
  const shape = isShape(fields.shape) ? fields.shape : undefined;
  json.check(lineSize >= 1 && lineSize <= MAX_LINE_SIZE, "line size");
  json.check(shape ? shape.lineSize === lineSize : !!base && !("shape" in fields), "shape");
  const { runs, patches } = readLines(lineSize);
  for (const { length, volume, offset } of runs) {
    const isPlaced = volume <= own.volume && (!!base || volume > 0);
    json.check(isPlaced && length > 0 && Number.isSafeInteger(offset + length), "run");
  }
  const path = json.text(fields.path, "path");
  json.check(!states.has(path), "list of states");
  states.set(path, { shape, lineSize, runs, patches });
}

/** So no chain of indexes is a loop. */
export function isBefore(base: IndexAddress, own: IndexAddress): boolean {
  return base.id < own.id && base.volume <= own.volume;
}

/** Its patches are views of `bytes`. */
export function decodeIndex(bytes: Uint8Array, where: string, own: IndexAddress): StoredIndex {
  const reader: ByteReader = new ByteReader(bytes, where);
  const [level, volume, id] = [reader.count(), reader.count(), reader.count()];
  const index = { base: volume > 0 ? { volume, id } : undefined, states: new Map() };
  reader.check(!index.base || isBefore(index.base, own), "base");
  const tags: [number, number][] = [];
  for (let left = reader.count(); left > 0; left--) tags.push([reader.count(), reader.count()]);
  const lineAfter = (end: Address): Address => {
    const line = addAddress(end, reader.address());
    reader.check(isAddress(line), "line number");
    return line;
  };
  while (!reader.isAtEnd) {
    const json = new JsonReader(reader.block(), where);
    addState(index, own, json, json.object(json.root, "state"), (lineSize) => {
      const runs: Run[] = [];
      let end: Address = 0;
      for (let left = reader.count(); left > 0; left--) {
        const line = lineAfter(end);
        const run = {
          line,
          length: reader.count(),
          volume: reader.count(),
          offset: reader.count(),
        };
        end = addAddress(line, countLines(run, lineSize));
        runs.push(run);
      }
      const [lines, starts] = [[] as Address[], [0]];
      end = 0;
      for (let i = 0, count = reader.count(); i < count; i++) {
        lines.push(lineAfter(end));
        starts.push(starts[i] + reader.count());
        end = addAddress(lines[i], 1);
      }
      return { runs, patches: new PatchList(lines, starts, reader.raw(starts[lines.length])) };
    });
  }
  return { index, level, tags };
}
