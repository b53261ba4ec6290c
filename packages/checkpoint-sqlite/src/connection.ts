import { realpathSync, statSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { StorageError } from "@tickback/checkpoint-storage";
import Database from "libsql";
import { BATCH_BYTES, PAGE_BYTES } from "./schema.js";
import { freeDiskBytes, isBusy, sqliteFailure } from "./sqlite-failure.js";

type Parameter = number | string | Uint8Array;

/** The driver blocks, so a run of calls lets timers, signals and sockets in this often. */
const TURN_MS = 10;
/** The longest wait between two tries for a lock. Each is random, so that rivals drift apart. */
const MAX_RETRY_MS = 8;
/** A log that outgrows this is folded into the file, and cut back to this when it starts again. */
const LOG_BYTES = 2 * BATCH_BYTES;
/** What a save leaves free on the disk, so that a writer can still open the store and remove. */
const RESERVE_BYTES = 256 * 1024;

/** Tells one file from another that takes its place. */
function identityOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.dev}:${stats.ino}`;
}

/**
 * One database file, known to SQL as `store`. A transaction is one synchronous call, so none is
 * open across an `await`, and a wait for a lock blocks the thread only in short turns.
 *
 * The file is attached to a database in memory because the driver's `close` leaves it open, and
 * locked, until every statement has been garbage-collected. `DETACH` closes it at once.
 */
export class Connection {
  readonly path: string;
  readonly #lockTimeoutMs: number;
  readonly #database = new Database(":memory:");
  readonly #statements = new Map<string, Database.Statement>();
  #identity: string | undefined;
  #turnEndsAt = 0;
  /** SQLite puts the log beside the file that a symbolic link leads to. */
  #logPath = "";

  private constructor(path: string, lockTimeoutMs: number) {
    this.path = path;
    this.#lockTimeoutMs = lockTimeoutMs;
  }

  /** `query` has SQLite's URI parameters, such as `mode=rw`. */
  static async open(path: string, query: string, lockTimeoutMs: number): Promise<Connection> {
    const connection = new Connection(path, lockTimeoutMs);
    const uri = `${pathToFileURL(path).href}?${query}`.replaceAll("'", "''");
    try {
      // While SQLite itself waits it holds new readers off, so that they cannot starve a writer.
      connection.exec(`PRAGMA busy_timeout = ${TURN_MS}`);
      // See `#foldLog`.
      connection.exec("PRAGMA wal_autocheckpoint = 0");
      await connection.call(() => connection.exec(`ATTACH '${uri}' AS store`));
      connection.#identity = await connection.call(() => identityOf(path));
      connection.#logPath = await connection.call(() => `${realpathSync(path)}-wal`);
    } catch (error) {
      connection.#database.close();
      throw error;
    }
    return connection;
  }

  /** Runs `work`, again if it meets a lock. Whatever it throws becomes a `StorageError`. */
  async call<T>(work: () => T): Promise<T> {
    if (performance.now() > this.#turnEndsAt) {
      await setImmediate();
      this.#turnEndsAt = performance.now() + TURN_MS;
    }
    const deadline = performance.now() + this.#lockTimeoutMs;
    for (;;) {
      try {
        return work();
      } catch (error) {
        if (!isBusy(error) || performance.now() >= deadline) throw sqliteFailure(error, this.path);
      }
      await setTimeout(Math.random() * MAX_RETRY_MS);
    }
  }

  /** As `call`, in one transaction. `work` may run twice, so it must change only the database. */
  async transact<T>(work: () => T): Promise<T> {
    const result = await this.#write(work).catch(async (error: StorageError) => {
      // Once it is folded, the log's own room can be used again.
      if (error.code !== "NO_SPACE" || !(await this.#foldLog())) throw error;
      return this.#write(work);
    });
    if (this.#logBytes() > LOG_BYTES) await this.#foldLog();
    return result;
  }

  /**
   * Throws unless the disk can take `bytes` more, both in the log and in the file. A log that has no
   * room to be folded can never start again, and then not even a removal could be written.
   */
  async makeRoom(bytes: number): Promise<void> {
    if (freeDiskBytes(this.path) >= 2 * bytes + this.#logBytes() + RESERVE_BYTES) return;
    await this.emptyLog();
    const reusable = await this.read(() => Number(this.pragma("freelist_count")) * PAGE_BYTES);
    const needed = bytes + Math.max(0, bytes - reusable) + this.#logBytes() + RESERVE_BYTES;
    const free = freeDiskBytes(this.path);
    if (free >= needed) return;
    const figures = `${free} bytes are free, and this write needs ${needed}`;
    throw new StorageError("NO_SPACE", `${this.path} cannot grow: the disk is full (${figures})`);
  }

  /** Folds the log into the file and gives its room back to the disk, unless others are using it. */
  async emptyLog(): Promise<void> {
    if (!(await this.#foldLog())) return;
    // The first commit after a fold starts the log again and cuts it. This one changes nothing.
    await this.#write(
      () => this.pragma(`user_version = ${Number(this.pragma("user_version"))}`),
      0,
    );
  }

  #logBytes(): number {
    return statSync(this.#logPath, { throwIfNoEntry: false })?.size ?? 0;
  }

  #write<T>(work: () => T, logBytes: number = LOG_BYTES): Promise<T> {
    return this.#within(`PRAGMA store.journal_size_limit = ${logBytes}; BEGIN IMMEDIATE`, () => {
      this.checkInPlace();
      return work();
    });
  }

  /**
   * Copies the log's pages into the file, and gives whether all are there. It never fails, since
   * commits are as durable in the log.
   *
   * Before 3.51.3, SQLite can lose commits if one connection starts the log again while another
   * folds it (the "WAL-reset bug"). So a second connection holds the write lock throughout. No mode
   * of `wal_checkpoint` does that: each goes on without the lock if the lock is taken.
   */
  async #foldLog(): Promise<boolean> {
    try {
      this.checkInPlace();
      const guard = await Connection.open(this.path, "mode=rw", this.#lockTimeoutMs);
      const fold = (): boolean => {
        this.checkInPlace();
        const [counts] = this.all<Record<string, number>>("PRAGMA store.wal_checkpoint(PASSIVE)");
        return counts.busy === 0 && counts.log === counts.checkpointed;
      };
      return await guard.#write(fold).finally(() => guard.close());
    } catch {
      return false;
    }
  }

  /**
   * Throws if the path no longer leads to the open file. With a log, SQLite does not notice: it would
   * acknowledge commits that nobody can find, and delete the log of a store that took its place.
   */
  checkInPlace(): void {
    if (identityOf(this.path) === this.#identity) return;
    throw new StorageError("IO", `${this.path} was removed, moved or replaced while it was open`);
  }

  /** As `transact`, but it starts with only a reader's lock. */
  read<T>(work: () => T): Promise<T> {
    return this.#within("BEGIN; PRAGMA store.schema_version", work);
  }

  exec(sql: string): void {
    this.#database.exec(sql);
  }

  /** Gives the id of the last row that was inserted. */
  run(sql: string, ...parameters: Parameter[]): number {
    return Number(this.#use(sql, (statement) => statement.run(parameters)).lastInsertRowid);
  }

  /** The first row. The driver cuts text at a NUL, so users' text must travel as a blob. */
  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.#use(sql, (statement) => statement.get(parameters)) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#use(sql, (statement) => statement.all(parameters)) as Row[];
  }

  /** The first value that a pragma of the file gives. */
  pragma(text: string): unknown {
    const [row = {}] = this.all<object>(`PRAGMA store.${text}`);
    return Object.values(row)[0];
  }

  close(): void {
    try {
      this.exec("DETACH store");
    } finally {
      this.#statements.clear();
      this.#database.close();
    }
  }

  /**
   * `begin` takes the lock, and every query runs after it. A prepared statement that met a lock
   * itself would stay active, as the driver cannot reset it, and pin the connection to old data.
   */
  #within<T>(begin: string, work: () => T): Promise<T> {
    return this.call(() => {
      try {
        this.exec(begin);
        const result = work();
        this.exec("COMMIT");
        return result;
      } finally {
        // After some failures, such as a full disk, SQLite has rolled back by itself.
        if (this.#database.inTransaction) this.exec("ROLLBACK");
      }
    });
  }

  #use<T>(sql: string, use: (statement: Database.Statement) => T): T {
    const statement = this.#statements.get(sql) ?? this.#database.prepare(sql);
    this.#statements.set(sql, statement);
    try {
      return use(statement);
    } catch (error) {
      // The driver does not reset a statement that failed, which would keep its old parameters.
      this.#statements.delete(sql);
      throw error;
    }
  }
}
