import type { Random } from "@tickback/test-kit";
import type { OpenFile } from "../src/file-system/file-system.js";
import { errno } from "./simulated-disk.js";

export const SECTOR = 4096;

/** A file in memory whose sectors can go bad. Writing a bad sector makes it readable, as on a disk. */
export class DamagedFile implements OpenFile {
  bytes: Buffer;
  readonly unreadable = new Set<number>();
  numBytesRead = 0;

  constructor(bytes: Uint8Array = new Uint8Array()) {
    this.bytes = Buffer.from(bytes);
  }

  get numSectors(): number {
    return Math.ceil(this.bytes.length / SECTOR);
  }

  sector(index: number): Buffer {
    return this.bytes.subarray(index * SECTOR, (index + 1) * SECTOR);
  }

  read(into: Uint8Array, position: number): Promise<number> {
    for (const index of this.unreadable) {
      const isTouched = index * SECTOR < position + into.length && (index + 1) * SECTOR > position;
      if (isTouched) return Promise.reject(errno("EIO", `sector ${index}`));
    }
    const bytes = this.bytes.subarray(position, position + into.length);
    into.set(bytes);
    this.numBytesRead += bytes.length;
    return Promise.resolve(bytes.length);
  }

  write(bytes: Uint8Array, position: number): Promise<number> {
    const end = position + bytes.length;
    if (end > this.bytes.length) this.bytes = Buffer.concat([this.bytes], end);
    this.bytes.set(bytes, position);
    for (let at = position; at < end; at += SECTOR) this.unreadable.delete(at / SECTOR);
    return Promise.resolve(bytes.length);
  }

  size = (): Promise<number> => Promise.resolve(this.bytes.length);
  sync = (): Promise<void> => Promise.resolve();
  close = (): Promise<void> => Promise.resolve();
}

type Loss = (file: DamagedFile, index: number, random: Random) => unknown;

/** The ways to lose a sector. Zeros or a copy may happen to change nothing. */
export const LOSSES: Readonly<Record<string, Loss>> = {
  zeros: (file, index) => file.sector(index).fill(0),
  garbage: (file, index, random) => file.sector(index).set(random.bytes(SECTOR)),
  misplaced: (file, index, random) =>
    file.sector(index).set(file.sector(random.below(file.numSectors))),
  unreadable: (file, index) => file.unreadable.add(index),
  flipped: (file, index, random) =>
    (file.sector(index)[random.below(SECTOR)] ^= 1 + random.below(255)),
};
