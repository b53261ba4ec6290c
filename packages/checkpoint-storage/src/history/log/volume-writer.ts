import type { UncommittedCheckpoint } from "../../storage.js";
import { StorageError } from "../../storage-error.js";
import { FRAME_BYTES, sealEntry } from "../format/entry-frame.js";
import { nextTurn } from "./pacer.js";
import { PACKS_IN_FLIGHT, recyclePackBuffer, takePackBuffer } from "./pack-buffers.js";
import {
  encodeHeader,
  HEADER_KEY,
  HEADER_TAG,
  MAX_JSON_BYTES,
  PACK_BYTES,
  packKey,
  type VolumeHeader,
} from "../format/volume-format.js";

/** What a header and a back end's own table take, roughly. A header cannot hold its own size. */
export const VOLUME_OVERHEAD_BYTES = 400;

const encoder = new TextEncoder();

/** The part of a header that says what the volume does. */
export type VolumeChange = Pick<
  VolumeHeader,
  "previousTag" | "nextId" | "checkpoint" | "deleted" | "catalogBytes" | "isCompaction"
>;

/** Writes one volume. Full packs are sealed and put in the background while the next fills. */
export class VolumeWriter {
  readonly volume: number;
  readonly tag = crypto.getRandomValues(new Uint32Array(1))[0];
  /** The offset in the volume's data at which the next bytes go. */
  dataBytes = 0;
  /** Right once `finishData` has resolved. */
  storedBytes = VOLUME_OVERHEAD_BYTES;
  readonly #target: UncommittedCheckpoint;
  readonly #packs: number[] = [];
  readonly #inFlight: Promise<void>[] = [];
  #buffer: Uint8Array | undefined;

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
      if (this.#inFlight.length >= PACKS_IN_FLIGHT) await this.#inFlight.shift();
      await nextTurn();
    }
  }

  /** Ends the data, and waits until all of it is put. */
  async finishData(): Promise<void> {
    if (this.dataBytes % PACK_BYTES > 0) this.#sendPack(this.dataBytes % PACK_BYTES);
    else if (this.#buffer) recyclePackBuffer(this.#buffer);
    while (this.#inFlight.length > 0) await this.#inFlight.shift();
  }

  /** Puts JSON text, and gives the bytes that it takes as stored. */
  async putText(key: string, text: string, tag = this.tag): Promise<number> {
    const bytes = encoder.encode(text);
    if (bytes.length > MAX_JSON_BYTES) {
      throw new StorageError("LIMIT", `${key} takes ${bytes.length} bytes, over ${MAX_JSON_BYTES}`);
    }
    const buffer = new Uint8Array(FRAME_BYTES + bytes.length);
    buffer.set(bytes, FRAME_BYTES);
    return this.#put(key, buffer, tag);
  }

  /** Puts the header, after which only the commit is left. */
  async putHeader(change: VolumeChange): Promise<VolumeHeader> {
    const { tag, dataBytes, storedBytes } = this;
    const header = { tag, ...change, dataBytes, packs: this.#packs, storedBytes };
    await this.putText(HEADER_KEY, encodeHeader(header), HEADER_TAG);
    return header;
  }

  /** Never throws: the caller has the error that matters, and a leftover is cleaned up later. */
  async abort(): Promise<void> {
    await Promise.allSettled(this.#inFlight);
    await this.#target.abort().catch(() => {});
  }

  #sendPack(length: number): void {
    const buffer = this.#buffer!;
    const pack = this.#packs.push(0) - 1;
    this.#buffer = undefined;
    const content = buffer.subarray(0, FRAME_BYTES + length);
    const sent = this.#put(packKey(pack), content, this.tag).then((storedBytes) => {
      this.#packs[pack] = storedBytes;
      recyclePackBuffer(buffer);
    });
    // It is awaited later, and must not count as unhandled until then.
    sent.catch(() => {});
    this.#inFlight.push(sent);
  }

  async #put(key: string, buffer: Uint8Array, tag: number): Promise<number> {
    const frame = await sealEntry(buffer, { volumeName: this.#target.name, key, tag });
    await this.#target.put(key, frame);
    this.storedBytes += frame.length;
    return frame.length;
  }
}
