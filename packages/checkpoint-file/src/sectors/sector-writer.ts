import { randomInt } from "node:crypto";
import type { Span } from "@tickback/entry-table";
import { ignoreFailure } from "../file-system/file-failure.js";
import { writeAll } from "../file-system/file-io.js";
import type { OpenFile } from "../file-system/file-system.js";
import {
  checkTableSize,
  type ContainerOptions,
  encodeTable,
  readAt,
} from "../store/container-table.js";
import { WriteBack } from "../store/write-back.js";
import {
  encodeLabel,
  FULL_STRIPE,
  piecesOf,
  SECTOR_BYTES,
  type Stripe,
  stripeAt,
} from "./sector-layout.js";

/** A sealed stripe that is not known to be in the file yet. */
interface Outgoing {
  readonly stripe: Stripe;
  readonly buffer: Uint8Array;
  /** Absent after a failure, until it is tried again. */
  write?: Promise<void> | undefined;
}

/** Room for a stripe, and for the label after the last one. */
const newBuffer = (): Uint8Array => new Uint8Array(FULL_STRIPE.stripeBytes + 2 * SECTOR_BYTES);

/**
 * As `ContainerWriter`, for a container that heals. One stripe is filled while the one before it is
 * written, so a write's failure reaches a later call. The call after that tries the write again.
 */
export class SectorWriter {
  readonly #file: OpenFile;
  readonly #options: ContainerOptions;
  readonly #writeBack: WriteBack;
  readonly #id = randomInt(2 ** 32);
  readonly #extents = new Map<string, Span>();
  #contentBytes = 0;
  /** The stripe being filled, and its bytes as the file will have them. */
  #index = 0;
  #buffer = newBuffer();
  #outgoing: Outgoing | undefined;
  /** Calls take turns, so that each value is in one piece. */
  #lastCall: Promise<unknown> = Promise.resolve();

  constructor(file: OpenFile, options: ContainerOptions) {
    this.#file = file;
    this.#options = options;
    this.#writeBack = new WriteBack(file);
  }

  put(key: string, bytes: Uint8Array): Promise<void> {
    return this.#inTurn(async () => {
      const offset = this.#contentBytes;
      await this.#append(bytes);
      this.#extents.set(key, { offset, length: bytes.length });
    });
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.#inTurn(async () => {
      const extent = this.#extents.get(key);
      if (!extent) return undefined;
      const bytes = new Uint8Array(extent.length);
      for (const { index, offset, piece } of piecesOf(bytes, extent.offset)) {
        const start = SECTOR_BYTES + offset;
        if (index === this.#index) {
          piece.set(this.#buffer.subarray(start, start + piece.length));
        } else {
          await this.#drain();
          const { position } = stripeAt(index, this.#id);
          await readAt(this.#file, this.#options.subject, piece, position + start);
        }
      }
      return bytes;
    });
  }

  remove(key: string): void {
    this.#extents.delete(key);
  }

  /** Writes the table, the last stripe and the labels. `name` is kept in the table. */
  async finish(name: string): Promise<void> {
    const table = encodeTable({ name, position: this.#contentBytes, extents: this.#extents });
    checkTableSize(this.#options, table.length);
    await this.#append(table);
    const contentBytes = this.#contentBytes;
    const label = encodeLabel({ id: this.#id, contentBytes, tableBytes: table.length });
    const stripe = stripeAt(this.#index, this.#id, contentBytes);
    const payloadBytes = contentBytes - this.#index * FULL_STRIPE.capacity;
    this.#buffer.fill(0, SECTOR_BYTES + payloadBytes, stripe.length).set(label, stripe.length);
    this.#seal(stripe);
    await this.#drain();
    const end = this.#buffer.subarray(0, stripe.length + SECTOR_BYTES);
    await writeAll(this.#file, end, stripe.position);
    await writeAll(this.#file, label, 0);
    await this.#writeBack.finish();
  }

  /** Waits until no write is under way. Call it before closing a file that was not finished. */
  async settle(): Promise<void> {
    await this.#outgoing?.write?.catch(ignoreFailure);
  }

  #inTurn<T>(call: () => Promise<T>): Promise<T> {
    const result = this.#lastCall.then(call);
    this.#lastCall = result.catch(ignoreFailure);
    return result;
  }

  async #append(bytes: Uint8Array): Promise<void> {
    for (const { index, offset, piece } of piecesOf(bytes, this.#contentBytes)) {
      if (index > this.#index) await this.#nextStripe();
      this.#buffer.set(piece, SECTOR_BYTES + offset);
      this.#contentBytes += piece.length;
    }
  }

  async #nextStripe(): Promise<void> {
    const [stripe, buffer] = [stripeAt(this.#index, this.#id), this.#buffer];
    this.#seal(stripe);
    await this.#drain();
    this.#buffer = this.#outgoing?.buffer ?? newBuffer();
    this.#index++;
    this.#outgoing = { stripe, buffer };
    this.#send(this.#outgoing).catch(ignoreFailure);
  }

  #seal({ code, seed }: Stripe): void {
    const shards = this.#buffer.subarray(SECTOR_BYTES);
    code.seal(shards, seed);
    this.#buffer.set(code.shard(shards, code.numData - 1));
  }

  #send(outgoing: Outgoing): Promise<void> {
    const { position, length } = outgoing.stripe;
    outgoing.write ??= writeAll(this.#file, outgoing.buffer.subarray(0, length), position).then(
      () => this.#writeBack.wrote(length),
    );
    return outgoing.write;
  }

  /** Resolves when every stripe before the current one is in the file. */
  async #drain(): Promise<void> {
    const outgoing = this.#outgoing;
    if (!outgoing) return;
    try {
      await this.#send(outgoing);
    } catch (error) {
      outgoing.write = undefined;
      throw error;
    }
  }
}
