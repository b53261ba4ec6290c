import type { Address } from "../values/address.js";
import type { LiveLines } from "./live-lines.js";
import type { TypedAccess } from "./typed-access.js";
import { WindowAccess } from "./window-access.js";

/** A handle on one line of an `ArchData`. It holds no bytes, so it stays good across loads. */
export interface Line extends WindowAccess {
  /** Its number, from 0. */
  readonly index: Address;
  /** The line size, or less for the last line. */
  readonly size: number;
  /** Whether it was written since the last checkpoint, load or `save` that is still held. */
  readonly isDirty: boolean;
}

/** Apart from `Line`, so that the declarations promise no constructor. */
export class LineHandle extends WindowAccess implements Line {
  readonly index: Address;
  readonly offset: Address;
  readonly size: number;
  readonly #live: LiveLines;

  constructor(data: TypedAccess, live: LiveLines, index: Address) {
    super(data);
    this.index = index;
    this.offset = live.store.geometry.startOf(index);
    this.size = live.store.geometry.lengthOf(index);
    this.#live = live;
  }

  get isDirty(): boolean {
    return this.#live.settle().isDirty(this.index);
  }

  protected get accessName(): string {
    return `${this.#live.store.path}, line ${this.index}`;
  }
}
