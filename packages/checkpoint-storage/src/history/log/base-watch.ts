import { isDamage } from "../format/damage.js";
import type { IndexChain } from "../format/index-chain.js";
import { MAX_LISTED } from "./volume-list.js";
import { conflict, type VolumeLog } from "./volume-log.js";

/** A save that needs no more volumes than this opens each of them. */
const MAX_OPENED = 8;
/** A store that one request lists is listed at each save. A larger one is listed so seldom that a save pays for this many names. */
const NAMES_PER_SAVE = 200;

/** Looks, at a bounded cost for each save, for the loss of a volume that the save would build on. */
export class BaseWatch {
  readonly #log: VolumeLog;
  #savesSinceListing = 0;
  #nextOpened = 0;
  #numLosses = 0;

  constructor(log: VolumeLog) {
    this.#log = log;
  }

  /** False if one of the volumes that `chain` needs may be gone or cut short. */
  async isThere(chain: IndexChain | undefined): Promise<boolean> {
    const { ledger, upkeep } = this.#log;
    if (upkeep.countLosses) {
      const before = this.#numLosses;
      return (this.#numLosses = await upkeep.countLosses()) === before || !chain;
    }
    if (!chain) return true;
    const volumes = ledger.volumes.homesOf(chain.volumes());
    const isFew = volumes.size <= MAX_OPENED;
    if (!isFew && this.#isListingDue()) {
      const listed = new Set(await this.#log.listAsWriter());
      this.#savesSinceListing = 0;
      for (const volume of volumes) if (!listed.has(volume)) return false;
    }
    const chosen = isFew ? [...volumes] : this.#largestAndNext([...volumes]);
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

  #isListingDue(): boolean {
    const { size } = this.#log.ledger.volumes.all;
    return size <= MAX_LISTED || ++this.#savesSinceListing * NAMES_PER_SAVE >= size;
  }

  #largestAndNext(volumes: readonly number[]): number[] {
    const sizeOf = (volume: number): number => this.#log.ledger.volumes.sizeOf(volume);
    this.#nextOpened = (this.#nextOpened + 1) % volumes.length;
    return [volumes.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a)), volumes[this.#nextOpened]];
  }
}
