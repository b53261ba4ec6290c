import { type Flaw, StorageError } from "@tickback/checkpoint-storage";
import { crc32 } from "@tickback/serialization";
import { ignoreFailure } from "../../file-system/file-failure.js";
import { writeAll } from "../../file-system/file-io.js";
import type { OpenFile } from "../../file-system/file-system.js";
import { LAST_VOLUME, MARKER_NAME } from "../file-names.js";
import type { StoreDirectory } from "../store-directory.js";
import { readSectors, SECTOR_BYTES, sectorAt } from "./log-record.js";

// The marker lists volumes whose commit was acknowledged, twice over. A volume is added only once it
// is durable, and is durably taken out before it goes, so whatever the marker lists must exist.

const VERSION = 2;
const TRAILER_BYTES = 20;
const MARKER_BYTES = 2 * SECTOR_BYTES + TRAILER_BYTES;
const SLOT_SEED = 0x6b72616d;
/** As many as a sector holds. */
const MAX_VOLUMES = 680;
/** More than a log has after its last table, so that each of those is named even if it is wiped out. */
const NUM_RECENT = 128;

/** The trailer of a container with an empty table. Release 1.0.0 reads it as a newer format. */
function trailerOf(version: number): Buffer {
  const trailer = Buffer.alloc(TRAILER_BYTES);
  trailer.writeUInt32LE(version, 4);
  trailer.write("TICKFILE", trailer.writeUInt32LE(crc32(trailer.subarray(0, 8)), 8));
  return trailer;
}

/** One copy of the list. */
interface Slot {
  /** Counts the writes, so that a copy that missed one is not believed. */
  readonly sequence: number;
  readonly volumes: readonly number[];
}

function encodeSlots({ sequence, volumes }: Slot): Buffer {
  const slots = Buffer.alloc(2 * SECTOR_BYTES);
  let at = slots.writeUInt16LE(volumes.length, slots.writeUIntLE(sequence, 4, 6));
  for (const volume of volumes) at = slots.writeUIntLE(volume, at, 6);
  slots.writeUInt32LE(crc32(slots.subarray(4, SECTOR_BYTES), SLOT_SEED));
  return slots.copyWithin(SECTOR_BYTES, 0, at);
}

function decodeSlot(slot: Buffer): Slot | undefined {
  const length = slot.readUInt16LE(10);
  if (slot.readUInt32LE() !== crc32(slot.subarray(4), SLOT_SEED) || length > MAX_VOLUMES) {
    return undefined;
  }
  const volumes = Array.from({ length }, (_, index) => slot.readUIntLE(12 + 6 * index, 6));
  if (volumes.some((volume) => volume > LAST_VOLUME)) return undefined;
  return { sequence: slot.readUIntLE(4, 6), volumes };
}

/** The file that marks a folder as version 2, and tells a damaged save from a torn one. */
export class Marker {
  /** The acknowledged volumes, oldest first. */
  volumes = new Set<number>();
  /** The length of the file, or `undefined` if there is none. */
  size: number | undefined;
  isDamaged = false;
  /** Whether both copies of the list are unreadable. */
  isBlank = true;
  readonly #directory: StoreDirectory;
  #file: OpenFile | undefined;
  #sequence = 0;
  /** An earlier writer may have left it unsynced. */
  #isSynced = false;

  constructor(directory: StoreDirectory) {
    this.#directory = directory;
  }

  get flaw(): Flaw | undefined {
    if (this.size !== undefined && !this.isDamaged) return undefined;
    const state = this.isDamaged ? "damaged" : "missing";
    const message = `the marker ${this.#directory.pathOf(MARKER_NAME)} is ${state}`;
    return { volumes: [], message, isRepairable: true };
  }

  async read(): Promise<void> {
    const file = await this.#directory.open(MARKER_NAME);
    if (!file) return this.clear();
    let size: number, bytes: Buffer;
    try {
      size = await file.size();
      bytes = await readSectors(file, 0, 3);
    } finally {
      await file.close().catch(ignoreFailure);
    }
    const trailer = sectorAt(bytes, 2).subarray(0, TRAILER_BYTES);
    const version = trailer.readUInt32LE(4);
    if (version > VERSION && trailer.equals(trailerOf(version))) {
      const message = `${this.#directory.path} is a store of format ${version}; this release reads up to ${VERSION}`;
      throw new StorageError("NEWER_FORMAT", message);
    }
    const [first, second] = [0, 1].map((index) => decodeSlot(sectorAt(bytes, index)));
    const slot = first && first.sequence >= (second?.sequence ?? 0) ? first : second;
    this.volumes = new Set(slot?.volumes);
    this.#sequence = Math.max(this.#sequence, slot?.sequence ?? 0);
    this.size = size;
    this.isBlank = !slot;
    this.isDamaged =
      !slot ||
      first?.sequence !== second?.sequence ||
      size !== MARKER_BYTES ||
      !trailer.equals(trailerOf(VERSION));
  }

  /** Notes that there is no file. */
  async clear(): Promise<void> {
    this.size = undefined;
    this.isDamaged = false;
    await this.#close();
  }

  /** Makes the file, or mends it, unless it is sound. */
  async ensure(): Promise<void> {
    if (!this.flaw) return;
    const bytes = Buffer.concat([this.#encode(), trailerOf(VERSION)]);
    const replace = async (): Promise<void> => {
      await this.#close();
      await this.#directory.writeWhole(MARKER_NAME, (file) => writeAll(file, bytes, 0));
      this.#isSynced = true;
    };
    // Writing in place needs no room, but a sector that cannot be read may refuse a part of itself.
    if (this.size !== MARKER_BYTES) await replace();
    else await this.#write(bytes).then(() => this.flush(), replace);
    this.size = MARKER_BYTES;
    this.isDamaged = false;
  }

  /**
   * Adds a volume that is durable, without a sync. It never fails: the commit has succeeded.
   * @param missing Volumes that only the marker knows of, and that it therefore keeps.
   */
  async add(volume: number, missing: ReadonlySet<number>): Promise<void> {
    this.volumes.add(volume);
    for (const old of this.volumes) {
      if (this.volumes.size <= NUM_RECENT + missing.size) break;
      if (!missing.has(old)) this.volumes.delete(old);
    }
    if (this.size !== undefined) await this.#write(this.#encode()).catch(ignoreFailure);
  }

  /** Takes out a volume. Call `flush` before the volume goes from the disk. */
  delete(volume: number): void {
    if (this.volumes.delete(volume)) this.#isSynced = false;
  }

  /** Makes the list durable. */
  async flush(): Promise<void> {
    if (this.#isSynced || this.size === undefined) return;
    // Written again, since a sync that failed may have dropped the bytes.
    await (await this.#write(this.#encode())).sync();
    this.#isSynced = true;
  }

  /** Removes the file durably. */
  async remove(): Promise<void> {
    await this.#close();
    await this.#directory.remove([MARKER_NAME]);
    await this.clear();
  }

  async close(): Promise<void> {
    // No volume depends on it.
    if (this.#file) await this.flush().catch(ignoreFailure);
    await this.#close();
  }

  #encode(): Buffer {
    this.#sequence = (this.#sequence + 1) % 2 ** 48;
    return encodeSlots({
      sequence: this.#sequence,
      volumes: [...this.volumes].slice(-MAX_VOLUMES),
    });
  }

  async #write(bytes: Buffer): Promise<OpenFile> {
    this.#isSynced = false;
    this.#file ??= await this.#directory.openAs(MARKER_NAME, "r+");
    await writeAll(this.#file, bytes, 0);
    return this.#file;
  }

  async #close(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close().catch(ignoreFailure);
  }
}
