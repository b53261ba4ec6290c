import { type Address, toAddress } from "../values/address.js";
import { checkWholeLine, usedAfterEnd } from "./image-checks.js";
import type { LineGeometry } from "../lines/line-geometry.js";
import { LineImage } from "./line-image.js";
import type { LineStore } from "../lines/line-arena.js";
import { LineTable } from "../lines/copy-on-write-tree.js";
import type { ImageBuilder, Shape } from "../tree/state.js";

/** Gathers lines in a table of its own, so the live state sees none of them until a restore. */
export class LineImageBuilder implements ImageBuilder<LineImage> {
  readonly #table: LineTable;
  readonly #shape: Shape;
  readonly #geometry: LineGeometry;
  #ended = false;

  constructor(store: LineStore, shape: Shape, base?: LineImage, geometry = store.geometry) {
    this.#geometry = geometry;
    this.#table = new LineTable(store);
    this.#shape = shape;
    if (base) this.#table.adopt(base.root, base.numLines);
    const baseEnd = base?.geometry.numLines ?? 0;
    for (
      let line = Number(geometry.numLines);
      geometry.numLines < baseEnd && line < baseEnd;
      line++
    ) {
      this.#table.remove(line);
    }
  }

  setLine(line: Address, bytes: Uint8Array): void {
    this.#checkOpen();
    this.#table.set(checkWholeLine(this.#table.store.path, this.#geometry, line, bytes), bytes, 0);
  }

  removeLine(line: Address): void {
    this.#checkOpen();
    const { geometry, path } = this.#table.store;
    const canonical = toAddress(line, path);
    if (canonical < geometry.numLines) this.#table.remove(canonical);
  }

  finish(): LineImage {
    this.#checkOpen();
    const image = new LineImage(this.#table, this.#shape, this.#geometry);
    this.abort();
    return image;
  }

  abort(): void {
    this.#ended = true;
    this.#table.clear();
  }

  #checkOpen(): void {
    if (this.#ended) throw usedAfterEnd(this.#table.store.path, "builder");
  }
}
