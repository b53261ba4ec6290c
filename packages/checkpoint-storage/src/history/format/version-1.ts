import { type Address, addAddress, isAddress, toAddress } from "@tickback/archdata";
import { type Catalog, decodeRecords, type VolumeFacts } from "./catalog-format.js";
import { DECIMAL, type IndexAddress } from "./checkpoint-index.js";
import { addState, isBefore, type StoredIndex } from "./index-encoding.js";
import type { JsonReader } from "./json-reader.js";
import { PatchList } from "./patch-list.js";
import { countLines, type Run } from "./runs.js";
import { decodeHeaderBasics, decodeRecord, type VolumeHeader } from "./volume-format.js";

// Reads what version 1 of the format wrote, as version 2 would have it.

export const oldIndexKey = (id: number): string => `index/${id}`;

export function decodeOldHeader(json: JsonReader): VolumeHeader {
  const fields = json.object(json.root, "header");
  const basics = decodeHeaderBasics(json, fields);
  const checkpoints = fields.checkpoint === null ? [] : [decodeRecord(json, fields.checkpoint)];
  json.check(checkpoints.length === 0 || checkpoints[0].id === basics.nextId - 1, "id");
  const packBytes = json.counts(fields.packs, "list of packs").reduce((a, b) => a + b, 0);
  const otherBytes = Math.max(0, basics.storedBytes - packBytes);
  return {
    ...basics,
    ...{ version: 1, group: 0, moves: [], checkpoints },
    rawBytes: json.count(fields.dataBytes, "size") + otherBytes,
    needsCatalog: json.flag(fields.isCompaction, "compaction flag"),
  };
}

/** `volume` is the one that holds it. */
export function decodeOldCatalog(json: JsonReader, volume: number): Catalog {
  const fields = json.object(json.root, "catalog");
  const volumes = new Map<number, VolumeFacts>();
  for (const item of json.list(fields.volumes, "list of volumes")) {
    const [number, tag, size] = json.list(item, "volume");
    const storedBytes = json.count(size, "size");
    volumes.set(json.count(number, "volume number"), {
      ...{ tag: json.count(tag, "tag"), storedBytes, rawBytes: storedBytes },
      ...{ version: storedBytes > 0 ? 1 : 0, group: 0, moves: [] },
    });
  }
  const firstVolume = json.count(fields.firstVolume, "volume number");
  const lastCompaction = json.count(fields.lastCompaction ?? firstVolume, "volume number");
  json.check(firstVolume <= lastCompaction && lastCompaction <= volume, "volume number");
  return {
    completeBefore: lastCompaction,
    garbageBytes: json.count(fields.garbageBytes, "size"),
    volumes,
    checkpoints: decodeRecords(json, fields.checkpoints),
    pages: new Map(),
  };
}

export function decodeOldIndex(json: JsonReader, own: IndexAddress): StoredIndex {
  const fields = json.object(json.root, "index");
  let base: IndexAddress | undefined;
  if (fields.base !== null) {
    const [volume, id] = json.list(fields.base, "base");
    base = { volume: json.count(volume, "base"), id: json.count(id, "base") };
    json.check(isBefore(base, own), "base");
  }
  const flat = json.list(fields.tags, "list of tags");
  const tags: [number, number][] = [];
  for (let i = 0; i < flat.length; i += 2) {
    tags.push([json.count(flat[i], "volume number"), json.count(flat[i + 1], "tag")]);
  }
  const index = { base, states: new Map() };
  for (const item of json.list(fields.states, "list of states")) {
    const state = json.object(item, "state");
    addState(index, own, json, state, (lineSize) => ({
      runs: decodeRuns(json, json.list(state.runs, "list of runs"), lineSize),
      patches: PatchList.EMPTY,
    }));
  }
  return { index, level: 0, tags };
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
    end = addAddress(run.line, countLines(run, lineSize));
    runs.push(run);
  }
  return runs;
}
