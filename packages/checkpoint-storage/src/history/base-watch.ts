import { isDamage } from "./damage.js";
import { conflict, type VolumeLog } from "./volume-log.js";

/** What one request to an object store lists. A longer history is listed that much less often. */
const NAMES_PER_SAVE = 1000;
/** Each save opens this many of the largest volumes, and as many of the others in turn. */
const NUM_OPENED = 4;

/** Looks, at a bounded cost for each save, for the loss of a volume that the save would build on. */
export class BaseWatch {
  readonly #log: VolumeLog;
  #savesSinceListing = 0;
  #nextOpened = 0;

  constructor(log: VolumeLog) {
    this.#log = log;
  }

  /** False if one of the volumes is seen to be gone or cut short. */
  async areThere(volumes: ReadonlySet<number>): Promise<boolean> {
    const { ledger } = this.#log;
    if (++this.#savesSinceListing * NAMES_PER_SAVE >= ledger.volumes.size) {
      const listed = new Set(await this.#log.listAsWriter());
      this.#savesSinceListing = 0;
      for (const volume of volumes) if (!listed.has(volume)) return false;
    }
    const chosen = this.#choose(volumes);
    const results = await this.#log.read((reader) =>
      Promise.allSettled(chosen.map((volume) => reader.readHeader(volume))),
    );
    return results.every((result, i) => {
      if (result.status === "rejected") {
        if (isDamage(result.reason)) return false;
        throw result.reason;
      }
      if (result.value.tag !== ledger.volumes.get(chosen[i])?.tag) throw conflict();
      return true;
    });
  }

  #choose(volumes: ReadonlySet<number>): number[] {
    const all = [...volumes];
    if (all.length <= 2 * NUM_OPENED) return all;
    const sizeOf = (volume: number): number =>
      this.#log.ledger.volumes.get(volume)?.storedBytes ?? 0;
    const chosen = all.slice(0, NUM_OPENED);
    let least = 0;
    for (const volume of all.slice(NUM_OPENED)) {
      if (sizeOf(volume) <= least) continue;
      chosen.push(volume);
      chosen.sort((a, b) => sizeOf(b) - sizeOf(a)).pop();
      least = sizeOf(chosen.at(-1)!);
    }
    for (let i = 0; i < NUM_OPENED; i++) {
      this.#nextOpened = (this.#nextOpened + 1) % all.length;
      chosen.push(all[this.#nextOpened]);
    }
    return chosen;
  }
}
