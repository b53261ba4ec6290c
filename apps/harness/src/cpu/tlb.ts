import { TLB_ENTRIES, TLB_ENTRY_SIZE } from "./slots.js";

/**
 * The bytes of an entry. A tag is the address of the page's last byte, so an access whose last byte
 * has another tag misses, and so does an empty entry. It is one less if the page has guards that
 * the access must look at. The addend turns the low half of an address into an offset in RAM.
 */
export const [READ_TAG, WRITE_TAG, FETCH_TAG, ADDEND] = [0, 8, 16, 24];
export const MISS = -1;
/** In words, after the addend: the number of the virtual page. */
const PAGE = 7;
const ENTRY_WORDS = TLB_ENTRY_SIZE / 4;
const NUM_TLBS = 4;

/** The signed number of the page that holds an address. */
export function pageOf(address: number): number {
  return Math.floor(address / 0x1000);
}

function indexOf(tlb: number, page: number): number {
  return (tlb * TLB_ENTRIES + (page & (TLB_ENTRIES - 1))) * ENTRY_WORDS;
}

/** A hart's four direct-mapped TLBs, in linear memory. `access` is READ, WRITE or FETCH. */
export class Tlb {
  readonly #words: Int32Array;
  /** Entries that are in use, and those that may allow writing, by their first word. */
  readonly #filled = new Set<number>();
  readonly #writable = new Set<number>();

  constructor(buffer: ArrayBuffer, start: number) {
    this.#words = new Int32Array(buffer, start, NUM_TLBS * TLB_ENTRIES * ENTRY_WORDS);
  }

  /** The offset in RAM, or `MISS`. */
  find(tlb: number, access: number, address: number): number {
    const words = this.#words;
    const low = address | 0;
    const entry = indexOf(tlb, low >>> 12);
    const tag = entry + (access & 6);
    if ((words[tag] | 1) !== (low | 0xfff)) return MISS;
    if (words[tag + 1] !== Math.floor(address / 2 ** 32)) return MISS;
    return (low + words[entry + ADDEND / 4]) | 0;
  }

  fill(tlb: number, access: number, address: number, offset: number, isGuarded: boolean): void {
    const words = this.#words;
    const page = pageOf(address);
    const entry = indexOf(tlb, page);
    const tag = entry + (access & 6);
    if (words[entry + PAGE] !== page) this.#clear(entry);
    words[entry + PAGE] = page;
    words[entry + ADDEND / 4] = offset - (address | 0);
    words[tag] = (page << 12) | (isGuarded ? 0xffe : 0xfff);
    words[tag + 1] = page >> 20;
    this.#filled.add(entry);
    if (tag === entry + WRITE_TAG / 4) this.#writable.add(entry);
  }

  /** Forgets `count` virtual pages. */
  drop(first: number, count: number): void {
    if (count === 1) {
      for (let tlb = 0; tlb < NUM_TLBS; tlb++) this.#dropWithin(indexOf(tlb, first), first, 1);
    } else for (const entry of this.#filled) this.#dropWithin(entry, first, count);
  }

  dropAll(): void {
    for (const entry of this.#filled) this.#clear(entry);
    this.#filled.clear();
    this.#writable.clear();
  }

  dropWrites(): void {
    for (const entry of this.#writable) this.#words[entry + WRITE_TAG / 4] = 0;
    this.#writable.clear();
  }

  /** Makes stores to a page of RAM look at its guards. */
  guardWrites(ramPage: number): void {
    const words = this.#words;
    for (const entry of this.#writable) {
      const offset = (words[entry + PAGE] << 12) + words[entry + ADDEND / 4];
      if (offset >> 12 === ramPage) words[entry + WRITE_TAG / 4] &= ~1;
    }
  }

  #dropWithin(entry: number, first: number, count: number): void {
    const page = this.#words[entry + PAGE];
    if (page < first || page >= first + count) return;
    this.#clear(entry);
    this.#filled.delete(entry);
    this.#writable.delete(entry);
  }

  #clear(entry: number): void {
    const words = this.#words;
    words[entry + READ_TAG / 4] = words[entry + WRITE_TAG / 4] = words[entry + FETCH_TAG / 4] = 0;
  }
}
