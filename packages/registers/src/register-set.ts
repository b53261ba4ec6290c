import { ArchData, checkOptions, checkSynchronous, describeValue } from "@tickback/archdata";
import { MemoryAccessError, Segment, statePath } from "@tickback/archdata";
import type { StorableState, TreeNode } from "@tickback/archdata";
import { hex } from "./bits.js";
import { createDevice, type RegisterDevice, type RegisterDeviceOptions } from "./device.js";
import type { Field } from "./field.js";
import { Places } from "./places.js";
import { type RegisterChange, RegisterData, type RegisterSource } from "./register-data.js";
import type { Register } from "./register.js";
import { createRegister } from "./sized-registers.js";
import { bad, checkRange, checkTable, MAX_BANKS } from "./table.js";
import type { FieldValue, RegisterDefinition, RegisterTable, RegisterValue, Row } from "./table.js";

/** The register that a row of a table defines, with the names and types of its fields. */
export type RegisterOf<Definition extends RegisterDefinition> = Register<
  RegisterValue<Definition["size"]>,
  {
    readonly [Name in keyof NonNullable<Definition["fields"]>]: Field<
      FieldValue<
        NonNullable<Definition["fields"]>[Name] extends infer F
          ? "width" extends keyof F
            ? F["width"]
            : 1
          : never
      >
    >;
  }
>;

/** The registers of a table, by name and by alias. A row with a `count` gives an array. */
export type Registers<Table extends RegisterTable> = {
  readonly [
    Name in keyof Table as
      | Name
      | (Table[Name] extends Record<"aliases", readonly (infer Alias extends string)[]>
          ? Alias
          : never)
  ]: Table[Name] extends Record<"count", number>
    ? readonly RegisterOf<Table[Name]>[]
    : RegisterOf<Table[Name]>;
};

/** The names of a table's groups. */
export type GroupName<Table extends RegisterTable> = {
  [Name in keyof Table]: "group" extends keyof Table[Name] ? Table[Name]["group"] & string : never;
}[keyof Table];

/** Any register of a group. It reads as a number, or as a bigint, if all of the group do. */
export type GroupRegister<Table extends RegisterTable, Group> = Register<
  {
    [Name in keyof Table]: "group" extends keyof Table[Name]
      ? Group extends Table[Name]["group"]
        ? RegisterValue<Table[Name]["size"]>
        : never
      : never;
  }[keyof Table]
>;

/** The settings of a `RegisterSet`. */
export interface RegisterSetOptions {
  /** How many banks there are, up to 256. The default is one more than the table's highest. */
  readonly numBanks?: number;
}

/**
 * The registers that a table defines, as one piece of state. They can be used at once, before the
 * tree is finalized. A set with no `owner` is in no tree, so no checkpointer sees it.
 */
export class RegisterSet<const Table extends RegisterTable = RegisterTable> {
  /** The owner's location, a dot and the name. */
  readonly path: string;
  /** The registers, by name and by alias. */
  readonly registers: Registers<Table>;
  /** Every register once, in the table's order. */
  readonly all: readonly Register[];
  /** Banks are numbered from 0 to one less than this. */
  readonly numBanks: number;
  readonly #data: RegisterData;
  readonly #byName = new Map<string, Register>();
  readonly #groups = new Map<string, Places>();
  readonly #bytes = new Places((byte) => `the byte at offset ${hex(byte)}`, true);
  #end = 0;
  #selectBank: (group: string | undefined, index: number | undefined) => number = () => 0;

  constructor(
    owner: TreeNode | null,
    name: string,
    table: Table & RegisterTable<NoInfer<keyof Table & string>>,
    options: RegisterSetOptions = {},
  ) {
    const path = (this.path = statePath(owner, name));
    checkOptions(options, ["numBanks"], path);
    const rowsByName = checkTable(path, table);
    const rows = [...rowsByName.values()].flat();
    let lineSize = ArchData.DEFAULT_LINE_SIZE;
    let lastBank = 0;
    for (const { definition } of rows) {
      lineSize = Math.max(lineSize, definition.size);
      lastBank = Math.max(lastBank, ...(definition.banks ?? []));
    }
    const { numBanks = lastBank + 1 } = options;
    checkRange(path, "numBanks", numBanks, lastBank + 1, MAX_BANKS);
    this.numBanks = numBanks;

    this.#data = new RegisterData(null, name, { lineSize, fill: 0 });
    this.#layOut(rows);
    this.all = Object.freeze(rows.map((row) => this.#byName.get(row.name)!));
    this.#data.owners = this.all.filter((register) => !register.parent);
    for (const register of this.all) this.#place(register);

    const registers = Object.create(null) as Record<string, Register | readonly Register[]>;
    for (const [rowName, elements] of rowsByName) {
      const { aliases = [], count } = elements[0].definition;
      const made = Object.freeze(elements.map((row) => this.#byName.get(row.name)!));
      for (const key of [rowName, ...aliases]) {
        registers[key] = count ? made : made[0];
        made.forEach((register, i) => this.#byName.set(count ? `${key}[${i}]` : key, register));
      }
    }
    // Spread, because an object that was filled key by key is a slower dictionary.
    this.registers = Object.freeze(
      Object.setPrototypeOf({ ...registers }, null),
    ) as Registers<Table>;
    // Last, so that a bad table leaves the tree as it was.
    if (owner) this.#data.setOwnerNode(owner);
  }

  /** The piece of state that holds the registers' bytes. */
  get state(): StorableState {
    return this.#data;
  }

  /** The register with a name or alias that is known only at run time, such as `"x[5]"`. */
  named(name: string): Register | undefined {
    return this.#byName.get(name);
  }

  /** The register at an index of a group, in `bank` or else in the selected bank, if there is one. */
  tryAt<Group extends GroupName<Table>>(
    group: Group,
    index: number,
    bank?: number,
  ): GroupRegister<Table, Group> | undefined {
    const candidates = this.#groups.get(group)?.at(index);
    if (!candidates?.length) return undefined;
    let found: Register | undefined = candidates[0];
    if (bank !== undefined || found.banks) {
      const chosen = bank === undefined ? this.#bankOf(found) : this.#checkBank(bank, "the bank");
      found = chosen < this.numBanks ? candidates.find((one) => one.isInBank(chosen)) : undefined;
    }
    return found as GroupRegister<Table, Group> | undefined;
  }

  /** As `tryAt`, but throws `UNMAPPED` if there is no such register. */
  at<Group extends GroupName<Table>>(
    group: Group,
    index: number,
    bank?: number,
  ): GroupRegister<Table, Group> {
    const register = this.tryAt(group, index, bank);
    if (register) return register;
    throw new MemoryAccessError(
      "UNMAPPED",
      `${this.path}: the group ${describeValue(group)} has no register at index ` +
        `${describeValue(index)} in ${bank === undefined ? "the selected bank" : `bank ${bank}`}`,
    );
  }

  /**
   * Says how to find the selected bank, which is otherwise 0. `selector` is asked at each look-up
   * of a banked register, and is given its group and index. Let it read state that is in the tree.
   */
  setBankSelector(
    selector: (group: string | undefined, index: number | undefined) => number,
  ): void {
    if (typeof selector !== "function")
      throw bad(this.path, "the selector", selector, "a function");
    checkSynchronous(selector, `${this.path}: the selector`);
    this.#selectBank = selector;
  }

  /** Gives every register its initial value. No callback or observer runs. */
  reset(): void {
    this.#data.reset();
  }

  /** The registers that have an `offset`, as the argument of `defineDevice`. */
  toDevice(options: RegisterDeviceOptions = {}): RegisterDevice {
    const isSelected = (register: Register): boolean =>
      !register.banks || register.isInBank(this.#bankOf(register));
    return createDevice(
      { state: this.#data, bytes: this.#bytes, end: this.#end, isSelected },
      options,
    );
  }

  /** A row for each register that owns bytes, with its fields: as they are, or as in `source`. */
  dump(source?: RegisterSource): string {
    if (source !== undefined) this.#data.checkSource(source);
    return `${this.#data.describe(source).join("\n")}\n`;
  }

  /** The fields and registers that differ between two moments, in the table's order. */
  diff(a: RegisterSource, b: RegisterSource): RegisterChange[] {
    for (const source of [a, b]) this.#data.checkSource(source);
    return this.#data.changes(a, b);
  }

  /** Its path and size, for people to read. */
  toString(): string {
    return `<RegisterSet ${this.path}, ${this.all.length} registers>`;
  }

  /** Makes the registers. Those that own bytes keep the table's order, which stores depend on. */
  #layOut(rows: readonly Row[]): void {
    const depthOf = ({ parent }: Row): number => (parent ? depthOf(parent) + 1 : 0);
    const segments = new Map<Row | undefined, Segment>();
    const parentsFirst = rows.toSorted((a, b) => depthOf(a) - depthOf(b));
    for (const row of parentsFirst) {
      const { size, subsetOffset } = row.definition;
      const subsetOf = segments.get(row.parent);
      const options = subsetOf ? { size, subsetOf, subsetOffset } : { size, initial: row.initial };
      segments.set(row, new Segment(this.#data, row.name, options));
    }
    this.#data.layout();
    for (const row of parentsFirst) {
      const parent = row.parent && this.#byName.get(row.parent.name);
      const path = `${this.path}.${row.name}`;
      this.#byName.set(row.name, createRegister(row, path, segments.get(row)!, parent));
    }
  }

  #place(register: Register): void {
    const { group, index, offset, size } = register;
    if (group !== undefined) {
      if (!this.#groups.has(group)) {
        this.#groups.set(group, new Places((at) => `index ${at} of ${group}`, false));
      }
      this.#groups.get(group)!.add(index!, register);
    }
    if (offset === undefined) return;
    for (let byte = 0; byte < size; byte++) this.#bytes.add(offset + byte, register);
    this.#end = Math.max(this.#end, offset + size);
  }

  #bankOf({ group, index }: Register): number {
    return this.#checkBank(this.#selectBank(group, index), "the selector's bank");
  }

  #checkBank(bank: number, what: string): number {
    checkRange(this.path, what, bank, 0);
    return bank;
  }
}
