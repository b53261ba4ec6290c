import { type Address, toAddress } from "../values/address.js";
import { checkRoom, foreignImage, readByLine, usedAfterEnd } from "./image-checks.js";
import type { LineGeometry } from "../lines/line-geometry.js";
import { EMPTY } from "../lines/radix-forest.js";
import { NO_SLOT } from "../lines/slot-pool.js";
import type { LineStore } from "../lines/line-arena.js";
import type { LineTable } from "../lines/copy-on-write-tree.js";
import type { Shape, StorableImage } from "../tree/state.js";

const RELEASED = -1;

/** The lines of a table at one moment. It holds the table's root, and so copies nothing. */
export class LineImage implements StorableImage {
  readonly shape: Shape;
  readonly numLines: number;
  /** That of the store, or a shorter one for state that can grow. */
  readonly geometry: LineGeometry;
  readonly #store: LineStore;
  #root: number;

  constructor(table: LineTable, shape: Shape, geometry = table.store.geometry) {
    this.geometry = geometry;
    this.shape = shape;
    this.numLines = table.numLines;
    this.#store = table.store;
    this.#root = table.root;
    table.store.index.retain(table.root);
    table.store.numImages++;
  }

  /** Checks that `image` came from `store` and is still held. Its slots may be another's if not. */
  static of(store: LineStore, image: unknown): LineImage {
    if (!(image instanceof LineImage)) throw foreignImage(store.path, image);
    if (image.#store !== store) throw foreignImage(store.path, image.#store.path);
    image.#checkHeld();
    return image;
  }

  get root(): number {
    this.#checkHeld();
    return this.#root;
  }

  get byteSize(): number {
    return this.numLines * this.#store.pool.slotBytes;
  }

  read(offset: Address, into: Uint8Array): void {
    const { index, path } = this.#store;
    const root = this.root;
    readByLine(path, this.geometry, offset, into, (line, within, at, length) => {
      this.#store.copy(index.find(root, line), line, within, into, at, length);
    });
  }

  *lines(base?: this): Generator<Address, void, undefined> {
    const other = base === undefined ? undefined : LineImage.of(this.#store, base);
    for (const line of this.#store.index.differences(this.root, other?.root ?? EMPTY)) {
      yield line;
      // The caller may have released either image meanwhile.
      this.#checkHeld();
      if (other) other.#checkHeld();
    }
  }

  hasLine(line: Address): boolean {
    return this.#slotOf(toAddress(line, this.#store.path)) !== NO_SLOT;
  }

  copyLine(line: Address, into: Uint8Array, at: number): number {
    const { path } = this.#store;
    const canonical = toAddress(line, path);
    const slot = this.#slotOf(canonical);
    if (slot === NO_SLOT) return 0;
    const length = this.geometry.lengthOf(canonical);
    checkRoom(path, length, into, at);
    this.#store.copy(slot, canonical, 0, into, at, length);
    return length;
  }

  release(): void {
    this.#store.index.release(this.root);
    this.#store.numImages--;
    this.#root = RELEASED;
  }

  #slotOf(line: Address): number {
    return line < this.geometry.numLines ? this.#store.index.find(this.root, line) : NO_SLOT;
  }

  #checkHeld(): void {
    if (this.#root === RELEASED) throw usedAfterEnd(this.#store.path, "image");
  }
}
