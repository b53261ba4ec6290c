import { quote } from "@tickback/checks";
import { badArgument, checkText, MAX_NAME_BYTES } from "./arguments.js";
import type { CheckpointReader, CheckpointWriter } from "./back-end.js";
import { attempt, type Awaitable, CallQueue } from "./call-queue.js";
import { CheckedReader } from "./checked-reader.js";
import { CheckedWriter, type Owner } from "./checked-writer.js";
import { StorageError } from "./storage-error.js";
import type { CheckpointStorage, CommittedCheckpoint, UncommittedCheckpoint } from "./storage.js";

/** How a back end differs from the others. */
export interface BaseStorageOptions {
  /** Names the store in messages, such as by its path. */
  readonly location?: string;
  /** The longest name, in bytes of UTF-8. It is 1024 unless this lowers it. */
  readonly maxNameBytes?: number;
  /** Makes `create` and `remove` fail with `READ_ONLY`. */
  readonly readOnly?: boolean;
}

/**
 * What all back ends share: the checks of arguments, the order of calls, the life cycle and its
 * errors. A subclass supplies five operations. Creating, committing, opening and removing never
 * overlap for one name. Anything they throw that is not a `StorageError` becomes one, with code `IO`.
 */
export abstract class BaseStorage implements CheckpointStorage {
  readonly #location: string;
  readonly #maxNameBytes: number;
  readonly #readOnly: boolean;
  readonly #calls = new CallQueue();
  /** For each checkpoint that is open or uncommitted, the way to end it. */
  readonly #open = new Map<Owner, () => Promise<void>>();
  #closing: Promise<void> | undefined;

  constructor(options: BaseStorageOptions = {}) {
    this.#location = options.location ?? "the storage";
    this.#maxNameBytes = Math.min(options.maxNameBytes ?? MAX_NAME_BYTES, MAX_NAME_BYTES);
    this.#readOnly = options.readOnly ?? false;
  }

  /** Starts a checkpoint. The name may be taken, or being written: only the commit decides. */
  protected abstract openWriter(name: string): Awaitable<CheckpointWriter>;
  /** Gives `undefined` if there is no such checkpoint. */
  protected abstract openReader(name: string): Awaitable<CheckpointReader | undefined>;
  /** The committed names, in any order. `prefix` is a hint: other names are filtered out. */
  protected abstract listNames(prefix: string): Awaitable<Iterable<string>>;
  /** Gives false if there is no such checkpoint. */
  protected abstract removeName(name: string): Awaitable<boolean>;
  /** Frees what the storage holds. It is called once, after every writer and reader has ended. */
  protected abstract release(): Awaitable<void>;

  async create(name: string): Promise<UncommittedCheckpoint> {
    const owner = this.#owner(name);
    this.#checkWritable(owner.subject, "created");
    return this.#run(name, owner.subject, async () => {
      const checkpoint = new CheckedWriter(name, await this.openWriter(name), owner);
      this.#open.set(owner, () => checkpoint.abort());
      return checkpoint;
    });
  }

  async load(name: string): Promise<CommittedCheckpoint> {
    const owner = this.#owner(name);
    return this.#run(name, owner.subject, async () => {
      const reader = await this.openReader(name);
      if (!reader) throw new StorageError("NOT_FOUND", `${owner.subject} does not exist`);
      const checkpoint = new CheckedReader(name, reader, owner);
      this.#open.set(owner, () => checkpoint.close());
      return checkpoint;
    });
  }

  async list(prefix: string = ""): Promise<string[]> {
    this.#checkOpen();
    checkText("a prefix of names", prefix, Infinity);
    const names = await this.#run(Symbol(), this.#location, () => this.listNames(prefix));
    return [...names].filter((name) => name.startsWith(prefix)).sort();
  }

  async remove(name: string): Promise<void> {
    const { subject } = this.#owner(name);
    this.#checkWritable(subject, "removed");
    if (await this.#run(name, subject, () => this.removeName(name))) return;
    throw new StorageError("NOT_FOUND", `${subject} does not exist`);
  }

  async close(): Promise<void> {
    if (this.#closing) return this.#closing;
    const outcome = this.#shutDown();
    this.#closing = outcome.catch(() => {});
    return outcome;
  }

  async #shutDown(): Promise<void> {
    await this.#calls.drained();
    const endings = await Promise.allSettled([...this.#open.values()].map((end) => end()));
    await attempt(this.#location, () => this.release());
    for (const ending of endings) if (ending.status === "rejected") throw ending.reason;
  }

  #run<T>(lane: string | symbol, subject: string, work: () => Awaitable<T>): Promise<T> {
    return this.#calls.run(lane, () => attempt(subject, work));
  }

  #owner(name: string): Owner {
    this.#checkOpen();
    checkText("the name of a checkpoint", name, this.#maxNameBytes);
    if (name === "") throw badArgument('the name of a checkpoint is ""; it must not be empty');
    const owner: Owner = {
      subject: `checkpoint ${quote(name)} in ${this.#location}`,
      checkOpen: () => this.#checkOpen(),
      inTurn: (work) => this.#calls.run(name, work),
      forget: () => void this.#open.delete(owner),
    };
    return owner;
  }

  #checkWritable(subject: string, verb: string): void {
    if (!this.#readOnly) return;
    throw new StorageError("READ_ONLY", `${subject} cannot be ${verb}: it was opened read-only`);
  }

  #checkOpen(): void {
    if (this.#closing) throw new StorageError("CLOSED", `${this.#location} is closed`);
  }
}
