import { Growable, shadow } from "./growable.js";
import { readSlots } from "./slots.js";

const { prototype } = WebAssembly.Table;

/** A table whose length can be rewound. */
export class GrowableTable extends Growable<WebAssembly.Table> {
  /** Whether JavaScript has put a function in it, which may be a host function. */
  hasAddedFunctions = false;

  constructor(table: WebAssembly.Table, is64: boolean, spare: WebAssembly.Global | undefined) {
    super(table, is64, spare);
    shadow(table, "length", { get: () => this.index(this.size) });
    shadow(table, "set", {
      value: (...args: [number, unknown]) => {
        prototype.set.apply(table, args);
        this.hasAddedFunctions ||= typeof args[1] === "function";
      },
    });
  }

  get realSize(): number {
    return Number(Reflect.get(prototype, "length", this.target));
  }

  read(recent: readonly unknown[]): readonly unknown[] {
    return readSlots(recent, this.size, (slot) => this.target.get(this.index(slot)));
  }

  write(values: readonly unknown[], present: readonly unknown[]): void {
    const { length } = values;
    this.reserveBy(length, "slots in a table", () =>
      this.growReally(length - this.realSize, [values.at(-1)]),
    );
    this.size = length;
    for (let slot = 0; slot < length; slot++) {
      if (slot >= present.length || !Object.is(values[slot], present[slot]))
        this.#set(slot, [values[slot]]);
    }
    try {
      for (let slot = length; slot < present.length; slot++) this.#set(slot, [null]);
    } catch {
      // The table's type has no null, so its spare slots keep their references.
    }
  }

  protected override grow(delta: number, fill: readonly unknown[]): number {
    const { size, realSize } = this;
    // Spare slots are filled first, so that a value of the wrong type changes no size.
    for (let slot = size; slot < Math.min(realSize, size + delta); slot++) this.#set(slot, fill);
    this.hasAddedFunctions ||= typeof fill[0] === "function";
    return super.grow(delta, fill);
  }

  /** With no value, the engine uses the default of the table's type. */
  #set(slot: number, value: readonly unknown[]): void {
    prototype.set.call(this.target, this.index(slot), ...(value as [unknown]));
  }
}
