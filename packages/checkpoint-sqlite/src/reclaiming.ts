import type { Connection } from "./connection.js";
import { BATCH_BYTES, PAGE_BYTES, ROW_BYTES, STATE } from "./schema.js";
import { damaged, freeDiskBytes } from "./sqlite-failure.js";

/** Less free space than this is kept for the next saves, since giving it back costs syncs. */
const SLACK_BYTES = 1024 * 1024;
const BATCH_ROWS = BATCH_BYTES / ROW_BYTES;

/** Deletes a batch of a checkpoint's chunks, or of one key's. Gives true if none is left. */
export function deleteChunks(connection: Connection, id: number, key?: string): boolean {
  const [filter, keys] = key === undefined ? ["", []] : ["AND key = ?", [Buffer.from(key)]];
  const rows = connection.all<{ id: number; length: number }>(
    `SELECT id, length(bytes) AS length FROM chunks
      WHERE checkpoint = ? ${filter} LIMIT ${BATCH_ROWS}`,
    id,
    ...keys,
  );
  let batchBytes = 0;
  for (const row of rows) {
    if (batchBytes >= BATCH_BYTES) return false;
    // A damaged index may lead to another checkpoint's chunk.
    if (
      !connection.get(
        "SELECT 1 FROM chunks NOT INDEXED WHERE id = ? AND checkpoint = ?",
        row.id,
        id,
      )
    ) {
      throw damaged(connection.path, "its index of keys disagrees with its chunks");
    }
    connection.run("DELETE FROM chunks WHERE id = ?", row.id);
    batchBytes += row.length + ROW_BYTES;
  }
  return rows.length < BATCH_ROWS;
}

/** Takes a checkpoint out of sight, and deletes a batch of it. Gives true if nothing is left. */
export function dropCheckpoint(connection: Connection, id: number): boolean {
  const isEmpty = deleteChunks(connection, id);
  if (isEmpty) connection.run("DELETE FROM checkpoints WHERE id = ?", id);
  else
    connection.run(`UPDATE checkpoints SET name = NULL, state = ${STATE.REMOVED} WHERE id = ?`, id);
  return isEmpty;
}

/** The ids of the drafts, or of the checkpoints whose removal has not finished. */
export function unnamedIds(connection: Connection, state: number): Promise<number[]> {
  const sql = "SELECT id FROM checkpoints WHERE name IS NULL AND state = ?";
  return connection.read(() => connection.all<{ id: number }>(sql, state).map((row) => row.id));
}

/**
 * Deletes those of these checkpoints that have no name, and gives free pages back to the file
 * system. It never fails: no reader sees what is left, and a later writer collects it.
 */
export async function reclaim(
  connection: Connection,
  ids: readonly number[],
  slackBytes: number = SLACK_BYTES,
): Promise<void> {
  const sql = "SELECT 1 FROM checkpoints WHERE id = ? AND name IS NULL";
  try {
    for (const id of ids) {
      const step = (): boolean => !connection.get(sql, id) || dropCheckpoint(connection, id);
      while (!(await connection.transact(step)));
    }
    await shrink(connection, slackBytes);
  } catch {
    return;
  }
}

async function shrink(connection: Connection, slackBytes: number): Promise<void> {
  const freeBytes = await connection.read(
    () => Number(connection.pragma("freelist_count")) * PAGE_BYTES,
  );
  const isTight = freeDiskBytes(connection.path) < 2 * BATCH_BYTES;
  if (freeBytes <= (isTight ? 0 : slackBytes)) return;
  for (let done = 0; done < freeBytes;) {
    // A page that moves goes through the log, so a disk that is nearly full takes smaller steps.
    const roomBytes = freeDiskBytes(connection.path) / 4;
    const pages = Math.ceil(Math.min(BATCH_BYTES, roomBytes + 1) / PAGE_BYTES);
    await connection.transact(() => connection.exec(`PRAGMA store.incremental_vacuum(${pages})`));
    if (roomBytes < BATCH_BYTES) await connection.emptyLog();
    done += pages * PAGE_BYTES;
  }
  // The file gets shorter only when the log is folded into it.
  await connection.emptyLog();
}
