import type { CheckpointWriter } from "@tickback/checkpoint-storage";
import {
  type CheckpointRow,
  checkPresent,
  type Chunk,
  chunksOf,
  insertChunk,
  readValue,
} from "./chunks.js";
import type { Connection } from "./connection.js";
import { findId } from "./listing.js";
import { deleteChunks, reclaim } from "./reclaiming.js";
import { BATCH_BYTES, CHUNK_BYTES, ROW_BYTES, STATE } from "./schema.js";

function weightOf(value: Uint8Array): number {
  return value.length + ROW_BYTES;
}

/**
 * An uncommitted checkpoint. Up to one batch is held in memory, so a small save is one transaction.
 * The rest is staged under a row with no name, which no reader can find. A key is held or staged,
 * never both.
 */
export class Draft implements CheckpointWriter {
  readonly #connection: Connection;
  readonly #name: string;
  readonly #held = new Map<string, Uint8Array>();
  readonly #stagedKeys = new Set<string>();
  #heldBytes = 0;
  /** Set once something is staged. */
  #row: CheckpointRow | undefined;
  #lastCall: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection, name: string) {
    this.#connection = connection;
    this.#name = name;
  }

  put(key: string, bytes: Uint8Array): Promise<void> {
    return this.#inTurn(async () => {
      await this.#forget(key);
      if (weightOf(bytes) > BATCH_BYTES) return this.#stageLarge(key, bytes);
      if (this.#heldBytes + weightOf(bytes) > BATCH_BYTES) await this.#stageHeld();
      this.#held.set(key, new Uint8Array(bytes));
      this.#heldBytes += weightOf(bytes);
    });
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.#inTurn(async () => {
      if (!this.#row || !this.#stagedKeys.has(key)) return this.#held.get(key)?.slice();
      return readValue(this.#connection, this.#row, key);
    });
  }

  remove(key: string): Promise<void> {
    return this.#inTurn(() => this.#forget(key));
  }

  async commit(): Promise<boolean> {
    const connection = this.#connection;
    const sql = `UPDATE checkpoints SET name = ?, state = ${STATE.COMMITTED} WHERE id = ?`;
    try {
      const chunks = this.#heldChunks();
      await connection.makeRoom(this.#heldBytes);
      const isCommitted = await connection.transact(() => {
        if (findId(connection, this.#name) !== undefined) return false;
        connection.run(sql, Buffer.from(this.#name), this.#insert(chunks).id);
        return true;
      });
      if (isCommitted) this.#row = undefined;
      return isCommitted;
    } finally {
      await this.abort();
    }
  }

  async abort(): Promise<void> {
    this.#held.clear();
    this.#stagedKeys.clear();
    if (this.#row) await reclaim(this.#connection, [this.#row.id]);
  }

  /** Staging moves other keys too, so calls for different keys must not overlap either. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#lastCall.then(work);
    this.#lastCall = result.catch(() => {});
    return result;
  }

  async #forget(key: string): Promise<void> {
    const held = this.#held.get(key);
    if (held) this.#heldBytes -= weightOf(held);
    this.#held.delete(key);
    const [connection, row] = [this.#connection, this.#row];
    if (row && this.#stagedKeys.has(key)) {
      while (!(await connection.transact(() => deleteChunks(connection, row.id, key))));
    }
    this.#stagedKeys.delete(key);
  }

  #heldChunks(): Chunk[] {
    return [...this.#held].flatMap(([key, value]) => chunksOf(key, value));
  }

  async #stageHeld(): Promise<void> {
    await this.#stage(this.#heldChunks());
    for (const key of this.#held.keys()) this.#stagedKeys.add(key);
    this.#held.clear();
    this.#heldBytes = 0;
  }

  async #stageLarge(key: string, value: Uint8Array): Promise<void> {
    // Noted first, so that the next change to the key deletes whatever a failure leaves.
    this.#stagedKeys.add(key);
    const chunks = chunksOf(key, value);
    while (chunks.length > 0) await this.#stage(chunks.splice(0, BATCH_BYTES / CHUNK_BYTES));
  }

  async #stage(chunks: readonly Chunk[]): Promise<void> {
    await this.#connection.makeRoom(chunks.reduce((sum, { bytes }) => sum + weightOf(bytes), 0));
    this.#row = await this.#connection.transact(() => this.#insert(chunks));
  }

  /** Runs within a transaction. Should the staged rows have been collected, it fails. */
  #insert(chunks: readonly Chunk[]): CheckpointRow {
    const connection = this.#connection;
    if (this.#row) checkPresent(connection, this.#row);
    const row = this.#row ?? {
      id: connection.run(`INSERT INTO checkpoints (state) VALUES (${STATE.DRAFT})`),
      name: this.#name,
      state: STATE.DRAFT,
    };
    for (const chunk of chunks) insertChunk(connection, row, chunk);
    return row;
  }
}
