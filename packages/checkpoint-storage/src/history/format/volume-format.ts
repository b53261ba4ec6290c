import type { JsonReader } from "./json-reader.js";

/** A volume's data is cut into packs of this many bytes. One takes about a millisecond to seal. */
export const PACK_BYTES = 2 ** 21;
/** Engines hold no longer string. */
export const MAX_VALUE_BYTES = 2 ** 29 - 24;

export const VOLUME_PREFIX = "volume-";
export const HEADER_KEY = "header";
export const INDEXES_KEY = "indexes";
export const CATALOG_KEY = "catalog";
/** A header's own checksum cannot depend on the tag, which is read from it. */
export const HEADER_TAG = 0;

export const packKey = (pack: number): string => `pack/${pack}`;
/** The key of a value that has moved out of the volume `origin`. */
export const movedKey = (origin: number, key: string): string => `${origin}/${key}`;

export function volumeName(volume: number): string {
  return VOLUME_PREFIX + String(volume).padStart(12, "0");
}

/** The number in a volume's name, or 0 for any other name. */
export function volumeNumber(name: string): number {
  return /^volume-\d{12}$/.test(name) ? Number(name.slice(VOLUME_PREFIX.length)) : 0;
}

/** What a store keeps for a checkpoint besides its place in the tree. */
export interface CheckpointFacts {
  /** The volume that its index was written to, or 0 if even that is lost. */
  readonly volume: number;
  readonly isSnapshot: boolean;
  /** Milliseconds since 1970. */
  readonly createdAt: number;
  /** What its save wrote. */
  readonly storedBytes: number;
  /** The part of that which is not lines. */
  readonly indexBytes: number;
  /** No less than the bytes of lines that it and its parent do not have in common, each way. */
  changedBytes: number;
}

export interface CheckpointRecord extends CheckpointFacts {
  readonly id: number;
  readonly parentId: number | undefined;
  readonly tick: number;
  readonly label: string | undefined;
}

/** A value that a volume holds for an earlier one, and its length there, uncompressed. */
export type Move = readonly [origin: number, key: string, rawBytes: number];

/** What a volume is, and what it does to the history. */
export interface VolumeHeader {
  /** Of the format. */
  readonly version: number;
  /** A random number that binds the volume's entries to it, and the next volume to this one. */
  readonly tag: number;
  readonly previousTag: number | undefined;
  /** The first id that is free after this volume. */
  readonly nextId: number;
  readonly checkpoints: readonly CheckpointRecord[];
  readonly deleted: readonly number[];
  readonly moves: readonly Move[];
  /** The volume of the independent checkpoint that its content descends from, or 0. */
  readonly group: number;
  /** The bytes of its values, as stored and uncompressed. */
  readonly storedBytes: number;
  readonly rawBytes: number;
  /** The stored bytes of its catalog: 0 if it has none. */
  readonly catalogBytes: number;
  /** Whether the header says too little without that catalog. */
  readonly needsCatalog: boolean;
}

export function encodeRecord(record: CheckpointRecord): unknown[] {
  const { id, parentId, tick, label, volume, isSnapshot, createdAt } = record;
  const sizes = [record.storedBytes, record.indexBytes, record.changedBytes];
  return [id, parentId ?? null, tick, label ?? null, volume, isSnapshot, createdAt, ...sizes];
}

export function decodeRecord(json: JsonReader, value: unknown): CheckpointRecord {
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

export function decodeMoves(json: JsonReader, value: unknown): Move[] {
  return json.list(value, "list of moves").map((item) => {
    const [origin, key, rawBytes] = json.list(item, "move");
    return [json.count(origin, "move"), json.text(key, "move"), json.count(rawBytes, "move")];
  });
}

/** Its two sizes leave out the header itself. */
export function encodeHeader(header: Omit<VolumeHeader, "version" | "needsCatalog">): string {
  const { previousTag = null, checkpoints } = header;
  return JSON.stringify({ ...header, previousTag, checkpoints: checkpoints.map(encodeRecord) });
}

type HeaderBasics = "tag" | "previousTag" | "nextId" | "deleted" | "storedBytes" | "catalogBytes";

/** The fields that every version has. */
export function decodeHeaderBasics(
  json: JsonReader,
  fields: Record<string, unknown>,
): Pick<VolumeHeader, HeaderBasics> {
  return {
    tag: json.count(fields.tag, "tag"),
    previousTag: json.countOrNull(fields.previousTag, "tag"),
    nextId: json.count(fields.nextId, "id"),
    deleted: json.counts(fields.deleted, "list of deletions"),
    storedBytes: json.count(fields.storedBytes, "size"),
    catalogBytes: json.count(fields.catalogBytes, "size"),
  };
}

/** `ownBytes` is what the header takes as stored. */
export function decodeHeader(json: JsonReader, ownBytes: number): VolumeHeader {
  const fields = json.object(json.root, "header");
  const basics = decodeHeaderBasics(json, fields);
  const rows = json.list(fields.checkpoints, "list of checkpoints");
  const checkpoints = rows.map((row) => decodeRecord(json, row));
  const firstId = basics.nextId - rows.length;
  json.check(
    checkpoints.every(({ id }, i) => id === firstId + i),
    "id",
  );
  return {
    ...basics,
    ...{ version: 2, needsCatalog: false, checkpoints },
    moves: decodeMoves(json, fields.moves),
    group: json.count(fields.group, "group"),
    storedBytes: basics.storedBytes + ownBytes,
    rawBytes: json.count(fields.rawBytes, "size") + ownBytes,
  };
}
