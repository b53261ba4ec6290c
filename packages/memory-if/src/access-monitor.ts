import { type Address, ConfigurationError } from "@tickback/archdata";
import { badOption } from "@tickback/checks";

/** A read that took place. */
export interface ReadAccess {
  /** Where it was, in the addresses of the observed interface. */
  readonly address: Address;
  /** A copy of the bytes, so an observer may keep them. */
  readonly bytes: Uint8Array;
  /** What the caller passed along with the access. */
  readonly supplement: unknown;
}

/** A write that took place. */
export interface WriteAccess extends ReadAccess {
  /** What a peek gave just before the write, if the interface can be peeked there. */
  readonly prior: Uint8Array | undefined;
}

/**
 * For authors of a bus or a fast typed accessor: the live counters of one interface. Code that goes
 * round its `read` and `write` must count each access here, and may go round them only while
 * `isObserved` is false. Other code uses `numReads` and `numWrites`.
 */
export interface AccessMonitor {
  /** What `numReads` gives. Add 1 for each read that succeeds. */
  reads: number;
  /** What `numWrites` gives. Add 1 for each write that succeeds. */
  writes: number;
  /** Whether the interface has a read or write observer. */
  readonly isObserved: boolean;
}

/** The observers of one kind of access. Adding or removing one does not disturb a round of calls. */
export class Observers<Access> {
  #entries: readonly { readonly observer: (access: Access) => void }[] = [];

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  add(observer: (access: Access) => void, where: string, onChange: () => void): () => void {
    if (typeof observer !== "function") {
      throw badOption(ConfigurationError, where, "the observer", observer, "a function");
    }
    const entry = { observer };
    this.#entries = [...this.#entries, entry];
    onChange();
    return () => {
      this.#entries = this.#entries.filter((other) => other !== entry);
      onChange();
    };
  }

  notify(access: Access): void {
    for (const { observer } of this.#entries) observer(access);
  }
}

/** One class for every kind of interface, so that code which counts sees a single object shape. */
export class Monitor implements AccessMonitor {
  reads = 0;
  writes = 0;
  isObserved = false;
  readonly readObservers = new Observers<ReadAccess>();
  readonly writeObservers = new Observers<WriteAccess>();

  observe<Access>(
    observers: Observers<Access>,
    observer: (access: Access) => void,
    where: string,
  ): () => void {
    return observers.add(observer, where, () => {
      this.isObserved = !this.readObservers.isEmpty || !this.writeObservers.isEmpty;
    });
  }
}
