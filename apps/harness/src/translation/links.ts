import type { Fetcher } from "../cpu/fetcher.js";
import type { Hart } from "../cpu/hart.js";
import { pageOf } from "../cpu/tlb.js";
import { CODE_GUARD, type Ram } from "../devices/ram.js";
import type { JumpTable } from "./jump-table.js";
import type { Region } from "./region.js";

/** A region, compiled for one context. */
export interface Translation {
  readonly number: number;
  readonly context: number;
  readonly region: Region;
  /** About how many instructions it has run, and at how many to translate it again with its callees. */
  work: number;
  nextRebuild: number;
}

function addTo(map: Map<number, Set<Translation>>, key: number, translation: Translation): void {
  const set = map.get(key);
  if (set) set.add(translation);
  else map.set(key, new Set([translation]));
}

/**
 * The translations that may run, which are those in the jump table. One is linked by comparing its
 * instructions with what the hart would fetch now, and unlinked as soon as its code or its mapping
 * may change. So it survives a load, a poke or a switch of tasks exactly when its code does.
 */
export class Links {
  readonly linked = new Set<Translation>();
  readonly #hart: Hart;
  readonly #ram: Ram;
  readonly #fetcher: Fetcher;
  readonly #table: JumpTable;
  /** By page of RAM, and by virtual page. They may still list one that was unlinked through the other. */
  readonly #byFrame = new Map<number, Set<Translation>>();
  readonly #byPage = new Map<number, Set<Translation>>();

  constructor(hart: Hart, ram: Ram, fetcher: Fetcher, table: JumpTable) {
    this.#hart = hart;
    this.#ram = ram;
    this.#fetcher = fetcher;
    this.#table = table;
    ram.watchers.push({ onCodeChange: (frame) => this.#unlinkAt(this.#byFrame, frame) });
    hart.mmu.onUnmap = (first, count) => {
      if (count === Infinity) return this.clear();
      for (const page of count === 1 ? [first] : this.#byPage.keys()) {
        if (page >= first && page < first + count) this.#unlinkAt(this.#byPage, page);
      }
    };
  }

  /** For a translation of the hart's present context. Gives whether its code is there. */
  link(translation: Translation): boolean {
    const fetcher = this.#fetcher;
    const { code, labels } = translation.region;
    const offsets = new Int32Array(2 * code.size);
    let count = 0;
    for (const { pc, decoded } of code.values()) {
      if (fetcher.fetchBits(pc, "translate") !== decoded.bits) return false;
      offsets[count++] = fetcher.first;
      offsets[count++] = fetcher.last;
    }
    this.#watchFrames(translation, offsets);
    if (this.#hart.mmu.isFetchPaged) this.#watchPages(translation);
    labels.forEach((pc, label) =>
      this.#table.set(translation.context, pc, translation.number, label),
    );
    this.linked.add(translation);
    return true;
  }

  unlink(translation: Translation): void {
    if (!this.linked.delete(translation)) return;
    const { context, number, region } = translation;
    for (const pc of region.labels) this.#table.delete(context, pc, number);
  }

  clear(): void {
    for (const translation of this.linked) this.unlink(translation);
    this.#byFrame.clear();
    this.#byPage.clear();
  }

  #watchFrames(translation: Translation, offsets: Int32Array): void {
    let frame = -1;
    for (let i = 0; i < offsets.length; i++) {
      this.#ram.guard(offsets[i], CODE_GUARD);
      if (offsets[i] >> 12 !== frame) addTo(this.#byFrame, (frame = offsets[i] >> 12), translation);
    }
  }

  #watchPages(translation: Translation): void {
    let page = NaN;
    const watch = (address: number): void => {
      if (pageOf(address) !== page) addTo(this.#byPage, (page = pageOf(address)), translation);
    };
    translation.region.code.forEach(({ pc, decoded }) => {
      watch(pc);
      watch(this.#hart.wrap(pc + decoded.length - 1));
    });
  }

  #unlinkAt(map: Map<number, Set<Translation>>, key: number): void {
    for (const translation of map.get(key) ?? []) this.unlink(translation);
    map.delete(key);
  }
}
