import { checkOptionKeys, quote } from "@tickback/checks";
import { badArgument, checkCount, clampRange } from "../arguments.js";
import type { CheckpointReader, CheckpointWriter } from "../back-end.js";
import { volumeNumber } from "../history/format/volume-format.js";
import { PARITY_KEYS } from "../parity/value-table.js";
import { withParity } from "../parity/with-parity.js";
import { StorageError } from "../storage-error.js";
import type { CheckpointStorage, CommittedCheckpoint, ValueRange } from "../storage.js";
import { type BlockCodec, mismatchError } from "./block-codec.js";
import { BlockSpan, encodeValue } from "./blocked-value.js";
import { decodeManifest, encodeManifest, type Entry } from "./manifest.js";
import { checkStorage, Wrapper } from "./wrapper.js";

/** Bounds on what stored data can make a wrapper allocate. Passing one fails with `LIMIT`. */
export interface WrapperLimits {
  /** The most that one `put` takes or one `get` gives, uncompressed. The default is 2 GiB. */
  readonly maxValueBytes?: number;
  /** The largest list of a checkpoint's keys and their checks. The default is 256 MiB. */
  readonly maxManifestBytes?: number;
}

/** Passes each block of each value through a codec, and adds one entry: the manifest. */
export class BlockWrapper extends Wrapper {
  readonly #codec: BlockCodec;
  readonly #limits: Required<WrapperLimits>;
  readonly #manifestKey: string;
  readonly #keysToEscape: RegExp;

  constructor(inner: CheckpointStorage, codec: BlockCodec, limits: WrapperLimits = {}) {
    // Parity goes beneath, so that it covers the manifest, and what it mends is still checked.
    super(withParity(checkStorage(inner)), `storage with ${codec.title}`);
    checkOptionKeys(limits, ["maxValueBytes", "maxManifestBytes"], "a wrapper", badArgument);
    this.#codec = codec;
    this.#limits = {
      maxValueBytes: checkCount("maxValueBytes", limits.maxValueBytes ?? 2 ** 31),
      maxManifestBytes: checkCount("maxManifestBytes", limits.maxManifestBytes ?? 2 ** 28),
    };
    this.#manifestKey = `~${codec.title}`;
    this.#keysToEscape = new RegExp(`^~+${codec.title}$`);
  }

  protected override async openWriter(name: string): Promise<CheckpointWriter> {
    const inner = await this.inner.create(name);
    const entries = new Map<string, Entry>();
    return {
      put: async (key, bytes) => {
        this.#checkLimit("maxValueBytes", name, key, bytes.length);
        const { entry, stored } = await encodeValue(this.#codec, bytes);
        await inner.put(this.#innerKey(key), stored);
        entries.set(key, entry);
      },
      get: async (key) => {
        const entry = entries.get(key);
        if (!entry) return undefined;
        const stored = await inner.get(this.#innerKey(key));
        return this.#decode(name, key, new BlockSpan(this.#codec, entry), stored);
      },
      remove: async (key) => {
        await inner.remove(this.#innerKey(key));
        entries.delete(key);
      },
      commit: async () => {
        try {
          const manifest = await encodeManifest(this.#codec, name, entries);
          this.#checkLimit("maxManifestBytes", name, this.#manifestKey, manifest.length);
          await inner.put(this.#manifestKey, manifest);
        } catch (error) {
          await inner.abort().catch(() => {});
          throw error;
        }
        await inner.commit();
        return true;
      },
      abort: () => inner.abort(),
    };
  }

  protected override async openReader(name: string): Promise<CheckpointReader> {
    const inner = await this.inner.load(name);
    try {
      const entries = await this.#readManifest(inner);
      await this.#checkKeys(inner, entries);
      return {
        get: (key, range, spare) => {
          const entry = entries.get(key);
          return entry && this.#read(inner, key, entry, range, spare);
        },
        keys: () => entries.keys(),
        close: () => inner.close(),
      };
    } catch (error) {
      await inner.close().catch(() => {});
      throw error;
    }
  }

  async #readManifest(inner: CommittedCheckpoint): Promise<Map<string, Entry>> {
    const key = this.#manifestKey;
    const limit = this.#limits.maxManifestBytes;
    const bytes = await inner.get(key, { offset: 0, length: limit });
    if (!bytes) {
      const found = `checkpoint ${quote(inner.name)} has no ${quote(key)} entry`;
      const rule = `it was written without the ${this.#codec.title} wrapper, or has lost that entry`;
      throw new StorageError("WRONG_FORMAT", `${found}: ${rule}`);
    }
    if (bytes.length === limit) {
      const beyond = await inner.get(key, { offset: limit, length: 1 });
      this.#checkLimit("maxManifestBytes", inner.name, key, limit + (beyond?.length ?? 0));
    }
    return decodeManifest(this.#codec, inner.name, bytes);
  }

  async #checkKeys(inner: CommittedCheckpoint, entries: Map<string, Entry>): Promise<void> {
    const wrong = (detail: string): StorageError => mismatchError(this.#codec, inner.name, detail);
    const unlisted = new Set(await inner.keys());
    unlisted.delete(this.#manifestKey);
    for (const key of entries.keys()) {
      if (!unlisted.delete(this.#innerKey(key))) throw wrong(`${quote(key)} is missing`);
    }
    // A folder shows these, if it was written through a wrapper that hid its own healing.
    if (volumeNumber(inner.name)) for (const key of PARITY_KEYS) unlisted.delete(key);
    const [added] = unlisted;
    if (added === undefined) return;
    throw wrong(`${quote(added)} was added, or the wrappers are not in the order that wrote it`);
  }

  async #read(
    inner: CommittedCheckpoint,
    key: string,
    entry: Entry,
    range?: ValueRange,
    spare?: Uint8Array,
  ): Promise<Uint8Array> {
    const [start, end] = clampRange(entry.size, range);
    this.#checkLimit("maxValueBytes", inner.name, key, end - start);
    const span = new BlockSpan(this.#codec, entry, range);
    const into = span.size === entry.size ? spare : undefined;
    const stored = await inner.get(this.#innerKey(key), span.storedRange, into);
    return this.#decode(inner.name, key, span, stored);
  }

  async #decode(
    name: string,
    key: string,
    span: BlockSpan,
    stored: Uint8Array | undefined,
  ): Promise<Uint8Array> {
    const bytes = stored && (await span.decode(stored));
    if (bytes) return bytes;
    throw mismatchError(this.#codec, name, `the value of ${quote(key)} is not what was written`);
  }

  /** A key that could be taken for the manifest's, or for such a key escaped, gains a tilde. */
  #innerKey(key: string): string {
    return this.#keysToEscape.test(key) ? `~${key}` : key;
  }

  #checkLimit(limit: keyof WrapperLimits, name: string, key: string, size: number): void {
    const max = this.#limits[limit];
    if (size <= max) return;
    const found = `checkpoint ${quote(name)}: ${quote(key)} takes at least ${size} bytes`;
    throw new StorageError("LIMIT", `${found}; ${limit} is ${max}`);
  }
}
