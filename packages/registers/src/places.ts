import { ConfigurationError } from "@tickback/archdata";
import type { Register } from "./register.js";

/** Registers by a number, which several share if a bank or the access tells them apart. */
export class Places {
  readonly #registers = new Map<number, Register[]>();
  readonly #describe: (place: number) => string;
  readonly #isSplitByAccess: boolean;

  constructor(describe: (place: number) => string, isSplitByAccess: boolean) {
    this.#describe = describe;
    this.#isSplitByAccess = isSplitByAccess;
  }

  add(place: number, register: Register): void {
    const others = this.at(place);
    for (const other of others) {
      const { access, banks } = other;
      if (this.#isSplitByAccess && access && register.access && access !== register.access)
        continue;
      if (banks && !banks.some((bank) => register.isInBank(bank))) continue;
      const remedy = this.#isSplitByAccess ? ", or make one read-only and one write-only" : "";
      throw new ConfigurationError(
        "OVERLAP",
        `${register.path}: ${other.name} has ${this.#describe(place)} too; ` +
          `put them in different banks${remedy}`,
      );
    }
    this.#registers.set(place, [...others, register]);
  }

  at(place: number): readonly Register[] {
    return this.#registers.get(place) ?? [];
  }
}
