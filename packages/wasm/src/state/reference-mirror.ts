import { WasmError } from "../wasm-error.js";
import { type SlotEncoding, TRACKED, type Values } from "./slot-encoding.js";
import { slotName, type Slots } from "./slots.js";

/** Shows a machine's host references to the tracked objects, which can then rewind and store them. */
export class ReferenceMirror {
  /** By a row's label and then by slot. It is a root of the tracked objects. */
  readonly root: Record<string, Record<number, unknown> | undefined> = {};
  readonly #rows: readonly Slots[];
  readonly #encoding: SlotEncoding;
  #shown: Values = [];

  constructor(rows: readonly Slots[], encoding: SlotEncoding) {
    this.#rows = rows;
    this.#encoding = encoding;
  }

  show(all: Values): void {
    all.forEach((values, row) => {
      if (values === this.#shown[row]) return;
      const held = (this.root[this.#rows[row].label] ??= {});
      for (const slot of Object.keys(held).map(Number)) {
        if (!this.#encoding.isNameless(values[slot])) delete held[slot];
      }
      values.forEach((value, slot) => {
        if (this.#encoding.isNameless(value)) held[slot] = value;
      });
    });
    this.#shown = all;
  }

  /** A load of the tracked objects is about to change the root. */
  forget(): void {
    this.#shown = [];
  }

  /** Stored values, with the references that the tracked objects have loaded. */
  resolve(path: string, all: Values): Values {
    return all.map((values, row) =>
      values.map((value, slot) => {
        if (value !== TRACKED) return value;
        const held = this.root[this.#rows[row].label]?.[slot];
        if (held !== undefined) return held;
        throw new WasmError(
          "REFERENCE_LOST",
          `${path}: no reference was loaded for ${slotName(this.#rows[row], slot)}; the ` +
            "`references` that attachTo gives must be a root of a StorableObjects that comes after it",
        );
      }),
    );
  }
}
