import { StorageError } from "../../storage-error.js";
import type { JsonReader } from "./json-reader.js";

/** A volume's data is cut into packs of this many bytes. One takes about a millisecond to seal. */
export const PACK_BYTES = 2 ** 21;
/** Engines hold no longer string. */
export const MAX_JSON_BYTES = 2 ** 29 - 24;

export const VOLUME_PREFIX = "volume-";
export const HEADER_KEY = "header";
export const CATALOG_KEY = "catalog";
/** A header's own checksum cannot depend on the tag, which is read from it. */
export const HEADER_TAG = 0;

export const indexKey = (id: number): string => `index/${id}`;
export const packKey = (pack: number): string => `pack/${pack}`;

export function volumeName(volume: number): string {
  return VOLUME_PREFIX + String(volume).padStart(12, "0");
}

/** The number in a volume's name, or 0 for any other name. */
export function volumeNumber(name: string): number {
  return /^volume-\d{12}$/.test(name) ? Number(name.slice(VOLUME_PREFIX.length)) : 0;
}

/** What a store keeps for a checkpoint besides its place in the tree. */
export interface CheckpointFacts {
  /** The volume that has its index, or 0 if even that is lost. */
  volume: number;
  isSnapshot: boolean;
  /** Milliseconds since 1970. */
  readonly createdAt: number;
  /** What its save wrote. */
  readonly storedBytes: number;
  /** The part of that which is not lines. */
  indexBytes: number;
  /** No less than the bytes of lines that it and its parent do not have in common, each way. */
  changedBytes: number;
}

export interface CheckpointRecord extends CheckpointFacts {
  readonly id: number;
  readonly parentId: number | undefined;
  readonly tick: number;
  readonly label: string | undefined;
}

/** What a volume does to the history. */
export interface VolumeHeader {
  /** A random number that binds the volume's entries to it, and the next volume to this one. */
  readonly tag: number;
  readonly previousTag: number | undefined;
  /** The first id that is free after this volume. */
  readonly nextId: number;
  readonly checkpoint: CheckpointRecord | undefined;
  readonly deleted: readonly number[];
  /** The bytes of its data, and those that each pack of it takes as stored. */
  readonly dataBytes: number;
  readonly packs: readonly number[];
  /** The bytes that the whole volume takes, and those of its catalog: 0 if it has none. */
  readonly storedBytes: number;
  readonly catalogBytes: number;
  /** It holds all that the live checkpoints need, so no earlier volume counts. */
  readonly isCompaction: boolean;
}

export interface VolumeFacts {
  readonly tag: number;
  readonly storedBytes: number;
}

/** The history as it stands before the header of the volume that holds this is applied. */
export interface Catalog {
  readonly firstVolume: number;
  /** The volume of the last compaction. One before it counts only if `volumes` has it. */
  readonly lastCompaction: number;
  readonly garbageBytes: number;
  readonly volumes: ReadonlyMap<number, VolumeFacts>;
  readonly checkpoints: readonly CheckpointRecord[];
}

function encodeRecord(record: CheckpointRecord): unknown[] {
  const { id, parentId, tick, label, volume, isSnapshot, createdAt } = record;
  const sizes = [record.storedBytes, record.indexBytes, record.changedBytes];
  return [id, parentId ?? null, tick, label ?? null, volume, isSnapshot, createdAt, ...sizes];
}

function decodeRecord(json: JsonReader, value: unknown): CheckpointRecord {
  const row = json.list(value, "checkpoint");
  return {
    id: json.count(row[0], "id"),
    parentId: json.countOrNull(row[1], "parent"),
    tick: json.count(row[2], "tick"),
    label: row[3] === null ? undefined : json.text(row[3], "label"),
    volume: json.count(row[4], "volume number"),
    isSnapshot: json.flag(row[5], "snapshot flag"),
    createdAt: json.count(row[6], "time"),
    storedBytes: json.count(row[7], "size"),
    indexBytes: json.count(row[8], "size"),
    changedBytes: json.count(row[9], "size"),
  };
}

export function encodeHeader(header: VolumeHeader): string {
  const { previousTag = null, checkpoint } = header;
  return JSON.stringify({
    ...header,
    previousTag,
    checkpoint: checkpoint ? encodeRecord(checkpoint) : null,
  });
}

export function decodeHeader(json: JsonReader): VolumeHeader {
  const fields = json.object(json.root, "header");
  const counts = (value: unknown, what: string): number[] =>
    json.list(value, what).map((item) => json.count(item, what));
  const header = {
    tag: json.count(fields.tag, "tag"),
    previousTag: json.countOrNull(fields.previousTag, "tag"),
    nextId: json.count(fields.nextId, "id"),
    checkpoint: fields.checkpoint === null ? undefined : decodeRecord(json, fields.checkpoint),
    deleted: counts(fields.deleted, "list of deletions"),
    dataBytes: json.count(fields.dataBytes, "size"),
    packs: counts(fields.packs, "list of packs"),
    storedBytes: json.count(fields.storedBytes, "size"),
    catalogBytes: json.count(fields.catalogBytes, "size"),
    isCompaction: json.flag(fields.isCompaction, "compaction flag"),
  };
  json.check(!header.checkpoint || header.checkpoint.id === header.nextId - 1, "id");
  return header;
}

export function encodeCatalog(catalog: Catalog): string {
  const labelLength = catalog.checkpoints.reduce((sum, { label }) => sum + (label?.length ?? 0), 0);
  if (labelLength > MAX_JSON_BYTES) {
    throw new StorageError(
      "LIMIT",
      `the labels have ${labelLength} characters, and a catalog holds ${MAX_JSON_BYTES} bytes; delete checkpoints with long labels`,
    );
  }
  return JSON.stringify({
    ...catalog,
    volumes: Array.from(catalog.volumes, ([volume, facts]) => [
      volume,
      facts.tag,
      facts.storedBytes,
    ]),
    checkpoints: catalog.checkpoints.map(encodeRecord),
  });
}

/** `volume` is the one that holds it. */
export function decodeCatalog(json: JsonReader, volume: number): Catalog {
  const fields = json.object(json.root, "catalog");
  const volumes = new Map<number, VolumeFacts>();
  for (const item of json.list(fields.volumes, "list of volumes")) {
    const [number, tag, storedBytes] = json.list(item, "volume");
    const facts = { tag: json.count(tag, "tag"), storedBytes: json.count(storedBytes, "size") };
    volumes.set(json.count(number, "volume number"), facts);
  }
  const rows = json.list(fields.checkpoints, "list of checkpoints");
  const checkpoints = rows.map((row) => decodeRecord(json, row));
  const ascend = checkpoints.every(({ id }, i) => i === 0 || id > checkpoints[i - 1].id);
  json.check(ascend, "list of checkpoints");
  const firstVolume = json.count(fields.firstVolume, "volume number");
  json.check(firstVolume <= volume, "volume number");
  const lastCompaction = json.count(fields.lastCompaction ?? firstVolume, "volume number");
  json.check(firstVolume <= lastCompaction && lastCompaction <= volume, "volume number");
  return {
    firstVolume,
    lastCompaction,
    garbageBytes: json.count(fields.garbageBytes, "size"),
    volumes,
    checkpoints,
  };
}
