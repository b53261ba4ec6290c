import { StorageError } from "../../storage-error.js";
import type { JsonReader } from "./json-reader.js";
import { type CheckpointRecord, decodeMoves, decodeRecord } from "./volume-format.js";
import { encodeRecord, MAX_VALUE_BYTES, type VolumeHeader } from "./volume-format.js";

// A catalog is a root that names pages. A page covers a fixed range of ids or of volume numbers,
// and is written again only when something in that range has changed.

export const PAGE_ROWS = 512;

export type PageKind = "checkpoints" | "volumes";

/** `version` is 0 for a volume whose header is lost, and the rest is then a guess. */
export type VolumeFacts = Pick<
  VolumeHeader,
  "version" | "tag" | "storedBytes" | "rawBytes" | "group" | "moves"
>;

/** Where a page is: under its own key, in that volume. */
export type PagePlace = readonly [volume: number, tag: number, rawBytes: number];

/** The rows of some pages, ascending. */
export interface Rows {
  readonly volumes: ReadonlyMap<number, VolumeFacts>;
  readonly checkpoints: readonly CheckpointRecord[];
}

export interface CatalogRoot {
  readonly garbageBytes: number;
  readonly pages: ReadonlyMap<string, PagePlace>;
}

/** The history as it stands before the header of the volume that holds the root is applied. */
export interface Catalog extends CatalogRoot, Rows {
  /** A volume before this one counts only if `volumes` has it. */
  readonly completeBefore: number;
}

export function pageKey(kind: PageKind, number: number): string {
  return `${kind}/${Math.floor(number / PAGE_ROWS)}`;
}

/** The kind of a page, and the first id or volume number that it covers. */
export function parsePageKey(key: string): [PageKind, number] {
  const [kind, page] = key.split("/");
  return [kind as PageKind, Number(page) * PAGE_ROWS];
}

export function countLabels({ checkpoints }: Rows): number {
  return checkpoints.reduce((sum, { label }) => sum + (label?.length ?? 0), 0);
}

/** `rows` are those of one page, so they are all of one kind. */
export function encodePage(rows: Rows): string {
  if (countLabels(rows) > MAX_VALUE_BYTES) {
    throw new StorageError(
      "LIMIT",
      `the labels have ${countLabels(rows)} characters, and a page of the catalog holds ${MAX_VALUE_BYTES} bytes; delete checkpoints with long labels`,
    );
  }
  const volumes = Array.from(rows.volumes, ([volume, facts]) => {
    const { version, tag, storedBytes, rawBytes, group, moves } = facts;
    return [volume, version, tag, storedBytes, rawBytes, group, moves];
  });
  return JSON.stringify([...volumes, ...rows.checkpoints.map(encodeRecord)]);
}

export function decodeRecords(json: JsonReader, value: unknown): CheckpointRecord[] {
  const records = json.list(value, "list of checkpoints").map((row) => decodeRecord(json, row));
  const ascend = records.every(({ id }, i) => i === 0 || id > records[i - 1].id);
  json.check(ascend, "list of checkpoints");
  return records;
}

export function decodePage(json: JsonReader, key: string): Rows {
  const [kind, first] = parsePageKey(key);
  const checkWithin = (number: number): void =>
    json.check(number >= first && number < first + PAGE_ROWS, "row");
  const volumes = new Map<number, VolumeFacts>();
  if (kind === "checkpoints") {
    const checkpoints = decodeRecords(json, json.root);
    for (const { id } of checkpoints) checkWithin(id);
    return { volumes, checkpoints };
  }
  for (const item of json.list(json.root, "list of volumes")) {
    const row = json.list(item, "volume");
    const volume = json.count(row[0], "volume number");
    checkWithin(volume);
    volumes.set(volume, {
      version: json.count(row[1], "version"),
      tag: json.count(row[2], "tag"),
      storedBytes: json.count(row[3], "size"),
      rawBytes: json.count(row[4], "size"),
      group: json.count(row[5], "group"),
      moves: decodeMoves(json, row[6]),
    });
  }
  return { volumes, checkpoints: [] };
}

export function encodeRoot({ garbageBytes, pages }: CatalogRoot): string {
  return JSON.stringify({ garbageBytes, pages: Array.from(pages, ([key, at]) => [key, ...at]) });
}

/** `volume` is the one that holds it. The pages come out by ascending range. */
export function decodeRoot(json: JsonReader, volume: number): CatalogRoot {
  const fields = json.object(json.root, "catalog");
  const pages = json.list(fields.pages, "list of pages").map((item): [string, PagePlace] => {
    const [key, ...place] = json.list(item, "page");
    const [home, tag, rawBytes] = [0, 1, 2].map((i) => json.count(place[i], "page"));
    const isKey = typeof key === "string" && /^(checkpoints|volumes)\/(0|[1-9]\d{0,12})$/.test(key);
    json.check(isKey && home <= volume, "page");
    return [key, [home, tag, rawBytes]];
  });
  pages.sort(([a], [b]) => parsePageKey(a)[1] - parsePageKey(b)[1]);
  return { garbageBytes: json.count(fields.garbageBytes, "size"), pages: new Map(pages) };
}
