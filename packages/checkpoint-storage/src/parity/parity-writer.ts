import { crc32 } from "@tickback/serialization";
import type { CheckpointWriter } from "../back-end.js";
import { damaged } from "../history/format/damage.js";
import type { UncommittedCheckpoint } from "../storage.js";
import { concatenate } from "../wrappers/block-codec.js";
import { StreamEncoder } from "./segment.js";
import * as format from "./value-table.js";

/** Passes a volume's values on unchanged, and adds their table and parity at the commit. */
export class ParityWriter implements CheckpointWriter {
  readonly #name: string;
  readonly #inner: UncommittedCheckpoint;
  /** In the order of the streams. */
  readonly #sums = new Map<string, format.ValueSum>();
  #encoders: (StreamEncoder | undefined)[] = [];
  /** The encoders have seen a value that was since replaced or removed. */
  #isStale = false;

  constructor(name: string, inner: UncommittedCheckpoint) {
    this.#name = name;
    this.#inner = inner;
  }

  put(key: string, bytes: Uint8Array): Promise<void> {
    this.#forget(key);
    this.#sums.set(key, { size: bytes.length, crc: crc32(bytes) });
    this.#encode(bytes);
    return this.#inner.put(format.storedKey(key), bytes);
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.#inner.get(format.storedKey(key));
  }

  remove(key: string): Promise<void> {
    this.#forget(key);
    return this.#inner.remove(format.storedKey(key));
  }

  async commit(): Promise<boolean> {
    try {
      if (this.#isStale) await this.#encodeAgain();
      const records = this.#encoders.flatMap((encoder) => encoder?.finish() ?? []);
      const recordsCrc = records.reduce((crc, record) => crc32(record, crc), 0);
      const table = format.encodeTable(this.#name, this.#sums, recordsCrc);
      // The table goes first: S3 gives the first few small values with no further request.
      await this.#inner.put(format.TABLE_KEY, table);
      await this.#inner.put(format.PARITY_KEY, concatenate([table, ...records]));
    } catch (error) {
      await this.#inner.abort().catch(() => {});
      throw error;
    }
    await this.#inner.commit();
    return true;
  }

  abort(): Promise<void> {
    return this.#inner.abort();
  }

  #forget(key: string): void {
    if (this.#sums.delete(key)) this.#isStale = true;
  }

  #encode(bytes: Uint8Array): void {
    (this.#encoders[format.streamOf(bytes.length)] ??= new StreamEncoder()).append(bytes);
  }

  async #encodeAgain(): Promise<void> {
    this.#encoders = [];
    for (const [key, { crc }] of this.#sums) {
      const bytes = await this.get(key);
      if (!bytes || crc32(bytes) !== crc) {
        throw damaged(`${key} of ${this.#name}`, "reads back changed");
      }
      this.#encode(bytes);
    }
  }
}
