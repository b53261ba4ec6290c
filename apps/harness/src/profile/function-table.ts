import type { ProgramSymbol } from "../program/program.js";

/** The name for code outside any function. */
const UNKNOWN = "(unknown)";

/** Finds the function that holds an address: the innermost, and of aliases the last in the file. */
export class FunctionTable {
  readonly #functions: ProgramSymbol[];
  /** For each function, the highest end of it and of those before it. */
  readonly #reach: number[];

  constructor(symbols: readonly ProgramSymbol[]) {
    this.#functions = symbols
      .filter(({ isFunction }) => isFunction)
      .sort((a, b) => a.address - b.address || b.size - a.size);
    let reach = -Infinity;
    this.#reach = this.#functions.map(
      ({ address, size }) => (reach = Math.max(reach, address + size)),
    );
  }

  nameAt(pc: number): string {
    let after = 0;
    for (let high = this.#functions.length; after < high;) {
      const middle = (after + high) >> 1;
      if (this.#functions[middle].address <= pc) after = middle + 1;
      else high = middle;
    }
    for (let index = after - 1; index >= 0 && this.#reach[index] > pc; index--) {
      const { name, address, size } = this.#functions[index];
      if (pc < address + size) return name;
    }
    return UNKNOWN;
  }
}
