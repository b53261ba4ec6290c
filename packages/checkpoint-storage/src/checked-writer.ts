import { quote } from "@tickback/checks";
import { checkBytes, checkText, MAX_KEY_BYTES } from "./arguments.js";
import type { CheckpointWriter } from "./back-end.js";
import { attempt, type Awaitable, CallQueue } from "./call-queue.js";
import { StorageError } from "./storage-error.js";
import type { UncommittedCheckpoint } from "./storage.js";

/** What a checkpoint needs of the storage that made it. */
export interface Owner {
  /** Names the checkpoint in messages. */
  readonly subject: string;
  /** Throws `CLOSED` if the storage is. */
  checkOpen(): void;
  /** Orders work among the storage's other calls for this name. */
  inTurn(work: () => Promise<void>): Promise<void>;
  /** Says that the storage has nothing left to close. */
  forget(): void;
}

/** The contract's checks, order and life cycle, around a back end's writer. */
export class CheckedWriter implements UncommittedCheckpoint {
  readonly name: string;
  readonly #writer: CheckpointWriter;
  readonly #owner: Owner;
  readonly #calls = new CallQueue();
  readonly #keys = new Set<string>();
  /** Keys whose last change failed. Committing one would pass a loss off as success. */
  readonly #failures = new Map<string, StorageError>();
  #ending: Promise<void> | undefined;

  constructor(name: string, writer: CheckpointWriter, owner: Owner) {
    this.name = name;
    this.#writer = writer;
    this.#owner = owner;
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    this.#checkKey(key);
    checkBytes(`${this.#owner.subject}: the value of ${quote(key)}`, bytes);
    return this.#change(key, true, () => this.#writer.put(key, bytes));
  }

  async remove(key: string): Promise<void> {
    this.#checkKey(key);
    return this.#change(key, false, () => this.#writer.remove(key));
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    this.#checkKey(key);
    return this.#calls.run(key, async () => {
      const failure = this.#failures.get(key);
      if (failure) throw failure;
      return attempt(this.#owner.subject, () => this.#writer.get(key));
    });
  }

  async keys(): Promise<string[]> {
    this.#checkOpen();
    const keys = [...this.#keys].sort();
    await this.#calls.drained();
    return keys.filter((key) => !this.#failures.has(key));
  }

  async commit(): Promise<void> {
    this.#checkOpen();
    const { subject } = this.#owner;
    return this.#end(
      this.#owner.inTurn(async () => {
        await this.#calls.drained();
        const [failure] = this.#failures;
        if (failure) return this.#refuseToCommit(...failure);
        if (await attempt(subject, () => this.#writer.commit())) return;
        throw new StorageError("EXISTS", `${subject} exists; remove it, or use another name`);
      }),
    );
  }

  async abort(): Promise<void> {
    if (this.#ending) return this.#ending;
    const abort = (): Promise<void> => attempt(this.#owner.subject, () => this.#writer.abort());
    return this.#end(this.#owner.inTurn(() => this.#calls.drained().then(abort)));
  }

  async #refuseToCommit(key: string, cause: StorageError): Promise<never> {
    // The first failure is the one that explains the rest.
    await attempt(this.#owner.subject, () => this.#writer.abort()).catch(() => {});
    const message = `${this.#owner.subject} was discarded, as writing ${quote(key)} failed`;
    throw new StorageError(cause.code, `${message}: ${cause.message}`, { cause });
  }

  #change(key: string, isPresent: boolean, work: () => Awaitable<void>): Promise<void> {
    if (isPresent) this.#keys.add(key);
    else this.#keys.delete(key);
    return this.#calls.run(key, async () => {
      try {
        await attempt(this.#owner.subject, work);
        this.#failures.delete(key);
      } catch (error) {
        this.#failures.set(key, error as StorageError);
        throw error;
      }
    });
  }

  #end(outcome: Promise<void>): Promise<void> {
    const forget = (): void => this.#owner.forget();
    this.#ending = outcome.then(forget, forget);
    return outcome;
  }

  #checkKey(key: string): void {
    this.#checkOpen();
    checkText(`${this.#owner.subject}: a key`, key, MAX_KEY_BYTES);
  }

  #checkOpen(): void {
    this.#owner.checkOpen();
    if (!this.#ending) return;
    throw new StorageError("CLOSED", `${this.#owner.subject} was already committed or aborted`);
  }
}
