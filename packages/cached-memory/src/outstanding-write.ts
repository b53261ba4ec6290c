import type { Address } from "@tickback/archdata";
import { sameBytes, unpackWord } from "./word.js";

/** A write that a `CachedMemory` holds back. It never changes. */
export interface OutstandingWrite {
  /** The cache's `writeId` times 2^64, plus the number of writes that the cache took before it. */
  readonly id: bigint;
  /** Where it starts. */
  readonly address: Address;
  /** Its length in bytes. */
  readonly size: number;
  /** A copy of the bytes as they were written. */
  readonly bytes: Uint8Array;
}

/** Stands for one cache. Entries are told apart by its identity, not by its value. */
export interface Origin {
  readonly writeId: number;
}

/** The buffer's side of a write. The value is in `word` if there are no `bytes`. */
export class Entry {
  // A field that is only declared never holds undefined, so the engine keeps integers there as such.
  declare readonly origin: Origin;
  declare readonly serial: number;
  declare readonly address: Address;
  declare readonly size: number;
  declare readonly word: number;
  declare readonly bytes: Uint8Array | undefined;
  /** What users hold. */
  record: object | undefined = undefined;
  older: Entry | undefined = undefined;
  younger: Entry | undefined = undefined;
  /** The bytes that a commit sends, if a poke has made them differ from those written. */
  poked: Uint8Array | undefined = undefined;
  /** What the overlay held under each word of the write. */
  beneath: number | number[] = 0;
  /** A load made it, so records of the entry that was saved stand for it too. */
  isRestored = false;

  constructor(
    origin: Origin,
    serial: number,
    address: Address,
    size: number,
    word: number,
    bytes: Uint8Array | undefined,
  ) {
    this.origin = origin;
    this.serial = serial;
    this.address = address;
    this.size = size;
    this.word = word;
    this.bytes = bytes;
  }

  get id(): bigint {
    return (BigInt(this.origin.writeId) << 64n) | BigInt(this.serial);
  }

  /** Whether it is 1, 2 or 4 bytes within one aligned word, all held in `word`. */
  get isWord(): boolean {
    return this.bytes === undefined && this.poked === undefined;
  }

  copyWritten(): Uint8Array {
    return this.bytes?.slice() ?? unpackWord(this.word, this.size);
  }

  copyCurrent(): Uint8Array {
    return this.poked?.slice() ?? this.copyWritten();
  }

  /** An entry with the current bytes of this one, for another buffer. */
  copyUnlinked(): Entry {
    return new Entry(this.origin, this.serial, this.address, this.size, 0, this.copyCurrent());
  }

  /** Serials repeat on another timeline, so the same serial alone does not make the same write. */
  standsFor(other: Entry): boolean {
    return (
      this === other ||
      (this.isRestored &&
        this.serial === other.serial &&
        this.address === other.address &&
        sameBytes(this.copyWritten(), other.copyWritten()))
    );
  }

  /** As plain data, which a factory may spread into its own record. */
  describe(): OutstandingWrite {
    return { id: this.id, address: this.address, size: this.size, bytes: this.copyWritten() };
  }
}

/** The default record. It makes its id and its bytes only when they are asked for. */
export class WriteRecord implements OutstandingWrite {
  declare readonly address: Address;
  declare readonly size: number;
  readonly #entry: Entry;

  constructor(entry: Entry) {
    this.address = entry.address;
    this.size = entry.size;
    this.#entry = entry;
  }

  static entryOf(record: unknown): Entry | undefined {
    return typeof record === "object" && record !== null && #entry in record
      ? record.#entry
      : undefined;
  }

  get id(): bigint {
    return this.#entry.id;
  }

  get bytes(): Uint8Array {
    return this.#entry.copyWritten();
  }
}
