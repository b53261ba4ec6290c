import { crc32 } from "./crc32.js";
import { SerializationError } from "../serialization-error.js";

const FORMAT_VERSION = 1;
/** The self-described CBOR tag, an array of four, and the text "tickback". */
const MAGIC = [0xd9, 0xd9, 0xf7, 0x84, 0x68, 0x74, 0x69, 0x63, 0x6b, 0x62, 0x61, 0x63, 0x6b];
const FOUR_BYTE_INTEGER = 0x1a;
const CHECKSUM_BYTES = 4;

export const HEADER_BYTES = MAGIC.length + 1;
export const TRAILER_BYTES = 1 + CHECKSUM_BYTES;

/** Fills in the header and the checksum around the values in `bytes`. */
export function seal(bytes: Uint8Array): void {
  bytes.set(MAGIC);
  bytes[MAGIC.length] = FORMAT_VERSION;
  bytes[bytes.length - TRAILER_BYTES] = FOUR_BYTE_INTEGER;
  checksumField(bytes).setUint32(0, crc32(bytes.subarray(0, -CHECKSUM_BYTES)));
}

/** Throws unless `bytes` are a whole checkpoint in a format that this release reads. */
export function checkSeal(bytes: Uint8Array): void {
  if (MAGIC.some((byte, at) => at < bytes.length && bytes[at] !== byte)) {
    throw new SerializationError("WRONG_FORMAT", "the bytes do not start as a checkpoint does");
  }
  if (bytes.length <= HEADER_BYTES + TRAILER_BYTES) {
    const message = `the checkpoint ends after ${bytes.length} bytes, too few for its envelope`;
    throw new SerializationError("TRUNCATED", message);
  }
  // Every version ends with this checksum, so damage is never taken for a newer format.
  if (
    bytes[bytes.length - TRAILER_BYTES] !== FOUR_BYTE_INTEGER ||
    checksumField(bytes).getUint32(0) !== crc32(bytes.subarray(0, -CHECKSUM_BYTES))
  ) {
    const message = `the checkpoint's ${bytes.length} bytes do not match its checksum; it is damaged or cut short`;
    throw new SerializationError("DAMAGED", message);
  }
  const version = bytes[MAGIC.length];
  if (version !== FORMAT_VERSION) {
    const message = `the checkpoint has format version ${version}, but this release reads version ${FORMAT_VERSION}`;
    throw new SerializationError(version > FORMAT_VERSION ? "NEWER_FORMAT" : "DAMAGED", message);
  }
}

function checksumField(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset + bytes.length - CHECKSUM_BYTES);
}
