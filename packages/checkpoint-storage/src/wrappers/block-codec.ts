import { quote } from "@tickback/checks";
import type { Awaitable } from "../call-queue.js";
import { StorageError } from "../storage-error.js";

/** Values are cut into blocks, so that reading a range costs only the blocks that it touches. */
export const BLOCK_BYTES = 256 * 1024;

/** What sets one wrapper apart: how it stores a block, and how it vouches for its manifest. */
export interface BlockCodec {
  readonly title: "checksum" | "hmac" | "compression";
  /** The size of what the manifest notes about each block. */
  readonly recordBytes: number;
  readonly tagBytes: number;
  /** What it means when stored bytes are not what was written. */
  readonly mismatch: { readonly code: "DAMAGED" | "AUTHENTICATION"; readonly verdict: string };
  tag(message: Uint8Array): Awaitable<Uint8Array>;
  /** Fills in `record`, and gives the bytes to store: `block` itself, if it is unchanged. */
  encode(block: Uint8Array, record: Uint8Array): Awaitable<Uint8Array>;
  /** How many bytes a block of `size` takes in storage, if not `size`. */
  storedSize?(record: Uint8Array): number;
  /** Gives the block (`stored` itself, if it is unchanged), or `undefined` if it is wrong. */
  decode(stored: Uint8Array, record: Uint8Array, size: number): Awaitable<Uint8Array | undefined>;
}

export function mismatchError(codec: BlockCodec, name: string, detail: string): StorageError {
  const { code, verdict } = codec.mismatch;
  return new StorageError(code, `checkpoint ${quote(name)} ${verdict}: ${detail}`);
}

/** Takes the same time wherever they differ, so that a tag cannot be guessed byte by byte. */
export function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  let difference = a.length ^ b.length;
  for (let at = 0; at < a.length; at++) difference |= a[at] ^ b[at];
  return difference === 0;
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function uint32Bytes(value: number): Uint8Array {
  return Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24);
}
