import type { UncommittedCheckpoint } from "../../storage.js";
import { StorageError } from "../../storage-error.js";
import { concatenate } from "../../wrappers/block-codec.js";
import { FRAME_BYTES, sealEntry, VERSION } from "../format/entry-frame.js";
import { nextTurn } from "./pacer.js";
import { PACKS_IN_FLIGHT, recyclePackBuffer, takePackBuffer } from "./pack-buffers.js";
import {
  encodeHeader,
  HEADER_KEY,
  HEADER_TAG,
  MAX_VALUE_BYTES,
  PACK_BYTES,
  packKey,
  type VolumeHeader,
} from "../format/volume-format.js";

const encoder = new TextEncoder();

/** The part of a header that says what the volume does. */
export type VolumeChange = Pick<
  VolumeHeader,
  "previousTag" | "nextId" | "checkpoints" | "deleted" | "moves" | "group" | "catalogBytes"
>;

/** Writes one volume. Full packs are sealed and put in the background while the next fills. */
export class VolumeWriter {
  readonly volume: number;
  readonly tag = crypto.getRandomValues(new Uint32Array(1))[0];
  /** The offset in the volume's data at which the next bytes go. */
  dataBytes = 0;
  /** The bytes of the values that are put, as stored and uncompressed. */
  storedBytes = 0;
  rawBytes = 0;
  readonly #target: UncommittedCheckpoint;
  readonly #inFlight: Promise<void>[] = [];
  #buffer: Uint8Array | undefined;
  #numPacks = 0;

  constructor(volume: number, target: UncommittedCheckpoint) {
    this.volume = volume;
    this.#target = target;
  }

  /**
   * Lets `copy` put up to `length` bytes straight into the pack, and gives how many it did. Gives
   * `undefined` if they might fill the pack: those go through `append`.
   */
  tryAppend(length: number, copy: (into: Uint8Array, at: number) => number): number | undefined {
    const filled = this.dataBytes % PACK_BYTES;
    if (filled + length >= PACK_BYTES) return undefined;
    const copied = copy((this.#buffer ??= takePackBuffer()), FRAME_BYTES + filled);
    this.dataBytes += copied;
    return copied;
  }

  async append(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const filled = this.dataBytes % PACK_BYTES;
      const part = bytes.subarray(done, done + PACK_BYTES - filled);
      (this.#buffer ??= takePackBuffer()).set(part, FRAME_BYTES + filled);
      done += part.length;
      this.dataBytes += part.length;
      if (filled + part.length < PACK_BYTES) return;
      this.#sendPack(PACK_BYTES);
      await this.#waitForRoom();
      await nextTurn();
    }
  }

  /** Ends the data, and waits until all that was sent is put. */
  async finishData(): Promise<void> {
    if (this.dataBytes % PACK_BYTES > 0) this.#sendPack(this.dataBytes % PACK_BYTES);
    else if (this.#buffer) recyclePackBuffer(this.#buffer);
    while (this.#inFlight.length > 0) await this.#inFlight.shift();
  }

  /** Puts a value in the background. `parts` are copied at the call. `finishData` must follow. */
  async send(key: string, parts: readonly Uint8Array[]): Promise<void> {
    this.#track(this.#put(key, frameOf(key, parts), this.tag));
    await this.#waitForRoom();
  }

  putText(key: string, text: string, tag = this.tag): Promise<void> {
    return this.#put(key, frameOf(key, [encoder.encode(text)]), tag);
  }

  /** Puts the header, after which only the commit is left. Gives it as it will be read. */
  async putHeader(change: VolumeChange): Promise<VolumeHeader> {
    const { tag, storedBytes, rawBytes } = this;
    const header = { tag, ...change, storedBytes, rawBytes };
    await this.putText(HEADER_KEY, encodeHeader(header), HEADER_TAG);
    const sizes = {
      storedBytes: this.storedBytes,
      rawBytes: rawBytes + this.storedBytes - storedBytes,
    };
    return { ...header, ...sizes, version: VERSION, needsCatalog: false };
  }

  /** Never throws: the caller has the error that matters, and a leftover is cleaned up later. */
  async abort(): Promise<void> {
    await Promise.allSettled(this.#inFlight);
    await this.#target.abort().catch(() => {});
  }

  #sendPack(length: number): void {
    const buffer = this.#buffer!;
    this.#buffer = undefined;
    const content = buffer.subarray(0, FRAME_BYTES + length);
    const sent = this.#put(packKey(this.#numPacks++), content, this.tag);
    this.#track(sent.then(() => recyclePackBuffer(buffer)));
  }

  #track(sent: Promise<void>): void {
    // It is awaited later, and must not count as unhandled until then.
    sent.catch(() => {});
    this.#inFlight.push(sent);
  }

  async #waitForRoom(): Promise<void> {
    if (this.#inFlight.length >= PACKS_IN_FLIGHT) await this.#inFlight.shift();
  }

  async #put(key: string, buffer: Uint8Array, tag: number): Promise<void> {
    const frame = await sealEntry(buffer, { volumeName: this.#target.name, key, tag });
    await this.#target.put(key, frame);
    this.storedBytes += frame.length;
    this.rawBytes += buffer.length;
  }
}

/** The parts, end to end, after room for a frame. */
function frameOf(key: string, parts: readonly Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length <= MAX_VALUE_BYTES) return concatenate([new Uint8Array(FRAME_BYTES), ...parts]);
  throw new StorageError("LIMIT", `${key} takes ${length} bytes, over ${MAX_VALUE_BYTES}`);
}
