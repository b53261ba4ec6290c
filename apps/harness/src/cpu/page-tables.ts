import type { Address } from "@tickback/archdata";
import { TranslationIF } from "@tickback/memory-if";
import type { Ram } from "../devices/ram.js";
import { toAddress, type Xlen } from "../isa/architecture.js";
import { PAGE_SIZE, RAM_BASE } from "../isa/layout.js";
import { pageOf } from "./tlb.js";

// The flags of a page-table entry.
export const [VALID, READABLE, WRITABLE, EXECUTABLE] = [1, 2, 4, 8];
export const [USER_PAGE, ACCESSED, DIRTY] = [0x10, 0x40, 0x80];
/** What `walk` gives for an address with no mapping, and for a table that cannot be read. */
export const [UNMAPPED, UNREADABLE] = [-1, -2];

/** A hart's Sv32 or Sv39 page tables. It checks no permission, and changes nothing. */
export class PageTables extends TranslationIF {
  /** The physical address of the root table, or `undefined` with paging off. */
  root: number | undefined = undefined;
  readonly entrySize: number;
  /** The pages that an entry covers, from the root table down. */
  readonly spans: readonly number[];
  /** Of the last walk: the offsets in RAM of the entries, how many there were, and the leaf's flags. */
  readonly path = new Int32Array(3);
  depth = 0;
  flags = 0;
  readonly #ram: Ram;
  readonly #xlen: Xlen;

  constructor(ram: Ram, xlen: Xlen) {
    super({ inputType: "virtual", outputType: "physical" });
    this.#ram = ram;
    this.#xlen = xlen;
    this.entrySize = xlen / 8;
    this.spans = xlen === 32 ? [1 << 10, 1] : [1 << 18, 1 << 9, 1];
  }

  override tryTranslate(address: Address): Address | false {
    const input = super.tryTranslate(address);
    if (input === false || this.root === undefined) return input;
    const physical = this.walk(toAddress(BigInt(input), this.#xlen));
    return physical >= 0 && physical;
  }

  /** The physical address, with paging on. `mayRead` is asked about each entry's. */
  walk(address: number, mayRead?: (physical: number) => boolean): number {
    const { entrySize, spans } = this;
    const ram = this.#ram;
    if (entrySize === 8 && !(address >= -(2 ** 38) && address < 2 ** 38)) return UNMAPPED;
    const page = pageOf(address);
    let table = this.root!;
    for (this.depth = 0; this.depth < spans.length;) {
      const span = spans[this.depth];
      const at = table + (Math.floor(page / span) & (PAGE_SIZE / entrySize - 1)) * entrySize;
      const offset = at - RAM_BASE;
      if (!ram.contains(offset, entrySize) || mayRead?.(at) === false) return UNREADABLE;
      this.path[this.depth++] = offset;
      const low = ram.load(offset, 4);
      const high = entrySize === 8 ? ram.read(offset + 4, 4) : 0;
      const isReserved = high >>> 22 !== 0 || (low & (READABLE | WRITABLE)) === WRITABLE;
      if (!(low & VALID) || isReserved) return UNMAPPED;
      const frame = high * 2 ** 22 + (low >>> 10);
      if (low & (READABLE | EXECUTABLE)) {
        this.flags = low & 0xff;
        if ((frame & (span - 1)) !== 0) return UNMAPPED;
        return (frame + (page & (span - 1))) * PAGE_SIZE + (address & 0xfff);
      }
      if (low & (USER_PAGE | ACCESSED | DIRTY)) return UNMAPPED;
      table = frame * PAGE_SIZE;
    }
    return UNMAPPED;
  }
}
