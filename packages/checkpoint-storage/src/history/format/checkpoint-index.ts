import { type Address, addAddress, isAddress, type Shape, toAddress } from "@tickback/archdata";
import { damaged } from "./damage.js";
import type { JsonReader } from "./json-reader.js";
import { countLines, NO_VOLUME, overlayRuns, type Run } from "./runs.js";

const MAX_LINE_SIZE = 2 ** 31;
const DECIMAL = /^(0|[1-9]\d{0,19})$/;

/** Where the index of a checkpoint is stored. */
export interface IndexAddress {
  readonly volume: number;
  readonly id: number;
}

/** Where the lines of one piece of state are. A change gives the shape only if that changed. */
export interface StateIndex {
  readonly shape: Shape | undefined;
  readonly lineSize: number;
  readonly runs: readonly Run[];
}

/** A whole index, or with a `base`, the change from that one to this. */
export interface LineIndex {
  readonly base: IndexAddress | undefined;
  readonly states: ReadonlyMap<string, StateIndex>;
}

/** Whether a store can make sense of lines that have this shape. */
export function isShape(value: unknown): value is Shape {
  const { kind, size, lineSize, fill } = (value ?? {}) as Record<string, unknown>;
  return (
    typeof kind === "string" &&
    typeof size === "string" &&
    DECIMAL.test(size) &&
    isAddress(BigInt(size)) &&
    typeof lineSize === "number" &&
    Number.isInteger(lineSize) &&
    lineSize >= 1 &&
    lineSize <= MAX_LINE_SIZE &&
    typeof fill === "string" &&
    /^([0-9a-f]{2}){1,256}$/.test(fill)
  );
}

/** One index that does what a chain of them does, oldest first. It has the base of the first. */
export function mergeIndexes(chain: readonly LineIndex[]): LineIndex {
  if (chain.length === 1) return chain[0];
  const { base } = chain[0];
  const changes = new Map<string, StateIndex[]>();
  for (const index of chain) {
    for (const [path, state] of index.states) {
      if (!changes.get(path)?.push(state)) changes.set(path, [state]);
    }
  }
  const states = new Map<string, StateIndex>();
  for (const [path, steps] of changes) {
    const { lineSize } = steps[0];
    const shape = steps.findLast((step) => step.shape)?.shape;
    if ((!base && !shape) || steps.some((step) => step.lineSize !== lineSize)) {
      throw damaged(`the index of ${JSON.stringify(path)}`, "does not fit the one before it");
    }
    const lists = steps.map((step) => step.runs);
    const runs = overlayRuns(lists, lineSize).filter((run) => base ?? run.volume !== NO_VOLUME);
    states.set(path, { shape, lineSize, runs });
  }
  return { base, states };
}

/** The tag that the ledger has for a volume, if it knows of it. */
export type TagOf = (volume: number) => number | undefined;

/** Each earlier volume that an index names, and its tag. Another store has the same numbers. */
function listTags({ base, states }: LineIndex, tagOf: TagOf): number[] {
  const volumes = new Set(base ? [base.volume] : []);
  for (const { runs } of states.values()) for (const run of runs) volumes.add(run.volume);
  return [...volumes].flatMap((volume) => {
    const tag = tagOf(volume);
    return tag === undefined ? [] : [volume, tag];
  });
}

/** The first volume that is not the one which a stored index was written against, if any. */
export function findForeignVolume(json: JsonReader, tagOf: TagOf): number | undefined {
  const tags = json.list(json.object(json.root, "index").tags, "list of tags");
  for (let i = 0; i < tags.length; i += 2) {
    const [volume, tag] = [json.count(tags[i], "volume number"), json.count(tags[i + 1], "tag")];
    if ((tagOf(volume) ?? tag) !== tag) return volume;
  }
  return undefined;
}

/** An index that names only its own volume needs no `tagOf`. */
export function encodeIndex(index: LineIndex, tagOf?: TagOf): string {
  const { base, states } = index;
  return JSON.stringify({
    base: base ? [base.volume, base.id] : null,
    tags: tagOf ? listTags(index, tagOf) : [],
    states: Array.from(states, ([path, { shape, lineSize, runs }]) => {
      const flat: (number | string)[] = [];
      for (const { line, length, volume, offset } of runs) {
        flat.push(typeof line === "number" ? line : String(line), length, volume, offset);
      }
      return { path, shape, lineSize, runs: flat };
    }),
  });
}

/** Every address in it must lie before its own, so no chain of indexes is a loop. */
export function decodeIndex(json: JsonReader, own: IndexAddress): LineIndex {
  const fields = json.object(json.root, "index");
  let base: IndexAddress | undefined;
  if (fields.base !== null) {
    const [volume, id] = json.list(fields.base, "base");
    base = { volume: json.count(volume, "base"), id: json.count(id, "base") };
    json.check(base.id < own.id && base.volume <= own.volume, "base");
  }
  const states = new Map<string, StateIndex>();
  for (const item of json.list(fields.states, "list of states")) {
    const state = json.object(item, "state");
    const lineSize = json.count(state.lineSize, "line size");
    const shape = isShape(state.shape) ? state.shape : undefined;
    json.check(lineSize >= 1 && lineSize <= MAX_LINE_SIZE, "line size");
    json.check(shape ? shape.lineSize === lineSize : !!base && !("shape" in state), "shape");
    const runs = decodeRuns(json, json.list(state.runs, "list of runs"), lineSize);
    const isPlaced = (run: Run): boolean => run.volume <= own.volume && (!!base || run.volume > 0);
    json.check(runs.every(isPlaced), "run");
    const path = json.text(state.path, "path");
    json.check(!states.has(path), "list of states");
    states.set(path, { shape, lineSize, runs });
  }
  return { base, states };
}

function decodeRuns(json: JsonReader, flat: unknown[], lineSize: number): Run[] {
  const runs: Run[] = [];
  let end: Address = 0;
  for (let i = 0; i < flat.length; i += 4) {
    const first = flat[i];
    const line = typeof first === "string" && DECIMAL.test(first) ? BigInt(first) : first;
    json.check(isAddress(line) && line >= end, "run");
    const run = {
      line: toAddress(line, "a run"),
      length: json.count(flat[i + 1], "run"),
      volume: json.count(flat[i + 2], "run"),
      offset: json.count(flat[i + 3], "run"),
    };
    json.check(run.length > 0 && Number.isSafeInteger(run.offset + run.length), "run");
    end = addAddress(run.line, countLines(run, lineSize));
    runs.push(run);
  }
  return runs;
}
