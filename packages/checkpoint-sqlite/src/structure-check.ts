// SQLite keeps no checksum of its pages, so a damaged index just finds nothing. Each name and key is
// stored twice, in a table and in its index, and these checks compare the two.
import type { Connection } from "./connection.js";
import { hasTables, STATE } from "./schema.js";
import { damaged } from "./sqlite-failure.js";

/** Rows that one call of the driver compares. */
const STEP_ROWS = 2048;

// The driver does not survive malformed text, which a report of damage may hold.
const INTEGRITY = `SELECT CAST(integrity_check AS BLOB) AS report
  FROM pragma_integrity_check(?, 'store') LIMIT 1`;

const MISLABELLED = `SELECT 1 FROM checkpoints NOT INDEXED WHERE NOT CASE typeof(name)
  WHEN 'blob' THEN state IS ${STATE.COMMITTED}
  WHEN 'null' THEN state IS ${STATE.DRAFT} OR state IS ${STATE.REMOVED} ELSE 0 END`;

const UNINDEXED = `SELECT max(id) AS last, total(id IS NOT (
    SELECT id FROM chunks INDEXED BY sqlite_autoindex_chunks_1
    WHERE checkpoint = stored.checkpoint AND key = stored.key AND part = stored.part)) AS lost
  FROM (SELECT id, checkpoint, key, part FROM chunks NOT INDEXED
    WHERE id > ? ORDER BY id LIMIT ${STEP_ROWS}) AS stored`;

const withWholeKeyIndex = new WeakSet<Connection>();

/** Checks the schema, the list of free pages and the names. It reads no chunk. */
export function checkStructure(connection: Connection): Promise<void> {
  const { path } = connection;
  return connection.read(() => {
    if (!hasTables(connection)) throw damaged(path, "its tables are not those of a store");
    // The check of `sqlite_master` covers the free pages.
    for (const table of ["sqlite_master", "sqlite_sequence", "checkpoints"]) {
      const { report } = connection.get<{ report: Uint8Array }>(INTEGRITY, table)!;
      const text = Buffer.from(report)
        .toString()
        .replace(/^\*.*\n/, "")
        .split("\n")[0];
      if (text !== "ok") throw damaged(path, text);
    }
    if (connection.get(MISLABELLED)) throw damaged(path, "a checkpoint's state and name disagree");
  });
}

/**
 * Checks that the index of keys has every chunk, before its word is taken that a key is absent.
 * That reads the start of each chunk in the store, so a connection does it once, and only on need.
 */
export async function checkKeyIndex(connection: Connection): Promise<void> {
  for (let after = 0; !withWholeKeyIndex.has(connection);) {
    const { last, lost } = await connection.read(() =>
      connection.get<{ last: number | null; lost: number }>(UNINDEXED, after)!,
    );
    if (lost > 0 || (last !== null && last <= after)) {
      throw damaged(connection.path, "its index of keys disagrees with its chunks");
    }
    if (last === null) withWholeKeyIndex.add(connection);
    else after = last;
  }
}
