import { quote } from "@tickback/checks";
import { checkText, clampRange } from "./arguments.js";
import type { CheckpointReader, CheckpointWriter } from "./back-end.js";
import { BaseStorage } from "./base-storage.js";
import { gatheringWriter } from "./gathering-writer.js";
import { StorageError } from "./storage-error.js";

const VERSION = 1;
const CHECKPOINTS = "checkpoints";
const VALUES = "values";

/** The id tells a checkpoint from a later one of the same name, for a reader that outlives it. */
interface CheckpointRow {
  readonly id: string;
  readonly keys: readonly string[];
}

function failure(location: string, cause: unknown): StorageError {
  if (cause instanceof StorageError) return cause;
  const { name, message } = (cause ?? {}) as Partial<DOMException>;
  if (name === "VersionError") {
    return new StorageError("NEWER_FORMAT", `${location} was written by a later release`, {
      cause,
    });
  }
  const code = name === "QuotaExceededError" ? "NO_SPACE" : "IO";
  return new StorageError(code, `${location}: ${message || name || "it was aborted"}`, { cause });
}

async function requested<T>(location: string, make: () => IDBRequest<T>): Promise<T> {
  try {
    const request = make();
    return await new Promise<T>((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(failure(location, request.error));
    });
  } catch (cause) {
    throw failure(location, cause);
  }
}

function locate(databaseName: string): string {
  checkText("the name of a database", databaseName, Infinity);
  if (typeof indexedDB !== "undefined") return `the IndexedDB database ${quote(databaseName)}`;
  throw new StorageError("MISSING_DRIVER", "there is no IndexedDB here; it needs a browser");
}

function gone(location: string): StorageError {
  return new StorageError("IO", `${location} was deleted or replaced while it was open`);
}

async function connect(name: string, location: string, mayCreate: boolean): Promise<IDBDatabase> {
  let refusal: StorageError | undefined;
  const database = await requested(location, () => {
    const request = indexedDB.open(name, VERSION);
    request.onupgradeneeded = (event: IDBVersionChangeEvent & { dataLoss?: string }) => {
      // Chromium erases a database that it finds corrupt, and says so only here.
      if (event.dataLoss === "total") {
        refusal = new StorageError("DAMAGED", `${location} was damaged, and the browser erased it`);
      } else if (!mayCreate) refusal = gone(location);
      if (refusal) return request.transaction!.abort();
      for (const store of [CHECKPOINTS, VALUES]) request.result.createObjectStore(store);
    };
    return request;
  }).catch((error: StorageError) => Promise.reject(refusal ?? error));
  if ([CHECKPOINTS, VALUES].every((store) => database.objectStoreNames.contains(store))) {
    return database;
  }
  database.close();
  throw new StorageError("WRONG_FORMAT", `${location} holds something other than checkpoints`);
}

/**
 * Checkpoints in a browser's IndexedDB. Each is gathered in memory and committed in one
 * transaction. It takes no lock, so several tabs may open one database. If the browser closes the
 * connection, the next call opens another.
 */
export class IndexedDbStorage extends BaseStorage {
  #database: IDBDatabase;
  readonly #location: string;
  /** The ids of checkpoints that were here. A database that was made again has none of them. */
  readonly #seen = new Map<string, string>();
  #isGone = false;
  #reconnecting: Promise<void> | undefined;

  private constructor(database: IDBDatabase, location: string) {
    super({ location });
    this.#database = this.#adopt(database);
    this.#location = location;
  }

  /** Opens a database, and makes it if there is none of that name. */
  static async open(databaseName: string): Promise<IndexedDbStorage> {
    const location = locate(databaseName);
    return new IndexedDbStorage(await connect(databaseName, location, true), location);
  }

  /** Deletes a database with all its checkpoints. A storage that has it open fails from then on. */
  static async delete(databaseName: string): Promise<void> {
    await requested(locate(databaseName), () => indexedDB.deleteDatabase(databaseName));
  }

  protected override openWriter(name: string): CheckpointWriter {
    return gatheringWriter(async (values) => {
      const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
      const isCommitted = await this.#change(name, (old, checkpoints, stored) => {
        if (old) return false;
        checkpoints.add({ id, keys: [...values.keys()] } satisfies CheckpointRow, name);
        for (const [key, bytes] of values) stored.add(bytes, [id, key]);
        return true;
      });
      if (isCommitted) this.#seen.set(name, id);
      return isCommitted;
    });
  }

  protected override async openReader(name: string): Promise<CheckpointReader | undefined> {
    const row = await this.#get<CheckpointRow>(CHECKPOINTS, name);
    if (!row) return undefined;
    this.#seen.set(name, row.id);
    const keys = new Set(row.keys);
    return {
      get: async (key, range) => {
        if (!keys.has(key)) return undefined;
        const value = await this.#get<Uint8Array>(VALUES, [row.id, key]);
        if (value) return range ? value.slice(...clampRange(value.length, range)) : value;
        if ((await this.#get<CheckpointRow>(CHECKPOINTS, name))?.id === row.id) {
          const subject = `checkpoint ${quote(name)} in ${this.#location}`;
          throw new StorageError("DAMAGED", `${subject} has lost the value of ${quote(key)}`);
        }
        throw new StorageError("NOT_FOUND", `checkpoint ${quote(name)} was removed while open`);
      },
      keys: () => keys,
      close: () => {},
    };
  }

  protected override listNames(): Promise<string[]> {
    return this.#read(CHECKPOINTS, (store) => store.getAllKeys()) as Promise<string[]>;
  }

  protected override async removeName(name: string): Promise<boolean> {
    const isRemoved = await this.#change(name, (old, checkpoints, stored) => {
      if (!old) return false;
      checkpoints.delete(name);
      // An array sorts after every string, so this is all the keys of one id.
      stored.delete(IDBKeyRange.bound([old.id], [old.id, []]));
      return true;
    });
    this.#seen.delete(name);
    return isRemoved;
  }

  protected override release(): void {
    this.#database.close();
  }

  #adopt(database: IDBDatabase): IDBDatabase {
    // Otherwise another tab that deletes the database would wait for as long as this one lives.
    database.onversionchange = () => {
      this.#isGone = true;
      database.close();
    };
    return database;
  }

  /** Replaces a connection that the browser closed, if the database is still the same one. */
  async #reconnect(): Promise<void> {
    const location = this.#location;
    if (this.#isGone) throw gone(location);
    const database = this.#adopt(await connect(this.#database.name, location, false));
    try {
      let isSame = this.#seen.size === 0;
      for (const [name, id] of this.#seen) {
        const row = await requested<unknown>(location, () =>
          database.transaction(CHECKPOINTS).objectStore(CHECKPOINTS).get(name),
        );
        if ((isSame = (row as CheckpointRow | undefined)?.id === id)) break;
      }
      if (!isSame) throw gone(location);
    } catch (error) {
      database.close();
      throw error;
    }
    this.#database = database;
  }

  /** Gives `use` a new transaction. One that the browser cuts short fails, and is not repeated. */
  async #transact<T>(
    stores: string[],
    mode: IDBTransactionMode,
    use: (transaction: IDBTransaction) => Promise<T>,
  ): Promise<T> {
    const begin = (): IDBTransaction =>
      this.#database.transaction(stores, mode, { durability: "strict" });
    let transaction: IDBTransaction;
    try {
      transaction = begin();
    } catch {
      this.#database.close();
      await (this.#reconnecting ??= this.#reconnect().finally(
        () => (this.#reconnecting = undefined),
      ));
      transaction = begin();
    }
    const database = this.#database;
    return use(transaction).catch((error: StorageError) => {
      // Safari reports a lost connection in this way, and leaves it open.
      if ((error.cause as DOMException | undefined)?.name === "UnknownError") database.close();
      throw error;
    });
  }

  #read<T>(store: string, make: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
    return this.#transact([store], "readonly", (transaction) =>
      requested(this.#location, () => make(transaction.objectStore(store))),
    );
  }

  #get<T>(store: string, key: IDBValidKey): Promise<T | undefined> {
    return this.#read(store, (values) => values.get(key) as IDBRequest<T | undefined>);
  }

  /** Looks at a name and changes the database in one transaction, which is on disk when it ends. */
  #change(
    name: string,
    change: (
      old: CheckpointRow | undefined,
      checkpoints: IDBObjectStore,
      values: IDBObjectStore,
    ) => boolean,
  ): Promise<boolean> {
    const use = (transaction: IDBTransaction): Promise<boolean> =>
      new Promise((resolve, reject) => {
        const checkpoints = transaction.objectStore(CHECKPOINTS);
        const lookUp = checkpoints.get(name) as IDBRequest<CheckpointRow | undefined>;
        let result = false;
        let thrown: unknown;
        lookUp.onsuccess = () => {
          try {
            result = change(lookUp.result, checkpoints, transaction.objectStore(VALUES));
          } catch (error) {
            thrown = error;
            transaction.abort();
          }
        };
        transaction.oncomplete = () => resolve(result);
        transaction.onabort = () => reject(failure(this.#location, thrown ?? transaction.error));
      });
    return this.#transact([CHECKPOINTS, VALUES], "readwrite", use);
  }
}
