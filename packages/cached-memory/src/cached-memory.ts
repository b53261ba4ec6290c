import {
  type Address,
  BytesState,
  checkBytes,
  ConfigurationError,
  formatAddress,
  isBytes,
  MemoryAccessError,
  type MemoryObject,
  type State,
  statePath,
  toAddress,
  type TreeNode,
} from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import {
  type AccessKind,
  type AccessWindow,
  BlockingMemoryIF,
  BlockingMemoryObjectIF,
} from "@tickback/memory-if";
import {
  type CachedMemoryOptions,
  checkCachedMemoryOptions,
  defaultWriteId,
  sharedWriteId,
  writeIdsOf,
} from "./cached-memory-options.js";
import { CachedMemoryError } from "./errors.js";
import type { Entry, OutstandingWrite } from "./outstanding-write.js";
import { maskOf } from "./overlay.js";
import { Reach } from "./reach.js";
import { highOf, packWord } from "./word.js";
import { WriteBuffer } from "./write-buffer.js";
import { describeEntry, WriteLedger } from "./write-ledger.js";

/** Another party's write, which is downstream already. Its bytes are a copy. */
export interface MergedWrite {
  /** Where the write starts. */
  readonly address: Address;
  /** What was written. */
  readonly bytes: Uint8Array;
}

/** By length. A peek fills one as its last step and it is read at once, so all caches share them. */
const scratch = Array.from({ length: 5 }, (_, size) => new Uint8Array(size));

/**
 * A buffer of writes in front of a memory. Reads see the newest outstanding bytes, and otherwise
 * peek downstream. A write gets there only when it is committed. No downstream byte is ever kept
 * here, and there is no DMI. The outstanding writes are state, at `path`.
 */
export class CachedMemory<Write extends object = OutstandingWrite> extends BlockingMemoryIF {
  /** The owner's location, a dot and the name. */
  readonly path: string;
  /** Where commits go. */
  readonly downstream: BlockingMemoryIF;
  /** The upper part of each write's id. */
  readonly writeId: number;
  /** The most writes that may be outstanding, or `Infinity`. */
  readonly watermark: number;
  readonly #ledger: WriteLedger<Write>;
  readonly #buffer: WriteBuffer;
  readonly #reach: Reach;
  readonly #states: readonly State[];
  /** Set if downstream is plain memory, where a read of the memory itself is a peek. */
  readonly #memory: MemoryObject | undefined;
  /** A subclass may have changed what an access does, so it takes no short cut. */
  readonly #isSubclass: boolean;
  readonly #defaultSupplement: this | undefined;
  /** The oldest entry, while downstream is taking it. */
  #committing: Entry | undefined = undefined;
  #mergeObservers: readonly { readonly observer: (write: MergedWrite) => void }[] = [];
  /** @internal The other caches of its connection. */
  peers: readonly CachedMemory<object>[] | undefined = undefined;

  constructor(owner: TreeNode | null, name: string, options: CachedMemoryOptions<Write>) {
    const path = statePath(owner, name);
    checkCachedMemoryOptions(options, path);
    const { downstream, writeId = defaultWriteId(path), watermark = Infinity } = options;
    const { blockSize, windows, translationIF } = downstream;
    super({ description: path, blockSize, windows, translationIF, targets: [downstream] });
    const taken = writeIdsOf(owner);
    const holder = taken.get(writeId) ?? path;
    if (holder !== path) throw sharedWriteId(path, holder, writeId);
    this.path = path;
    this.downstream = downstream;
    this.writeId = writeId;
    this.watermark = watermark;
    this.#ledger = new WriteLedger(path, writeId, options);
    this.#buffer = this.#ledger.buffer;
    this.#reach = new Reach(downstream);
    const isPlain = downstream.constructor === BlockingMemoryObjectIF;
    this.#memory = isPlain ? (downstream as BlockingMemoryObjectIF).memory : undefined;
    this.#isSubclass = new.target !== CachedMemory;
    this.#defaultSupplement = options.selfAsSupplement ? this : undefined;
    const state = new BytesState(owner, name, {
      kind: "cached-memory",
      layout: { writeId, codec: options.codec !== undefined },
      save: () => this.#ledger.save(),
      restore: (bytes) => this.#ledger.restore(bytes),
    });
    this.#states = Object.freeze([state]);
    taken.set(writeId, path);
  }

  override get states(): readonly State[] {
    return this.#states;
  }

  /** Oldest first, in a new array. */
  get outstandingWrites(): Write[] {
    return this.#buffer.entries().map((entry) => entry.record as Write);
  }

  /** How many writes are neither committed nor dropped. */
  get numOutstandingWrites(): number {
    return this.#buffer.count;
  }

  /** The write to commit next. */
  get oldestOutstandingWrite(): Write | undefined {
    return this.#buffer.oldest?.record as Write | undefined;
  }

  /** The newest write. */
  get lastOutstandingWrite(): Write | undefined {
    return this.#buffer.youngest?.record as Write | undefined;
  }

  override findMappedRange(address: Address): AccessWindow | undefined {
    return this.downstream.findMappedRange(address);
  }

  /** The outstanding writes that hold the byte at `address`, oldest first. */
  getOutstandingWritesForAddr(address: Address): Write[] {
    const entries = this.#buffer.overlapping(toAddress(address, this.path), 1);
    return address < this.highEnd ? entries.map((entry) => entry.record as Write) : [];
  }

  /**
   * The bytes beneath an outstanding write: what a read of its range would give if it were dropped
   * now. Each comes from the newest older write that holds it, or else from a peek of downstream.
   */
  getPreviousBytes(write: Write): Uint8Array {
    const entry = this.#ledger.resolve(write, "look beneath");
    const { address, size } = entry;
    const older = new WriteBuffer();
    for (const other of this.#buffer.overlapping(address, size)) {
      if (other.serial < entry.serial) older.push(other.copyUnlinked());
    }
    const bytes = new Uint8Array(size);
    if (older.gather(address, size) < size) this.downstream.peek(address, bytes);
    older.gather(address, size, bytes);
    return bytes;
  }

  /** A copy of the bytes that a commit of this write would send: those written, with any pokes since. */
  getCurrentBytes(write: Write): Uint8Array {
    return this.#ledger.resolve(write, "read").copyCurrent();
  }

  /**
   * Passes over the ids of `count` writes that the caller made downstream itself, as generated code
   * may. Later writes then get the ids that they would have had.
   */
  skipWrites(count: number): void {
    if (!(
      Number.isSafeInteger(count) &&
      count >= 0 &&
      Number.isSafeInteger(this.#buffer.nextSerial + count)
    )) {
      throw badOption(ConfigurationError, this.path, "the count", count, "a whole number from 0");
    }
    this.#buffer.nextSerial += count;
  }

  /**
   * Sends the oldest write downstream, with `supplement`. The write is outstanding until downstream
   * returns, and stays so if downstream refuses it or throws.
   */
  commitWrite(write: Write, supplement?: unknown): void {
    const buffer = this.#buffer;
    let entry = buffer.oldest;
    if (entry === undefined || entry.record !== write || this.#committing !== undefined) {
      entry = this.#resolveCommit(write);
    }
    this.#committing = entry;
    try {
      this.#send(entry, supplement === undefined ? this.#defaultSupplement : supplement);
    } finally {
      this.#committing = undefined;
    }
    // An observer may have loaded a checkpoint, which replaces every entry.
    if (buffer.oldest === entry) buffer.retire(entry);
    if (this.peers) this.#tellPeers(entry.address, entry);
  }

  /** Forgets a write and all younger ones. Downstream never sees them. */
  dropWrite(write: Write): void {
    const entry = this.#ledger.resolve(write, "drop");
    if (entry === this.#committing) throw this.#busy("drop", entry, entry);
    this.#buffer.dropFrom(entry);
  }

  /**
   * Tells the cache of a write that the caller has already made downstream. Reads show it with or
   * without this call, wherever no outstanding write covers it. The call informs merge observers.
   */
  mergeWrite(address: Address, bytes: Uint8Array): void {
    checkBytes(bytes, this.path);
    this.verifyInAccessWindows(address, bytes.length);
    for (const { observer } of this.#mergeObservers) {
      observer({ address: toAddress(address, this.path), bytes: new Uint8Array(bytes) });
    }
  }

  /** Calls `observer` at each `mergeWrite`: the place to snoop. Gives a function that ends that. */
  addMergeObserver(observer: (write: MergedWrite) => void): () => void {
    if (typeof observer !== "function") {
      throw badOption(ConfigurationError, this.path, "the observer", observer, "a function");
    }
    const entry = { observer };
    this.#mergeObservers = [...this.#mergeObservers, entry];
    return () => {
      this.#mergeObservers = this.#mergeObservers.filter((other) => other !== entry);
    };
  }

  /** Adds an outstanding write. At the watermark it throws `BUFFER_FULL`. */
  override write(address: Address, bytes: Uint8Array, supplement?: unknown): void {
    if (this.#buffer.count < this.watermark) return super.write(address, bytes, supplement);
    checkBytes(bytes, this.path);
    if (bytes.length === 0 && this.allowsEmptyAccess) return super.write(address, bytes);
    throw new CachedMemoryError(
      "BUFFER_FULL",
      `${this.#describe("write", toAddress(address, this.path), bytes.length)} would pass ` +
        `the watermark of ${this.watermark} outstanding writes; commit or drop one first`,
    );
  }

  /**
   * Pokes downstream, and puts the same bytes into every outstanding write that holds any of them.
   * So the poke shows on both sides, whether those writes are then committed or dropped.
   */
  override tryPoke(address: Address, bytes: Uint8Array): boolean {
    if (!isBytes(bytes) || !this.canPoke(address, bytes.length)) return false;
    const start = toAddress(address, this.path);
    // `bytes` may be a view of the very memory that is being poked.
    const copy = new Uint8Array(bytes);
    if (!this.downstream.tryPoke(start, copy)) return false;
    this.#buffer.patch(start, copy);
    if (copy.length > 0) this.#tellPeers(start, { copyCurrent: () => copy.slice() });
    return true;
  }

  protected override readWord(address: Address, size: 1 | 2 | 4): number {
    if (!this.#isPlainWord(address, size)) return super.readWord(address, size);
    const { overlay } = this.#buffer;
    const all = maskOf(size);
    const low = address | 0;
    const slot = overlay.find(highOf(address), low);
    const mask = overlay.maskAt(slot, low) & all;
    let word = overlay.valueAt(slot, low) & mask;
    if (mask !== all) {
      const memory = this.#memory;
      if (memory && this.#reach.includes(address, size)) {
        if (size === 4) word |= memory.readUint32(address) & ~mask;
        else word |= (size === 2 ? memory.readUint16(address) : memory.readUint8(address)) & ~mask;
      } else if (this.downstream.tryPeek(address, scratch[size])) {
        word |= packWord(scratch[size], 0, size) & ~mask;
      } else return super.readWord(address, size);
    }
    this.monitor.reads++;
    return word >>> 0;
  }

  protected override writeWord(address: Address, size: 1 | 2 | 4, value: number): void {
    const fits = this.#buffer.count < this.watermark;
    if (!fits || !this.#isPlainWord(address, size) || !this.#reach.includes(address, size)) {
      return super.writeWord(address, size, value);
    }
    this.#ledger.addWord(address + 0, size, value & maskOf(size));
    this.monitor.writes++;
  }

  protected override readBlock(address: Address, into: Uint8Array, _supplement: unknown): boolean {
    return this.peekBlock(address, into);
  }

  protected override writeBlock(address: Address, bytes: Uint8Array, supplement: unknown): boolean {
    if (this.#buffer.count >= this.watermark) return false;
    if (!this.#reach.includes(address, bytes.length)) return false;
    this.#ledger.addBytes(address, bytes, supplement);
    return true;
  }

  protected override peekBlock(address: Address, into: Uint8Array): boolean {
    const covered = this.#buffer.gather(address, into.length);
    if (covered < into.length && !this.downstream.tryPeek(address, into)) return false;
    if (covered > 0) this.#buffer.gather(address, into.length, into);
    return true;
  }

  protected override canPokeBlock(address: Address, size: number): boolean {
    return this.downstream.canPoke(address, size);
  }

  protected override pokeBlock(address: Address, bytes: Uint8Array): boolean {
    return this.tryPoke(address, bytes);
  }

  protected override explainRefusal(
    verb: AccessKind,
    address: Address,
    size: number,
  ): MemoryAccessError {
    const access = this.#describe(verb, address, size);
    const target = `"${this.downstream.description}"`;
    if (!this.#reach.includesAll(address, size)) {
      return new MemoryAccessError("UNMAPPED", `${access} finds nothing mapped in ${target}`);
    }
    if (verb === "write") return super.explainRefusal(verb, address, size);
    const need = verb === "poke" ? "poke" : "peek";
    return new MemoryAccessError("REFUSED", `${access} needs a ${need} that ${target} refused`);
  }

  /** Whether an access lies in one aligned word of one block, and nobody watches it. */
  #isPlainWord(address: Address, size: number): address is number {
    return (
      typeof address === "number" &&
      Number.isSafeInteger(address) &&
      address >= 0 &&
      (address & 3) + size <= 4 &&
      this.blockSize >= 4 &&
      !this.monitor.isObserved &&
      !this.#isSubclass
    );
  }

  #resolveCommit(write: Write): Entry {
    const entry = this.#ledger.resolve(write, "commit");
    if (this.#committing) throw this.#busy("commit", entry, this.#committing);
    const oldest = this.#buffer.oldest!;
    if (entry === oldest) return entry;
    throw new CachedMemoryError(
      "OUT_OF_ORDER",
      `${this.path}: cannot commit ${describeEntry(entry)} before ${describeEntry(oldest)}; ` +
        "writes commit oldest first",
    );
  }

  #send(entry: Entry, supplement: unknown): void {
    const { downstream } = this;
    const { address, size, word } = entry;
    try {
      if (!entry.isWord || supplement !== undefined) {
        downstream.write(address, entry.copyCurrent(), supplement);
      } else if (size === 4) downstream.writeUint32(address, word);
      else if (size === 2) downstream.writeUint16(address, word);
      else downstream.writeUint8(address, word);
    } catch (error) {
      throw this.#explainFailedCommit(entry, error);
    }
  }

  #explainFailedCommit(entry: Entry, cause: unknown): unknown {
    const isFull = cause instanceof CachedMemoryError && cause.code === "BUFFER_FULL";
    if (!isFull && !(cause instanceof MemoryAccessError)) return cause;
    const message = `${this.path}: ${describeEntry(entry)} is still outstanding: ${cause.message}`;
    return new CachedMemoryError("COMMIT_REFUSED", message, { cause });
  }

  #tellPeers(address: Address, source: Pick<Entry, "copyCurrent">): void {
    for (const peer of this.peers ?? []) {
      if (peer.#mergeObservers.length === 0 && !peer.#isSubclass) continue;
      peer.mergeWrite(address, source.copyCurrent());
    }
  }

  #busy(verb: string, entry: Entry, committing: Entry): CachedMemoryError {
    return new CachedMemoryError(
      "BUSY",
      `${this.path}: cannot ${verb} ${describeEntry(entry)} ` +
        `until the commit of ${describeEntry(committing)} has returned`,
    );
  }

  #describe(verb: string, address: Address, size: number): string {
    return `${this.path}: ${size}-byte ${verb} at ${formatAddress(address)}`;
  }
}
