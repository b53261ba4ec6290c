import type { LineAccess } from "../line-access.js";
import type { CacheEntry } from "./lookup-cache.js";

/**
 * The word accessors of an `ArchData`, with the look-up of one line done beforehand. It takes the
 * same addresses and does the same for every one of them, so it never goes stale: it is only
 * faster within that line. It is for a bus or a device that has found the line already.
 */
export interface Shortcut {
  /** As `ArchData.readUint8`. */
  readUint8(address: number): number;
  /** As `ArchData.readUint16`. */
  readUint16(address: number): number;
  /** As `ArchData.readUint32`. */
  readUint32(address: number): number;
  /** As `ArchData.writeUint8`. */
  writeUint8(address: number, value: number): void;
  /** As `ArchData.writeUint16`. */
  writeUint16(address: number, value: number): void;
  /** As `ArchData.writeUint32`. */
  writeUint32(address: number, value: number): void;
}

/** The shortcut through one entry of the line cache. */
export class LineShortcut implements Shortcut {
  readonly #data: LineAccess;
  readonly #entry: CacheEntry;

  constructor(data: LineAccess, entry: CacheEntry) {
    this.#data = data;
    this.#entry = entry;
  }

  readUint8(address: number): number {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast) return entry.view.getUint8(entry.start + offset);
    }
    return this.#data.accessWord(address, 1, false, 0) >>> 0;
  }

  writeUint8(address: number, value: number): void {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast)
        return entry.view.setUint8(entry.start + offset, value);
    }
    this.#data.accessWord(address, 1, true, value);
  }

  readUint16(address: number): number {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast - 1)
        return entry.view.getUint16(entry.start + offset, true);
    }
    return this.#data.accessWord(address, 2, false, 0) >>> 0;
  }

  writeUint16(address: number, value: number): void {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast - 1)
        return entry.view.setUint16(entry.start + offset, value, true);
    }
    this.#data.accessWord(address, 2, true, value);
  }

  readUint32(address: number): number {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.readLast - 3)
        return entry.view.getUint32(entry.start + offset, true);
    }
    return this.#data.accessWord(address, 4, false, 0) >>> 0;
  }

  writeUint32(address: number, value: number): void {
    const entry = this.#entry;
    if (typeof address === "number" && address >>> 0 === address && Number.isSafeInteger(value)) {
      const offset = (address - entry.base) | 0;
      if (offset >= 0 && offset <= entry.writeLast - 3)
        return entry.view.setUint32(entry.start + offset, value, true);
    }
    this.#data.accessWord(address, 4, true, value);
  }
}
