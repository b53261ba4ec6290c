import type { BlockingMemoryIF } from "@tickback/memory-if";
import type { Htif } from "../devices/htif.js";
import { ramOffset } from "../isa/layout.js";
import type { Ram, RamView } from "../devices/ram.js";

/** Where every load and store of an interpreted instruction goes. Addresses and values are signed. */
export class DataPort {
  readonly view: RamView;
  readonly #ram: Ram;
  readonly #bus: BlockingMemoryIF;
  readonly #htif: Htif;
  readonly #word = new DataView(new ArrayBuffer(4));
  readonly #bytesBySize = [0, 1, 2, 3, 4].map((size) => new Uint8Array(this.#word.buffer, 0, size));

  constructor(ram: Ram, view: RamView, bus: BlockingMemoryIF, htif: Htif) {
    this.#ram = ram;
    this.view = view;
    this.#bus = bus;
    this.#htif = htif;
  }

  /** The value, zero-extended, or `undefined` for an access fault. */
  load(address: number, size: number): number | undefined {
    const offset = ramOffset(address);
    if (this.#ram.contains(offset, size)) return this.view.load(offset | 0, size);
    this.view.drain();
    this.#word.setInt32(0, 0);
    if (!this.#bus.tryRead(address >>> 0, this.#bytesBySize[size])) return undefined;
    return this.#word.getInt32(0, true);
  }

  /** Gives false, and stores nothing, for an access fault. */
  store(address: number, size: number, value: number): boolean {
    const offset = ramOffset(address);
    if (this.#ram.contains(offset, size)) {
      this.view.store(offset | 0, size, value);
      if (!this.#htif.isCommand(offset, size)) return true;
      this.view.drain();
      this.#htif.noticeStore(offset);
      return true;
    }
    this.view.drain();
    this.#word.setInt32(0, value, true);
    return this.#bus.tryWrite(address >>> 0, this.#bytesBySize[size]);
  }
}
