import { resolve } from "node:path";
import {
  BaseStorage,
  type CheckpointReader,
  type CheckpointWriter,
} from "@tickback/checkpoint-storage";
import { readValue } from "./chunks.js";
import type { Connection } from "./connection.js";
import { Draft } from "./draft.js";
import { findId, listKeys, listNames } from "./listing.js";
import { dropCheckpoint, reclaim } from "./reclaiming.js";
import { STATE } from "./schema.js";
import { checkOptions, pathOf, type SqliteStorageOptions } from "./sqlite-options.js";
import { closeStore, openStore } from "./store-file.js";

/**
 * Checkpoints in one SQLite database file. A commit or a removal that has resolved survives a power
 * cut. Any number of readers and writers on one machine may have it open.
 */
export class SqliteStorage extends BaseStorage {
  readonly #connection: Connection;
  readonly #readOnly: boolean;

  private constructor(connection: Connection, readOnly: boolean) {
    super({ location: connection.path, readOnly });
    this.#connection = connection;
    this.#readOnly = readOnly;
  }

  /**
   * Opens the store at a path or a `file:` URL, and makes it if the file is missing or empty; its
   * folder must exist. A file that holds anything else is left as it is, and refused with
   * `WRONG_FORMAT` or `NEWER_FORMAT`. A store whose names or log are damaged is `DAMAGED`.
   */
  static async open(
    path: string | URL,
    options: SqliteStorageOptions = {},
  ): Promise<SqliteStorage> {
    const file = resolve(pathOf(path));
    const access = checkOptions(options);
    return new SqliteStorage(await openStore(file, access), access.readOnly);
  }

  protected override openWriter(name: string): CheckpointWriter {
    return new Draft(this.#connection, name);
  }

  protected override async openReader(name: string): Promise<CheckpointReader | undefined> {
    const connection = this.#connection;
    const id = await connection.read(() => findId(connection, name));
    if (id === undefined) return undefined;
    const row = { id, name, state: STATE.COMMITTED };
    return {
      get: (key, range, spare) => readValue(connection, row, key, range, spare),
      keys: () => listKeys(connection, row),
      close: () => {},
    };
  }

  protected override listNames(prefix: string): Promise<string[]> {
    return listNames(this.#connection, prefix);
  }

  protected override async removeName(name: string): Promise<boolean> {
    const connection = this.#connection;
    const unfinished = await connection.transact(() => {
      const id = findId(connection, name);
      if (id === undefined) return undefined;
      return dropCheckpoint(connection, id) ? [] : [id];
    });
    if (unfinished) await reclaim(connection, unfinished);
    return unfinished !== undefined;
  }

  protected override release(): Promise<void> {
    return closeStore(this.#connection, this.#readOnly);
  }
}
