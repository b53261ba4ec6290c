import type { VolumeFacts } from "../format/catalog-format.js";
import { movedKey, PACK_BYTES, packKey } from "../format/volume-format.js";

/** Where a value is now. */
export interface ValuePlace {
  readonly volume: number;
  readonly key: string;
  /** Given only if the value has moved out of the volume that it was written to. */
  readonly rawBytes?: number;
}

/**
 * The volumes that count, and the values that have moved between them. An index names a value by
 * its origin, the volume that it was first written to, so a move changes no index.
 */
export class VolumeTable {
  /** What they take on the medium. */
  footprint = 0;
  /** About what a volume with this many bytes of values takes. */
  readonly footprintOf: (valueBytes: number) => number;
  readonly #facts = new Map<number, VolumeFacts>();
  readonly #moved = new Map<number, Map<string, Required<ValuePlace>>>();
  #numGrouped = 0;

  constructor(footprintOf: (valueBytes: number) => number) {
    this.footprintOf = footprintOf;
  }

  get all(): ReadonlyMap<number, VolumeFacts> {
    return this.#facts;
  }

  /** Whether the store has held an independent checkpoint, whose volumes are kept apart. */
  get hasGroups(): boolean {
    return this.#numGrouped > 0;
  }

  get(volume: number): VolumeFacts | undefined {
    return this.#facts.get(volume);
  }

  sizeOf(volume: number): number {
    const { version = 0, storedBytes = 0 } = this.get(volume) ?? {};
    // Version 1 counted its own overhead, and has no parity.
    return version < 2 ? storedBytes : this.footprintOf(storedBytes);
  }

  locate(origin: number, key: string): ValuePlace {
    return this.#moved.get(origin)?.get(key) ?? { volume: origin, key };
  }

  /** No less than the uncompressed length of a pack. */
  boundOnPack(origin: number, key: string): number {
    const bytes = this.locate(origin, key).rawBytes ?? this.get(origin)?.rawBytes;
    return Math.min(bytes ?? PACK_BYTES, PACK_BYTES);
  }

  /** False if no volume has the pack in which an origin's data would end, were it this long. */
  mayHold(origin: number, dataBytes: number): boolean {
    if (dataBytes <= PACK_BYTES) return true;
    const facts = this.get(origin);
    // A version 1 catalog gives only the stored size, and deflate can shrink data 1,032 times.
    const most = facts?.version === 2 ? facts.rawBytes : 1032 * (facts?.storedBytes || 2 ** 30);
    if (facts && dataBytes <= most) return true;
    return this.#moved.get(origin)?.has(packKey(Math.ceil(dataBytes / PACK_BYTES) - 1)) ?? false;
  }

  /** The volumes that hold values of these origins. */
  homesOf(origins: Iterable<number>): Set<number> {
    const homes = new Set<number>();
    for (const origin of origins) {
      if (this.#facts.has(origin)) homes.add(origin);
      this.#moved.get(origin)?.forEach(({ volume }) => homes.add(volume));
    }
    return homes;
  }

  add(volume: number, facts: VolumeFacts): void {
    this.drop(volume);
    this.#facts.set(volume, facts);
    this.footprint += this.sizeOf(volume);
    if (facts.group > 0) this.#numGrouped++;
    for (const [origin, key, rawBytes] of facts.moves) {
      const places = this.#moved.get(origin) ?? new Map<string, Required<ValuePlace>>();
      this.#moved.set(origin, places);
      if ((places.get(key)?.volume ?? 0) > volume) continue;
      places.set(key, { volume, key: movedKey(origin, key), rawBytes });
    }
  }

  drop(volume: number): void {
    const facts = this.get(volume);
    if (!facts) return;
    this.footprint -= this.sizeOf(volume);
    this.#facts.delete(volume);
    if (facts.group > 0) this.#numGrouped--;
    for (const [origin, key] of facts.moves) {
      const places = this.#moved.get(origin);
      if (places?.get(key)?.volume === volume) places.delete(key);
      if (places?.size === 0) this.#moved.delete(origin);
    }
  }

  clear(): void {
    this.#facts.clear();
    this.#moved.clear();
    this.footprint = this.#numGrouped = 0;
  }
}
