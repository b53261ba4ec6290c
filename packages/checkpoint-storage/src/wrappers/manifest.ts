import { quote } from "@tickback/checks";
// The layout is in docs/formats/wrappers.md.
import { volumeNumber } from "../history/format/volume-format.js";
import { StorageError } from "../storage-error.js";
import {
  areEqual,
  BLOCK_BYTES,
  type BlockCodec,
  concatenate,
  mismatchError,
  uint32Bytes,
  viewOf,
} from "./block-codec.js";

const VERSION_BYTES = 4;
const ENTRY_HEADER_BYTES = 12;

/** What a manifest knows of one value. */
export interface Entry {
  readonly size: number;
  /** One of the codec's records for each block. */
  readonly records: Uint8Array;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Version 2 has the same layout. It tells an older release that parity may lie beside a volume. */
function versionFor(name: string): number {
  return volumeNumber(name) ? 2 : 1;
}

export async function encodeManifest(
  codec: BlockCodec,
  name: string,
  entries: ReadonlyMap<string, Entry>,
): Promise<Uint8Array> {
  const parts = [uint32Bytes(versionFor(name))];
  for (const [key, { size, records }] of [...entries].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const keyBytes = encoder.encode(key);
    const header = new Uint8Array(ENTRY_HEADER_BYTES);
    viewOf(header).setUint32(0, keyBytes.length, true);
    viewOf(header).setBigUint64(4, BigInt(size), true);
    parts.push(header, keyBytes, records);
  }
  const body = concatenate(parts);
  return concatenate([body, await tagOf(codec, name, body)]);
}

/** The tag is checked before the version, so that damage never passes for a newer format. */
export async function decodeManifest(
  codec: BlockCodec,
  name: string,
  bytes: Uint8Array,
): Promise<Map<string, Entry>> {
  const wrong = (fault: string): StorageError =>
    mismatchError(codec, name, `its ${codec.title} manifest ${fault}`);
  if (bytes.length < VERSION_BYTES + codec.tagBytes) throw wrong("is cut short");
  const body = bytes.subarray(0, -codec.tagBytes);
  if (!areEqual(await tagOf(codec, name, body), bytes.subarray(body.length))) {
    throw wrong("does not match its tag");
  }
  const version = viewOf(body).getUint32(0, true);
  const newest = versionFor(name);
  if (version > newest) {
    const found = `checkpoint ${quote(name)} has version ${version} of the ${codec.title} format`;
    throw new StorageError("NEWER_FORMAT", `${found}; this release reads version ${newest}`);
  }
  if (version === 0) throw wrong("has no version");

  let at = VERSION_BYTES;
  const take = (count: number): Uint8Array => {
    if (count > body.length - at) throw wrong("ends within an entry");
    return body.subarray(at, (at += count));
  };
  const entries = new Map<string, Entry>();
  let previous = "";
  while (at < body.length) {
    const header = viewOf(take(ENTRY_HEADER_BYTES));
    const key = decoder.decode(take(header.getUint32(0, true)));
    const size = Number(header.getBigUint64(4, true));
    if (entries.size > 0 && key <= previous)
      throw wrong(`lists ${quote(key)} twice or out of order`);
    previous = key;
    entries.set(key, { size, records: take(Math.ceil(size / BLOCK_BYTES) * codec.recordBytes) });
  }
  return entries;
}

function tagOf(codec: BlockCodec, name: string, body: Uint8Array): ReturnType<BlockCodec["tag"]> {
  const context = encoder.encode(`tickback ${codec.title}:${name}`);
  return codec.tag(concatenate([uint32Bytes(context.length), context, body]));
}
