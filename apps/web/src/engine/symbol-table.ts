import type { ProgramSymbol } from "@tickback/harness";
import { hex } from "../text.js";

/** The first address of a machine, and the one after its last. Those of RV64 that a number holds are enough. */
export function addressRange(xlen: number): [first: number, end: number] {
  return xlen === 32 ? [0, 2 ** 32] : [-(2 ** 52), 2 ** 52];
}

const PLACE = /^(.+?)(?:\s*\+\s*(0x[0-9a-f]+|\d+))?$/i;

function toAddress(hexadecimal: string): number {
  const value = BigInt(hexadecimal.replace(/^(0x)?/i, "0x"));
  return value < 2n ** 64n ? Number(BigInt.asIntN(64, value)) : NaN;
}

/** A program's symbols, by name and by address. */
export class SymbolTable {
  /** Ascending. Of those at one address the largest is last, and so is the one found. */
  readonly #sorted: readonly ProgramSymbol[];
  readonly #byName: ReadonlyMap<string, ProgramSymbol>;
  readonly #xlen: number;

  constructor(symbols: readonly ProgramSymbol[], xlen: number) {
    this.#xlen = xlen;
    this.#sorted = symbols.toSorted((a, b) => a.address - b.address || a.size - b.size);
    this.#byName = new Map(symbols.map((symbol) => [symbol.name, symbol]));
  }

  /** The symbol that holds `address`. A label with no size reaches to the next symbol. */
  find(address: number): ProgramSymbol | undefined {
    let [low, high] = [0, this.#sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#sorted[middle].address <= address) low = middle + 1;
      else high = middle;
    }
    if (low === 0) return undefined;
    const symbol = this.#sorted[low - 1];
    const reach = symbol.size || (low < this.#sorted.length ? Infinity : 1);
    return address - symbol.address < reach ? symbol : undefined;
  }

  /** As in "main+0x1c". */
  nameOf(address: number): string | undefined {
    const symbol = this.find(address);
    if (!symbol || symbol.address === address) return symbol?.name;
    return `${symbol.name}+0x${(address - symbol.address).toString(16)}`;
  }

  /** The name of `address`, or else its digits. */
  describe(address: number): string {
    return this.nameOf(address) ?? hex(address);
  }

  /** Reads a symbol or a hexadecimal address, with an optional `+offset`. Only a bare symbol has a size. */
  resolve(text: string): { address: number; size: number } {
    const symbol = this.#byName.get(text.trim());
    if (symbol) return symbol;
    const [, base = "", offset = "0"] = PLACE.exec(text.trim()) ?? [];
    const literal = /^(0x)?[0-9a-f]+$/i.test(base) ? toAddress(base) : NaN;
    const address = (this.#byName.get(base)?.address ?? literal) + Number(offset);
    const [first, end] = addressRange(this.#xlen);
    if (address >= first && address < end) return { address, size: 0 };
    const rule = `a ${this.#xlen}-bit address such as 0x80000000`;
    throw new RangeError(`"${text}" is neither a symbol nor ${rule}`);
  }
}
