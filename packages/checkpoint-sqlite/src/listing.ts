import { type CheckpointRow, checkPresent } from "./chunks.js";
import type { Connection } from "./connection.js";
import { damaged } from "./sqlite-failure.js";
import { checkKeyIndex } from "./structure-check.js";

const PAGE_ROWS = 4096;
/** No UTF-8 has this byte, so a prefix followed by it is above all text with that prefix. */
const ABOVE_TEXT = Uint8Array.of(0xff);

/** A page comes as one row, since the driver takes far longer over a row than SQLite does. */
function pageQuery(column: string, source: string): string {
  return `SELECT json_group_array(hex(${column})) AS texts
    FROM (SELECT ${column} FROM ${source} AND ${column} >= ? ORDER BY 1 LIMIT ${PAGE_ROWS})`;
}

const NAMES = pageQuery("name", "checkpoints WHERE name < ?");
const KEYS = pageQuery("key", "chunks WHERE checkpoint = ? AND part = 0");

/** Adds one page to `texts`, and gives where the next starts, if there may be one. */
function readPage(
  connection: Connection,
  [sql, bound]: [sql: string, bound: number | Uint8Array],
  from: Buffer,
  texts: string[],
): Buffer | undefined {
  const page = connection.get<{ texts: string }>(sql, bound, from)!;
  const encoded = JSON.parse(page.texts) as string[];
  for (const hex of encoded) texts.push(Buffer.from(hex, "hex").toString());
  const least = from.toString("hex").toUpperCase();
  if (encoded.some((hex, at) => (at === 0 ? hex < least : hex <= encoded[at - 1]))) {
    throw damaged(connection.path, "an index is out of order");
  }
  return encoded.length < PAGE_ROWS ? undefined : Buffer.from(`${encoded.at(-1)}00`, "hex");
}

/** The committed names, as of one moment: a listing with a gap would look like a loss. */
export function listNames(connection: Connection, prefix: string): Promise<string[]> {
  const start = Buffer.from(prefix);
  const end = Buffer.concat([start, ABOVE_TEXT]);
  return connection.read(() => {
    const names: string[] = [];
    let from: Buffer | undefined = start;
    while (from) from = readPage(connection, [NAMES, end], from, names);
    return names;
  });
}

/** Keys never change, so each page can be a call of its own. */
export async function listKeys(connection: Connection, owner: CheckpointRow): Promise<string[]> {
  await checkKeyIndex(connection);
  const keys: string[] = [];
  let next: Buffer | undefined = Buffer.alloc(0);
  while (next) {
    const from: Buffer = next;
    next = await connection.read(() => readPage(connection, [KEYS, owner.id], from, keys));
  }
  await connection.read(() => checkPresent(connection, owner));
  return keys;
}

/** The id of the committed checkpoint with this name. */
export function findId(connection: Connection, name: string): number | undefined {
  const sql = "SELECT CAST(id AS INTEGER) AS id FROM checkpoints WHERE name = ?";
  return connection.get<{ id: number }>(sql, Buffer.from(name))?.id;
}
