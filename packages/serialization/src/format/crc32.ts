import { builtinModule } from "../builtin-module.js";
import { describe, SerializationError } from "../serialization-error.js";

const POLYNOMIAL = 0xedb88320;
/** Node passes zlib a 32-bit length, so longer input goes in pieces. */
const MAX_NATIVE_BYTES = 2 ** 30;

const native = builtinModule<{ crc32?: (bytes: Uint8Array, seed: number) => number }>(
  "node:zlib",
)?.crc32;
let table: Int32Array | undefined;

/**
 * The CRC-32 of zlib, gzip and PNG, as an unsigned integer. To continue a checksum over more
 * bytes, pass it as `seed`. Tickback's formats use it, and so can a back end that runs in a browser.
 */
export function crc32(bytes: Uint8Array, seed = 0): number {
  // Otherwise an ArrayBuffer would sum as empty, and a string differently in Node and in a browser.
  if (!ArrayBuffer.isView(bytes) || bytes[Symbol.toStringTag] !== "Uint8Array") {
    throw new SerializationError(
      "BAD_ARGUMENT",
      `crc32 takes a Uint8Array, not ${describe(bytes)}`,
    );
  }
  if (typeof seed !== "number" || seed !== seed >>> 0) {
    const message = `the seed of crc32 is ${describe(seed)}; it must be a whole number from 0 to 2^32 - 1`;
    throw new SerializationError("BAD_ARGUMENT", message);
  }
  if (native === undefined) return portableCrc32(bytes, seed);
  let crc = seed;
  // Empty input never reaches zlib, which answers a null pointer with 0 whatever the seed.
  for (let at = 0; at < bytes.length; at += MAX_NATIVE_BYTES) {
    const isWhole = bytes.length <= MAX_NATIVE_BYTES;
    crc = native(isWhole ? bytes : bytes.subarray(at, at + MAX_NATIVE_BYTES), crc);
  }
  return crc;
}

/** The same checksum without zlib, four bytes at a step. */
export function portableCrc32(bytes: Uint8Array, seed: number): number {
  const steps = (table ??= makeTable());
  let crc = ~seed;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    crc ^= bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    crc =
      steps[768 + (crc & 0xff)] ^
      steps[512 + ((crc >>> 8) & 0xff)] ^
      steps[256 + ((crc >>> 16) & 0xff)] ^
      steps[crc >>> 24];
  }
  for (; at < bytes.length; at++) crc = steps[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Entry `256 * n + b` is the effect of byte `b` followed by `n` zero bytes. */
function makeTable(): Int32Array {
  const steps = new Int32Array(1024);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? POLYNOMIAL ^ (crc >>> 1) : crc >>> 1;
    steps[byte] = crc;
  }
  for (let at = 256; at < steps.length; at++) {
    steps[at] = steps[steps[at - 256] & 0xff] ^ (steps[at - 256] >>> 8);
  }
  return steps;
}
