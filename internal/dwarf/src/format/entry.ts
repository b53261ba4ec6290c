import type { AddressRange } from "../address-range.js";
import { At } from "./constants.js";
import type { Form, RawValue } from "./forms.js";
import { readRangeList } from "./range-list.js";
import type { Unit } from "./unit.js";

/** A concrete function leads to an abstract one, and that to its declaration. */
const MAX_ORIGINS = 4;

/** The layout that entries with one code share. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly attributes: readonly number[];
  readonly forms: readonly Form[];
}

/** A node of `.debug_info`. An attribute that is absent, or of another kind, reads as `undefined`. */
export class Entry {
  readonly unit: Unit;
  readonly children: Entry[] = [];
  readonly #abbreviation: Abbreviation;
  readonly #values: readonly RawValue[];

  constructor(unit: Unit, abbreviation: Abbreviation, values: readonly RawValue[]) {
    this.unit = unit;
    this.#abbreviation = abbreviation;
    this.#values = values;
  }

  get tag(): number {
    return this.#abbreviation.tag;
  }

  get name(): string | undefined {
    return this.holderOf(At.name).string(At.name);
  }

  has(attribute: number): boolean {
    return this.#abbreviation.attributes.includes(attribute);
  }

  /** This entry if it has the attribute, or else the one that it is an instance or a definition of. */
  holderOf(attribute: number, hops = MAX_ORIGINS): Entry {
    if (hops === 0 || this.has(attribute)) return this;
    const origin = this.reference(At.abstractOrigin) ?? this.reference(At.specification);
    return origin?.holderOf(attribute, hops - 1) ?? this;
  }

  constant(attribute: number): number | bigint | undefined {
    const [meaning, value] = this.#find(attribute);
    return meaning === "constant" ? (value as number | bigint) : undefined;
  }

  number(attribute: number): number | undefined {
    const value = this.constant(attribute);
    return value === undefined ? undefined : Number(value);
  }

  block(attribute: number): Uint8Array | undefined {
    const [meaning, value] = this.#find(attribute);
    return meaning === "block" ? (value as Uint8Array) : undefined;
  }

  string(attribute: number): string | undefined {
    return this.unit.stringOf(...this.#find(attribute));
  }

  address(attribute: number): number | undefined {
    const [meaning, value] = this.#find(attribute);
    if (meaning === "address index") return this.unit.addressAt(value as number);
    return meaning === "address" ? (value as number) : undefined;
  }

  reference(attribute: number): Entry | undefined {
    const [meaning, value] = this.#find(attribute);
    const { unit } = this;
    if (meaning === "unit offset") return unit.entryAt(unit.start + (value as number));
    return meaning === "section offset" ? unit.entryAt(value as number) : undefined;
  }

  /** The code that it covers, in the order given, less what the linker discarded. */
  ranges(): AddressRange[] {
    const [meaning, list] = this.#find(At.ranges);
    const start = this.address(At.lowPc);
    let ranges: AddressRange[] = [];
    if (meaning === "constant" || meaning === "list index") {
      ranges = readRangeList(this.unit, Number(list), meaning === "list index");
    } else if (start !== undefined) {
      ranges = [{ start, end: this.address(At.highPc) ?? start + (this.number(At.highPc) ?? 0) }];
    }
    return ranges.filter(({ start, end }) => start < end && this.unit.file.isCode(start));
  }

  #find(attribute: number): [Form["meaning"], RawValue] {
    const index = this.#abbreviation.attributes.indexOf(attribute);
    if (index < 0) return ["elsewhere", 0];
    return [this.#abbreviation.forms[index].meaning, this.#values[index]];
  }
}
